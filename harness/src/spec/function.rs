//! `[[function]]`: a function of the student's, or a `via`, with its cases.

use std::sync::Arc;

use toml::de::DeTable;

use super::callable::Callable;
use super::case::{Case, ErrorUse};
use super::language::Snippet;
use super::reader::{Node, Reader, all};
use super::scripts::with_frames;
use super::settings::{self, Settings, Visibility};
use super::{Coverage, Limits, Random, Rules, Tests, rules, via};
use crate::interface::{Export, Signature};
use crate::value::{Comparison, Text, Type};

const KEYS: [&str; 13] = [
    "signature",
    "cases",
    "via",
    "modules",
    "unordered",
    "tolerance",
    "tests",
    "bugs",
    "random",
    "checker",
    "file",
    "frames",
    "unchanged",
];

#[derive(Clone, Debug)]
pub struct Function {
    pub callable: Callable,
    pub cases: Arc<[Case]>,
    pub random: Option<Random>,
    pub checker: Option<Checker>,
    /// Whether an error that the reference returns is expected word for word.
    pub compares_errors: bool,
    /// Whether a call must leave its arguments as they were.
    pub unchanged: bool,
    pub rules: Rules,
    /// This is absent if the function needs no tests of the student's.
    pub coverage: Option<Coverage>,
    pub bugs: Vec<Bug>,
}

/// A buggy version of a function, in the reference, which the student's tests should catch.
#[derive(Clone, Debug)]
pub struct Bug(pub Callable);

/// A function of the reference that judges an answer, where more than one is right.
#[derive(Clone, Debug)]
pub struct Checker(pub Callable);

/// What an exercise takes from the top of the spec.
pub(super) struct Inherited<'a> {
    pub tolerance: f64,
    pub limits: Limits,
    pub tests: Option<&'a Tests>,
}

impl Function {
    /// The cases that students see in full.
    pub fn examples(&self) -> impl Iterator<Item = &Case> {
        self.cases.iter().filter(|case| case.heading.visibility == Visibility::Visible)
    }

    /// Whether some case gives this parameter the name of one of its files.
    pub fn names_a_file(&self, parameter: usize) -> bool {
        self.cases.iter().any(|case| {
            case.arguments.get(parameter).is_some_and(|name| case.file_named(name).is_some())
        })
    }

    /// Whether the function has to panic on some inputs.
    pub fn must_panic(&self) -> bool {
        let mut expected = self.cases.iter().filter_map(|case| case.expectation.as_ref());
        expected.any(|expected| expected.panics.is_some())
            || self.random.as_ref().is_some_and(|random| random.panics)
    }

    /// Whether printing is part of the function's job.
    pub fn prints(&self) -> bool {
        let mut expected = self.cases.iter().filter_map(|case| case.expectation.as_ref());
        self.callable.only_prints() || expected.any(|expected| expected.stdout.is_some())
    }
}

impl Bug {
    /// What students are told that the bug is called.
    pub fn short_name(&self) -> &str {
        &self.0.signature.name
    }
}

