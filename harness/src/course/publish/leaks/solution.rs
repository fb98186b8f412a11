//! The secrets of the reference: its code and its written answers, less what the starter gives.

use std::fs;

use anyhow::Result;

use super::archives;
use crate::common::path::{relative, split};
use crate::common::text;
use crate::course::publish::language::Authoring;
use crate::course::publish::own_starter;
use crate::course::publish::secrets::definitions::{Definition, Sources};
use crate::course::publish::secrets::finding::{Finding, Severity};
use crate::course::publish::secrets::secret::{Kind, Secret, without_public};
use crate::course::publish::tree::Tree;
use crate::spec::Spec;
use crate::submission::{FileNames, is_archive, safe_name};

pub struct Solution {
    pub secrets: Vec<Secret>,
    /// What the starter gives of the reference at its own place, though it may be the students' work.
    pub doubts: Vec<Finding>,
    /// The Markdown files that are the same in the starter.
    pub shared_documents: Vec<String>,
}

impl Solution {
    /// `visible_code` is that of the visible suites.
    pub fn of(
        language: &dyn Authoring,
        spec: &Spec,
        starter: &Tree,
        visible_code: &[String],
    ) -> Result<Solution> {
        let (reference, starter) = read_apart(spec, starter)?;
        let (solution, start) = (language.definitions(&reference), language.definitions(&starter));
        let mut secrets = code(language, spec, &solution, &start);
        secrets.extend(written_answers(language, spec.syntax.names(), &reference, &starter));
        let doubts = doubts(spec, &solution, &start, secrets.is_empty());
        if spec.tests.is_some() {
            secrets.extend(model_tests(language, &solution, &start, visible_code));
        }
        let is_shared = |name: &&String| starter.0.get(*name) == reference.0.get(*name);
        let documents = reference.0.keys().filter(|name| name.ends_with(".md"));
        let shared_documents = documents.filter(is_shared).cloned().collect();
        Ok(Solution { secrets, doubts, shared_documents })
    }
}

/// The files of the reference and of the starter. Either folder may lie inside the other.
fn read_apart(spec: &Spec, starter: &Tree) -> Result<(Tree, Tree)> {
    let Some(place) = &spec.reference else { return Ok(Default::default()) };
    let (mut reference, mut starter) =
        (own_starter::read(spec.syntax, place)?, Tree(starter.0.clone()));
    if place.is_file() && is_archive(&place.to_string_lossy()) {
        let entries = archives::entries("", &fs::read(place)?)?.into_iter();
        let entries = entries
            .filter_map(|(name, bytes)| Some((safe_name(name.trim_start_matches('/'))?, bytes)));
        reference = Tree(entries.filter(|(name, _)| !spec.syntax.is_clutter(name)).collect());
    }
    if let Some(start) = &spec.starter {
        let (place, start) = (place.canonicalize()?, start.canonicalize()?);
        if start.starts_with(&place) {
            reference.remove_folder(&relative(&start, &place));
        } else if place.starts_with(&start) {
            starter.remove_folder(&relative(&place, &start));
        }
    }
    // What was published before may lie there too.
    let published = reference.0.keys().filter_map(|name| name.strip_suffix("/marksheet.toml"));
    for folder in published.map(str::to_owned).collect::<Vec<_>>() {
        reference.remove_folder(&folder);
    }
    Ok((reference, starter))
}

/// A function that is assigned or distinctive is a secret by itself. Any other may be written twice
/// by chance, so it counts only with most of its file.
fn code(language: &dyn Authoring, spec: &Spec, solution: &Sources, start: &Sources) -> Vec<Secret> {
    let compiled = || solution.definitions.iter().filter(|definition| definition.root.is_some());
    let on_purpose = start.definitions.iter().filter(|it| is_on_purpose(spec, it, start, solution));
    let mut public: Vec<&str> = on_purpose.map(|definition| &*definition.code).collect();
    public.extend(compiled().map(|definition| &*definition.signature));

    let written = || compiled().filter(|definition| definition.is_written);
    let mut secrets = Vec::new();
    for definition in written().filter(|definition| !definition.signature.is_empty()) {
        let (name, file) = (definition.name(), &definition.file);
        let description = format!("`{name}` from the reference's {file}");
        let secret = Secret::new(language, description, Kind::Solution, [&*definition.code]);
        if secret.is_distinctive()
            || is_assigned(spec, name)
            || has_stub(definition, solution, start)
        {
            secrets.push(secret);
        }
    }
    secrets.extend(by_file(language, written(), "the code in the reference's", || Kind::Solution));
    without_public(language, secrets, &public)
}

