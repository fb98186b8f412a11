//! `[[variable]]`: a value that the student's file leaves behind. It is marked as a function with no
//! arguments is.

use std::collections::BTreeMap;
use std::slice;
use std::sync::Arc;

use toml::de::DeTable;

use super::function::{Checker, Inherited};
use super::reader::{Node, Reader};
use super::scripts::with_frames;
use super::settings::{self, HEADING_KEYS, Heading, Settings};
use super::{Callable, Case, CaseFile, Exercise, ExerciseKind, Function, Rules, Visibility};
use crate::interface::{Export, Signature};

const KEYS: [&str; 7] =
    ["signature", "cases", "file", "frames", "unordered", "tolerance", "checker"];
/// With the keys that every case has, these stand in the variable's own table unless it has `cases`.
const CASE_KEYS: [&str; 2] = ["expect", "files"];

/// A variable as it was read. It does not yet have the files of the others.
struct Variable<'n, 't> {
    node: &'n Node<'t>,
    settings: Settings,
    /// The student's file that sets it.
    file: Option<String>,
    /// The `files` that stand beside its `cases`.
    shared_files: Vec<CaseFile>,
    cases: Vec<Case>,
    function: Function,
}

/// The tables that hold a variable's cases: those under `cases`, or else its own.
pub fn variable_cases<'n, 't>(variable: &'n Node<'t>) -> &'n [Node<'t>] {
    match variable.get_ref().get("cases").and_then(|cases| cases.get_ref().as_array()) {
        Some(cases) => cases,
        None => slice::from_ref(variable),
    }
}

