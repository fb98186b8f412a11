//! Builds an instructor's file of tests against a student's crate.
//!
//! The compiler's folder holds this one suite and none of the student's `tests/`, so the student's
//! code can neither replace a file of the suite nor read a file of another.

use std::collections::BTreeMap;
use std::iter::repeat;
use std::sync::Arc;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::duplicate_impls;
use crate::cache::Key;
use crate::common::path::{join, path_from, split};
use crate::interface::OnCompileError;
use crate::languages::rust::Rust;
use crate::languages::rust::build::builder::{Builder, Made, Product};
use crate::languages::rust::build::compile::{Compilation, options_for};
use crate::languages::rust::build::diagnostics::BuildError;
use crate::languages::rust::build::glue::Glue;
use crate::languages::rust::build::glue_text;
use crate::languages::rust::build::patch::Edit;
use crate::languages::rust::build::products::{Linkable, library_names, library_of};
use crate::languages::rust::build::salvage::Salvage;
use crate::languages::rust::build::toolchain::Options;
use crate::languages::rust::crates::{Crate, Outline, Parsed, Target};
use crate::languages::rust::signatures::Checks;
use crate::languages::rust::source::{Kind, imports, tokens};
use crate::submission::Submission;

/// How a message starts to say that a test failed to compile only for its edition.
pub const OTHER_EDITION: &str = "the test is written for edition";
/// Where the files of a suite go that is compiled inside the student's crate.
const INSIDE_FOLDER: &str = "__marksheet_suite";
const STANDARD_MACROS: [&str; 11] = [
    "assert",
    "assert_eq",
    "assert_ne",
    "debug_assert",
    "debug_assert_eq",
    "debug_assert_ne",
    "format",
    "matches",
    "panic",
    "unreachable",
    "vec",
];

/// All that the compiler needs of one suite.
#[derive(Clone, Debug, Hash)]
pub struct SuiteSource {
    /// The file that holds the tests. It is one of `files`.
    pub root: String,
    /// The suite's sources and data, by their paths from the package's folder.
    pub files: BTreeMap<String, Arc<[u8]>>,
    /// The student's file whose module the suite is a child of, if it is no crate of its own.
    pub inside: Option<String>,
    /// The features of the student's crate to turn on, for its library and for the suite.
    pub features: Vec<String>,
    /// The edition of the course's crate. With none, the suite has the student's.
    pub edition: Option<&'static str>,
    /// What the profile of the course's crate asks for. The student's has no say.
    pub checks: Checks,
    /// The names that the course's crate defines although the standard prelude has them too.
    pub shadowing_names: Vec<String>,
    /// Whether the compiler is only asked for its errors, with nothing set aside.
    pub must_not_compile: bool,
}

#[derive(Default, Serialize, Deserialize)]
pub struct SuiteBuild {
    /// What a function that was set aside reports is a position in this list.
    pub errors: Vec<BuildError>,
    /// The errors of the student's crate when it is built alone, which reveal nothing of the suite.
    pub students_errors: Vec<BuildError>,
    /// Why the suite cannot be built, if it needs a file or a feature that the crate does not have.
    pub missing: Option<String>,
    /// What stands before each test's name in the executable.
    pub prefix: String,
    /// The folder that the compiler ran in. The files that panics name are relative to it.
    pub home: String,
    /// The folder, within the submission, that the suite's files were put in.
    pub suite_folder: String,
}

impl Product for SuiteSource {
    type Metadata = SuiteBuild;

