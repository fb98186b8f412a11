//! Makes one crate of module files that were handed in with no root, where the spec has no starter
//! to lay them over.

use super::{Crate, Found, Parsed, is_usual_root};
use crate::common::path::{join, split};
use crate::interface::{ExportId, Interface};
use crate::languages::rust::source::{Cfg, is_identifier, token_texts};
use crate::submission::Submission;

/// Adds a `lib.rs` that declares the files, if that finds more of the assignment than any one of
/// them holds, or if one of them uses another.
pub fn join_loose_modules(submission: &Submission, interface: &Interface) -> Option<Submission> {
    let files: Vec<&str> = submission.rust_files().map(|(path, _)| path).collect();
    if files.len() < 2 || files.iter().any(|path| is_usual_root(path)) {
        return None;
    }
    let parsed = Parsed::new(submission).ok()?;
    let alone = parsed.locate(interface, &Cfg::default()).ok();
    if let Some(krate) = &alone
        && (krate.package.has_name
            || krate.outline.modules.iter().any(|module| module.file != krate.root))
    {
        return None;
    }
    let (folder, _) = split(alone.as_ref().map_or(files[0], |krate| krate.root));
    let beside = files.iter().filter(|path| split(path).0 == folder);
    let stems = beside.filter_map(|path| split(path).1.strip_suffix(".rs"));
    let names: Vec<&str> = stems.filter(|stem| is_identifier(stem)).collect();
    let uses_a_neighbour =
        alone.as_ref().is_some_and(|krate| uses_one_of(krate.outline.source(krate.root), &names));
    let root = join(folder, "lib.rs")?;
    let mut joined = submission.clone();
    let declarations = names.iter().map(|name| format!("pub mod {name};\n")).collect();
    joined.sources.insert(root.clone(), declarations);
    joined.given.insert(root);
    let note = "there is no `lib.rs`, so each file was taken for a module of one crate";
    joined.notes.push(note.to_owned());

    let before = alone.as_ref().map(defined).unwrap_or_default();
    let after = defined(&Parsed::new(&joined).ok()?.locate(interface, &Cfg::default()).ok()?);
    let gains = after.len() > before.len() || uses_a_neighbour;
    (gains && before.iter().all(|export| after.contains(export))).then_some(joined)
}

/// Whether a path such as `crate::name` or `super::{name, ...}` leads to one of these modules.
fn uses_one_of(source: &str, modules: &[&str]) -> bool {
    let mut words = token_texts(source);
    words.retain(|word| *word != "{");
    words
        .windows(4)
        .any(|path| matches!(path, ["crate" | "super", ":", ":", name] if modules.contains(name)))
}

fn defined(krate: &Crate) -> Vec<ExportId> {
    let exports = krate.interface.exports().map(|(id, _)| id);
    exports.filter(|&id| matches!(krate.find(id), Found::Defined(..))).collect()
}
