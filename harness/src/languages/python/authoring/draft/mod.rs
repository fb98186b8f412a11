//! Drafts a spec from a solution that exists. Each exercise is tried on the solution first, so the
//! draft passes `verify` as it is.
//!
//! Each module uses only those above it.

mod outline;
mod solution;

mod examples;
mod requirements;

mod classes;
mod functions;
mod programs;
mod suites;
mod variables;

use anyhow::Result;

use crate::course::publish::draft::assignment::given_key;
use crate::course::publish::draft::exercises::Exercises;
use crate::course::publish::draft::trial::Trial;
use crate::course::publish::language::{Draft, DraftRequest};
use crate::languages::python::Python;
use crate::sandbox::Sandbox;
use crate::value::quoted;
use solution::Solution;

pub fn draft(request: &DraftRequest, sandbox: Sandbox) -> Result<Draft> {
    let assignment = solution::read(request)?;
    let mut exercises = Exercises::new(&assignment);
    let solution = Solution::new(&assignment, sandbox, &mut exercises)?;
    let dependencies = requirements::pinned(&solution, &mut exercises)?;
    let given = given_key(&solution.given);
    let tables = format!(
        "\n[python]\n# The file that students hand in.\nfile = {}\n{}",
        quoted(solution.name_in_spec(solution.main_file())),
        dependencies.table
    );
    let mut trial = Trial::new(&Python, &assignment, &given, &tables, sandbox)?;
    trial.always_name_starter();

    let examples = examples::usable(&solution, &trial, &mut exercises)?;
    let tested = suites::add(&solution, &examples, &trial, &mut exercises)?;
    let types = functions::add(&solution, &examples, &tested, &trial, &mut exercises)?;
    classes::add(&solution, &tested, &trial, &mut exercises)?;
    variables::add(&solution, &tested, &trial, &mut exercises)?;
    programs::add(&solution, &trial, &mut exercises)?;
    let top = given + &outline::types_key(&types) + &tables;
    exercises.into_draft(request, &assignment, &top, dependencies.warnings)
}
