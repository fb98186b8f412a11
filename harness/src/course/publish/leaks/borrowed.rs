//! The files that students get from the reference's folder, since a visible case uses them.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use anyhow::Result;

use crate::common::path::relative;
use crate::course::publish::secrets::finding::{Finding, Severity};
use crate::course::publish::tree::Tree;
use crate::spec::Spec;

/// Nothing tells data from an answer in a file that the starter lacks, so each is a doubt.
/// `published` are the paths of the data files that were copied into `tree`.
pub fn findings(
    spec: &Spec,
    published: &BTreeSet<PathBuf>,
    tree: &Tree,
    starter: &Tree,
) -> Result<Vec<Finding>> {
    let (Some(reference), Some(_)) = (&spec.reference, &spec.starter) else {
        return Ok(Vec::new());
    };
    let reference = reference.canonicalize()?;
    let paths: BTreeSet<PathBuf> =
        published.iter().filter_map(|path| path.canonicalize().ok()).collect();
    let mut findings = Vec::new();
    for path in paths.iter().filter(|path| path.starts_with(&reference) && path.is_file()) {
        let (name, bytes) = (relative(path, &reference), fs::read(path)?);
        if starter.0.contains_key(&name) || starter.0.values().any(|other| *other == bytes) {
            continue;
        }
        let message = format!(
            "students get the reference's {name}, which the starter lacks (if it is an answer, \
             put a placeholder in the starter; if it is data, put it in the starter)"
        );
        let copy = tree.0.iter().find(|(_, other)| **other == bytes);
        let file = copy.map_or(name, |(file, _)| file.clone());
        findings.push(Finding { file, message, severity: Severity::Doubt });
    }
    Ok(findings)
}
