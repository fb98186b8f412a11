//! Takes the snapshot: only the files that a build could need, within limits.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use super::{ReadError, Submission, split};
use crate::common::text;

pub(super) const MAX_FILE_MB: u64 = 4;
const MAX_SOURCES: usize = 2_000;
const MAX_OTHERS: usize = 500;
const MAX_TOTAL_MB: u64 = 16;

impl Submission {
    /// Keeps, of files with these names, the sources and the files that the sources name, or all.
    pub(super) fn of_files(
        mut files: Vec<(String, PathBuf)>,
        keeps_others: bool,
    ) -> Result<Submission, ReadError> {
        files.sort();
        let (sources, mut others): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|(name, _)| is_source(name));
        if sources.len() > MAX_SOURCES {
            return Err(ReadError::too_much(format!(
                "it has more than the limit of {MAX_SOURCES} source files"
            )));
        }
        let mut submission = Submission::default();
        let mut room = (MAX_TOTAL_MB << 20) as usize;
        for (name, path) in sources {
            let bytes = load(&name, &path)?.ok_or_else(|| too_large(&name))?;
            room = room.checked_sub(bytes.len()).ok_or_else(|| {
                ReadError::too_much(format!(
                    "its sources are larger than the limit of {MAX_TOTAL_MB} MB"
                ))
            })?;
            submission.sources.insert(name, text::decode(&bytes).text);
        }
        let named = submission.quoted_file_names();
        let can_include = submission
            .sources
            .values()
            .any(|source| source.contains("include") || source.contains("#[path"));
        let is_named = |name: &str| named.contains(split(name).1);
        others.sort_by_key(|(name, _)| !is_named(name));
        for (position, (name, path)) in others.into_iter().enumerate() {
            let is_data = can_include && is_named(&name);
            let is_other = keeps_others && position < MAX_OTHERS;
            if !is_data && !is_other {
                continue;
            }
            // A large file that only the student's tests use must not cost them the grade.
            let Some(bytes) = load(&name, &path)?.filter(|bytes| bytes.len() <= room) else {
                submission.too_large.insert(name);
                continue;
            };
            room -= bytes.len();
            submission.others.extend(is_other.then(|| (name.clone(), bytes[..].into())));
            submission.data.extend(is_data.then_some((name, bytes)));
        }
        Ok(submission)
    }

    /// The last name of whatever might be a path in a string.
    fn quoted_file_names(&self) -> HashSet<String> {
        let pieces = self.sources.values().flat_map(|source| source.split('"'));
        let names = pieces.filter_map(|piece| piece.rsplit(['/', '\\']).next());
        names.filter(|name| name.len() <= 255 && !name.contains('\n')).map(str::to_owned).collect()
    }
}

/// `None` if it is too large.
pub(super) fn load(name: &str, path: &Path) -> io::Result<Option<Vec<u8>>> {
    match text::read_bounded(path, MAX_FILE_MB) {
        Err(error) if error.kind() == io::ErrorKind::FileTooLarge => Ok(None),
        Err(error) => Err(io::Error::new(error.kind(), format!("{name}: {error}"))),
        Ok(bytes) => Ok(Some(bytes)),
    }
}

pub(super) fn too_large(name: &str) -> ReadError {
    ReadError::too_much(format!(
        "`{name}` is larger than the limit of {MAX_FILE_MB} MB for a source file"
    ))
}

pub(super) fn is_source(path: &str) -> bool {
    path.ends_with(".rs") || split(path).1 == "Cargo.toml"
}
