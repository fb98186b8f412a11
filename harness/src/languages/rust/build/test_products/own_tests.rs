//! Builds a student's own tests as `cargo test` does: one executable for the unit tests of each
//! crate, one for each integration test, and the doctests.

use anyhow::Result;

use super::built_tests::{BuiltTests, CompiledTests, TestExecutable};
use super::{own_doctests, rustdoc};
use crate::interface::{CompileError, ExportId, OnCompileError};
use crate::languages::rust::build::builder::{Builder, Built, Made, Product};
use crate::languages::rust::build::compile::{Compilation, options_for};
use crate::languages::rust::build::diagnostics::BuildError;
use crate::languages::rust::build::glue::{Recorded, StandIns};
use crate::languages::rust::build::products::{Linkable, Linked, library_names, library_of};
use crate::languages::rust::build::salvage::Salvage;
use crate::languages::rust::crates::{Crate, Found, Target};
use crate::languages::rust::source::mentions;

/// Errors with these codes may be caused by using what is private in the library.
const PRIVATE: [&str; 12] = [
    "E0405", "E0412", "E0422", "E0423", "E0425", "E0432", "E0433", "E0451", "E0599", "E0603",
    "E0616", "E0624",
];
/// An error with this code may be caused by a stand-in for a `const fn`, which is not `const`.
const NOT_CONST: [&str; 1] = ["E0015"];

#[derive(Default, Hash)]
pub struct TestExecutables {
    /// The functions whose calls are recorded, and can be answered in a replay.
    pub recorded: Vec<Recorded>,
    /// Whether to show the errors of every crate, as Cargo does, even of one that has no tests.
    pub builds_every_crate: bool,
}

struct TestBuilder<'a> {
    builder: &'a Builder<'a>,
    krate: &'a Crate<'a>,
    recorded: &'a [Recorded],
    all: CompiledTests,
}

impl Product for TestExecutables {
    type Metadata = BuiltTests;

    fn make(&self, builder: &Builder, krate: &Crate) -> Result<Made<BuiltTests>> {
        let recorded = &self.recorded[..];
        let mut test_builder =
            TestBuilder { builder, krate, recorded, all: CompiledTests::default() };
        let package = &krate.package;
        let is_without_library = !self.needs_library(krate);
        let usual = Linkable { is_without_library, ..test_builder.library(recorded) };
        let linked = builder.build(krate, &usual)?;
        test_builder.all.tests.errors.extend(BuildError::in_students_code(&linked.metadata.errors));

        for target in package.crates().filter(|target| target.has_tests) {
            test_builder.add(&linked, |linked, _| {
                let mut compiled = compile(builder, krate, target, recorded, linked)?;
                if !self.shows_errors_of(krate, target) {
                    compiled.tests.errors.clear();
                }
                Ok(compiled)
            })?;
        }
        if linked.metadata.library.is_some() {
            for target in package.tests.iter().filter(|target| target.has_tests) {
                test_builder.add(&linked, |linked, recorded| {
                    compile(builder, krate, target, recorded, linked)
                })?;
            }
            if let Some(library) = package.library.as_ref().filter(|library| library.has_doctests) {
                match rustdoc::extract(builder, krate, library, &linked)? {
                    Ok(examples) => test_builder.add(&linked, |linked, _| {
                        own_doctests::compile(builder, krate, &examples, linked)
                    })?,
                    Err(errors) => {
                        let tests = &mut test_builder.all.tests;
                        tests.notes.push(format!(
                            "no doctest was run, since rustdoc found an error: {}",
                            errors[0].shown.headline()
                        ));
                        let errors = BuildError::in_students_code(&errors);
                        CompileError::add_new(&mut tests.errors, errors);
                    }
                }
            }
        }
        let CompiledTests { files, tests, .. } = test_builder.all;
        Ok(Made { metadata: tests, files })
    }
}

impl TestExecutables {
    /// A program on the side that has no tests is no part of what is graded.
    fn shows_errors_of(&self, krate: &Crate, target: &Target) -> bool {
        self.builds_every_crate
            || target.root == krate.root
            || krate.package.is_library(&target.root)
            || !krate.outline_with_tests(&target.root).written_tests().is_empty()
    }

    /// IndexedItem tests do not link the library.
    fn needs_library(&self, krate: &Crate) -> bool {
        let package = &krate.package;
        !package.tests.is_empty()
            || (package.library.is_some()
                && (self.builds_every_crate
                    || !package.programs.is_empty()
                    || rustdoc::may_have_doctests(krate)))
    }
}