    fn make(&self, builder: &Builder, krate: &Crate) -> Result<Made<SuiteBuild>> {
        let home = krate.home().to_owned();
        let folder = if self.inside.is_some() { INSIDE_FOLDER } else { "" };
        let suite_folder = join(&home, folder).unwrap_or_default();
        let mut metadata = SuiteBuild { home, suite_folder, ..SuiteBuild::default() };
        if let Some(feature) = krate.package.missing_feature(&self.features) {
            let manifest = join(krate.home(), "Cargo.toml").unwrap_or_default();
            metadata.missing = Some(format!(
                "The tests turn on the feature `{feature}`, which {manifest} does not have. Add \
                 `{feature} = []` under `[features]` there."
            ));
            return Ok(Made::without_files(metadata));
        }
        let krate = &krate.with_features(&self.features);
        let submission = self.added_to(krate, &metadata.suite_folder);
        let parsed = Parsed::new(&submission).map_err(|refusal| anyhow::anyhow!("{refusal}"))?;
        let path_of = |name: &String| join(&metadata.suite_folder, name).unwrap_or_default();
        let root = path_of(&self.root);
        let course_files: Vec<_> = self.files.keys().map(path_of).collect();
        let mut edits = self.edits_to_qualify_macros(&parsed, &course_files);

        let library = || Linkable { checks: self.checks, ..Linkable::default() };
        let linkable = Linkable { is_without_library: self.inside.is_some(), ..library() };
        let linked = builder.build(krate, &linkable)?;
        metadata.students_errors = linked.metadata.errors.clone();
        let (mut target, names, mut salvage) = match &self.inside {
            None if linked.metadata.library.is_none() => {
                metadata.errors = linked.metadata.errors.clone();
                return Ok(Made::without_files(metadata));
            }
            None => {
                let library = library_of(krate).context("the crate has no root")?;
                let edition = self.edition.or(linked.edition());
                let name = split(self.root.trim_end_matches("/main.rs")).1.trim_end_matches(".rs");
                let target = Target { name: name.to_owned(), root, edition, ..library.clone() };
                let sources = course_files.iter().filter_map(|file| submission.sources.get(file));
                let mut names = library_names(krate, sources.map(String::as_str));
                if let Some(name) = &krate.interface.library_name
                    && !names.contains(name)
                {
                    names.push(name.clone());
                }
                (target, names, linked.salvage(&parsed, krate))
            }
            Some(inside) => {
                let Some((target, file, path)) = parent_module(inside, &parsed, krate) else {
                    metadata.missing =
                        Some(format!("The tests need {inside} as a module of your crate."));
                    return Ok(Made::without_files(metadata));
                };
                // The student cannot know this name, so no module of theirs can pass for the suite.
                let module = format!("{INSIDE_FOLDER}_{}", Key::of(&submission).name());
                let lints = if self.must_not_compile { glue_text::USUAL_LINTS } else { "" };
                let declaration =
                    glue_text::trailing_module(lints, &module, &path_from(split(file).0, &root));
                edits.push(Edit::append(&submission, file, &declaration));
                let outline =
                    Outline::new(&parsed, &target.root, krate.outline.cfg.clone().with_tests());
                edits.extend(duplicate_impls::edits_to_disable(&outline, &parsed, &course_files));
                metadata.prefix =
                    path.iter().chain([&module]).map(|name| format!("{name}::")).collect();
                (target.clone(), Vec::new(), Salvage::new(&parsed, krate))
            }
        };
        salvage.course_files.extend(course_files.clone());
        salvage.shadowing_names = self.shadowing_names.clone();
        let is_program = self.inside.is_some()
            && library_of(krate).is_some_and(|other| other.root != target.root);
        let (linked, names) = if is_program {
            (builder.build(krate, &library())?, library_names(krate, []))
        } else {
            (linked, names)
        };
        let mut options =
            linked.link(options_for(builder, krate, &target)?, &names).with(["--test"]);
        if let (None, Some(allowed)) = (&self.inside, builder.allowed_crates()?) {
            // The course's own crate has the spec's versions, whichever the student asked for.
            options = allowed.link(options);
        }
        let mut product = self.compile(builder, &target, &options, &mut salvage, &mut edits)?;
        if let (Some(course), Some(students)) = (self.edition, target.edition)
            && course != students
            && salvage.errors.iter().any(|error| error.is_in_course_code)
        {
            // The suite is inside a crate of another edition, and may compile only in its own.
            let other = Target { edition: Some(course), ..target.clone() };
            let mut again = Salvage::new(&parsed, krate);
            again.course_files = salvage.course_files.clone();
            again.shadowing_names = self.shadowing_names.clone();
            let other_product = self.compile(builder, &other, &options, &mut again, &mut edits)?;
            let mut has_helped = false;
            for error in salvage.errors.iter_mut().filter(|error| error.is_in_course_code) {
                let is_same = |other: &BuildError| {
                    (&other.shown.file, other.byte) == (&error.shown.file, error.byte)
                };
                if !again.errors.iter().any(is_same) {
                    has_helped = true;
                    error.shown.message += &format!(
                        " ({OTHER_EDITION} {course}, and your crate has edition {students})"
                    );
                }
            }
            let count = |salvage: &Salvage| BuildError::in_students_code(&salvage.errors).count();
            if has_helped && count(&again) <= count(&salvage) {
                target = other;
                salvage = again;
                product = other_product;
            }
        }
        if self.must_not_compile && product.is_some() {
            // A lint may refuse the file too. Those in the student's own code count for nothing.
            options.cap_lints = Some("forbid");
            edits.extend(salvage.edits());
            let mut linted = Salvage::new(&parsed, krate);
            // Errors in the course's files would otherwise wait for those in the student's to go.
            linted.course_files.extend(submission.sources.keys().cloned());
            self.compile(builder, &target, &options, &mut linted, &mut edits)?;
            salvage.errors.extend(linted.errors.into_iter().filter(|error| {
                let is_lint = error.code.as_ref().is_some_and(|code| !code.starts_with('E'));
                is_lint && error.shown.file.as_ref().is_some_and(|file| course_files.contains(file))
            }));
        }

        if self.inside.is_some() && salvage.errors.iter().any(|error| !error.is_in_course_code) {
            metadata.students_errors = builder.build(krate, &library())?.metadata.errors;
        }
        metadata.errors = salvage.errors;
        Ok(Made::with_executable(metadata, product))
    }
}