impl Reader<'_> {
    pub(super) fn variables<'n, 't>(
        &mut self,
        nodes: &'n [Node<'t>],
        inherited: &Inherited,
    ) -> Vec<(&'n Node<'t>, Exercise)> {
        let variables: Vec<_> =
            nodes.iter().filter_map(|node| self.variable(node, inherited)).collect();
        let runs = self.files_of_runs(&variables);
        let mut exercises = Vec::new();
        for Variable { node, settings, file, mut cases, mut function, .. } in variables {
            for case in &mut cases {
                // Where names clash, the files of the less open run come first.
                let run =
                    (file.clone(), Visibility::Visible)..=(file.clone(), case.heading.visibility);
                let files = runs.range(run).rev().flat_map(|(_, files)| files.clone());
                case.files = CaseFile::without_clashes(files);
            }
            function.cases = cases.into();
            let name = function.callable.name.clone();
            let kind = ExerciseKind::Variable(Box::new(function));
            exercises.push((node, Exercise { name, settings, kind }));
        }
        exercises
    }

    /// A file is run once for each visibility, with the data files that any of those cases names.
    fn files_of_runs(
        &mut self,
        variables: &[Variable],
    ) -> BTreeMap<(Option<String>, Visibility), Vec<CaseFile>> {
        let mut runs: BTreeMap<_, Vec<CaseFile>> = BTreeMap::new();
        for variable in variables {
            let of_cases = variable.cases.iter().map(|case| (case.heading.visibility, &case.files));
            for (visibility, files) in
                of_cases.chain([(Visibility::Visible, &variable.shared_files)])
            {
                let run = runs.entry((variable.file.clone(), visibility)).or_default();
                for file in files {
                    match run.iter().find(|other| other.clashes_with(file)) {
                        None => run.push(file.clone()),
                        Some(other) if other == file => {}
                        Some(_) => self.note(
                            variable.node.span(),
                            format!(
                                "another variable of this visibility has another `{}`",
                                file.name
                            ),
                            "they share one run, so give them the same file",
                        ),
                    }
                }
            }
        }
        runs
    }

    fn variable<'n, 't>(
        &mut self,
        node: &'n Node<'t>,
        inherited: &Inherited,
    ) -> Option<Variable<'n, 't>> {
        let known = [&KEYS[..], &CASE_KEYS, &HEADING_KEYS, &settings::KEYS].concat();
        let known: Vec<&str> =
            known.into_iter().filter(|key| !["limits", "package"].contains(key)).collect();
        let table = self.table(node, &known)?;
        self.check_has_a_file(node, table, "variable");
        self.check_prerequisites(table, inherited);
        let settings = self.settings(node, table, inherited.limits);
        let file = table.get("file").and_then(|node| self.code_file(node));
        let comparison = self.comparison(table, inherited);
        let checker = table.get("checker").and_then(|node| self.code_path(node));
        let mut signature = self.declaration(node, table)?;
        self.check_unordered(table, comparison, &signature);

        let (mut cases, mut shared_files) = (Vec::new(), Vec::new());
        if table.contains_key("cases") {
            shared_files = self.files(table.get("files"));
            self.read_variable_cases(node, table, &signature, &mut cases);
        } else {
            let usual = Heading { name: "its value".to_owned(), ..Heading::default() };
            cases.extend(self.variable_case(node, &known, usual, &signature));
        }
        // As for a function, a checker gets a data frame as a list of records.
        let checker = checker.map(|path| {
            Checker(self.reference_function(&path, &self.checker_signature(&signature)))
        });
        if !self.frames(table, &[None], &signature).is_empty() {
            signature = with_frames(&signature);
            signature.text = format!("{}: {}", signature.name, self.type_name(&signature.returns));
        }
        let export = self.interface.add(Export::Variable(signature.clone()));
        if let Some(file) = &file {
            self.interface.scripts.files.insert(export, file.clone());
        }
        let (syntax, name) = (self.syntax, signature.name.clone());
        let function = Function {
            callable: Callable {
                syntax,
                export,
                name,
                signature,
                comparison,
                via: None,
                is_variable: true,
            },
            cases: Arc::default(),
            random: None,
            checker,
            compares_errors: true,
            unchanged: false,
            rules: Rules::default(),
            coverage: None,
            bugs: Vec::new(),
        };
        let file = file.or(self.interface.scripts.file.clone());
        Some(Variable { node, settings, file, shared_files, cases, function })
    }

    fn declaration(&mut self, variable: &Node, table: &DeTable) -> Option<Signature> {
        let Some(node) = table.get("signature") else {
            let help = "add one, as in `signature = \"mean_level: float\"`";
            return self.mistake(variable.span(), "this variable has no `signature`", help);
        };
        let text = self.string(Some(node))?;
        let parsed = self.syntax.parse_variable(text, &self.interface.types);
        self.parsed(node, parsed)
    }

    fn read_variable_cases(
        &mut self,
        variable: &Node,
        table: &DeTable,
        signature: &Signature,
        cases: &mut Vec<Case>,
    ) {
        for key in HEADING_KEYS.iter().chain(&["expect"]) {
            if let Some((key, _)) = table.get_key_value(*key) {
                let message =
                    format!("this variable has `cases`, and `{}` is a case's", key.get_ref());
                self.note(key.span(), message, "move it into each case that needs it");
            }
        }
        let (name, known) =
            (format!("`{}`", signature.name), [&CASE_KEYS[..], &HEADING_KEYS].concat());
        self.cases(variable, &name, "{ expect = ... }", |reader, node, usual| {
            reader.table(node, &known)?;
            let case = reader.variable_case(node, &known, usual, signature)?;
            if cases.iter().any(|other| other.heading.visibility == case.heading.visibility) {
                let help = "the file is run once for each visibility, so give this case another";
                return reader.mistake(node.span(), "an earlier case has this visibility", help);
            }
            cases.push(case);
            Some(())
        });
    }

    fn variable_case(
        &mut self,
        node: &Node,
        known: &[&str],
        usual: Heading,
        signature: &Signature,
    ) -> Option<Case> {
        let table = node.get_ref().as_table()?;
        let expectation = self.expectation(table, signature);
        if expectation.is_none() {
            self.check_reference_can_answer(node, known, "expect");
        }
        let (heading, files) = (self.heading(node, table, usual), self.files(table.get("files")));
        Some(Case { heading, files, expectation, ..Case::default() })
    }
}
