//! Relative paths with `/` between names, which is how a submission names its files on every system.

use std::path::Path;

/// `path` as seen from `folder`, with `.` and `..` worked out. `None` if it leaves the submission.
pub fn join(folder: &str, path: &str) -> Option<String> {
    if path.starts_with('/') {
        return None;
    }
    let mut names = Vec::new();
    for name in folder.split('/').chain(path.split(['/', '\\'])) {
        match name {
            "" | "." => {}
            ".." => drop(names.pop()?),
            _ => names.push(name),
        }
    }
    Some(names.join("/"))
}

/// `path` relative to the folder `home`, with `..` where it is outside that folder.
pub fn path_from(home: &str, path: &str) -> String {
    let found = ancestors(home).enumerate().find_map(|(levels, outer)| {
        let rest = Path::new(path).strip_prefix(outer).ok()?;
        Some("../".repeat(levels) + &relative(rest, Path::new("")))
    });
    found.unwrap_or_default()
}

/// A relative path's folder and its last name.
pub fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}

/// A folder of a submission, then each of its ancestors, ending with the empty path.
pub fn ancestors(folder: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(folder), |folder| (!folder.is_empty()).then(|| split(folder).0))
}

/// A path on the disk as seen from a `folder` that it is inside, with `/` between names.
pub fn relative(path: &Path, folder: &Path) -> String {
    let names = path.strip_prefix(folder).unwrap_or(path).iter();
    names.map(|name| name.to_string_lossy()).collect::<Vec<_>>().join("/")
}
