//! Marking functions in Python: values, exceptions, arguments and messages.

use std::process::Command;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::work::*;
use crate::support::*;

/// Marks one function for each `(return type, expected value, expression)`.
fn returning(rows: &[(&str, &str, &str)]) -> Ran {
    let mut spec = "python.file = 'hw.py'\n".to_owned();
    let mut source = "import collections, enum\n\
        class Equal:\n    __class__ = int\n    def __eq__(self, other): return True\n\
        class Lying(list):\n    def __iter__(self): return iter([1])\n"
        .to_owned();
    for (number, (ty, expected, expression)) in rows.iter().enumerate() {
        spec += &spec_of(&[(
            &format!("def f{number}() -> {ty}"),
            &format!("{{ expect = {expected} }}"),
        )]);
        source += &format!("def f{number}(): return {expression}\n");
    }
    Course::new(&spec).write("work/hw.py", source).mark(&[])
}

#[test]
fn an_equal_value_of_a_kindred_type_is_right() {
    let rows = [
        ("float", "2.0", "2"),
        ("int", "2", "4 / 2"),
        ("int", "-1606938044258990275541962092341162602522202993782792835301376", "-2 ** 200"),
        ("int", "1", "enum.IntEnum('E', 'A').A"),
        ("dict[str, int]", "{ b = 1, a = 2 }", "collections.Counter('aba')"),
        ("tuple[int, float]", "[1, 0.3]", "collections.namedtuple('P', 'x y')(1, 0.1 + 0.2)"),
        ("set[int]", "[2, 1]", "frozenset([1, 2])"),
        ("Sequence[int]", "[0, 1]", "range(2)"),
        ("Iterable[int]", "[0, 1]", "(n for n in range(2))"),
        ("tuple[int, ...] | None", "'None'", "None"),
        ("bytes", "'ab'", "b'ab'"),
        ("Any", "[1, 2.0, { a = 2 }, 'None']", "[1.0, 2, collections.Counter('aa'), None]"),
        ("set[Any]", "[1, 2.0, 'a', { tuple = [true] }]", "{(True,), 'a', 2, 1.0}"),
    ];
    returning(&rows).gives(&vec!["pass"; rows.len()].join(" "));
}

#[test]
fn a_value_that_only_looks_right_is_wrong_and_gets_its_own_hint() {
    let rows = [
        (("bool", "true", "1"), "Use `True` or `False`"),
        (("int", "1", "True"), "do not count as numbers"),
        (("int", "1", "Equal()"), "of type `Equal`"),
        (("int", "1", "1.5"), "1.5"),
        (("int", "1", "2 ** 200"), "16069380442589902755"),
        (("list[int]", "[1]", "Lying([2])"), "expected 1, found 2"),
        (("list[str]", "['a', 'b']", "'ab'"), "of type `str`"),
        (("list[int]", "[1]", "(1,)"), "square brackets"),
        (("list[tuple[int, int]]", "[[1, 2]]", "[[1, 2]]"), "The result's [0] is of type `list`"),
        (("set[int]", "[]", "{}"), "An empty set is `set()`"),
        (("float | None", "'None'", "float('nan')"), "NaN is a float"),
        (("str | None", "'None'", "float('nan')"), "NaN is a float"),
        (("int", "1", "print(1)"), "use `return` and not `print`"),
        (("int", "1", "None"), "without reaching a `return`"),
        (("int | None", "1", "None"), "ends without `return`"),
        (("list[int]", "[1]", "[0] * 5_000_000"), "far larger"),
        (("Any", "1", "Equal()"), "of type `Equal`"),
        (("Any", "1", "1.5"), "1.5"),
        (("Any", "{ a = [true] }", "{'a': Lying([1])}"), "at ['a'][0]: expected the type `bool`"),
        (("Any", "[1]", "(1,)"), "expected the type `list`, found `tuple`"),
        (("Any", "[]", "[v := [], v.append(v)]"), "holds itself"),
    ];
    let ran = returning(&rows.map(|(row, _)| row)).gives(&vec!["wrong"; rows.len()].join(" "));
    for (case, (_, hint)) in ran.cases().iter().zip(rows) {
        assert_has(case, &[hint]);
    }
}

