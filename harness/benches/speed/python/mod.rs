//! A class that writes Python, against pytest, flake8 and Otter for each student.

mod assignment;
mod peers;

use anyhow::Result;

use crate::class::{ROUNDS, report_growth};
use crate::measure::{Table, Target, medians};
use crate::setting::Setting;
use assignment::Assignment;
use peers::{Otter, Tools};

const STUDENTS: usize = 50;
const CASES_ONLY: &[&str] = &["--cases-only"];

pub fn cases(setting: &Setting, table: &mut Table) -> Result<()> {
    let primer = Assignment::primer(setting)?;
    let tools = Tools::install(setting, "pytest", &["pytest"])?;
    let [theirs, ours] = in_turns(&primer, CASES_ONLY, || tools.time_pytest(&primer))?;
    let what = "Each of 50 students in Python, on cases alone, against pytest";
    table.ratio(what, theirs, ours, Target::AtLeast(1.5));
    Ok(())
}

pub fn suite(setting: &Setting, table: &mut Table) -> Result<()> {
    let primer = Assignment::primer(setting)?.with_unittest_suite(setting)?;
    let tools = Tools::install(setting, "pytest-suite", &["pytest"])?;
    let [theirs, ours] = in_turns(&primer, &[], || tools.time_pytest(&primer))?;
    let what = "Each of 50 students in Python, graded by a unittest suite, against pytest";
    table.ratio(what, theirs, ours, Target::AtLeast(1.0));
    Ok(())
}

pub fn otter(setting: &Setting, table: &mut Table) -> Result<()> {
    let primer = Assignment::primer(setting)?;
    let otter = Otter::install(setting, &primer)?;
    let [theirs, ours] = in_turns(&primer, CASES_ONLY, || otter.time(&primer))?;
    let what = "Each of 50 students in Python, on cases alone, against `otter run`";
    table.ratio(what, theirs, ours, Target::AtLeast(10.0));
    Ok(())
}

pub fn style(setting: &Setting, table: &mut Table) -> Result<()> {
    let primer = Assignment::primer(setting)?;
    let tools = Tools::install(setting, "flake8", &["pytest", "flake8==7.3.0"])?;
    let [theirs, ours] = in_turns(&primer, &[], || tools.time_flake8_and_pytest(&primer))?;
    let what = "Each of 50 students in Python, on cases and style, against flake8 and pytest";
    table.ratio(what, theirs, ours, Target::AtLeast(2.0));
    Ok(())
}

pub fn pokemon(setting: &Setting, table: &mut Table) -> Result<()> {
    let pokemon = Assignment::pokemon(setting)?;
    let tools = Tools::install(setting, "pandas", &["pytest", "pandas==3.1.2"])?;
    let [theirs, ours] = in_turns(&pokemon, CASES_ONLY, || tools.time_pytest(&pokemon))?;
    let what = "Each of 50 students on `pokemon` with pandas, on cases alone, against pytest";
    table.ratio(what, theirs, ours, Target::AtLeast(1.0));
    Ok(())
}

pub fn growth(setting: &Setting, table: &mut Table) -> Result<()> {
    let primer = Assignment::primer(setting)?;
    report_growth(table, "students in Python", &primer.spec, |students| primer.class(students))
}

/// The seconds for each student: the peer's, and then ours.
fn in_turns(
    assignment: &Assignment,
    flags: &[&str],
    time_peer: impl Fn() -> Result<f64>,
) -> Result<[f64; 2]> {
    medians(ROUNDS, |_| {
        Ok([time_peer()?, assignment.class(STUDENTS)?.time_grading(&assignment.spec, flags)?])
    })
}
