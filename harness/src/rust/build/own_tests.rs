//! Builds a student's own tests as `cargo test` does: one executable for the unit tests of each
//! crate, one for each integration test, and the doctests.

use anyhow::Result;

use super::cargo_like::options_for;
use super::compile::Compilation;
use super::linkable::{Linkable, Linked, library_names, library_of};
use super::metadata::{BuildError, CompileError};
use super::request::{Built, Made, Product, Workshop};
use super::salvage::Salvage;
use super::stand_ins::{Recorded, StandIns};
use super::test_metadata::{CompiledTests, OwnTests};
use super::{doctests, rustdoc};
use crate::rust::interface::OnCompileError;
use crate::rust::source::{Kind, mentions};
use crate::rust::submission::{Crate, Outline, Target};

/// Errors with these codes may come of using what is private in the library.
const PRIVATE: [&str; 12] = [
    "E0405", "E0412", "E0422", "E0423", "E0425", "E0432", "E0433", "E0451", "E0599", "E0603",
    "E0616", "E0624",
];
/// An error with this code may come of calling a stand-in where the student's `const fn` would do.
const NOT_CONST: [&str; 1] = ["E0015"];

#[derive(Default, Hash)]
pub struct TestExecutables {
    /// The functions whose calls are recorded, and can be answered in a replay.
    pub recorded: Vec<Recorded>,
    /// Whether to show the errors of every crate, as Cargo does, even of one that has no tests.
    pub builds_every_crate: bool,
}

struct TestBuilder<'a> {
    workshop: &'a Workshop<'a>,
    krate: &'a Crate<'a>,
    recorded: &'a [Recorded],
    all: CompiledTests,
}

impl Product for TestExecutables {
    type Metadata = OwnTests;

    fn make(&self, workshop: &Workshop, krate: &Crate) -> Result<Made<OwnTests>> {
        let recorded = &self.recorded[..];
        let mut builder = TestBuilder { workshop, krate, recorded, all: CompiledTests::default() };
        let package = &krate.package;
        let is_without_library = !self.needs_library(krate);
        let usual =
            Linkable { recorded: recorded.to_vec(), is_without_library, ..Linkable::default() };
        let linked = usual.get(workshop, krate)?;
        builder.all.tests.errors.extend(BuildError::in_students_code(&linked.metadata.errors));

        for target in package.crates().filter(|target| target.has_tests) {
            let outline = krate.outline_with_tests(&target.root);
            let is_wanted_program = !package.is_library(&target.root)
                && (target.root == krate.root || self.builds_every_crate);
            if may_have_tests(&outline, krate) || is_wanted_program {
                builder
                    .add(&linked, |linked| compile(workshop, krate, target, recorded, linked))?;
            }
        }
        if linked.metadata.library.is_some() {
            for target in package.tests.iter().filter(|target| target.has_tests) {
                builder.add(&linked, |linked| compile(workshop, krate, target, &[], linked))?;
            }
            if let Some(library) = package.library.as_ref().filter(|library| library.has_doctests) {
                let extracted = rustdoc::extract(workshop, krate, library, &linked)?;
                builder.add(&linked, |linked| {
                    doctests::compile(workshop, krate, &extracted, linked)
                })?;
            }
        }
        let CompiledTests { files, tests, .. } = builder.all;
        Ok(Made { metadata: tests, files })
    }
}

impl TestExecutables {
    /// Unit tests do not link the library.
    fn needs_library(&self, krate: &Crate) -> bool {
        let package = &krate.package;
        !package.tests.is_empty()
            || package.library.as_ref().is_some_and(|library| {
                self.builds_every_crate
                    || !package.programs.is_empty()
                    || rustdoc::may_have_doctests(krate, library)
            })
    }
}

