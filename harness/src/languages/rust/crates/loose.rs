//! Makes one crate of module files that were handed in with no root, where the spec has no starter
//! to lay them over.

use super::{Crate, Found, Parsed, is_usual_root};
use crate::common::path::{join, split};
use crate::interface::{ExportId, Interface};
use crate::languages::rust::source::{Cfg, is_identifier, tokens};
use crate::submission::Submission;

/// Adds a `lib.rs` that declares the files, if that finds more of the assignment than any one of
/// them holds, or if one of them uses another.
pub fn join_loose_modules(submission: Submission, interface: &Interface) -> Submission {
    let is_loose = submission.rust_files().count() > 1
        && !submission.rust_files().any(|(path, _)| is_usual_root(path));
    is_loose.then(|| with_a_root(&submission, interface)).flatten().unwrap_or(submission)
}

fn with_a_root(submission: &Submission, interface: &Interface) -> Option<Submission> {
    let parsed = Parsed::new(submission).ok()?;
    let alone = parsed.locate(interface, &Cfg::default()).ok();
    if alone.as_ref().is_some_and(|krate| {
        krate.package.has_name || krate.outline.modules.iter().any(|own| own.file != krate.root)
    }) {
        return None;
    }
    let folder = split(
        alone
            .as_ref()
            .map(|krate| krate.root)
            .or(submission.rust_files().next().map(|(path, _)| path))?,
    )
    .0;
    let beside =
        submission.rust_files().map(|(path, _)| split(path)).filter(|(own, _)| *own == folder);
    let names =
        beside.filter_map(|(_, name)| name.strip_suffix(".rs")).filter(|name| is_identifier(name));
    let names: Vec<_> = names.collect();
    let uses_a_neighbour =
        alone.as_ref().is_some_and(|krate| uses_one_of(krate.outline.source(krate.root), &names));
    let root = join(folder, "lib.rs")?;
    let mut joined = submission.clone();
    joined
        .sources
        .insert(root.clone(), names.iter().map(|name| format!("pub mod {name};\n")).collect());
    joined.given.insert(root);
    joined
        .notes
        .push("there is no `lib.rs`, so each file was taken for a module of one crate".to_owned());

    let before = alone.as_ref().map(defined).unwrap_or_default();
    let after = defined(&Parsed::new(&joined).ok()?.locate(interface, &Cfg::default()).ok()?);
    let gains = after.len() > before.len() || uses_a_neighbour;
    (gains && before.iter().all(|export| after.contains(export))).then_some(joined)
}

/// Whether a path such as `crate::name` or `super::{name, ...}` leads to one of these modules.
fn uses_one_of(source: &str, modules: &[&str]) -> bool {
    let words: Vec<_> = tokens(source).map(|token| token.text).filter(|own| *own != "{").collect();
    words
        .windows(4)
        .any(|path| matches!(path, ["crate" | "super", ":", ":", name] if modules.contains(name)))
}

fn defined(krate: &Crate) -> Vec<ExportId> {
    let exports = krate.interface.exports().map(|(id, _)| id);
    exports.filter(|&id| matches!(krate.find(id), Found::Defined(..))).collect()
}
