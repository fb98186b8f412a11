//! The comment that opens a file, and the fields in the main file's.

use crate::common::text::count;
use crate::marking::report::Finding;
use crate::spec::Style;
use crate::submission::Submission;

const WHAT_FOR: &str = "A header tells a reader what the file is for.";
pub const WHOSE: &str = "The header says whose work this is, and what help they had.";
/// In lower case. A value that is one of these has not been filled in.
const PLACEHOLDERS: [&str; 8] =
    ["todo", "fixme", "tbd", "xxx", "your name", "your name here", "your section", "fill in"];

/// A line of the header without its comment marks, and its number.
pub type Line<'a> = (usize, &'a str);

/// The comment that opens a file, as its language reads it.
pub struct Header<'a> {
    pub file: &'a str,
    pub lines: Vec<Line<'a>>,
    /// Whether it is the kind of comment that documents a file, and has words in it.
    pub is_documentation: bool,
    /// What such a comment is called, and what each of its lines starts with.
    pub kind: &'static str,
    pub line_start: &'static str,
}

pub fn check(
    style: &Style,
    submission: &Submission,
    header: Header,
    is_main_file: bool,
) -> Vec<Finding> {
    let Header { file, lines, is_documentation, kind, line_start } = header;
    let mut findings = Vec::new();
    let mut add = |rule, line, message, why| {
        findings.push(Finding::new(rule, message, why).at(submission, file, line));
    };
    if style.header && !is_documentation {
        add("header", 1, format!("the file does not open with a {kind}"), WHAT_FOR);
    }
    for (number, _) in lines.iter().filter(|(_, line)| is_left_over(style, line)) {
        add("placeholder", *number, "a placeholder is left in the header".to_owned(), WHOSE);
    }
    if !is_main_file {
        return findings;
    }
    for field in &style.header_fields {
        match lines.iter().find_map(|(number, line)| Some((*number, value_of(line, field)?))) {
            None => {
                let message = format!("the header has no line `{line_start}{field}: ...`");
                add("header-field", 1, message, WHOSE);
            }
            Some((number, value)) if is_placeholder(value) && !is_left_over(style, value) => {
                add("placeholder", number, format!("`{field}` is not filled in"), WHOSE);
            }
            Some(_) => {}
        }
    }
    let (number, sources) = sources(&lines).unwrap_or((1, Vec::new()));
    let listed = sources.iter().filter(|source| is_filled_in(style, source)).count();
    if listed < style.sources {
        let message = format!(
            "the header lists {listed} of {}; write `{line_start}Sources:`, then a \
             `{line_start}- ...` line for each",
            count(style.sources, "source")
        );
        add("header-sources", number, message, WHOSE);
    }
    findings
}

pub fn is_filled_in(style: &Style, value: &str) -> bool {
    !is_placeholder(value) && !is_left_over(style, value)
}

fn is_left_over(style: &Style, line: &str) -> bool {
    line.split(|c: char| !c.is_alphanumeric()).any(|word| word == "TODO")
        || style.placeholders.iter().any(|piece| line.contains(piece))
}

fn value_of<'a>(line: &'a str, field: &str) -> Option<&'a str> {
    let (label, value) = line.split_once(':')?;
    (label.trim_matches([' ', '-', '*', '#']).to_lowercase() == field.to_lowercase())
        .then(|| value.trim_matches([' ', '*']))
}

fn is_placeholder(value: &str) -> bool {
    let is_bracketed = [('<', '>'), ('[', ']')]
        .iter()
        .any(|(open, close)| value.starts_with(*open) && value.ends_with(*close));
    let words = value.trim_matches(|c: char| !c.is_alphanumeric()).to_lowercase();
    words.is_empty()
        || (is_bracketed && !value.contains("://"))
        || PLACEHOLDERS.contains(&words.as_str())
}

/// The items under a line that starts with `Source`, or on it, between commas.
fn sources<'a>(lines: &[Line<'a>]) -> Option<(usize, Vec<&'a str>)> {
    let start = lines.iter().position(|(_, line)| {
        line.trim_start_matches([' ', '-', '*', '#']).to_lowercase().starts_with("source")
    })?;
    let (number, heading) = lines[start];
    let on_it = heading.split_once(':').into_iter().flat_map(|(_, rest)| rest.split([',', ';']));
    let item = |line: &'a str| {
        line.strip_prefix(['-', '*', '+'])
            .or(line.trim_start_matches(|c: char| c.is_ascii_digit()).strip_prefix(['.', ')']))
    };
    let under = lines[start + 1..].iter().filter_map(|(_, line)| item(line));
    Some((number, on_it.chain(under).map(str::trim).collect()))
}
