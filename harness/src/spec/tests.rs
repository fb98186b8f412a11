//! What the student's own tests must do: `[tests]`, and a function's `tests`.

use std::ops::{Range, RangeInclusive};

use toml::de::{DeTable, DeValue};

use super::reader::{Node, Reader, all, suggest};
use crate::interface::Signature;

const KEYS: [&str; 7] =
    ["points", "bug_points", "examples", "new_calls", "doctests", "forbid_files", "withheld"];
const FUNCTION_KEYS: [&str; 4] = ["examples", "new_calls", "vary", "calls"];

#[derive(Clone, Debug, Default)]
pub struct Tests {
    pub points: f64,
    pub bug_points: f64,
    /// Whether only doctests count.
    pub doctests: bool,
    pub forbid_files: Vec<String>,
    /// Whether a reference that this copy of the spec lacks will judge the tests after handing in.
    pub withheld: bool,
    /// The default for a function that has no `tests` of its own.
    pub(super) usual: Coverage,
}

/// The calls that one function's tests must make.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Coverage {
    /// How many examples must be tested, or all of them if there are fewer.
    pub examples: usize,
    pub new_calls: usize,
    /// The parameter in which a new call must differ from every example.
    pub vary: Option<usize>,
    /// For each call that is asked for, the range of each parameter that it names.
    pub calls: Vec<Vec<(usize, RangeInclusive<f64>)>>,
}

impl Reader<'_> {
    pub(super) fn tests(&mut self, node: &Node) -> Option<Tests> {
        let table = self.table(node, &KEYS)?;
        Some(Tests {
            points: self.points(table.get("points")).unwrap_or(0.0),
            bug_points: self.points(table.get("bug_points")).unwrap_or(0.0),
            doctests: self.boolean(table.get("doctests")).unwrap_or(false),
            forbid_files: self.strings(table.get("forbid_files")),
            withheld: self.boolean(table.get("withheld")).unwrap_or(false),
            usual: self.counts(table, &Coverage::default()),
        })
    }

    pub(super) fn coverage(
        &mut self,
        node: Option<&Node>,
        usual: &Coverage,
        signature: &Signature,
    ) -> Option<Coverage> {
        let table = match node.map(|node| (node, node.get_ref())) {
            None | Some((_, DeValue::Boolean(true))) => return Some(usual.clone()),
            Some((_, DeValue::Boolean(false))) => return None,
            Some((node, _)) => self.table(node, &FUNCTION_KEYS)?,
        };
        let vary = table.get("vary").and_then(|node| {
            let name = self.string(Some(node))?;
            self.parameter(name, node.span(), signature)
        });
        let calls = self.items(table.get("calls"));
        let calls = calls.iter().filter_map(|node| self.wanted_call(node, signature)).collect();
        Some(Coverage { vary, calls, ..self.counts(table, usual) })
    }

    fn counts(&mut self, table: &DeTable, usual: &Coverage) -> Coverage {
        let examples = match table.get("examples") {
            Some(node) if node.get_ref().is_str() => {
                self.choice(Some(node), &[("all", usize::MAX)])
            }
            node => self.whole_number(node),
        };
        let new_calls = self.whole_number(table.get("new_calls")).unwrap_or(usual.new_calls);
        Coverage { examples: examples.unwrap_or(usual.examples), new_calls, ..Coverage::default() }
    }

    fn wanted_call(
        &mut self,
        node: &Node,
        signature: &Signature,
    ) -> Option<Vec<(usize, RangeInclusive<f64>)>> {
        let help = "write `{ n = { max = -1 } }`";
        let table = self.any_table(node, help)?;
        let ranges = table.iter().map(|(name, node)| {
            let position = self.parameter(name.get_ref(), name.span(), signature)?;
            if !signature.parameters[position].ty.peeled().is_number() {
                let message = "only a number can be given a range";
                return self.mistake(name.span(), message, "name a numeric parameter");
            }
            let bounds = self.table(node, &["min", "max"])?;
            let mut bound = |key| self.number(bounds.get(key), -1e30..=1e30);
            let min = bound("min").unwrap_or(f64::NEG_INFINITY);
            let max = bound("max").unwrap_or(f64::INFINITY);
            Some((position, min..=max))
        });
        all(ranges)
    }

    pub(super) fn parameter(
        &mut self,
        name: &str,
        at: Range<usize>,
        signature: &Signature,
    ) -> Option<usize> {
        let names: Vec<_> =
            signature.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
        names.iter().position(|known| *known == name).or_else(|| {
            let message = format!("`{}` has no parameter `{name}`", signature.name);
            self.mistake(at, message, suggest(name, &names, "it has"))
        })
    }
}
