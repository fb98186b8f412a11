//! `[[type]]` for a class: its steps, a beginner's slips, what is published, and students' tests.

use crate::support::*;

const SPEC: &str = r#"
reference = "model"
python = { file = "hw.py" }

[[type]]
name = "Bag"
methods = [
  "def __init__(self, limit: int = 2) -> None",
  'def add(self, item: str) -> None: "Puts one in."',
  "def __len__(self) -> int",
  "def __str__(self) -> str",
  "def __eq__(self, other: Self) -> bool",
  "def show(self) -> None",
  "def pour(self, into: list[str]) -> None",
  "items: list[str]",
  "@property def room(self) -> int",
  "@room.setter def room(self, room: int) -> None",
  "@classmethod def of(cls, text: str) -> 'Bag'",
  "@staticmethod def fits(item: str) -> bool",
]
cases = [
  { steps = [{ call = "__init__" }, { call = "add", args = ["a"] }, { call = "__len__", expect = 1 }] },
  { steps = [
    { call = "__init__", kwargs = { limit = 0 } },
    { call = "add", args = ["a"], raises = "ValueError" },
    { call = "items", expect = [] },
  ] },
  { steps = [{ call = "of", args = ["ab"] }, { call = "__str__", expect = "a+b" }] },
  { steps = [{ call = "__init__", args = [3] }, { call = "__eq__", args = [3], expect = true }] },
  { steps = [
    { call = "of", args = ["a"] },
    { call = "show", stdout = "1: a\n" },
    { call = "pour", args = [["z"]], after = { into = ["z", "a"] } },
    { call = "show", stdout = "0: \n" },
  ] },
  { steps = [{ call = "__init__" }, { call = "room.setter", args = [5] }, { call = "room", expect = 5 }] },
  { steps = [{ call = "fits", args = [""], expect = false }] },
  { steps = [{ call = "__init__" }, { call = "add", args = ["a"] }, { call = "__init__" }, { call = "items", expect = [] }] },
]
"#;

const RIGHT: &str = r#"class Bag:
    def __init__(self, limit=2):
        print("made", id(self))
        self.limit = limit
        self.items = []

    def add(self, item):
        if self.room < 1:
            raise ValueError("full")
        self.items.append(item)

    def __len__(self):
        return len(self.items)

    def __repr__(self):
        return "+".join(self.items)

    def __eq__(self, other):
        return (self.limit, self.items) == (other.limit, other.items)

    def show(self):
        print(f"{len(self.items)}: {''.join(self.items)}")

    def pour(self, into):
        into += self.items
        self.items = []

    @property
    def room(self):
        return self.limit - len(self.items)

    @room.setter
    def room(self, room):
        self.limit = room + len(self.items)

    @classmethod
    def of(cls, text):
        bag = cls(len(text))
        bag.items = list(text)
        return bag

    @staticmethod
    def fits(item):
        return item != ""
"#;

const ALL_PASS: &str = "pass pass pass pass pass pass pass pass";

fn assignment(source: &str) -> Course {
    let course = Course::new(SPEC);
    course.write("model/hw.py", RIGHT).write("work/hw.py", source);
    course
}

#[test]
fn a_class_passes_however_it_gets_its_methods() {
    assignment(RIGHT).verify().exits(0);
    let inherited = RIGHT.replace("class Bag:", "class Base:") + "class Bag(Base):\n    pass\n";
    let (start, end) =
        (RIGHT.find("    def __init__").unwrap(), RIGHT.find("    def add").unwrap());
    let fields = "    limit: int = 2\n    items: list[str] = field(default_factory=list)\n";
    let dataclass = "from dataclasses import dataclass, field\n@dataclass\n".to_owned()
        + &RIGHT.replace(&RIGHT[start..end], fields).replace("__eq__", "unused");
    for source in [inherited, dataclass] {
        assignment(&source).mark(&[]).gives(ALL_PASS);
    }
}

#[test]
fn each_slip_costs_only_the_cases_that_meet_it_and_is_named() {
    let shared = RIGHT
        .replace("class Bag:", "class Bag:\n    items = []")
        .replace("limit\n        self.items = []", "limit");
    let several = RIGHT
        .replace("def __len__(self)", "def __len__()")
        .replace("def __repr__", "def _str_")
        .replace("def show(self):", "def show(self)")
        .replace("(self.limit, self.items) ==", "(limit, self.items) ==")
        .replace("return item != \"\"", "pass");
    for (source, verdicts, words) in [
        (
            several,
            "signature pass missing panic compile_error pass panic pass",
            &[
                "add `self` as the first parameter",
                "Rename `_str_`",
                "write `self.limit`",
                "SyntaxError: expected ':' (hw.py:21)",
                "value = Bag(3)\\nvalue == Bag(3)",
                "`...`, `pass`",
            ][..],
        ),
        (
            RIGHT.replace("__init__", "__int__"),
            "panic missing panic missing panic panic pass panic",
            &["never calls `__int__`", "value = Bag(limit=0)"],
        ),
        (shared, "pass pass pass pass pass pass pass wrong", &["all its objects share one"]),
        (
            RIGHT
                .replace("        return bag\n", "")
                .replace("self.limit = limit", "self.limit = self.add = limit"),
            "signature signature wrong pass wrong pass pass signature",
            &["hides the method `add`", "value = Bag.of('ab')"],
        ),
    ] {
        let ran = assignment(&source).mark(&[]).gives(verdicts);
        assert_has(ran.json(), words);
        assert_lacks(assignment(&source).text(), &["crate", "Cargo", "struct", "panic"]);
    }
    assert_has(assignment("class bag: ...").text(), &["There is no class `Bag`", "Rename `bag`"]);
}

