//! Drafts a `[[program]]` for each file that is meant to be run.

use anyhow::Result;

use super::outline::{MAY_FOLLOW_A_SET, Script};
use super::solution::Solution;
use crate::common::path::split;
use crate::course::publish::draft::exercises::Exercises;
use crate::course::publish::draft::programs::{self, Program};
use crate::course::publish::draft::trial::Trial;
use crate::languages::python::files::FILE_NAMES;

const WITH_PROMPTS: &str =
    "# The files of expected output have what `input()` asks.\nprompts = true\n";
const MAY_BE_A_DEMONSTRATION: &str = "it gets no input and stands beside other work to mark, so it \
    may be only a demonstration";

pub fn add(solution: &Solution, trial: &Trial, exercises: &mut Exercises) -> Result<()> {
    let assignment = solution.assignment;
    let files = solution.work().filter(|(file, _)| !FILE_NAMES.is_notebook(file));
    let scripts: Vec<(&str, Script)> =
        files.filter_map(|(file, outline)| Some((file, outline.script?))).collect();
    let readers = scripts.iter().filter(|(_, script)| script.inputs.stdin).count();
    let has_other_work = !exercises.names.is_empty();
    let mut all_cases = Vec::new();
    for &(file, Script { inputs, has_unsorted_set }) in &scripts {
        // Files of input can only be meant for the one script that could read them.
        let gets_examples = scripts.len() == 1 || (inputs.stdin && readers == 1);
        let cases = programs::cases(assignment, "", solution.data_files(), gets_examples);
        let mut program = Program {
            name: exercises.unused_name(split(file).1.trim_end_matches(".py"), "program"),
            file,
            command: format!("python {file}"),
            keys: solution.file_key(file),
            cases: &cases,
            inputs,
            doubt: None,
        };
        if has_unsorted_set {
            program.doubt = Some(MAY_FOLLOW_A_SET.to_owned());
        } else if has_other_work && !inputs.stdin && !programs::has_example_files(&cases) {
            program.doubt = Some(MAY_BE_A_DEMONSTRATION.to_owned());
        }
        if cases.iter().any(|case| case.stdout.is_some()) {
            compare_prompts_if_expected(&mut program, trial)?;
        }
        program.add(trial, exercises)?;
        all_cases.extend(cases);
    }
    if !scripts.is_empty() {
        programs::leave_out_unused_outputs(assignment, "", &all_cases, exercises);
    }
    Ok(())
}

/// A file of output that a shell made by redirection has the prompts in it.
fn compare_prompts_if_expected(program: &mut Program, trial: &Trial) -> Result<()> {
    let passed_without = program.count_passed(trial)?;
    if passed_without < program.cases.len() {
        let keys = program.keys.clone();
        program.keys += WITH_PROMPTS;
        if program.count_passed(trial)? <= passed_without {
            program.keys = keys;
        }
    }
    Ok(())
}
