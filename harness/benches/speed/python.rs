//! A class that writes Python, against pytest and flake8 for each student.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::class::{Class, ROUNDS};
use crate::measure::{Table, Target, as_a_user, medians, seconds};
use crate::peer;
use crate::setting::{Setting, marksheet};

const STUDENTS: usize = 50;
/// pytest takes as long for each student as for any other, so it is run for no more than this many.
const MOST_FOR_PYTEST: usize = 16;
const TOOLS: [&str; 2] = ["pytest", "flake8==7.3.0"];

pub fn class(setting: &Setting, table: &mut Table) -> Result<()> {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let whole_spec = repository.join("specs/python/primer.toml");
    let spec = peer::written_cases(&whole_spec, &setting.path("python.toml"))?;
    keep_only_cases_and_style(&spec)?;
    let sample = repository.join("submissions/python/primer/correct");
    let cache = setting.path("cache");
    // This also installs flake8, as an instructor's first run would.
    let mut mark = marksheet(&cache);
    let report =
        mark.arg("mark").args([&spec, &sample]).args(["--reveal", "--format=json"]).output()?;
    let tests = pytest_files(&spec, &report.stdout)?;
    let tools = install_tools(&setting.path("venv"))?;

    let source = fs::read_to_string(sample.join("hw1.py"))?;
    let write = |folder: &Path, number: usize| {
        fs::create_dir_all(folder)?;
        Ok(fs::write(folder.join("hw1.py"), format!("{source}\n\nVERSION = {number}\n"))?)
    };
    let tool = |name: &str, file: &str, folder: &Path| {
        let mut command = as_a_user(tools.join(name));
        command.args(["-q", file]).current_dir(folder).env_remove("PYTHONDONTWRITEBYTECODE");
        command
    };
    let time_tools = |commands: &dyn Fn(&Path) -> Vec<Command>| {
        let peers = Class::new(MOST_FOR_PYTEST, |folder, number| {
            write(folder, number)?;
            for (name, bytes) in &tests {
                fs::write(folder.join(name), bytes)?;
            }
            Ok(())
        })?;
        peers.time_each(|folder| Ok(commands(folder)))
    };
    let pytest = |folder: &Path| tool("pytest", "test_cases.py", folder);
    let time_ours =
        |flags| Class::new(STUDENTS, write)?.with_cache(&cache).time_grading(&spec, flags);
    let [pytest_alone, cases, both_tools, with_style] = medians(ROUNDS, |_| {
        Ok([
            time_tools(&|folder| vec![pytest(folder)])?,
            time_ours(&["--cases-only"][..])?,
            time_tools(&|folder| vec![tool("flake8", "hw1.py", folder), pytest(folder)])?,
            time_ours(&[])?,
        ])
    })?;
    let what = "Each of 50 students in Python, on cases alone, against pytest";
    table.ratio(what, pytest_alone, cases, Target::AtLeast(1.5));
    let what = "The same with style, against flake8 and pytest";
    table.ratio(what, both_tools, with_style, Target::AtLeast(2.0));
    Ok(())
}

/// Takes out of the spec what the peers do not judge: rules, the student's tests, and docstrings.
fn keep_only_cases_and_style(path: &Path) -> Result<()> {
    let mut spec: toml::Table = fs::read_to_string(path)?.parse()?;
    spec.retain(|key, _| !["rules", "tests"].contains(&key));
    spec["python"] = toml::toml! { file = "hw1.py" }.into();
    spec["style"] = toml::toml! {
        points = 1
        header = false
        doc_comments = false
    }
    .into();
    let functions = spec["function"].as_array_mut().context("no functions")?;
    for function in functions.iter_mut().filter_map(toml::Value::as_table_mut) {
        function.retain(|key, _| ["signature", "cases"].contains(&key));
    }
    Ok(fs::write(path, spec.to_string())?)
}

/// A file with a test for each case, and the cases' data. `report` gives each call as source.
fn pytest_files(spec_path: &Path, report: &[u8]) -> Result<Vec<(String, Vec<u8>)>> {
    let report: Value = serde_json::from_slice(report)?;
    ensure!(report["passed"] == true, "the sample does not pass");
    let spec: Value = toml::from_str(&fs::read_to_string(spec_path)?)?;
    let (mut code, mut files) = ("from hw1 import *\n".to_owned(), Vec::new());
    let cases = peer::cases(&report["functions"]).into_iter().zip(peer::cases(&spec["function"]));
    for (number, (marked, written)) in cases.enumerate() {
        let mut call = marked["call"].as_str().context("no call")?.to_owned();
        for (name, bytes) in peer::files(&written["files"], spec_path)? {
            call = call.replace(&name, &format!("{number}-{name}"));
            files.push((format!("{number}-{name}"), bytes));
        }
        let answer = marked["actual"].as_str().context("no answer")?;
        code += &format!("def test_{number}():\n    assert {call} == {answer}\n");
    }
    files.push(("test_cases.py".to_owned(), code.into_bytes()));
    Ok(files)
}

/// Gives the folder that has the tools' commands.
fn install_tools(environment: &Path) -> Result<PathBuf> {
    seconds(as_a_user("python3").args(["-m", "venv"]).arg(environment))?;
    let commands = environment.join("bin");
    seconds(as_a_user(commands.join("pip")).arg("install").args(TOOLS))?;
    Ok(commands)
}