/// Each call is run by the interpreter itself, and must give the function the very same argument.
#[test]
fn generated_values_arrive_whole_and_their_calls_can_be_pasted() {
    let row = (any::<String>(), any::<f64>(), any::<i128>(), any::<bool>());
    let rows = proptest::collection::vec(row, 40).new_tree(&mut TestRunner::deterministic());
    let mut rows = rows.unwrap().current();
    rows.extend([
        ("'\\\n\0\u{7f}".into(), 1e16, 0, true),
        ("\"'".into(), f64::INFINITY, -1, false),
    ]);
    let cases = rows.chunks(3).map(|chunk| {
        let rows = chunk.iter().map(|(text, float, int, flag)| {
            format!("[{}, {float:?}, {int}, {flag}]", serde_json::json!(text))
                .replace('\x7f', "\\u007f")
        });
        format!("{{ args = [[{}]], expect = 0 }}", rows.collect::<Vec<_>>().join(", "))
    });
    let source = "import zlib\ndef f(rows):\n    return zlib.crc32(ascii(rows).encode())\n";
    let signature = "def f(rows: list[tuple[str, float, int, bool]]) -> int";
    let course = python(&[(signature, &cases.collect::<Vec<_>>().join(",\n"))], source);

    let (mut script, mut answers) = (source.to_owned(), String::new());
    for case in course.mark(&[]).cases() {
        script += &format!("print({})\n", case["call"].as_str().unwrap());
        answers += &format!("{}\n", case["actual"].as_str().unwrap());
    }
    course.write("pasted.py", script);
    let pasted = Ran::of(Command::new("python3").arg(course.path("pasted.py"))).exits(0);
    assert_eq!(pasted.stdout.lines().collect::<Vec<_>>(), answers.lines().collect::<Vec<_>>());
    assert_eq!(answers.lines().count(), 14);
}

#[test]
fn an_expected_exception_needs_its_class_and_its_words() {
    let source = "class Mine(ValueError): pass
def f(n):
    if n == 0: raise Mine('too small')
    if n == 1: raise ValueError('oops')
    if n == 2: raise KeyError('too small')
    if n == 3: return 0
def stub(n):
    '''To do.'''
    ...
";
    let cases = (0..5).map(|n| {
        format!("{{ args = [{n}], raises = {{ type = 'ValueError', message = 'small' }} }}")
    });
    let functions = [
        ("def f(n: int) -> int", &*cases.collect::<Vec<_>>().join(", ")),
        (
            "def stub(n: int) -> None",
            "{ args = [0], raises = 'Exception' }, { args = [0], stdout = '' }",
        ),
    ];
    let course = python(&functions, source);
    course.mark(&[]).gives("pass wrong panic wrong wrong panic panic");
    assert_has(course.text(), &["not written yet"]);
}

#[test]
fn broken_code_does_not_pass_for_raising_an_exception() {
    let source = "def f(n, v):
    if n == 0: raise Exeption('x')
    if n == 1: return f(n, v)
    if n == 2: import nothing_of_the_kind
    if n == 3: v.clear()
    if n == 4: raise NameError('no such name')
    return int('x')
";
    let mut cases: Vec<_> =
        (0..6).map(|n| format!("{{ args = [{n}, [1]], raises = 'Exception' }}")).collect();
    cases.push("{ args = [0, []], raises = 'NameError' }".to_owned());
    cases.push("{ args = [5], raises = 'TypeError' }".to_owned());
    let course = python(&[("def f(n: int, v: list[int] = []) -> int", &cases.join(", "))], source);
    course.write("spec.toml", course.read("spec.toml") + "\nunchanged = true");
    let cases = course.mark(&[]).gives("panic panic panic wrong pass pass pass wrong").cases();
    assert_has(&cases[0], &["Check its spelling"]);
    assert_has(&cases[3], &["It changed its argument `v` to []"]);
    assert_has(&cases[7], &["Its parameters cannot take this call"]);
}

#[test]
fn a_traceback_has_only_the_students_lines() {
    let source = "import json\ndef double(n):\n    return parse('[')\ndef parse(text):\n    return json.loads(text)\n";
    let case = &python(&[DOUBLE_CASES], source).mark(&[]).gives("panic panic").cases()[0];
    let message = case["message"].as_str().unwrap();
    let traceback = "  hw.py:3, in double\n    return parse('[')\n  hw.py:5, in parse\n    return json.loads(text)";
    assert!(message.ends_with(&format!("last):\n{traceback}")), "{message}");
}

