//! A package as Cargo sees it: its library, its programs, its tests and what they depend on.

use cargo_toml::{Manifest, Product};

use super::manifest::{self, CompletedManifest};
use super::{Submission, join, split};
use crate::rust::source::{is_identifier, tokens};

/// The editions to try where the manifest does not say, likeliest first.
pub const EDITIONS: [&str; 4] = ["2021", "2024", "2018", "2015"];
/// The most programs, test files or features of one package that are looked at.
const MAX_OF_A_KIND: usize = 100;

pub struct Package {
    /// The folder that the package was written in.
    pub folder: String,
    pub library: Option<Target>,
    pub programs: Vec<Target>,
    /// The integration tests: the files of `tests/`, and each `[[test]]`.
    pub tests: Vec<Target>,
    /// Whether a manifest names the package. If none does, its tests may call it anything.
    pub has_name: bool,
    manifest: Manifest,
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

pub struct Dependency {
    /// The name by which source code refers to the crate, if the manifest renames it.
    pub renamed: Option<String>,
    pub package: String,
    /// The dependency's folder, if it has a `path` that is inside the submission.
    pub folder: Option<String>,
    /// The features that are asked for, with `default` unless that is turned off.
    pub features: Vec<String>,
    pub is_only_for_tests: bool,
}

impl Target {
    pub fn crate_name(&self) -> String {
        self.name.replace('-', "_")
    }
}

impl Dependency {
    pub fn crate_name(&self) -> String {
        self.renamed.as_ref().unwrap_or(&self.package).replace('-', "_")
    }
}

impl Package {
    /// The package whose manifest is in `folder`.
    pub fn in_folder(submission: &Submission, folder: &str) -> Package {
        Package::new(submission, manifest::read(submission, Some(folder), folder), folder)
    }

    /// The package that has `root` as one of its crates. If Cargo would not build that file, the
    /// package is made up around it.
    pub fn around(submission: &Submission, root: &str) -> Package {
        let found_in = manifest::folder_above(submission, root);
        let proper = found_in.map(|folder| Package::in_folder(submission, folder));
        if let Some(package) = proper.filter(|package| package.target(root).is_some()) {
            return package;
        }
        let folder = split(root).0;
        let home = if split(folder).1 == "src" { split(folder).0 } else { folder };
        let completed = manifest::read(submission, found_in, home);
        let edition = edition_of(&completed, &Product::default());
        let mut package = Package::new(submission, completed, home);
        if package.target(root).is_none() {
            package.adopt_loose_files(submission, root, edition);
        }
        package
    }

    fn new(submission: &Submission, completed: CompletedManifest, folder: &str) -> Package {
        let features = features_of(&completed.manifest, &["default".to_owned()]);
        let target = |product: &Product| {
            let root = join(folder, product.path.as_ref()?)?;
            let is_built = product.required_features.iter().all(|name| features.contains(name));
            (is_built && submission.sources.contains_key(&root)).then(|| Target {
                name: product.name.clone().unwrap_or_default(),
                root,
                edition: edition_of(&completed, product),
                has_tests: product.test,
                has_doctests: product.doctest,
                has_harness: product.harness,
                is_proc_macro: product.proc_macro,
            })
        };
        let targets = |all: &[Product]| all.iter().filter_map(target).take(MAX_OF_A_KIND).collect();
        Package {
            folder: folder.to_owned(),
            library: completed.manifest.lib.as_ref().and_then(target),
            programs: targets(&completed.manifest.bin),
            tests: targets(&completed.manifest.test),
            has_name: completed.has_name,
            manifest: completed.manifest,
        }
    }

