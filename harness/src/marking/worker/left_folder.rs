//! Copies all that a program left in its working folder, for a checker to run in.

use std::fs;
use std::io;
use std::path::Path;

use walkdir::WalkDir;

use crate::spec::CaseFile;

/// How many files and folders there may be, besides those that the case was given.
const MAX_ENTRIES: usize = 2_000;
const MAX_PATH_BYTES: usize = 1024;

/// The files and the folders that were left or, in words for the student, why they were not taken.
pub type LeftFolder = Result<Vec<CaseFile>, String>;

/// The size of what a case was given, which does not count against the limits.
#[derive(Clone, Copy)]
pub(super) struct Given {
    pub entries: usize,
    pub bytes: u64,
}

/// `folder` is a path inside `root`. No link is followed, on the way to it or in it, and whatever is
/// neither a file nor a folder is left out.
pub(super) fn read(
    root: &Path,
    folder: &Path,
    given: Given,
    max_mb: u64,
) -> io::Result<LeftFolder> {
    match copy(root, folder, given, max_mb) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
            Ok(Err("something in it cannot be read".to_owned()))
        }
        copied => copied,
    }
}

fn copy(root: &Path, folder: &Path, given: Given, max_mb: u64) -> io::Result<LeftFolder> {
    let (mut left, mut bytes, mut entries) = (Vec::new(), 0, 0);
    let folder = root.join(folder);
    let is_wanted = |path: &Path| folder.starts_with(path) || path.starts_with(&folder);
    for entry in WalkDir::new(root).into_iter().filter_entry(|entry| is_wanted(entry.path())) {
        let entry = entry?;
        let Ok(path) = entry.path().strip_prefix(&folder) else { continue };
        let name = match path.to_str() {
            Some("") => continue,
            Some(name) if name.len() <= MAX_PATH_BYTES => name.to_owned(),
            _ => {
                return Ok(Err(format!(
                    "a path in it is not text of up to {MAX_PATH_BYTES} bytes"
                )));
            }
        };
        entries += 1;
        if entries > given.entries + MAX_ENTRIES {
            return Ok(Err(format!("it has more than {MAX_ENTRIES} new files and folders")));
        }
        if entry.file_type().is_dir() {
            left.push(CaseFile::folder(&name));
        } else if entry.file_type().is_file() {
            bytes += entry.metadata()?.len();
            if bytes > given.bytes + (max_mb << 20) {
                return Ok(Err(format!("it has grown by more than {max_mb} MB")));
            }
            left.push(CaseFile { name, bytes: fs::read(entry.path())?.into() });
        }
    }
    Ok(Ok(left))
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    const NOTHING: Given = Given { entries: 0, bytes: 0 };

    #[test]
    fn no_link_is_followed() {
        let root = tempfile::tempdir().unwrap();
        let path = |name: &str| root.path().join(name);
        for folder in ["work/empty", "outside"] {
            fs::create_dir_all(path(folder)).unwrap();
        }
        fs::write(path("outside/secret"), "x").unwrap();
        symlink(path("outside/secret"), path("work/file")).unwrap();
        symlink(path("outside"), path("work/folder")).unwrap();
        let names = |folder: &str| -> Vec<String> {
            let left = read(root.path(), Path::new(folder), NOTHING, 1).unwrap().unwrap();
            left.into_iter().map(|file| file.name).collect()
        };
        assert_eq!(names("work"), ["empty/"]);
        assert!(names("work/folder").is_empty());
    }

    #[test]
    fn a_folder_past_the_limit_is_refused() {
        let root = tempfile::tempdir().unwrap();
        fs::File::create(root.path().join("sparse")).unwrap().set_len(1 << 30).unwrap();
        let left = read(root.path(), Path::new(""), NOTHING, 1).unwrap();
        assert_eq!(left.unwrap_err(), "it has grown by more than 1 MB");
    }
}
