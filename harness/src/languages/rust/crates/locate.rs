//! Finds the crate to mark in whatever was handed in.

use std::cmp::Reverse;

use super::outline::Outline;
use super::package::{Package, Target};
use super::search::Found;
use super::{Parsed, is_usual_root};
use crate::common::path::split;
use crate::interface::{Export, ExportId, Interface, Member};
use crate::languages::rust::source::{Cfg, Kind, mentions};
use crate::submission::Refusal;

/// How many possible roots are looked into.
const MAX_ROOTS: usize = 500;
const NO_SOURCE: &str =
    "it has no Rust source file; hand in the crate's folder, with `src/lib.rs` in it";

/// The crate that holds the student's work, in the package around it.
pub struct Crate<'a> {
    pub parsed: &'a Parsed<'a>,
    pub interface: &'a Interface,
    pub root: &'a str,
    pub package: Package,
    /// The modules of the crate, and those of its companion.
    pub outline: Outline<'a>,
    /// The root of the package's library or program, if part of the work is there instead.
    pub companion: Option<&'a str>,
    /// The features that were turned on, besides the default ones.
    pub features: Vec<String>,
    /// The root of another crate that has some of the work.
    passed_over: Option<&'a str>,
    /// How many possible roots were past the limit.
    unopened: usize,
    progress: Progress,
}

/// How much of the assignment a crate holds. The first field matters most.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Progress {
    /// How many of the assignment's functions and types are more than a `todo!()`.
    written: usize,
    /// How many of them the crate has at all.
    present: usize,
    /// Whether it has them without the help of `cfg(test)`.
    is_outside_tests: bool,
    /// This field and the next decide for an assignment that names no function or type.
    has_course_name: bool,
    has_any_work: bool,
}

impl<'a> Parsed<'a> {
    /// Takes the crate in which most of the assignment is written. In a tie, the shallowest one
    /// is taken as the work and the others as backups. A file that Cargo would not build counts
    /// only if no other has any of the work.
    ///
    /// For an interface of several parts, this is the crate of the first part that has one.
    pub fn locate<'p>(&'p self, interface: &'p Interface, cfg: &Cfg) -> Result<Crate<'p>, Refusal> {
        if let parts @ [_, _, ..] = interface.parts() {
            let located = parts.iter().map(|part| self.locate(part, cfg));
            let first = located.reduce(Result::or).expect("there are several parts")?;
            return Ok(Crate { interface, ..first });
        }
        let mut unopened = 0;
        let mut open = |roots: Vec<&'a str>| {
            unopened += roots.len().saturating_sub(MAX_ROOTS);
            let roots = roots.into_iter().take(MAX_ROOTS);
            let mut crates: Vec<Crate> =
                roots.map(|root| Crate::open(self, root, interface, cfg)).collect();
            if let Some(member) = &interface.member {
                let closest = crates.iter().filter_map(|krate| krate.likeness_to(member)).max();
                crates.retain(|krate| closest.is_some() && krate.likeness_to(member) == closest);
            }
            crates
        };
        let (usual, loose) = self.roots();
        let mut crates = open(usual);
        let names_some = named_exports(interface).next().is_some();
        if crates.iter().all(|krate| names_some && krate.progress.present == 0) {
            crates.extend(open(loose));
        }
        // The sort is stable, so within a package the library stays ahead of its programs.
        crates.sort_by_key(Crate::rank);
        let mut crates = crates.into_iter();
        let mut best = crates.next().ok_or_else(|| no_crate_for(interface))?;
        let others: Vec<_> = crates.filter(|other| other.progress.present > 0).collect();
        if let Some(other) = others.iter().find(|other| best.is_rivalled_by(other)) {
            let (one, other) = (best.root, other.root);
            return Err(Refusal(format!(
                "it is ambiguous which crate to mark: `{one}` and `{other}` both have the \
                 assignment's functions; keep only one"
            )));
        }
        best.add_companion();
        let is_apart = |other: &&Crate| {
            other.progress.written > 0
                && other.home() != best.home()
                && !best.has_file(other.root)
                && !best.depends_on(other.home())
        };
        let passed_over = others.iter().find(is_apart).map(|other| other.root);
        Ok(Crate { passed_over, unopened, ..best })
    }

    /// The files that Cargo would take for a crate's root, and the others that could be one.
    fn roots(&self) -> (Vec<&'a str>, Vec<&'a str>) {
        let submission = self.submission;
        let known = |path: &str| self.files.get_key_value(path).map(|(path, _)| *path);
        let mut usual = Vec::new();
        for folder in submission.manifest_folders() {
            let package = Package::in_folder(submission, folder);
            usual.extend(package.crates().filter_map(|target| known(&target.root)));
        }
        let is_accessory = |path: &str| {
            let (folder, name) = split(path);
            name == "build.rs"
                || (name == "main.rs" && split(split(folder).0).1 == "tests")
                || (matches!(split(folder).1, "tests" | "examples" | "benches") && name != "lib.rs")
        };
        let rest = self.files.keys().filter(|path| !usual.contains(path) && !is_accessory(path));
        let (unstated, mut loose): (Vec<&str>, Vec<&str>) = rest.partition(|at| is_usual_root(at));
        usual.extend(unstated);
        usual.sort_by_key(|path| split(path).1 == "main.rs");
        for roots in [&mut usual, &mut loose] {
            roots.retain(|root| submission.may_be_root(root));
        }
        (usual, loose)
    }
}

