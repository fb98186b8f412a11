//! Gives each crate of a package the flags, the variables and the dependencies that Cargo would.
//!
//! Cargo itself never sees a submission, since it would run its build script and its macros.

use anyhow::Result;

use super::cache::Files;
use super::compile::{Compilation, NoGlue};
use super::paths::{manifest_variables, slot_of};
use super::request::Workshop;
use super::rustc::Options;
use super::salvage::Salvage;
use crate::rust::source::is_identifier;
use crate::rust::submission::{Crate, Dependency, Package, Target};
use crate::sandbox::{Folder, TEMPORARY};

/// The most crates inside one submission that are built as dependencies.
const MAX_LOCAL_CRATES: usize = 20;

/// The crates of one submission that have been built so far, in a temporary folder.
pub(super) struct LocalCrates<'a> {
    workshop: &'a Workshop<'a>,
    krate: &'a Crate<'a>,
    folder: Folder,
    /// The folder of each package that was tried, with the name of its library's file if it built.
    tried: Vec<(String, Option<String>)>,
    pub files: Files,
}

impl<'a> LocalCrates<'a> {
    pub fn new(workshop: &'a Workshop<'a>, krate: &'a Crate<'a>) -> Result<LocalCrates<'a>> {
        let (tried, files) = Default::default();
        Ok(LocalCrates { workshop, krate, folder: Folder::new()?, tried, files })
    }

    /// Keeps a library that was built, and gives the name of its file. The compiler looks for the
    /// dependency of a dependency in a file that is named after its crate.
    pub fn keep(&mut self, target: &Target, library: Vec<u8>) -> Result<String> {
        let name = format!("lib{}-{}.rlib", crate_name(target), self.files.len());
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

    /// Makes libraries of this folder known to a crate. Each is a name with its file's name.
    pub fn link(&self, options: Options, libraries: &[(String, String)]) -> Options {
        let path = |file| self.folder.path().join(file);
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
        let allowed = &self.workshop.interface.dependencies;
        let mut libraries = Vec::new();
        for dependency in package.dependencies() {
            if (with_dev_dependencies || !dependency.is_only_for_tests)
                && allowed.crate_name_of(&dependency.package).is_none()
            {
                libraries.extend(self.build(&dependency, salvage)?);
            }
        }
        Ok(libraries)
    }

    /// Gives nothing for a crate that is outside the submission, is a macro or does not build. The
    /// code that uses it then fails to compile, and says so.
    fn build(
        &mut self,
        dependency: &Dependency,
        salvage: &mut Salvage<'a>,
    ) -> Result<Option<(String, String)>> {
        let Some(folder) = &dependency.folder else { return Ok(None) };
        let package = Package::in_folder(self.krate.outline.submission, folder);
        let Some(library) = package.library.as_ref().filter(|own| !own.is_proc_macro) else {
            return Ok(None);
        };
        let name = match dependency.renamed {
            Some(_) => dependency.crate_name(),
            None => library.crate_name(),
        };
        if let Some((_, file)) = self.tried.iter().find(|(tried, _)| tried == folder) {
            return Ok(file.clone().map(|file| (name, file)));
        }
        if self.tried.len() == MAX_LOCAL_CRATES || !is_identifier(&name) {
            return Ok(None);
        }
        // It counts as failed for now, so that dependencies in a circle come to an end.
        let position = self.tried.len();
        self.tried.push((folder.clone(), None));
        let its_own = self.dependencies_of(&package, false, salvage)?;
        let features = package.features(&dependency.features);
        let options = options_in(self.workshop, self.krate, &package, library, &features)?;
        let options = self.link(options, &its_own).with(["--crate-type=rlib"]);
        let compilation = Compilation::new(self.workshop, library, options);
        if let Some(bytes) = compilation.run(salvage, &mut NoGlue)?.product {
            self.tried[position].1 = Some(self.keep(library, bytes)?);
        }
        Ok(self.tried[position].1.clone().map(|file| (name, file)))
    }
}

/// The options for one crate of the marked package, without its kind or its local dependencies.
pub(super) fn options_for(workshop: &Workshop, krate: &Crate, target: &Target) -> Result<Options> {
    let package = &krate.package;
    let options = options_in(workshop, krate, package, target, &package.default_features())?;
    let is_marked = krate.targets().iter().any(|own| own.root == target.root);
    Ok(options.with((is_marked && krate.outline.cfg.has_tests()).then_some("--cfg=test")))
}

/// The name that the compiler is given for a crate.
fn crate_name(target: &Target) -> String {
    let is_usable = |name: &String| {
        is_identifier(name) && !["std", "core", "alloc", "test"].contains(&name.as_str())
    };
    Some(target.crate_name()).filter(is_usable).unwrap_or("submission".to_owned())
}

fn options_in(
    workshop: &Workshop,
    krate: &Crate,
    package: &Package,
    target: &Target,
    features: &[String],
) -> Result<Options> {
    let name = crate_name(target);
    let mut options = (workshop.base_options()?)
        .with([format!("--crate-name={name}"), format!("-Cmetadata={}", target.root)])
        .with(features.iter().map(|name| format!("--cfg=feature=\"{name}\"")));

    // The student's manifest may have another name for a crate that the spec allows.
    let shared = workshop.shared()?;
    for dependency in package.dependencies() {
        let allowed = workshop.interface.dependencies.crate_name_of(&dependency.package);
        let own = dependency.crate_name();
        if let Some(library) = allowed.and_then(|allowed| shared.library_named(&allowed))
            && shared.library_named(&own).is_none()
            && is_identifier(&own)
        {
            options = options.linking(&own, library);
        }
    }

    let slot = slot_of(krate.outline.submission);
    options.slot = Some(slot);
    options.variables = package.variables();
    options.variables.extend(manifest_variables(workshop.sandbox, slot, &package.folder));
    let mut set = |name: &str, value: &str| options.variables.push((name.into(), value.into()));
    set("CARGO", "cargo");
    set("CARGO_CRATE_NAME", &name);
    set("CARGO_PRIMARY_PACKAGE", "1");
    set("CARGO_TARGET_TMPDIR", &format!("{}/{TEMPORARY}", workshop.sandbox.folder_path(slot)));
    for program in package.programs.iter().filter(|own| !own.name.contains(['=', '\0'])) {
        set(&format!("CARGO_BIN_EXE_{}", program.name), &format!("target/debug/{}", program.name));
        if program.root == target.root {
            set("CARGO_BIN_NAME", &program.name);
        }
    }
    options.directory = krate.home().to_owned();
    Ok(options)
}
