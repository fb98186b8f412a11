//! Builds a package's `path` dependencies, and keeps its libraries for other crates to link.
//!
//! Cargo itself never sees a submission, since it would run its build script and its macros.

use std::collections::BTreeMap;

use anyhow::Result;

use super::Compilation;
use super::cargo_options::{crate_name, options_in};
use crate::cache::Files;
use crate::languages::rust::build::builder::Builder;
use crate::languages::rust::build::salvage::Salvage;
use crate::languages::rust::build::toolchain::Options;
use crate::languages::rust::crates::{Crate, Dependency, Package, Target};
use crate::languages::rust::signatures::Checks;
use crate::languages::rust::source::is_identifier;
use crate::sandbox::Folder;

/// The crates of one submission that have been built so far, in a temporary folder.
pub struct LocalCrates<'a> {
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
        Ok(LocalCrates {
            builder,
            krate,
            folder: Folder::new()?,
            tried: BTreeMap::new(),
            checks: Checks::default(),
            files: Files::new(),
        })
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

    /// Builds the `path` dependencies of a package, and gives each one's name and file.
    pub fn dependencies_of(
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
            if let Some(bytes) = compilation.run(salvage, &mut Vec::new())?.product {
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
