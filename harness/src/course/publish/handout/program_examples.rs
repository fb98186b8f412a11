//! A program's visible case, as a handout shows it: the command, and what must come of it.

use super::shortened;
use crate::common::text::lossy;
use crate::spec::{ExpectedExit, Program, ProgramCase, ProgramExpectation, TextPattern};

pub fn example(
    program: &Program,
    case: &ProgramCase,
    expected: Option<&ProgramExpectation>,
) -> String {
    let mut text = format!("$ {}\n", program.command_line(case));
    for file in &case.files {
        text += &with_block(&format!("where {} holds", file.name), &file.bytes);
    }
    let Some(expected) = expected else { return text };
    if case.expectation.is_none() && program.checker.is_some() {
        text += "may print more than one right answer\n";
    }
    if let Some(pattern) = &expected.stdout {
        text += &describe("prints", pattern);
    }
    if let Some(pattern) = &expected.stderr {
        text += &describe("prints on standard error", pattern);
    }
    for (name, pattern) in &expected.writes {
        text += &describe(&format!("writes to {name}"), pattern);
    }
    match expected.exit {
        ExpectedExit::Code(0) => text,
        ExpectedExit::Code(code) => text + &format!("ends with exit code {code}\n"),
        ExpectedExit::Failure => text + "ends with any exit code but 0\n",
    }
}

fn describe(action: &str, pattern: &TextPattern) -> String {
    match pattern {
        TextPattern::Whole(bytes) => with_block(action, bytes),
        TextPattern::Contains(piece) => format!("{action} text that contains {piece:?}\n"),
        TextPattern::Matches(regex) => {
            format!("{action} text that matches the regular expression {}\n", regex.as_str())
        }
    }
}

/// Some words, and under them a text, indented.
fn with_block(words: &str, bytes: &[u8]) -> String {
    if bytes.is_empty() {
        return format!("{words} nothing\n");
    }
    let text = shortened(&lossy(bytes));
    format!("{words}\n{}", text.lines().map(|line| format!("    {line}\n")).collect::<String>())
}
