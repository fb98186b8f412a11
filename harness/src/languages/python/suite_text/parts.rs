//! Splits a file of a suite into the parts that can be cut from it.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::common::path::split;
use crate::languages::python::source::{Kind, Line, Token, lines};

/// How the names of the members that the test tools use by themselves start.
const USED_BY_TOOLS: [&str; 9] = [
    "__",
    "setUp",
    "tearDown",
    "setup",
    "teardown",
    "asyncSetUp",
    "asyncTearDown",
    "maxDiff",
    "pytest",
];

/// A statement at the top level, a member of a class, or one name of a `from ... import`.
#[derive(Default)]
pub struct Part<'s> {
    pub shape: Shape,
    /// A statement has its whole lines, with its decorators and the comments just above it.
    pub bytes: Range<usize>,
    /// The position of the class or the import that it is in.
    pub parent: Option<usize>,
    pub defines: Vec<&'s str>,
    /// Every word of it. A class has only those of its head.
    pub uses: BTreeSet<&'s str>,
    /// The name of the test that it is.
    pub test: Option<String>,
    /// Whether it takes effect although nothing names it, as `setUp` does.
    pub is_used_by_tools: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Shape {
    #[default]
    Statement,
    Class,
    FromImport,
    ImportedName,
}

struct Splitter<'s> {
    source: &'s str,
    parts: Vec<Part<'s>>,
    /// The name of the module, if its tests are its docstrings.
    doctests_of: Option<&'s str>,
    /// The names that are assigned at the top level.
    variables: BTreeSet<&'s str>,
}

pub fn parts_of<'s>(file: &'s str, source: &'s str, is_root: bool) -> Vec<Part<'s>> {
    let Some(module) = split(file).1.strip_suffix(".py") else { return Vec::new() };
    let lines = lines(source);
    let has_tests = lines.iter().filter_map(|line| line.name_after("def")).any(is_test_name);
    let doctests_of = (is_root && !has_tests).then_some(module);
    let mut splitter =
        Splitter { source, parts: Vec::new(), doctests_of, variables: BTreeSet::new() };
    splitter.add_block(&lines, None, "");
    splitter.parts
}

/// The name and the bytes of each statement within a part that is only a call, such as `test_sum()`.
pub fn calls_in<'s>(source: &'s str, part: &Part) -> Vec<(&'s str, Range<usize>)> {
    let offset = part.bytes.start;
    let call = |line: Line<'s>| match &line.tokens[..] {
        [name, open, .., close] if open.text == "(" && close.text == ")" => {
            Some((name.text, offset + name.start..offset + close.span().end))
        }
        _ => None,
    };
    lines(&source[part.bytes.clone()]).into_iter().filter_map(call).collect()
}

