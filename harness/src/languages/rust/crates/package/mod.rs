//! A package as Cargo sees it: its library, its programs, its tests and what they depend on.

mod features;
mod notes;

use std::collections::HashSet;

use cargo_toml::Product;

pub use features::Dependency;
pub(super) use notes::replaced_crates;

use super::manifest::{self, CompletedManifest};
use crate::common::path::{join, split};
use crate::languages::rust::signatures::Checks;
use crate::languages::rust::source::{is_identifier, token_texts};
use crate::submission::Submission;

/// The editions to try where the manifest does not say, likeliest first.
pub const EDITIONS: [&str; 4] = ["2021", "2024", "2018", "2015"];
/// The most programs of one package that are built, and the most files of tests.
const MAX_TARGETS: usize = 100;

pub struct Package {
    /// The folder that the package was written in.
    pub folder: String,
    pub library: Option<Target>,
    pub programs: Vec<Target>,
    /// The integration tests: the files of `tests/`, each `[[test]]`, and each example or benchmark
    /// that has `test = true`.
    pub tests: Vec<Target>,
    /// Whether a manifest names the package. If none does, its tests may call it anything.
    pub has_name: bool,
    features: Vec<String>,
    dependencies: Vec<Dependency>,
    /// The packages that this one reaches through `path` dependencies. Their own lists are empty.
    local_packages: Vec<Package>,
    build_script: Option<String>,
    has_too_many_targets: bool,
    completed: CompletedManifest,
}

/// One crate of a package.
#[derive(Clone, Debug)]
pub struct Target {
    pub name: String,
    pub root: String,
    /// The crate's edition, unless the manifest fails to say.
    pub edition: Option<&'static str>,
    /// Whether `cargo test` runs the crate's `#[test]` functions.
    pub has_tests: bool,
    pub has_doctests: bool,
    /// With `harness = false`, the crate's `main` is its only test.
    pub has_harness: bool,
    pub is_proc_macro: bool,
}

impl Target {
    pub fn crate_name(&self) -> String {
        self.name.replace('-', "_")
    }
}

impl Package {
    /// The package whose manifest is in `folder`.
    pub fn in_folder(submission: &Submission, folder: &str) -> Package {
        Package::read(submission, folder, &[])
    }

    fn read(submission: &Submission, folder: &str, features: &[String]) -> Package {
        let completed = manifest::read(submission, Some(folder), folder);
        Package::new(submission, completed, folder, features).with_capped_targets()
    }

    /// The package that has `root` as one of its crates. If Cargo would not build that file, the
    /// package is made up around it. `features` are as for `cargo test --features`.
    pub(super) fn around(submission: &Submission, root: &str, features: &[String]) -> Package {
        let found_in = manifest::folder_above(submission, root);
        let proper = found_in.map(|folder| Package::read(submission, folder, features));
        if let Some(package) = proper.filter(|package| package.target(root).is_some()) {
            return package;
        }
        let folder = split(root).0;
        let home = if split(folder).1 == "src" { split(folder).0 } else { folder };
        let completed = manifest::read(submission, found_in, home);
        let edition = edition_of(&completed, &Product::default());
        let mut package = Package::new(submission, completed, home, features);
        if package.target(root).is_none() {
            package.adopt_loose_files(submission, root, edition);
        }
        package.with_capped_targets()
    }

    fn new(
        submission: &Submission,
        completed: CompletedManifest,
        folder: &str,
        features: &[String],
    ) -> Package {
        let nodes = features::resolve(submission, completed, folder, features);
        let mut packages = nodes.into_iter().map(|node| Package::of_node(submission, node));
        let root = packages.next().expect("the graph has its root");
        Package { local_packages: packages.collect(), ..root }
    }

    fn of_node(submission: &Submission, node: features::Node) -> Package {
        let features::Node { folder, completed, enabled, .. } = &node;
        let target = |product: &Product| {
            let root = join(folder, product.path.as_ref()?)?;
            let is_built = product.required_features.iter().all(|name| enabled.contains(name));
            (is_built && submission.sources.contains_key(&root)).then(|| Target {
                name: product.name.clone().unwrap_or_default(),
                root,
                edition: edition_of(completed, product),
                has_tests: product.test,
                has_doctests: product.doctest,
                has_harness: product.harness,
                is_proc_macro: product.proc_macro,
            })
        };
        let manifest = &completed.manifest;
        let tests = manifest.test.iter().chain(&manifest.example).chain(&manifest.bench);
        let script =
            manifest.package.as_ref().and_then(|package| package.build.as_ref()?.as_path());
        Package {
            folder: folder.clone(),
            library: manifest.lib.as_ref().and_then(target),
            programs: manifest.bin.iter().filter_map(target).collect(),
            tests: tests.filter_map(target).collect(),
            has_name: completed.has_name,
            features: node.features(),
            dependencies: node.dependencies(),
            local_packages: Vec::new(),
            build_script: script.and_then(|path| join(folder, path.to_str()?)),
            has_too_many_targets: false,
            completed: node.completed,
        }
    }

    fn with_capped_targets(mut self) -> Package {
        self.has_too_many_targets = self.programs.len().max(self.tests.len()) > MAX_TARGETS;
        self.programs.truncate(MAX_TARGETS);
        self.tests.truncate(MAX_TARGETS);
        self
    }