impl TestBuilder<'_> {
    /// Compiles some tests as Cargo would. If that fails, another build of the library may do: one
    /// without stand-ins, or one in which the private functions are public.
    fn add(
        &mut self,
        linked: &Built<Linked>,
        compile: impl Fn(&Built<Linked>) -> Result<CompiledTests>,
    ) -> Result<()> {
        let mut compiled = compile(linked)?;
        let has_error = |compiled: &CompiledTests, codes| {
            compiled.new_errors.iter().any(|it| it.has_code(codes))
        };
        let opened =
            Linkable { recorded: self.recorded.to_vec(), is_opened: true, ..Linkable::default() };
        for (codes, other) in [(&NOT_CONST[..], Linkable::default()), (&PRIVATE[..], opened)] {
            if !has_error(&compiled, codes) || !self.could_help(&other, &compiled) {
                continue;
            }
            let other_linked = other.get(self.workshop, self.krate)?;
            if other_linked.metadata.errors.len() <= linked.metadata.errors.len() {
                let mut again = compile(&other_linked)?;
                again.tests.uses_private_items = other.is_opened;
                if again.new_errors.len() < compiled.new_errors.len() {
                    compiled = again;
                }
            }
        }
        self.keep(compiled);
        Ok(())
    }

    /// Whether an error names something that the library has, so that opening it up could help.
    fn could_help(&self, other: &Linkable, compiled: &CompiledTests) -> bool {
        let Some(library) = library_of(self.krate) else { return false };
        let outline =
            Outline::new(self.krate.parsed, &library.root, self.krate.outline.cfg.clone());
        let is_in_library =
            |name: &str| outline.modules.iter().any(|own| mentions(outline.source(own.file), name));
        let mut errors = compiled.new_errors.iter().filter(|error| {
            error.shown.file.as_ref().is_some_and(|file| !self.krate.package.is_library(file))
                || !compiled.tests.doctests.is_empty()
        });
        let names_it = |error: &BuildError| {
            let quoted = error.shown.message.split('`').skip(1).step_by(2);
            quoted.flat_map(|path| path.rsplit("::").next()).any(is_in_library)
        };
        !other.is_opened || errors.any(names_it)
    }

    fn keep(&mut self, compiled: CompiledTests) {
        let all = &mut self.all;
        all.files.extend(compiled.files);
        all.tests.executables.extend(compiled.tests.executables);
        all.tests.doctests.extend(compiled.tests.doctests);
        all.tests.uses_private_items |= compiled.tests.uses_private_items;
        CompileError::add_new(&mut all.tests.errors, compiled.tests.errors);
    }
}

/// Only the compiler can tell which tests there are. It is spared the work where none could be.
fn may_have_tests(outline: &Outline, krate: &Crate) -> bool {
    let has_other_crates = krate.interface.dependencies.crate_names().next().is_some()
        || !krate.package.dependencies().is_empty();
    outline.modules.iter().any(|module| {
        let source = outline.source(module.file);
        ["test", "include"].iter().any(|word| mentions(source, word))
            || (has_other_crates && source.contains("test"))
            || (has_other_crates && module.defined(Kind::MacroCall).next().is_some())
    })
}

/// Compiles one crate as a test executable. `recorded` is empty for an integration test, whose
/// calls the library's stand-ins record.
fn compile(
    workshop: &Workshop,
    krate: &Crate,
    target: &Target,
    recorded: &[Recorded],
    linked: &Built<Linked>,
) -> Result<CompiledTests> {
    let outline = krate.outline_with_tests(&target.root);
    let is_the_library = library_of(krate).is_some_and(|library| library.root == target.root);
    let (names, mut salvage) = match is_the_library {
        true => (Vec::new(), Salvage::new(krate.parsed, krate)),
        false => {
            let sources = outline.modules.iter().map(|module| outline.source(module.file));
            (library_names(krate, sources), linked.salvage(krate.parsed, krate))
        }
    };
    let known = salvage.errors.len();
    let kind =
        if target.has_harness { &["--test"][..] } else { &["--cfg=test", "--crate-type=bin"] };
    let options = linked.link(options_for(workshop, krate, target)?, &names).with(kind);
    let mut compilation = Compilation::new(workshop, target, options);
    compilation.is_test = true;
    if krate.package.target(&target.root).is_none() {
        compilation.on_error = OnCompileError::Partial;
    }
    let mut glue = StandIns::new(&outline, krate.interface, recorded, false);
    let product = compilation.run(&mut salvage, &mut glue)?.product;

    let mut compiled =
        CompiledTests { new_errors: salvage.errors[known..].to_vec(), ..CompiledTests::default() };
    compiled.tests.errors.extend(BuildError::in_students_code(&compiled.new_errors));
    if let Some(product) = product {
        compiled.add_executable(target, product, salvage.errors);
    }
    Ok(compiled)
}
