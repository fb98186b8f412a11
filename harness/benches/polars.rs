//! Times the marking of a changed Polars submission against `cargo test` on the same crate.
//!
//! Run it with `cargo bench --bench polars`. The first run builds Polars twice: once as marksheet
//! does, and once with the debug information that Cargo adds by default.
//! `docs/performance.md` has the method and the figures.

#[expect(dead_code, reason = "the other benchmark uses the rest")]
#[path = "speed/measure.rs"]
mod measure;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::Result;
use walkdir::WalkDir;

const ROUNDS: usize = 7;
const LEAST_SPEED_UP: f64 = 3.0;
const MOST_ADDED_MB: f64 = 1.0;

struct Bench {
    /// Holds the cache, Cargo's target folder and the submission, and is kept between runs.
    folder: PathBuf,
    assignment: PathBuf,
    host: String,
}

fn main() -> Result<ExitCode> {
    let bench = Bench::new()?;
    let whole_spec = bench.spec_with(true)?;
    let written_cases = bench.spec_with(false)?;
    let mut contenders = [
        ("`cargo test`", bench.cargo_test()),
        ("`cargo test`, with debug information turned off", bench.lean_cargo_test()),
        ("`mark --cases-only`, written cases", bench.mark(&written_cases, &["--cases-only"])),
        ("`mark`, with random cases, style, rules and own tests", bench.mark(&whole_spec, &[])),
    ];
    eprintln!("Building Polars, if that has not been done yet.");
    for (_, command) in &mut contenders {
        bench.change_submission()?;
        measure::seconds(command)?;
    }
    let mut added_mb = [0.0; 4];
    let medians: [f64; 4] = measure::medians(ROUNDS, |_| {
        let mut times = [0.0; 4];
        for (position, (_, command)) in contenders.iter_mut().enumerate() {
            bench.change_submission()?;
            let before = bench.cache_mb();
            measure::settle()?;
            times[position] = measure::seconds(command)?;
            added_mb[position] = (bench.cache_mb() - before).max(added_mb[position]);
        }
        Ok(times)
    })?;
    println!("| Command | Time | Speed against Cargo | Added to the cache |\n|---|---|---|---|");
    for (((name, _), taken), added) in contenders.iter().zip(&medians).zip(&added_mb) {
        println!("| {name} | {taken:.2} s | {:.1}× | {added:.2} MB |", medians[0] / taken);
    }
    let holds = medians[0] / medians[2] >= LEAST_SPEED_UP && added_mb[2] < MOST_ADDED_MB;
    println!(
        "\nThe target for the written cases is {LEAST_SPEED_UP}× and under {MOST_ADDED_MB} MB: {}.",
        if holds { "met" } else { "missed" }
    );
    Ok(if holds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

impl Bench {
    fn new() -> Result<Bench> {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("polars");
        let assignment = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("specs/polars");
        measure::copy_folder(&assignment.join("samples/correct"), &folder.join("submission"))?;
        for part in ["polars/reference", "polars/starter", "data"] {
            measure::copy_folder(
                &assignment.with_file_name(part),
                &folder.join("specs").join(part),
            )?;
        }
        let host = Command::new("rustc").arg("--print=host-tuple").output()?.stdout;
        Ok(Bench { folder, assignment, host: String::from_utf8(host)?.trim().to_owned() })
    }

    /// Writes a copy of the spec. Cargo's side has nothing like random cases.
    fn spec_with(&self, random_cases: bool) -> Result<PathBuf> {
        let text = fs::read_to_string(self.assignment.join("pokemon.toml"))?;
        let is_kept = |line: &&str| random_cases || !line.starts_with("random = ");
        let name = if random_cases { "whole.toml" } else { "written.toml" };
        let path = self.folder.join("specs/polars").join(name);
        fs::write(&path, text.split_inclusive('\n').filter(is_kept).collect::<String>())?;
        Ok(path)
    }

    /// Gives the submission code that no earlier run has seen.
    fn change_submission(&self) -> Result<()> {
        let source = fs::read_to_string(self.assignment.join("samples/correct/src/frames.rs"))?;
        let now = std::time::UNIX_EPOCH.elapsed()?.as_nanos();
        let added = format!("\n/// Tells the versions apart.\npub const VERSION: u128 = {now};\n");
        Ok(fs::write(self.folder.join("submission/src/frames.rs"), source + &added)?)
    }

    fn mark(&self, spec: &Path, flags: &[&str]) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_marksheet"));
        command.arg("mark").arg(spec).arg(".").args(flags);
        command.env("MARKSHEET_CACHE", self.folder.join("cache"));
        command.env("MARKSHEET_CARGO_TARGET_DIR", self.folder.join("target"));
        command
    }

    fn cargo_test(&self) -> Command {
        let mut command = self.command("cargo");
        command.arg("test").env("CARGO_TARGET_DIR", self.folder.join("default-target"));
        command
    }

    /// Cargo links the very libraries that marksheet had it build, which have no debug information.
    fn lean_cargo_test(&self) -> Command {
        let mut command = self.command("cargo");
        command.args(["test", "--config=profile.dev.debug=false", "--target", &self.host]);
        command.env("CARGO_TARGET_DIR", self.folder.join("target"));
        command
    }

    fn command(&self, program: &str) -> Command {
        let mut command = measure::as_a_user(program);
        command.current_dir(self.folder.join("submission"));
        command
    }

    fn cache_mb(&self) -> f64 {
        let entries = WalkDir::new(self.folder.join("cache")).into_iter().flatten();
        let files =
            entries.filter_map(|entry| entry.metadata().ok()).filter(|found| found.is_file());
        files.map(|file| file.len()).sum::<u64>() as f64 / 1e6
    }
}
