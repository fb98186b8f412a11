//! The features that tests may be behind.

use std::path::Path;
use std::slice;

use toml::Table;

use crate::languages::rust::authoring::draft::assignment::members::manifest_in;
use crate::languages::rust::crates::Crate;
use crate::languages::rust::source::{Token, tokens};

/// The sets of features to turn on in turn, smallest first: each that the package's source tests
/// for, those that each of its targets requires, and then all of them.
pub fn sets_to_try(krate: &Crate) -> Vec<Vec<String>> {
    let files = krate.outline.submission;
    let mentioned = (files.rust_files())
        .filter(|(file, _)| Path::new(file).starts_with(krate.home()))
        .flat_map(|(_, source)| features_in(source));
    let mut sets: Vec<Vec<String>> = mentioned.map(|feature| vec![feature]).collect();
    sets.extend(required_features(&manifest_in(files, krate.home())));
    sets.push(sets.concat());

    let default = krate.package.enabled_features();
    for set in &mut sets {
        set.retain(|feature| {
            !default.contains(feature)
                && krate.package.missing_feature(slice::from_ref(feature)).is_none()
        });
        set.sort();
        set.dedup();
    }
    sets.retain(|set| !set.is_empty());
    sets.sort_by_key(|set| (set.len(), set.clone()));
    sets.dedup();
    sets
}

/// Each `feature = "name"` in a piece of source.
fn features_in(source: &str) -> Vec<String> {
    let words: Vec<Token> = tokens(source).collect();
    let conditions = words.windows(3).filter(|run| run[0].text == "feature" && run[1].text == "=");
    conditions.filter_map(|condition| condition[2].string()).collect()
}

fn required_features(manifest: &Table) -> Vec<Vec<String>> {
    let kinds = ["bin", "test", "example", "bench"];
    let targets = kinds.iter().filter_map(|kind| manifest.get(*kind)?.as_array()).flatten();
    targets.filter_map(|target| target.get("required-features")?.clone().try_into().ok()).collect()
}
