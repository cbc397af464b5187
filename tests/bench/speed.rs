//! Each interpreter beside Lua 5.4, on the programs in this folder.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use syntax::Language;
use wait4::Wait4;

const RUNS: usize = 5;

/// The processor seconds and the peak megabytes of one run, which must print the expected output.
fn cost(command: &[&str], program: &Path) -> (f64, f64) {
    let spawned =
        Command::new(command[0]).args(&command[1..]).arg(program).stdin(Stdio::null()).stdout(Stdio::piped()).spawn();
    let mut child = spawned.unwrap_or_else(|error| panic!("can't start {}: {error}", command[0]));
    let mut output = String::new();
    child.stdout.take().unwrap().read_to_string(&mut output).unwrap();
    let usage = child.wait4().unwrap().rusage;
    assert_eq!(
        output,
        std::fs::read_to_string(program.with_file_name("expected.out")).unwrap(),
        "{}",
        program.display()
    );
    ((usage.utime + usage.stime).as_secs_f64(), usage.maxrss as f64 / f64::from(1 << 20))
}

pub fn report(languages: &[Language]) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/bench");
    let mut folders: Vec<PathBuf> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()).collect();
    folders.sort();
    println!(
        "| Program | Lua | {} |",
        languages.iter().map(|language| language.name()).collect::<Vec<_>>().join(" | ")
    );
    println!("|---|---|{}", "---|".repeat(languages.len()));
    let mut ratios = vec![Vec::new(); languages.len()];
    for folder in folders {
        let stem = folder.join(folder.file_name().unwrap());
        let ours = languages
            .iter()
            .map(|language| (vec![env!("CARGO_BIN_EXE_toyls"), "run"], stem.with_extension(language.id())));
        let entrants: Vec<_> = std::iter::once((vec!["lua5.4"], stem.with_extension("lua"))).chain(ours).collect();
        // They take turns, so that a busy moment of the machine falls on all alike.
        let mut best = vec![(f64::INFINITY, 0.0); entrants.len()];
        for _ in 0..RUNS {
            for ((command, program), best) in
                entrants.iter().zip(&mut best).filter(|((_, program), _)| program.exists())
            {
                *best = Some(cost(command, program)).filter(|run| run.0 < best.0).unwrap_or(*best);
            }
        }
        print!("| {} | {:.2} s, {:.0} MB |", folder.file_name().unwrap().display(), best[0].0, best[0].1);
        for ((seconds, megabytes), ratios) in best[1..].iter().zip(&mut ratios) {
            ratios.extend(seconds.is_finite().then(|| seconds / best[0].0));
            print!(
                " {} |",
                if seconds.is_finite() {
                    format!("{:.2}, {megabytes:.0} MB", seconds / best[0].0)
                } else {
                    "none".to_owned()
                }
            );
        }
        println!();
    }
    let mean = |ratios: &Vec<f64>| {
        format!("**{:.2}**", (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp())
    };
    println!("| geometric mean | | {} |\n", ratios.iter().map(mean).collect::<Vec<_>>().join(" | "));
}
