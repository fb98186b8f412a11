//! The features that tests may be behind.

use std::collections::BTreeSet;

use toml::{Table, Value};

use super::members::{Member, manifest_in};
use crate::rust::source::{Token, tokens};
use crate::rust::submission::{Package, Submission, join};

/// The sets of features to turn on in turn, smallest first: each that the package's source tests
/// for, those that each of its targets requires, and then all of them.
pub fn sets_to_try(member: &Member) -> Vec<Vec<String>> {
    let default = Package::in_folder(&member.files, &member.folder).default_features();
    let mentioned = (member.files.rust_files())
        .filter(|(file, _)| member.has(file))
        .flat_map(|(_, source)| features_in(source));
    let mut sets: BTreeSet<Vec<String>> = mentioned.map(|feature| vec![feature]).collect();
    sets.extend(required_features(&manifest_in(&member.files, &member.folder)));
    sets.insert(sets.iter().flatten().cloned().collect());

    let named: Vec<String> = sets.iter().flatten().cloned().collect();
    let defined =
        Package::in_folder(&with_features(member, &named), &member.folder).default_features();
    let mut sets: Vec<Vec<String>> = sets.into_iter().collect();
    for set in &mut sets {
        set.retain(|feature| defined.contains(feature) && !default.contains(feature));
        set.sort();
        set.dedup();
    }
    sets.retain(|set| !set.is_empty());
    sets.sort_by_key(|set| (set.len(), set.clone()));
    sets.dedup();
    sets
}

/// The solution, with these features among the package's default ones.
pub fn with_features(member: &Member, features: &[String]) -> Submission {
    let mut files = member.files.clone();
    if features.is_empty() {
        return files;
    }
    let mut manifest = manifest_in(&files, &member.folder);
    if let Value::Table(table) = manifest.entry("features").or_insert(Table::new().into())
        && let Value::Array(default) = table.entry("default").or_insert(Value::Array(Vec::new()))
    {
        default.extend(features.iter().map(|feature| Value::from(feature.as_str())));
    }
    let path = join(&member.folder, "Cargo.toml").unwrap_or_default();
    files.sources.insert(path, manifest.to_string());
    files
}

/// Each `feature = "name"` in a piece of source.
fn features_in(source: &str) -> Vec<String> {
    let words: Vec<Token> = tokens(source).collect();
    let conditions = words.windows(3).filter(|it| it[0].text == "feature" && it[1].text == "=");
    conditions.filter_map(|condition| condition[2].string()).collect()
}

fn required_features(manifest: &Table) -> Vec<Vec<String>> {
    let kinds = ["bin", "test", "example", "bench"];
    let targets = kinds.iter().filter_map(|kind| manifest.get(*kind)?.as_array()).flatten();
    targets.filter_map(|target| target.get("required-features")?.clone().try_into().ok()).collect()
}
