//! Compiles the examples that rustdoc found. As with rustdoc, most of them share one executable,
//! and one that needs a crate to itself gets one.

use anyhow::Result;

use super::cargo_like::options_for;
use super::compile::{Compilation, NoGlue};
use super::linkable::{Linked, library_names, library_of};
use super::metadata::{BuildError, CompileError};
use super::request::{Built, Workshop};
use super::rustdoc::{Example, Ignore};
use super::salvage::Salvage;
use super::test_metadata::{CompiledTests, Doctest, DoctestPlan, TestExecutable};
use super::write;
use crate::common::text::shorten;
use crate::rust::interface::OnCompileError;
use crate::rust::source::{mentions, on_one_line, tokens};
use crate::rust::submission::{Crate, EDITIONS, Parsed, Submission, Target, compiler_path, join};

/// Past this many examples that fail among the others, the rest are not tried again alone.
const MAX_RETRIES: usize = 20;

struct DoctestBuilder<'a> {
    workshop: &'a Workshop<'a>,
    krate: &'a Crate<'a>,
    linked: &'a Built<Linked>,
    examples: &'a [Example],
    compiled: CompiledTests,
}

pub(super) fn compile(
    workshop: &Workshop,
    krate: &Crate,
    examples: &[Example],
    linked: &Built<Linked>,
) -> Result<CompiledTests> {
    let mut builder =
        DoctestBuilder { workshop, krate, linked, examples, compiled: CompiledTests::default() };
    let is_ignored = |example: &Example| match &example.attributes.ignore {
        Ignore::None => false,
        Ignore::All => true,
        Ignore::Some(targets) => targets.iter().any(|own| workshop.toolchain.host().contains(own)),
    };
    let mut plans = vec![DoctestPlan::Ignored; examples.len()];
    let wanted = (0..examples.len()).filter(|&number| !is_ignored(&examples[number]));
    let (mut together, mut alone): (Vec<usize>, Vec<usize>) =
        wanted.partition(|&number| can_share_a_crate(&examples[number]));
    let mut retries = 0..MAX_RETRIES;
    while !together.is_empty() {
        let errors = match builder.build(&together, false)? {
            Ok(executable) => {
                for &number in &together {
                    plans[number] = builder.plan(number, &executable, Some(number.to_string()));
                }
                break;
            }
            Err(errors) => errors,
        };
        let error_in =
            |number| errors.iter().find(|error| error.shown.file == Some(builder.file_of(number)));
        let is_placed = together.iter().any(|&number| error_in(number).is_some());
        let failed =
            Vec::from_iter(together.extract_if(.., |own| !is_placed || error_in(*own).is_some()));
        let failed = Vec::from_iter(
            failed.into_iter().map(|own| (own, error_in(own).unwrap_or(&errors[0]))),
        );
        for (number, error) in failed {
            match retries.next() {
                Some(_) => alone.push(number),
                None => plans[number] = builder.not_compiled(number, error),
            }
        }
    }
    for number in alone {
        plans[number] =
            match (builder.build(&[number], true)?, examples[number].attributes.compile_fail) {
                (Ok(_), true) => DoctestPlan::Compiled,
                (Err(_), true) => DoctestPlan::Passed,
                (Ok(executable), false) => builder.plan(number, &executable, None),
                (Err(errors), false) => builder.not_compiled(number, &errors[0]),
            };
    }
    let doctests = examples.iter().zip(plans).map(|(example, plan)| describe(krate, example, plan));
    builder.compiled.tests.doctests = doctests.collect();
    Ok(builder.compiled)
}

fn can_share_a_crate(example: &Example) -> bool {
    let attributes = &example.attributes;
    let is_special = attributes.compile_fail
        || attributes.test_harness
        || attributes.standalone_crate
        || attributes.edition.is_some();
    example.prepared.as_ref().is_some_and(|prepared| {
        let crate_level = prepared.crate_level.replace("#![allow(", "");
        !is_special
            && !crate_level.contains("#![")
            && !mentions(&crate_level, "macro_use")
            && !["crate", "global_allocator", "macro_export"]
                .iter()
                .any(|it| mentions(&prepared.code, it))
    })
}

