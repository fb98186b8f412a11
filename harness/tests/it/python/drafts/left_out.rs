//! What a draft cannot check fairly is left out or named. Each test has many such things in one
//! solution, since `init` is slow.

use super::failed;
use crate::init::from_a_crate::draft;
use crate::python::work::notebook;
use crate::support::*;

/// The name of each variable that the spec marks.
fn variables(spec: &str) -> Vec<&str> {
    let tables = spec.split("\n[[variable]]\nsignature = \"").skip(1);
    tables.map(|table| table.split(':').next().unwrap()).collect()
}

const VARIABLES: &str = r#"
import random
from random import shuffle
random.seed(1)
data = [10, 3, 8]

rolls, draws, seen = [], [], {"h": []}
def _roll(): rolls.append(random.randint(1, 6))
def _record(draw): draws.append(draw)
def _mix(cards): shuffle(cards)
def _mixed(cards): return _mix(cards) or cards
_roll()
_record(random.random())
seen["h"].append(random.random())
deck = list(range(10))
_ignored = _mixed(deck)
rolled = sum(rolls)
drawn = sum(draws)
heads = sum(seen["h"])
top = deck[0]

tiny = 6.67e-11 * len(data)
if data:
    size = len(data)
lo, hi = divmod(7, 2)
area = 2 * len(data)
result = 6 * 7
def _search():
    global best
    best = 7
_search()
def twice(n): return 2 * n
"#;

const BLANKS: &str = "
data = [10, 3, 8]
rolled = drawn = heads = top = tiny = size = result = best = ...
lo, hi = None, None
area = 0  # TODO
def twice(n): ...
";

#[test]
fn each_blank_variable_is_drafted_or_named() {
    let test = "import hw\ndef test_twice():\n    result = hw.twice(2)\n    assert result == 4\n";
    let course = Course::empty();
    course.write("work/hw.py", VARIABLES).write("work/test_hw.py", test);
    course.write("stubs/hw.py", BLANKS);
    course.write("work/sets.py", "distinct = list({10, 3, 8})\n");
    course.write("stubs/sets.py", "distinct = ...\n");
    let said = course.run(&["init", "lab", "--from=work", "--starter=stubs"]).exits(0);
    assert_has(
        said,
        &[
            "`rolled`, since the solution draws random numbers",
            "`drawn`, since the solution draws random numbers",
            "`heads`, since the solution draws random numbers",
            "`top`, since the solution draws random numbers",
            "`distinct`, since the solution makes a set",
            "`tiny`, since the solution gives numbers so small that 0 would pass",
            "`area`, since the starter gives it a value",
            "`best`, since the solution assigns it no value outside its functions",
        ],
    );
    let spec = course.read("lab/marksheet.toml");
    assert_eq!(variables(&spec), ["size", "lo", "hi", "result"]);
}

const TILE: &str = r#"
from dataclasses import dataclass

@dataclass
class _Square:
    width: int
    def area(self) -> int:
        print("multiplying")
        if self.width < 0:
            raise ValueError("no such square")
        return self.width ** 2

class Tile(_Square):
    price = 3
    def is_huge(self) -> bool: return self.width > 100
    def show(self) -> None: print(self.width)
"#;

/// These get no steps. They have a file of their own, since a set makes each step run many times.
const OTHER_CLASSES: &str = r#"
class Empty(Exception):
    pass

class Bag:
    def __init__(self) -> None: self._items = set()
    def add(self, item) -> None: self._items.add(item)
    def items(self) -> list[int]: return list(self._items)
    def size(self) -> int: return len(self._items)
"#;

const STACK: &str = r#"
class Stack:
    """
    >>> Stack().depth()
    0
    """
    def push(self, item): pass
    def depth(self): return 0
"#;

#[test]
fn what_the_steps_of_a_class_do_not_check_is_named() {
    let course = Course::empty();
    course
        .write_all("work", &[("tile.py", TILE), ("others.py", OTHER_CLASSES), ("stack.py", STACK)]);
    assert_has(
        course.run(&["init", "lab", "--from=work"]).exits(0),
        &[
            "the class `Empty`, since no test uses it",
            "the attribute `price` of `Tile`",
            "a real check of the method `is_huge` of `Tile`",
            "the method `show` of `Tile`, since no made-up step checks what is printed",
            "anything that `area` of `Tile` prints",
            "any exception that `area` of `Tile` raises",
            "the method `items` of `Bag`, since the solution makes a set",
            "the methods of `Bag`, since each that changes its value is left out",
            "the method `push` of `Stack`, since a suite uses the class",
        ],
    );
    let spec = course.read("lab/marksheet.toml");
    assert_has(spec, &["def __init__(self, width: int)", "{ call = \"area\", expect = "]);
}

const FUNCTIONS: &str = r#"
from pprint import pprint

def joined(xs: list[int]) -> str: return ",".join(map(str, set(xs)))
def mode(xs: list[int]) -> int: return max(set(xs), key=xs.count, default=0)
def force(mass: int) -> float: return 6.67e-11 * mass

VOWELS = set("aeiou")
def consonants(word: str) -> set[str]:
    print("looking")
    if len(word) > 1000:
        raise ValueError("too long")
    return {letter for letter in word if letter not in VOWELS}

if __name__ == "__main__":
    pprint(1)
"#;

#[test]
fn what_the_cases_of_a_function_or_a_program_do_not_check_is_named() {
    let course = Course::empty();
    course.write_all(
        "work",
        &[
            ("hw.py", FUNCTIONS),
            ("echo.py", "import sys\nprint(input(), sys.argv[1:])\n"),
            ("1.in", "a\n"),
            ("each.py", "for number in {10, 3, 8}:\n    print(number)\n"),
            ("save.py", "def main():\n    open('out', 'w').write('1')\nmain()\n"),
        ],
    );
    assert_has(
        course.run(&["init", "lab", "--from=work"]).exits(0),
        &[
            "`joined`, since the solution makes a set",
            "`mode`, since the solution makes a set",
            "`force`, since the solution gives numbers so small that 0 would pass",
            "anything that `consonants` prints",
            "any exception that `consonants` raises",
            "the arguments of the program echo.py",
            "the program each.py, since the solution makes a set",
            "the program hw.py",
            "the program save.py",
        ],
    );
}

#[test]
#[ignore = "it installs pandas; `.ci/python` runs it"]
fn a_series_is_compared_in_order_or_its_order_is_named() {
    let code = "import pandas as pd\n\
        _table = pd.DataFrame({'k': ['a', 'b', 'a'], 'v': [1, 5, 2]})\n\
        ranked = _table.groupby('k').v.sum().sort_values(ascending=False)\n\
        large = _table[_table.v > 1].reset_index(drop=True).v\n\
        mask = (_table.v > 1).values\n\
        keys = _table.k\n";
    let course = Course::empty();
    course.write("work/lab.ipynb", notebook(&[code]));
    course.write("work/requirements.txt", "pandas==3.1.2\n");
    let [said, spec, _] = draft(&course, &[]);
    assert_has(said, &["the order of `ranked`"]);
    assert_has(spec, &["large: Series[float]", "mask: ndarray[bool]", "keys: Series[str]"]);
    course.write("right/lab.ipynb", notebook(&[&code.replace(".reset_index(drop=True)", "")]));
    assert_eq!(failed(&course, "right"), [""; 0]);
}
