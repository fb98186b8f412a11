//! One call of a function, with what it must do.

use std::sync::Arc;

use toml::de::DeTable;

use super::arguments::Passing;
use super::failing::ExpectedFailure;
use super::files::CaseFile;
use super::reader::{Node, Reader, all, suggest};
use super::settings::{HEADING_KEYS, Heading};
use crate::interface::{Argument, Signature};
use crate::value::{AdtKind, Notation, Type, Value};

/// The most of a function's standard output that is kept, and so the most that a case can expect.
pub const MAX_STDOUT: usize = 1 << 20;
const KEYS: [&str; 9] =
    ["args", "kwargs", "expect", "panics", "raises", "after", "stdout", "files", "stdin"];
const EXPECTATION_KEYS: [&str; 3] = ["expect", "after", "stdout"];

#[derive(Clone, Debug, Default)]
pub struct Case {
    pub heading: Heading,
    /// One for each parameter, even if the call leaves it out.
    pub arguments: Vec<Value>,
    /// How each of them is passed. If this is empty, all are passed, by position where they can be.
    pub passing: Vec<Passing>,
    pub files: Vec<CaseFile>,
    pub stdin: Arc<[u8]>,
    /// This is absent where the reference's answer is expected.
    pub expectation: Option<Expectation>,
}

#[derive(Clone, Debug, Default)]
pub struct Expectation {
    /// The call must panic or raise an exception.
    pub panics: Option<ExpectedFailure>,
    pub returns: Option<Value>,
    /// The positions of mutable arguments, with what they must hold after the call.
    pub after: Vec<(usize, Value)>,
    pub stdout: Option<String>,
}

impl Case {
    pub fn passing_at(&self, position: usize, signature: &Signature) -> Passing {
        match self.passing.get(position) {
            Some(passing) => *passing,
            None if signature.parameters[position].is_keyword_only => Passing::ByKeyword,
            None => Passing::ByPosition,
        }
    }

    /// The arguments as a call writes them, without those that it leaves out.
    pub fn passed<'a>(&'a self, signature: &'a Signature) -> impl Iterator<Item = Argument<'a>> {
        let pairs = signature.parameters.iter().zip(&self.arguments).enumerate();
        pairs.filter_map(|(at, (parameter, value))| match self.passing_at(at, signature) {
            Passing::Omitted => None,
            passing => {
                Some(Argument { parameter, value, is_keyword: passing == Passing::ByKeyword })
            }
        })
    }

    pub fn file_named(&self, name: &Value) -> Option<&CaseFile> {
        self.files.iter().find(|file| *name == Value::text(&file.name))
    }
}

impl Expectation {
    /// Each mutable argument, then the result.
    pub fn into_values(self) -> Vec<Value> {
        self.after.into_iter().map(|(_, value)| value).chain(self.returns).collect()
    }
}

/// What a function's cases expect of the errors that it returns.
#[derive(Clone, Copy, Default)]
pub(super) struct ErrorUse {
    /// Whether some case takes any error, or any success.
    pub is_left_open: bool,
    /// Whether some case expects a specific error.
    pub is_compared: bool,
}

impl ErrorUse {
    pub fn of<'c>(cases: impl Iterator<Item = &'c Case>) -> ErrorUse {
        let mut found = ErrorUse::default();
        for expected in cases.filter_map(|case| case.expectation.as_ref()?.returns.as_ref()) {
            let Value::Variant(index, fields) = expected else { continue };
            found.is_left_open |= fields.is_empty();
            found.is_compared |= *index == 1 && !fields.is_empty();
        }
        found
    }

    /// Lets a `Result` have any error type, if the cases leave its errors open and never name one.
    pub fn loosen(self, notation: &dyn Notation, returns: &mut Type) {
        if self.is_left_open
            && !self.is_compared
            && let Some((ok, error)) = returns.as_result()
        {
            *returns = Type::result(ok.clone(), Type::Opaque(notation.type_name(error)));
        }
    }
}

