//! JUnit XML: a suite for each function, and one for all else.

use crate::report::{self, Report, Verdict};
use crate::text::inert;

/// A name and, if it failed, a few words and the details.
type Test = (String, Option<(String, String)>);

pub fn junit(report: &Report) -> String {
    let mut suites = Vec::from_iter(report.functions.iter().map(|function| {
        let tests = function.cases.iter().map(|case| {
            let details = || function.message.clone().unwrap_or_else(|| report::case_text(case));
            (
                case.name.clone(),
                (case.verdict != Verdict::Pass)
                    .then(|| (case.verdict.words().to_owned(), details())),
            )
        });
        (function.name.as_str(), Vec::<Test>::from_iter(tests))
    }));
    let errors = report.compile_errors.iter().map(|error| {
        ("compiles".to_owned(), Some((error.message.clone(), error.rendered.clone())))
    });
    let sections = report.sections.iter().map(|section| {
        let findings = report.findings_in(section);
        let details = String::from_iter(
            findings
                .iter()
                .map(|found| format!("{}:{}: {}\n", found.file, found.line, found.message)),
        );
        (
            section.name.name().to_owned(),
            (section.score < section.max_score).then(|| (section.state(findings.len()), details)),
        )
    });
    suites.extend(
        Some(("the crate", Vec::from_iter(errors.take(1).chain(sections))))
            .filter(|(_, tests)| !tests.is_empty()),
    );
    let counts = |tests: Vec<&Test>| {
        format!(
            "tests=\"{}\" failures=\"{}\"",
            tests.len(),
            tests.iter().filter(|(_, failure)| failure.is_some()).count()
        )
    };
    let all = counts(suites.iter().flat_map(|(_, tests)| tests).collect());
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"{}\" {all}>\n",
        escaped(&report.title)
    );
    for (suite, tests) in &suites {
        let suite = escaped(suite);
        xml += &format!("  <testsuite name=\"{suite}\" {}>\n", counts(tests.iter().collect()));
        for (name, failure) in tests {
            let failure = failure.as_ref().map(|(words, details)| {
                format!("<failure message=\"{}\">{}</failure>", escaped(words), escaped(details))
            });
            xml += &format!(
                "    <testcase classname=\"{suite}\" name=\"{}\">{}</testcase>\n",
                escaped(name),
                failure.unwrap_or_default()
            );
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

/// XML has no way at all to write control characters, or the two non-characters.
fn escaped(text: &str) -> String {
    let text = inert(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
