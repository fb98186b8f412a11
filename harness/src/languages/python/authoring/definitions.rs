//! Lists what a reference or a starter defines, in all its files and notebooks.

use crate::common::path::split;
use crate::common::text;
use crate::course::publish::Tree;
use crate::course::publish::secrets::definitions::{Definition, Sources};
use crate::languages::python::files::FILE_NAMES;
use crate::languages::python::source::{Kind, Line, Token, code_of, lines, text_of};

/// A shorter constant is a setting, which tests and handouts repeat, and no table of answers.
const MIN_CONSTANT_BYTES: usize = 100;

/// The name of all that a file does at its top level.
const SCRIPT: &str = "__main__";

pub fn read(tree: &Tree) -> Sources {
    let mut sources = Sources::default();
    let files = tree.0.iter().filter(|(name, _)| FILE_NAMES.is_code(name));
    for (name, bytes) in files.clone() {
        let source = text::decode(bytes).text;
        let code = code_of(&source);
        let lines = lines(&code);
        let has_tests = lines.iter().filter_map(|line| line.name_after("def")).any(is_test_name);
        sources.definitions.extend(File { name, has_tests }.definitions(&lines));
    }
    if let Some((name, _)) = files.min_by_key(|(name, _)| name.matches('/').count()) {
        sources.folder = name.trim_end_matches(|c| c != '/').to_owned();
    }
    sources
}

struct File<'a> {
    name: &'a str,
    has_tests: bool,
}

impl File<'_> {
    /// What stands inside a function is part of that function.
    fn definitions(&self, lines: &[Line]) -> Vec<Definition> {
        let mut definitions = Vec::new();
        let mut classes: Vec<(usize, &str)> = Vec::new();
        let mut script = String::new();
        let mut rest = lines;
        while let Some(line) = rest.first() {
            classes.retain(|(indent, _)| *indent < line.indent);
            let path = |name: &str| -> Vec<String> {
                classes.iter().map(|(_, class)| *class).chain([name]).map(str::to_owned).collect()
            };
            let mut length = 1;
            if let Some(name) = line.name_after("def") {
                length += rest[1..].iter().take_while(|inner| inner.indent > line.indent).count();
                definitions.push(self.function(path(name), &rest[..length]));
                definitions.extend(self.doctests(path(name), &rest[..length]));
            } else if let Some(name) = line.name_after("class") {
                classes.push((line.indent, name));
            } else if let [name, Token { text: "=" | ":", .. }, ..] = line.tokens[..]
                && name.kind == Kind::Name
            {
                let code = text_of(&rest[..1]);
                let is_written = code.len() >= MIN_CONSTANT_BYTES || code.contains("= lambda ");
                let is_stub = line.tokens.last().is_some_and(|token| token.text == "...");
                definitions.push(Definition {
                    is_written,
                    is_stub,
                    ..self.plain(path(name.text), code)
                });
            }
            if classes.is_empty() && is_part_of_a_script(line) {
                script += &text_of(&rest[..1]);
            }
            rest = &rest[length..];
        }
        // A program may have no function at all.
        if script.len() >= MIN_CONSTANT_BYTES {
            let plain = self.plain(vec![SCRIPT.to_owned()], script);
            definitions.push(Definition {
                signature: SCRIPT.to_owned(),
                is_written: true,
                ..plain
            });
        }
        definitions
    }

    fn function(&self, path: Vec<String>, lines: &[Line]) -> Definition {
        let (head, on_same_line) = lines[0].head_and_body();
        let mut body = on_same_line.iter().chain(lines[1..].iter().flat_map(|line| &line.tokens));
        let is_stub = body.all(is_of_a_placeholder);
        let plain = self.plain(path, text_of(lines));
        // Every student's `main` calls the tests in just the same way.
        let only_runs_tests = self.has_tests && plain.name() == "main";
        Definition {
            signature: text_of(&[Line { indent: 0, tokens: head.to_vec() }]),
            is_test: self.is_for_tests() && is_test_name(plain.name()),
            is_written: !is_stub && !only_runs_tests,
            is_stub,
            ..plain
        }
    }

    /// The examples in a function's docstring, which are tests.
    fn doctests(&self, mut path: Vec<String>, lines: &[Line]) -> Option<Definition> {
        let docstring = lines.get(1).filter(|line| line.is_docstring())?.tokens[0].between_quotes();
        let examples = &docstring[docstring.find(">>>")?..];
        path.push("__doc__".to_owned());
        Some(Definition { is_test: true, root: None, ..self.plain(path, examples.to_owned()) })
    }

    /// Any module can be imported alone, so each is its own root.
    fn plain(&self, path: Vec<String>, code: String) -> Definition {
        Definition {
            file: self.name.to_owned(),
            path,
            code,
            signature: String::new(),
            is_test: false,
            is_written: false,
            is_stub: false,
            root: (!self.is_for_tests()).then(|| self.name.to_owned()),
        }
    }

    /// Whether it has tests, and is named as pytest expects a file of them to be.
    fn is_for_tests(&self) -> bool {
        let name = split(self.name).1;
        self.has_tests && (name.starts_with("test_") || name.ends_with("_test.py"))
    }
}

/// Whether a line outside any definition does something. An import or a literal constant does not.
fn is_part_of_a_script(line: &Line) -> bool {
    match line.tokens[..] {
        [Token { text: "import" | "from" | "@", .. }, ..] => false,
        [_, Token { text: "=", .. }, ref value @ ..] => {
            value.iter().any(|token| token.kind == Kind::Name)
        }
        _ => line.name_after("def").is_none(),
    }
}

fn is_test_name(name: &str) -> bool {
    name.starts_with("test")
}

fn is_of_a_placeholder(token: &Token) -> bool {
    let words = ["pass", "...", "raise", "NotImplementedError", "(", ")"];
    token.kind == Kind::String || words.contains(&token.text)
}
