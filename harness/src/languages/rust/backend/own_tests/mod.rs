//! Rust's [`OwnTests`]: a student's `#[test]` functions and doctests, as Cargo builds them.

mod findings;
mod test_messages;
mod test_set;
mod transplant;
mod type_users;

use std::cell::OnceCell;
use std::collections::HashMap;

use anyhow::Result;

pub use test_set::TestSet;

use crate::interface::{CompileError, ExportId};
use crate::languages::rust::backend::RustBackend;
use crate::languages::rust::build::{Recorded, TestExecutables};
use crate::languages::rust::crates::{Crate, Found, Outline};
use crate::languages::rust::source::ast::{self, HasGenericParams};
use crate::languages::rust::source::mentions;
use crate::marking::language::{
    Cause, OwnTests, Purpose, Review, Table, Test, TestResult, TestedFunction,
};
use crate::spec::{Function, Limits};
use crate::submission::Submission;
use test_set::RustTest;
use type_users::TypeUsers;

const PRIVATE: &str = "some tests use what is private in your library; that is allowed here, but \
                       `cargo test` will refuse them until you make it `pub`";

pub struct CrateTests<'a> {
    set: TestSet<'a>,
    is_for_run: bool,
    /// The crate with its tests and with the files that it includes.
    whole_outline: OnceCell<Outline<'a>>,
}

impl<'a> CrateTests<'a> {
    pub fn new(backend: &'a RustBackend, krate: &'a Crate, purpose: Purpose) -> Result<Self> {
        let is_for_run = matches!(purpose, Purpose::Run);
        let mut wanted = TestExecutables { recorded: Vec::new(), builds_every_crate: is_for_run };
        if let Purpose::Record(functions) = purpose {
            wanted.recorded.extend(functions.iter().map(|function| recorded(function)));
        }
        let set = TestSet::new(backend, krate, &wanted)?;
        Ok(CrateTests { set, is_for_run, whole_outline: OnceCell::new() })
    }
}

impl OwnTests for CrateTests<'_> {
    fn tests(&self) -> Vec<Test> {
        let type_users = TypeUsers::of(self.set.krate, self.set.backend.spec);
        let tests = self.set.tests.iter().enumerate().map(|(number, test)| Test {
            number,
            name: test.name.clone(),
            file: test.file.clone(),
            line: test.line,
            is_ignored: test.is_ignored,
            is_doctest: test.doctest.is_some(),
            uses_assigned_type: type_users.cover(test),
            follows_others: false,
            settled: test.executable.is_none().then(|| test_messages::as_compiled(test)),
        });
        tests.collect()
    }

    fn run(&mut self, test: &Test, answers: Option<&Table>, limits: Limits) -> Result<TestResult> {
        let (test, krate) = (self.set.tests[test.number].clone(), self.set.krate);
        let outcome = self.set.run(&test, answers, limits)?;
        let errors = test.executable.as_ref().map_or(&[][..], |executable| &executable.errors);
        let (verdict, mut details) = outcome.explain(errors, limits);
        test_messages::add_place_of_panic(&test, &outcome, krate, &mut details);
        let cause = test_messages::cause(&test, &outcome, krate);
        if self.is_for_run && cause == Some(Cause::TestIsUnwritten) {
            details.add_message(test_messages::TEST_IS_UNWRITTEN);
        }
        Ok(TestResult {
            status: outcome.status,
            cause,
            was_skipped: false,
            verdict,
            details,
            output: if self.is_for_run { test_messages::printed(&outcome) } else { String::new() },
            calls: outcome.calls,
            bypassed: outcome.bypassed,
        })
    }

    fn run_on_reference(
        &self,
        reference: &Submission,
        tests: &[&Test],
    ) -> Result<HashMap<usize, bool>> {
        transplant::run_on_reference(&self.set, reference, tests)
    }

    fn review(&self) -> Review {
        let (set, krate, spec) = (&self.set, self.set.krate, self.set.backend.spec);
        let mut review = Review {
            faults: findings::not_compiling(set, spec),
            advice: [findings::unmarked_tests(krate), findings::unbuilt_tests(set)].concat(),
            notes: set.built.metadata.notes.clone(),
            compile_errors: Vec::new(),
        };
        if let Some(settings) = &spec.tests {
            review.faults.extend(findings::forbidden_files(settings, krate));
        }
        if !self.is_for_run {
            return review;
        }
        for error in set.errors().iter().chain(set.tests.iter().filter_map(RustTest::compile_error))
        {
            let mut rendered = error.rendered.clone();
            if let Some(advice) = findings::import_advice(error, spec, krate) {
                rendered += &format!("\nhelp: {advice}");
            }
            review.compile_errors.push(CompileError { rendered, ..error.clone() });
        }
        review.notes.splice(..0, krate.package.notes(&krate.interface.dependencies));
        if set.built.metadata.uses_private_items {
            review.notes.push(PRIVATE.to_owned());
        }
        review
    }

    fn describe(&self, function: ExportId, has_tests: bool) -> Result<TestedFunction> {
        let (krate, builder) = (self.set.krate, &self.set.backend.builder);
        let mut tested =
            TestedFunction { file: krate.root.to_owned(), line: 1, ..TestedFunction::default() };
        if let Found::Defined(module, item) = krate.find(function) {
            let source = krate.outline.source(module.file);
            let generics = item
                .header_syntax::<ast::Fn>(source)
                .and_then(|syntax| syntax.generic_param_list());
            tested.is_generic = generics
                .is_some_and(|list| list.type_or_const_params().next().is_some())
                || mentions(&source[item.header.clone()], "impl");
            tested.file = module.file.to_owned();
            tested.line = krate.outline.submission.line(module.file, item.header.start);
        }
        let outline =
            self.whole_outline.get_or_init(|| krate.outline.with_tests().with_included_files());
        let found = outline.find(krate.interface.export(function), &krate.interface.types);
        if matches!(found, Found::Perhaps(_))
            && has_tests
            && builder.is_callable(krate, function)?
        {
            tested.why_unrecorded = Some("is not written as a plain `fn` in your crate");
        } else if self.set.built.metadata.unrecorded.contains(&function) {
            tested.why_unrecorded = Some("is called in a constant");
        }
        Ok(tested)
    }
}

fn recorded(function: &Function) -> Recorded {
    let positions = 0..function.callable.signature.parameters.len();
    let names_a_file = positions.map(|position| function.names_a_file(position)).collect();
    Recorded { export: function.callable.export, names_a_file }
}
