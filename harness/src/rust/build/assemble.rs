//! Makes one crate of a library and all its tests, so that one run of a tool covers them all.
//!
//! Files under `tests/` and doctests become modules of the root, which also answers to the
//! package's name. Every line stays where it was.

use std::collections::BTreeMap;

use super::patch::{Edit, Patched};
use super::{doctests, hooks};
use crate::common::text::rust::{self, Token};
use crate::rust::submission::{Crate, Submission, join, split};
use crate::spec::Spec;

/// What the names of the added modules start with.
const TEST_FILE: &str = "__tests_";
const DOCTEST: &str = "__doctest_";

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Tests register themselves, and the assigned functions record their calls.
    Running,
    /// No attribute can hide anything from a lint.
    Linting,
    /// The same, for the library alone.
    LintingWithoutTests,
}

pub struct Assembly {
    pub submission: Submission,
    /// For each file that was made from a doctest, the file that holds it.
    doctests: BTreeMap<String, String>,
}

impl Assembly {
    /// The student's file that `path` stands for, and whether it is a doctest's.
    pub fn origin(&self, path: &str) -> Option<(&str, bool)> {
        let (name, _) = self.submission.source_named(path)?;
        Some(self.doctests.get(name).map_or((name, false), |holder| (holder, true)))
    }
}

/// A test's path as its author would say it.
pub fn plain_test_name(path: &str) -> String {
    let names = path.split("::").skip(1).filter(|name| !name.starts_with(TEST_FILE));
    let name = Vec::from_iter(names).join("::");
    match name.strip_prefix(DOCTEST).and_then(|rest| rest.split_once("::")) {
        Some((_, item)) => format!("doctest of {}", item.trim_start_matches("doc_")),
        None => name,
    }
}

pub fn assemble(found: &Crate, spec: &Spec, purpose: Purpose) -> Assembly {
    let original = found.outline.submission;
    let tests =
        if purpose == Purpose::LintingWithoutTests { Vec::new() } else { found.test_roots() };
    let mut made = BTreeMap::new();
    let mut base = original.for_compiler();
    let (mut modules, mut edits) = (Vec::new(), Vec::new());
    modules.extend(
        tests
            .iter()
            .enumerate()
            .map(|(number, file)| (format!("{TEST_FILE}{number}"), (*file).to_owned())),
    );
    if purpose == Purpose::Running {
        for (number, (holder, source)) in doctests::extract(&found.outline).into_iter().enumerate()
        {
            let name = format!("{DOCTEST}{number}");
            let file = join(split(found.root).0, &format!("{name}.rs")).unwrap_or_default();
            base.sources.insert(file.clone(), source);
            made.insert(file.clone(), holder.to_owned());
            modules.push((name, file));
        }
    }
    let aliases = aliases(found, spec, &base, &modules);
    for (file, source) in base.sources.iter().filter(|(file, _)| file.ends_with(".rs")) {
        let own_module =
            modules.iter().find(|(_, root)| root == file).map(|(name, _)| name.as_str());
        let rewriter = Rewriter {
            file,
            source,
            tokens: rust::tokens(source).collect(),
            purpose,
            own_module,
            aliases: &aliases,
        };
        edits.extend((0..rewriter.tokens.len()).flat_map(|at| rewriter.edits_at(at)));
    }
    edits.extend(if purpose == Purpose::Running {
        hooks::recording(found, spec)
    } else {
        hooks::keeping_alive(found, spec)
    });
    // A line of their own keeps these out of any comment that ends the file.
    let mut added = String::from("\n");
    added.extend(aliases.iter().map(|alias| format!("extern crate self as {alias};")));
    let up = "../".repeat(found.root.matches('/').count());
    added.extend(
        modules
            .iter()
            .map(|(name, file)| format!("#[path = {:?}] mod {name};", format!("{up}{file}"))),
    );
    if purpose == Purpose::Running {
        added += "__marksheet::tests!{}";
    }
    let end = original.sources[found.root].len();
    edits.push(Edit::replace(found.root, end..end, added));
    Assembly { submission: Patched::new(&base, edits).into_submission(), doctests: made }
}

/// The names by which tests call the library. With no manifest to say, any that they import from.
fn aliases(
    found: &Crate,
    spec: &Spec,
    base: &Submission,
    modules: &[(String, String)],
) -> Vec<String> {
    let mut names = Vec::from_iter(found.manifest.library_name());
    for (_, file) in modules.iter().filter(|_| found.manifest.library_name().is_none()) {
        let words = Vec::from_iter(rust::tokens(&base.sources[file]).map(|token| token.text));
        let imported = words
            .windows(3)
            .filter(|words| words[0] == "use" && words[2] == ":")
            .map(|words| words[1]);
        names.extend(
            imported
                .filter(|name| !words.windows(2).any(|pair| pair == ["mod", name]))
                .map(str::to_owned),
        );
    }
    let root = &found.outline.modules[0];
    names.retain(|name| {
        let is_taken = ["std", "core", "alloc"].contains(&name.as_str())
            || spec.dependencies.crate_names().any(|allowed| allowed == *name)
            || root.items.iter().any(|item| {
                item.is_named(name) && item.kind != crate::rust::submission::Kind::Function
            });
        !is_taken && rust::parse::<syn::Ident>(name).is_ok()
    });
    names.sort();
    names.dedup();
    names
}

