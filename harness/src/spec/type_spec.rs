//! Reads one `[[type]]`: a type of the student's own, its methods, and cases that are steps on a
//! value of it.

use super::case::VISIBILITY;
use super::function::{Inherited, may_lack_cases};
use super::reader::{Node, Reader, all, suggest};
use super::{Case, Function, Receiver, Signature};
use crate::common::text::rust;

const KEYS: [&str; 9] =
    ["name", "doc", "methods", "cases", "points", "scoring", "tolerance", "limits", "withheld"];
const CASE_KEYS: [&str; 4] = ["steps", "name", "visibility", "hint"];
const STEP_KEYS: [&str; 5] = ["call", "args", "expect", "panics", "after"];

#[derive(Debug)]
pub struct Step {
    /// A position in [`Spec::methods`](super::Spec::methods).
    pub method: usize,
    pub case: Case,
}

impl Reader<'_> {
    /// Its methods are added to `methods`.
    pub(super) fn type_spec(
        &mut self,
        node: &Node,
        inherited: &Inherited,
        methods: &mut Vec<Function>,
    ) -> Option<Function> {
        let table = self.table(node, &KEYS)?;
        let (Some(name), Some(listed), Some(cases)) =
            (table.get("name"), table.get("methods"), table.get("cases"))
        else {
            return self.mistake(
                node.span(),
                "a type needs a `name`, `methods` and `cases`",
                "add what is missing",
            );
        };
        let owner = self.string(Some(name))?;
        if !rust::parse::<syn::PathSegment>(owner)
            .is_ok_and(|_| owner.starts_with(char::is_uppercase))
        {
            return self.mistake(
                name.span(),
                format!("`{owner}` is not a type's name"),
                "write it as in Rust: `Stack`, or `Stack<i64>`",
            );
        }
        let whole = self.settings(table, inherited, Signature::of_type(owner));
        if inherited.types.adts().any(|(adt, _)| adt.name == whole.signature.name) {
            return self.mistake(
                name.span(),
                format!("`{owner}` is also declared in `types`"),
                "remove it there; the fields of a [[type]] are the student's choice",
            );
        }
        let first = methods.len();
        let listed = self.array(listed)?.iter();
        methods.extend(all(listed.map(|node| self.method(node, owner, &whole, inherited)))?);
        let nodes = self.array(cases)?;
        if nodes.is_empty() && !may_lack_cases(table) {
            return self.mistake(
                cases.span(),
                format!("`{owner}` has no cases"),
                "add `{ steps = [{ call = \"new\" }, ...] }`",
            );
        }
        let cases = all((1..)
            .zip(nodes)
            .map(|(number, node)| self.sequence(number, node, methods, first)))?;
        Some(Function { cases: cases.into(), is_type: true, ..whole })
    }

    fn method(
        &mut self,
        node: &Node,
        owner: &str,
        whole: &Function,
        inherited: &Inherited,
    ) -> Option<Function> {
        let source = self.string(Some(node))?;
        let (signature, method) =
            self.rust(node, Signature::parse_method(source, owner, inherited.types))?;
        let doc = rust::doc_comment(source);
        Some(Function { signature, method: Some(method), doc, ..whole.clone() })
    }

    fn sequence(
        &mut self,
        number: usize,
        node: &Node,
        methods: &[Function],
        first: usize,
    ) -> Option<Case> {
        let table = self.table(node, &CASE_KEYS)?;
        let nodes = table.get("steps").and_then(|node| self.array(node)).unwrap_or_default();
        let steps = all(nodes.iter().map(|node| self.step(node, methods, first)))?;
        let mut has_value = false;
        for (position, (step, node)) in steps.iter().zip(nodes).enumerate() {
            let method = methods[step.method].method.as_ref()?;
            if method.receiver != Receiver::Absent && !has_value {
                self.note(
                    node.span(),
                    "there is no value to call this on",
                    "call a constructor first",
                );
            }
            if position + 1 < steps.len()
                && step.case.expectation.as_ref().is_some_and(|expected| expected.panics)
            {
                self.note(node.span(), "no step can follow a panic", "make this the last step");
            }
            has_value = method.gives_value || (has_value && method.receiver != Receiver::Taken);
        }
        if steps.iter().all(|step| step.case.expectation.is_none()) {
            return self.mistake(
                node.span(),
                "no step of this case expects anything",
                "give it `steps`, with `expect = ...` on one",
            );
        }
        Some(Case {
            name: self
                .string(table.get("name"))
                .map_or_else(|| format!("case {number}"), str::to_owned),
            line: self.line(node),
            visibility: self.choice(table.get("visibility"), &VISIBILITY).unwrap_or_default(),
            hint: self.string(table.get("hint")).map(str::to_owned),
            steps,
            ..Case::default()
        })
    }

    fn step(&mut self, node: &Node, methods: &[Function], first: usize) -> Option<Step> {
        let table = self.table(node, &STEP_KEYS)?;
        let name = self.string(table.get("call")).unwrap_or_default();
        let names =
            Vec::from_iter(methods[first..].iter().map(|method| method.signature.name.as_str()));
        let Some(method) =
            names.iter().position(|known| *known == name).map(|position| first + position)
        else {
            return self.mistake(
                table.get("call").unwrap_or(node).span(),
                "this step does not `call` one of the type's methods",
                suggest(name, &names, "they are"),
            );
        };
        let signature = &methods[method].signature;
        let arguments = self.arguments(node, table.get("args"), signature);
        let expectation = self.expectation(table, signature);
        Some(Step {
            method,
            case: Case {
                line: self.line(node),
                arguments: arguments?,
                expectation,
                ..Case::default()
            },
        })
    }
}