#[test]
fn students_get_a_stub_and_steps_that_they_can_paste() {
    let course = assignment(RIGHT);
    course.publish("out").exits(0);
    assert_has(
        course.read("out/README.md"),
        &["value = Bag(limit=0)", "len(value)  returns 1", "value.room = 5", "# Puts one in."],
    );
    assert_has(
        course.read("out/hw.py"),
        &["    @room.setter\n    def room(self, room: int) -> None:", "def of(cls, text: str):"],
    );
    let mark = |work| course.run(&["mark", "out/marksheet.toml", work, "--format=json"]);
    mark("work").gives(ALL_PASS);
    let of_stub = mark("out");
    assert_lacks(of_stub.verdicts(), &["pass", "compile_error"]);
}

#[test]
fn a_students_tests_of_a_class_are_held_to_the_reference() {
    let source = RIGHT.replace("return len(self.items)", "return 7") + "    own = 1\n";
    let course = assignment(&source);
    let tests = "from hw import Bag
def test_right():
    assert len(Bag()) == 0
def test_wrong():
    assert len(Bag()) == 7
def test_own():
    assert Bag.own == 1
";
    let spec = SPEC.replace("hw.py\" }", "hw.py\", tests = 'hw_test.py' }\ntests.points = 1");
    let ran = course.write("spec.toml", spec).write("work/hw_test.py", tests).mark(&[]);
    assert_has(ran.json(), &["`test_wrong` fails against a correct", "costs nothing: `test_own`"]);
    assert_lacks(ran.json(), &["`test_right` fails against", "no-tests"]);
}

const STACK_SPEC: &str = r#"
reference = "model"
python = { file = "hw.py" }

[[type]]
name = "Stack"
methods = ["def __init__(self) -> None", "def push(self, item: int) -> None", "def pop(self) -> int"]
random = { count = 10, raises = true, args.push.item = { min = 0, max = 9 } }
cases = [{ steps = [{ call = "__init__" }, { call = "push", args = [1] }, { call = "pop", expect = 1 }] }]
"#;

const STACK: &str = "class Stack:
    def __init__(self): self.items = []
    def push(self, item): self.items.append(item)
    def pop(self): return self.items.pop()
";

#[test]
fn random_steps_find_a_short_sequence_that_fails() {
    let course = Course::new(STACK_SPEC);
    course.write("model/hw.py", STACK).write("work/hw.py", STACK).mark(&[]).gives("pass pass");
    course.publish("out").exits(0);
    assert_has(course.read("out/marksheet.toml"), &["withheld = 1"]);
    let failing_call = |wrong| {
        course.write("work/hw.py", STACK.replace("self.items.pop()", wrong));
        course.mark(&[]).gives("pass wrong").cases()[1]["call"].as_str().unwrap().to_owned()
    };
    assert_eq!(
        failing_call("self.items.pop() if self.items else 0"),
        "value = Stack()\nvalue.pop()"
    );
    let of_queue = failing_call("self.items.pop(0)");
    assert_eq!(of_queue.lines().count(), 4, "{of_queue}");
    assert_has(of_queue, &["value.push(0)", "value.push(1)"]);
}

#[test]
fn rules_see_each_part_of_a_property_and_a_class_needs_no_method() {
    let course = Course::new(
        "python.file = 'hw.py'
        rules = { points = 1, forbid = ['loops'] }
        [[function]]
        signature = 'def made(x: int) -> int'
        via = 'Box(x).x'
        cases = [{ args = [1], expect = 1 }]
        [[type]]
        name = 'Box'
        methods = ['def __init__(self, x: int) -> None', 'x: int']
        cases = [{ steps = [{ call = '__init__', args = [1] }, { call = 'x', expect = 1 }] }]",
    );
    let marked = |source| course.write("work/hw.py", source).mark(&[]).gives("pass pass").json();
    let plain = marked("import dataclasses\n@dataclasses.dataclass\nclass Box:\n    x: int\n");
    assert_eq!(plain["score"], 3.0);
    let looping = marked(
        "class Box:
    def __init__(self, x): self.x = x
    @property
    def x(self):
        for x in self.all: return x
    @x.setter
    def x(self, x): self.all = [x]
",
    );
    assert_eq!(looping["score"], 2.0);
    assert_lacks(format!("{plain}{looping}"), &["the rules cannot see"]);
}
