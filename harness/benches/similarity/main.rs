//! Measures `marksheet similar`, and prints the tables in `docs/similarity.md`.
//!
//! `cargo bench --bench similarity` runs it all, and `-- disguises` or `-- growth` one part. If
//! `copydetect` is on the path, it is measured too.

mod copydetect;
mod disguise;
#[expect(dead_code, reason = "the other benchmark uses the rest")]
#[path = "../speed/measure.rs"]
mod measure;
mod samples;

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};

use anyhow::Result;
use tempfile::TempDir;

use disguise::{DISGUISES, Dice};
use measure::{Table, Target, medians, peak_memory_mb, seconds};
use samples::{Extremes, bundled};

const SEEDS: usize = 4;
const ROUNDS: usize = 5;
const LOWEST_FOR_A_COPY: f64 = 0.8;
/// What the statements of a generated student's own function are made from.
const STATEMENTS: [&str; 4] = [
    "total += # * n;",
    "if total % # == 1 { total -= #; }",
    "for step in 0..# { total ^= step + #; }",
    "total = total.max(#).min(n * #);",
];

fn main() -> Result<ExitCode> {
    let mut parts: Vec<_> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if parts.is_empty() {
        parts.extend(["disguises", "growth"].map(String::from));
    }
    let mut all_hold = true;
    if parts.iter().any(|part| part == "disguises") {
        all_hold &= disguises()?;
        println!();
    }
    if parts.iter().any(|part| part == "growth") {
        let mut table = Table::new();
        growth(&mut table, "all different", false)?;
        growth(&mut table, "half identical", true)?;
        all_hold &= table.all_hold;
    }
    Ok(if all_hold { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Compares the `class` in a folder, and writes to `out` beside it.
fn similar(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_marksheet"));
    command.arg("similar").arg(bundled("specs/primer.toml")).args(["class", "--out=out"]);
    command.current_dir(folder);
    command
}

/// Returns whether every copy scored enough, and more than every unrelated pair.
fn disguises() -> Result<bool> {
    println!(
        "| Disguise | Lowest copy | Highest unrelated | `copydetect`: lowest copy | Highest \
         unrelated |\n|---|---|---|---|---|"
    );
    let mut all_hold = true;
    for (disguise, words) in DISGUISES {
        let mut ours = Vec::new();
        let mut theirs = Vec::new();
        let mut copies = 0;
        for seed in 0..SEEDS {
            let scratch = TempDir::new()?;
            let class = scratch.path().join("class");
            copies += samples::write_class(&class, disguise, seed)?;
            seconds(&mut similar(scratch.path()))?;
            ours.extend(samples::read_pairs(&scratch.path().join("out"))?);
            if copydetect::is_installed() {
                theirs.extend(copydetect::pairs(&class)?);
            }
        }
        let cells =
            |found: Extremes| format!("{:.2} | {:.2}", found.lowest_copy, found.highest_unrelated);
        let ours = Extremes::of(&ours, copies);
        let theirs = copydetect::is_installed().then(|| cells(Extremes::of(&theirs, copies)));
        let holds =
            ours.lowest_copy >= LOWEST_FOR_A_COPY && ours.lowest_copy > ours.highest_unrelated;
        all_hold &= holds;
        println!(
            "| {words}{} | {} | {} |",
            if holds { "" } else { ": **missed**" },
            cells(ours),
            theirs.as_deref().unwrap_or("not run | not run")
        );
    }
    Ok(all_hold)
}

fn growth(table: &mut Table, words: &str, is_half_identical: bool) -> Result<()> {
    let small = class(100, is_half_identical)?;
    let large = class(1000, is_half_identical)?;
    let [hundred, thousand] = medians(ROUNDS, |_| {
        Ok([seconds(&mut similar(small.path()))?, seconds(&mut similar(large.path()))?])
    })?;
    let what = format!("Time for 1,000 students over that for 100, {words}");
    let times = format!("× ({:.0} ms over {:.0} ms)", thousand * 1000.0, hundred * 1000.0);
    table.figure(&what, thousand / hundred, &times, Target::AtMost(15.0));
    let (_, memory) = peak_memory_mb(&mut similar(large.path()))?;
    table.figure(&format!("Memory for 1,000, {words}"), memory, " MB", Target::AtMost(500.0));
    let page = fs::metadata(large.path().join("out/similarity.html"))?.len() as f64 / 1e6;
    table.figure(&format!("The page for 1,000, {words}"), page, " MB", Target::AtMost(3.0));
    Ok(())
}

/// Each student has each function from one of the solutions, and a generated function of their own.
fn class(students: usize, is_half_identical: bool) -> Result<TempDir> {
    let solutions: Vec<_> =
        samples::solutions()?.iter().map(|source| disguise::items(source)).collect();
    let starter = fs::read_to_string(bundled("starters/primer/src/lib.rs"))?;
    let headers = starter.lines().filter(|line| line.starts_with("pub fn "));
    let headers: Vec<_> = headers.filter_map(|line| line.split_inclusive('(').next()).collect();
    let scratch = TempDir::new()?;
    for student in 0..students {
        let mut dice = Dice::new(if is_half_identical && student % 2 == 0 { 0 } else { student });
        let mut source = "pub fn main() { own(1); }\nfn own(n: i64) -> i64 {\n".to_owned();
        source += "    let mut total = 0;\n";
        for _ in 0..20 {
            let template = dice.pick(&STATEMENTS);
            source += &format!("    {}\n", dice.fill(template));
        }
        source += "    total\n}\n";
        for header in &headers {
            let function = dice.pick(&solutions).iter().find(|item| item.contains(header));
            if let Some(function) = function {
                source += &format!("\n{function}\n");
            }
        }
        let folder = scratch.path().join(format!("class/student-{student}"));
        samples::write_submission(&folder, &[("lib.rs", source)])?;
    }
    Ok(scratch)
}
