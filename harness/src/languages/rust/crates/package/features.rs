//! Works out which features and optional dependencies are on in each package of a submission, as
//! Cargo does for `cargo test`: a package is built once, with every feature that anything asks for.

use std::collections::BTreeSet;

use cargo_toml::{Manifest, VersionReq};

use crate::common::path::join;
use crate::languages::rust::crates::manifest::{self, CompletedManifest};
use crate::submission::Submission;

/// The most packages inside one submission that are built as dependencies.
pub(super) const MAX_LOCAL_CRATES: usize = 50;

pub struct Dependency {
    /// The name by which source code refers to the crate, if the manifest renames it.
    pub renamed: Option<String>,
    pub package: String,
    pub version: VersionReq,
    pub has_path: bool,
    /// The dependency's folder, if it has a `path` that is inside the submission.
    pub folder: Option<String>,
    /// The target or the `cfg(...)` that it is for, unless it is for all.
    pub platform: Option<String>,
    pub is_only_for_tests: bool,
    /// The features that are asked for, with `default` unless that is turned off.
    features: Vec<String>,
}

/// One package of the dependency graph.
pub(super) struct Node {
    pub folder: String,
    pub completed: CompletedManifest,
    /// What is on, as `[features]` writes it: `name`, `dep:name`, `name/feature` or `name?/feature`.
    pub enabled: BTreeSet<String>,
    optional: BTreeSet<String>,
    /// Only the package that is being tested has its dev-dependencies built.
    is_root: bool,
}

/// One line of a table of dependencies.
struct Entry<'m> {
    name: &'m String,
    declared: &'m cargo_toml::Dependency,
    platform: Option<&'m String>,
    is_only_for_tests: bool,
}

impl Dependency {
    pub fn crate_name(&self) -> String {
        self.renamed.as_ref().unwrap_or(&self.package).replace('-', "_")
    }
}

/// The package in `folder`, and then each that it reaches through `path` dependencies. The first has
/// `features` on, besides its default ones.
pub(super) fn resolve(
    submission: &Submission,
    mut root: CompletedManifest,
    folder: &str,
    features: &[String],
) -> Vec<Node> {
    if !root.has_name {
        // The work came without its manifest, which may well have had these.
        for name in features {
            root.manifest.features.entry(name.clone()).or_default();
        }
    }
    let mut nodes = vec![Node { is_root: true, ..Node::new(root, folder) }];
    nodes[0].enable([features, &["default".to_owned()]].concat());
    let mut changed = BTreeSet::from([0]);
    while let Some(dependent) = changed.pop_first() {
        for dependency in nodes[dependent].dependencies() {
            let Some(folder) = &dependency.folder else { continue };
            let position = match nodes.iter().position(|node| node.folder == *folder) {
                Some(position) => position,
                None if nodes.len() > MAX_LOCAL_CRATES => continue,
                None => {
                    nodes.push(Node::new(manifest::read(submission, Some(folder), folder), folder));
                    changed.insert(nodes.len() - 1);
                    nodes.len() - 1
                }
            };
            if nodes[position].enable(dependency.features) {
                changed.insert(position);
            }
        }
    }
    nodes
}

impl Node {
    fn new(mut completed: CompletedManifest, folder: &str) -> Node {
        let optional: BTreeSet<String> = entries(&completed.manifest)
            .filter(|entry| entry.declared.optional())
            .map(|entry| entry.name.clone())
            .collect();
        // An optional dependency is a feature too, unless some feature names it with `dep:`.
        let features = &mut completed.manifest.features;
        let named: BTreeSet<String> = features.values().flatten().cloned().collect();
        for name in &optional {
            let value = format!("dep:{name}");
            if !named.contains(&value) {
                features.entry(name.clone()).or_insert(vec![value]);
            }
        }
        let folder = folder.to_owned();
        Node { folder, completed, enabled: BTreeSet::new(), optional, is_root: false }
    }

    /// Returns whether any of the features was off.
    fn enable(&mut self, mut pending: Vec<String>) -> bool {
        let before = self.enabled.len();
        while let Some(value) = pending.pop() {
            if !self.enabled.insert(value.clone()) {
                continue;
            }
            let implied = self.completed.manifest.features.get(&value);
            pending.extend(implied.into_iter().flatten().cloned());
            if let Some((name, _)) = value.split_once('/')
                && self.optional.contains(name)
            {
                pending.extend([format!("dep:{name}"), name.to_owned()]);
            }
        }
        self.enabled.len() > before
    }

    pub fn features(&self) -> Vec<String> {
        let defined = self.completed.manifest.features.keys();
        defined.filter(|name| self.enabled.contains(*name)).cloned().collect()
    }

    /// The dependencies that are on.
    pub fn dependencies(&self) -> Vec<Dependency> {
        entries(&self.completed.manifest)
            .filter(|entry| self.is_root || !entry.is_only_for_tests)
            .filter(|entry| {
                !entry.declared.optional() || self.enabled.contains(&format!("dep:{}", entry.name))
            })
            .map(|entry| self.dependency(entry))
            .collect()
    }

    fn dependency(&self, entry: Entry) -> Dependency {
        let Entry { name, declared, platform, is_only_for_tests } = entry;
        let mut features = declared.req_features().to_vec();
        if declared.detail().is_none_or(|detail| detail.default_features) {
            features.push("default".to_owned());
        }
        for prefix in [format!("{name}/"), format!("{name}?/")] {
            let from_prefix = self.enabled.range(prefix.clone()..);
            let forwarded = from_prefix.map_while(|value| value.strip_prefix(&prefix));
            features.extend(forwarded.map(str::to_owned));
        }
        let path = declared.detail().and_then(|detail| detail.path.as_ref());
        Dependency {
            renamed: declared.package().map(|_| name.clone()),
            package: declared.package().unwrap_or(name).to_owned(),
            version: declared.try_req().cloned().unwrap_or_default(),
            has_path: path.is_some(),
            folder: path.and_then(|path| join(&self.folder, path)),
            platform: platform.cloned(),
            is_only_for_tests,
            features,
        }
    }
}

fn entries(manifest: &Manifest) -> impl Iterator<Item = Entry<'_>> {
    let mut tables =
        vec![(&manifest.dependencies, None, false), (&manifest.dev_dependencies, None, true)];
    for (platform, target) in &manifest.target {
        tables.push((&target.dependencies, Some(platform), false));
        tables.push((&target.dev_dependencies, Some(platform), true));
    }
    tables.into_iter().flat_map(|(table, platform, is_only_for_tests)| {
        let entry = move |(name, declared)| Entry { name, declared, platform, is_only_for_tests };
        table.iter().map(entry)
    })
}
