//! Each function's doc comment, and each test's name.

use std::collections::BTreeSet;

use crate::report::Finding;
use crate::spec::Style;
use crate::submission::{Crate, Item, Kind, Parsed};
use crate::text::rust;

const WHY_COMMENT: &str = "A caller should learn what a function does without reading its body.";

/// A function with the names of its file and of the modules around it.
struct Placed<'a> {
    file: &'a str,
    item: &'a Item,
    around: String,
}

pub fn check(style: &Style, found: &Crate, files: &BTreeSet<String>) -> Vec<Finding> {
    let submission = found.outline.submission;
    let Ok(parsed) = Parsed::new(submission) else { return Vec::new() };
    let mut functions = Vec::new();
    for file in files {
        collect(file, found.outline.source(file), parsed.items(file), file, &mut functions);
    }
    let preamble = |function: &Placed| {
        &found.outline.source(function.file)[function.item.range.start..function.item.header.start]
    };
    let is_test = |function: &Placed| {
        function.item.is_only_for_tests && preamble(function).contains("[test]")
    };
    let names = Vec::from_iter(
        functions
            .iter()
            .filter(|function| !is_test(function))
            .map(|function| rust::unraw(&function.item.name)),
    );
    let mut findings = Vec::new();
    for function @ Placed { file, item, around } in &functions {
        let (name, source) = (&item.name, found.outline.source(file));
        let line = submission.line(file, item.header.start);
        let mut add = |rule, message, why| {
            findings.push(Finding::new(rule, message, why).at(submission, file, line))
        };
        let docs =
            doc_comment(preamble(function), item.body.clone().map_or("", |body| &source[body]));
        if style.doc_comments && !docs.contains(char::is_alphanumeric) {
            add("doc-comment", format!("`{name}` has no `///` comment above it"), WHY_COMMENT);
        } else if style.doc_comments
            && docs.trim_start_matches(['/', '*', '!', ' ']).starts_with("TODO")
        {
            add("placeholder", format!("the comment on `{name}` is not filled in"), WHY_COMMENT);
        } else if style.doc_comments
            && returns_option(&source[item.header.clone()])
            && !docs.to_lowercase().contains("none")
        {
            add(
                "doc-none",
                format!("the comment on `{name}` does not say when it returns `None`"),
                "A caller has to know when there is no answer.",
            );
        }
        if style.test_names
            && is_test(function)
            && !names.iter().any(|tested| name.contains(tested) || around.contains(tested))
        {
            add(
                "test-name",
                format!("the name `{name}` does not say which function it tests"),
                "When a test fails, its name should say where to look.",
            );
        }
    }
    findings
}

/// Leaves out `main`, and the methods of a trait's `impl`, which the trait documents.
fn collect<'a>(
    file: &'a str,
    source: &str,
    items: &'a [Item],
    around: &str,
    functions: &mut Vec<Placed<'a>>,
) {
    for item in items {
        match item.kind {
            Kind::Function if !item.is_named("main") => {
                functions.push(Placed { file, item, around: around.to_owned() })
            }
            Kind::Block if rust::mentions(&source[item.header.clone()], "for") => {}
            _ => {
                collect(file, source, &item.children, &format!("{around} {}", item.name), functions)
            }
        }
    }
}

fn doc_comment(preamble: &str, body: &str) -> String {
    let has_attribute = preamble.contains("#[doc");
    let outer = rust::tokens(preamble)
        .filter(|token| token.is_comment() || (has_attribute && token.text.ends_with('"')));
    let inner = body
        .trim_start_matches('{')
        .trim_start()
        .lines()
        .take_while(|line| line.trim_start().starts_with("//!"));
    outer.map(|token| token.text).chain(inner).collect()
}

fn returns_option(header: &str) -> bool {
    let output = rust::parse::<syn::Signature>(header).map(|signature| signature.output);
    let Ok(syn::ReturnType::Type(_, ty)) = output else { return false };
    matches!(*ty, syn::Type::Path(path) if path.path.segments.last().is_some_and(|last| last.ident == "Option"))
}