/// Works on tokens, so that it also reaches into macros.
struct Rewriter<'a, 'b> {
    file: &'a str,
    source: &'a str,
    tokens: Vec<Token<'a>>,
    purpose: Purpose,
    /// The module that this file becomes, if it was a crate's root.
    own_module: Option<&'b str>,
    aliases: &'b [String],
}

impl<'a> Rewriter<'a, '_> {
    fn text(&self, at: usize) -> &'a str {
        self.tokens.get(at).map_or("", |token| token.text)
    }

    fn replace(&self, at: usize, text: impl Into<String>) -> Edit<'a> {
        Edit::replace(self.file, self.tokens[at].start..self.tokens[at].end(), text)
    }

    fn edits_at(&self, at: usize) -> Vec<Edit<'a>> {
        match ([0, 1, 2, 3].map(|ahead| self.text(at + ahead)), self.own_module) {
            (["#", "[", "test", "]"], _) if self.purpose != Purpose::LintingWithoutTests => {
                let attribute = match self.purpose {
                    Purpose::Running => "allow(dead_code)".to_owned(),
                    _ => hooks::alive(self.file, self.tokens[at].start),
                };
                let registration =
                    self.registration(at).filter(|_| self.purpose == Purpose::Running);
                [self.replace(at + 2, attribute)].into_iter().chain(registration).collect()
            }
            (["#", "[", ..], _) => self.attribute(at + 1),
            (["#", "!", "[", _], _) => self.attribute(at + 2),
            (["crate", ":", ":", _], Some(module)) => {
                vec![self.replace(at, format!("crate::{module}"))]
            }
            (["extern", "crate", name, ";"], Some(_))
                if self.aliases.iter().any(|alias| alias == name) =>
            {
                vec![self.replace(at + 2, format!("self as {name}"))]
            }
            _ => Vec::new(),
        }
    }

    fn attribute(&self, opener: usize) -> Vec<Edit<'a>> {
        let end = rust::closer(&self.tokens, opener).min(opener + 200);
        let is_cfg = self.text(opener + 1).starts_with("cfg");
        let is_linting = self.purpose != Purpose::Running;
        let edits = (opener..end).filter_map(|at| match self.text(at) {
            // What is compiled only outside tests is linted too.
            "test"
                if is_linting
                    && (self.purpose != Purpose::Linting || self.text(at - 2) == "not") =>
            {
                None
            }
            "test" if is_cfg => Some(self.replace(at, "true")),
            "clippy" if is_cfg && self.text(at + 1) != ":" => Some(self.replace(at, "false")),
            "allow" | "expect" if is_linting => Some(self.replace(at, "warn")),
            _ => None,
        });
        edits.collect()
    }

    /// For the function that the `#[test]` at `at` belongs to.
    fn registration(&self, at: usize) -> Option<Edit<'a>> {
        let keyword = (at..self.tokens.len()).take(200).find(|&at| self.text(at) == "fn")?;
        let opener = (keyword..self.tokens.len()).take(200).find(|&at| self.text(at) == "{")?;
        let end = self.tokens.get(rust::closer(&self.tokens, opener))?.end();
        let first = (0..at)
            .rev()
            .take(200)
            .take_while(|&at| !["{", "}", ";"].contains(&self.text(at)))
            .last()
            .unwrap_or(at);
        let mut conditions = String::new();
        let mut is_ignored = false;
        let mut should_panic = String::new();
        for opener in
            (first + 1..keyword).filter(|&at| self.text(at) == "[" && self.text(at - 1) == "#")
        {
            let inside = self.tokens.get(opener + 1..rust::closer(&self.tokens, opener))?;
            match inside.first()?.text {
                "cfg" => {
                    let words = inside
                        .iter()
                        .map(|token| if token.text == "test" { "true" } else { token.text });
                    conditions += &format!("#[{}]", String::from_iter(words));
                }
                "ignore" => is_ignored = true,
                "should_panic" => {
                    let piece =
                        inside.iter().find_map(|token| rust::parse::<syn::LitStr>(token.text).ok());
                    should_panic =
                        format!(", {:?}", piece.map(|piece| piece.value()).unwrap_or_default());
                }
                _ => {}
            }
        }
        let name = if self.text(keyword + 1) == "$" {
            format!("${}", self.text(keyword + 2))
        } else {
            self.text(keyword + 1).to_owned()
        };
        let line = 1 + self.source[..self.tokens[keyword].start].matches('\n').count();
        Some(Edit::replace(
            self.file,
            end..end,
            format!("{conditions}__marksheet::test!{{{name}, {line}, {is_ignored}{should_panic}}}"),
        ))
    }
}
