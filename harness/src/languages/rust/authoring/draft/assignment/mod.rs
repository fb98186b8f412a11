//! Finds the solution and the starter of the assignment that a spec is drafted from.

pub mod external_inputs;
pub mod members;
pub mod public_items;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::common::input_error::InputError;
use crate::common::path::{relative, split};
use crate::course::publish::language::DraftRequest;
use crate::course::publish::own_starter;
use crate::course::publish::tree::Tree;
use crate::languages::rust::Rust;
use crate::languages::rust::source::{Kind, SourceFile, mentions};
use crate::submission::{Listing, Submission};

/// Where an exercise in Exercism's layout has the solution's `src/lib.rs`, and its manifest.
const SOLUTION_SOURCES: [&str; 2] = [".meta/example.rs", ".meta/exemplar.rs"];
const SOLUTION_MANIFEST: &str = ".meta/Cargo-example.toml";
/// Where it has its settings.
const SETTINGS: &str = ".meta/config.json";
/// Where it has the text for students.
const INSTRUCTIONS: [&str; 3] =
    [".docs/introduction.md", ".docs/instructions.md", ".docs/instructions.append.md"];

pub struct Assignment {
    pub solution: Submission,
    /// The absolute path of the crate that was named.
    pub place: PathBuf,
    /// The path of the solution, from the spec's folder.
    pub reference_path: String,
    pub starter: Option<Starter>,
    /// The solution's own manifest, if the `Cargo.toml` of the crate that was named is the
    /// starter's.
    pub solution_manifest: Option<PathBuf>,
    /// Where the two crates were mixed in one folder, each is copied apart, to go beside the spec.
    pub copies: Tree,
    /// The folders and files of the solution to draft from. With none, all of it is drafted.
    pub only: Vec<String>,
}

pub struct Starter {
    pub files: Submission,
    /// Its path from the spec's folder.
    pub path: String,
    /// Its absolute path, unless it is among the `copies`.
    pub place: Option<PathBuf>,
}

pub fn unusable(place: &Path, why: &str) -> InputError {
    InputError::new(
        format_args!("cannot draft a spec from {}: {why}", place.display()),
        "name the folder that holds the crate",
    )
}

impl Assignment {
    pub fn read(request: &DraftRequest) -> Result<Assignment> {
        let &DraftRequest { folder, solution: from, starter, only } = request;
        let place = from.canonicalize().map_err(|error| unusable(from, &error.to_string()))?;
        let mut assignment = Assignment {
            solution: read_crate(from)?,
            reference_path: relative_path(folder, &place),
            starter: None,
            solution_manifest: None,
            copies: Tree::default(),
            only: only.iter().map(|path| part_of(&place, path)).collect::<Result<_, _>>()?,
            place,
        };
        if let Some(source) = SOLUTION_SOURCES.iter().find(|name| from.join(name).is_file()) {
            assignment.separate(source)?;
        }
        if let Some(starter) = starter {
            let (files, place) = (read_crate(starter)?, starter.canonicalize()?);
            assignment.copies.0.retain(|name, _| !name.starts_with("starter/"));
            assignment.starter =
                Some(Starter { files, path: relative_path(folder, &place), place: Some(place) });
        }
        if let Some(starter) = &assignment.starter
            && starter.files.files() == assignment.solution.files()
        {
            let from = from.display();
            bail!(InputError::new(
                format_args!("the starter has the same source as the solution in {from}"),
                "take the answers out of the starter"
            ));
        }
        Ok(assignment)
    }

    /// Makes two crates of one whose `src/lib.rs` is the starter's. The solution's is at `source`.
    fn separate(&mut self, source: &str) -> Result<()> {
        let read = |name: &str| {
            let path = self.place.join(name);
            fs::read(&path).with_context(|| format!("cannot read {}", path.display()))
        };
        let mut starter = own_starter::read(&Rust, &self.place)?;
        let mut reference = starter.clone();
        let mut replacements = vec![("src/lib.rs", read(source)?)];
        if self.place.join(SOLUTION_MANIFEST).is_file() {
            replacements.push(("Cargo.toml", read(SOLUTION_MANIFEST)?));
            self.solution_manifest = Some(self.place.join(SOLUTION_MANIFEST));
        }
        self.starter =
            Some(Starter { files: self.solution.clone(), path: "starter".to_owned(), place: None });
        for (name, bytes) in replacements {
            self.solution.insert(&Rust, name.to_owned(), &bytes);
            reference.0.insert(name.to_owned(), bytes);
        }
        let instructions: Vec<_> = INSTRUCTIONS.iter().filter_map(|name| read(name).ok()).collect();
        if !instructions.is_empty() {
            starter.add("README.md", instructions.join(&b'\n'));
        }
        self.reference_path = "reference".to_owned();
        self.copies.add_all("starter/", &starter);
        self.copies.add_all("reference/", &reference);
        Ok(())
    }

