//! Finds the functions that depend on one that was set aside.
//!
//! Names alone cannot tell a call from a variable, so the compiler is asked. Every function is
//! marked as deprecated, and each warning is then one edge of the call graph.

use super::Salvage;
use crate::languages::rust::build::diagnostics::Diagnostic;
use crate::languages::rust::build::glue_text;
use crate::languages::rust::build::patch::{Edit, Patched};
use crate::languages::rust::source::Kind;

pub const FLAG: &str = "--force-warn=deprecated";
const MARK: &str = "marksheet unit ";

pub fn marks<'a>(salvage: &Salvage<'a>) -> Vec<Edit<'a>> {
    let functions = salvage.items.all().filter(|(id, entry)| {
        let attributes = entry.item.preamble(salvage.source(entry.file));
        entry.item.kind == Kind::Function
            && !salvage.is_removed(*id)
            && !attributes.contains("deprecated")
    });
    let marks = functions.map(|(id, entry)| {
        let note = glue_text::deprecated(&format!("{MARK}{}", id.0));
        Edit::insert(entry.file, entry.item.range.start, note)
    });
    marks.collect()
}

/// Tells `salvage` of each call that the warnings show.
pub fn record(salvage: &mut Salvage, warnings: &[Diagnostic], patched: &Patched) {
    for warning in warnings {
        if let Some((_, callee)) = warning.message.rsplit_once(MARK)
            && let Some(callee) = callee.parse().ok().and_then(|n| salvage.items.numbered(n))
            && let Some((file, range)) = warning.place(patched)
            && let Some(caller) = salvage.items.at(file, range.start)
        {
            salvage.callers.entry(callee).or_default().push(caller);
        }
    }
}
