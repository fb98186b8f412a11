//! Keeps a `via` out of the builds that more open cases run in. Submitted code can read its own
//! source, and the library that it is compiled into.

use std::collections::BTreeSet;

use crate::interface::{Export, ExportId, Interface};
use crate::spec::{Function, Spec, Syntax, Visibility};

impl Spec {
    /// What to build besides `whole`, the most open first. Each lacks every `via` that is less open
    /// than its own cases, and the helpers that only those use. Most specs need none.
    pub fn more_open_interfaces(&self, whole: &Interface) -> Vec<Interface> {
        let is_asked_for = |id| whole.exports().any(|(other, _)| other == id);
        let vias: Vec<(ExportId, Visibility)> = self
            .functions()
            .filter(|function| function.callable.via.is_some())
            .map(|function| (function.callable.export, most_open_case(function)))
            .filter(|(id, _)| is_asked_for(*id))
            .collect();
        let mut visibilities: BTreeSet<_> = vias.iter().map(|(_, of_via)| *of_via).collect();
        visibilities.remove(&Visibility::Visible);
        let without_those_from = |visibility| {
            let withheld = vias.iter().filter(|(_, of_via)| *of_via >= visibility);
            without(self.syntax, whole, &withheld.map(|(id, _)| *id).collect::<Vec<_>>())
        };
        visibilities.into_iter().map(without_those_from).collect()
    }
}

fn most_open_case(function: &Function) -> Visibility {
    let written = function.cases.iter().map(|case| case.heading.visibility);
    let random = function.random.iter().map(|random| random.heading.visibility);
    written.chain(random).min().unwrap_or_default()
}

fn without(syntax: &dyn Syntax, whole: &Interface, vias: &[ExportId]) -> Interface {
    let mut interface = whole.without(vias);
    let mut users = Vec::new();
    for (_, export) in interface.exports() {
        if let Export::Via { signature, body } = export {
            users.extend([signature.text.as_str(), body]);
        }
    }
    interface.helpers = syntax.helpers_used_by(&whole.helpers, &users);
    interface
}
