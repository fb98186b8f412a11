//! Reads one `[[function]]`.

use toml::de::DeTable;

use super::reader::{Node, Reader, all, as_number};
use super::{Function, Limits, Rules, Scoring, Signature, Tests, limits, rules};
use crate::common::text::rust;
use crate::value::{Comparison, Declarations, Type};

const KEYS: [&str; 14] = [
    "signature",
    "doc",
    "points",
    "cases",
    "modules",
    "scoring",
    "unordered",
    "tolerance",
    "limits",
    "tests",
    "bugs",
    "random",
    "checker",
    "withheld",
];
const SCORING: [(&str, Scoring); 2] =
    [("per-case", Scoring::PerCase), ("all-or-nothing", Scoring::AllOrNothing)];

/// What a function takes from the spec around it.
pub(super) struct Inherited<'a> {
    pub types: &'a Declarations,
    pub tolerance: f64,
    pub limits: Limits,
    pub has_reference: bool,
    pub tests: Option<&'a Tests>,
}

impl Reader<'_> {
    /// One function, or one for each of its `modules`. `seen` has the names so far, with their
    /// lines.
    pub(super) fn function(
        &mut self,
        node: &Node,
        inherited: &Inherited,
        seen: &mut Vec<(String, usize)>,
    ) -> Option<Vec<Function>> {
        let table = self.table(node, &[&KEYS[..], &rules::KEYS].concat())?;
        let signature = self.signature(node, table.get("signature"), inherited.types);
        let written = table.get("cases");
        let is_empty = |node: &Node| node.get_ref().as_array().is_some_and(|all| all.is_empty());
        let cases = if may_lack_cases(table) && written.is_none_or(is_empty) {
            None
        } else {
            self.cases(node, written, signature.as_ref(), inherited.has_reference)
        };
        let modules =
            table.get("modules").and_then(|node| self.modules(node)).unwrap_or(vec![None]);
        self.check_needs(table, inherited);
        let mut function = Function {
            cases: cases.unwrap_or_default().into(),
            rules: self.rules(table),
            bugs: self.paths(table.get("bugs")),
            checker: table.get("checker").and_then(|node| self.rust_path(node)),
            ..self.settings(
                table,
                inherited,
                signature.clone().unwrap_or_else(|| Signature::of_type("")),
            )
        };
        let signature = signature?;
        let written = table.get("signature").and_then(|node| node.get_ref().as_str());
        function.doc = function.doc.or_else(|| rust::doc_comment(written?));
        function.coverage = inherited
            .tests
            .and_then(|tests| self.coverage(table.get("tests"), &tests.usual, &signature));
        function.random = table.get("random").and_then(|node| self.random(node, &signature));
        if function.comparison.unordered
            && !signature.returns.contains(|ty| matches!(ty, Type::Collection(..)))
        {
            let message = format!("`{}` returns no list to put in any order", signature.name);
            self.note(table.get("unordered")?.span(), message, "remove `unordered`");
        }
        let functions = Vec::from_iter(
            modules.into_iter().map(|module| Function { module, ..function.clone() }),
        );
        self.check_are_new(&functions, table.get("signature")?, seen);
        Some(functions)
    }

    /// Some keys mean something only with another at the top of the spec.
    fn check_needs(&mut self, table: &DeTable, inherited: &Inherited) {
        for key in ["bugs", "random", "checker"] {
            if let Some(node) = table.get(key).filter(|_| !inherited.has_reference) {
                let message = format!("`{key}` needs a reference, and the spec has none");
                self.note(node.span(), message, "name a `reference` at the top");
            }
        }
        if let Some(node) = table.get("tests").filter(|_| inherited.tests.is_none()) {
            let message = "the spec does not grade the student's tests";
            self.note(node.span(), message, "add a `[tests]` table at the top");
        }
    }

    fn check_are_new(
        &mut self,
        functions: &[Function],
        at: &Node,
        seen: &mut Vec<(String, usize)>,
    ) {
        for name in functions.iter().map(Function::name) {
            match seen.iter().find(|(other, _)| *other == name) {
                Some((_, line)) => {
                    let help =
                        format!("it is first named on line {line}; give all its cases there");
                    self.note(at.span(), format!("the function `{name}` is named twice"), help);
                }
                None => seen.push((name, self.line(at))),
            }
        }
    }

    /// With the keys that a function and a type share, and no cases yet.
    pub(super) fn settings(
        &mut self,
        table: &DeTable,
        inherited: &Inherited,
        signature: Signature,
    ) -> Function {
        let own_limits = table.get("limits").and_then(|node| self.table(node, limits::CASE_KEYS));
        Function {
            signature,
            doc: self.string(table.get("doc")).map(str::to_owned),
            withheld: self.whole_number(table.get("withheld")).unwrap_or(0),
            points: self.points(table.get("points")).unwrap_or(1.0),
            scoring: self.choice(table.get("scoring"), &SCORING).unwrap_or_default(),
            comparison: Comparison {
                tolerance: self.tolerance(table).unwrap_or(inherited.tolerance),
                unordered: self.boolean(table.get("unordered")).unwrap_or(false),
            },
            limits: self.limits(own_limits, inherited.limits),
            module: None,
            cases: [].into(),
            rules: Rules::default(),
            coverage: None,
            bugs: Vec::new(),
            random: None,
            checker: None,
            is_type: false,
            method: None,
        }
    }

    pub(super) fn tolerance(&mut self, table: &DeTable) -> Option<f64> {
        self.number(table.get("tolerance"), 0.0..=1e15)
    }

    fn signature(
        &mut self,
        function: &Node,
        node: Option<&Node>,
        types: &Declarations,
    ) -> Option<Signature> {
        let Some(node) = node else {
            let help = "add one, as in `signature = \"fn total(n: i64) -> i64\"`";
            return self.mistake(function.span(), "this function has no `signature`", help);
        };
        let parsed = Signature::parse(self.string(Some(node))?, types);
        self.rust(node, parsed)
    }

    fn modules(&mut self, node: &Node) -> Option<Vec<Option<String>>> {
        let nodes = self.array(node)?;
        if nodes.is_empty() {
            return self.mistake(
                node.span(),
                "this list of modules is empty",
                "name a module, or remove `modules`",
            );
        }
        all(nodes.iter().map(|node| {
            let path = self.string(Some(node))?;
            if path
                .split("::")
                .all(|name| name == name.trim() && rust::parse::<syn::Ident>(name).is_ok())
            {
                return Some(Some(path.to_owned()));
            }
            self.mistake(
                node.span(),
                format!("`{path}` is not a module's name"),
                "write it as in Rust: `manual`, or `a::b`",
            )
        }))
    }
}

pub(super) fn may_lack_cases(table: &DeTable) -> bool {
    table.contains_key("random") || table.get("withheld").and_then(as_number) > Some(0.0)
}
