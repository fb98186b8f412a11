//! Gives each crate of a package the flags, the variables and the dependencies that Cargo would.
//!
//! Cargo itself never sees a submission, since it would run its build script and its macros.

use std::collections::BTreeMap;

use anyhow::Result;

use super::compile::{Compilation, NoGlue};
use super::dependencies::link_as;
use super::paths::{manifest_variables, slot_of};
use super::request::Builder;
use super::rustc::Options;
use super::salvage::Salvage;
use crate::cache::Files;
use crate::languages::rust::crates::{Crate, Dependency, Package, Target};
use crate::languages::rust::signatures::Checks;
use crate::languages::rust::source::is_identifier;
use crate::sandbox::{Folder, TEMPORARY};

/// The crates of one submission that have been built so far, in a temporary folder.
pub(super) struct LocalCrates<'a> {
    builder: &'a Builder<'a>,
    krate: &'a Crate<'a>,
    folder: Folder,
    /// The folder of each package that was tried, with the name of its library's file if it built.
    pub tried: BTreeMap<String, Option<String>>,
    pub checks: Checks,
    pub files: Files,
}

impl<'a> LocalCrates<'a> {
    pub fn new(builder: &'a Builder<'a>, krate: &'a Crate<'a>) -> Result<LocalCrates<'a>> {
        let (tried, checks, files) = Default::default();
        Ok(LocalCrates { builder, krate, folder: Folder::new()?, tried, checks, files })
    }

    /// Keeps a library that was built, and gives the name of its file. The compiler looks for the
    /// dependency of a dependency in a file that is named after its crate.
    pub fn keep(&mut self, target: &Target, library: Vec<u8>) -> Result<String> {
        let name = format!("lib{}-{}.rlib", crate_name(target, true), self.files.len());
        self.folder.write(&name, &library)?;
        self.files.push((name.clone(), library));
        Ok(name)
    }

    /// The same for a library that was only checked. It serves only to check other crates.
    pub fn keep_metadata(&mut self, metadata: Vec<u8>) -> Result<String> {
        let name = "libchecked.rmeta".to_owned();
        self.folder.write(&name, metadata)?;
        Ok(name)
    }

    /// Makes libraries of this folder known to a crate. Each is a name with its file's name, and of
    /// two with one name the later counts.
    pub fn link(&self, options: Options, libraries: &[(String, String)]) -> Options {
        let libraries: BTreeMap<String, String> = libraries.iter().cloned().collect();
        let path = |file| self.folder.path().join(file);
        let options = options.with(self.checks.flags());
        libraries.iter().fold(options, |options, (name, file)| options.linking(name, &path(file)))
    }

    /// Builds the `path` dependencies of the marked package, and gives each one's name and file.
    pub fn of_marked_package(
        &mut self,
        with_dev_dependencies: bool,
        salvage: &mut Salvage<'a>,
    ) -> Result<Vec<(String, String)>> {
        self.dependencies_of(&self.krate.package, with_dev_dependencies, salvage)
    }

    fn dependencies_of(
        &mut self,
        package: &Package,
        with_dev_dependencies: bool,
        salvage: &mut Salvage<'a>,
    ) -> Result<Vec<(String, String)>> {
        let allowed = &self.builder.interface.dependencies;
        let mut libraries = Vec::new();
        for dependency in package.dependencies() {
            if (with_dev_dependencies || !dependency.is_only_for_tests)
                && allowed.crate_name_of(&dependency.package).is_none()
                && dependency.platform.as_ref().is_none_or(|platform| self.is_host(platform))
            {
                libraries.extend(self.build(dependency, salvage)?);
            }
        }
        Ok(libraries)
    }

    /// `platform` is the name of a target, or a `cfg(...)`.
    fn is_host(&self, platform: &str) -> bool {
        let toolchain = &self.builder.toolchain;
        if platform.starts_with("cfg") {
            return toolchain.cfg.enables_code(&format!("#[{platform}]"));
        }
        platform == toolchain.host()
    }

    /// Gives nothing for a crate that does not compile, or that the package's notes say is not built.
    fn build(
        &mut self,
        dependency: &Dependency,
        salvage: &mut Salvage<'a>,
    ) -> Result<Option<(String, String)>> {
        let Ok(package) = self.krate.package.local_package(dependency) else { return Ok(None) };
        let Some(library) = &package.library else { return Ok(None) };
        let name = match dependency.renamed {
            Some(_) => dependency.crate_name(),
            None => library.crate_name(),
        };
        if !self.tried.contains_key(&package.folder) {
            // It counts as failed for now, so that dependencies in a circle come to an end.
            self.tried.insert(package.folder.clone(), None);
            let dependencies = self.dependencies_of(package, false, salvage)?;
            let options = options_in(self.builder, self.krate, package, library)?;
            let options = self.link(options, &dependencies).with(["--crate-type=rlib"]);
            let compilation = Compilation::new(self.builder, library, options);
            if let Some(bytes) = compilation.run(salvage, &mut NoGlue)?.product {
                let file = self.keep(library, bytes)?;
                self.tried.insert(package.folder.clone(), Some(file));
            }
        }
        if !is_identifier(&name) {
            return Ok(None);
        }
        Ok(self.tried[&package.folder].clone().map(|file| (name, file)))
    }
}

