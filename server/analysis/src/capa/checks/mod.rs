//! The rules that go beyond giving expressions their types.

mod attributes;
mod borrow;
mod boundaries;
mod consume;
mod declarations;
mod imports;
mod linear;
mod lints;
mod shadowing;

pub use linear::Standing;

use super::typer::Typer;

/// Checks a file's top level.
pub(super) fn script(typer: &mut Typer) {
    imports::check(typer);
    declarations::check(typer);
    boundaries::check_uses(typer);
}

/// Checks a unit whose types are all known.
pub(super) fn body(typer: &mut Typer) {
    shadowing::check(typer);
    consume::check(typer);
    linear::check(typer);
    lints::check(typer);
    if !typer.unit.is_script(typer.db) {
        attributes::check(typer);
        borrow::check(typer);
        boundaries::check_component(typer);
    }
}
