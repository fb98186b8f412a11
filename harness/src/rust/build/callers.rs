//! Finds the functions that depend on one that was set aside.
//!
//! Names alone cannot tell a call from a variable, so the compiler is asked: every function is
//! marked as deprecated, and each warning is then one edge of the call graph.

use std::collections::{BTreeMap, HashMap};

use super::diagnostic::Diagnostic;
use super::patch::{Edit, Origin, Patched};
use super::salvage::{Cause, Salvage};
use crate::rust::submission::{Kind, Outline};

pub const FLAG: &str = "--force-warn=deprecated";
const MARK: &str = "marksheet unit ";

pub fn marks<'a>(salvage: &Salvage<'a>, outline: &Outline) -> Vec<Edit<'a>> {
    let functions = salvage.units.all.iter().enumerate().filter(|(number, unit)| {
        let attributes = unit.item.preamble(outline.source(unit.file));
        let is_removed = salvage.treated.get(number).is_some_and(|treated| treated.is_removed);
        unit.item.kind == Kind::Function && !is_removed && !attributes.contains("deprecated")
    });
    let marks = functions.map(|(number, unit)| {
        let at = unit.item.range.start;
        Edit::replace(unit.file, at..at, format!("#[deprecated = \"{MARK}{number}\"]"))
    });
    marks.collect()
}

/// The units that were set aside, and all that call them, however indirectly.
pub fn affected(
    salvage: &Salvage,
    warnings: &[Diagnostic],
    patched: &Patched,
) -> BTreeMap<usize, Cause> {
    let mut callers: HashMap<usize, Vec<usize>> = HashMap::new();
    for warning in warnings {
        if let Some((_, callee)) = warning.message.rsplit_once(MARK)
            && let Ok(callee) = callee.parse()
            && let Some(Origin::Source(file, range)) = warning.origin(patched)
        {
            callers.entry(callee).or_default().extend(salvage.units.at(file, range.start));
        }
    }
    let mut affected: BTreeMap<_, _> =
        salvage.treated.iter().map(|(&number, treated)| (number, treated.cause)).collect();
    let mut pending = Vec::from_iter(affected.clone());
    while let Some((callee, cause)) = pending.pop() {
        for caller in callers.remove(&callee).unwrap_or_default() {
            pending.push((caller, *affected.entry(caller).or_insert(cause)));
        }
    }
    affected
}
