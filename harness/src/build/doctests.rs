//! Turns each example in a `///` or `//!` comment into a file with one test, on the same lines.

use std::collections::BTreeSet;

use crate::submission::Outline;
use crate::text::rust;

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
    let docs = Vec::from_iter(lines.iter().map(|line| {
        let text = line.strip_prefix("///").or(line.strip_prefix("//!"));
        text.filter(|_| !line.starts_with("////"))
    }));
    let mut tests = Vec::new();
    let mut at = 0;
    while at < lines.len() && tests.len() < MAX_DOCTESTS {
        let Some(block) = fenced(&docs, at).or_else(|| indented(&docs, at)) else {
            at += 1;
            continue;
        };
        if block.words.iter().all(|word| RUNNABLE.contains(word) || word.starts_with("edition")) {
            let code = docs[at + 1..block.end].iter().flatten();
            let code = String::from_iter(code.map(|line| format!("{}\n", unhidden(line))));
            let should_panic = block.words.contains(&"should_panic");
            tests.push(wrap(&code, at, &documented(&lines[at..]), should_panic));
        }
        at = block.end + usize::from(block.is_fenced);
    }
    tests
}

/// Code that starts on the line after the one that opens it.
struct Block<'a> {
    /// The line after its last.
    end: usize,
    is_fenced: bool,
    words: Vec<&'a str>,
}

/// `docs` has the text of each line that is a doc comment.
fn fenced<'a>(docs: &[Option<&'a str>], at: usize) -> Option<Block<'a>> {
    let fence = |at: usize| {
        let line = docs[at]?.trim_start();
        line.strip_prefix("```").or(line.strip_prefix("~~~"))
    };
    let opening = fence(at)?;
    let words = opening.trim_start_matches(['`', '~']);
    let closes = |at| fence(at).is_some_and(|closing| closing.len() >= opening.len() - words.len());
    let end = (at + 1..docs.len()).find(|&at| docs[at].is_none() || closes(at));
    Some(Block {
        end: end.unwrap_or(docs.len()),
        is_fenced: true,
        words: words.split([',', ' ']).collect(),
    })
}

/// Only one that asserts something, so that indented prose is never held against its author.
fn indented<'a>(docs: &[Option<&'a str>], at: usize) -> Option<Block<'a>> {
    let is_blank = |line: &str| line.trim().is_empty();
    let is_code = |line: &str| line.starts_with("     ") || line.starts_with('\t');
    docs[at].filter(|line| is_blank(line)).and(*docs.get(at + 1)?).filter(|line| is_code(line))?;
    let code =
        docs[at + 1..].iter().map_while(|line| line.filter(|line| is_code(line) || is_blank(line)));
    let asserts = code.clone().any(|line| line.trim_start().starts_with("assert"));
    let words = if asserts { Vec::new() } else { vec!["text"] };
    Some(Block { end: at + 1 + code.count(), is_fenced: false, words })
}

/// A line that starts with `# ` is hidden from readers, and still runs.
fn unhidden(line: &str) -> &str {
    match line.trim_start() {
        "#" => "",
        trimmed => trimmed.strip_prefix("# ").unwrap_or(line.strip_prefix(' ').unwrap_or(line)),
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

fn wrap(code: &str, lines_before: usize, item: &str, should_panic: bool) -> String {
    let words = Vec::from_iter(rust::tokens(code).map(|token| token.text));
    let attribute = if should_panic { "#[should_panic]" } else { "" };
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