impl<'s> Splitter<'s> {
    /// `prefix` has the name of each class around the block, with a dot after it.
    fn add_block(&mut self, block: &[Line<'s>], parent: Option<usize>, prefix: &str) {
        let indent = block.first().map_or(0, |line| line.indent);
        let continues = |before: &Line, line: &Line| {
            let follows_decorator = before.indent == indent && before.tokens[0].text == "@";
            let is_clause = ["else", "elif", "except", "finally"].contains(&line.tokens[0].text);
            line.indent > indent || follows_decorator || is_clause
        };
        for statement in block.chunk_by(continues) {
            self.add_statement(statement, parent, prefix);
        }
    }

    fn add_statement(&mut self, statement: &[Line<'s>], parent: Option<usize>, prefix: &str) {
        let at = statement.iter().position(|line| line.tokens[0].text != "@").unwrap_or(0);
        let (head, body) = (&statement[at], &statement[at + 1..]);
        let position = self.parts.len();
        let mut part = Part {
            bytes: self.whole_lines(statement),
            parent,
            uses: words_of(statement.iter().flat_map(|line| &line.tokens)),
            ..Part::default()
        };
        if let Some(name) = head.name_after("class") {
            let uses = words_of(statement[..=at].iter().flat_map(|line| &line.tokens));
            let test = self.doctest_name(body, prefix, name);
            self.parts.push(Part { shape: Shape::Class, defines: vec![name], uses, test, ..part });
            return self.add_block(body, Some(position), &format!("{prefix}{name}."));
        }
        if head.tokens[0].text == "from" && !head.tokens.iter().any(|token| token.text == ";") {
            return self.add_import(part, &head.tokens);
        }
        if let Some(name) = head.name_after("def") {
            let is_fixture =
                words_of(statement[..at].iter().flat_map(|line| &line.tokens)).contains("fixture");
            part.defines.push(name);
            part.test = if is_test_name(name) && !is_fixture {
                Some(format!("{prefix}{name}"))
            } else {
                self.doctest_name(body, prefix, name)
            };
        } else if head.tokens[0].text == "for" {
            part.defines = self.filled_by(body).unwrap_or_default();
        } else {
            part.defines = self.defined_by(&head.tokens);
        }
        let is_special = |name: &&str| USED_BY_TOOLS.iter().any(|start| name.starts_with(start));
        part.is_used_by_tools =
            part.defines.iter().all(is_special) || part.uses.contains("autouse");
        self.parts.push(part);
    }

    fn add_import(&mut self, statement: Part<'s>, tokens: &[Token<'s>]) {
        let keyword = tokens.iter().position(|token| token.text == "import");
        let (module, names) = tokens.split_at(keyword.map_or(tokens.len(), |at| at + 1));
        let parent = Some(self.parts.len());
        self.parts.push(Part { shape: Shape::FromImport, uses: words_of(module), ..statement });
        for alias in names.split(|token| [",", "(", ")"].contains(&token.text)) {
            let (Some(first), Some(last)) = (alias.first(), alias.last()) else { continue };
            self.parts.push(Part {
                shape: Shape::ImportedName,
                bytes: first.start..last.span().end,
                parent,
                defines: vec![last.text],
                uses: BTreeSet::from([first.text]),
                ..Part::default()
            });
        }
    }

    /// The names that an `import` or an assignment binds. `CASES.append(...)` belongs to `CASES`.
    fn defined_by(&mut self, tokens: &[Token<'s>]) -> Vec<&'s str> {
        let is_name = |token: &&Token| token.kind == Kind::Name;
        let first = tokens[0];
        if first.text == "import" {
            return tokens.iter().filter(is_name).map(|token| token.text).collect();
        }
        let length = tokens.iter().take_while(|token| is_name(token) || token.text == ",").count();
        if tokens.get(length).is_some_and(|token| ["=", ":"].contains(&token.text)) {
            let names = tokens[..length].iter().filter(is_name).map(|token| token.text);
            let names: Vec<&str> = names.collect();
            self.variables.extend(&names);
            return names;
        }
        self.variables.get(first.text).into_iter().copied().collect()
    }

    /// The variables that the body of a loop adds to, if it does nothing else.
    fn filled_by(&self, body: &[Line]) -> Option<Vec<&'s str>> {
        let first_words = body.iter().map(|line| line.tokens[0].text);
        let changed = first_words.filter(|word| !["for", "if", "elif", "else"].contains(word));
        changed.map(|word| self.variables.get(word).copied()).collect()
    }

    fn doctest_name(&self, body: &[Line], prefix: &str, name: &str) -> Option<String> {
        let module = self.doctests_of?;
        let docstring = body.first().filter(|line| line.is_docstring())?;
        docstring.tokens[0].text.contains(">>>").then(|| format!("{module}.{prefix}{name}"))
    }

    fn whole_lines(&self, statement: &[Line]) -> Range<usize> {
        let source = self.source;
        let line_start = |at: usize| source[..at].rfind('\n').map_or(0, |end| end + 1);
        let mut start = line_start(statement[0].tokens[0].start);
        while start > 0 && source[line_start(start - 1)..start].trim_start().starts_with('#') {
            start = line_start(start - 1);
        }
        let last = statement.iter().flat_map(|line| &line.tokens).last();
        let end = last.map_or(start, |token| token.span().end);
        let mut end = source[end..].find('\n').map_or(source.len(), |length| end + length + 1);
        // A comment that is indented further is the end of its body.
        for line in source[end..].split_inclusive('\n') {
            let text = line.trim_start();
            if !text.starts_with('#') || line.len() - text.len() <= statement[0].indent {
                break;
            }
            end += line.len();
        }
        start..end
    }
}

fn is_test_name(name: &str) -> bool {
    name.starts_with("test")
}

/// A string may name something too, as an f-string, a doctest or `usefixtures` does.
fn words_of<'t, 's: 't>(tokens: impl IntoIterator<Item = &'t Token<'s>>) -> BTreeSet<&'s str> {
    let is_separator = |c: char| !c.is_alphanumeric() && c != '_';
    tokens.into_iter().flat_map(|token| token.text.split(is_separator)).collect()
}
