//! `Any`, defaults and keywords, in reports, in what is published and in students' tests.

use crate::support::*;

const SPEC: &str = r#"
reference = "model"
python = { file = "hw.py", tests = "hw_test.py" }
tests = { points = 2, bug_points = 2, examples = "all", new_calls = 1 }

[[function]]
signature = 'def join(items: list[Any], sep: str = "  ", *, end: str = "\n") -> str: "Joins."'
unchanged = true
bugs = ["bugs.other_default"]
random = { count = 20, args = { items = { each = { one_of = [1, "a"] } } } }
cases = [
  { args = [[1, 2.5]] },
  { args = [[true, "None", { str = "None" }]], kwargs = { sep = "-" } },
  { kwargs = { end = "!", items = [{ b = { tuple = [1] }, a = { set = [{ set = [2] }] } }] } },
]

[[function]]
signature = "def index(text: str, into: dict[Any, int] | None = None) -> Any"
tests = false
cases = [
  { args = ["None"] },
  { args = ["set"], kwargs = { into = [[1, 2]] }, after = { into = [["set", 3], [1.0, 2]] } },
]

[[function]]
signature = "def above(value: Any, by: tuple[float, ...] = (-1e-3, .5)) -> Any"
tests = false
checker = "bugs.is_above"
random = { count = 5, generator = "bugs.make" }
cases = [{ args = [1] }]
"#;

const RIGHT: &str = r"def join(items, sep='  ', *, end='\n'):
    return sep.join(map(repr, items)) + end
def index(text, into=None):
    if into is not None:
        into[text] = len(text)
    return [text, (None, text.encode()), {1: {'set': 1.0}, 'k': {frozenset([1])}}]
def above(value, by=(-1e-3, .5)):
    return value + sum(by)
";

const HELPERS: &str = r"def other_default(items, sep=' ', *, end='\n'):
    return sep.join(map(repr, items)) + end
def is_above(value, by, result):
    return None if abs(result - value - sum(by)) < 1e-9 else f'not by {by}'
def make(data):
    return (data[0] / 2, (1.0,))
";

fn assignment(source: &str) -> Course {
    let course = Course::new(SPEC);
    course.write_all("model", &[("hw.py", RIGHT), ("bugs.py", HELPERS)]);
    course.write("work/hw.py", source);
    course
}

const CALLS: [&str; 3] = [
    "join([1, 2.5])",
    "join([True, None, 'None'], sep='-')",
    "join(items=[{'b': (1,), 'a': {frozenset([2])}}], end='!')",
];

#[test]
fn a_missing_default_or_another_name_costs_only_the_cases_that_need_it() {
    let source = RIGHT
        .replace("sep='  ', *", "gap='  ', *")
        .replace("sep.join(map(repr, items)) + end", "gap.join(map(repr, items)) + (end or '?')")
        .replace("into=None", "into")
        .replace("(-1e-3, .5)", "(1,)");
    let ran = assignment(&source).mark(&["--cases-only"]);
    let cases = ran.gives("pass panic pass wrong panic pass wrong pass").cases();
    assert_eq!([0, 1, 2].map(|at| &cases[at]["call"]), CALLS);
    assert_has(&cases[1], &["Its parameters cannot take this call"]);
    assert_eq!(cases[3]["call"], "join([], '', end='')");
    assert_eq!(cases[6]["message"], "not by (-0.001, 0.5)");
}

#[test]
fn what_students_get_has_the_same_calls_and_the_same_answers() {
    let course = assignment(RIGHT);
    course.publish("out").exits(0);
    assert_has(course.read("out/README.md"), &CALLS);
    assert_has(course.read("out/README.md"), &[r#"sep: str = "  ", *, end"#]);
    assert_lacks(course.read("out/README.md"), &["leaves into as None"]);
    let stub = r#"def join(items, sep: str = "  ", *, end: str = "\n") -> str:"#;
    assert_has(
        course.read("out/hw.py"),
        &[stub, r#""""Joins.""""#, "def index(text: str, into=None):"],
    );
    let flags = ["mark", "out/marksheet.toml", "work", "--cases-only", "--format=json"];
    let cases = course.run(&flags).gives("pass pass pass pass pass").cases();
    assert_eq!([0, 1, 2].map(|at| &cases[at]["call"]), CALLS);
}

/// The student's own default is wrong, and so is the bug's.
#[test]
fn a_test_that_leaves_an_argument_out_gets_the_default_of_whatever_answers_it() {
    let course = assignment(&RIGHT.replace("sep='  '", "sep='?'"));
    let [first, second, third] = CALLS;
    let tests = format!(
        "from hw import join
def test_join():
    assert {first} == '1  2.5\\n'
    {second}
    {third}
    assert join([], end='.', sep='') == '.'"
    );
    let ran = course.write("work/hw_test.py", tests).mark(&[]);
    assert_eq!(ran.findings(), "", "{ran}");
    assert!(ran.array("sections").iter().all(|section| section["score"] == 2.0), "{ran}");
}

#[test]
fn a_dictionary_keeps_its_order_wherever_code_can_see_it() {
    let course = Course::new(
        "reference = 'model'
python = { file = 'hw.py', tests = 'hw_test.py' }
tests = { points = 1, bug_points = 1 }
[[function]]
signature = 'def rows() -> list[dict[str, int]]'
unordered = true
cases = [{ args = [], expect = [{ b = 1, a = 1 }, { a = 2, b = 2 }] }]
[[function]]
signature = 'def falling() -> dict[int, int]'
checker = 'bugs.is_falling'
cases = [{ args = [] }]
[[function]]
signature = 'def first(counts: dict[str, int]) -> str'
bugs = ['bugs.least']
random = { count = 1, generator = 'bugs.make' }",
    );
    let right = "def rows():
    return [{'b': 2, 'a': 2}, {'a': 1, 'b': 1}]
def falling():
    return {2: 0, 1: 0}
def first(counts):
    return next(iter(counts))";
    let helpers = "def is_falling(result):
    return None if list(result) == [2, 1] else 'it rises'
def least(counts):
    return min(counts)
def make(data):
    return ({'z': 1, 'a': 2},)";
    let tests = "import hw\ndef test_first():\n    assert hw.first({'z': 1, 'a': 2}) == 'z'";
    course.write_all("model", &[("hw.py", right), ("bugs.py", helpers)]);
    let work = right.replace("next(iter(counts))", "min(counts)");
    course.write("work/hw.py", work).write("work/hw_test.py", tests);
    let ran = course.mark(&[]).gives("pass pass wrong");
    assert_eq!(ran.findings(), "", "{ran}");
}

#[test]
fn bytes_that_are_not_text_are_published_as_they_are() {
    let course = Course::new(
        "reference = 'model'
python = { file = 'hw.py' }
[[function]]
signature = 'def twice(data: bytes) -> tuple[bytes, Any]'
cases = [{ args = [[0xff, 0]] }]",
    );
    let right = "def twice(data):\n    return data, data";
    course.write("model/hw.py", right).write("work/hw.py", right).publish("out").exits(0);
    assert_has(course.read("out/marksheet.toml"), &["[[255, 0], { bytes = [255, 0] }]"]);
    course.run(&["mark", "out/marksheet.toml", "work", "--format=json"]).gives("pass");
}
