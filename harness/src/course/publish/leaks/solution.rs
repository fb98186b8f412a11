//! The secrets of the reference: its code and its written answers, less what the starter gives.

use std::fs;

use anyhow::Result;

use super::{Assignment, archives, is_given};
use crate::common::path::{relative, split};
use crate::common::text;
use crate::course::publish::own_starter;
use crate::course::publish::secrets::definitions::{Definition, Sources};
use crate::course::publish::secrets::finding::{Finding, Severity};
use crate::course::publish::secrets::secret::{Kind, Secret, without_public};
use crate::course::publish::tree::Tree;
use crate::course::similar::language::Tokens;
use crate::spec::Spec;
use crate::submission::{is_archive, safe_name};

pub struct Solution {
    pub secrets: Vec<Secret>,
    /// What the starter gives of the reference at its own place, though it may be the students'
    /// work.
    pub doubts: Vec<Finding>,
    /// The Markdown files that are the same in the starter.
    pub shared_documents: Vec<String>,
}

/// The definitions of the reference, beside those of the starter.
struct Comparison<'a> {
    language: &'a dyn Tokens,
    spec: &'a Spec,
    solution: Sources,
    starter: Sources,
}

impl Solution {
    /// `visible_code` is that of the visible suites.
    pub fn of(assignment: &Assignment, visible_code: &[String]) -> Result<Solution> {
        let (language, spec) = (assignment.language, assignment.marker.spec());
        let (reference, starter) = read_apart(spec, assignment.starter)?;
        let comparison = Comparison {
            language,
            spec,
            solution: definitions(assignment, &reference),
            starter: definitions(assignment, &starter),
        };
        let mut secrets = comparison.code();
        secrets.extend(comparison.written_answers(&reference, &starter));
        let doubts = comparison.doubts(secrets.is_empty());
        if spec.tests.is_some() {
            secrets.extend(comparison.model_tests(visible_code));
        }
        let is_shared = |name: &&String| starter.0.get(*name) == reference.0.get(*name);
        let documents = reference.0.keys().filter(|name| name.ends_with(".md"));
        let shared_documents = documents.filter(is_shared).cloned().collect();
        Ok(Solution { secrets, doubts, shared_documents })
    }
}

/// The line that sets an assigned variable gives its answer away, unless it is short enough to be
/// anywhere by chance.
fn definitions(assignment: &Assignment, files: &Tree) -> Sources {
    const MIN_BYTES: usize = 24;
    let mut sources = assignment.language.definitions(files);
    for definition in &mut sources.definitions {
        let mut variables = assignment.marker.spec().variables();
        if variables.any(|variable| [variable.callable.name.as_str()] == definition.path[..]) {
            definition.is_written = !definition.is_stub && definition.code.len() >= MIN_BYTES;
        }
    }
    sources
}

