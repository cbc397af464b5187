//! Each interpreter beside Lua 5.4 and LuaJIT's interpreter, on the programs in this folder.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use syntax::Language;
use wait4::Wait4;

const RUNS: usize = 5;

struct Entrant {
    name: &'static str,
    command: &'static [&'static str],
    extension: &'static str,
}

const PEERS: [Entrant; 2] = [
    Entrant { name: "Lua", command: &["lua5.4"], extension: "lua" },
    Entrant { name: "LuaJIT -joff", command: &["luajit", "-joff"], extension: "lua" },
];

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

/// The best run of each entrant that has the program. They take turns, so that a busy moment falls on all alike.
fn race(entrants: &[Entrant], folder: &Path) -> Vec<Option<(f64, f64)>> {
    let mut best = vec![None::<(f64, f64)>; entrants.len()];
    for _ in 0..RUNS {
        for (Entrant { command, extension, .. }, best) in entrants.iter().zip(&mut best) {
            let program = folder.join(folder.file_name().unwrap()).with_extension(extension);
            if program.exists() {
                let run = cost(command, &program);
                *best = best.filter(|best| best.0 < run.0).or(Some(run));
            }
        }
    }
    best
}

pub fn report(languages: &[Language]) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/bench");
    let mut folders: Vec<PathBuf> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()).collect();
    folders.sort();
    let command = &[env!("CARGO_BIN_EXE_toyls"), "run"];
    let ours = languages.iter().map(|language| Entrant { name: language.name(), command, extension: language.id() });
    let entrants: Vec<_> = PEERS.into_iter().chain(ours).collect();
    let names: Vec<_> = entrants.iter().map(|entrant| entrant.name).collect();
    println!("| Program | {} |\n|---|{}", names.join(" | "), "---|".repeat(names.len()));
    let mut races = Vec::new();
    for folder in folders {
        let best = race(&entrants, &folder);
        let cell = |run: &Option<(f64, f64)>| {
            run.map_or("none".to_owned(), |(seconds, megabytes)| format!("{seconds:.2} s, {megabytes:.0} MB"))
        };
        let cells: Vec<_> = best.iter().map(cell).collect();
        println!("| {} | {} |", folder.file_name().unwrap().display(), cells.join(" | "));
        races.push(best);
    }
    for (peer, Entrant { name, .. }) in PEERS.iter().enumerate() {
        let mean = |entrant: usize| {
            let ratios: Vec<_> = races.iter().filter_map(|best| Some(best[entrant]?.0 / best[peer]?.0)).collect();
            format!("**{:.2}**", (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp())
        };
        println!("| Time against {name} | {} |", (0..entrants.len()).map(mean).collect::<Vec<_>>().join(" | "));
    }
    println!();
}
