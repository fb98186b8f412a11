//! Builds one of the package's programs, as `cargo build` does.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::linkable::{Linkable, library_names};
use crate::common::text::backticked;
use crate::languages::rust::build::builder::{Builder, Made, Product};
use crate::languages::rust::build::compile::{Compilation, options_for};
use crate::languages::rust::build::diagnostics::BuildError;
use crate::languages::rust::build::diagnostics::blame::NO_MAIN;
use crate::languages::rust::crates::{Crate, Outline, Target};
use crate::languages::rust::source::{Item, Kind, imports};

#[derive(Hash)]
pub struct Program<'a> {
    /// What the spec calls the program.
    pub name: &'a str,
    /// The name of the Cargo target, if the spec gives it.
    pub bin: Option<&'a str>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct ProgramBuild {
    /// The file that holds the program's `main`, or else why there is no such program.
    pub root: Option<String>,
    pub missing: Option<String>,
    pub errors: Vec<BuildError>,
    /// The folder that the compiler ran in. The files that panics name are relative to it.
    pub home: String,
}

impl Product for Program<'_> {
    type Metadata = ProgramBuild;

    fn make(&self, builder: &Builder, krate: &Crate) -> Result<Made<ProgramBuild>> {
        let mut metadata =
            ProgramBuild { home: krate.home().to_owned(), ..ProgramBuild::default() };
        let target = match self.choose(krate) {
            Ok(target) => target,
            Err(why) => {
                return Ok(Made::without_files(ProgramBuild { missing: Some(why), ..metadata }));
            }
        };
        let outline = Outline::new(krate.parsed, &target.root, krate.outline.cfg.clone());
        let sources = outline.modules.iter().map(|module| outline.source(module.file));
        let names = library_names(krate, sources);
        let is_without_library =
            krate.package.library.as_ref().is_none_or(|library| library.root == target.root);
        let linked =
            builder.build(krate, &Linkable { is_without_library, ..Linkable::default() })?;

        let mut salvage = linked.salvage(krate.parsed, krate);
        let options = linked.link(options_for(builder, krate, target)?, &names);
        let compilation = Compilation::new(builder, target, options.with(["--crate-type=bin"]));
        let product = compilation.run(&mut salvage, &mut Vec::new())?.product;
        if salvage.errors.iter().any(|error| error.has_code(&[NO_MAIN])) {
            let file =
                if krate.package.is_library(&target.root) { "src/main.rs" } else { &target.root };
            let missing = Some(format!("There is no program. Add `fn main()` to {file}."));
            return Ok(Made::without_files(ProgramBuild { missing, ..metadata }));
        }
        if !is_without_library && linked.metadata.library.is_none() && product.is_none() {
            // The program's errors may all be caused by its missing library.
            salvage.errors.truncate(linked.metadata.errors.len());
        }
        metadata.root = Some(target.root.clone());
        metadata.errors = salvage.errors;
        Ok(Made::with_executable(metadata, product))
    }
}

impl Program<'_> {
    /// A student may have renamed their package, so a lone program is taken whatever it is called.
    fn choose<'k>(&self, krate: &'k Crate) -> Result<&'k Target, String> {
        // Whether a macro or a glob really supplies `main` is for the compiler to say.
        let may_have_main = |target: &&Target| {
            let outline = Outline::new(krate.parsed, &target.root, krate.outline.cfg.clone());
            let root = outline.root();
            let may_be_main = |item: &&Item| match item.kind {
                Kind::Use => (imports(item, outline.source(root.file)).iter())
                    .any(|import| import.name.as_ref().is_none_or(|name| name == "main")),
                Kind::MacroCall | Kind::Other => true,
                _ => item.is_named("main"),
            };
            root.is_broken || root.items.iter().any(may_be_main)
        };
        let mut programs: Vec<_> = krate.package.programs.iter().filter(may_have_main).collect();
        if programs.is_empty() {
            // A lone file with any name is taken for the library, though it may well be a program.
            programs.extend(krate.package.library.iter().filter(may_have_main));
        }
        let wanted = self.bin.unwrap_or(self.name).replace('-', "_");
        let named = programs.iter().find(|target| target.crate_name() == wanted);
        let is_main = |root: &str| root.ends_with("main.rs") && !root.contains("bin/");
        let is_default =
            self.bin.is_none() || krate.interface.library_name.as_ref() == Some(&wanted);
        let main = programs.iter().find(|target| is_default && is_main(&target.root));
        match (named.or(main), &programs[..]) {
            (Some(target), _) => Ok(target),
            (None, [only]) if is_default || !krate.package.has_name => Ok(only),
            (None, []) if is_default => {
                Err("There is no program. Add `fn main()` to src/main.rs.".to_owned())
            }
            (None, others) => {
                let name = self.bin.unwrap_or(self.name);
                let mut why =
                    format!("There is no program `{name}`. Add `fn main()` to src/bin/{name}.rs.");
                if !others.is_empty() {
                    let names = backticked(others.iter().take(5).map(|other| &other.name), "and");
                    why += &format!(" The crate has {names}.");
                }
                Err(why)
            }
        }
    }
}
