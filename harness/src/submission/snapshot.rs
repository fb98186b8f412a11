//! Takes the snapshot: the sources and the data beside them, within limits.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use super::{Layout, ReadError, Submission};
use crate::common::text;

const MAX_SOURCES: usize = 2_000;
const MAX_SOURCE_MB: u64 = 4;
const MAX_ALL_SOURCES_MB: u64 = 16;
const MAX_DATA_MB: u64 = 64;

/// Each file's name in the submission, and where its bytes are.
pub(super) type Files = BTreeMap<String, PathBuf>;

impl Submission {
    /// Reads the sources, and all the other files too if anything could read one.
    pub(super) fn of_files(
        layout: &dyn Layout,
        files: Files,
        keeps_data: bool,
    ) -> io::Result<Submission> {
        let mut submission = Submission::default();
        let mut data = Vec::new();
        for (name, path) in files {
            if layout.names().is_source(&name) {
                let source = text::decode(&load(&name, &path)?).text;
                submission.sources.insert(name, source);
            } else {
                data.push((path.metadata()?.len(), name, path));
            }
        }
        if !keeps_data && !submission.may_include_data(layout) {
            return Ok(submission);
        }
        // The smallest come first, so that one stray video does not crowd out the rest.
        data.sort();
        let mut total = 0;
        for (size, name, path) in data {
            total += size;
            if total <= MAX_DATA_MB << 20 {
                let bytes = load(&name, &path)?;
                submission.data.insert(name, bytes.into());
            } else {
                submission.notes.push(format!(
                    "`{name}` was left out: files that are not sources may have {MAX_DATA_MB} MB \
                     together"
                ));
                submission.too_large.insert(name);
            }
        }
        Ok(submission)
    }

    pub fn may_include_data(&self, layout: &dyn Layout) -> bool {
        self.code(layout.names()).any(|(_, source)| layout.may_include_data(source))
    }

    /// Each name of a file or a folder that stands in a string, as part of a path.
    pub(super) fn quoted_names(&self, layout: &dyn Layout) -> Vec<String> {
        let mut names = Vec::new();
        for string in self.code(layout.names()).flat_map(|(_, source)| layout.strings(source)) {
            names.extend(string.split(['/', '\\']).map(str::to_owned));
        }
        names
    }
}

/// Refuses sources that are past a limit, before any is read.
pub(super) fn check_limits(
    layout: &dyn Layout,
    sources: &[(&String, &PathBuf)],
) -> Result<(), ReadError> {
    let refuse = |problem| Err(ReadError::too_much(problem, layout));
    if sources.len() > MAX_SOURCES {
        return refuse(format!("it has more than the limit of {MAX_SOURCES} source files"));
    }
    let (mut total, mut in_notebooks) = (0, 0);
    for (name, path) in sources {
        let size = path.metadata()?.len();
        // Most of a notebook is its saved outputs, such as pictures.
        if layout.names().is_notebook(name) {
            in_notebooks += size;
            if in_notebooks > MAX_DATA_MB << 20 {
                return refuse(format!(
                    "its notebooks are larger than the limit of {MAX_DATA_MB} MB"
                ));
            }
            continue;
        }
        if size > MAX_SOURCE_MB << 20 {
            return refuse(format!(
                "`{name}` is larger than the limit of {MAX_SOURCE_MB} MB for a source file"
            ));
        }
        total += size;
    }
    if total > MAX_ALL_SOURCES_MB << 20 {
        return refuse(format!("its sources are larger than the limit of {MAX_ALL_SOURCES_MB} MB"));
    }
    Ok(())
}

pub(super) fn load(name: &str, path: &Path) -> io::Result<Vec<u8>> {
    text::read_bounded(path, MAX_DATA_MB)
        .map_err(|error| io::Error::new(error.kind(), format!("{name}: {error}")))
}
