//! What a spec takes from the course's own crates: the starter's files, and how the course's tests
//! call the library.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use glob::{MatchOptions, Pattern};

use super::reader::{Node, Reader};
use crate::common::text;
use crate::rust::interface::{Checks, Interface};
use crate::rust::source::{Cfg, Kind, tokens};
use crate::rust::submission::{
    Listing, Outline, Package, Parsed, ReadError, Starter, Submission, split,
};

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

fn read(place: &Path, keeps_others: bool) -> Result<Submission, ReadError> {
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

    /// A file with the contents of one of `withheld` is left out, so it is never in a submission.
    pub(super) fn starter_files(
        &mut self,
        given: Option<&Node>,
        place: Option<&Path>,
        withheld: &[&[u8]],
    ) -> Option<Arc<Starter>> {
        let files = match (place.map(|place| read(place, true)), given) {
            (Some(Ok(files)), _) => files,
            (_, None) => return None,
            (Some(Err(error)), Some(node)) => {
                let help = "name a `starter` that is an ordinary crate";
                return self.mistake(
                    node.span(),
                    format!("cannot read the starter: {error}"),
                    help,
                );
            }
            (None, Some(node)) => {
                let help = "name a `starter` at the top; the given files are taken from it";
                return self.mistake(
                    node.span(),
                    "`given` needs a starter, and the spec has none",
                    help,
                );
            }
        };
        let mut files = Submission { notes: Vec::new(), ..files };
        let withheld = Vec::from_iter(withheld.iter().map(|bytes| text::decode(bytes).text));
        files.sources.retain(|_, source| !withheld.contains(source));
        let mut all_given = BTreeSet::new();
        for node in given.and_then(|node| self.array(node)).unwrap_or_default() {
            all_given.extend(self.files_matching(node, &files).unwrap_or_default());
        }
        Some(Arc::new(Starter { files, given: all_given }))
    }

    /// A folder's name stands for all that is in it.
    fn files_matching(&mut self, node: &Node, starter: &Submission) -> Option<Vec<String>> {
        let written = self.string(Some(node))?.replace('\\', "/");
        let written = written.trim_start_matches("./").trim_end_matches('/');
        let help = "write a path from the starter's folder, such as `src/lib.rs` or `tests/**`";
        let patterns = [written.to_owned(), format!("{written}/**")].map(|own| Pattern::new(&own));
        if let Err(error) = &patterns[0] {
            return self.mistake(
                node.span(),
                format!("this is not a pattern: {}", error.msg),
                help,
            );
        }
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        let is_match =
            |path: &&str| patterns.iter().flatten().any(|own| own.matches_with(path, options));
        if let Some(large) = starter.too_large.iter().map(String::as_str).find(is_match) {
            let message = format!("`{large}` is too large to be given");
            return self.mistake(
                node.span(),
                message,
                "list it under the `files` of what needs it",
            );
        }
        let all = starter.files();
        let matching = Vec::from_iter(all.keys().copied().filter(is_match).map(str::to_owned));
        if matching.is_empty() {
            let near = text::nearest(written, all.keys().copied());
            let help = near.map_or(help.to_owned(), |near| format!("did you mean `{near}`?"));
            return self.mistake(
                node.span(),
                format!("no file of the starter matches `{written}`"),
                help,
            );
        }
        Some(matching)
    }
}
