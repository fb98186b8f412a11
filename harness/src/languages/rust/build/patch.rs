//! Changes to the compiler's copy of the sources, and the way back from a place in that copy.
//!
//! No change adds or removes a line, so a panic's line number is the student's own.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::interface::ExportId;
use crate::languages::rust::crates::Parsed;
use crate::submission::Submission;

/// What a piece of glue is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Piece {
    Export(ExportId),
    /// One of the spec's declared types, by its position among those that were found.
    Declared(usize),
    /// Something that every crate gets. An error in it is a fault of ours.
    Required,
}

#[derive(Clone)]
pub struct Edit<'a> {
    pub file: &'a str,
    pub range: Range<usize>,
    pub text: String,
    pub glue: Option<Piece>,
}

pub struct Patched<'a> {
    pub submission: &'a Submission,
    /// The folder that the compiler runs in.
    home: String,
    files: BTreeMap<&'a str, PatchedFile<'a>>,
}

#[derive(Default)]
struct PatchedFile<'a> {
    text: String,
    /// Each with the bytes of `text` that it became, in order.
    edits: Vec<(Range<usize>, Edit<'a>)>,
}

pub enum Origin<'a> {
    Source(&'a str, Range<usize>),
    Glue(Piece),
}

impl<'a> Origin<'a> {
    pub fn in_source(self) -> Option<(&'a str, Range<usize>)> {
        match self {
            Origin::Source(file, range) => Some((file, range)),
            Origin::Glue(_) => None,
        }
    }
}

impl<'a> Edit<'a> {
    pub fn replace(file: &'a str, range: Range<usize>, text: impl Into<String>) -> Edit<'a> {
        Edit { file, range, text: text.into(), glue: None }
    }

    pub fn insert(file: &'a str, at: usize, text: impl Into<String>) -> Edit<'a> {
        Edit::replace(file, at..at, text)
    }

    pub fn glue(file: &'a str, at: usize, text: impl Into<String>, piece: Piece) -> Edit<'a> {
        Edit { glue: Some(piece), ..Edit::insert(file, at, text) }
    }

    /// Puts required glue before a file's first item, where no stray attribute can attach to it. A
    /// file that cannot be split into items gets none.
    pub fn at_top(parsed: &'a Parsed, file: &str, text: &str) -> Option<Edit<'a>> {
        let (file, contents) =
            parsed.files.get_key_value(file).filter(|(_, syntax)| !syntax.is_broken)?;
        Some(match contents.items.first() {
            Some(first) => Edit::glue(file, first.range.start, text, Piece::Required),
            None => Edit::append(parsed.submission, file, text),
        })
    }

    /// Adds text on a line of its own, which keeps it out of any comment that ends the file.
    pub fn append(submission: &Submission, file: &'a str, text: &str) -> Edit<'a> {
        Edit::insert(file, submission.sources[file].len(), format!("\n{text}"))
    }
}

impl<'a> Patched<'a> {
    /// An edit that starts inside the range of another is dropped.
    pub fn new(submission: &'a Submission, home: &str, mut edits: Vec<Edit<'a>>) -> Patched<'a> {
        edits.sort_by_key(|edit| (edit.range.start, !edit.range.is_empty(), !edit.range.end));
        let mut files: BTreeMap<&str, PatchedFile> = BTreeMap::new();
        for edit in edits {
            let source = &submission.sources[edit.file];
            let file = files.entry(edit.file).or_default();
            let Some(kept) = source.get(file.copied()..edit.range.start) else { continue };
            file.text += kept;
            let start = file.text.len();
            file.text += &edit.text;
            file.text.extend(source[edit.range.clone()].matches('\n'));
            file.edits.push((start..file.text.len(), edit));
        }
        for (name, file) in &mut files {
            file.text += &submission.sources[*name][file.copied()..];
        }
        Patched { submission, home: home.to_owned(), files }
    }

    /// Everything that the compiler is given.
    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        let sources = self.submission.sources.iter().map(|(name, source)| {
            (name, self.files.get(name.as_str()).map_or(source, |file| &file.text).as_bytes())
        });
        let data = self.submission.data.iter().map(|(name, bytes)| (name, &bytes[..]));
        sources.chain(data).map(|(name, bytes)| (name.as_str(), bytes))
    }

    pub fn into_submission(self) -> Submission {
        let mut patched = self.submission.for_compiler();
        for (name, file) in self.files {
            patched.sources.insert(name.to_owned(), file.text);
        }
        patched
    }

    /// `None` for a file that is not the student's.
    pub fn origin(&self, path: &str, range: Range<usize>) -> Option<Origin<'a>> {
        let (name, source) = self.submission.source_named(&self.home, path)?;
        let edits = self.files.get(name).map_or(&[][..], |file| &file.edits);
        let last_before =
            |at: usize| edits[..edits.partition_point(|(new, _)| new.start <= at)].last();
        let start = match last_before(range.start) {
            Some((new, Edit { glue: Some(piece), .. })) if new.contains(&range.start) => {
                return Some(Origin::Glue(*piece));
            }
            Some((new, edit)) if new.contains(&range.start) => edit.range.start,
            Some((new, edit)) => range.start - new.end + edit.range.end,
            None => range.start,
        };
        let end = match last_before(range.end.saturating_sub(1)) {
            Some((new, edit)) => range.end.saturating_sub(new.end) + edit.range.end,
            None => range.end,
        };
        let start = source.floor_char_boundary(start);
        Some(Origin::Source(name, start..source.ceil_char_boundary(end).max(start)))
    }

    /// The same for a start and an end that are each a line and a column, counted from 1. Where glue
    /// has pushed a column past the end of the student's line, the whole line is taken.
    pub fn origin_by_lines(
        &self,
        path: &str,
        start: (usize, usize),
        end: (usize, usize),
    ) -> Option<Origin<'a>> {
        let (name, source) = self.submission.source_named(&self.home, path)?;
        let bytes_of_line = |line: usize| {
            let before = source.split_inclusive('\n').take(line.saturating_sub(1));
            let start: usize = before.map(str::len).sum();
            start..start + source[start..].lines().next().map_or(0, str::len)
        };
        let byte_at = |(line, column): (usize, usize)| {
            let line = bytes_of_line(line);
            let starts = source[line.clone()].char_indices().map(|(at, _)| line.start + at);
            starts.chain([line.end]).nth(column.saturating_sub(1))
        };
        let range = match byte_at(start).zip(byte_at(end)) {
            Some((start, end)) => start..end,
            None => bytes_of_line(start.0).start..bytes_of_line(end.0).end,
        };
        Some(Origin::Source(name, range))
    }
}

impl PatchedFile<'_> {
    /// How many bytes of the original have been copied or replaced.
    fn copied(&self) -> usize {
        self.edits.last().map_or(0, |(_, edit)| edit.range.end)
    }
}
