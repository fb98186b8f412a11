//! The keys for a language whose files are run as they are, and whose signatures say less.

use std::collections::{BTreeMap, BTreeSet};

use toml::de::{DeTable, DeValue};

use super::reader::{Node, Reader, suggest};
use crate::common::path::join;
use crate::interface::{ScriptSettings, Signature};
use crate::value::{AdtKind, Collection, Type};

const KEYS: [&str; 4] = ["file", "tests", "home", "version"];

impl Reader<'_> {
    pub(super) fn script_settings(&mut self, node: &Node) -> Option<ScriptSettings> {
        let table = self.table(node, &KEYS)?;
        Some(ScriptSettings {
            file: table.get("file").and_then(|node| self.code_file(node)),
            files: BTreeMap::new(),
            programs: BTreeSet::new(),
            tests: table.get("tests").and_then(|node| self.code_file(node)),
            home: table.get("home").and_then(|node| self.home(node)),
            version: table.get("version").and_then(|node| self.version(node)),
        })
    }

    /// The name of one of the student's files of code.
    pub(super) fn code_file(&mut self, node: &Node) -> Option<String> {
        let names = self.syntax.names();
        let name = join("", self.string(Some(node))?);
        name.filter(|name| names.is_code(name)).or_else(|| {
            let message = format!("this is not the name of a {} file", names.language);
            let help = format!("name a file of the student's, such as `{}`", names.main_file());
            self.mistake(node.span(), message, help)
        })
    }

    fn home(&mut self, node: &Node) -> Option<String> {
        let home = self.string(Some(node))?.trim_end_matches('/');
        if !home.starts_with('/') {
            return self.mistake(
                node.span(),
                "this is not a folder's full path",
                "write `\"/home\"`",
            );
        }
        Some(home.to_owned())
    }

    fn version(&mut self, node: &Node) -> Option<Vec<u32>> {
        let numbers = self.string(Some(node))?.split('.').map(|number| number.parse().ok());
        numbers.collect::<Option<_>>().or_else(|| {
            self.mistake(node.span(), "this is not a version", "write numbers, as in `\"3.10\"`")
        })
    }

    /// An exercise must be in some file. `noun` is its kind.
    pub(super) fn check_has_a_file(&mut self, exercise: &Node, table: &DeTable, noun: &str) {
        if let Some(name) = self.syntax.words().settings_table
            && self.interface.scripts.file.is_none()
            && !table.contains_key("modules")
            && !table.contains_key("file")
            && self.mistakes.is_empty()
        {
            let example = self.syntax.names().main_file();
            let help = format!("add `file = \"{example}\"` under `[{name}]`, or here");
            self.note(exercise.span(), format!("nothing says which file has this {noun}"), help);
        }
        if table.contains_key("modules")
            && let Some(file) = self.get(table, "file")
        {
            self.note(file.span(), "`modules` already names the files", "remove one of the two");
        }
    }

    /// Marks the parameters of a function that its cases compare after the call.
    pub(super) fn mark_mutable_parameters(&mut self, table: &DeTable, signature: &mut Signature) {
        let cases = table.get("cases").and_then(|node| node.get_ref().as_array());
        let cases: Vec<&Node> = cases.into_iter().flatten().collect();
        let is_stated = |key: &str| cases.iter().any(|case| case.get_ref().get(key).is_some());
        let changeable = signature.parameters.iter().find(|parameter| parameter.ty.can_change());
        let changeable = changeable.map(|parameter| parameter.name.clone());
        mark_compared_parameters(&cases, signature);
        // The students' copy of a spec may lack the very cases that say it.
        let says_what_it_does = table.contains_key("withheld")
            || ["after", "stdout", "raises"].into_iter().any(is_stated);
        if let (Some(name), Some(node)) = (changeable, table.get("signature"))
            && signature.returns == Type::UNIT
            && !says_what_it_does
        {
            let message =
                format!("nothing says whether `{}` prints or changes `{name}`", signature.name);
            let help =
                format!("give one of its cases `stdout = ...` or `after = {{ {name} = ... }}`");
            self.note(node.span(), message, help);
        }
    }

    /// Those of a function's `modules` in which each list of records is a data frame.
    pub(super) fn frames(
        &mut self,
        table: &DeTable,
        modules: &[Option<String>],
        signature: &Signature,
    ) -> Vec<Option<String>> {
        let Some(node) = self.get(table, "frames") else { return Vec::new() };
        if node.get_ref().as_bool() == Some(false) {
            return Vec::new();
        }
        if with_frames(signature).types().eq(signature.types()) {
            let help = "use a list of a type that `types` declares, or remove `frames`";
            self.note(node.span(), "this signature has no list of records", help);
        }
        let DeValue::Array(entries) = node.get_ref() else {
            self.boolean(Some(node));
            return modules.to_vec();
        };
        let known: Vec<&str> = modules.iter().flatten().map(String::as_str).collect();
        let mut chosen = Vec::new();
        for entry in entries {
            let Some(name) = self.string(Some(entry)) else { continue };
            if !known.contains(&name) {
                let help = match known[..] {
                    [] => "write `frames = true`".to_owned(),
                    _ => suggest(name, &known, "they are"),
                };
                self.note(entry.span(), format!("`{name}` is not one of the `modules`"), help);
            }
            chosen.push(Some(name.to_owned()));
        }
        chosen
    }
}

/// Marks as mutable each parameter that one of the `calls` names under `after`. No other is compared
/// after a call, since a right answer may well sort its argument.
pub(super) fn mark_compared_parameters(calls: &[&Node], signature: &mut Signature) {
    for parameter in &mut signature.parameters {
        let mut afters = calls.iter().filter_map(|call| call.get_ref().get("after"));
        let is_named = afters.any(|after| after.get_ref().get(parameter.name.as_str()).is_some());
        if is_named && parameter.ty.can_change() {
            parameter.ty = Type::RefMut(Box::new(parameter.ty.clone()));
        }
    }
}

/// The same signature, with a data frame for each list of records.
pub(super) fn with_frames(signature: &Signature) -> Signature {
    let mut changed = signature.clone();
    for parameter in &mut changed.parameters {
        parameter.ty = as_frame(&parameter.ty);
    }
    changed.returns = as_frame(&signature.returns);
    changed
}

fn as_frame(ty: &Type) -> Type {
    match ty {
        Type::Collection(Collection::Vec, row) if is_record(row) => {
            Type::Collection(Collection::DataFrame, row.clone())
        }
        Type::RefMut(inner) => Type::RefMut(Box::new(as_frame(inner))),
        Type::Tuple(parts) => Type::Tuple(parts.iter().map(as_frame).collect()),
        Type::Adt(adt) if adt.kind == AdtKind::Option => Type::option(as_frame(&adt.arguments[0])),
        _ => ty.clone(),
    }
}

fn is_record(ty: &Type) -> bool {
    matches!(ty, Type::Adt(adt) if adt.kind == AdtKind::Struct)
}