impl DoctestBuilder<'_> {
    fn file_of(&self, number: usize) -> String {
        join(self.krate.home(), &format!("__marksheet_doctest{number}.rs")).unwrap_or_default()
    }

    /// Builds an executable of these examples. With `is_alone`, the only one is the crate's root.
    fn build(
        &mut self,
        numbers: &[usize],
        is_alone: bool,
    ) -> Result<Result<TestExecutable, Vec<BuildError>>> {
        let krate = self.krate;
        let data = krate.outline.submission.data.clone();
        let mut submission = Submission { data, ..Submission::default() };
        for &number in numbers {
            let runner = if is_alone { String::new() } else { write::doctest_runner() };
            submission
                .sources
                .insert(self.file_of(number), source_of(krate, &self.examples[number]) + &runner);
        }
        let names = library_names(krate, submission.sources.values().map(String::as_str));
        let root =
            if is_alone { self.file_of(numbers[0]) } else { self.file_of(self.examples.len()) };
        if !is_alone {
            let files =
                Vec::from_iter(numbers.iter().map(|n| (*n, format!("__marksheet_doctest{n}.rs"))));
            let files = Vec::from_iter(files.iter().map(|(number, file)| (*number, file.as_str())));
            submission.sources.insert(root.clone(), write::doctests_root(&files));
        }
        let parsed = match Parsed::new(&submission) {
            Ok(parsed) => parsed,
            Err(refusal) => return Ok(Err(vec![BuildError::unplaced(refusal.0)])),
        };
        let attributes = &self.examples[numbers[0]].attributes;
        let stated =
            EDITIONS.into_iter().find(|known| attributes.edition.as_deref() == Some(known));
        let Some(library) = library_of(krate) else { anyhow::bail!("doctests need a library") };
        let edition = stated.or(self.linked.edition());
        let target = Target { name: "doctest".to_owned(), root, edition, ..library.clone() };
        let kind = if attributes.test_harness { "--test" } else { "--crate-type=bin" };
        let options =
            self.linked.link(options_for(self.workshop, krate, &target)?, &names).with([kind]);
        let mut compilation = Compilation::new(self.workshop, &target, options);
        (compilation.is_test, compilation.on_error) = (true, OnCompileError::Zero);
        let mut salvage = Salvage::new(&parsed, krate);
        let Some(product) = compilation.run(&mut salvage, &mut NoGlue)?.product else {
            return Ok(Err(salvage.errors));
        };
        let file = format!("doctests{}.exe", self.compiled.files.len());
        self.compiled.files.push((file.clone(), product));
        let (name, root, errors) =
            (target.name, library.root.clone(), self.linked.metadata.errors.clone());
        Ok(Ok(TestExecutable { file, name, root, has_harness: false, errors }))
    }

    fn plan(
        &self,
        number: usize,
        executable: &TestExecutable,
        argument: Option<String>,
    ) -> DoctestPlan {
        let attributes = &self.examples[number].attributes;
        if attributes.no_run {
            return DoctestPlan::Passed;
        }
        DoctestPlan::Run {
            executable: executable.clone(),
            argument,
            should_panic: attributes.should_panic,
        }
    }

    /// What the compiler drew shows the file that we made, so the error is drawn again on the
    /// student's own line.
    fn not_compiled(&mut self, number: usize, error: &BuildError) -> DoctestPlan {
        let example = &self.examples[number];
        let file = compiler_path(self.krate.home(), &example.file).unwrap_or_default();
        let line = error.shown.line.unwrap_or(0).max(example.line);
        let source = self.krate.outline.source(&file).lines().nth(line - 1).unwrap_or_default();
        let message = error.shown.message.clone();
        let rendered = format!(
            "error: {message}\n  --> {file}:{line}\n{line:>4} | {}",
            shorten(source, 0, 200).text
        );
        self.compiled.new_errors.push(error.clone());
        DoctestPlan::NotCompiled(CompileError {
            file: Some(file),
            line: Some(line),
            message,
            rendered,
        })
    }
}

/// The file to compile for an example. Its code stands on the lines that it has in the comment, so
/// that a panic names the student's own line.
fn source_of(krate: &Crate, example: &Example) -> String {
    let (before, code, after) = match &example.prepared {
        None => ("fn main() {".to_owned(), &example.original_code, "\n}"),
        Some(prepared) => {
            let (before, after) =
                prepared.wrapper.as_ref().map_or(("", ""), |own| (&own.before, &own.after));
            (on_one_line(&format!("{}\n{before}", prepared.crate_level)), &prepared.code, after)
        }
    };
    let first_line = code.lines().next().unwrap_or_default().trim();
    let moved = example.original_code.lines().position(|line| line.trim() == first_line);
    let lines_above = example.line - usize::from(is_indented(krate, example)) + moved.unwrap_or(0);
    let blank_lines = "\n".repeat(lines_above.saturating_sub(1));
    format!("{before}{blank_lines}\n{code}{after}")
}

/// An indented example has no fence, so its code starts on the very line that rustdoc names.
fn is_indented(krate: &Crate, example: &Example) -> bool {
    let file = compiler_path(krate.home(), &example.file).unwrap_or_default();
    let opening = krate.outline.source(&file).lines().nth(example.line.saturating_sub(1));
    let first_line = example.original_code.lines().next().unwrap_or_default().trim();
    opening.is_some_and(|line| !first_line.is_empty() && line.contains(first_line))
}

fn describe(krate: &Crate, example: &Example, plan: DoctestPlan) -> Doctest {
    let file = compiler_path(krate.home(), &example.file).unwrap_or_default();
    let words = Vec::from_iter(tokens(&example.original_code).map(|token| token.text));
    let asserts =
        words.windows(2).any(|pair| pair[0].starts_with("assert") && ["!", "("].contains(&pair[1]));
    Doctest {
        name: example.name.clone(),
        file,
        line: example.line,
        code: example.original_code.clone(),
        may_be_prose: is_indented(krate, example) && !asserts,
        plan,
    }
}