impl SuiteSource {
    fn compile<'a>(
        &self,
        builder: &Builder,
        target: &Target,
        options: &Options,
        salvage: &mut Salvage<'a>,
        edits: &mut dyn Glue<'a>,
    ) -> Result<Option<Vec<u8>>> {
        let mut compilation = Compilation::new(builder, target, options.clone());
        compilation.is_test = true;
        compilation.on_error = OnCompileError::Partial;
        compilation.keeps_course_code = self.must_not_compile;
        Ok(compilation.run(salvage, edits)?.product)
    }

    /// The student's files without their tests, and the suite's files in `folder`.
    fn added_to(&self, krate: &Crate, folder: &str) -> Submission {
        let mut submission = krate.outline.submission.for_compiler();
        let tests = join(krate.home(), "tests").unwrap_or_default() + "/";
        submission.sources.retain(|path, _| !path.starts_with(&tests) || krate.has_file(path));
        for (name, bytes) in &self.files {
            submission.insert(&Rust, join(folder, name).unwrap_or_default(), bytes);
        }
        submission
    }

    /// Gives each call of `assert_eq!` and its like a full path, unless the course has its own.
    fn edits_to_qualify_macros<'a>(&self, parsed: &'a Parsed, files: &[String]) -> Vec<Edit<'a>> {
        let is_in_suite = |path: &str| files.iter().any(|file| file == path);
        let files: Vec<_> = parsed.files.iter().filter(|(path, _)| is_in_suite(path)).collect();
        let source = |path: &str| parsed.submission.sources[path].as_str();
        let mut course_names = self.shadowing_names.clone();
        for (path, file) in &files {
            for item in file.all_items() {
                match item.kind {
                    Kind::MacroDefinition => course_names.push(item.name.clone()),
                    Kind::Use => {
                        let imports = imports(item, source(path));
                        course_names.extend(imports.into_iter().filter_map(|import| import.name));
                    }
                    _ => {}
                }
            }
        }
        let mut edits = Vec::new();
        for (path, _) in files {
            for words in tokens(source(path)).collect::<Vec<_>>().windows(4) {
                let [before, name, bang, bracket] = words else { continue };
                let is_call = bang.text == "!" && bracket.nesting() == 1 && before.text != "$";
                let has_path = before.text == ":" && source(path)[..before.start].ends_with(':');
                let is_standard = STANDARD_MACROS.contains(&name.text)
                    && !course_names.iter().any(|known| known == name.text);
                if is_call && is_standard && !has_path {
                    edits.push(Edit::insert(path, name.start, glue_text::STANDARD_MACROS));
                }
            }
        }
        edits
    }
}

/// The crate that has the file `inside` as a module, the file's full name, and the module's path.
/// A student may have put `src/list.rs` in `src/list/mod.rs`, or handed it in with no folder.
fn parent_module<'k, 'a>(
    inside: &str,
    parsed: &'a Parsed,
    krate: &'k Crate,
) -> Option<(&'k Target, &'a str, Vec<String>)> {
    let exact = join(krate.home(), inside)?;
    let names = inside.trim_start_matches("src/").trim_end_matches(".rs").trim_end_matches("/mod");
    let path =
        if ["lib", "main"].contains(&names) { Vec::new() } else { names.split('/').collect() };
    let cfg = krate.outline.cfg.clone().with_tests();
    let with_outline =
        |target: &'k Target| (target, Outline::new(parsed, &target.root, cfg.clone()));
    let outlines: Vec<_> = krate.package.crates().map(with_outline).collect();
    let modules =
        || outlines.iter().flat_map(|(target, outline)| repeat(*target).zip(&outline.modules));
    let (target, module) = (modules().find(|(_, module)| module.file == exact))
        .or_else(|| modules().find(|(_, module)| module.path == path && !module.is_inline))?;
    Some((target, module.file, module.path.iter().map(|name| (*name).to_owned()).collect()))
}
