//! How large a trace's page is at its limit of steps. `tests/editors/lag.js` times one in a browser.

use syntax::Language;

use crate::corpus::repository;
use crate::project::Project;

pub fn report(languages: &[Language]) {
    let project = Project::new(&[]);
    for name in ["closures", "fib", "objects", "sorting", "text", "trees"] {
        let size = |language: &Language| {
            let program = repository().join(format!("tests/bench/{name}/{name}.{}", language.id()));
            let ran = project.toyls(&["trace", &program.display().to_string(), "--out", "page.html"]);
            assert!(ran.stderr.contains("after 10000 steps"), "{}", ran.transcript());
            format!("{} {:.1} MB", language.name(), project.path("page.html").metadata().unwrap().len() as f64 / 1e6)
        };
        println!("A page of 10,000 steps of {name}: {}", languages.iter().map(size).collect::<Vec<_>>().join(", "));
    }
}