/// Whether a definition of the starter is its version of one of the reference's, or is `given`.
fn is_on_purpose(
    spec: &Spec,
    definition: &Definition,
    start: &Sources,
    solution: &Sources,
) -> bool {
    let mut namesakes = solution.namesakes(definition);
    let Some(root) = &definition.root else {
        // Students may have to declare the module themselves.
        return !is_assigned(spec, definition.name())
            && namesakes.any(|other| solution.is_same_item(other, definition, start));
    };
    let is_only_one = start.namesakes(definition).count() == 1;
    is_given(spec, definition)
        || namesakes.any(|other| {
            let has_same_root = other
                .root
                .as_ref()
                .is_some_and(|other_root| solution.is_same_place(other_root, root, start));
            solution.is_same_item(other, definition, start) || (is_only_one && has_same_root)
        })
}

fn is_assigned(spec: &Spec, name: &str) -> bool {
    let mut callables = spec.functions().map(|function| &function.callable);
    callables.any(|callable| callable.via.is_none() && callable.signature.name == name)
}

/// A stub in the starter assigns a function, as a table in the spec does.
fn has_stub(definition: &Definition, solution: &Sources, start: &Sources) -> bool {
    let is_only_one = solution.namesakes(definition).count() == 1;
    let mut stubs = start.definitions.iter().filter(|stub| stub.is_stub);
    stubs.any(|stub| {
        solution.is_same_item(definition, stub, start)
            || (is_only_one && stub.name() == definition.name())
    })
}

/// Such code need not pass any case, since it may call a stub or be in a module that is not declared.
fn doubts(spec: &Spec, solution: &Sources, start: &Sources, has_no_secret: bool) -> Vec<Finding> {
    let mut doubts = Vec::new();
    for definition in start.definitions.iter().filter(|definition| definition.is_written) {
        let (file, name) = (&definition.file, definition.name());
        let is_copy = solution.namesakes(definition).any(|other| other.code == definition.code);
        if !is_copy || is_given(spec, definition) {
            continue;
        }
        let message = if is_assigned(spec, name) {
            format!("{file} has `{name}` just as the reference has it")
        } else if has_no_secret {
            "the starter has all the code of the reference".to_owned()
        } else {
            continue;
        };
        doubts.push(Finding { file: file.clone(), message, severity: Severity::Doubt });
    }
    doubts.dedup_by(|a, b| a.message == b.message);
    doubts
}

/// Where students must write tests, the reference's are answers too.
fn model_tests(
    language: &dyn Authoring,
    solution: &Sources,
    start: &Sources,
    visible_code: &[String],
) -> Vec<Secret> {
    let mut public = visible_code.to_vec();
    let samples = start.definitions.iter().filter(|sample| solution.has_place_of(sample, start));
    public.extend(samples.map(|sample| sample.code.clone()));
    let tests = solution.definitions.iter().filter(|definition| definition.is_test);
    without_public(
        language,
        by_file(language, tests, "the tests in the reference's", || Kind::Code),
        &public,
    )
}

fn is_given(spec: &Spec, definition: &Definition) -> bool {
    spec.starter_files().is_some_and(|starter| starter.given.contains(&definition.file))
}

fn by_file<'d>(
    language: &dyn Authoring,
    definitions: impl Iterator<Item = &'d Definition>,
    what: &str,
    kind: impl Fn() -> Kind,
) -> Vec<Secret> {
    let definitions: Vec<&Definition> = definitions.collect();
    let files = definitions.chunk_by(|one, next| one.file == next.file);
    let secrets = files.map(|file| {
        let texts = file.iter().map(|definition| &*definition.code);
        Secret::new(language, format!("{what} {}", file[0].file), kind(), texts)
    });
    secrets.collect()
}

/// A file that the starter has in another version is for students to fill in.
fn written_answers(
    language: &dyn Authoring,
    names: &FileNames,
    reference: &Tree,
    starter: &Tree,
) -> Vec<Secret> {
    let mut secrets = Vec::new();
    for (name, bytes) in &reference.0 {
        let is_prose = !names.is_code(name) && !names.goes_with_manifest(split(name).1);
        let Some(blank) = starter.0.get(name) else { continue };
        if is_prose && name != ".gitignore" && blank != bytes {
            let answer = text::decode(bytes).text;
            let secret =
                Secret::new(language, format!("the reference's {name}"), Kind::Data, [&*answer]);
            secrets.extend(without_public(language, vec![secret], &[text::decode(blank).text]));
        }
    }
    secrets
}