impl Reader<'_> {
    /// Without a `signature`, what does not depend on it is still checked.
    pub(super) fn case(
        &mut self,
        node: &Node,
        usual: Heading,
        signature: Option<&Signature>,
    ) -> Option<Case> {
        let known = [&KEYS[..], &HEADING_KEYS].concat();
        let table = self.table_of_language(node, &known)?;
        let heading = self.heading(node, table, usual);
        let files = self.files(table.get("files"));
        let stdin = self.input(table.get("stdin"), false);
        let signature = signature?;
        let arguments =
            self.arguments(node, table.get("args"), self.get(table, "kwargs"), signature);
        let expectation = self.expectation(table, signature);
        if expectation.is_none() {
            self.check_reference_can_answer(node, &known, "expect");
        }
        let (arguments, passing) = arguments?;
        let case = Case { heading, arguments, passing, files, stdin, expectation };
        if let Some(after) = table.get("after") {
            self.check_after_is_passed(after, &case, signature);
        }
        Some(case)
    }

    /// No call can change an argument that it is not given.
    fn check_after_is_passed(&mut self, after: &Node, case: &Case, signature: &Signature) {
        for (at, value) in case.expectation.iter().flat_map(|expected| &expected.after) {
            if case.passing[*at] == Passing::Omitted && *value != case.arguments[*at] {
                let name = &signature.parameters[*at].name;
                let message = format!("this case leaves `{name}` out, so nothing can change it");
                self.note(after.span(), message, "give it under `args` or `kwargs`");
            }
        }
    }

    /// For a case that expects nothing. `key` is what it could state.
    pub(super) fn check_reference_can_answer(&mut self, case: &Node, known: &[&str], key: &str) {
        let mut keys = case.get_ref().as_table().into_iter().flat_map(DeTable::keys);
        let has_unknown_key = keys.any(|key| !known.contains(&key.get_ref().as_ref()));
        if !self.has_reference && !has_unknown_key {
            let message = "this case expects nothing, and the spec has no reference";
            let help = format!(
                "add `{key} = ...` here, or name a `reference` at the top to supply the answer"
            );
            self.note(case.span(), message, help);
        }
    }

    /// `None` if the case states no expectation.
    pub(super) fn expectation(
        &mut self,
        table: &DeTable,
        signature: &Signature,
    ) -> Option<Expectation> {
        let panics = self.expected_failure(table);
        let stated = EXPECTATION_KEYS.iter().find_map(|key| table.get_key_value(*key));
        if panics.is_some()
            && let Some((key, _)) = stated
        {
            let failing = self.syntax.words().failing.key;
            let message = format!("a case that `{failing}` cannot also have `{}`", key.get_ref());
            self.note(key.span(), message, "remove one of the two");
        }
        let stdout = self.string(table.get("stdout"));
        if stdout.is_some_and(|text| text.len() >= MAX_STDOUT) {
            let message = "this output is too long to compare";
            self.note(table.get("stdout")?.span(), message, "keep it under 1 MB");
        }
        if panics.is_none() && stated.is_none() {
            return None;
        }
        let expect = table.get("expect");
        let returns = expect.and_then(|node| self.expected_result(node, &signature.returns));
        let after = table.get("after").and_then(|node| self.after(node, signature));
        let stdout = stdout.map(str::to_owned);
        Some(Expectation { panics, returns, after: after.unwrap_or_default(), stdout })
    }

    /// Besides a value, `expect` may name a variant alone: `"Err"`, `"Ok"`, or the `"Some"` of a
    /// constructor.
    fn expected_result(&mut self, node: &Node, returns: &Type) -> Option<Value> {
        if let (Type::Adt(adt), Some(word)) = (returns, node.get_ref().as_str())
            && (adt.kind == AdtKind::Result || matches!(adt.arguments[..], [Type::Opaque(_)]))
            && let Some(index) = adt.variants().iter().position(|variant| variant.name == word)
        {
            return Some(Value::any_of_variant(index));
        }
        self.value(node, returns)
    }

    fn after(&mut self, node: &Node, signature: &Signature) -> Option<Vec<(usize, Value)>> {
        let mutable = signature.parameters.iter().filter(|parameter| parameter.ty.is_mutable());
        let mutable: Vec<&str> = mutable.map(|parameter| parameter.name.as_str()).collect();
        let kind = self.syntax.words().mutable;
        let Some(first) = mutable.first() else {
            let message =
                format!("`{}` has no {kind} parameter to look at after the call", signature.name);
            return self.mistake(node.span(), message, "use `expect` for the returned value");
        };
        let help = format!("write `after = {{ {first} = ... }}`");
        let table = self.any_table(node, &help)?;
        if table.is_empty() {
            return self.mistake(node.span(), "this names no parameter", help);
        }
        all(table.iter().map(|(key, node)| {
            let name = key.get_ref().as_ref();
            let position =
                signature.parameters.iter().position(|p| p.name == name && p.ty.is_mutable());
            let Some(position) = position else {
                let help = suggest(name, &mutable, "`after` can name");
                let message = format!("`{name}` is not a {kind} parameter");
                return self.mistake(key.span(), message, help);
            };
            Some((position, self.value(node, &signature.parameters[position].ty)?))
        }))
    }
}
