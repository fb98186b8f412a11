//! What only an interpreter has: a request that it can read, and two ways of starting.
#![cfg(target_os = "linux")]

use super::attempts::Language::Python;
use crate::support::*;

#[test]
fn no_expected_value_and_no_other_case_is_in_the_process() {
    let source = "import os\ndef secret(text):\n    \
        found = open(os.environ['MARKSHEET_REQUEST_FILE'], 'rb').read()\n    \
        return str([bytes(reversed(word)) in found for word in (b'elbisiv', b'neddih', b'rewsna')])\n";
    let cases = "{ args = ['visible'], expect = 'answer' }, \
        { args = ['hidden'], expect = 'answer', visibility = 'hidden' }";
    let spec = Python.spec_of(&[("def secret(text: str) -> str", cases)]);
    let ran = Python.course(&spec, source).mark(&[]);
    assert_eq!(ran.cases()[0]["actual"], "'[True, False, False]'");
}

/// Only a case server has imported `ctypes`.
#[test]
fn cases_are_forked_where_they_can_be_and_are_confined_either_way() {
    let source = "import sys\ndef is_forked(path):\n    try:\n        open(path)\n    \
        except PermissionError:\n        return 'ctypes' in sys.modules\n";
    let course = Python.course("", source);
    let case = format!("{{ args = [{:?}], expect = true }}", course.path("spec.toml"));
    let spec = Python.spec_of(&[("def is_forked(path: str) -> bool", &case)]);
    course.write("spec.toml", spec).mark(&[]).gives("pass");
    let unforked = Ran::of(course.mark_command(&[]).env("MARKSHEET_PLAIN_BUILDS", "1"));
    assert_eq!(unforked.gives("wrong").cases()[0]["actual"], "False");
}

/// The standard library and the packages are under the same rule as this file of the cache.
#[test]
fn the_modules_that_a_case_imports_cannot_be_changed() {
    let course = Course::empty();
    Python.write_attempts(&course, &[["", "open(sys.argv[0], 'a')"], ["", "open(sys.argv[0])"]]);
    course.mark(&[]).gives("pass wrong");
}
