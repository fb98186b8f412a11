//! pytest, flake8 and Otter, installed from PyPI and given the same cases.
//!
//! Each takes as long for one student as for any other, so it is run for only a few.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use serde_json::Value;

use super::assignment::{Assignment, Cases};
use crate::measure::{as_a_user, seconds};
use crate::setting::Setting;

const STUDENTS_FOR_PYTEST: usize = 16;
const STUDENTS_FOR_OTTER: usize = 4;
const PYTEST_FILE: &str = "test_cases.py";

/// A virtual environment.
pub struct Tools {
    commands: PathBuf,
}

pub struct Otter {
    tools: Tools,
    autograder: PathBuf,
}

impl Tools {
    /// Each row has an environment of its own, since pytest loads any plugin that it finds.
    pub fn install(setting: &Setting, name: &str, requirements: &[&str]) -> Result<Tools> {
        let environment = setting.path(&format!("venv-{name}"));
        seconds(as_a_user("python3").args(["-m", "venv"]).arg(&environment))?;
        let tools = Tools { commands: environment.join("bin") };
        seconds(tools.command("pip", &["install"], &environment).args(requirements))?;
        Ok(tools)
    }

    pub fn time_pytest(&self, assignment: &Assignment) -> Result<f64> {
        time_beside_tests(assignment, |folder| vec![self.pytest(folder)])
    }

    pub fn time_flake8_and_pytest(&self, assignment: &Assignment) -> Result<f64> {
        time_beside_tests(assignment, |folder| {
            vec![self.command("flake8", assignment.files, folder), self.pytest(folder)]
        })
    }

    fn pytest(&self, folder: &Path) -> Command {
        self.command("pytest", &["-q", PYTEST_FILE], folder)
    }

    fn command(&self, name: &str, arguments: &[&str], folder: &Path) -> Command {
        let mut command = as_a_user(self.commands.join(name));
        command.args(arguments).current_dir(folder).env_remove("PYTHONDONTWRITEBYTECODE");
        command
    }
}

fn time_beside_tests(
    assignment: &Assignment,
    commands: impl Fn(&Path) -> Vec<Command>,
) -> Result<f64> {
    let tests = assignment.cases.test_file();
    let class = assignment.class(STUDENTS_FOR_PYTEST)?;
    for folder in class.folders() {
        write_files(&assignment.cases, folder)?;
        fs::write(folder.join(PYTEST_FILE), &tests)?;
    }
    class.time_each(|folder| Ok(commands(folder)))
}

impl Otter {
    /// Also has Otter make its autograder, which an instructor does once.
    pub fn install(setting: &Setting, assignment: &Assignment) -> Result<Otter> {
        let tools = Tools::install(setting, "otter", &["otter-grader[grading]==7.0.0"])?;
        let mut tests =
            "from otter.test_files import test_case\nOK_FORMAT = False\nname = 'cases'\n"
                .to_owned();
        for (number, assertion) in assignment.cases.assertions.iter().enumerate() {
            // A string of JSON is one of Python too. Otter passes the student's globals as `env`.
            let source = Value::from(assertion.as_str());
            tests += &format!("@test_case()\ndef test_{number}(env):\n    exec({source}, env)\n");
        }
        let folder = setting.path("otter");
        fs::create_dir_all(folder.join("tests"))?;
        fs::write(folder.join("tests/cases.py"), tests)?;
        write_files(&assignment.cases, &folder)?;
        let files = assignment.cases.files.iter().map(|(name, _)| name);
        seconds(tools.command("otter", &["generate"], &folder).args(files))?;
        Ok(Otter { tools, autograder: folder.join("autograder.zip") })
    }

    pub fn time(&self, assignment: &Assignment) -> Result<f64> {
        let class = assignment.class(STUDENTS_FOR_OTTER)?;
        let time = class.time_each(|folder| {
            let mut run = self.tools.command("otter", &["run", "--autograder"], folder);
            run.arg(&self.autograder).args(assignment.files);
            Ok(vec![run])
        })?;
        // Otter exits with 0 whatever the score.
        for folder in class.folders() {
            let results: Value = serde_json::from_slice(&fs::read(folder.join("results.json"))?)?;
            let cases = &results["tests"][1];
            let has_full_marks = cases["score"].is_number() && cases["score"] == cases["max_score"];
            ensure!(has_full_marks, "Otter does not give full marks: {results}");
        }
        Ok(time)
    }
}

fn write_files(cases: &Cases, folder: &Path) -> Result<()> {
    for (name, bytes) in &cases.files {
        fs::write(folder.join(name), bytes)?;
    }
    Ok(())
}
