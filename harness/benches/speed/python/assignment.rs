//! A bundled assignment in Python, cut down to what the peers judge too.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::class::Class;
use crate::peer;
use crate::setting::{Setting, marksheet};

pub struct Assignment {
    pub spec: PathBuf,
    /// The names of the files that a student writes.
    pub files: &'static [&'static str],
    /// The peers' form of the cases.
    pub cases: Cases,
    sample: PathBuf,
    /// The packages and flake8 are installed here already.
    cache: PathBuf,
}

#[derive(Default)]
pub struct Cases {
    /// The lines that a file of tests starts with.
    pub imports: &'static str,
    /// An `assert` statement for each case.
    pub assertions: Vec<String>,
    /// The other files that those need.
    pub files: Vec<(String, Vec<u8>)>,
    /// Whether each test is a method of a `TestCase`, and not a plain function.
    are_for_unittest: bool,
}

impl Cases {
    /// A file with a test for each case.
    pub fn test_file(&self) -> String {
        let mut tests = self.imports.to_owned();
        if self.are_for_unittest {
            tests += "import unittest\nclass Cases(unittest.TestCase):\n";
        }
        for (number, assertion) in self.assertions.iter().enumerate() {
            tests += &if self.are_for_unittest {
                let sides = assertion.trim_start_matches("assert ").replacen(") == ", "), ", 1);
                format!("    def test_{number}(self):\n        self.assertEqual({sides})\n")
            } else {
                format!("def test_{number}():\n    {assertion}\n")
            };
        }
        tests
    }
}

impl Assignment {
    pub fn primer(setting: &Setting) -> Result<Assignment> {
        let mut primer = Assignment::new(setting, "primer", &["hw1.py"])?;
        let (spec, report) = primer.mark_sample()?;
        let mut cases = Cases { imports: "from hw1 import *\n", ..Cases::default() };
        let pairs =
            peer::cases(&report["functions"]).into_iter().zip(peer::cases(&spec["function"]));
        for (number, (marked, written)) in pairs.enumerate() {
            let mut call = text(&marked["call"])?.to_owned();
            for (name, bytes) in peer::files(&written["files"], &primer.spec)? {
                call = call.replace(&name, &format!("{number}-{name}"));
                cases.files.push((format!("{number}-{name}"), bytes));
            }
            cases.assertions.push(format!("assert {call} == {}", text(&marked["actual"])?));
        }
        primer.cases = cases;
        Ok(primer)
    }

    /// The peers read each table from its file, as the sample's own tests do.
    pub fn pokemon(setting: &Setting) -> Result<Assignment> {
        let mut pokemon = Assignment::new(setting, "pokemon", &["hw2_manual.py", "hw2_pandas.py"])?;
        let (spec, report) = pokemon.mark_sample()?;
        let helpers = "cse163_utils.py";
        let mut cases = Cases {
            imports: "import pandas, cse163_utils, hw2_manual, hw2_pandas\n",
            files: vec![(helpers.to_owned(), fs::read(pokemon.sample.join(helpers))?)],
            ..Cases::default()
        };
        // Each function of the spec is in the report twice, once for each module.
        let readers = ["cse163_utils.parse", "pandas.read_csv"];
        for (written, pair) in
            list(&spec["function"])?.iter().zip(list(&report["functions"])?.chunks(2))
        {
            for (marked, read) in pair.iter().zip(readers) {
                for (case, result) in list(&written["cases"])?.iter().zip(list(&marked["cases"])?) {
                    let (table, others) = list(&case["args"])?.split_first().context("no table")?;
                    let mut arguments = vec![format!("{read}({})", table["csv"])];
                    arguments.extend(others.iter().map(Value::to_string));
                    let call = format!("{}({})", text(&marked["name"])?, arguments.join(", "));
                    cases.assertions.push(format!("assert {call} == {}", text(&result["actual"])?));
                }
            }
        }
        pokemon.cases = cases;
        Ok(pokemon)
    }

    /// The same assignment, marked by the very file of tests that the peer runs.
    pub fn with_unittest_suite(mut self, setting: &Setting) -> Result<Assignment> {
        self.cases.are_for_unittest = true;
        let folder = setting.path("python-suite");
        fs::create_dir_all(&folder)?;
        for (name, bytes) in &self.cases.files {
            fs::write(folder.join(name), bytes)?;
        }
        fs::write(folder.join("test_cases.py"), self.cases.test_file())?;
        self.spec = folder.join("marksheet.toml");
        let file = self.files[0];
        fs::write(
            &self.spec,
            format!("python.file = '{file}'\n[[suite]]\nfile = 'test_cases.py'\n"),
        )?;
        self.mark_sample()?;
        Ok(self)
    }

    fn new(setting: &Setting, name: &str, files: &'static [&'static str]) -> Result<Assignment> {
        let repository = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        let whole_spec = repository.join(format!("specs/python/{name}.toml"));
        let spec = peer::written_cases(&whole_spec, &setting.path(&format!("python-{name}.toml")))?;
        keep_only_cases_and_flake8(&spec)?;
        let sample = repository.join(format!("submissions/python/{name}/correct"));
        Ok(Assignment {
            spec,
            files,
            cases: Cases::default(),
            sample,
            cache: setting.path("cache"),
        })
    }

    /// Gives the spec and the sample's report. This installs what an instructor's first run would.
    fn mark_sample(&self) -> Result<(Value, Value)> {
        let mut mark = marksheet(&self.cache);
        mark.arg("mark").args([&self.spec, &self.sample]).args(["--reveal", "--format=json"]);
        let output = mark.output()?;
        ensure!(output.status.success(), "{mark:?}: {}", String::from_utf8_lossy(&output.stderr));
        let spec = toml::from_str(&fs::read_to_string(&self.spec)?)?;
        Ok((spec, serde_json::from_slice(&output.stdout)?))
    }

    /// Each student has the `correct` sample, with a line of their own.
    pub fn class(&self, students: usize) -> Result<Class> {
        let class = Class::new(students, |folder, number| {
            fs::create_dir_all(folder)?;
            for file in self.files {
                let source = fs::read_to_string(self.sample.join(file))?;
                fs::write(folder.join(file), format!("{source}\n\nVERSION = {number}\n"))?;
            }
            Ok(())
        })?;
        Ok(class.with_cache(&self.cache))
    }
}

/// Takes out of the spec what the peers do not judge: rules, the student's tests, and docstrings.
fn keep_only_cases_and_flake8(path: &Path) -> Result<()> {
    let mut spec: toml::Table = fs::read_to_string(path)?.parse()?;
    spec.retain(|key, _| !["rules", "tests"].contains(&key));
    spec["python"].as_table_mut().context("no `[python]`")?.retain(|key, _| key == "file");
    spec["style"] = toml::toml! {
        points = 1
        header = false
        doc_comments = false
    }
    .into();
    let functions = spec["function"].as_array_mut().context("no functions")?;
    for function in functions.iter_mut().filter_map(toml::Value::as_table_mut) {
        function.retain(|key, _| ["signature", "modules", "frames", "cases"].contains(&key));
    }
    Ok(fs::write(path, spec.to_string())?)
}

fn text(value: &Value) -> Result<&str> {
    value.as_str().with_context(|| format!("{value} is no text"))
}

fn list(value: &Value) -> Result<&Vec<Value>> {
    value.as_array().with_context(|| format!("{value} is no list"))
}
