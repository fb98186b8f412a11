//! Searches each file, and refuses to publish if one that is not allowed gives a secret away.

use std::collections::HashMap;

use anyhow::{Result, bail};

use super::solution::Solution;
use super::withheld::Withheld;
use super::{Assignment, archives, borrowed, is_given, solved};
use crate::common::input_error::InputError;
use crate::common::text;
use crate::course::publish::secrets::finding::{Finding, Severity};
use crate::course::publish::secrets::secret::{Index, Place, Secret};
use crate::course::publish::tree::Tree;

/// Files that may be handed to students.
pub struct Checked {
    pub tree: Tree,
    pub warnings: Vec<String>,
    /// Whether nothing was found at all: no file had to be allowed, and none is in doubt.
    pub is_clean: bool,
}

/// `allowed` are the files of `tree` to publish whatever they hold.
pub fn check(assignment: &Assignment, tree: Tree, allowed: &[String]) -> Result<Checked> {
    let allowed = contents_of(&tree, allowed)?;
    let mut findings = solved::findings(assignment)?;
    findings.extend(copies(assignment, &tree)?);
    findings.sort_by(|a, b| (a.severity, &a.file).cmp(&(b.severity, &b.file)));
    findings.dedup_by(|a, b| a.file == b.file && a.severity == Severity::Leak);

    let is_clean = findings.is_empty();
    let (mut leaks, mut warnings) = (Vec::new(), Vec::new());
    for finding in findings {
        if tree.0.get(&finding.file).is_some_and(|bytes| allowed.contains(&bytes)) {
            warnings.push(format!("{}; it is published, as `--allow` asks", finding.message));
        } else if finding.severity == Severity::Doubt {
            warnings.push(format!("{}; make sure that this is meant", finding.message));
        } else {
            leaks.push(finding);
        }
    }
    if let Some(first) = leaks.first() {
        let lines: String =
            leaks.iter().map(|leak| format!("\n  {}", text::one_line(&leak.message))).collect();
        bail!(InputError::new(
            format_args!(
                "nothing was written, since students would get what they must not see:{lines}"
            ),
            format_args!(
                "take it out of the starter, or out of the suite or the dependency that brings it \
                 into .data; if students are meant to have a file, name it, as in `--allow {}`",
                text::one_line(&first.file)
            ),
        ));
    }
    Ok(Checked { tree, warnings, is_clean })
}

/// A file is allowed by its contents, since `.data` may have a second copy of it.
fn contents_of<'t>(tree: &'t Tree, names: &[String]) -> Result<Vec<&'t Vec<u8>>, InputError> {
    let contents = names.iter().map(|name| {
        tree.0.get(name).ok_or_else(|| {
            let help = match text::nearest(name, tree.0.keys().map(String::as_str)) {
                Some(near) => format!("did you mean `{}`?", text::one_line(near)),
                None => "name one file, by its path in the folder that students get".to_owned(),
            };
            let name = text::one_line(name);
            InputError::new(format_args!("`--allow {name}` names no file that is published"), help)
        })
    });
    contents.collect()
}

/// The doubts about the starter, and the most severe match in each file.
fn copies(assignment: &Assignment, tree: &Tree) -> Result<Vec<Finding>> {
    let spec = assignment.marker.spec();
    let students_spec = tree.0.get("marksheet.toml").map(|bytes| text::lossy(bytes));
    let withheld = Withheld::of(assignment, &students_spec.unwrap_or_default())?;
    let Solution { mut secrets, doubts, shared_documents } =
        Solution::of(assignment, &withheld.visible_code)?;
    secrets.extend(withheld.secrets);
    let index = Index::of(assignment.language, &secrets);

    let mut names_by_contents: HashMap<&[u8], Vec<&str>> = HashMap::new();
    for (name, bytes) in &tree.0 {
        names_by_contents.entry(bytes).or_default().push(name);
    }
    let mut findings = doubts;
    findings.extend(borrowed::findings(spec, &withheld.visible_paths, tree, assignment.starter)?);
    for (bytes, names) in names_by_contents {
        let file = *names.iter().find(|name| !name.starts_with('.')).unwrap_or(&names[0]);
        let is_given = is_given(spec, file);
        let is_shared_document = shared_documents.iter().any(|name| name == file);
        let place = Place { names, is_given, is_shared_document };
        let search = |name: &str, bytes: &[u8]| {
            let text = index.search(&text::decode(bytes).text);
            let found = |secret: &Secret| {
                let severity = secret.found_in(&text, &place)?;
                Some((severity, format!("{name} holds a copy of {}", secret.description)))
            };
            secrets.iter().filter_map(found).min_by_key(|(severity, _)| *severity)
        };
        let mut matches = Vec::new();
        match archives::entries(file, bytes) {
            Ok(entries) => {
                matches.extend(entries.iter().filter_map(|(name, bytes)| search(name, bytes)));
            }
            // A damaged archive may be just what a case is about.
            Err(_) if withheld.visible_data.contains(&text::decode(bytes).text) => {}
            Err(why) => {
                let message = format!("{file} is an archive that cannot be checked: {why}");
                matches.push((Severity::Leak, message));
            }
        }
        matches.extend(search(file, bytes));
        if let Some((severity, message)) = matches.into_iter().min_by_key(|(severity, _)| *severity)
        {
            findings.push(Finding { file: file.to_owned(), message, severity });
        }
    }
    Ok(findings)
}
