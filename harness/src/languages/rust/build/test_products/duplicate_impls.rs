//! A suite that is compiled inside a crate is often a copy of one of that crate's modules of tests.
//! An `impl` that both have would then exist twice.

use crate::languages::rust::build::patch::Edit;
use crate::languages::rust::crates::{Outline, Parsed};
use crate::languages::rust::source::{Item, Kind, tokens};

/// Turns off each `impl` in the crate's own test code that one of the `suite_files` has too.
pub fn edits_to_disable<'a>(
    outline: &Outline<'a>,
    parsed: &Parsed,
    suite_files: &[String],
) -> Vec<Edit<'a>> {
    let (mut headers, mut local_names) = (Vec::new(), Vec::new());
    for file in suite_files {
        for item in parsed.items(file).iter().flat_map(Item::with_descendants) {
            match item.kind {
                Kind::Impl => headers.push(words_of_header(item, parsed.source(file))),
                Kind::Type | Kind::Trait => local_names.push(item.name.as_str()),
                _ => {}
            }
        }
    }
    // With a type or a trait of the suite's own, the same words are another `impl`.
    headers.retain(|words| !words.iter().any(|word| local_names.contains(word)));

    let mut edits = Vec::new();
    for module in &outline.modules {
        for item in module.defined(Kind::Impl) {
            if outline.is_only_for_tests(module, item)
                && headers.contains(&words_of_header(item, outline.source(module.file)))
            {
                edits.push(Edit::insert(module.file, item.range.start, "#[cfg(any())] "));
            }
        }
    }
    edits
}

fn words_of_header<'s>(item: &Item, source: &'s str) -> Vec<&'s str> {
    tokens(&source[item.header.clone()]).map(|token| token.text).collect()
}
