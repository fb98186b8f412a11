//! Rust's [`Loaded`]: the crate that was found in a submission.

use anyhow::Result;

use super::own_tests::CrateTests;
use super::suites::{doctests, listing, runner};
use super::{RustBackend, mutants, program};
use crate::interface::{ExportId, Interface};
use crate::languages::rust::check;
use crate::languages::rust::crates::{Crate, Found, Parsed};
use crate::languages::rust::source::{Item, ast, mentions, tokens};
use crate::marking::language::call_graph::CallGraph;
use crate::marking::language::{
    LoadError, Loaded, Mutant, OwnTests, Prepared, PreparedCases, Project, Purpose, Runnable,
};
use crate::marking::report::Finding;
use crate::spec::{Exercise, Heading, Program, Spec, Style, Suite, Visibility};
use crate::submission::Submission;

self_cell::self_cell! {
    /// A crate together with the parsed files that it borrows from.
    struct OwnedCrate<'a> {
        owner: Parsed<'a>,
        #[covariant]
        dependent: Crate,
    }
}

struct LoadedCrate<'a> {
    backend: &'a RustBackend<'a>,
    krate: OwnedCrate<'a>,
}

pub fn load<'a>(
    backend: &'a RustBackend,
    submission: &'a Submission,
    interface: &'a Interface,
) -> Result<Project<'a>, LoadError> {
    let parsed = Parsed::new(submission).map_err(LoadError::Unreadable)?;
    let cfg = &backend.builder.toolchain().cfg;
    let owned = OwnedCrate::try_new(parsed, |parsed| parsed.locate(interface, cfg))
        .map_err(LoadError::Absent)?;
    let krate = owned.borrow_dependent();
    Ok(Project {
        submission,
        interface,
        folder: krate.home().to_owned(),
        main_file: krate.root.to_owned(),
        notes: [krate.notes(), krate.package.notes(&interface.dependencies)].concat(),
        code: Box::new(LoadedCrate { backend, krate: owned }),
    })
}

impl LoadedCrate<'_> {
    fn krate(&self) -> &Crate<'_> {
        self.krate.borrow_dependent()
    }
}

impl Loaded for LoadedCrate<'_> {
    fn program<'a>(&'a self, program: &'a Program) -> Result<Prepared<Box<dyn Runnable + 'a>>> {
        program::prepare(&self.backend.builder, self.krate(), program)
    }

    fn suite<'a>(
        &'a self,
        exercise: &Exercise,
        suite: &'a Suite,
        tests: &'a [Heading],
        visibility: Visibility,
    ) -> Result<PreparedCases<'a>> {
        let (backend, krate) = (self.backend, self.krate());
        if suite.doctests.is_some() {
            return doctests::prepare(backend, krate, suite, backend.doctests(exercise, suite)?);
        }
        runner::prepare(backend, krate, suite, tests, &backend.course_crate(krate), visibility)
    }

    fn list_tests(&self, exercise: &Exercise, suite: &Suite) -> Result<Vec<String>> {
        listing::as_built(self.backend, self.krate(), exercise, suite)
    }

    fn check_style(&self, style: &Style) -> Result<Vec<Vec<Finding>>> {
        check::check_style(&self.backend.builder, self.krate(), self.backend.spec, style)
    }

    fn call_graph(&self) -> Result<CallGraph<'_>> {
        check::call_graph(&self.backend.builder, self.krate(), self.backend.spec)
    }

    fn own_tests<'a>(&'a self, purpose: Purpose) -> Result<Box<dyn OwnTests + 'a>> {
        Ok(Box::new(CrateTests::new(self.backend, self.krate(), purpose)?))
    }

    fn mutants(&self, spec: &Spec) -> Result<Vec<Mutant>> {
        Ok(mutants::mutants(spec, self.krate()))
    }

    /// A module that holds a helper, and nothing that is assigned, counts as a helper in whole.
    fn is_in_reference_only_code(&self, spec: &Spec, finding: &Finding) -> bool {
        let krate = self.krate();
        spec.reference_helpers().into_iter().any(|helper| {
            let Found::Defined(module, item) = krate.find(helper.export) else { return false };
            if module.file != finding.file {
                return false;
            }
            let is_here =
                |id| matches!(krate.find(id), Found::Defined(home, _) if home.path == module.path);
            let has_assigned = spec.interface.exports().any(|(id, _)| is_here(id));
            let covers =
                |bytes| krate.outline.submission.lines(module.file, bytes).contains(&finding.line);
            if has_assigned || module.path.is_empty() {
                return covers(&item.range);
            }
            !module.is_inline || module.items.iter().any(|item| covers(&item.range))
        })
    }

    fn ignores_arguments(&self, function: ExportId) -> bool {
        let Found::Defined(module, item) = self.krate().find(function) else { return false };
        let source = self.krate().outline.source(module.file);
        let body = &source[item.body.clone().unwrap_or_default()];
        let parameters = parameters(item, source);
        !parameters.is_empty() && !parameters.iter().any(|name| mentions(body, name))
    }
}

/// The tokens of the patterns of a function's parameters.
fn parameters(item: &Item, source: &str) -> Vec<String> {
    let function = item.header_syntax::<ast::Fn>(source);
    let parameters = function.and_then(|function| function.param_list());
    let patterns = parameters.iter().flat_map(|list| list.params()).filter_map(|param| param.pat());
    let mut names = Vec::new();
    for pattern in patterns {
        names.extend(tokens(&pattern.to_string()).map(|token| token.text.to_owned()));
    }
    names
}
