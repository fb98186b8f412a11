//! Shows a compiler error as rustc would, but on the student's own lines and without our glue.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Patch, Renderer, Snippet};

use super::BuildError;
use super::json::{Diagnostic, Span};
use crate::common::text::{self, backticked};
use crate::interface::CompileError;
use crate::languages::rust::build::patch::Patched;
use crate::languages::rust::crates::{Crate, Dependency};
use crate::languages::rust::source::tokens;
use crate::submission::Submission;

const MAX_CHARACTERS: usize = 6000;

/// Advice that does not apply here, and notes about our own files.
const NOISE: [&str; 5] = ["cargo add", "marksheet", "`--verbose`", "missing crate", "extern crate"];

/// The crates that matter when one cannot be found.
pub struct Crates {
    allowed: Vec<String>,
    /// The crates that the student's manifest names.
    declared: Vec<String>,
    /// The student's library, and the dependencies that are in the submission.
    local: Vec<String>,
    /// What the manifest calls the student's library, and the roots of the crates that link it.
    library: Option<(String, Vec<String>)>,
}

/// `course_files` hold the instructor's code.
pub fn render(
    error: &Diagnostic,
    patched: &Patched,
    crates: &Crates,
    course_files: &BTreeSet<String>,
) -> BuildError {
    let start = error.place(patched).map(|(file, range)| (file, range.start));
    let notes = error.children.iter().flat_map(|child| &child.spans);
    let mut pointed = error.spans.iter().chain(notes).filter_map(|span| place(span, patched));
    let related = pointed.find(|(file, _)| !course_files.contains(*file));
    let line = |(file, range): (&str, Range<usize>)| {
        format!("{file}:{}", patched.submission.line(file, range.start))
    };
    BuildError {
        shown: draw(error, patched, crates),
        code: error.code().map(str::to_owned),
        byte: start.map_or(0, |(_, byte)| byte),
        label: error.label().map(|label| text::shorten(label, 0, 300).text),
        related: related.map(line),
        is_in_course_code: start.is_some_and(|(file, _)| course_files.contains(file)),
    }
}

/// The compiler's error for a string without an end, but at the byte where that string starts.
pub fn lost_quote(submission: &Submission, file: &str, start: usize) -> BuildError {
    let (code, message) = ("E0765", "unterminated double quote string");
    let annotation = AnnotationKind::Primary.span(start..start + 1);
    let annotation = annotation.label("this line seems to lack a `\"`");
    let snippet = Snippet::source(&submission.sources[file]).path(file).annotation(annotation);
    let group = Level::ERROR.primary_title(message).id(code).element(snippet);
    let shown = CompileError {
        file: Some(file.to_owned()),
        line: Some(submission.line(file, start)),
        message: message.to_owned(),
        rendered: text::shorten(&Renderer::plain().render(&[group]), 0, MAX_CHARACTERS).text,
    };
    let code = Some(code.to_owned());
    BuildError { shown, code, byte: start, label: None, related: None, is_in_course_code: false }
}

fn draw(error: &Diagnostic, patched: &Patched, crates: &Crates) -> CompileError {
    let place = error.place(patched);
    let written =
        place.clone().map_or("", |(file, range)| &patched.submission.sources[file][range]);
    let advice = crates.advice(error, written, place.as_ref().map_or("", |(file, _)| file));
    let title = Level::ERROR.primary_title(&error.message);
    let title = if let Some(code) = error.code() { title.id(code) } else { title };
    let mut groups = vec![Group::with_title(title).elements(excerpts(&error.spans, patched))];
    let mut footers = Vec::new();
    let is_noise = |child: &Diagnostic| NOISE.iter().any(|noise| child.message.contains(noise));
    // An error with no place is the linker's, whose notes are its whole command line.
    let children = if place.is_some() { &error.children[..] } else { &[] };
    for child in children.iter().filter(|child| !is_noise(child)) {
        let level = if child.level == "help" { Level::HELP } else { Level::NOTE };
        let excerpts = excerpts(&child.spans, patched);
        match suggestion(&child.spans, patched) {
            Some(snippet) => groups.push(level.secondary_title(&child.message).element(snippet)),
            None if excerpts.is_empty() => footers.push(level.message(&child.message)),
            None => groups.push(level.secondary_title(&child.message).elements(excerpts)),
        }
    }
    footers.extend(advice.iter().map(|advice| Level::HELP.message(advice)));
    groups[0] = groups[0].clone().elements(footers);
    let message = match &advice {
        Some(advice) if crates.is_declared(written) => advice,
        _ => &error.message,
    };
    CompileError {
        file: place.as_ref().map(|(file, _)| (*file).to_owned()),
        line: place.map(|(file, range)| patched.submission.line(file, range.start)),
        message: text::shorten(message, 0, 300).text,
        rendered: text::shorten(&Renderer::plain().render(&groups), 0, MAX_CHARACTERS).text,
    }
}

