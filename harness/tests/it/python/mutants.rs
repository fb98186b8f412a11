//! `verify --mutate` on files and on notebooks.

use super::work::notebook;
use crate::support::*;

const SPEC: &str = r#"
reference = "model"
python = { file = "hw.py" }

[[function]]
signature = "def is_adult(age: int, note: Any = None) -> bool"
cases = [{ args = [30], expect = true }, { args = [3], expect = false }]

[[function]]
signature = "def above(n: int) -> bool"
via = "is_big(n)"
cases = [{ args = [1], expect = true }, { args = [-1], expect = false }]

[[type]]
name = "Tally"
methods = ["def __init__(self) -> None", "def add(self, n: int) -> int"]
cases = [{ steps = [{ call = "__init__" }, { call = "add", args = [2], expect = 2 }] }]
"#;

const CELLS: [&str; 3] = [
    "ADULT = 18\nUNUSED = 1 + 2\ndef is_adult(age, note=None):\n    return ('é', age)[1] >= (ADULT)\n",
    "def is_big(n):\n    return (n  # not <\n            > 0)\nif __name__ == '__main__':\n    print(1 + 1)\n",
    "class Tally:\n    def __init__(self):\n        self.sum = 0\n    def add(self, n):\n        self.sum += n\n        return self.sum\n",
];

#[test]
fn only_what_is_assigned_is_changed_in_a_file_or_in_a_notebook() {
    let in_file = Course::new(SPEC);
    in_file.write("model/hw.py", CELLS.concat());
    let in_notebook = Course::new(&SPEC.replace("hw.py", "hw.ipynb"));
    let timed = format!("%%time\n{}", CELLS[2]);
    in_notebook.write("model/hw.ipynb", notebook(&[CELLS[0], CELLS[1], &timed]));
    for (course, place) in [(in_file, "hw.py:14"), (in_notebook, "hw.ipynb, cell 4, line 6")] {
        assert_has(
            course.run(&["verify", "spec.toml", "--mutate"]).exits(1),
            &[
                "`18` changed to `19`",
                "`>` changed to `>=`",
                "{ args = [0], expect = false }",
                &format!("{place}: `+=` changed to `=`"),
                "Of 11 mutants, the examples catch 6,",
            ],
        );
    }
}
