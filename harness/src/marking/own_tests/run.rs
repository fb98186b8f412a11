//! The Run button: every test against the student's own functions, and words for each failure.

use anyhow::Result;

use super::suite::{Suite, TestResult};
use crate::marking::cases::{self, Loader};
use crate::marking::report::{Details, TestReport, TestRun, Verdict};
use crate::marking::worker::CallResult;
use crate::rust::build::{CompileError, Purpose, assemble};
use crate::rust::submission::Crate;
use crate::spec::Spec;
use crate::value::Value;
use crate::value::wire::test;

const OWN_FOLDER: &str = "A test can use only the files in the crate's folder. Name them by a \
                          relative path, such as \"song.txt\".";
const FLOATS: &str = "Floats are seldom exactly equal. Use `assert_equals`, or check that they \
                      differ by very little.";

pub fn run(loader: &Loader, krate: &Crate) -> Result<TestRun> {
    let assembly = assemble(krate, loader.spec, Purpose::Running);
    let mut suite = Suite::new(loader, krate, &assembly)?;
    // What rustc drew shows the assembled crate, so only its words and its place are kept.
    let errors = Vec::from_iter(suite.built.build.metadata.errors.iter().map(|error| {
        let file = error.file.as_ref().and_then(|file| Some(assembly.origin(file)?.0));
        error.shown_on(krate.outline.submission, file, advice(error, loader.spec, krate))
    }));

    let mut run = TestRun::new(&loader.spec.title);
    for test in suite.tests.clone() {
        if test.is_ignored {
            run.ignored += 1;
            continue;
        }
        let ran = suite.run(&test, None)?;
        let (verdict, details) = judge(&suite, &errors, &ran);
        run.tests.push(TestReport {
            name: test.name,
            file: test.file,
            line: test.line,
            verdict,
            details,
        });
    }
    run.passed = errors.is_empty() && run.tests.iter().all(|test| test.verdict == Verdict::Pass);
    run.compile_errors = errors;
    Ok(run)
}

/// rustc's own advice on imports is for the assembled crate, and would mislead.
fn advice(error: &CompileError, spec: &Spec, krate: &Crate) -> Option<String> {
    let unknown = error.message.strip_prefix("cannot find function `");
    let Some((name, _)) = unknown.and_then(|rest| rest.split_once('`')) else {
        let helps = error.rendered.lines().filter_map(|line| Some(line.split_once("= help: ")?.1));
        return helps.map(str::to_owned).next();
    };
    let function = spec.functions.iter().find(|function| function.signature.name == name)?;
    let is_inside = error.file.as_ref().is_some_and(|file| krate.has_file(file));
    let library = if is_inside { "crate".to_owned() } else { krate.manifest.library_name()? };
    Some(format!("import it first: `use {library}::{};`", function.name()))
}

fn judge(suite: &Suite, errors: &[CompileError], ran: &TestResult) -> (Verdict, Details) {
    let mut details = Details::default();
    let verdict = match &ran.outcome.ending {
        _ if ran.status == Some(test::PASSED) => return (Verdict::Pass, details),
        CallResult::Returned { value, .. }
            if let Some([message, file, line]) = value.parts().get(1).map(Value::parts) =>
        {
            let file =
                file.as_string().and_then(|file| Some(suite.assembly.origin(&file)?.0.to_owned()));
            (details.file, details.line) = file.zip(line.as_index()).unzip();
            details.message = message.as_string().map(|message| match hint(&message) {
                Some(hint) => format!("{message}\n{hint}"),
                None => message,
            });
            Verdict::Panic
        }
        _ => {
            let (verdict, why) = cases::explain_ending(errors, &ran.outcome, suite.limits());
            details.message = Some(why);
            verdict
        }
    };
    details.add_printed(&ran.outcome.stdout, &ran.outcome.stderr);
    (verdict, details)
}

/// For a panic that is more likely the test's fault than the function's.
fn hint(message: &str) -> Option<&'static str> {
    if ["PermissionDenied", "No such file"].iter().any(|sign| message.contains(sign)) {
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
