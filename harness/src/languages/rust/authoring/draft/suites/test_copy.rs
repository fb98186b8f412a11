//! Copies unit tests out of the solution, into one file that a suite can name.

use std::ops::Range;

use crate::common::path::{join, split};
use crate::common::text::unraw;
use crate::course::publish::tree::Tree;
use crate::languages::rust::crates::{Module, Outline};
use crate::languages::rust::source::{Item, Kind, Token, tokens};
use crate::submission::Submission;
use crate::value::quoted;

const FOLDER: &str = "suites";

pub struct TestCopy<'o, 'a> {
    outline: &'o Outline<'a>,
    /// The name of the copy's file, and of the folder that has what it includes.
    stem: String,
    /// Each piece of the solution's source that was taken.
    pieces: Vec<&'a str>,
    included: Tree,
}

impl<'o, 'a> TestCopy<'o, 'a> {
    pub fn new(outline: &'o Outline<'a>, stem: String) -> Self {
        TestCopy { outline, stem, pieces: Vec::new(), included: Tree::default() }
    }

    /// Its path from the spec's folder.
    pub fn path(&self) -> String {
        format!("{FOLDER}/{}.rs", self.stem)
    }

    /// The module `item` of `parent`, as a file of its own would hold it.
    pub fn of_module(&mut self, parent: &Module<'a>, item: &Item) -> String {
        let text = self.contents(parent, item).unwrap_or_default();
        let text = text.trim_start_matches('\n');
        // Taking the indentation off would change a string that has several lines.
        if item.body.is_none() || tokens(text).any(|token| token.text.contains('\n')) {
            return text.to_owned();
        }
        text.lines()
            .map(|line| format!("{}\n", line.strip_prefix("    ").unwrap_or(line)))
            .collect()
    }

    /// The tests that are written in `module` itself, and whatever else it has only for tests.
    pub fn of_bare_tests(&mut self, module: &Module<'a>) -> String {
        let outline = self.outline;
        let of_file = outline.modules.iter().find(|outer| outer.file == module.file);
        let inline_path = &module.path[of_file.map_or(0, |outer| outer.path.len())..];
        let mut text = format!("use {}::*;\n", [&["super"], inline_path].concat().join("::"));
        for item in &module.items {
            if item.kind != Kind::Module && outline.is_only_for_tests(module, item) {
                let piece = self.take(module.file, item.range.clone());
                let piece = if module.is_inline { piece } else { one_module_deeper(&piece) };
                text += &format!("\n{piece}\n");
            }
        }
        text
    }

    /// Whether these files have all that was copied. Layout makes no difference.
    pub fn is_all_in(&self, files: &Submission) -> bool {
        let squeezed = |text: &str| text.split_whitespace().collect::<String>();
        let sources: Vec<String> = files.rust_files().map(|(_, source)| squeezed(source)).collect();
        let mut pieces = self.pieces.iter().map(|piece| squeezed(piece));
        pieces.all(|piece| sources.iter().any(|source| source.contains(&piece)))
    }

    /// The file with this `code`, and those that it includes.
    pub fn into_files(mut self, code: &str) -> Tree {
        self.included.add(&self.path(), code);
        self.included
    }

    /// What is inside the module `item`, with its own modules written inline. Gives `None` if a
    /// `cfg` turns it off.
    fn contents(&mut self, parent: &Module<'a>, item: &Item) -> Option<String> {
        let module = self.outline.module_at(&[&parent.path[..], &[unraw(&item.name)]].concat())?;
        let Range { mut start, end } = match &item.body {
            Some(body) => body.start + 1..body.end - 1,
            None => 0..self.outline.source(module.file).len(),
        };
        let mut text = String::new();
        for child in module.defined(Kind::Module) {
            text += &match (self.contents(module, child), &child.body) {
                (None, _) => self.take(module.file, start..child.range.start),
                (Some(inner), Some(body)) => {
                    format!("{}{{{inner}}}", self.take(module.file, start..body.start))
                }
                (Some(inner), None) => {
                    let before_semicolon = self.take(module.file, start..child.range.end - 1);
                    format!("{before_semicolon} {{\n{}\n}}", inner.trim_end())
                }
            };
            start = child.range.end;
        }
        Some(text + &self.take(module.file, start..end))
    }

    /// Some bytes of a file. What they name in an `include_str!` or its like is copied too.
    fn take(&mut self, file: &str, bytes: Range<usize>) -> String {
        let piece = &self.outline.source(file)[bytes];
        self.pieces.push(piece);
        let files = self.outline.submission.files();
        let mut text = piece.to_owned();
        let words: Vec<Token> = tokens(piece).collect();
        for call in words.windows(4).rev() {
            if ["include", "include_str", "include_bytes"].contains(&call[0].text)
                && call[1].text == "!"
                && let Some(path) = call[3].string().and_then(|path| join(split(file).0, &path))
                && let Some(bytes) = files.get(path.as_str())
            {
                let copy = format!("{}/{path}", self.stem);
                self.included.add(&format!("{FOLDER}/{copy}"), *bytes);
                text.replace_range(call[3].bytes(), &quoted(&copy));
            }
        }
        text
    }
}

/// Makes each path that starts with `super` mean the same in a child module.
fn one_module_deeper(code: &str) -> String {
    let mut text = code.to_owned();
    let words: Vec<Token> = tokens(code).collect();
    for word in words.iter().rev().filter(|word| word.text == "super") {
        if !code[..word.start].ends_with("::") && code[word.end()..].starts_with("::") {
            text.insert_str(word.start, "super::");
        }
    }
    text
}
