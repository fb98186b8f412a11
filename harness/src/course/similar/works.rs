//! Who wrote what: the students of the class and of each archive, and the files of their attempts.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use anyhow::Result;

use super::code_file::CodeFile;
use super::fingerprint::{CourseCode, Fingerprint};
use super::index::Entry;
use super::language::Tokens;
use crate::common::parallel;
use crate::course::class::{Class, Stray};
use crate::course::grade;
use crate::interface::Export;
use crate::marking::context::SubmissionReader;
use crate::spec::Spec;
use crate::submission::{FileNames, ReadError, Refusal};

const MAX_SOURCE_MB: usize = 1;

/// An earlier class, or known solutions.
pub struct Archive {
    /// The path by which the instructor named it.
    pub name: String,
    pub class: Class,
}

/// A student, or the members of a group who handed in together.
pub struct Author<'a> {
    /// As in `grades.csv`. In an archive, each has the archive's name after it.
    pub names: Vec<String>,
    /// The download's name for the work, if the roster's took its place.
    pub handed_in_as: Option<String>,
    pub is_archived: bool,
    class: &'a Class,
    /// The attempts that could count for the grade.
    counted: Vec<usize>,
    /// Every attempt that a member has a part in.
    attempts: BTreeSet<usize>,
    /// The groups that the roster puts the members in.
    groups: BTreeSet<&'a str>,
}

/// One attempt of one author.
pub struct Work {
    pub author: usize,
    attempt: usize,
}

pub struct Works<'a> {
    /// Those of the class come first.
    pub authors: Vec<Author<'a>>,
    pub all: Vec<Work>,
    pub language: &'a dyn Tokens,
    reader: SubmissionReader<'a>,
    course: CourseCode,
}

/// The files of code that are an author's own.
pub struct OwnFiles {
    pub files: Vec<CodeFile>,
    pub fingerprint: Fingerprint,
    /// The notebooks that could not be read.
    damaged: Vec<String>,
}

/// What came of reading every work.
#[derive(Default)]
pub struct AllRead {
    /// One for each work. It is empty if that work could not be read.
    pub entries: Vec<Entry>,
    /// Why not, by the work's position.
    pub unread: BTreeMap<usize, ReadError>,
    /// The files that are left out of works that were read.
    pub left_out: Vec<Stray>,
}

impl<'a> Works<'a> {
    pub fn new(
        language: &'a dyn Tokens,
        reader: SubmissionReader<'a>,
        class: &'a Class,
        archives: &'a [Archive],
    ) -> Works<'a> {
        let spec = reader.spec;
        let mut authors = authors_in(spec, class, None);
        for archive in archives {
            authors.extend(authors_in(spec, &archive.class, Some(archive)));
        }
        let mut all = Vec::new();
        for (author, Author { counted, .. }) in authors.iter().enumerate() {
            all.extend(counted.iter().map(|&attempt| Work { author, attempt }));
        }
        Works { authors, all, language, reader, course: course_code(language, spec) }
    }

    pub fn author_of(&self, work: usize) -> &Author<'a> {
        &self.authors[self.all[work].author]
    }

    pub fn read(&self, work: usize) -> Result<OwnFiles, ReadError> {
        let listing =
            self.author_of(work).class.list(self.all[work].attempt, self.reader.listing());
        let submission = self.reader.snapshot(listing?)?;
        let names = self.reader.spec.syntax.names();
        let FileNames { language, project, .. } = names;
        let code = submission.code(names).filter(|(name, _)| !submission.given.contains(*name));
        let (mut files, mut damaged) = (Vec::new(), Vec::new());
        for (name, source) in code {
            match CodeFile::read(self.reader.spec.syntax, name, source) {
                Some(file) => files.push(file),
                None => damaged.push(name.to_owned()),
            }
        }
        files.retain(|file| !file.text.is_empty());
        let refuse = |why: String| Err(ReadError::Refused(Refusal(why)));
        if files.is_empty() {
            return refuse(match damaged.first() {
                Some(notebook) => is_damaged(notebook),
                None => format!("it has no {language} file of its own"),
            });
        }
        if files.iter().map(|file| file.text.len()).sum::<usize>() > MAX_SOURCE_MB << 20 {
            return refuse(format!(
                "its {language} files are larger than the limit of {MAX_SOURCE_MB} MB; remove \
                 any that are generated or are another {project}'s"
            ));
        }
        let fingerprint =
            Fingerprint::new(self.language, files.iter().map(|file| &*file.text), &self.course);
        Ok(OwnFiles { files, fingerprint, damaged })
    }

    pub fn read_all(&self) -> Result<AllRead> {
        let results: Vec<_> = self.all.iter().map(|_| OnceLock::new()).collect();
        let mut jobs = vec![(); parallel::processors()];
        parallel::each(&mut jobs, results.iter().enumerate(), |(), (work, result)| {
            let without_text = |read: OwnFiles| (read.fingerprint.without_repeats(), read.damaged);
            result.get_or_init(|| self.read(work).map(without_text));
            Ok(())
        })?;
        let mut all = AllRead::default();
        for (work, result) in results.into_iter().filter_map(OnceLock::into_inner).enumerate() {
            let author = self.author_of(work);
            let (fingerprint, damaged) =
                result.map_err(|why| all.unread.insert(work, why)).unwrap_or_default();
            for notebook in damaged {
                let reason = format!("{}, so only the other files count", is_damaged(&notebook));
                all.left_out.push(Stray { name: author.label(), reason });
            }
            all.entries.push(Entry {
                fingerprint,
                share: 1.0 / author.counted.len() as f32,
                is_archived: author.is_archived,
            });
        }
        Ok(all)
    }
}