/// The files of the reference and of the starter. Either folder may lie inside the other.
fn read_apart(spec: &Spec, starter: &Tree) -> Result<(Tree, Tree)> {
    let Some(place) = &spec.reference else { return Ok(Default::default()) };
    let mut reference = own_starter::read_for(spec, place)?;
    let mut starter = starter.clone();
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

impl Comparison<'_> {
    /// A function that is assigned or distinctive is a secret by itself. Any other may be written
    /// twice by chance, so it counts only with most of its file.
    fn code(&self) -> Vec<Secret> {
        let mut public = Vec::new();
        for definition in &self.starter.definitions {
            if self.is_on_purpose(definition) {
                public.push(&definition.code);
            }
        }
        public.extend(self.solution.compiled().map(|definition| &definition.signature));

        let written: Vec<_> =
            self.solution.compiled().filter(|definition| definition.is_written).collect();
        let mut secrets = Vec::new();
        for definition in &written {
            if definition.signature.is_empty() && !self.is_assigned(definition) {
                continue;
            }
            let what = format!("`{}` from the reference's {}", definition.name(), definition.file);
            let secret = Secret::new(self.language, what, Kind::Solution, [&*definition.code]);
            if secret.is_distinctive() || self.is_assigned(definition) || self.has_stub(definition)
            {
                secrets.push(secret);
            }
        }
        secrets.extend(self.by_file(&written, "the code in the reference's", Kind::Solution));
        without_public(self.language, secrets, &public)
    }

    /// Whether a definition of the starter is its version of one of the reference's, or is `given`.
    fn is_on_purpose(&self, definition: &Definition) -> bool {
        if definition.is_written && self.is_assigned(definition) && self.is_repeated(definition) {
            return false;
        }
        let mut namesakes = self.solution.namesakes(definition);
        let Some(root) = &definition.root else {
            // Students may have to declare the module themselves.
            return !self.is_assigned(definition)
                && namesakes.any(|solved| self.is_same_item(solved, definition));
        };
        let is_only_one = self.starter.namesakes(definition).count() == 1;
        let is_counterpart = |solved: &Definition| {
            let has_same_root =
                solved.root.as_ref().is_some_and(|other| self.is_same_file(other, root));
            self.is_same_item(solved, definition) || (is_only_one && has_same_root)
        };
        is_given(self.spec, &definition.file) || namesakes.any(is_counterpart)
    }

    /// A file that defines a function twice, as a notebook may, has a stub and something left over.
    fn is_repeated(&self, definition: &Definition) -> bool {
        let is_same =
            |other: &&Definition| other.file == definition.file && other.path == definition.path;
        self.starter.namesakes(definition).filter(is_same).count() > 1
    }

    fn is_assigned(&self, definition: &Definition) -> bool {
        let mut callables =
            self.spec.functions().chain(self.spec.variables()).map(|function| &function.callable);
        callables
            .any(|callable| callable.via.is_none() && callable.signature.name == definition.name())
    }

    /// A stub in the starter assigns a function, as a table in the spec does.
    fn has_stub(&self, solved: &Definition) -> bool {
        let is_only_one = self.solution.namesakes(solved).count() == 1;
        let mut stubs = self.starter.definitions.iter().filter(|stub| stub.is_stub);
        stubs.any(|stub| {
            self.is_same_item(solved, stub) || (is_only_one && stub.name() == solved.name())
        })
    }

    /// The starter's exact copies of the reference's code. Such a copy need not pass any case,
    /// since it may call a stub or be in a module that is not declared.
    fn doubts(&self, has_no_secret: bool) -> Vec<Finding> {
        let mut doubts = Vec::new();
        for definition in self.starter.definitions.iter().filter(|definition| definition.is_written)
        {
            let (file, name) = (&definition.file, definition.name());
            let mut namesakes = self.solution.namesakes(definition);
            if !namesakes.any(|other| other.code == definition.code) || is_given(self.spec, file) {
                continue;
            }
            let message = if self.is_assigned(definition) {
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
    fn model_tests(&self, visible_code: &[String]) -> Vec<Secret> {
        let solved = &self.solution.definitions;
        let mut public = visible_code.to_vec();
        for sample in &self.starter.definitions {
            if solved.iter().any(|other| self.is_same_file(&other.file, &sample.file)) {
                public.push(sample.code.clone());
            }
        }
        let tests: Vec<_> = solved.iter().filter(|definition| definition.is_test).collect();
        let secrets = self.by_file(&tests, "the tests in the reference's", Kind::Code);
        without_public(self.language, secrets, &public)
    }

    /// One secret for all the definitions in each file.
    fn by_file(&self, definitions: &[&Definition], what: &str, kind: Kind) -> Vec<Secret> {
        let files = definitions.chunk_by(|one, next| one.file == next.file);
        let secrets = files.map(|file| {
            let texts = file.iter().map(|definition| &*definition.code);
            Secret::new(self.language, format!("{what} {}", file[0].file), kind.clone(), texts)
        });
        secrets.collect()
    }

    /// A file that the starter has in another version is for students to fill in.
    fn written_answers(&self, reference: &Tree, starter: &Tree) -> Vec<Secret> {
        let (language, names) = (self.language, self.spec.syntax.names());
        let mut secrets = Vec::new();
        for (name, bytes) in &reference.0 {
            let is_prose = !names.is_code(name) && !names.goes_with_manifest(split(name).1);
            let Some(blank) = starter.0.get(name) else { continue };
            if is_prose && name != ".gitignore" && blank != bytes {
                let what = format!("the reference's {name}");
                let secret = Secret::new(language, what, Kind::Data, [&*text::decode(bytes).text]);
                secrets.extend(without_public(language, vec![secret], &[text::decode(blank).text]));
            }
        }
        secrets
    }

    fn is_same_item(&self, solved: &Definition, of_starter: &Definition) -> bool {
        solved.path == of_starter.path && self.is_same_file(&solved.file, &of_starter.file)
    }

    /// One may have its code at the top where the other has it in a folder.
    fn is_same_file(&self, solved: &str, of_starter: &str) -> bool {
        let from_root = solved.strip_prefix(&self.solution.folder);
        solved == of_starter
            || (from_root.is_some() && from_root == of_starter.strip_prefix(&self.starter.folder))
    }
}
