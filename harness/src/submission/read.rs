//! Takes the snapshot: only the files that a build could need, within limits, following no link out.

use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::{Submission, split};
use crate::text;

const MAX_ENTRIES: usize = 20_000;
const MAX_SOURCES: usize = 2_000;
const MAX_DEPTH: usize = 32;
const MAX_FILE_MB: u64 = 4;
const MAX_TOTAL_MB: u64 = 16;

/// Why a submission is not built at all, in words for its author.
#[derive(Debug)]
pub struct Refusal(pub String);

impl Submission {
    /// Reads a folder, or a lone source file. Nothing at or under an `off_limits` path is read.
    pub fn read(place: &Path, off_limits: &[PathBuf]) -> io::Result<Result<Submission, Refusal>> {
        let place = place.canonicalize()?;
        let root = if place.is_dir() { &place } else { place.parent().unwrap_or(&place) };
        let off_limits: Vec<_> =
            off_limits.iter().filter_map(|path| path.canonicalize().ok()).collect();
        let is_off_limits = |path: &Path| {
            off_limits.iter().any(|limit| path.starts_with(limit) && !place.starts_with(limit))
        };
        let relative = |path: &Path| {
            let names = path.strip_prefix(root).unwrap_or(path).iter();
            Vec::from_iter(names.map(|name| name.to_string_lossy())).join("/")
        };
        let is_wanted =
            |path: &Path| path == place || !(is_clutter(&relative(path)) || is_off_limits(path));
        let (mut files, mut notes) = (Vec::new(), Vec::new());
        let walk = WalkDir::new(&place).into_iter().filter_entry(|entry| is_wanted(entry.path()));
        for (seen, entry) in walk.enumerate() {
            let entry = entry?;
            if seen > MAX_ENTRIES {
                return Ok(Err(Refusal::too_many_files()));
            }
            if entry.depth() > MAX_DEPTH {
                return Ok(Err(Refusal::too_deep()));
            }
            let name = relative(entry.path());
            if entry.file_type().is_file() {
                files.push((name, entry.into_path()));
            } else if entry.path_is_symlink() {
                let target = entry.path().canonicalize().ok();
                match target.filter(|to| to.starts_with(&place) && to.is_file() && is_wanted(to)) {
                    Some(target) => files.push((name, target)),
                    None => notes.push(format!("`{name}` is a link that was not followed; hand in a copy of what it points to")),
                }
            }
        }
        notes.sort();
        notes.truncate(5);
        let submission = Submission::select(files, |path| text::read_bounded(&path, MAX_FILE_MB))?;
        Ok(submission.map(|submission| Submission { notes, ..submission }))
    }

    /// Keeps, of files with these names, the sources and the files that the sources name.
    pub fn select<T>(
        mut files: Vec<(String, T)>,
        load: impl Fn(T) -> io::Result<Vec<u8>>,
    ) -> io::Result<Result<Submission, Refusal>> {
        files.sort_by(|(a, _), (b, _)| a.cmp(b));
        let (sources, others): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|(name, _)| is_source(name));
        if sources.len() > MAX_SOURCES {
            return Ok(Err(Refusal(format!(
                "it has more than the limit of {MAX_SOURCES} source files; hand in only your own crate"
            ))));
        }
        let load = |name: &str, file| match load(file) {
            Err(error) if error.kind() == io::ErrorKind::FileTooLarge => Ok(None),
            Err(error) => Err(io::Error::new(error.kind(), format!("{name}: {error}"))),
            Ok(bytes) => Ok(Some(bytes)),
        };
        let (mut submission, mut room) = (Submission::default(), (MAX_TOTAL_MB << 20) as usize);
        for (name, file) in sources {
            let Some(bytes) = load(&name, file)? else {
                return Ok(Err(Refusal(format!(
                    "`{name}` is larger than the limit of {MAX_FILE_MB} MB for a source file; remove it or split it"
                ))));
            };
            let Some(left) = room.checked_sub(bytes.len()) else {
                return Ok(Err(Refusal(format!(
                    "its source files are larger than the limit of {MAX_TOTAL_MB} MB; hand in only your own crate"
                ))));
            };
            room = left;
            submission.sources.insert(name, text::decode(&bytes).text);
        }
        let named = submission.quoted_file_names();
        for (name, file) in others.into_iter().filter(|(name, _)| named.contains(split(name).1)) {
            // A large file that only the student's tests use must not cost them the grade.
            if let Some(bytes) = load(&name, file)?.filter(|bytes| bytes.len() <= room) {
                room -= bytes.len();
                submission.data.insert(name, bytes);
            }
        }
        Ok(Ok(submission))
    }

    /// The last name of whatever might be a path in a string, in files that can include others.
    fn quoted_file_names(&self) -> std::collections::HashSet<String> {
        let can_include = self
            .sources
            .values()
            .any(|source| source.contains("include") || source.contains("#[path"));
        let pieces =
            self.sources.values().filter(|_| can_include).flat_map(|source| source.split('"'));
        let names = pieces.filter_map(|piece| piece.rsplit(['/', '\\']).next());
        names.filter(|name| name.len() <= 255 && !name.contains('\n')).map(str::to_owned).collect()
    }
}

impl Refusal {
    fn too_many_files() -> Refusal {
        Refusal(format!(
            "it has more than the limit of {MAX_ENTRIES} files and folders; hand in only your own crate"
        ))
    }

    fn too_deep() -> Refusal {
        Refusal(format!(
            "its folders are nested deeper than the limit of {MAX_DEPTH}; hand in only your own crate"
        ))
    }
}

fn is_source(path: &str) -> bool {
    path.ends_with(".rs") || split(path).1 == "Cargo.toml"
}

/// Build output, version control, and what editors and archivers leave. `src/target` is a module.
fn is_clutter(path: &str) -> bool {
    let names: Vec<&str> = path.split('/').collect();
    names.iter().enumerate().any(|(position, name)| match *name {
        "target" => {
            !names[..position].contains(&"src")
                || matches!(names.get(position + 1), Some(&("debug" | "release")))
        }
        "__MACOSX" | "node_modules" => true,
        _ => name.starts_with('.'),
    })
}
