//! Runs the starter's doctests on a student's crate. Each is built and judged as a suite of one test.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, bail};

use super::runner;
use crate::common::input_error::InputError;
use crate::common::text::nearest;
use crate::languages::rust::Rust;
use crate::languages::rust::backend::RustBackend;
use crate::languages::rust::build::{CourseDoctest, CourseDoctests};
use crate::languages::rust::crates::{CourseCrate, Crate, EDITIONS};
use crate::marking::language::{CaseRunner, Conditions, Judged, Prepared, PreparedCases};
use crate::marking::report::{Details, Verdict};
use crate::marking::worker::Worker;
use crate::spec::{Exercise, ExpectedRefusal, Heading, Suite, SuiteFiles, Visibility};

const MAX_DOCTESTS: usize = 500;

struct DoctestRunner<'a> {
    backend: &'a RustBackend<'a>,
    krate: &'a Crate<'a>,
    suite: &'a Suite,
    doctests: Arc<[CourseDoctest]>,
}

/// The doctests that are a suite's cases. Whatever is wrong with them is the instructor's to fix.
pub fn list(
    backend: &RustBackend,
    exercise: &Exercise,
    suite: &Suite,
) -> Result<Vec<CourseDoctest>> {
    let RustBackend { spec, builder, .. } = backend;
    let file = suite.doctests.as_deref().context("the suite is not one of doctests")?;
    let mistake = |problem: &str, help: &str| {
        let place = format!("{}:{}", spec.path.display(), exercise.settings.line);
        InputError::new(format_args!("{place}: the starter's {file} {problem}"), help)
    };
    let starter = spec.starter_files().context("doctests need a starter")?;
    let wanted = CourseDoctests { file, features: &suite.features };
    let interface = backend.interface.part(exercise.settings.package.as_ref());
    let listed = builder
        .in_crate_for(interface, &starter.files, |krate| builder.build(krate, &wanted))?
        .map_or_else(|refusal| Err(refusal.0), |built| built.metadata);
    let mut doctests = listed.map_err(|why| {
        mistake("has no doctests that rustdoc can list", &format!("correct the starter: {why}"))
    })?;

    if let Some(names) = &suite.listed {
        let is_known = |name: &String| doctests.iter().any(|doctest| doctest.name == *name);
        if let Some(name) = names.iter().find(|name| !is_known(name)) {
            let known = doctests.iter().map(|doctest| doctest.name.as_str());
            let help = match nearest(name, known) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "in `cases`, write a name such as `src/lib.rs - double (line 3)`".into(),
            };
            bail!(mistake(&format!("has no doctest `{name}`"), &help));
        }
        doctests.retain(|doctest| names.contains(&doctest.name));
    } else if !suite.run_ignored {
        doctests.retain(|doctest| !doctest.is_ignored);
    }
    if doctests.is_empty() {
        let help = "give it an example, or set `run_ignored = true` if they are all ignored";
        bail!(mistake("has no doctest to run", help));
    }
    if doctests.len() > MAX_DOCTESTS {
        let problem = format!("has more than the limit of {MAX_DOCTESTS} doctests");
        bail!(mistake(&problem, "list those that count under `cases`"));
    }
    if let Some(doctest) = doctests.iter().find(|doctest| doctest.has_harness) {
        let problem = format!("has a `test_harness` example on line {}", doctest.line);
        bail!(mistake(&problem, "move its tests to a suite's `file`, or mark it `ignore`"));
    }
    Ok(doctests)
}

/// If the first doctest cannot be built, as when the library does not compile, none is run.
pub fn prepare<'a>(
    backend: &'a RustBackend,
    krate: &'a Crate<'a>,
    suite: &'a Suite,
    doctests: Arc<[CourseDoctest]>,
) -> Result<PreparedCases<'a>> {
    let first = doctests.first().context("the suite has no doctest")?;
    let (first, course) = suite_of(suite, &backend.course_crate(krate), first);
    let Prepared { runner, errors, .. } =
        runner::prepare(backend, krate, &first, &[], &course, Visibility::Secret)?;
    let doctests = Box::new(DoctestRunner { backend, krate, suite, doctests });
    Ok(Prepared { errors, ..PreparedCases::new(doctests, runner.err()) })
}

impl CaseRunner for DoctestRunner<'_> {
    fn run(
        &mut self,
        worker: &mut Worker,
        number: usize,
        conditions: Conditions,
    ) -> Result<Judged> {
        let doctest = &self.doctests[number];
        let DoctestRunner { backend, krate, .. } = *self;
        let (suite, course) = suite_of(self.suite, &backend.course_crate(krate), doctest);
        let tests = [Heading { name: CourseDoctest::TEST.to_owned(), ..Heading::default() }];
        let prepared =
            runner::prepare(backend, krate, &suite, &tests, &course, Visibility::Secret)?;
        let mut judged = match prepared.runner {
            Ok(mut runner) => runner.run(worker, 0, conditions)?,
            Err(obstacle) => Judged::new(obstacle.verdict, Details::saying(obstacle.message)),
        };
        if judged.verdict != Verdict::Pass {
            name_documented_file(doctest, &mut judged.details);
        }
        Ok(judged)
    }
}

/// The student knows nothing of the file that was compiled, nor of the test at its end.
fn name_documented_file(doctest: &CourseDoctest, details: &mut Details) {
    let line = details.test.take().filter(|test| {
        let has_code = test.contains("  ");
        has_code && !test.contains(&format!("fn {}", CourseDoctest::TEST))
    });
    details.test = line.or_else(|| Some(format!("{}:{}", doctest.file, doctest.line)));
    for text in [&mut details.test, &mut details.message, &mut details.stderr].into_iter().flatten()
    {
        *text = text.replace(&doctest.root, &doctest.file).replace(CourseDoctest::TEST, "main");
    }
}

/// The suite that has one doctest as its file, and the crate with that doctest's edition.
fn suite_of(suite: &Suite, course: &CourseCrate, doctest: &CourseDoctest) -> (Suite, CourseCrate) {
    let mut files = SuiteFiles::new(&Rust, PathBuf::new(), doctest.root.clone());
    files.files.insert(doctest.root.clone(), doctest.source.as_bytes().into());
    let refusal =
        doctest.compile_fail.then(|| ExpectedRefusal { code: doctest.error_code.clone() });
    let stated = EDITIONS.into_iter().find(|known| doctest.edition.as_deref() == Some(known));
    (
        Suite { files: Some(files), must_not_compile: refusal, ..suite.clone() },
        CourseCrate { edition: stated.or(course.edition), ..course.clone() },
    )
}
