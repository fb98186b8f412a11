//! The course's starter, whose given files are restored in every submission.

use std::path::Path;

use super::{Package, Parsed, is_usual_root};
use crate::common::path::{join, path_from, split};
use crate::common::text;
use crate::interface::{Interface, Member};
use crate::languages::rust::Rust;
use crate::languages::rust::source::{Cfg, mentions, tokens};
use crate::submission::{Starter, Submission};

/// Where a folder of the starter is in a submission: that of a marked package, or of the workspace.
struct Home {
    in_starter: String,
    folder: String,
    /// The roots of the student's crates there.
    roots: Vec<String>,
}

/// The place in the submission of one of the starter's files.
fn place_of(name: &str, homes: &[Home]) -> Option<String> {
    let around = homes.iter().filter(|home| Path::new(name).starts_with(&home.in_starter));
    let home = around.max_by_key(|home| home.in_starter.len())?;
    join(&home.folder, &path_from(&home.in_starter, name))
}

impl Starter {
    /// Puts the given files into the crate that is to be marked, over the student's own copies.
    pub(super) fn restore_given_files(&self, submission: &mut Submission, interface: &Interface) {
        if self.given.is_empty() {
            return;
        }
        let Ok(parsed) = Parsed::new(submission) else { return };
        let (mut homes, mut workspace) = (Vec::new(), None);
        for part in interface.parts() {
            let Ok(krate) = parsed.locate(part, &Cfg::default()) else { continue };
            let around = self.package_folder_around(krate.root, part.member.as_ref());
            let package = match around.filter(|folder| *folder != krate.home()) {
                Some(folder) => &Package::in_folder(submission, folder),
                None => &krate.package,
            };
            let member = part.member.as_ref();
            let outer = member.and_then(|member| member.workspace_around(&package.folder));
            workspace = workspace.or(outer.map(str::to_owned));
            homes.push(Home {
                in_starter: member.map(|member| member.folder.clone()).unwrap_or_default(),
                folder: package.folder.clone(),
                roots: package.crates().map(|target| target.root.clone()).collect(),
            });
        }
        if let Some(folder) = workspace {
            homes.insert(0, Home { in_starter: String::new(), folder, roots: Vec::new() });
        }
        if !homes.is_empty() {
            self.restore_in(submission, &homes);
        }
    }

    /// While the given file that declares a module is absent, the module passes for a crate of its
    /// own. If the starter has that module, its path tells where the package really is.
    fn package_folder_around<'p>(&self, root: &'p str, member: Option<&Member>) -> Option<&'p str> {
        let folder = member.map_or("", |member| &member.folder);
        let modules = self.files.rust_files().filter(|(path, _)| !is_usual_root(path));
        let mut prefixes =
            modules.filter_map(|(path, _)| root.strip_suffix(&path_from(folder, path)));
        let prefix = prefixes.find(|prefix| prefix.is_empty() || prefix.ends_with('/'))?;
        Some(prefix.trim_end_matches('/'))
    }

    fn restore_in(&self, submission: &mut Submission, homes: &[Home]) {
        let starter_files = self.files.files();
        let mut changed = Vec::new();
        for (name, bytes) in starter_files.iter().filter(|(name, _)| self.given.contains(**name)) {
            let Some(path) = place_of(name, homes) else { continue };
            let theirs = submission.files().get(path.as_str()).map(|copy| text::decode(copy).text);
            if theirs.is_some_and(|theirs| theirs != text::decode(bytes).text) {
                changed.push(*name);
            }
            // The compiler refuses a module that has both `name.rs` and `name/mod.rs`.
            let twin =
                other_file_of_module(name).filter(|twin| !starter_files.contains_key(&**twin));
            if let Some(twin) = twin.and_then(|twin| place_of(&twin, homes))
                && let Some(moved) = submission.sources.remove(&twin)
            {
                if moved != text::decode(bytes).text {
                    changed.push(*name);
                }
                if is_named_by_a_path(&twin, submission) {
                    submission.insert(&Rust, twin.clone(), bytes);
                    submission.given.insert(twin);
                }
            }
            submission.insert(&Rust, path.clone(), bytes);
            submission.given.insert(path);
        }
        if !changed.is_empty() {
            submission.notes.push(format!(
                "the course's own {} was marked in place of your changed copy",
                text::backticked(&changed, "and")
            ));
        }
        let roots = homes.iter().flat_map(|home| self.allowed_roots(home, homes));
        submission.allowed_roots = Some(roots.collect());
    }

    /// A given root cannot be bypassed with a second copy of the crate, or with a `[lib] path`.
    fn allowed_roots(&self, home: &Home, homes: &[Home]) -> Vec<String> {
        let package = Package::in_folder(&self.files, &home.in_starter);
        let mut roots = home.roots.clone();
        if package.library.as_ref().is_some_and(|library| self.given.contains(&library.root)) {
            roots.retain(|root| split(root).1 == "main.rs");
        }
        let given = package.crates().filter(|target| self.given.contains(&target.root));
        roots.extend(given.filter_map(|target| place_of(&target.root, homes)));
        roots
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
