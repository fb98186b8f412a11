//! Turns each example in a `///` or `//!` comment into a file with one test, on the same lines.

use std::collections::BTreeSet;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};

use crate::common::text::rust;
use crate::rust::submission::Outline;

const MAX_DOCTESTS: usize = 500;
/// A fence with any other word on it is not Rust, or is not meant to be run.
const RUNNABLE: [&str; 3] = ["", "rust", "should_panic"];

/// Each doctest's source, with the file that it is from.
pub fn extract<'a>(outline: &Outline<'a>) -> Vec<(&'a str, String)> {
    let files = BTreeSet::from_iter(outline.modules.iter().map(|module| module.file));
    let found = files.into_iter().flat_map(|file| {
        in_file(outline.source(file)).into_iter().map(move |source| (file, source))
    });
    found.take(MAX_DOCTESTS).collect()
}

fn in_file(source: &str) -> Vec<String> {
    let lines = Vec::from_iter(source.lines().map(str::trim_start));
    let mut tests = Vec::new();
    let mut start = 0;
    for run in lines.chunk_by(|a, b| marker(a) == marker(b)) {
        let markdown = if marker(run[0]).is_some() { unindented(run) } else { String::new() };
        for example in examples(&markdown).into_iter().take(MAX_DOCTESTS - tests.len()) {
            let before = (start + example.line).saturating_sub(1);
            tests.push(wrap(&example, before, &documented(&lines[start..])));
        }
        start += run.len();
    }
    tests
}

fn marker(line: &str) -> Option<&'static str> {
    ["///", "//!"].into_iter().find(|marker| line.starts_with(marker) && !line.starts_with("////"))
}

/// The text of one comment's lines, without the indentation that they all share.
fn unindented(lines: &[&str]) -> String {
    let texts = lines.iter().map(|line| &line["///".len()..]);
    let indent = |text: &str| text.len() - text.trim_start_matches([' ', '\t']).len();
    let shared = texts.clone().filter(|text| !text.trim().is_empty()).map(indent).min();
    texts.map(|text| format!("{}\n", &text[shared.unwrap_or(0).min(indent(text))..])).collect()
}

#[derive(Default)]
struct Example {
    /// Where its code starts in the comment, from 0.
    line: usize,
    code: String,
    should_panic: bool,
}

/// The code blocks that are to be run.
fn examples(markdown: &str) -> Vec<Example> {
    let newlines = Vec::from_iter(markdown.match_indices('\n').map(|(at, _)| at));
    let mut events = Parser::new(markdown).into_offset_iter();
    let mut examples = Vec::new();
    while let Some((event, bytes)) = events.next() {
        let Event::Start(Tag::CodeBlock(kind)) = event else { continue };
        let text = String::from_iter(events.by_ref().map_while(|(event, _)| match event {
            Event::Text(text) => Some(text.into_string()),
            _ => None,
        }));
        let code = String::from_iter(text.lines().map(|line| format!("{}\n", unhidden(line))));
        let line = newlines.partition_point(|&at| at < bytes.start);
        examples.extend(match kind {
            CodeBlockKind::Fenced(words) => {
                let words = Vec::from_iter(words.split([',', ' ']));
                let runs = |word: &&str| RUNNABLE.contains(word) || word.starts_with("edition");
                let should_panic = words.contains(&"should_panic");
                words.iter().all(runs).then_some(Example { line: line + 1, code, should_panic })
            }
            CodeBlockKind::Indented => {
                asserts(&code).then_some(Example { line, code, ..Example::default() })
            }
        });
    }
    examples
}

/// Indented text is a test only if it does, so that prose is never held against its author.
fn asserts(code: &str) -> bool {
    let words = Vec::from_iter(rust::tokens(code).map(|token| token.text));
    words.windows(2).any(|pair| {
        pair == ["assert_equals", "("] || (pair[0].starts_with("assert") && pair[1] == "!")
    })
}

/// A line that starts with `# ` is hidden from readers, and still runs.
fn unhidden(line: &str) -> &str {
    match line.trim_start() {
        "#" => "",
        trimmed => trimmed.strip_prefix("# ").unwrap_or(line),
    }
}

/// The name of the item that follows the comment that `lines` start in.
fn documented(lines: &[&str]) -> String {
    let header = lines
        .iter()
        .find(|line| !line.starts_with(['/', '#']) && !line.is_empty())
        .filter(|_| lines[0].starts_with("///"));
    let mut names =
        header.into_iter().flat_map(|line| rust::tokens(line)).filter_map(|token| token.name());
    let name = names.find(|name| rust::parse::<syn::Ident>(name).is_ok());
    name.unwrap_or("the_module").to_owned()
}

fn wrap(example: &Example, lines_before: usize, item: &str) -> String {
    let Example { code, should_panic, .. } = example;
    let words = Vec::from_iter(rust::tokens(code).map(|token| token.text));
    let attribute = if *should_panic { "#[should_panic]" } else { "" };
    let test = format!(
        "{}#[test] {attribute} fn doc_{item}() -> impl ::std::process::Termination",
        "\n".repeat(lines_before)
    );
    if words.windows(2).any(|pair| pair == ["fn", "main"]) {
        format!("{test} {{ main() }}\n{code}")
    } else {
        format!("{test} {{\n{code}}}")
    }
}
