//! What is taken from the course's own crate, which is the reference or, failing that, the starter.

use std::collections::BTreeSet;

use super::{Outline, Package, Parsed};
use crate::common::path::split;
use crate::interface::{Interface, Member};
use crate::languages::rust::signatures::Checks;
use crate::languages::rust::source::{Cfg, Kind, tokens};
use crate::submission::Submission;

/// The names in the standard prelude that an assignment might have students write for themselves.
const PRELUDE: [&str; 27] = [
    "Box",
    "Err",
    "None",
    "Ok",
    "Option",
    "Result",
    "Some",
    "String",
    "Vec",
    "Clone",
    "Default",
    "From",
    "Into",
    "Iterator",
    "IntoIterator",
    "Ord",
    "ToString",
    "drop",
    "assert",
    "assert_eq",
    "assert_ne",
    "format",
    "matches",
    "panic",
    "print",
    "println",
    "vec",
];

#[derive(Clone, Default)]
pub struct CourseCrate {
    pub library_name: Option<String>,
    pub edition: Option<&'static str>,
    pub checks: Checks,
    /// The names of its items that the prelude has too.
    pub shadowing_names: Vec<String>,
    /// The last name in each path that its code has in a string.
    pub file_names: BTreeSet<String>,
}

impl CourseCrate {
    /// A crate that cannot be found gives nothing here. It is reported when it is built.
    pub fn of(files: &Submission) -> CourseCrate {
        // The package in the folder that was named is preferred to any that is nested in it.
        let mut wanted = Interface::default();
        wanted.library_name = Package::in_folder(files, "").library_name();
        let Ok(parsed) = Parsed::new(files) else { return CourseCrate::default() };
        let Ok(krate) = parsed.locate(&wanted, &Cfg::default()) else {
            return CourseCrate::default();
        };
        let items = krate.outline.modules.iter().flat_map(|module| &module.items);
        let names = items.filter(|item| item.kind != Kind::Module).map(|item| item.name.clone());
        CourseCrate {
            library_name: krate.package.library_name(),
            edition: krate.package.target(krate.root).and_then(|target| target.edition),
            checks: krate.package.checks(),
            shadowing_names: names.filter(|name| PRELUDE.contains(&name.as_str())).collect(),
            file_names: file_names_in(&krate.outline),
        }
    }
}

/// Each package that has a name and a crate.
pub fn members(files: &Submission) -> Vec<Member> {
    let members = files.manifest_folders().filter_map(|folder| {
        let package = Package::in_folder(files, folder);
        package.crates().next()?;
        let (name, library_name) = (package.name()?.to_owned(), package.library_name());
        Some(Member { name, folder: folder.to_owned(), library_name })
    });
    members.collect()
}

fn file_names_in(outline: &Outline) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for module in &outline.modules {
        for item in module.items.iter().filter(|item| item.kind != Kind::Module) {
            let code = &outline.source(module.file)[item.range.clone()];
            let strings = tokens(code).filter_map(|token| token.string());
            names.extend(strings.map(|string| split(&string).1.to_owned()));
        }
    }
    names
}
