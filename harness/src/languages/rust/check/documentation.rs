//! Each function's doc comment, and each test's name.

use std::collections::BTreeSet;

use crate::common::text::unraw;
use crate::languages::rust::crates::Crate;
use crate::languages::rust::source::{Cfg, Item, Kind, ast, mentions, path_names, tokens};
use crate::marking::report::Finding;
use crate::spec::Style;

const WHY_COMMENT: &str = "A caller should learn what a function does without reading its body.";
const WHY_NONE: &str = "A caller has to know when there is no answer.";
const WHY_NAME: &str = "When a test fails, its name should say where to look.";

/// A function with the names of its file and of the modules around it.
struct Function<'a> {
    file: &'a str,
    source: &'a str,
    item: &'a Item,
    around: String,
    is_test: bool,
}

pub fn check(style: &Style, krate: &Crate, files: &BTreeSet<String>) -> Vec<Finding> {
    let submission = krate.outline.submission;
    let cfg = krate.outline.cfg.clone().with_tests();
    let (mut functions, mut findings) = (Vec::new(), Vec::new());
    for (file, parsed) in krate.parsed.files.iter().filter(|(file, _)| files.contains(**file)) {
        if !parsed.is_broken {
            collect(file, krate.outline.source(file), &parsed.items, file, &cfg, &mut functions);
        } else if style.doc_comments {
            let message = "comments cannot be checked in a file that cannot be read as Rust";
            let finding = Finding::new("doc-comment", message.to_owned(), WHY_COMMENT);
            findings.push(finding.at(submission, file, 1));
        }
    }
    let tested: Vec<_> = functions.iter().filter(|function| !function.is_test).collect();
    for function in &functions {
        let line = submission.line(function.file, function.item.header.start);
        if style.doc_comments
            && let Some(finding) = function.comment_finding()
        {
            findings.push(finding.at(submission, function.file, line));
        }
        if style.test_names
            && function.is_test
            && let Some(finding) = function.name_finding(&tested)
        {
            findings.push(finding.at(submission, function.file, line));
        }
    }
    findings
}

impl Function<'_> {
    fn comment_finding(&self) -> Option<Finding> {
        let Function { source, item, .. } = self;
        let name = &item.name;
        let docs =
            doc_comment(item.preamble(source), &source[item.body.clone().unwrap_or_default()]);
        let (rule, message, why) = if !docs.contains(char::is_alphanumeric) {
            ("doc-comment", format!("`{name}` has no `///` comment above it"), WHY_COMMENT)
        } else if docs.trim_start_matches(['/', '*', '!', ' ']).starts_with("TODO") {
            ("placeholder", format!("the comment on `{name}` is not filled in"), WHY_COMMENT)
        } else if returns_option(item, source) && !docs.to_lowercase().contains("none") {
            let message = format!("the comment on `{name}` does not say when it returns `None`");
            ("doc-none", message, WHY_NONE)
        } else {
            return None;
        };
        Some(Finding::new(rule, message, why))
    }

    fn name_finding(&self, tested: &[&Function]) -> Option<Finding> {
        let name = &self.item.name;
        let mut names = tested.iter().map(|function| unraw(&function.item.name));
        let says_which = names.any(|tested| name.contains(tested) || self.around.contains(tested));
        let message = format!("the name `{name}` does not say which function it tests");
        (!says_which).then(|| Finding::new("test-name", message, WHY_NAME))
    }
}

/// Leaves out `main`, and the methods of a trait's `impl`, which the trait documents.
fn collect<'a>(
    file: &'a str,
    source: &'a str,
    items: &'a [Item],
    around: &str,
    cfg: &Cfg,
    functions: &mut Vec<Function<'a>>,
) {
    for item in items.iter().filter(|item| cfg.enables(&item.attributes)) {
        match item.kind {
            Kind::Function if !item.is_named("main") => {
                let is_test = cfg.marks_a_test(&item.attributes);
                functions.push(Function { file, source, item, around: around.to_owned(), is_test });
            }
            Kind::Impl if mentions(&source[item.header.clone()], "for") => {}
            _ => {
                let around = format!("{around} {}", item.name);
                collect(file, source, &item.children, &around, cfg, functions);
            }
        }
    }
}

fn doc_comment(preamble: &str, body: &str) -> String {
    let has_attribute = preamble.contains("#[doc");
    let outer = tokens(preamble)
        .filter(|token| token.is_comment() || (has_attribute && token.text.ends_with('"')));
    let inner = body
        .trim_start_matches('{')
        .trim_start()
        .lines()
        .take_while(|line| line.trim_start().starts_with("//!"));
    outer.map(|token| token.text).chain(inner).collect()
}

fn returns_option(item: &Item, source: &str) -> bool {
    let returned = item.header_syntax::<ast::Fn>(source).and_then(|header| header.ret_type()?.ty());
    let Some(ast::Type::PathType(named)) = returned else { return false };
    named.path().and_then(|path| path_names(&path).pop()).is_some_and(|last| last == "Option")
}
