//! Measures marksheet beside the tools that it replaces, and prints the table in
//! `docs/performance.md`.
//!
//! `cargo bench` runs it all; `cargo bench -- mark`, `full`, `random`, `cases` or `grade` runs one
//! part.

mod measure;
mod peer;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::Result;
use tempfile::TempDir;

use measure::{Table, Target, medians, peak_memory_mb, seconds};
use peer::Peer;

const ROUNDS: usize = 15;
const JOBS: usize = 2;
/// How many students `cargo test` is run for.
const SAMPLE: usize = 40;

struct Bench {
    scratch: TempDir,
    spec: PathBuf,
    peer: Peer,
}

fn main() -> Result<ExitCode> {
    let parts =
        Vec::from_iter(std::env::args().skip(1).filter(|argument| !argument.starts_with('-')));
    let is_chosen = |part: &str| parts.is_empty() || parts.iter().any(|chosen| chosen == part);
    let repository = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let scratch = TempDir::new()?;
    let whole_spec = repository.join("specs/primer.toml");
    let spec = peer::written_cases(&whole_spec, &scratch.path().join("written.toml"))?;
    let sample = repository.join("submissions/primer/correct");
    let report = marksheet(&scratch.path().join("cache"))
        .arg("mark")
        .args([&spec, &sample])
        .args(["--reveal", "--format=json", "--cases-only"])
        .output()?;
    let bench = Bench { peer: Peer::new(&spec, &sample, &report.stdout)?, scratch, spec };
    let mut table = Table::new();
    if is_chosen("mark") {
        bench.mark(&mut table)?;
    }
    if is_chosen("full") {
        bench.full(&whole_spec, &sample, &mut table)?;
    }
    if is_chosen("random") {
        bench.random(&whole_spec, &mut table)?;
    }
    if is_chosen("cases") {
        bench.cases(&mut table)?;
    }
    if is_chosen("grade") {
        bench.grade(&mut table)?;
    }
    Ok(if table.all_hold { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn marksheet(cache: &Path) -> Command {
    let mut command = measure::as_a_user(env!("CARGO_BIN_EXE_marksheet"));
    command.env("MARKSHEET_CACHE", cache);
    command
}

impl Bench {
    fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    fn marking(&self, spec: &Path, folder: &Path) -> Command {
        let mut command = marksheet(&self.path("cache"));
        command.args(["mark", "--cases-only"]).args([spec, folder]);
        command
    }

    fn mark(&self, table: &mut Table) -> Result<()> {
        let (ours, theirs) = (self.path("ours"), self.path("theirs"));
        let [changed, unchanged, cold, incremental, nextest] = medians(ROUNDS, |round| {
            self.peer.write_crate(&ours, 2 * round)?;
            self.peer.write_with_tests(&theirs, 2 * round + 1)?;
            let _ = fs::remove_dir_all(theirs.join("target"));
            measure::settle()?;
            let cold = seconds(&mut peer::cargo_test(&theirs))?;
            self.peer.write_crate(&theirs, 2 * round)?;
            let incremental = seconds(&mut peer::cargo_test(&theirs))?;
            let nextest = seconds(&mut peer::nextest(&theirs))?;
            measure::settle()?;
            let mark = || seconds(&mut self.marking(&self.spec, &ours));
            Ok([mark()?, mark()?, cold, incremental, nextest])
        })?;
        table.ratio(
            "Changed crate, against a cold `cargo test`",
            cold,
            changed,
            Target::AtLeast(3.5),
        );
        table.ratio(
            "Changed crate, against an incremental `cargo test`",
            incremental,
            changed,
            Target::AtLeast(1.0),
        );
        table.ratio(
            "Unchanged crate, against a warm `cargo nextest run`",
            nextest,
            unchanged,
            Target::AtLeast(5.0),
        );
        Ok(())
    }

    /// The sample as it is, with its own tests, against the three tools that judge the same things.
    fn full(&self, spec: &Path, sample: &Path, table: &mut Table) -> Result<()> {
        let [theirs, ours] = medians(ROUNDS, |round| {
            let folder = self.path(&format!("full-{round}"));
            peer::copy_with_a_change(sample, &folder, round)?;
            measure::settle()?;
            let theirs = peer::three_tools(&folder).iter_mut().map(seconds).sum::<Result<f64>>()?;
            measure::settle()?;
            Ok([theirs, seconds(marksheet(&self.path("cache")).arg("mark").args([spec, &folder]))?])
        })?;
        table.ratio(
            "The full mark, against cold `cargo fmt --check`, `clippy` and `test`",
            theirs,
            ours,
            Target::AtLeast(2.0),
        );
        Ok(())
    }

    /// The cost includes loading the reference and working out its answers.
    fn random(&self, beside: &Path, table: &mut Table) -> Result<()> {
        let folder = self.path("ours");
        let reference = beside.with_file_name("../reference/primer");
        self.peer.write_crate(&folder, 0)?;
        let function = "signature = 'fn travel(directions: &str, start: (i64, i64)) -> (i64, i64)'";
        let spec = format!(
            "reference = {reference:?}\n[[function]]\n{function}\ncases = [{{ args = ['', [0, \
             0]], expect = [0, 0] }}]\n"
        );
        let (without, with) = (self.path("without.toml"), self.path("with.toml"));
        fs::write(&without, &spec).and_then(|()| fs::write(&with, spec + "random = 1000"))?;
        let time = |spec| seconds(&mut self.marking(spec, &folder));
        let [without, with] = medians(ROUNDS, |_| Ok([time(&without)?, time(&with)?]))?;
        table.figure(
            "What 1,000 random inputs add",
            (with - without) * 1000.0,
            " ms",
            Target::AtMost(20.0),
        );
        Ok(())
    }

    /// All in one function, so that they run one after another.
    fn cases(&self, table: &mut Table) -> Result<()> {
        let folder = self.path("ours");
        self.peer.write_crate(&folder, 0)?;
        let mut each = Vec::new();
        for cases in [1_000, 10_000] {
            let spec = self.path("many.toml");
            let lines = (0..cases).map(|n| {
                format!("{{ args = [{}], expect = {} }},\n", n % 100, (0..=n % 100).sum::<u32>())
            });
            fs::write(
                &spec,
                format!(
                    "[[function]]\nsignature = 'fn total(n: i64) -> Option<i64>'\ncases = [\n{}]",
                    String::from_iter(lines)
                ),
            )?;
            let [time] = medians(3, |_| Ok([seconds(&mut self.marking(&spec, &folder))?]))?;
            each.push(time * 1000.0 / f64::from(cases));
        }
        table.figure("Time for each of 1,000 cases", each[0], " ms", Target::AtMost(1.5));
        table.figure("Time for each of 10,000 cases", each[1], " ms", Target::AtMost(1.5));
        let memory = peak_memory_mb(&mut self.marking(&self.path("many.toml"), &folder))?.1;
        table.figure(
            "The harness's memory, with 10,000 cases",
            memory,
            " MB",
            Target::AtMost(50.0),
        );
        Ok(())
    }

    /// A class of distinct crates, with a cache of its own that starts empty.
    fn grading(&self, name: &str, students: usize, spec: &Path) -> Result<Command> {
        let class = self.path(&format!("class-{students}"));
        (0..students).try_for_each(|number| {
            self.peer.write_crate(&class.join(format!("student-{number}")), number)
        })?;
        let mut command = marksheet(&self.path(name).join("cache"));
        command
            .args(["grade", "--cases-only"])
            .args([spec, &class])
            .arg("--out")
            .arg(self.path(name).join("out"))
            .arg(format!("--jobs={JOBS}"));
        Ok(command)
    }

    fn grade(&self, table: &mut Table) -> Result<()> {
        let edited = peer::with_a_case_edited(&self.spec, &self.path("edited.toml"))?;
        let [theirs, first, again] = medians(3, |round| {
            let folders = Vec::from_iter(
                (0..SAMPLE).map(|number| self.path(&format!("peers-{round}/{number}"))),
            );
            folders
                .iter()
                .zip(0..)
                .try_for_each(|(folder, number)| self.peer.write_with_tests(folder, number))?;
            measure::settle()?;
            let theirs =
                measure::in_parallel(JOBS, folders.iter().map(|folder| peer::cargo_test(folder)))?;
            let grade = |spec| {
                let mut command = self.grading(&format!("run-{round}"), 100, spec)?;
                measure::settle()?;
                seconds(&mut command)
            };
            Ok([theirs / SAMPLE as f64, grade(&self.spec)? / 100.0, grade(&edited)? / 100.0])
        })?;
        table.ratio(
            "`grade`, for each of 100 students, against `cargo test`",
            theirs,
            first,
            Target::AtLeast(4.5),
        );
        table.ratio(
            "A regrade after editing a case, against the first run",
            first,
            again,
            Target::AtLeast(3.0),
        );
        let (large, memory) = peak_memory_mb(&mut self.grading("large", 1_000, &self.spec)?)?;
        table.figure(
            "Time for each of 1,000 students, over that for each of 100",
            large / 1000.0 / first,
            "×",
            Target::AtMost(1.15),
        );
        table.figure(
            "The harness's memory, with 1,000 students",
            memory,
            " MB",
            Target::AtMost(200.0),
        );
        Ok(())
    }
}