fn no_crate_for(interface: &Interface) -> Refusal {
    let Some(Member { name, folder, .. }) = &interface.member else {
        return Refusal(NO_SOURCE.to_owned());
    };
    let place = if folder.is_empty() { "at its top".to_owned() } else { format!("in `{folder}`") };
    Refusal(format!(
        "it has no package `{name}`; hand in the whole workspace, with that package {place}"
    ))
}

/// The functions and the types that the crate itself must define.
fn named_exports(interface: &Interface) -> impl Iterator<Item = &Export> {
    let exports = interface.exports().map(|(_, export)| export);
    exports.filter(|export| matches!(export, Export::Function { .. } | Export::Type(_)))
}

impl Progress {
    fn of(outline: &Outline, package: &Package, interface: &Interface) -> Progress {
        let mut progress =
            Progress { is_outside_tests: !outline.cfg.has_tests(), ..Progress::default() };
        for export in named_exports(interface) {
            let (is_present, is_written) = match outline.find(export, &interface.types) {
                Found::Defined(module, item) => {
                    (true, !item.is_unwritten(outline.source(module.file)))
                }
                Found::Absent => (false, false),
                Found::Perhaps(_) | Found::Ambiguous(_) => (true, true),
            };
            progress.present += usize::from(is_present);
            progress.written += usize::from(is_written);
        }
        if named_exports(interface).next().is_none() {
            progress.has_course_name = interface.library_name.is_some()
                && package.library_name() == interface.library_name;
            progress.has_any_work = outline.modules.iter().any(|module| {
                let source = outline.source(module.file);
                let mut items = module.items.iter().flat_map(|item| item.with_descendants());
                items.any(|item| item.kind == Kind::Function && !item.is_unwritten(source))
            });
        }
        progress
    }
}

impl<'a> Crate<'a> {
    /// A student may have put `#[cfg(test)]` on their own work, to silence a warning. `cargo test`
    /// passes then, so the crate is read with `cfg(test)` if that shows more of the work.
    fn open(parsed: &'a Parsed, root: &'a str, interface: &'a Interface, cfg: &Cfg) -> Crate<'a> {
        let package = Package::around(parsed.submission, root, &[]);
        let cfg = cfg.clone().with_features(&package.enabled_features());
        let read = |cfg: Cfg| {
            let outline = Outline::new(parsed, root, cfg);
            (Progress::of(&outline, &package, interface), outline)
        };
        let (mut progress, mut outline) = read(cfg.clone());
        if progress.present < named_exports(interface).count() {
            let (with_tests, outline_with_tests) = read(cfg.with_tests());
            if with_tests.present > progress.present && with_tests.written > progress.written {
                progress = with_tests;
                outline = outline_with_tests;
            }
        }
        Crate {
            parsed,
            interface,
            root,
            package,
            outline,
            companion: None,
            features: Vec::new(),
            passed_over: None,
            unopened: 0,
            progress,
        }
    }

    /// The same crate, as `cargo test --features` builds it.
    pub fn with_features(&self, features: &[String]) -> Crate<'a> {
        let package = Package::around(self.parsed.submission, self.root, features);
        let cfg = self.outline.cfg.clone().with_features(&package.enabled_features());
        let outline = Outline::new(self.parsed, self.root, cfg);
        let mut krate = Crate { package, outline, features: features.to_vec(), ..*self };
        krate.add_companion();
        krate
    }

    /// Whether the package has the member's name, and whether it has its folder. One that has neither
    /// could be the member only if it came with no manifest and no folder.
    fn likeness_to(&self, member: &Member) -> Option<(bool, bool)> {
        let has_name = self.package.name().is_some_and(|name| member.is_named(name));
        let has_folder = member.workspace_around(self.home()).is_some();
        let is_bare = !self.package.has_name && self.home().is_empty();
        (has_name || has_folder || is_bare).then_some((has_name, has_folder))
    }

