//! Nests logical lines into statements, by their indentation. The code need not be valid.

use std::ops::Range;

use crate::languages::python::source::{Kind, Line, Token, lines, outside_brackets};

/// CPython refuses to nest any deeper.
const MAX_DEPTH: usize = 100;
const COMPOUND: [&str; 11] =
    ["class", "def", "elif", "else", "except", "finally", "for", "if", "try", "while", "with"];

/// A simple statement, or one clause of a compound one. So `if` and its `else` are two.
pub struct Statement<'s> {
    /// All of a simple statement, or a clause up to its colon. It is never empty.
    pub head: Vec<Token<'s>>,
    pub body: Vec<Statement<'s>>,
    pub is_compound: bool,
}

pub struct Assignment<'t, 's> {
    /// Without any annotation.
    pub target: &'t [Token<'s>],
    /// The tokens of the annotation, with its colon, as positions in the statement's head.
    pub annotation: Range<usize>,
    /// Such as `=` or `+=`.
    pub operator: String,
    pub value: &'t [Token<'s>],
}

pub fn statements(source: &str) -> Vec<Statement<'_>> {
    nest(&lines(source), 0)
}

fn nest<'s>(mut lines: &[Line<'s>], depth: usize) -> Vec<Statement<'s>> {
    let mut statements = Vec::new();
    while let [line, rest @ ..] = lines {
        lines = rest;
        let (head, on_same_line) = line.head_and_body();
        let is_soft_keyword = on_same_line.is_empty() && ["match", "case"].contains(&head[0].text);
        let is_compound = COMPOUND.contains(&keyword_of(head))
            || (is_soft_keyword && head[head.len() - 1].text == ":");
        if !is_compound || depth == MAX_DEPTH {
            statements.extend(simple_statements(&line.tokens));
            continue;
        }
        let length = rest.iter().take_while(|inner| inner.indent > line.indent).count();
        let mut body = simple_statements(on_same_line);
        body.extend(nest(&rest[..length], depth + 1));
        statements.push(Statement { head: head.to_vec(), body, is_compound });
        lines = &rest[length..];
    }
    statements
}

fn simple_statements<'s>(tokens: &[Token<'s>]) -> Vec<Statement<'s>> {
    let heads = tokens.split(|token| token.text == ";").filter(|head| !head.is_empty());
    heads
        .map(|head| Statement { head: head.to_vec(), body: Vec::new(), is_compound: false })
        .collect()
}

fn keyword_of<'s>(head: &[Token<'s>]) -> &'s str {
    head.iter().map(|token| token.text).find(|word| *word != "async").unwrap_or_default()
}

/// The tokens' text, with no spaces.
pub fn joined(tokens: &[Token]) -> String {
    tokens.iter().map(|token| token.text).collect()
}

impl<'s> Statement<'s> {
    /// Its first word, after any `async`.
    pub fn keyword(&self) -> &'s str {
        keyword_of(&self.head)
    }

    /// The name of the function or the class, if it defines one.
    pub fn defined_name(&self) -> Option<&'s str> {
        if !["def", "class"].contains(&self.keyword()) {
            return None;
        }
        self.head.iter().find(|token| token.kind == Kind::Name).map(|token| token.text)
    }

    pub fn bytes(&self) -> Range<usize> {
        let end_of_head = self.head[self.head.len() - 1].span().end;
        self.head[0].start..self.body.last().map_or(end_of_head, |last| last.bytes().end)
    }

    /// Itself and every statement inside it, in order.
    pub fn with_descendants(&self) -> Vec<&Statement<'s>> {
        [self].into_iter().chain(self.body.iter().flat_map(Statement::with_descendants)).collect()
    }

    pub fn as_assignment(&self) -> Option<Assignment<'_, 's>> {
        let head = &self.head[..];
        if self.is_compound || head[0].kind == Kind::Keyword {
            return None;
        }
        // The lexer gives each sign of an operator as a token of its own.
        let equals = outside_brackets(head).find(|&at| head[at].text == "=")?;
        let is_sign = |token: &&Token| "+-*/%&|^@<>!".contains(token.text);
        let start = equals - head[..equals].iter().rev().take_while(is_sign).count();
        let (operator, value) = (joined(&head[start..=equals]), &head[equals + 1..]);
        if ["<=", ">=", "!="].contains(&&*operator) || value.first()?.text == "=" {
            return None;
        }
        let colon = outside_brackets(&head[..start]).find(|&at| head[at].text == ":");
        let end_of_target = colon.unwrap_or(start);
        Some(Assignment {
            target: &head[..end_of_target],
            annotation: end_of_target..start,
            operator,
            value,
        })
    }
}
