//! `init` for Python. A draft fails no right work and passes no empty work, and names what it leaves
//! out.

mod left_out;

use super::work::notebook;
use crate::init::from_a_crate::draft;
use crate::support::*;

/// The name of each exercise that this work fails.
fn failed(course: &Course, work: &str) -> Vec<String> {
    let ran = course.run(&["mark", "lab/marksheet.toml", work, "--format=json"]);
    let exercises = ran.array("functions").into_iter();
    let failing = exercises.filter(|exercise| exercise["score"] != exercise["max_score"]);
    failing.map(|exercise| exercise["name"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_new_assignment_verifies_and_can_be_published() {
    let course = Course::empty();
    course.run(&["init", "lab", "--language=python"]).exits(0);
    assert_has(course.run(&["verify", "lab"]).exits(0), &["4 cases of 1 function"]);
    course.run(&["publish", "lab", "--for=students", "--out=starter"]).exits(0);
    assert_eq!(failed(&course, "starter"), ["count_vowels"]);
    course.run(&["init", "other", "--language=cobol"]).exits(2);
}

const FUNCTIONS: &str = r#"
import random
from typing import List, Optional

def factorial(n: int) -> int:
    """Multiplies the numbers up to n.

    >>> factorial(3)
    6
    >>> factorial(4)
    25
    """
    return 1 if n < 2 else n * factorial(n - 1)

def by_length(words, blank=None):
    """
    >>> by_length(["a"], blank="None")
    {1: ('a', 'None')}
    >>> by_length(5)
    Traceback (most recent call last):
    TypeError: no list
    """
    if words == 5:
        raise TypeError("no list")
    return {len(word): (word, blank) for word in words}

def greet(name):
    """
    >>> greet("Ada")
    Hello Ada
    """
    print("Hello", name)

def largest(numbers: List[int]) -> Optional[int]: return max(numbers, default=None)
def _throw(sides): return random.randint(1, sides)
def roll(sides: int) -> int: return _throw(sides)
def distinct(words: list[str]) -> list[str]: return list(set(words))
def unique(numbers: list[int]) -> list[int]: return list({n for n in numbers})
def take(numbers: list[int]) -> int: return numbers.pop()
def is_code(text: str) -> bool: return text == "978-3-16"
def plain(x): return x
"#;

#[test]
fn examples_become_cases_and_annotations_give_random_inputs() {
    let course = Course::empty();
    course.write("work/hw.py", FUNCTIONS).write("work/requirements.txt", "# none\n-e ../mine\n");
    let [said, spec, verified] = draft(&course, &[]);
    assert_has(verified, &["of 4 functions"]);
    assert_has(spec, &["def largest(numbers: list[int]) -> int | None", "min = 1, max = 20"]);
    assert_has(
        said,
        &[
            "the requirement that starts `-e ../mine`",
            "`factorial(4)` of `factorial`, since the solution fails it",
            "`roll`, since the solution draws random numbers",
            "`distinct`, since the reference gives different answers",
            "depends on a set's order",
            "`unique`, since the solution makes a set and sorts nothing",
            "`take`, since the solution changes an argument",
            "`is_code`, since the reference gives the same answer",
            "`plain`, since no drafted test or example calls it",
        ],
    );
    // This never ends for a negative number, of which the solution says nothing.
    course.write("right/hw.py", FUNCTIONS.replace("n < 2", "n == 0"));
    assert_eq!(failed(&course, "right"), [""; 0]);
    let wrong = FUNCTIONS
        .replace("1 if n < 2 else n * factorial(n - 1)", "6")
        .replace("(word, blank)", "[word, blank]")
        .replace("print(\"Hello\", name)", "return name")
        .replace("default=None", "default=0");
    course.write("wrong/hw.py", wrong);
    assert_eq!(failed(&course, "wrong"), ["factorial", "by_length", "greet", "largest"]);

    // A doctest that became a function's case is not marked in the suite too.
    let both = "def f(n):\n    '>>> f(1)\\n2'\n    return 2\n\
        def g(n):\n    '>>> g(1) + 1\\n3'\n    return 2\n";
    course.write("both/hw.py", both).write("stubs/hw.py", both.replace("return 2", "pass"));
    course.run(&["init", "two", "--from=both", "--starter=stubs"]).exits(0);
    assert_has(course.run(&["mark", "two", "both"]).exits(0), &["All 2 cases passed"]);

    course.write("work/hw.py", "def f(:\n");
    assert_has(course.run(&["init", "again", "--from=work"]).exits(2), &["hw.py, line 1"]);
}

#[test]
fn a_notebook_gives_the_variables_that_its_starter_leaves_blank() {
    let load = "%matplotlib inline\nimport random\nlevels = open('levels.txt').read().split()";
    let with = |[name, mean, pick, double]: [&str; 4]| {
        let answers = format!("your_name = {name}\nmean = {mean}\npick = {pick}");
        notebook(&[load, &answers, &format!("def double(n: int) -> int:\n    {double}")])
    };
    let mean = "sum(map(int, levels)) / len(levels)";
    let course = Course::empty();
    course.write("solved.ipynb", with(["'Staff'", mean, "random.choice(levels)", "return 2 * n"]));
    course.write("lab1.ipynb", with(["..."; 4])).write("levels.txt", "1 2 6");
    let ran = course.run(&["init", "lab", "--from=solved.ipynb", "--starter=lab1.ipynb"]).exits(0);
    assert_has(
        ran,
        &["`your_name`, since its text", "`pick`, since the solution draws", "`levels`"],
    );
    assert_has(course.run(&["verify", "lab"]).exits(0), &["1 function and 1 variable"]);
    course.write("right/lab1.ipynb", with(["'Ada'", "9 // len(levels)", "1", "return n + n"]));
    assert_eq!(failed(&course, "right"), [""; 0]);
    assert_eq!(failed(&course, "lab1.ipynb"), ["double", "mean"]);
    course.run(&["publish", "lab", "--for=students", "--out=out"]).exits(0);
    assert_has(course.read("out/README.md"), &["mean: Any", "If it holds a float"]);
    assert_lacks(course.read("out/README.md") + &course.read("out/marksheet.toml"), &["3.0"]);
}

#[test]
fn tests_and_other_doctests_become_suites_and_exercisms_layout_is_taken_apart() {
    let adder = "def adder(n):\n    '>>> adder(1)(2)\\n3'\n";
    let stub = format!("{adder}    ...\ndef letters(text):\n    pass\n");
    let solved = format!(
        "{adder}    return lambda m: n + m\n\
         def letters(text):\n    '>>> len(letters(\"aa\"))\\n1'\n    return list(set(text))\n"
    );
    let tests = "import unittest\nfrom hw import letters\nfrom test_data import WORD\n\
        class Letters(unittest.TestCase):\n\
        \x20   def test_all(self): self.assertCountEqual(letters(WORD), 'ab')\n\
        \x20   def test_order(self): self.assertEqual(letters(WORD), ['a', 'b'])\n\
        \x20   @unittest.skip('later')\n    def test_later(self): letters(None)\n\
        \x20   def test_wrong(self): self.assertEqual(letters(''), None)\n\
        \x20   def test_none(self): self.assertFalse(letters(''))\n";
    let settings = r#"{ "files": { "solution": ["hw.py"], "example": [".meta/example.py"] } }"#;
    let course = Course::empty();
    course.write_all(
        "work",
        &[
            ("hw.py", stub.as_str()),
            ("hw_test.py", tests),
            ("test_data.py", "WORD = 'aba'\n"),
            (".meta/example.py", &solved),
            (".meta/config.json", settings),
        ],
    );
    let [said, spec, verified] = draft(&course, &[]);
    assert_has(
        said,
        &["test_order`", "test_wrong`", "test_later` of hw_test.py, since it is skipped"],
    );
    assert_has(spec, &["\"test_data.py\",", "doctests = \"hw.py\"", "visibility = \"hidden\""]);
    // The stub's `None` passes `test_none`, which is kept since it fails other wrong work.
    assert_has(verified, &["4 cases of 3 suites"]);
    course.run(&["publish", "lab", "--for=students", "--out=starter"]).exits(0);
    assert_eq!(failed(&course, "starter"), ["hw_test", "hw_doctests", "hw.letters"]);
    course.write("right/hw.py", solved.replace("list(set(text))", "sorted(set(text))[::-1]"));
    assert_eq!(failed(&course, "right"), [""; 0]);
}

#[test]
fn an_annotated_class_gets_made_up_steps() {
    let source = "class Stack:\n\
        \x20   def __init__(self) -> None: self.items = []\n\
        \x20   def push(self, item: int) -> None:\n        'Adds it.'\n        self.items.append(item)\n\
        \x20   def pop(self) -> int: return self.items.pop()\n\
        \x20   @property\n    def size(self) -> int: return len(self.items)\n\
        \x20   def join(self, other: 'Stack') -> None: self.items += other.items\n\
        \x20   def __repr__(self) -> str: return 'a stack'\n";
    let course = Course::empty();
    course.write("work/hw.py", source);
    let [said, spec, _] = draft(&course, &[]);
    assert_has(said, &["`join` of `Stack`, since it takes an object", "`__repr__` of `Stack`"]);
    assert_has(spec, &["\n[[type]]", "call = \"size\""]);
    course.write("right/hw.py", source.replace("items", "pile").replace("a stack", "mine"));
    assert_eq!(failed(&course, "right"), [""; 0]);
    course.write("queue/hw.py", source.replace("items.pop()", "items.pop(0)"));
    assert_eq!(failed(&course, "queue"), ["Stack"]);
}

#[test]
fn a_script_that_reads_input_is_a_program_only_if_files_give_it_some() {
    let course = Course::empty();
    course.write("work/double.py", "print(2 * int(input('Number? ')))\n");
    let ran = course.run(&["init", "lab", "--from=work"]).exits(2);
    assert_has(ran, &["left out the program double.py", "add a `.in` file"]);
    course.write_all("work", &[("a.in", "2\n"), ("a.out", "Number? 4\n"), ("b.in", "5\n")]);
    let [_, spec, verified] = draft(&course, &[]);
    assert_has(spec, &["prompts = true"]);
    assert_has(verified, &["2 cases of 1 program"]);
    course.write("wrong/double.py", "print(int(input('Number? ')) ** 2)\n");
    assert_eq!(failed(&course, "wrong"), ["double"]);
}

#[test]
fn a_starter_that_passes_every_test_is_refused_with_the_reason() {
    let course = Course::empty();
    course.write("work/hw.py", "def f():\n    return 2\n");
    course.write("work/test_hw.py", "import hw\ndef test_f():\n    assert hw.f() == 2\n");
    course.write("old/hw.py", "def f():\n    return 1 + 1\n");
    let ran = course.run(&["init", "lab", "--from=work", "--starter=old"]).exits(2);
    assert_has(ran, &["the starter passes the tests", "refactor"]);
}