    /// Takes `root` for the library, or for the program if it is a `main.rs`. A file beside it that
    /// has tests, and is no module, is taken for an integration test.
    fn adopt_loose_files(
        &mut self,
        submission: &Submission,
        root: &str,
        edition: Option<&'static str>,
    ) {
        let package_name = self.manifest.package.as_ref().map(|package| package.name.clone());
        let library = self.manifest.lib.as_ref().and_then(|library| library.name.clone());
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
            Vec::from_iter(beside("main.rs").map(|at| target(package_name.as_deref(), &at)));

        let is_module = |stem: &str| {
            submission.rust_files().filter(|(_, source)| source.contains(stem)).any(
                |(_, source)| {
                    let words = Vec::from_iter(tokens(source).map(|token| token.text));
                    words.windows(3).any(|words| words == ["mod", stem, ";"])
                },
            )
        };
        let beside_root = submission.rust_files().filter(|(file, _)| split(file).0 == self.folder);
        let with_tests = beside_root.filter(|(_, source)| source.contains("#[test]"));
        for (file, _) in with_tests.take(MAX_OF_A_KIND) {
            let stem = split(file).1.trim_end_matches(".rs");
            if folder == self.folder && self.target(file).is_none() && !is_module(stem) {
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

    /// The name by which the package's tests and programs call its library.
    pub fn library_name(&self) -> Option<String> {
        let name = self.crates().next().filter(|_| self.has_name)?.crate_name();
        is_identifier(&name).then_some(name)
    }

    /// The features that are on in a plain `cargo build`.
    pub fn default_features(&self) -> Vec<String> {
        self.features(&["default".to_owned()])
    }

    /// The features that are on when these are asked for.
    pub fn features(&self, asked: &[String]) -> Vec<String> {
        features_of(&self.manifest, asked)
    }

    pub fn dependencies(&self) -> Vec<Dependency> {
        let manifest = &self.manifest;
        let for_platforms = manifest.target.values();
        let tables = for_platforms.map(|own| (&own.dependencies, &own.dev_dependencies));
        let tables =
            [(&manifest.dependencies, &manifest.dev_dependencies)].into_iter().chain(tables);
        let entries = tables.flat_map(|(usual, for_tests)| {
            usual
                .iter()
                .map(|entry| (entry, false))
                .chain(for_tests.iter().map(|entry| (entry, true)))
        });
        let dependencies = entries.map(|((name, entry), is_only_for_tests)| {
            let has_defaults = entry.detail().is_none_or(|detail| detail.default_features);
            let default = has_defaults.then(|| "default".to_owned());
            let path = entry.detail().and_then(|detail| detail.path.as_ref());
            Dependency {
                renamed: entry.package().map(|_| name.clone()),
                package: entry.package().unwrap_or(name).to_owned(),
                folder: path.and_then(|path| join(&self.folder, path)),
                features: entry.req_features().iter().cloned().chain(default).collect(),
                is_only_for_tests,
            }
        });
        dependencies.take(MAX_OF_A_KIND).collect()
    }

    /// The variables that Cargo sets from `[package]`, both for the compiler and for a test.
    pub fn variables(&self) -> Vec<(String, String)> {
        let Some(package) = &self.manifest.package else { return Vec::new() };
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
        let variable = |(name, value): (&str, String)| {
            let can_be_set = value.len() < 1000 && !value.contains('\0');
            (format!("CARGO_PKG_{name}"), if can_be_set { value } else { String::new() })
        };
        all.map(variable).into()
    }
}

fn edition_of(completed: &CompletedManifest, product: &Product) -> Option<&'static str> {
    let package = completed.manifest.package.as_ref().filter(|_| completed.has_edition)?;
    let year = (product.edition.unwrap_or(package.edition()) as u16).to_string();
    EDITIONS.into_iter().find(|known| *known == year)
}

fn features_of(manifest: &Manifest, asked: &[String]) -> Vec<String> {
    let is_plain = |name: &&String| {
        name.len() < 100 && name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c))
    };
    let mut pending = Vec::from_iter(asked.iter().filter(is_plain));
    let mut on = Vec::new();
    while let Some(name) = pending.pop().filter(|_| on.len() < MAX_OF_A_KIND) {
        if !on.contains(name) {
            on.push(name.clone());
            pending.extend(manifest.features.get(name).into_iter().flatten().filter(is_plain));
        }
    }
    on
}
