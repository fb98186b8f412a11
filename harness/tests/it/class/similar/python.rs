//! `similar` on Python, in scripts and in notebooks.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::json;

use super::samples::bundled;
use super::{matches, scored_pairs, similar};
use crate::support::*;

const ASSIGNMENTS: [&str; 4] = ["primer", "processing", "pokemon", "notebook"];
const SPEC: &str = "python.file = 'work.ipynb'
starter = 'starter'
[[function]]
signature = 'def double(n: int) -> int'
cases = [{ args = [2], expect = 4 }]
";

/// Prints the table in the manual, with `--nocapture`.
#[test]
fn every_disguised_copy_is_found_and_honest_work_is_not() {
    // For each disguise, the lowest score of a copy with its original, and the highest of any other pair.
    let mut extremes: BTreeMap<String, (f64, f64)> = BTreeMap::new();
    for (seed, name) in ASSIGNMENTS.iter().enumerate() {
        let mut solutions =
            [format!("submissions/python/{name}/correct"), format!("reference/python/{name}")];
        solutions.rotate_left(seed % 2);
        let [original, honest] = solutions.map(|folder| bundled(&folder));
        let (course, spec) = (Course::empty(), bundled(&format!("specs/python/{name}.toml")));
        for disguise in write_copies(&original, seed, &course) {
            copy_work(&original, &course, &format!("{disguise}/original"));
            copy_work(&honest, &course, &format!("{disguise}/honest"));
            let mut command =
                course.command(&["similar", spec.to_str().unwrap(), &disguise, "--out=out"]);
            let ran = Ran::of(command.env("MARKSHEET_PYTHON", "absent")).exits(0);
            assert_lacks(ran, &["Not compared"]);
            let (copied, unrelated): (Vec<_>, Vec<_>) = scored_pairs(&course)
                .into_iter()
                .partition(|(first, second, _)| first == "copy" && second == "original");
            let (lowest, highest) = extremes.entry(disguise).or_insert((1.0, 0.0));
            *lowest = lowest.min(copied.first().map_or(0.0, |(.., score)| *score));
            *highest = unrelated.iter().map(|(.., score)| *score).fold(*highest, f64::max);
        }
    }
    println!("{extremes:.2?}");
    assert_eq!(extremes.len(), 9);
    assert!(extremes.values().all(|&(lowest, highest)| lowest >= 0.8 && highest < 0.5));
}

/// Writes a class for each disguise, which holds only `copy`, and gives their folders.
fn write_copies(original: &Path, seed: usize, course: &Course) -> Vec<String> {
    let mut command = Command::new("python3");
    command.arg(bundled("harness/tests/it/class/similar/disguise.py"));
    Ran::of(command.arg(course.path("")).arg(seed.to_string()).arg(original)).exits(0);
    let folders = course.path("").read_dir().unwrap().map(Result::unwrap);
    let classes = folders.filter(|folder| folder.path().join("copy").exists());
    classes.map(|folder| folder.file_name().into_string().unwrap()).collect()
}

/// Leaves out the reference's seeded bugs and its generator of inputs.
fn copy_work(from: &Path, course: &Course, to: &str) {
    for path in files_under(from.to_owned()) {
        let name = path.strip_prefix(from).unwrap().to_str().unwrap();
        if !["bugs.py", "inputs.py"].contains(&name) {
            course.write(&format!("{to}/{name}"), fs::read(&path).unwrap());
        }
    }
}

/// Statements for a file's top level. Those of two seeds have nothing much in common.
fn analysis(seed: usize) -> Vec<String> {
    let mut dice = super::disguise::Dice::new(seed);
    (0..20).map(|_| dice.fill("@ = np.mean(rows) * #")).collect()
}

/// Each piece of code is a cell after one of prose. `text` is that prose, and every output.
fn notebook(code: &[String], text: &str) -> String {
    let mut cells = Vec::new();
    for source in code {
        cells.push(json!({ "cell_type": "markdown", "source": text }));
        cells.push(json!({ "cell_type": "code", "source": source, "outputs": [{ "text": text }] }));
    }
    json!({ "cells": cells, "metadata": { "note": text } }).to_string()
}

#[test]
fn a_notebook_is_compared_by_its_own_code_and_shown_by_cell_and_line() {
    let course = Course::new(SPEC);
    let handed_out = vec![format!("import numpy as np\n{}", analysis(0).join("\n"))];
    let with_starter = |seed| [handed_out.clone(), analysis(seed)].concat();
    let same_text = analysis(9).join("\n");
    course.write("starter/work.ipynb", notebook(&handed_out, ""));
    for (seed, student) in [(1, "ana"), (2, "bo"), (3, "cy")] {
        course.write(
            &format!("class/{student}/work.ipynb"),
            notebook(&with_starter(seed), &same_text),
        );
    }
    // Each of Ana's cells is too short to match alone, and none of her variables is ever read.
    let script = analysis(1).join("\n    ").replace("np.mean", "mean");
    let script = format!("from numpy import mean\nif __name__ == '__main__':\n    {script}\n");
    course.write("class/di/work.py", script).write("class/di/Untitled.ipynb", "");
    course.write("class/ed/work.ipynb", "{ \"cells\": [");
    course.write("known.py", format!("import numpy as np\n{}", analysis(2).join("\n")));

    let ran = similar(&course, &["--archive=known.py"]).exits(0);
    assert_has(
        ran,
        &[
            "di: the notebook `Untitled.ipynb` is damaged, so only the other files count",
            "ed: the notebook `work.ipynb` is damaged\n",
        ],
    );
    assert_eq!(matches(&course), ["ana|di", "bo|known.py (archive known.py)"]);
    assert_eq!(scored_pairs(&course).len(), 2);
    let page = course.read("out/similarity.html");
    let places =
        ["work.ipynb, cell 4, line 1 to work.ipynb, cell 42, line 1", "work.py, lines 3 to 22"];
    assert_has(&page, &places);
    assert_has(&page, &["<code>work.ipynb, cell 6</code>"]);
    assert_lacks(&page, &["cell_type", "cell 5<"]);

    let (course, tiny) = (Course::new(SPEC), notebook(&analysis(1)[..6], ""));
    course.write("starter/work.ipynb", notebook(&[], ""));
    course.write("class/ana/work.ipynb", &tiny).write("class/bo/work.ipynb", &tiny);
    assert_has(similar(&course, &[]).exits(0), &["ana and bo, whose code matches throughout"]);
}

#[test]
fn neither_a_docstring_that_quotes_code_nor_a_librarys_names_for_methods_hide_a_copy() {
    let original = "class Stack:
    def add(self, x):
        if self.count() >= self.most:
            raise ValueError('full')
        self.held.append(x)
    def count(self):
        return len(self.held)
    def remove(self):
        if self.count() == 0:
            raise IndexError('empty')
        return self.held.pop()
    def merge(self, other):
        while other.count() > 0 and self.count() < self.most:
            self.add(other.remove())
        return self.count() - other.count()
";
    let renamed =
        original.replace("add", "push").replace("count", "size").replace("remove", "take");
    let course = Course::new(&SPEC.replace("work.ipynb", "work.py"));
    course.write("starter/work.py", "").write("class/ana/work.py", original);
    course.write("class/bo/work.py", format!("\"\"\"Usage:\n\ndef size()\n\"\"\"\n{renamed}"));
    course.write("class/cy/work.py", analysis(1).join("\n"));
    similar(&course, &[]).exits(0);
    assert_eq!(scored_pairs(&course), [("ana".to_owned(), "bo".to_owned(), 1.0)]);
}