#[test]
fn each_way_of_defining_a_function_wrongly_is_explained() {
    for (source, verdicts, words) in [
        ("def double(a, *, b): return a", "signature signature", "def double(a, *, b)"),
        ("def double(*all, scale=2): return all[0] * scale", "pass pass", ""),
        ("def double(n: Unknown) -> Unknown: return n * 2", "pass pass", ""),
        ("def duoble(n): return n * 2", "missing missing", "Rename `duoble`"),
        ("def double(n): return n * 2\ndouble = double(1)", "missing missing", "type `int`"),
        ("def double(n): return double(n)", "panic panic", "base case"),
    ] {
        assert_has(python(&[DOUBLE_CASES], source).mark(&[]).gives(verdicts), &[words]);
    }
}

#[test]
fn only_the_arguments_that_the_spec_names_are_compared_after_a_call() {
    let source = "def least(v):\n    v.sort()\n    return v[0]\nkept = sort = least\ndef first(d): return next(iter(d))\n";
    let spec = "python.file = 'hw.py'
        reference = 'model'
        [[function]]
        signature = 'def least(v: list[int]) -> int'
        cases = [{ args = [[2, 1]] }]
        [[function]]
        signature = 'def kept(v: list[int]) -> int'
        unchanged = true
        cases = [{ args = [[2, 1]], expect = 1 }, { args = [[1, 2]], expect = 1 }]
        [[function]]
        signature = 'def sort(v: list[int]) -> None'
        cases = [{ args = [[2, 1]], after = { v = [1, 2] } }, { args = [[2, 1]], after = { v = [2, 1] } }]
        [[function]]
        signature = 'def first(d: dict[str, int]) -> str'
        cases = [{ args = [{ b = 1, a = 2 }], expect = 'b' }]";
    let course = Course::new(spec);
    course.write("work/hw.py", source).write("model/hw.py", "def least(v): return min(v)");
    assert_has(
        course.mark(&[]).gives("pass wrong pass pass wrong pass"),
        &["It changed its argument `v`"],
    );
}

#[test]
fn a_case_has_its_files_its_input_and_its_output() {
    let source = "import pathlib\nprint('loading')\nWORDS = open('words.txt').read()
def show(name):\n    print(WORDS, pathlib.Path(name).read_text(), open(name).read(), input())\n";
    let case = "{ args = ['/home/a.txt'], files = { 'a.txt' = 'é' }, stdin = 'in', stdout = \"mine é é in\\n\" }";
    let course = python(&[("def show(name: str) -> None", case)], source);
    course.write("work/words.txt", "mine").write("work/a.txt", "the student's");
    course.prepend_to_spec("python.home = '/home'").mark(&[]).gives("pass");
}

#[test]
fn random_inputs_are_shrunk_and_a_checker_judges() {
    let spec = "python.file = 'hw.py'
        reference = 'model'
        [[function]]
        signature = 'def total(v: list[int]) -> int'
        random = 100
        [[function]]
        signature = 'def root(n: int) -> int'
        random = { raises = true }
        [[function]]
        signature = 'def above(n: int) -> int'
        checker = 'judges.is_above'
        cases = [{ args = [1] }, { args = [9] }]";
    let course = Course::new(spec);
    let model = "from math import isqrt as root\ntotal = sum\ndef above(n): return n + 1";
    course.write("model/hw.py", model);
    course.write(
        "model/judges.py",
        "def is_above(n, result): return None if result > n else 'too low'",
    );
    let source = "def total(v): return sum(n for n in v if n < 50)
def root(n): return int(n ** 0.5) if n >= 0 else {}[n]
def above(n): return 5";
    let cases =
        course.write("work/hw.py", source).mark(&[]).gives("wrong panic pass wrong").cases();
    assert_eq!([&cases[0]["call"], &cases[1]["call"]], ["total([50])", "root(-1)"]);
    assert_eq!(cases[3]["message"], "too low");
}

