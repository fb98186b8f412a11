//! Helpers that set up a Python assignment and a student's work on it.

use serde_json::json;

use crate::support::*;

/// A spec for `hw.py` in which each `(signature, cases)` is a function, and that file with `source`.
pub fn python(functions: &[(&str, &str)], source: &str) -> Course {
    let course = Course::new(&format!("python.file = 'hw.py'\n{}", spec_of(functions)));
    course.write("work/hw.py", source);
    course
}

pub const DOUBLE_CASES: (&str, &str) =
    ("def double(n: int) -> int", "{ args = [2], expect = 4 }, { args = [-5], expect = -10 }");
pub const DOUBLE_PY: &str = "def double(n):\n    return n * 2\n";

/// A notebook with a Markdown cell, and then these code cells.
pub fn notebook(cells: &[&str]) -> String {
    let code = cells.iter().map(|cell| {
        let lines: Vec<&str> = cell.split_inclusive('\n').collect();
        json!({ "cell_type": "code", "source": lines, "outputs": [{ "text": "All tests pass" }] })
    });
    let title = json!({ "cell_type": "markdown", "source": "# def double(n): return 0" });
    let cells: Vec<_> = [title].into_iter().chain(code).collect();
    json!({ "cells": cells }).to_string()
}
