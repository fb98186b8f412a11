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
    let doc = |at: usize| {
        let line = lines.get(at).filter(|line| !line.starts_with("////"))?;
        line.strip_prefix("///").or(line.strip_prefix("//!")).map(str::trim_start)
    };
    let fence = |at| doc(at).and_then(|line| line.strip_prefix("```").or(line.strip_prefix("~~~")));
    let (mut tests, mut at) = (Vec::new(), 0);
    while at < lines.len() && tests.len() < MAX_DOCTESTS {
        if let Some(words) = fence(at) {
            let extra = words.len() - words.trim_start_matches(['`', '~']).len();
            let end = (at + 1..)
                .find(|&at| {
                    doc(at).is_none() || fence(at).is_some_and(|closing| closing.len() >= extra)
                })
                .unwrap_or(at);
            let words = Vec::from_iter(words.trim_start_matches(['`', '~']).split([',', ' ']));
            if words.iter().all(|word| RUNNABLE.contains(word) || word.starts_with("edition")) {
                let code = String::from_iter(
                    (at + 1..end).map(|at| format!("{}\n", unhidden(&lines[at][3..]))),
                );
                tests.push(wrap(
                    &code,
                    at,
                    &documented(&lines[at..]),
                    words.contains(&"should_panic"),
                ));
            }
            at = end;
        }
        at += 1;
    }
    tests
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
    match words.windows(2).any(|pair| pair == ["fn", "main"]) {
        true => format!("{test} {{ main() }}\n{code}"),
        false => format!("{test} {{\n{code}}}"),
    }
}