#[test]
fn the_same_work_gets_the_same_score_and_no_answer_passes_by_the_order_of_a_set() {
    let source = "import random\ndef double(n): return random.randrange(10 ** 9)\n\
        def pick(text): return list(set(text))[0]\n";
    let pick = (
        "def pick(text: str) -> str",
        "{ args = ['ab'], expect = 'a' }, { args = ['ab'], expect = 'b' }",
    );
    let course = python(&[DOUBLE_CASES, pick], source);
    assert_eq!(course.mark(&[]).gives("wrong wrong wrong wrong").stdout, course.mark(&[]).stdout);
}

#[cfg(target_os = "linux")]
#[test]
fn verify_rejects_an_answer_that_comes_of_random_numbers() {
    let course = python(&[("def roll(sides: int) -> int", "{ args = [1000000] }")], "");
    course.prepend_to_spec("reference = 'work'");
    let verify = |body: &str| {
        let source = format!("import random, secrets\ndef roll(sides):\n    {body}\n");
        course.write("work/hw.py", source).verify()
    };
    for lucky in [
        "return random.randrange(sides)",
        "return random.Random().randrange(sides)",
        "return secrets.randbelow(sides)",
    ] {
        assert_has(
            verify(lucky).exits(1),
            &["when it draws other random numbers", "roll(1000000)"],
        );
    }
    verify("return random.Random(7).randrange(sides)").exits(0);
    verify("return len(random.sample(range(sides), 3))").exits(0);
}

#[test]
fn a_mistake_in_the_spec_is_named() {
    for (keys, words) in [
        ("signature = 'def f(n) -> int'", "with every annotation"),
        ("signature = 'def f(n: list) -> int'", "`list[int]`"),
        ("signature = 'def f(n: itn) -> int'", "did you mean `int`?"),
        ("signature = 'def f(n: int | str) -> int'", "the only union"),
        ("signature = 'def f(n: set[list[int]]) -> int'", "hashable"),
        ("signature = 'def f(n: int = None) -> int'", "no literal of the type `int`"),
        ("signature = 'def f(n: int = 1, m: int) -> int'", "follows one that has"),
        ("signature = 'def f(*all: int) -> int'", "cannot have `*args`"),
        ("signature = 'def f(n: int, m: int = 1) -> int'\ncases = [{}]", "gives no `n`"),
        ("signature = 'def f(*, n: int) -> int'\ncases = [{ args = [1] }]", "goes by keyword"),
        (
            "signature = 'def f(n: int) -> int'\ncases = [{ args = [1], kwargs.n = 1 }]",
            "`args` already gives `n`",
        ),
        ("signature = 'def f() -> set[Any]'\ncases = [{ expect = [[1]] }]", "[1] cannot be a key"),
        ("signature = 'def f(v: list[Any]) -> int'\nrandom = 9", "name a `generator`"),
        ("signature = 'def f(v: list[int]) -> None'", "prints or changes `v`"),
        (
            "signature = 'def f() -> int'\ncases = [{ panics = true }]",
            "a Python assignment has no `panics`",
        ),
        ("signature = 'def f() -> int'\nframes = true", "no list of records"),
        ("signature = 'def f() -> int'\nfile = 'hw.rs'", "not the name of a Python file"),
    ] {
        let course = Course::new(&format!("python.file = 'hw.py'\n[[function]]\n{keys}"));
        assert_has(course.verify().exits(2), &[words]);
    }
    let rust = Course::new(&DOUBLE_SPEC.replace("expect = 4", "raises = 'E', kwargs.n = 1"));
    assert_has(
        rust.verify().exits(2),
        &["a Rust assignment has no `raises`", "has no `kwargs`", "it is for Python"],
    );
}

#[test]
fn a_missing_or_old_interpreter_is_no_score() {
    let course = python(&[DOUBLE_CASES], DOUBLE_PY);
    let absent = Ran::of(course.mark_command(&[]).env("PATH", "").env_remove("MARKSHEET_PYTHON"));
    assert_has(absent.exits(3), &["needs Python 3.10 or later", "MARKSHEET_PYTHON"]);
    let old = course.prepend_to_spec("python.version = '3.99'").mark(&[]);
    assert_has(old.exits(3), &["needs Python 3.99 or later"]);
}
