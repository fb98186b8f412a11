//! `via` and `helpers` in Python.

use crate::support::*;

const SPEC: &str = r#"
reference = "model"
python = { file = "hw.py" }
helpers = '''
from dataclasses import dataclass

@dataclass
class Parcel:
    cents: int

def parcels(prices):
    return list(map(Parcel, prices))

def unpublished_trap(n):
    return [Parcel(n * 7919 + k) for k in range(n)]
'''

[[function]]
signature = "def total(prices: list[int], times: int = 2) -> int"
via = '''
    cost = total(parcels(prices))
    cost * times + calls
'''
random = 10
cases = [{ args = [[1, 2]], expect = 7 }]

[[function]]
signature = "def refuses() -> int"
via = "cheapest([])"
cases = [{ raises = "Exception" }]

[[function]]
signature = "def trapped(n: int) -> int"
via = "cheapest(unpublished_trap(n)).cents + total(unpublished_trap(0))"
cases = [{ args = [1], expect = 7919, visibility = "hidden" }]
"#;

const RIGHT: &str = "calls = 0
def total(items):
    global calls
    calls = 1
    return sum(item.cents for item in items)
def cheapest(items):
    return min(items, key=lambda item: item.cents)
";

fn assignment(spec: &str, source: &str) -> Course {
    let course = Course::new(spec);
    course.write("model/hw.py", RIGHT).write("work/hw.py", source);
    course
}

#[test]
fn a_via_uses_the_students_names_behind_the_helpers_and_pythons_own() {
    let clashing = format!("{RIGHT}list = [1]\nparcels = Parcel = None\ndef map(): ...\n");
    assignment(SPEC, &clashing).mark(&[]).gives("pass pass pass pass");
    let unfit = RIGHT.replace("cheapest(items)", "cheapest()").replace("= 1", "= 2");
    let ran = assignment(SPEC, &unfit).mark(&[]).gives("wrong wrong signature signature");
    let call = "prices = [1, 2]\ntimes = 2\ncost = total(parcels(prices))\ncost * times + calls";
    assert_eq!(ran.cases()[0]["call"], call);
    let misnamed = assignment(SPEC, &RIGHT.replace("cheapest", "cheepest"));
    assert_has(
        misnamed.mark(&[]).gives("pass pass missing missing").json(),
        &["Rename `cheepest`"],
    );
    let stub = assignment(SPEC, "calls = 0\ndef total(items): ...\ndef cheapest(items): ...\n");
    stub.mark(&[]).gives("panic panic panic panic");
}

#[test]
fn a_withheld_via_is_in_no_visible_process_and_in_nothing_that_is_published() {
    let prying = RIGHT.replace(
        "    calls = 1\n",
        "    print(repr(__loader__.bundle['exports']).replace('Parcel', '').count('<via>'))\n",
    );
    let course = assignment(SPEC, &prying);
    assert_eq!(course.mark(&[]).cases()[0]["stdout"], "2\n");
    assert_lacks(course.text(), &["unpublished_trap", "7919"]);
    course.publish("out").exits(0);
    for file in ["marksheet.toml", "README.md"] {
        assert_has(course.read(&format!("out/{file}")), &["class Parcel:", "cheapest([])"]);
        assert_lacks(course.read(&format!("out/{file}")), &["unpublished_trap"]);
    }
    let leak = "def unpublished_trap(n):\n    return [Parcel(n * 7919 + k) for k in range(n)]\n";
    course.write("starter/hw.py", leak).prepend_to_spec("starter = 'starter'\n");
    assert_has(course.publish("other"), &["`unpublished_trap` from `helpers`"]);
    assert!(!course.path("other/hw.py").exists());
}

#[test]
fn a_mistake_in_a_via_is_the_instructors_and_has_its_place() {
    for (right, wrong, words) in [
        ("cost * times +", "cost times +", ["spec.toml:21:10", "SyntaxError"]),
        ("def parcels(prices):", "def parcels(prices)", ["spec.toml:10:", "expected ':'"]),
        ("cheapest([])", "x = cheapest([])", ["spec.toml:28:8", "has no result"]),
        ("cheapest([])", "cheepest([])", ["spec.toml:28:8", "defined neither by"]),
        ("cheapest([])", "math.inf", ["spec.toml:28:8", "import it in `helpers`"]),
        ("cheapest([])", "filter([])", ["spec.toml:28:8", "from hw import filter"]),
    ] {
        let course = assignment(&SPEC.trim_start().replace(right, wrong), RIGHT);
        course.write("model/hw.py", format!("import math\n{RIGHT}def filter(items): return 1\n"));
        assert_has(course.mark(&[]).exits(2), &words);
    }
}
