//! What a spec takes from the course's own crate: how the course's tests call and build the library.

use std::collections::BTreeSet;
use std::path::Path;

use super::reader::Reader;
use crate::rust::interface::{Checks, Interface};
use crate::rust::source::{Cfg, Kind, tokens};
use crate::rust::submission::{Listing, Outline, Package, Parsed, ReadError, Submission, split};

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

/// What a suite needs to know of the reference or, failing that, of the starter.
#[derive(Default)]
pub(super) struct CourseCrate {
    pub edition: Option<&'static str>,
    pub checks: Checks,
    pub shadowing_names: Vec<String>,
    /// The last name in each path that the crate's own code has in a string.
    pub file_names: BTreeSet<String>,
}

pub(super) fn read(place: &Path, keeps_others: bool) -> Result<Submission, ReadError> {
    let mut listing = Listing::new(&[], keeps_others);
    listing.add_path(place, "src/lib.rs")?;
    listing.into_submission()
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

impl Reader<'_> {
    /// Also tells the interface what the course calls its library. A crate that cannot be read is
    /// reported when it is built.
    pub(super) fn course_crate(&mut self, place: Option<&Path>) -> CourseCrate {
        let Some(Ok(files)) = place.map(|place| read(place, false)) else {
            return CourseCrate::default();
        };
        let Ok(parsed) = Parsed::new(&files) else { return CourseCrate::default() };
        // The package in the folder that was named is preferred to any that is nested in it.
        let mut wanted = Interface::default();
        wanted.crate_name = Package::in_folder(&files, "").library_name();
        let Ok(krate) = parsed.locate(&wanted, &Cfg::default()) else {
            return CourseCrate::default();
        };
        self.interface.crate_name = krate.package.library_name();
        let items = krate.outline.modules.iter().flat_map(|module| &module.items);
        let names = items.filter(|item| item.kind != Kind::Module).map(|item| item.name.clone());
        CourseCrate {
            edition: krate.package.target(krate.root).and_then(|target| target.edition),
            checks: krate.package.checks(),
            shadowing_names: names.filter(|name| PRELUDE.contains(&name.as_str())).collect(),
            file_names: file_names_in(&krate.outline),
        }
    }
}
