//! Compiles each example that rustdoc found into an executable of its own.

use anyhow::{Context, Result};

use super::built_tests::{CompiledTests, Doctest, DoctestPlan, TestExecutable};
use super::rustdoc::{Example, Ignore};
use crate::common::path::{join, split};
use crate::common::text::shorten;
use crate::interface::{CompileError, OnCompileError};
use crate::languages::rust::build::builder::{Builder, Built};
use crate::languages::rust::build::compile::{Compilation, options_for};
use crate::languages::rust::build::diagnostics::BuildError;
use crate::languages::rust::build::products::{Linked, library_names, library_of};
use crate::languages::rust::build::salvage::Salvage;
use crate::languages::rust::crates::{Crate, EDITIONS, Parsed, Target};
use crate::languages::rust::source::{on_one_line, tokens};
use crate::submission::Submission;

const MAX_DOCTESTS: usize = 500;

pub fn compile(
    builder: &Builder,
    krate: &Crate,
    examples: &[Example],
    linked: &Built<Linked>,
) -> Result<CompiledTests> {
    let mut compiled = CompiledTests::default();
    if examples.len() > MAX_DOCTESTS {
        let count = examples.len();
        let note = format!("only the first {MAX_DOCTESTS} of your {count} doctests were run");
        compiled.tests.notes.push(note);
    }
    let library = library_of(krate).context("doctests need a library")?;
    for (number, example) in examples.iter().enumerate().take(MAX_DOCTESTS) {
        let attributes = &example.attributes;
        if is_ignored(example, builder.toolchain.host()) {
            compiled.tests.doctests.push(describe(krate, example, DoctestPlan::Ignored));
            continue;
        }
        let plan = match build(builder, krate, library, example, linked)? {
            Ok(_) if attributes.compile_fail => DoctestPlan::Compiled,
            Err(_) if attributes.compile_fail => DoctestPlan::Passed,
            Ok(_) if attributes.no_run => DoctestPlan::Passed,
            Ok(product) => {
                let executable = TestExecutable {
                    file: format!("doctest{number}.exe"),
                    name: "doctest".to_owned(),
                    root: library.root.clone(),
                    has_harness: false,
                    errors: linked.metadata.errors.clone(),
                };
                compiled.files.push((executable.file.clone(), product));
                let should_panic = attributes.should_panic;
                DoctestPlan::Run { executable, should_panic }
            }
            Err(error) => {
                let shown = on_students_line(krate, example, &error);
                compiled.new_errors.push(error);
                DoctestPlan::NotCompiled(shown)
            }
        };
        compiled.tests.doctests.push(describe(krate, example, plan));
    }
    Ok(compiled)
}

pub fn is_ignored(example: &Example, host: &str) -> bool {
    match &example.attributes.ignore {
        Ignore::None => false,
        Ignore::All => true,
        Ignore::Some(targets) => targets.iter().any(|target| host.contains(target)),
    }
}

/// The name of the file to compile for an example. `include_str!` in an example starts from the
/// `documented` file, so it is beside that.
pub fn root_beside(documented: &str) -> String {
    join(split(documented).0, "__marksheet_doctest.rs").unwrap_or_default()
}

/// An example's executable, or else its first error.
type CompiledExample = Result<Vec<u8>, BuildError>;

fn build(
    builder: &Builder,
    krate: &Crate,
    library: &Target,
    example: &Example,
    linked: &Built<Linked>,
) -> Result<CompiledExample> {
    let root = root_beside(&join(krate.home(), &example.file).unwrap_or_default());
    // `include_str!` in an example may name a source.
    let Submission { sources, mut data, .. } = krate.outline.submission.for_compiler();
    data.extend(sources.into_iter().map(|(file, text)| (file, text.into_bytes().into())));
    let source = source_of(krate, example);
    let names = library_names(krate, [source.as_str()]);
    let sources = [(root.clone(), source)].into();
    let submission = Submission { sources, data, ..Submission::default() };
    let parsed = match Parsed::new(&submission) {
        Ok(parsed) => parsed,
        Err(refusal) => return Ok(Err(BuildError::unplaced(refusal.0))),
    };

    let attributes = &example.attributes;
    let stated = EDITIONS.into_iter().find(|known| attributes.edition.as_deref() == Some(known));
    let edition = stated.or(linked.edition());
    let target = Target { name: "rust_out".to_owned(), root, edition, ..library.clone() };
    let kind = if attributes.test_harness { "--test" } else { "--crate-type=bin" };
    let mut options = linked.link(options_for(builder, krate, &target)?, &names).with([kind]);
    if attributes.compile_fail {
        options.cap_lints = Some("forbid");
    } else if attributes.no_run {
        options = options.with(["--emit=metadata"]);
    }
    let mut compilation = Compilation::new(builder, &target, options);
    // An example that is not run needs no glue to watch over it, and a lint might refuse that glue.
    compilation.is_test = !attributes.compile_fail && !attributes.no_run;
    compilation.on_error = OnCompileError::Zero;
    let mut salvage = Salvage::new(&parsed, krate);
    let product = compilation.run(&mut salvage, &mut Vec::new())?.product;
    Ok(product.ok_or_else(|| salvage.errors.swap_remove(0)))
}

/// The compiler's error quotes the generated file, so this renders it on the doc comment's line.
fn on_students_line(krate: &Crate, example: &Example, error: &BuildError) -> CompileError {
    let file = join(krate.home(), &example.file).unwrap_or_default();
    let line = error.shown.line.unwrap_or(0).max(example.line);
    let source = krate.outline.source(&file).lines().nth(line - 1).unwrap_or_default();
    let message = error.shown.message.clone();
    let source = shorten(source, 0, 200).text;
    let rendered = format!("error: {message}\n  --> {file}:{line}\n{line:>4} | {source}");
    CompileError { file: Some(file), line: Some(line), message, rendered }
}

/// The file to compile for an example. Its code stands on the lines that it has in the comment, so
/// that a panic names the student's own line.
pub fn source_of(krate: &Crate, example: &Example) -> String {
    let (before, code, after) = match &example.prepared {
        None => ("fn main() {".to_owned(), &example.original_code, "\n}"),
        Some(prepared) => {
            let (before, after) =
                prepared.wrapper.as_ref().map_or(("", ""), |main| (&main.before, &main.after));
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
    let file = join(krate.home(), &example.file).unwrap_or_default();
    let opening = krate.outline.source(&file).lines().nth(example.line.saturating_sub(1));
    let first_line = example.original_code.lines().next().unwrap_or_default().trim();
    opening.is_some_and(|line| !first_line.is_empty() && line.contains(first_line))
}

fn describe(krate: &Crate, example: &Example, plan: DoctestPlan) -> Doctest {
    let file = join(krate.home(), &example.file).unwrap_or_default();
    let words: Vec<_> = tokens(&example.original_code).map(|token| token.text).collect();
    let asserts =
        words.windows(2).any(|pair| pair[0].starts_with("assert") && ["!", "("].contains(&pair[1]));
    Doctest {
        name: example.name.clone(),
        file,
        line: example.line,
        code: example.original_code.clone(),
        has_main: example.prepared.as_ref().is_some_and(|prepared| prepared.wrapper.is_none()),
        may_be_prose: is_indented(krate, example) && !asserts,
        plan,
    }
}