    /// Whether a file of the solution is in the part that is drafted.
    pub fn covers(&self, file: &str) -> bool {
        // The folder `src/week1` stands for the module, whose own file may be `src/week1.rs`.
        let has = |part: &String| {
            Path::new(file).starts_with(part) || file.strip_suffix(".rs") == Some(part)
        };
        self.only.is_empty() || self.only.iter().any(has)
    }

    /// Whether the assignment is in Exercism's layout.
    pub fn was_separated(&self) -> bool {
        !self.copies.0.is_empty()
    }

    /// The key `optimize`, if the exercise's settings say that its tests need a release build.
    pub fn optimize_key(&self) -> &'static str {
        let text = fs::read_to_string(self.place.join(SETTINGS)).unwrap_or_default();
        let settings: serde_json::Value = serde_json::from_str(&text).unwrap_or_default();
        if settings["custom"]["test-in-release-mode"] == true {
            "# The exercise's settings say that its tests need a release build.\noptimize = true\n"
        } else {
            ""
        }
    }

    /// Whether the starter has this name anywhere. Without a starter, students are taken to write
    /// all that is public.
    pub fn starter_has(&self, name: &str) -> bool {
        let Some(starter) = &self.starter else { return true };
        starter.files.rust_files().any(|(_, source)| mentions(source, name))
    }

    /// The sources and test data that the starter has just as the solution does.
    pub fn given_files(&self) -> Vec<&str> {
        let Some(starter) = &self.starter else { return Vec::new() };
        let solution = self.solution.files();
        let mut same = starter.files.files();
        same.retain(|name, bytes| solution.get(name) == Some(bytes));
        let is_code = |name: &&str| name.starts_with("src/") || name.starts_with("tests/");
        let is_for_students = |name: &&str| {
            let source = starter.files.sources.get(*name);
            name.starts_with("src/") && source.is_some_and(|source| is_left_to_fill(name, source))
        };
        same.into_keys().filter(is_code).filter(|name| !is_for_students(name)).collect()
    }
}

/// Whether students may add to a file that the solution left as it was. It may be a place for their
/// helpers, or the one where they must declare their modules.
fn is_left_to_fill(name: &str, source: &str) -> bool {
    let Ok(file) = SourceFile::parse(source) else { return true };
    let has = |kinds: &[Kind]| file.all_items().any(|item| kinds.contains(&item.kind));
    if has(&[Kind::Function]) {
        // The solution may have had no need of a stub that students are offered.
        let mut functions = file.all_items().filter(|item| item.kind == Kind::Function);
        return functions.any(|function| function.is_unwritten(source));
    }
    ["lib.rs", "mod.rs"].contains(&split(name).1)
        || !has(&[Kind::Type, Kind::Alias, Kind::Trait, Kind::Constant])
}

/// The name within the solution at `place` of a `path`, which starts there or in the current
/// folder.
fn part_of(place: &Path, path: &Path) -> Result<String, InputError> {
    let mut found = [place.join(path), path.to_owned()].into_iter().flat_map(fs::canonicalize);
    match found.find(|part| part.starts_with(place)) {
        Some(part) => Ok(relative(&part, place)),
        None => Err(InputError::new(
            format_args!("the solution in {} has no {}", place.display(), path.display()),
            "give `--only` a folder or a file of the solution, such as `src/week3`",
        )),
    }
}

pub fn read_crate(place: &Path) -> Result<Submission, InputError> {
    let mut listing = Listing::new(&Rust, &[], true);
    let read = listing.add_path(place, "src/lib.rs").and_then(|()| listing.into_submission());
    read.map_err(|why| unusable(place, &why.to_string()))
}

/// The relative path from one absolute path to another.
pub fn relative_path(from: &Path, to: &Path) -> String {
    let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
    let up = from.iter().skip(shared).map(|_| "..".into());
    let down = to.iter().skip(shared).map(|name| name.to_string_lossy());
    let path = up.chain(down).collect::<Vec<_>>().join("/");
    if path.is_empty() { ".".to_owned() } else { path }
}

/// The path of a file of the crate at `folder`, as a spec writes it.
pub fn inside(folder: &str, name: &str) -> String {
    if folder == "." { name.to_owned() } else { format!("{folder}/{name}") }
}
