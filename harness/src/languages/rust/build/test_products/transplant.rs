//! Builds a student's tests against the reference's library, in place of the student's own.
//!
//! The compiler's folder holds only the tests. The reference is there as a compiled library alone,
//! so a test cannot include its source.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;

use super::built_tests::{Doctest, DoctestPlan};
use crate::common::path::{join, split};
use crate::interface::OnCompileError;
use crate::languages::rust::build::builder::{Builder, Made, Product};
use crate::languages::rust::build::compile::{Compilation, options_for};
use crate::languages::rust::build::glue_text;
use crate::languages::rust::build::patch::{Edit, Patched};
use crate::languages::rust::build::products::{Linkable, library_names, library_of};
use crate::languages::rust::build::salvage::Salvage;
use crate::languages::rust::build::toolchain::{manifest_variables, slot_of};
use crate::languages::rust::crates::{Crate, Parsed, Target};
use crate::languages::rust::source::Kind;
use crate::sandbox::Slot;
use crate::submission::Submission;

const DOCTESTS_ROOT: &str = "doctests.rs";

/// One crate of a student's tests, without any of the code that they test.
#[derive(Hash)]
pub struct Transplant {
    sources: BTreeMap<String, String>,
    /// The student's files that a test may include.
    data: BTreeMap<String, Arc<[u8]>>,
    /// The student's package, which is where the tests will run.
    home: String,
    slot: Slot,
    root: String,
    edition: Option<&'static str>,
    /// The names by which the tests call the library.
    names: Vec<String>,
}

impl Transplant {
    /// The tests of the crate that starts at `root`. If those are unit tests, each module keeps only
    /// its imports and what is under `cfg(test)`, and takes all else from the library.
    pub fn of_crate(krate: &Crate, root: &str) -> Transplant {
        let (submission, outline) = (krate.outline.submission, krate.outline_with_tests(root));
        let unit_tests_of = krate.package.target(root);
        let mut edits = Vec::new();
        for module in &outline.modules {
            if unit_tests_of.is_none() || module.is_only_for_tests {
                continue;
            }
            for item in &module.items {
                if !outline.is_only_for_tests(module, item)
                    && ![Kind::Use, Kind::Module].contains(&item.kind)
                {
                    edits.push(Edit::replace(module.file, item.range.clone(), ""));
                }
            }
            if let Some(first) = module.all_items.first() {
                let import = glue_text::import_from_library(&module.path);
                edits.push(Edit::insert(module.file, first.range.start, import));
            }
        }
        let patched = Patched::new(submission, "", edits).into_submission().sources;
        let sources = patched.into_iter().filter(|(file, _)| outline.has_file(file)).collect();
        let target = unit_tests_of.or(krate.package.tests.iter().find(|test| test.root == root));
        Transplant::new(krate, sources, root.to_owned(), target.and_then(|target| target.edition))
    }

    /// The test of the doctest at each position is called [`Transplant::doctest_name`].
    pub fn of_doctests<'d>(
        krate: &Crate,
        doctests: impl Iterator<Item = &'d Doctest>,
    ) -> Transplant {
        let tests = doctests.enumerate().map(|(position, doctest)| {
            let code = doctest.code.clone() + if doctest.has_main { "\nmain()" } else { "" };
            let should_panic = matches!(doctest.plan, DoctestPlan::Run { should_panic: true, .. });
            glue_text::doctest_as_test(&Transplant::doctest_name(position), &code, should_panic)
        });
        let folder = library_of(krate).map_or(krate.home(), |library| split(&library.root).0);
        let root = join(folder, DOCTESTS_ROOT).unwrap_or_default();
        let sources = BTreeMap::from([(root.clone(), tests.collect())]);
        Transplant::new(krate, sources, root, library_of(krate).and_then(|library| library.edition))
    }

    pub fn doctest_name(position: usize) -> String {
        format!("doctest{position}")
    }

    fn new(
        krate: &Crate,
        sources: BTreeMap<String, String>,
        root: String,
        edition: Option<&'static str>,
    ) -> Transplant {
        let mut names = library_names(krate, sources.values().map(String::as_str));
        names.push(glue_text::UNNAMED_LIBRARY.to_owned());
        let (home, slot) = (krate.home().to_owned(), slot_of(krate.outline.submission));
        let data = krate.outline.submission.data.clone();
        Transplant { sources, data, home, slot, root, edition, names }
    }
}

impl Product for Transplant {
    /// Nothing that the compiler said is kept, since it could quote the reference.
    type Metadata = ();

    fn make(&self, builder: &Builder, reference: &Crate) -> Result<Made<()>> {
        let (sources, data) = (self.sources.clone(), self.data.clone());
        let submission = Submission { sources, data, ..Submission::default() };
        let linked = builder.build(reference, &Linkable::default())?;
        let (Ok(parsed), Some(library)) = (Parsed::new(&submission), library_of(reference)) else {
            return Ok(Made::without_files(()));
        };
        if !self.sources.contains_key(&self.root) {
            return Ok(Made::without_files(()));
        }
        let target = Target {
            name: "tests".to_owned(),
            root: self.root.clone(),
            edition: self.edition,
            ..library.clone()
        };
        let mut options =
            linked.link(options_for(builder, reference, &target)?, &self.names).with(["--test"]);
        options.directory = self.home.clone();
        options.slot = Some(self.slot);
        options.variables.extend(manifest_variables(builder.sandbox, self.slot, &self.home));
        let mut compilation = Compilation::new(builder, &target, options);
        compilation.is_test = true;
        compilation.on_error = OnCompileError::Partial;
        let mut salvage = Salvage::new(&parsed, reference);
        salvage.course_files.extend(self.sources.keys().cloned());
        let product = compilation.run(&mut salvage, &mut Vec::new())?.product;
        Ok(Made::with_executable((), product))
    }
}