impl TestBuilder<'_> {
    /// The student's own tests are built under the student's own profile.
    fn library(&self, recorded: &[Recorded]) -> Linkable {
        let checks = self.krate.package.checks();
        Linkable { recorded: recorded.to_vec(), checks, ..Linkable::default() }
    }

    /// Compiles some tests as Cargo would. If that fails, another build of the library may do: one
    /// in which a `const fn` has no stand-in, or one in which the private functions are public.
    fn add(
        &mut self,
        linked: &Built<Linked>,
        compile: impl Fn(&Built<Linked>, &[Recorded]) -> Result<CompiledTests>,
    ) -> Result<()> {
        let mut compiled = compile(linked, self.recorded)?;
        let has_error = |compiled: &CompiledTests, codes| {
            compiled.new_errors.iter().any(|error| error.has_code(codes))
        };
        let exposed = Linkable { is_exposed: true, ..self.library(self.recorded) };
        let (constant, others): (Vec<Recorded>, Vec<Recorded>) =
            self.recorded.iter().cloned().partition(|function| self.is_const(function.export));
        for (codes, other) in [(&NOT_CONST[..], self.library(&others)), (&PRIVATE[..], exposed)] {
            if !has_error(&compiled, codes) {
                continue;
            }
            let other_linked = self.builder.build(self.krate, &other)?;
            if other_linked.metadata.errors.len() <= linked.metadata.errors.len() {
                let mut again = compile(&other_linked, &other.recorded)?;
                again.tests.uses_private_items = other.is_exposed;
                if again.new_errors.len() < compiled.new_errors.len() {
                    if !other.is_exposed {
                        let exports = constant.iter().map(|function| function.export);
                        self.all.tests.unrecorded.extend(exports);
                    }
                    compiled = again;
                }
            }
        }
        self.keep(compiled);
        Ok(())
    }

    fn is_const(&self, export: ExportId) -> bool {
        let Found::Defined(module, item) = self.krate.find(export) else { return false };
        mentions(item.preamble(self.krate.outline.source(module.file)), "const")
    }

    fn keep(&mut self, compiled: CompiledTests) {
        let all = &mut self.all;
        all.files.extend(compiled.files);
        all.tests.executables.extend(compiled.tests.executables);
        all.tests.doctests.extend(compiled.tests.doctests);
        all.tests.notes.extend(compiled.tests.notes);
        all.tests.uses_private_items |= compiled.tests.uses_private_items;
        CompileError::add_new(&mut all.tests.errors, compiled.tests.errors);
    }
}

/// Compiles one crate as a test executable.
fn compile(
    builder: &Builder,
    krate: &Crate,
    target: &Target,
    recorded: &[Recorded],
    linked: &Built<Linked>,
) -> Result<CompiledTests> {
    let outline = krate.outline_with_tests(&target.root);
    let is_the_library = library_of(krate).is_some_and(|library| library.root == target.root);
    let (names, mut salvage) = if is_the_library {
        (Vec::new(), Salvage::new(krate.parsed, krate))
    } else {
        let sources = outline.modules.iter().map(|module| outline.source(module.file));
        (library_names(krate, sources), linked.salvage(krate.parsed, krate))
    };
    let known = salvage.errors.len();
    let kind =
        if target.has_harness { &["--test"][..] } else { &["--cfg=test", "--crate-type=bin"] };
    let options = linked.link(options_for(builder, krate, target)?, &names).with(kind);
    let mut compilation = Compilation::new(builder, target, options);
    compilation.is_test = true;
    let mut recorded_in = outline;
    if krate.package.target(&target.root).is_none() {
        compilation.on_error = OnCompileError::Partial;
        // An integration test may take in the marked crate's files, with `#[path]` or `include!`.
        // Only those get stand-ins, since a function in any other file is the test's own helper.
        recorded_in = krate.outline.with_tests();
    }
    let outline = recorded_in.with_included_files();
    let mut glue = StandIns::new(&outline, krate.interface, recorded, false);
    let product = compilation.run(&mut salvage, &mut glue)?.product;

    let mut compiled =
        CompiledTests { new_errors: salvage.errors[known..].to_vec(), ..CompiledTests::default() };
    compiled.tests.errors.extend(BuildError::in_students_code(&compiled.new_errors));
    if let Some(product) = product {
        let file = format!("{}.exe", &blake3::hash(target.root.as_bytes()).to_hex()[..16]);
        compiled.files.push((file.clone(), product));
        compiled.tests.executables.push(TestExecutable {
            file,
            name: target.name.clone(),
            root: target.root.clone(),
            has_harness: target.has_harness,
            errors: salvage.errors,
        });
    }
    Ok(compiled)
}
