//! The Cargo package that is made for an assignment.

use crate::languages::rust::source::is_identifier;
use crate::spec::Spec;

/// A manifest that stands alone, even inside another workspace.
pub fn manifest(name: &str) -> String {
    format!(
        "[package]\nname = \"{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n\n[workspace]\n"
    )
}

/// The course's suites call the crate by the reference's name for it, so the stubs keep that name.
pub fn library_name(spec: &Spec) -> String {
    spec.interface.library_name.clone().unwrap_or_else(|| crate_name(&spec.title))
}

pub fn crate_name(title: &str) -> String {
    let words: Vec<_> =
        title.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let name = words.join("_").to_lowercase();
    let is_usable = is_identifier(&name)
        && !["test", "std", "core", "alloc", "common"].contains(&name.as_str());
    if is_usable { name } else { format!("assignment_{name}").trim_end_matches('_').to_owned() }
}
