//! What an instructor waits for. Every first run starts from an empty cache.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use tempfile::TempDir;

use crate::measure::{self, Table, Target, medians, peak_memory_mb};
use crate::peer;
use crate::setting::{Setting, marksheet};

pub const ROUNDS: usize = 5;
const JOBS: usize = 2;
/// Cargo takes as long for each student as for any other, so it is run for no more than this many.
const MOST_FOR_CARGO: usize = 16;

/// A folder with a class of distinct crates, and room for a cache and for results.
pub struct Class {
    folder: TempDir,
    cache: PathBuf,
    crates: Vec<PathBuf>,
}

/// The seconds that each student takes.
struct Times {
    ours: f64,
    theirs: f64,
    floor: f64,
}

impl Class {
    pub fn new(students: usize, write: impl Fn(&Path, usize) -> Result<()>) -> Result<Class> {
        let folder = TempDir::new()?;
        let place = |number| folder.path().join(format!("class/student-{number}"));
        let crates: Vec<_> = (0..students).map(place).collect();
        for (number, krate) in crates.iter().enumerate() {
            write(krate, number)?;
        }
        Ok(Class { cache: folder.path().join("cache"), folder, crates })
    }

    /// Uses a cache in which packages are installed already.
    pub fn with_cache(self, cache: &Path) -> Class {
        Class { cache: cache.to_owned(), ..self }
    }

    fn grade(&self, spec: &Path, flags: &[&str]) -> Result<Command> {
        let mut command = marksheet(&self.cache);
        command.arg("grade").arg(spec).args(["class", "--out=out", &format!("--jobs={JOBS}")]);
        command.args(flags).current_dir(self.folder.path());
        measure::settle()?;
        Ok(command)
    }

    /// The seconds of a run, for each student. A run in which anyone lost a point measured nothing.
    pub fn time_grading(&self, spec: &Path, flags: &[&str]) -> Result<f64> {
        let students = self.crates.len();
        let all_right = format!("{students} with full marks");
        Ok(measure::seconds_to_print(&mut self.grade(spec, flags)?, &all_right)? / students as f64)
    }

    /// The seconds that each student's `commands` take, with as many jobs as `grade` has.
    pub fn time_each(&self, commands: impl Fn(&Path) -> Result<Vec<Command>>) -> Result<f64> {
        let all: Vec<_> = self.crates.iter().map(|krate| commands(krate)).collect::<Result<_>>()?;
        measure::settle()?;
        Ok(measure::in_parallel(JOBS, all)? / self.crates.len() as f64)
    }

    /// Each student's folder.
    pub fn folders(&self) -> &[PathBuf] {
        &self.crates
    }

    fn time_type_checks(&self) -> Result<f64> {
        self.time_each(|krate| Ok(vec![peer::type_check(krate)?]))
    }
}

fn without_tests(setting: &Setting, students: usize) -> Result<Class> {
    Class::new(students, |folder, number| setting.peer.write_crate(folder, number))
}

fn against_cargo_test(setting: &Setting, students: usize, spec: &Path) -> Result<Times> {
    let [ours, theirs, floor] = medians(ROUNDS, |_| {
        let with_tests = |folder: &Path, number| setting.peer.write_with_tests(folder, number);
        let peers = Class::new(students.min(MOST_FOR_CARGO), with_tests)?;
        let theirs = peers.time_each(|krate| Ok(vec![peer::cargo_test(krate)]))?;
        let ours = without_tests(setting, students)?.time_grading(spec, &["--cases-only"])?;
        Ok([ours, theirs, peers.time_type_checks()?])
    })?;
    Ok(Times { ours, theirs, floor })
}

fn report(table: &mut Table, what: &str, times: &Times, least: f64) {
    table.ratio(what, times.theirs, times.ours, Target::AtLeast(least));
    table.floor(times.ours, times.floor);
}

pub fn small(setting: &Setting, table: &mut Table) -> Result<()> {
    let times = against_cargo_test(setting, 16, &setting.written_spec)?;
    report(table, "Each of 16 students, on cases alone, against `cargo test`", &times, 4.0);
    Ok(())
}

pub fn large(setting: &Setting, table: &mut Table) -> Result<()> {
    let times = against_cargo_test(setting, 100, &setting.written_spec)?;
    report(table, "Each of 100 students, on cases alone, against `cargo test`", &times, 5.5);
    Ok(())
}

/// The suite is the very file that `cargo test` runs.
pub fn suites(setting: &Setting, table: &mut Table) -> Result<()> {
    setting.peer.write_with_tests(&setting.path("model"), 0)?;
    let spec = setting.path("suite.toml");
    fs::write(&spec, "reference = 'model'\n[[suite]]\nfile = 'model/tests/cases.rs'")?;
    let times = against_cargo_test(setting, 100, &spec)?;
    report(table, "Each of 100 students, graded by a suite, against `cargo test`", &times, 2.1);
    Ok(())
}

/// The sample as it is, with its own tests, against the three tools that judge the same things.
pub fn full(setting: &Setting, table: &mut Table) -> Result<()> {
    let copy = |folder: &Path, number| peer::copy_with_a_change(&setting.sample, folder, number);
    let [ours, theirs, floor, again, after_marks] = medians(ROUNDS, |_| {
        let peers = Class::new(MOST_FOR_CARGO, copy)?;
        let theirs = peers.time_each(|krate| Ok(peer::three_tools(krate).into()))?;
        let class = Class::new(20, copy)?;
        let grade = || class.time_grading(&setting.whole_spec, &[]);
        let ours = grade()?;
        let again = grade()?;
        add_a_comment(&class.folder.path().join("out/marks.csv"))?;
        Ok([ours, theirs, peers.time_type_checks()?, again, grade()?])
    })?;
    let what =
        "Each of 20 students, the full grade, against `cargo fmt --check`, `clippy` and `test`";
    report(table, what, &Times { ours, theirs, floor }, 1.75);
    for (change, time) in [("nothing", again), ("only `marks.csv`", after_marks)] {
        let what = format!("A regrade of those with {change} changed, against the first run");
        table.ratio(&what, ours, time, Target::AtLeast(20.0));
    }
    Ok(())
}

/// The last column of the sheet holds comments.
fn add_a_comment(sheet: &Path) -> Result<()> {
    let text = fs::read_to_string(sheet)?;
    Ok(fs::write(sheet, format!("{}Well done.\r\n", text.trim_end()))?)
}

pub fn growth(setting: &Setting, table: &mut Table) -> Result<()> {
    let class_of = |students| without_tests(setting, students);
    report_growth(table, "students", &setting.written_spec, class_of)
}

/// Sets a class of 1,000 against one of 100, on cases alone. `who` is the rows' name for them.
pub fn report_growth(
    table: &mut Table,
    who: &str,
    spec: &Path,
    class_of: impl Fn(usize) -> Result<Class>,
) -> Result<()> {
    let flags = ["--cases-only"];
    let hundred = || class_of(100)?.time_grading(spec, &flags);
    let before = hundred()?;
    let class = class_of(1000)?;
    let (thousand, memory) = peak_memory_mb(&mut class.grade(spec, &flags)?)?;
    let growth = (thousand / 1000.0) / ((before + hundred()?) / 2.0);
    let what = format!("Time for each of 1,000 {who}, over that for each of 100");
    table.figure(&what, growth, "×", Target::AtMost(1.15));
    let what = format!("The harness's memory, with 1,000 {who}");
    table.figure(&what, memory, " MB", Target::AtMost(200.0));
    Ok(())
}
