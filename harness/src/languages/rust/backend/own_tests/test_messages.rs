//! Words for how one of a student's tests ended.

use super::test_set::RustTest;
use crate::common::text::lossy;
use crate::languages::rust::backend::test_process::TestOutcome;
use crate::languages::rust::build::DoctestPlan;
use crate::languages::rust::crates::Crate;
use crate::languages::rust::source::unwritten_by;
use crate::marking::language::{Cause, TestStatus};
use crate::marking::report::{Details, Verdict};

const OWN_FOLDER: &str = "A test can use only the files in the crate's folder. Name them by a \
                          relative path, such as \"song.txt\".";

pub const TEST_IS_UNWRITTEN: &str = "It is this test that is not written yet. Replace that line \
                                     with a call of your function and a check of its result.";

const FLOATS: &str = "Floats are seldom exactly equal. Use `assert_equals`, or check that they \
                      differ by very little.";

/// What a test printed, without the summary that Rust's test harness adds after a pass.
pub fn printed(result: &TestOutcome) -> String {
    let mut all = String::new();
    for stream in [&result.outcome.stdout, &result.outcome.stderr] {
        let text = lossy(&stream.head);
        let text = text.rsplit_once(".\ntest result: ok.").map_or(&*text, |(before, _)| before);
        all.extend(text.lines().map(|line| format!("{line}\n")));
        if stream.total > stream.head.len() as u64 {
            all += &format!("… and {} more bytes\n", stream.total - stream.head.len() as u64);
        }
    }
    all
}

/// The verdict of a doctest that has nothing to run.
pub fn as_compiled(test: &RustTest) -> (Verdict, Details) {
    if let Some(error) = test.compile_error() {
        let why = format!("It does not compile: {}", error.headline());
        return (Verdict::CompileError, Details::saying(why));
    }
    if test.doctest.as_ref().is_some_and(|doctest| matches!(doctest.plan, DoctestPlan::Compiled)) {
        let why = "It is marked `compile_fail`, and it compiles.";
        return (Verdict::Wrong, Details::saying(why.to_owned()));
    }
    (Verdict::Pass, Details::default())
}

pub fn add_place_of_panic(
    test: &RustTest,
    result: &TestOutcome,
    krate: &Crate,
    details: &mut Details,
) {
    let (TestStatus::Failed, Some(panic)) = (result.status, &result.panic) else { return };
    // A doctest is compiled from a file of ours, which has the lines of the comment.
    let file = match krate.outline.submission.source_named(krate.home(), &panic.file) {
        Some((file, _)) => Some(file),
        None => panic.file.contains("__marksheet_doctest").then_some(test.file.as_str()),
    };
    (details.file, details.line) = file.map(|file| (file.to_owned(), panic.line)).unzip();
    if let Some(hint) = hint(&panic.message) {
        details.add_message(hint);
    }
}

/// Advice for a panic that is more likely the test's fault than the function's.
fn hint(message: &str) -> Option<&'static str> {
    if message.contains("No such file") {
        return Some(OWN_FOLDER);
    }
    let float_after = |label: &str| {
        let side = message.split_once(label)?.1.lines().next()?;
        let mut numbers = side.split(|c: char| !c.is_ascii_digit() && !".-".contains(c));
        numbers.find(|number| number.contains('.'))?.parse::<f64>().ok()
    };
    let gap = (float_after(" left: ")? - float_after(" right: ")?).abs();
    (gap > 0.0 && gap < 0.001).then_some(FLOATS)
}

pub fn cause(test: &RustTest, result: &TestOutcome, krate: &Crate) -> Option<Cause> {
    if let TestStatus::SetAside(number) = result.status {
        let error = &test.executable.as_ref()?.errors.get(number)?.shown;
        let is_in_test = krate.is_test_code(error.file.as_ref()?, error.line?);
        return is_in_test.then_some(Cause::TestDoesNotCompile);
    }
    let panic = result.panic.as_ref().filter(|panic| unwritten_by(&panic.message).is_some())?;
    let source = krate.outline.submission.source_named(krate.home(), &panic.file);
    let is_in_test = source.is_some_and(|(file, _)| krate.is_test_code(file, panic.line));
    Some(if is_in_test { Cause::TestIsUnwritten } else { Cause::HelperIsUnwritten })
}
