//! The forms in which a download's names are looked for in a sheet.

use super::sites::plain;
use super::{Source, names};
use crate::submission::FileNames;

/// The `whole` names as the download has them, and then without what the site or the course puts
/// around them. Each list has an entry for each name, which is empty if it lacks that form.
pub fn spellings<'a>(
    mut whole: Vec<&'a str>,
    source: Source,
    languages: &[&FileNames],
) -> Vec<Vec<&'a str>> {
    let mut shorter = Vec::new();
    match source {
        Source::Folder => {
            for name in &mut whole {
                *name = plain::stem(name, languages).unwrap_or(name);
            }
            for prefix in names::shared_prefixes(&whole) {
                let rest = whole.iter().map(|name| name.strip_prefix(prefix).unwrap_or(""));
                shorter.push(rest.collect());
            }
            for suffix in names::shared_suffixes(&whole) {
                let rest = whole.iter().map(|name| name.strip_suffix(suffix).unwrap_or(""));
                shorter.push(rest.collect());
            }
        }
        // In a course that has groups, Moodle can put each student's group first, with a hyphen.
        Source::Moodle => {
            let own_names = whole.iter().map(|name| Some(name.split_once('-')?.1));
            shorter.extend(own_names.collect::<Option<Vec<_>>>());
        }
        Source::Brightspace => {
            let rest: Vec<_> =
                whole.iter().map(|name| after_username(name).unwrap_or("")).collect();
            if 2 * rest.iter().filter(|name| !name.is_empty()).count() > rest.len() {
                shorter.push(rest);
            }
        }
        Source::Gradescope | Source::Canvas | Source::Blackboard | Source::Marksheet => {}
    }
    [vec![whole], shorter].concat()
}

/// The name in `obirch Ona Birch` or `A0041 Ona Birch`, but nothing of `Mary Ann Lee`.
fn after_username(label: &str) -> Option<&str> {
    let (first, name) = label.split_once(' ')?;
    let is_username = first.contains(|c: char| c.is_ascii_digit())
        || (first.starts_with(char::is_lowercase) && name.starts_with(char::is_uppercase));
    is_username.then_some(name)
}