    /// Takes in the package's library or its program, if the work needs both.
    fn add_companion(&mut self) {
        let parsed = self.parsed;
        let known = |target: &Target| Some(*parsed.files.get_key_value(target.root.as_str())?.0);
        let Some(library) = self.package.library.as_ref().and_then(known) else { return };
        let name = self.package.library_name();
        let has_more = |root: &&str| {
            let other = Outline::new(parsed, root, self.outline.cfg.clone());
            named_exports(self.interface).any(|export| {
                let types = &self.interface.types;
                matches!(self.outline.find(export, types), Found::Absent)
                    && matches!(other.find(export, types), Found::Defined(..))
            })
        };
        let uses_library = || {
            let mut sources =
                self.outline.modules.iter().map(|module| self.outline.source(module.file));
            sources.any(|source| name.as_ref().is_some_and(|name| mentions(source, name)))
        };
        self.companion = if self.root == library {
            self.package.programs.iter().filter_map(known).find(has_more)
        } else {
            (uses_library() || has_more(&library)).then_some(library)
        };
        if let Some(companion) = self.companion {
            self.outline.add_companion(companion, name.map(|name| (name, library)));
        }
    }

    /// What the student should know of how the crate was chosen and built.
    pub fn notes(&self) -> Vec<String> {
        let root = self.root;
        let mut notes = Vec::new();
        if let Some(other) = self.passed_over {
            notes.push(format!(
                "`{root}` was marked, and not `{other}`, which also has some of the functions"
            ));
        }
        if self.unopened > 0 {
            notes.push(format!(
                "`{root}` was marked, but only {MAX_ROOTS} of the files that could be a crate's \
                 root were looked into; hand in only your own crate"
            ));
        }
        if self.outline.cfg.has_tests() {
            let note = "some of your work is under `#[cfg(test)]`; it was marked, but only tests \
                        can use it until you remove that line";
            notes.push(note.to_owned());
        }
        notes
    }

    pub fn find(&self, export: ExportId) -> Found<'_, 'a> {
        self.outline.find(self.interface.export(export), &self.interface.types)
    }

    /// The folder that the crate was written in.
    pub fn home(&self) -> &str {
        &self.package.folder
    }

    /// The crate and its companion, with the library first.
    pub fn targets(&self) -> Vec<&Target> {
        let is_marked = |target: &&Target| {
            target.root == self.root || Some(target.root.as_str()) == self.companion
        };
        self.package.crates().filter(is_marked).collect()
    }

    /// The crate that starts at `root`, as `cargo test` sees it.
    pub fn outline_with_tests(&self, root: &str) -> Outline<'a> {
        Outline::new(self.parsed, root, self.outline.cfg.clone().with_tests())
    }

    /// Whether a line is compiled only for tests, if at all.
    pub fn is_test_code(&self, file: &str, line: usize) -> bool {
        let is_in_program = |program: &Target| {
            Outline::new(self.parsed, &program.root, self.outline.cfg.clone()).compiles(file, line)
        };
        !self.outline.compiles(file, line) && !self.package.programs.iter().any(is_in_program)
    }

    pub fn has_file(&self, file: &str) -> bool {
        self.outline.has_file(file)
    }

    fn depends_on(&self, folder: &str) -> bool {
        let dependencies = self.package.dependencies();
        dependencies.iter().any(|dependency| dependency.folder.as_deref() == Some(folder))
    }

    fn rank(&self) -> (Reverse<Progress>, usize) {
        (Reverse(self.progress), self.home().split_terminator('/').count())
    }

    /// Whether there is nothing to choose between this crate and a different one that sorts after
    /// it.
    fn is_rivalled_by(&self, other: &Crate) -> bool {
        fn texts<'c>(krate: &'c Crate) -> impl Iterator<Item = &'c str> {
            krate.outline.modules.iter().map(|module| krate.outline.source(module.file))
        }
        let is_one_work = self.has_file(other.root)
            || other.has_file(self.root)
            || self.depends_on(other.home())
            || other.depends_on(self.home());
        let is_cargos_choice = self.home() == other.home()
            && (split(self.root).1 == "lib.rs"
                || (self.package.has_name && self.package.target(other.root).is_some()));
        self.progress.present > 0
            && self.rank() == other.rank()
            && !is_one_work
            && !is_cargos_choice
            && texts(self).ne(texts(other))
    }
}
