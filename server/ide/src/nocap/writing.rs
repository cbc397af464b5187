//! How refactorings write noCap.

use crate::refactor::Writing;

pub(super) const WRITING: Writing = Writing {
    declare: |name, value, _| format!("fr {name} = {value};"),
    give: |value| format!("yeet {value};"),
    header: |it| Some(format!("cook {}({}) {{", it.name, it.names(", "))),
    ..Writing::PLAIN
};