impl Reader<'_> {
    /// Gives the function, or one for each of its `modules`, and the settings that they share.
    pub(super) fn function(
        &mut self,
        node: &Node,
        inherited: &Inherited,
        via_places: &mut via::Places,
    ) -> Option<(Settings, Vec<Function>)> {
        let table =
            self.table_of_language(node, &[&KEYS[..], &settings::KEYS, &rules::KEYS].concat())?;
        self.check_has_a_file(node, table, "function");
        let mut settings = self.settings(node, table, inherited.limits);
        let signature = self.signature(node, table);
        let name = match &signature {
            Some(signature) => format!("`{}`", signature.name),
            None => "this function".to_owned(),
        };
        let example = "{ args = [...], expect = ... }";
        let cases = self.cases(node, &name, example, |reader, case, usual| {
            reader.case(case, usual, signature.as_ref())
        });
        let cases = cases.unwrap_or_default();
        let modules =
            table.get("modules").and_then(|node| self.modules(node)).unwrap_or(vec![None]);
        self.check_prerequisites(table, inherited);
        let via = self.via(table);
        let rules = self.rules(table);
        let bugs = self.paths(table.get("bugs"));
        let checker = table.get("checker").and_then(|node| self.code_path(node));
        let comparison = self.comparison(table, inherited);

        let file = self.get(table, "file").and_then(|node| self.code_file(node));
        let unchanged = self.boolean(self.get(table, "unchanged")).unwrap_or(false);

        let mut signature = signature?;
        let frames = self.frames(table, &modules, &signature);
        let written = table.get("signature").and_then(|node| node.get_ref().as_str());
        settings.doc = settings.doc.or_else(|| self.syntax.documentation(written?));
        self.check_unordered(table, comparison, &signature);
        let errors = ErrorUse::of(cases.iter());
        if checker.is_none() && !self.interface.strict_signatures {
            errors.loosen(self.syntax, &mut signature.returns);
        } else if checker.is_some() && signature.returns.has_opaque_error() {
            let message = "a checker cannot be given an error of this type";
            let text = self.type_name(&Type::Text(Text::String));
            let help = format!("use a `via` that turns the error into a `{text}`");
            self.note(table.get("checker")?.span(), message, help);
        }
        let coverage = match (inherited.tests, &via) {
            (Some(tests), None) => self.coverage(table.get("tests"), &tests.usual, &signature),
            _ => None,
        };
        let random = table.get("random").and_then(|node| self.random(node, &signature));
        let checker = checker.map(|path| {
            Checker(self.reference_function(&path, &self.checker_signature(&signature)))
        });
        let bug = |path: &String| {
            Bug(Callable { comparison, ..self.reference_function(path, &signature) })
        };
        let bugs: Vec<_> = bugs.iter().map(bug).collect();

        let functions = modules.into_iter().map(|module| {
            let mut signature = signature.clone();
            if frames.contains(&module) {
                let Signature { name, parameters, returns, .. } = with_frames(&signature);
                signature = self.signature_of(&name, parameters, returns);
            }
            let export = match via.clone() {
                Some(body) => Export::Via { signature: signature.clone(), body },
                None => Export::Function { module, signature: signature.clone() },
            };
            let name = export.path(self.syntax.words().separator);
            let export = self.interface.add(export);
            if let Some(file) = &file {
                self.interface.scripts.files.insert(export, file.clone());
            }
            if let Some(via) = table.get("via") {
                via_places.add_body(export, via, self);
            }
            Function {
                callable: Callable {
                    syntax: self.syntax,
                    export,
                    name,
                    signature,
                    comparison,
                    via: via.clone(),
                    is_variable: false,
                },
                cases: cases.clone(),
                random: random.clone(),
                checker: checker.clone(),
                compares_errors: !errors.is_left_open,
                unchanged,
                rules: rules.clone(),
                coverage: coverage.clone(),
                bugs: bugs.clone(),
            }
        });
        Some((settings, functions.collect()))
    }

    /// Some keys mean something only with another at the top of the spec.
    pub(super) fn check_prerequisites(&mut self, table: &DeTable, inherited: &Inherited) {
        for key in ["bugs", "random", "checker"] {
            if !self.has_reference
                && let Some(node) = table.get(key)
            {
                let message = format!("`{key}` needs a reference, and the spec has none");
                self.note(node.span(), message, "name a `reference` at the top");
            }
        }
        if inherited.tests.is_none()
            && let Some(node) = table.get("tests")
        {
            let message = "the spec does not grade the student's tests";
            self.note(node.span(), message, "add a `[tests]` table at the top");
        }
    }

    pub(super) fn comparison(&mut self, table: &DeTable, inherited: &Inherited) -> Comparison {
        Comparison {
            tolerance: self.tolerance(table).unwrap_or(inherited.tolerance),
            unordered: self.boolean(table.get("unordered")).unwrap_or(false),
        }
    }

    pub(super) fn check_unordered(
        &mut self,
        table: &DeTable,
        comparison: Comparison,
        signature: &Signature,
    ) {
        let is_list = |ty: &Type| matches!(ty, Type::Collection(..));
        if comparison.unordered
            && !signature.returns.contains(is_list)
            && let Some(node) = table.get("unordered")
        {
            let message = format!("`{}` returns no list to put in any order", signature.name);
            self.note(node.span(), message, "remove `unordered`");
        }
    }

    pub(super) fn tolerance(&mut self, table: &DeTable) -> Option<f64> {
        self.number(table.get("tolerance"), 0.0..=1e15)
    }

    fn signature(&mut self, function: &Node, table: &DeTable) -> Option<Signature> {
        let Some(node) = table.get("signature") else {
            let example = self.syntax.words().example_signature;
            let help = format!("add one, as in `signature = \"{example}\"`");
            return self.mistake(function.span(), "this function has no `signature`", help);
        };
        let text = self.string(Some(node))?;
        let parsed =
            self.syntax.parse_signature(text, &self.interface.types, table.contains_key("via"));
        let mut signature = self.parsed(node, parsed)?;
        if !self.syntax.words().marks_mutable_parameters {
            self.mark_mutable_parameters(table, &mut signature);
        }
        Some(signature)
    }

    fn modules(&mut self, node: &Node) -> Option<Vec<Option<String>>> {
        let nodes = self.array(node)?;
        if nodes.is_empty() {
            let help = "name a module, or remove `modules`";
            return self.mistake(node.span(), "this list of modules is empty", help);
        }
        all(nodes.iter().map(|node| Some(Some(self.snippet(node, Snippet::Module)?.to_owned()))))
    }
}