/// The options for one crate of the marked package, without its kind or its local dependencies.
pub(super) fn options_for(builder: &Builder, krate: &Crate, target: &Target) -> Result<Options> {
    let options = options_in(builder, krate, &krate.package, target)?;
    let is_marked = krate.targets().iter().any(|own| own.root == target.root);
    Ok(options.with((is_marked && krate.outline.cfg.has_tests()).then_some("--cfg=test")))
}

/// The name that the compiler is given for a crate. A library must not pass for a standard one.
fn crate_name(target: &Target, is_library: bool) -> String {
    let name = target.crate_name();
    let is_valid = !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let is_taken = is_library && ["std", "core", "alloc", "test"].contains(&name.as_str());
    if is_valid && !is_taken { name } else { "submission".to_owned() }
}

fn options_in(
    builder: &Builder,
    krate: &Crate,
    package: &Package,
    target: &Target,
) -> Result<Options> {
    let name = crate_name(target, package.is_library(&target.root) || package.library.is_none());
    let mut options = (builder.base_options()?)
        .with([format!("--crate-name={name}"), format!("-Cmetadata={}", target.root)])
        .with(package.default_features().iter().map(|name| format!("--cfg=feature={name:?}")));

    if let Some(built) = builder.allowed_crates()? {
        options = built.link(options);
        // The student's manifest may have another name for an allowed crate, or ask for one of its
        // versions. No name of the spec's may come to mean another package, though.
        let allowed = &builder.interface.dependencies;
        for dependency in package.dependencies() {
            let alias = dependency.crate_name();
            let is_free = allowed.crate_names().all(|name| name != alias)
                || allowed.published_as(&dependency.package).any(|other| other.name == alias);
            if let Some(chosen) = allowed.choose(&dependency.package, &alias, &dependency.version)
                && let Some(library) = built.libraries.get(&chosen.name)
                && is_free
                && is_identifier(&alias)
            {
                options = link_as(options, &alias, library);
            }
        }
    }

    let slot = slot_of(krate.outline.submission);
    options.slot = Some(slot);
    options.variables = package.variables();
    options.variables.extend(manifest_variables(builder.sandbox, slot, &package.folder));
    let mut set = |name: &str, value: &str| options.variables.push((name.into(), value.into()));
    set("CARGO", "cargo");
    set("CARGO_CRATE_NAME", &name);
    set("CARGO_PRIMARY_PACKAGE", "1");
    set("CARGO_TARGET_TMPDIR", &format!("{}/{TEMPORARY}", builder.sandbox.folder_path(slot)));
    for program in package.programs.iter().filter(|own| !own.name.contains(['=', '\0'])) {
        set(&format!("CARGO_BIN_EXE_{}", program.name), &format!("target/debug/{}", program.name));
        if program.root == target.root {
            set("CARGO_BIN_NAME", &program.name);
        }
    }
    options.directory = krate.home().to_owned();
    Ok(options)
}
