//! Keeps editors' backups from students. One may hold any earlier state of its file, solved or not.

use super::tree::Tree;
use crate::common::path::split;
use crate::common::text;
use crate::submission::FileNames;

const ENDINGS: [&str; 9] = ["~", ".orig", ".bak", ".bk", ".swp", ".swo", ".rej", ".old", ".save"];

/// Takes the backups out, and gives a warning for each. A file that is `allowed` stays, and so does
/// one that the students' spec or the code names in a string, since that one is data.
pub fn leave_out(names: &FileNames, tree: &mut Tree, allowed: &[String]) -> Vec<String> {
    let is_code = |name: &str| name == "marksheet.toml" || names.is_code(name);
    let code = tree.0.iter().filter(|(name, _)| is_code(name));
    let code: String = code.map(|(_, bytes)| text::lossy(bytes)).collect();
    let is_wanted = |path: &str| {
        let name = split(path).1;
        allowed.iter().any(|allowed| path == allowed || path.ends_with(&format!("/{allowed}")))
            || code.contains(&format!("\"{name}\""))
            || code.contains(&format!("/{name}\""))
    };
    let backups = tree.0.extract_if(.., |path, _| is_backup(path) && !is_wanted(path));
    let backups = backups.filter(|(path, _)| !path.starts_with(".data/starter/"));
    let warnings = backups.map(|(path, _)| {
        format!("{path} is left out as an editor's backup; if it is none, add `--allow {path}`")
    });
    warnings.collect()
}

fn is_backup(path: &str) -> bool {
    let name = split(path).1.to_lowercase();
    ENDINGS.iter().any(|ending| name.ends_with(ending))
        || (name.starts_with('#') && name.ends_with('#'))
}
