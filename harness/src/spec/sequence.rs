//! One case of a `[[type]]`: its steps, each a call of one method.

use toml::de::DeTable;

use super::case::{Case, Expectation};
use super::reader::{Node, Reader, suggest};
use super::settings::{HEADING_KEYS, Heading};
use crate::interface::{Method, Receiver, SelfResult};
use crate::value::Value;

const STEP_KEYS: [&str; 8] =
    ["call", "args", "kwargs", "expect", "panics", "raises", "after", "stdout"];

/// Names one method of a type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct MethodId(pub usize);

/// One case of a type.
#[derive(Clone, Debug)]
pub struct Sequence {
    pub heading: Heading,
    pub(super) steps: Vec<(MethodId, Case)>,
}

impl Sequence {
    /// Each step has the position of its method among those that are listed.
    pub fn new(steps: impl Iterator<Item = (usize, Case)>) -> Sequence {
        let steps = steps.map(|(position, step)| (MethodId(position), step)).collect();
        Sequence { heading: Heading::default(), steps }
    }

    pub fn expect_at(&mut self, position: usize, expectation: Option<Expectation>) {
        self.steps[position].1.expectation = expectation;
    }
}

impl Reader<'_> {
    pub(super) fn sequence(
        &mut self,
        node: &Node,
        usual: Heading,
        methods: &[Method],
    ) -> Option<Sequence> {
        let table = self.table(node, &[&["steps"][..], &HEADING_KEYS].concat())?;
        let nodes = self.items(table.get("steps"));
        let mut steps = Vec::new();
        let mut has_value = false;
        let mut is_valid = true;
        for (position, node) in nodes.iter().enumerate() {
            let Some(read) = self.step(node, methods, has_value || !is_valid) else {
                is_valid = false;
                continue;
            };
            for (id, step) in read {
                let method = &methods[id.0];
                let panics =
                    step.expectation.as_ref().and_then(|expected| expected.panics.as_ref());
                let is_fatal = panics.is_some() && !self.syntax.words().failing.is_recoverable;
                if is_fatal && position + 1 < nodes.len() {
                    self.note(node.span(), "no step can follow a panic", "make this the last step");
                }
                has_value =
                    gives_value(method, &step) || (has_value && method.receiver != Receiver::Taken);
                steps.push((id, step));
            }
        }
        if is_valid && steps.iter().all(|(_, step)| step.expectation.is_none()) {
            let help = "give it `steps`, with `expect = ...` on one";
            return self.mistake(node.span(), "no step of this case expects anything", help);
        }
        // A constructor that may fail is expected not to, unless its step says otherwise.
        for (id, step) in steps.iter_mut().filter(|(_, step)| step.expectation.is_none()) {
            let returns =
                methods[id.0].gives_value.and_then(variant_with_value).map(Value::any_of_variant);
            step.expectation =
                returns.map(|value| Expectation { returns: Some(value), ..Expectation::default() });
        }
        let heading = self.heading(node, table, usual);
        is_valid.then_some(Sequence { heading, steps })
    }

    /// Gives two steps where a method of a declared type is called on a literal value, which is
    /// then the first of its `args`.
    fn step(
        &mut self,
        node: &Node,
        methods: &[Method],
        has_value: bool,
    ) -> Option<Vec<(MethodId, Case)>> {
        let table = self.table_of_language(node, &STEP_KEYS)?;
        let position = self.called_method(node, table, methods)?;
        let method = &methods[position];
        let heading = Heading { line: self.line(node), ..Heading::default() };
        let case = |arguments, passing, expectation| Case {
            heading: heading.clone(),
            arguments,
            passing,
            expectation,
            ..Case::default()
        };
        let given = table.get("args").and_then(|args| args.get_ref().as_array());
        let given = given.map_or(0, |args| args.len());
        let literal = methods.iter().position(|method| method.is_literal);

        let mut signature = method.signature.clone();
        let literal = match literal {
            _ if method.receiver == Receiver::Absent => None,
            Some(literal) if given == signature.parameters.len() + 1 => {
                signature.parameters.splice(..0, methods[literal].signature.parameters.clone());
                Some(literal)
            }
            _ if has_value => None,
            _ => {
                let or_literal =
                    literal.map_or("", |_| ", or give the value as the first of `args`");
                let help = format!("call a constructor first{or_literal}");
                return self.mistake(node.span(), "there is no value to call this on", help);
            }
        };
        let arguments =
            self.arguments(node, table.get("args"), self.get(table, "kwargs"), &signature);
        let expectation = self.expectation(table, &method.signature);
        let (mut arguments, mut passing) = arguments?;
        let mut steps = Vec::new();
        if let Some(literal) = literal {
            steps.push((
                MethodId(literal),
                case(vec![arguments.remove(0)], vec![passing.remove(0)], None),
            ));
        }
        steps.push((MethodId(position), case(arguments, passing, expectation)));
        Some(steps)
    }

    fn called_method(&mut self, step: &Node, table: &DeTable, methods: &[Method]) -> Option<usize> {
        let name = self.string(table.get("call")).unwrap_or_default();
        let listed = methods.iter().filter(|method| !method.is_literal);
        let names: Vec<_> = listed.map(|method| method.signature.name.as_str()).collect();
        names.iter().position(|known| *known == name).or_else(|| {
            let span = table.get("call").unwrap_or(step).span();
            let message = "this step does not `call` one of the type's methods";
            self.mistake(span, message, suggest(name, &names, "they are"))
        })
    }
}

/// The steps, in all of a type's cases, that call one method.
pub(super) fn steps_that_call<'n, 't>(
    type_table: &'n DeTable<'t>,
    method: &str,
) -> Vec<&'n Node<'t>> {
    let items = |node: Option<&'n Node<'t>>| {
        node.and_then(|node| node.get_ref().as_array()).into_iter().flatten()
    };
    let calls_it = |step: &&Node| {
        step.get_ref().get("call").and_then(|call| call.get_ref().as_str()) == Some(method)
    };
    let steps = items(type_table.get("cases")).flat_map(|case| items(case.get_ref().get("steps")));
    steps.filter(calls_it).collect()
}

/// The position of `Some` or of `Ok`.
fn variant_with_value(form: SelfResult) -> Option<usize> {
    match form {
        SelfResult::Plain => None,
        SelfResult::InOption => Some(1),
        SelfResult::InResult => Some(0),
    }
}

/// Whether later steps have the value that this step returns.
fn gives_value(method: &Method, step: &Case) -> bool {
    if step.expectation.as_ref().is_some_and(|expected| expected.panics.is_some()) {
        return false;
    }
    let expected = step.expectation.as_ref().and_then(|expected| expected.returns.as_ref());
    method.gives_value.is_some_and(|form| match (variant_with_value(form), expected) {
        (Some(with_value), Some(Value::Variant(index, _))) => *index == with_value,
        _ => true,
    })
}
