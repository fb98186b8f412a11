//! What is kept of a student's files: their text for the staff's page, and hashes that show whether
//! they changed.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::common::text;
use crate::course::class::Class;
use crate::marking::context::MarkingContext;
use crate::spec::Spec;
use crate::submission::{Listing, ReadError, Submission};

const FORMAT: u32 = 1;
const BYTES_SHOWN: usize = 256 << 10;
const PROSE_ENDINGS: [&str; 2] = [".md", ".txt"];

/// The format of `sources/NAME.json`.
#[derive(Serialize, Deserialize)]
pub struct Sources {
    format: u32,
    pub files: Vec<SourceFile>,
}

#[derive(Serialize, Deserialize)]
pub struct SourceFile {
    pub name: String,
    /// Absent if it is too long to show.
    pub text: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fingerprint {
    sources: String,
    /// Without the given files, which the instructor may mend. An earlier marksheet did not store it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    own_sources: Option<String>,
    /// Files that are not code are read only if the spec has something to mark by hand.
    other_files: Option<String>,
}

/// Reads an attempt as it is marked.
pub fn read(
    class: &Class,
    attempt: usize,
    context: &MarkingContext,
) -> Result<Submission, ReadError> {
    context.reader.snapshot(class.list(attempt, context.reader.listing())?)
}

/// What is kept of an attempt, if it could be read.
pub type Work = Option<(Sources, Fingerprint)>;

/// Describes an attempt that was read as `marked`. `list` adds its files to a listing again.
pub fn describe(
    list: impl Fn(Listing) -> Result<Listing, ReadError>,
    context: &MarkingContext,
    marked: &Submission,
) -> (Sources, Fingerprint) {
    let syntax = context.spec.syntax;
    let read_all = || {
        let listing = Listing::new(syntax, &context.reader.off_limits(), true)
            .with_roots(syntax.roots(&context.spec.interface));
        list(listing)?.into_submission()
    };
    let whole = if context.spec.manual.is_empty() { None } else { read_all().ok() };
    let others = whole.as_ref().map(|whole| &whole.data);
    let sources = || marked.sources.iter().map(|(name, text)| (name, text.as_bytes()));
    let fingerprint = Fingerprint {
        sources: hash(sources()),
        own_sources: Some(hash(sources().filter(|(name, _)| !marked.given.contains(*name)))),
        other_files: others.map(|others| hash(others.iter().map(|(name, bytes)| (name, &**bytes)))),
    };

    let others = others.into_iter().flatten().map(|(name, bytes)| (name, &**bytes));
    (Sources::new(context.spec, &marked.sources, others), fingerprint)
}

impl Sources {
    /// Takes the `sources`, and the prose among the `others`, for as long as there is room.
    pub fn new<'f>(
        spec: &Spec,
        sources: &BTreeMap<String, String>,
        others: impl Iterator<Item = (&'f String, &'f [u8])>,
    ) -> Sources {
        let syntax = spec.syntax;
        // What the spec asks for comes first, so that a student's other work cannot crowd it out.
        let named = syntax.named_files(&spec.interface);
        let mut sources: Vec<_> = sources.iter().collect();
        sources.sort_by_key(|(name, _)| {
            let is_named = named.iter().any(|file| Path::new(name).ends_with(file));
            (!is_named, !syntax.names().is_code(name), name.contains("tests/"))
        });
        let mut files: Vec<_> = sources
            .into_iter()
            .flat_map(|(name, text)| syntax.readable_parts(name, text))
            .collect();
        let prose = others.filter(|(name, _)| is_prose(name));
        files.extend(prose.map(|(name, bytes)| (name.clone(), text::decode(bytes).text)));
        if let Some(starter) = spec.starter_files() {
            files.sort_by_key(|(name, _)| starter.given.contains(name));
        }
        let mut room = BYTES_SHOWN;
        let files = files.into_iter().map(|(name, text)| {
            if text.len() > room {
                return SourceFile { name, text: None };
            }
            room -= text.len();
            SourceFile { name, text: Some(text) }
        });
        Sources { format: FORMAT, files: files.collect() }
    }

    pub fn text(&self, file: &str) -> Option<&str> {
        self.files.iter().find(|known| known.name == file)?.text.as_deref()
    }

    /// The text of a line, from 1.
    pub fn line(&self, file: &str, number: usize) -> Option<&str> {
        self.text(file)?.lines().nth(number.checked_sub(1)?)
    }
}

pub fn is_prose(name: &str) -> bool {
    PROSE_ENDINGS.iter().any(|ending| name.to_lowercase().ends_with(ending))
}

impl Default for Sources {
    fn default() -> Sources {
        Sources { format: FORMAT, files: Vec::new() }
    }
}

impl Fingerprint {
    /// It starts with a letter, so that no spreadsheet takes it for a number.
    pub fn label(&self) -> String {
        let sources = self.own_sources.as_ref().unwrap_or(&self.sources);
        format!("w{sources}-{}", self.other_files.as_deref().unwrap_or_default())
    }

    pub fn has_label(&self, label: &str) -> bool {
        let Some((sources, others)) = label.strip_prefix('w').and_then(|rest| rest.split_once('-'))
        else {
            return false;
        };
        let has_sources = sources == self.sources || self.own_sources.as_deref() == Some(sources);
        has_sources
            && (others.is_empty() || self.other_files.as_deref().is_none_or(|ours| ours == others))
    }

    pub fn differs_from(&self, other: &Fingerprint) -> bool {
        let other_files = self.other_files.as_ref().zip(other.other_files.as_ref());
        let sources_differ = match (&self.own_sources, &other.own_sources) {
            (Some(ours), Some(theirs)) => ours != theirs,
            _ => self.sources != other.sources,
        };
        sources_differ || other_files.is_some_and(|(ours, theirs)| ours != theirs)
    }
}

fn hash<'f>(files: impl Iterator<Item = (&'f String, &'f [u8])>) -> String {
    let mut hasher = blake3::Hasher::new();
    for (name, bytes) in files {
        hasher.update(name.as_bytes()).update(blake3::hash(bytes).as_bytes());
    }
    hasher.finalize().to_hex()[..16].to_owned()
}