fn is_damaged(notebook: &str) -> String {
    format!("the notebook `{notebook}` is damaged")
}

impl Archive {
    /// What to call a student or a file of this archive.
    pub(super) fn label(&self, name: &str) -> String {
        format!("{name} (archive {})", self.name)
    }
}

impl Author<'_> {
    pub fn label(&self) -> String {
        self.names.join(" & ")
    }

    /// Whether the two are in one group of the class.
    pub fn works_with(&self, other: &Author) -> bool {
        let is_linked =
            !self.attempts.is_disjoint(&other.attempts) || !self.groups.is_disjoint(&other.groups);
        is_linked && !self.is_archived && !other.is_archived
    }
}

/// Those who handed something in, in the order of their names.
fn authors_in<'a>(spec: &Spec, class: &'a Class, archive: Option<&Archive>) -> Vec<Author<'a>> {
    let mut by_attempts = BTreeMap::new();
    for (task, student) in grade::plan(class, spec).into_iter().zip(&class.students) {
        let counted: Vec<_> = task.candidates.iter().map(|candidate| candidate.attempt).collect();
        let author = by_attempts.entry(counted.clone()).or_insert_with(|| Author {
            names: Vec::new(),
            handed_in_as: student.handed_in_as.clone(),
            is_archived: archive.is_some(),
            class,
            counted,
            attempts: BTreeSet::new(),
            groups: BTreeSet::new(),
        });
        author.names.push(match archive {
            Some(archive) => archive.label(&task.row.student),
            None => task.row.student,
        });
        author.attempts.extend(&student.attempts);
        author.groups.extend(student.listed_group.as_deref());
    }
    by_attempts.remove(&Vec::new());
    let mut authors: Vec<_> = by_attempts.into_values().collect();
    authors.sort_by_cached_key(|author| author.label().to_lowercase());
    authors
}

/// The starter, the suites, the spec's types, and what `publish` adds to them.
fn course_code(language: &dyn Tokens, spec: &Spec) -> CourseCode {
    let (names, boilerplate) = (spec.syntax.names(), language.boilerplate());
    let starter = spec.starter_files().into_iter().flat_map(|starter| starter.files.code(names));
    let types = spec.interface.types.adts().map(|(_, source)| source);
    let suites: Vec<_> =
        spec.suites().filter_map(|suite| Some(suite.files.as_ref()?.sources())).collect();
    let files = starter.chain(suites.iter().flat_map(|suite| suite.code(names)));
    let files: Vec<_> =
        files.filter_map(|(name, source)| CodeFile::read(spec.syntax, name, source)).collect();
    let sources = files
        .iter()
        .map(|file| &*file.text)
        .chain(types)
        .chain(boilerplate.iter().map(String::as_str));

    let mut assigned = Vec::new();
    for (_, export) in spec.interface.exports() {
        match export {
            // The body of a `via` may call anything that is public.
            Export::Via { .. } => return CourseCode::new(language, sources, &[]),
            Export::Method(method) if method.is_literal => {}
            _ => assigned.push(export.name()),
        }
    }
    CourseCode::new(language, sources, &assigned)
}
