//! Reads one `[[function]]`.

use std::sync::Arc;

use super::load::CASE_LIMIT_KEYS;
use super::reader::{Node, Reader, all};
use super::{Function, Limits, Scoring, Signature, Tests};
use crate::text::rust;
use crate::value::{Comparison, Declarations, Type};

const KEYS: [&str; 11] = [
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
    /// One function, or one for each of its `modules`. `seen` has the names so far, with their lines.
    pub(super) fn function(
        &mut self,
        node: &Node,
        inherited: &Inherited,
        seen: &mut Vec<(String, usize)>,
    ) -> Option<Vec<Function>> {
        let table = self.table(node, &[&KEYS[..], &super::rules::KEYS].concat())?;
        self.string(table.get("doc"));
        let signature = self.signature(node, table.get("signature"), inherited.types);
        let cases =
            self.cases(node, table.get("cases"), signature.as_ref(), inherited.has_reference);
        let modules =
            table.get("modules").and_then(|node| self.modules(node)).unwrap_or(vec![None]);
        let own_limits = table.get("limits").and_then(|node| self.table(node, CASE_LIMIT_KEYS));
        let limits = self.limits(own_limits, inherited.limits);
        let points = self.points(table.get("points")).unwrap_or(1.0);
        let scoring = self.choice(table.get("scoring"), &SCORING).unwrap_or(Scoring::PerCase);
        let comparison = Comparison {
            tolerance: self.tolerance(table).unwrap_or(inherited.tolerance),
            unordered: self.boolean(table.get("unordered")).unwrap_or(false),
        };
        let (rules, bugs) = (self.rules(table), self.paths(table.get("bugs")));
        if let Some(node) = table.get("bugs").filter(|_| !inherited.has_reference) {
            self.note(
                node.span(),
                "bugs are kept in the reference, and the spec has none",
                "name a `reference` at the top",
            );
        }
        if let Some(node) = table.get("tests").filter(|_| inherited.tests.is_none()) {
            self.note(
                node.span(),
                "the spec does not grade the student's tests",
                "add a `[tests]` table at the top",
            );
        }
        let signature = signature?;
        let coverage = inherited
            .tests
            .and_then(|tests| self.coverage(table.get("tests"), &tests.usual, &signature));
        if comparison.unordered
            && !signature.returns.contains(|ty| matches!(ty, Type::Collection(..)))
        {
            let message = format!("`{}` returns no list to put in any order", signature.name);
            self.note(table.get("unordered")?.span(), message, "remove `unordered`");
        }
        let cases: Arc<[_]> = cases.unwrap_or_default().into();
        let functions = Vec::from_iter(modules.into_iter().map(|module| {
            let (signature, cases) = (signature.clone(), cases.clone());
            let (rules, coverage, bugs) = (rules.clone(), coverage.clone(), bugs.clone());
            Function {
                signature,
                module,
                points,
                scoring,
                comparison,
                limits,
                cases,
                rules,
                coverage,
                bugs,
            }
        }));
        let at = table.get("signature")?;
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
        Some(functions)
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
        parsed
            .map_err(|errors| errors.into_iter().for_each(|error| self.note_in_rust(node, error)))
            .ok()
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