    /// Takes `root` for the library, or for the program if it is a `main.rs`. A file beside it that
    /// has tests, and is no module, is taken for an integration test.
    fn adopt_loose_files(
        &mut self,
        submission: &Submission,
        root: &str,
        edition: Option<&'static str>,
    ) {
        let manifest = &self.completed.manifest;
        let package_name = manifest.package.as_ref().map(|package| package.name.clone());
        let library = manifest.lib.as_ref().and_then(|library| library.name.clone());
        let target = |name: Option<&str>, root: &str| Target {
            name: name.unwrap_or_default().to_owned(),
            root: root.to_owned(),
            edition,
            has_tests: true,
            has_doctests: true,
            has_harness: true,
            is_proc_macro: false,
        };
        let (folder, name) = split(root);
        let beside = |name| join(folder, name).filter(|path| submission.sources.contains_key(path));
        let library_root = if name == "main.rs" { beside("lib.rs") } else { Some(root.to_owned()) };
        let library_name = library.or(package_name.clone());
        self.library = library_root.map(|root| target(library_name.as_deref(), &root));
        self.programs =
            beside("main.rs").map(|at| target(package_name.as_deref(), &at)).into_iter().collect();

        let is_loose_test = |(file, source): &(&str, &str)| {
            split(file).0 == folder && source.contains("#[test]") && self.target(file).is_none()
        };
        let with_tests: Vec<_> = submission.rust_files().filter(is_loose_test).collect();
        if folder != self.folder || with_tests.is_empty() {
            return;
        }
        let mut modules = HashSet::new();
        for (_, source) in submission.rust_files() {
            let words = token_texts(source);
            let declarations =
                words.windows(3).filter(|words| words[0] == "mod" && words[2] == ";");
            modules.extend(declarations.map(|words| words[1]));
        }
        for (file, _) in with_tests {
            let stem = split(file).1.trim_end_matches(".rs");
            if !modules.contains(stem) {
                self.tests.push(target(Some(stem), file));
            }
        }
    }

    /// The library, then the programs.
    pub fn crates(&self) -> impl Iterator<Item = &Target> {
        self.library.iter().chain(&self.programs)
    }

    /// The library or the program that starts at `root`.
    pub fn target(&self, root: &str) -> Option<&Target> {
        self.crates().find(|target| target.root == root)
    }

    pub fn is_library(&self, root: &str) -> bool {
        self.library.as_ref().is_some_and(|library| library.root == root)
    }

    /// The name in the manifest's `[package]`.
    pub fn name(&self) -> Option<&str> {
        let package = self.completed.manifest.package.as_ref()?;
        self.has_name.then_some(&package.name)
    }

    /// The first of `features` that the manifest does not have. With no manifest, any may be on.
    pub fn missing_feature<'f>(&self, features: &'f [String]) -> Option<&'f String> {
        let declared = &self.completed.manifest.features;
        features.iter().find(|name| self.has_name && !declared.contains_key(*name))
    }

    /// The name by which the package's tests and programs call its library.
    pub fn library_name(&self) -> Option<String> {
        let name = self.crates().next()?.crate_name();
        (self.has_name && is_identifier(&name)).then_some(name)
    }

    /// The features that are on: those of a plain `cargo test`, and any that a suite asks for.
    pub fn enabled_features(&self) -> Vec<String> {
        self.features.clone()
    }

    /// The dependencies that those features leave on.
    pub fn dependencies(&self) -> &[Dependency] {
        &self.dependencies
    }

    /// The checks that the package's `test` profile asks for.
    pub fn checks(&self) -> Checks {
        self.completed.checks
    }

    /// The variables that Cargo sets from `[package]`, both for the compiler and for a test.
    pub fn variables(&self) -> Vec<(String, String)> {
        let Some(package) = &self.completed.manifest.package else { return Vec::new() };
        let version = package.version();
        let readme = package.readme().as_path().map(|path| path.display().to_string());
        let license_file = package.license_file().map(|path| path.display().to_string());
        let all = [
            ("NAME", package.name.clone()),
            ("VERSION", version.to_string()),
            ("VERSION_MAJOR", version.major.to_string()),
            ("VERSION_MINOR", version.minor.to_string()),
            ("VERSION_PATCH", version.patch.to_string()),
            ("VERSION_PRE", version.pre.to_string()),
            ("AUTHORS", package.authors().join(":")),
            ("DESCRIPTION", package.description().unwrap_or_default().to_owned()),
            ("HOMEPAGE", package.homepage().unwrap_or_default().to_owned()),
            ("REPOSITORY", package.repository().unwrap_or_default().to_owned()),
            ("LICENSE", package.license().unwrap_or_default().to_owned()),
            ("LICENSE_FILE", license_file.unwrap_or_default()),
            ("RUST_VERSION", package.rust_version().unwrap_or_default().to_owned()),
            ("README", readme.unwrap_or_default()),
        ];
        // No variable can hold a null.
        all.map(|(name, value)| (format!("CARGO_PKG_{name}"), value.replace('\0', ""))).into()
    }
}

fn edition_of(completed: &CompletedManifest, product: &Product) -> Option<&'static str> {
    if !completed.has_edition {
        return None;
    }
    let package = completed.manifest.package.as_ref()?;
    let year = (product.edition.unwrap_or(package.edition()) as u16).to_string();
    EDITIONS.into_iter().find(|known| *known == year)
}
