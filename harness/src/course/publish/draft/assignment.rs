//! The solution and the starter of the assignment that a spec is drafted from.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::common::input_error::InputError;
use crate::common::path::relative;
use crate::course::publish::language::DraftRequest;
use crate::course::publish::own_starter;
use crate::course::publish::specs::writer::string_list;
use crate::course::publish::tree::Tree;
use crate::spec::Syntax;
use crate::submission::{Listing, Submission};
use crate::value::quoted;

/// Where an exercise in Exercism's layout has the text for students.
const INSTRUCTIONS: [&str; 3] =
    [".docs/introduction.md", ".docs/instructions.md", ".docs/instructions.append.md"];

const WITHOUT_STARTER: &str = "\
# Name what students start from, and those of its files that they are not to change:
# starter = \"../starter\"
# given = [\"tests/**\"]
";

pub struct Assignment {
    pub syntax: &'static dyn Syntax,
    pub solution: Submission,
    /// The absolute path of the folder or the file that was named.
    pub place: PathBuf,
    /// The path of the solution, from the spec's folder.
    pub reference_path: String,
    pub starter: Option<Starter>,
    /// Where the solution and the starter were mixed in one folder, each is copied apart, to go
    /// beside the spec.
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

/// How the files of a solution are arranged.
pub struct Arrangement {
    /// The name under which a solution or a starter is read if it is one file.
    pub lone_file: String,
    /// In Exercism's layout, each file of the starter with the file that solves it.
    pub solved_by: Vec<(String, String)>,
}

pub fn unusable(syntax: &dyn Syntax, place: &Path, why: &str) -> InputError {
    InputError::new(
        format_args!("cannot draft a spec from {}: {why}", place.display()),
        format_args!("name the folder that holds the {}", syntax.names().project),
    )
}

impl Assignment {
    pub fn read(
        syntax: &'static dyn Syntax,
        request: &DraftRequest,
        arrangement: &Arrangement,
    ) -> Result<Assignment> {
        let &DraftRequest { folder, solution: from, starter, only } = request;
        let read = |place| read_files(syntax, place, &arrangement.lone_file);
        let place =
            from.canonicalize().map_err(|error| unusable(syntax, from, &error.to_string()))?;
        let mut assignment = Assignment {
            syntax,
            solution: read(from)?,
            reference_path: relative_path(folder, &place),
            starter: None,
            copies: Tree::default(),
            only: only.iter().map(|path| part_of(&place, path)).collect::<Result<_, _>>()?,
            place,
        };
        if !arrangement.solved_by.is_empty() {
            assignment.separate(&arrangement.solved_by)?;
        }
        if let Some(starter) = starter {
            let (files, place) = (read(starter)?, starter.canonicalize()?);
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

    /// Makes a starter and a solution of one folder that holds both.
    fn separate(&mut self, solved_by: &[(String, String)]) -> Result<()> {
        let read = |name: &str| {
            let path = self.place.join(name);
            fs::read(&path).with_context(|| format!("cannot read {}", path.display()))
        };
        let mut starter = own_starter::read(self.syntax, &self.place)?;
        let mut reference = starter.clone();
        self.starter =
            Some(Starter { files: self.solution.clone(), path: "starter".to_owned(), place: None });
        for (name, solved) in solved_by {
            let bytes = read(solved)?;
            self.solution.insert(self.syntax, name.clone(), &bytes);
            reference.0.insert(name.clone(), bytes);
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
        // A folder stands for a module, whose own file may lie beside it under the same name.
        let stem = file.strip_suffix(self.syntax.names().ending);
        let has = |part: &String| Path::new(file).starts_with(part) || stem == Some(part);
        self.only.is_empty() || self.only.iter().any(has)
    }

    /// Whether the assignment is in Exercism's layout.
    pub fn was_separated(&self) -> bool {
        !self.copies.0.is_empty()
    }

    /// Whether there is a starter that lacks this file of the solution, or has another version.
    pub fn withholds(&self, file: &str) -> bool {
        let differs =
            |starter: &Starter| starter.files.files().get(file) != self.solution.files().get(file);
        self.starter.as_ref().is_some_and(differs)
    }

    /// The files that the starter has just as the solution does.
    pub fn unchanged_files(&self) -> Vec<&str> {
        let Some(starter) = &self.starter else { return Vec::new() };
        let solution = self.solution.files();
        let mut same = starter.files.files();
        same.retain(|name, bytes| solution.get(name) == Some(bytes));
        same.into_keys().collect()
    }

    /// The key `starter`, or a comment that asks for it.
    pub fn starter_key(&self) -> String {
        match &self.starter {
            Some(starter) => {
                format!("# What students start from.\nstarter = {}\n", quoted(&starter.path))
            }
            None => WITHOUT_STARTER.to_owned(),
        }
    }
}

/// The key `given`, if any file is.
pub fn given_key(files: &[&str]) -> String {
    if files.is_empty() {
        return String::new();
    }
    let list = string_list("given", files.iter().copied().map(glob::Pattern::escape));
    format!(
        "# These are the same in the starter and the solution. They replace a student's copies.\n\
         {list}"
    )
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

/// Reads a folder, or one file under the name `lone_file`.
pub fn read_files(
    syntax: &'static dyn Syntax,
    place: &Path,
    lone_file: &str,
) -> Result<Submission, InputError> {
    let mut listing = Listing::new(syntax, &[], true);
    let read = listing.add_path(place, lone_file).and_then(|()| listing.into_submission());
    read.map_err(|why| unusable(syntax, place, &why.to_string()))
}

/// The relative path from one absolute path to another.
pub fn relative_path(from: &Path, to: &Path) -> String {
    let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
    let up = from.iter().skip(shared).map(|_| "..".into());
    let down = to.iter().skip(shared).map(|name| name.to_string_lossy());
    let path = up.chain(down).collect::<Vec<_>>().join("/");
    if path.is_empty() { ".".to_owned() } else { path }
}

/// The path of a file of the solution at `folder`, as a spec writes it.
pub fn inside(folder: &str, name: &str) -> String {
    if folder == "." { name.to_owned() } else { format!("{folder}/{name}") }
}
