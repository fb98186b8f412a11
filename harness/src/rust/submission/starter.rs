//! The course's starter, whose given files are restored in every submission.

use std::collections::BTreeSet;

use super::{Package, Parsed, Submission, is_usual_root, join, path_from, split};
use crate::common::text;
use crate::rust::interface::Interface;
use crate::rust::source::{Cfg, mentions, tokens};

/// The crate that students start from. Its files are named from the folder of its package.
#[derive(Debug, Default)]
pub struct Starter {
    pub files: Submission,
    /// The files that are the course's.
    pub given: BTreeSet<String>,
}

impl Starter {
    /// Puts the given files into the crate that is to be marked, over the student's own copies.
    pub fn restore_given_files(
        &self,
        submission: &mut Submission,
        interface: &Interface,
        cfg: &Cfg,
    ) {
        if self.given.is_empty() {
            return;
        }
        let located = Parsed::new(submission).and_then(|parsed| {
            parsed.locate(interface, cfg).map(|krate| {
                let around = self.package_folder_around(krate.root);
                let package = match around.filter(|folder| *folder != krate.home()) {
                    Some(folder) => &Package::in_folder(submission, folder),
                    None => &krate.package,
                };
                let roots = package.crates().map(|target| target.root.clone());
                (package.folder.clone(), Vec::from_iter(roots))
            })
        });
        if let Ok((home, roots)) = located {
            self.restore_in(submission, &home, roots);
        }
    }

    /// While the given file that declares a module is absent, the module passes for a crate of its
    /// own. If the starter has that module, its path tells where the package really is.
    fn package_folder_around<'p>(&self, root: &'p str) -> Option<&'p str> {
        let modules = self.files.rust_files().filter(|(path, _)| !is_usual_root(path));
        modules.filter_map(|(path, _)| root.strip_suffix(path)).find_map(|before| {
            if before.is_empty() { Some(before) } else { before.strip_suffix('/') }
        })
    }

    /// `roots` are those of the student's package, whose folder is `home`.
    fn restore_in(&self, submission: &mut Submission, home: &str, mut roots: Vec<String>) {
        let starter_files = self.files.files();
        let mut changed = Vec::new();
        for (name, bytes) in starter_files.iter().filter(|(name, _)| self.given.contains(**name)) {
            let Some(path) = join(home, name) else { continue };
            let theirs = submission.files().get(path.as_str()).map(|own| text::decode(own).text);
            if theirs.is_some_and(|theirs| theirs != text::decode(bytes).text) {
                changed.push(path_from(home, &path));
            }
            // The compiler refuses a module that has both `name.rs` and `name/mod.rs`.
            let twin = other_file_of_module(name).filter(|own| !starter_files.contains_key(&**own));
            if let Some(twin) = twin.and_then(|twin| join(home, &twin))
                && let Some(moved) = submission.sources.remove(&twin)
            {
                changed.extend((moved != text::decode(bytes).text).then(|| path_from(home, &path)));
                if is_named_by_a_path(&twin, submission) {
                    submission.insert(twin.clone(), bytes);
                    submission.given.insert(twin);
                }
            }
            submission.insert(path.clone(), bytes);
            submission.given.insert(path);
        }
        if !changed.is_empty() {
            submission.notes.push(format!(
                "the course's own {} was marked in place of your changed copy",
                text::backticked(&changed, "and")
            ));
        }
        // Neither a second copy of the crate nor a `[lib] path` leads round a given root.
        let package = Package::in_folder(&self.files, "");
        let given_roots = package.crates().filter(|target| self.given.contains(&target.root));
        let given_roots = Vec::from_iter(given_roots.filter_map(|own| join(home, &own.root)));
        if package.library.as_ref().is_some_and(|library| self.given.contains(&library.root)) {
            roots.retain(|root| split(root).1 == "main.rs");
        }
        roots.extend(given_roots);
        submission.allowed_roots = Some(roots);
    }
}

/// Whether some `#[path]` seems to name this file, so that the compiler looks nowhere else for it.
fn is_named_by_a_path(file: &str, submission: &Submission) -> bool {
    let names_it = |path: String| path.ends_with(".rs") && file.ends_with(&path);
    let mut sources = submission.rust_files().filter(|(_, source)| mentions(source, "path"));
    sources.any(|(_, source)| tokens(source).filter_map(|token| token.string()).any(names_it))
}

/// Gives `src/list/mod.rs` for `src/list.rs`, and the reverse. The root of a crate has no other.
fn other_file_of_module(file: &str) -> Option<String> {
    match file.strip_suffix("/mod.rs") {
        Some(folder) => Some(format!("{folder}.rs")),
        None if is_usual_root(file) || split(file).0 == "tests" => None,
        None => Some(format!("{}/mod.rs", file.strip_suffix(".rs")?)),
    }
}