fn place<'a>(span: &Span, patched: &Patched<'a>) -> Option<(&'a str, Range<usize>)> {
    span.origins(patched).next()?.in_source()
}

/// A snippet for each file, that of the primary span first.
fn excerpts<'a>(
    spans: &'a [Span],
    patched: &Patched<'a>,
) -> Vec<Snippet<'a, annotate_snippets::Annotation<'a>>> {
    let mut by_file: BTreeMap<&str, (bool, Vec<_>)> = BTreeMap::new();
    for span in spans.iter().take(20) {
        let Some((file, range)) = place(span, patched) else { continue };
        let kind = if span.is_primary { AnnotationKind::Primary } else { AnnotationKind::Context };
        let (has_primary, annotations) = by_file.entry(file).or_default();
        *has_primary |= span.is_primary;
        let label = span.label.as_deref().filter(|label| !label.is_empty());
        annotations.push(kind.span(range).label(label));
    }
    let mut files: Vec<_> = by_file.into_iter().collect();
    files.sort_by_key(|(_, (has_primary, _))| !has_primary);
    let snippet = |file: &'a str| Snippet::source(&patched.submission.sources[file]).path(file);
    files.into_iter().map(|(file, (_, marks))| snippet(file).annotations(marks)).collect()
}

/// The first of the changes that rustc proposes. Spans that overlap are alternatives.
fn suggestion<'a>(spans: &'a [Span], patched: &Patched<'a>) -> Option<Snippet<'a, Patch<'a>>> {
    let (file, _) = place(spans.first()?, patched)?;
    let mut changes: Vec<(Range<usize>, &str)> = Vec::new();
    for span in spans.iter().take(20) {
        let (_, range) = place(span, patched).filter(|(other, _)| *other == file)?;
        if changes.iter().any(|(taken, _)| {
            *taken == range || (taken.start < range.end && range.start < taken.end)
        }) {
            break;
        }
        changes.push((range, span.suggested_replacement.as_ref()?));
    }
    let patches = changes.into_iter().map(|(range, text)| Patch::new(range, text));
    Some(Snippet::source(&patched.submission.sources[file]).path(file).patches(patches))
}

impl Crates {
    pub fn of(krate: &Crate) -> Crates {
        let declared = krate.package.dependencies();
        let users = krate.package.programs.iter().chain(&krate.package.tests);
        let users: Vec<_> = users.map(|target| target.root.clone()).collect();
        let local = declared.iter().filter(|named| krate.package.local_package(named).is_ok());
        Crates {
            local: local.map(Dependency::crate_name).chain(krate.package.library_name()).collect(),
            library: krate.package.library_name().map(|name| (name, users)),
            allowed: krate.interface.dependencies.crate_names().collect(),
            declared: declared.iter().map(Dependency::crate_name).collect(),
        }
    }

    fn is_declared(&self, written: &str) -> bool {
        self.declared.iter().any(|name| Some(name.as_str()) == crate_in(written))
    }

    /// Names the crate that `written` asks for, and those that may be used instead.
    fn advice(&self, error: &Diagnostic, written: &str, file: &str) -> Option<String> {
        let name =
            crate_in(written).filter(|name| !self.allowed.iter().any(|allowed| allowed == name))?;
        let words = error.plain();
        let is_about_a_crate = match error.code()? {
            "E0432" | "E0433" => ["unlinked crate", "missing crate", "undeclared crate"]
                .iter()
                .any(|sign| words.contains(sign)),
            "E0658" => words.contains("rustc_private"),
            code => code == "E0463",
        };
        let allowed = match &self.allowed[..] {
            [] => "only the standard library".to_owned(),
            names => format!("the standard library and {}", backticked(names, "and")),
        };
        let library = self.library.as_ref().filter(|(_, roots)| roots.contains(&file.into()));
        if !is_about_a_crate {
            return None;
        }
        Some(if self.local.iter().any(|local| local == name) {
            format!(
                "`{name}` is your own crate, but it did not build, or this code does not link it"
            )
        } else if self.is_declared(written) {
            format!("the crate `{name}` is not allowed: this assignment allows {allowed}")
        } else if let Some((library, _)) = library.filter(|(library, _)| library != name) {
            format!(
                "your Cargo.toml calls your library `{library}`; if `{name}` is another crate, \
                     it is not allowed: this assignment allows {allowed}"
            )
        } else {
            format!("if `{name}` is a crate, it is not allowed: this assignment allows {allowed}")
        })
    }
}

/// The first name of a path, or the name in an `extern crate`.
fn crate_in(written: &str) -> Option<&str> {
    let mut names = tokens(written).filter_map(|token| token.name());
    names.find(|name| !["pub", "use", "extern", "crate"].contains(name))
}
