//! Drafts a `[[suite]]` for each module of unit tests, and one for the tests that stand among a
//! module's other items. They are copied to a file beside the spec, where no student can change
//! them.

use anyhow::Result;

use super::cargo_tests::{CargoTests, ListedTest};
use super::proposal::WantedTest;
use super::selection::Selection;
use super::test_copy::TestCopy;
use crate::common::path::path_from;
use crate::common::text::unraw;
use crate::course::publish::draft::suites::Proposal;
use crate::languages::rust::crates::{Crate, Module, Outline};
use crate::languages::rust::source::{Item, Kind, mentions};
use crate::value::quoted;

/// The tests that become one suite.
struct Group<'o, 'a> {
    parent: &'o Module<'a>,
    /// The child of `parent` that has them, unless they are written in `parent` itself.
    module: Option<&'a Item>,
    tests: Vec<WantedTest>,
}

pub fn add(krate: &Crate, listed: &CargoTests, suites: &mut Selection) -> Result<()> {
    for target in krate.package.crates() {
        let outline = krate.outline_with_tests(&target.root);
        let tests = listed.tests.iter().filter(|test| test.root == target.root);
        for mut group in groups(&outline, tests) {
            // Several programs may have one file as a module.
            group.tests.retain(|test| !suites.has_tried(test));
            if !group.tests.is_empty() {
                add_group(krate, &outline, group, suites)?;
            }
        }
    }
    Ok(())
}

fn add_group(krate: &Crate, outline: &Outline, group: Group, suites: &mut Selection) -> Result<()> {
    let Group { parent, module, tests } = group;
    let inside = path_from(krate.home(), parent.file);
    let (last_name, description) = match module {
        Some(item) => (unraw(&item.name), format!("the module `{}` of {}", item.name, parent.file)),
        None => ("unit_tests", parent.file.to_owned()),
    };
    let starter = suites.trial.assignment.starter.as_ref();
    let is_wanted = match starter.map(|starter| starter.files.sources.get(parent.file)) {
        None => !suites.has_integration_tests(),
        Some(None) => false,
        Some(Some(source)) if module.is_some() => mentions(source, last_name),
        Some(Some(source)) => tests.iter().any(|test| mentions(source, &test.case)),
    };
    if !is_wanted {
        let why = "a unit test that students were not given may depend on how this one solution is \
                   written";
        suites.leave_out_all(&tests, &description, why);
        return Ok(());
    }

    let name = format!("{}_{last_name}", stem_of(&inside));
    let mut copy = TestCopy::new(outline, suites.unused_file_stem(&name));
    let code = match module {
        Some(item) => copy.of_module(parent, item),
        None => copy.of_bare_tests(parent),
    };
    let proposal = Proposal {
        name,
        description,
        path: copy.path(),
        trial_path: copy.path(),
        keys: format!(
            "# These tests can use what is not `pub`. Tell students each name that they need.\n\
             inside = {}\n",
            quoted(&inside)
        ),
        is_hidden: starter.is_some_and(|starter| !copy.is_all_in(&starter.files)),
        files: copy.into_files(&code),
        code,
        ..Proposal::default()
    };
    suites.try_out(proposal, tests)
}

fn groups<'o, 'a, 't>(
    outline: &'o Outline<'a>,
    tests: impl Iterator<Item = &'t ListedTest>,
) -> Vec<Group<'o, 'a>> {
    let mut groups: Vec<Group> = Vec::new();
    for test in tests {
        let (parent, module) = holder_of(outline, &test.name);
        let wanted =
            WantedTest::new(test, outline, parent.path.len() + usize::from(module.is_some()));
        let name_of = |module: Option<&'a Item>| module.map(|item| &item.name);
        let is_same = |group: &&mut Group<'o, 'a>| {
            group.parent.path == parent.path && name_of(group.module) == name_of(module)
        };
        match groups.iter_mut().find(is_same) {
            Some(group) => group.tests.push(wanted),
            None => groups.push(Group { parent, module, tests: vec![wanted] }),
        }
    }
    groups
}

/// The outermost module of tests on the way to the test `name`, after its parent. If there is no
/// such module, the parent is the one that the test is written in.
fn holder_of<'o, 'a>(outline: &'o Outline<'a>, name: &str) -> (&'o Module<'a>, Option<&'a Item>) {
    let names: Vec<&str> = name.split("::").map(unraw).collect();
    let mut parent = outline.root();
    for length in 1..names.len() {
        let Some(module) = outline.module_at(&names[..length]) else { break };
        // A `mod tests { ... }` needs no `#[cfg(test)]`.
        let is_test = |item: &&Item| outline.cfg.marks_a_test(&item.attributes);
        let has_only_tests = module.is_inline
            && module.items.iter().any(is_test)
            && !module.items.iter().any(|item| item.is_public() || item.kind == Kind::Impl);
        if module.is_only_for_tests || has_only_tests {
            let item = parent.defined(Kind::Module).find(|item| item.is_named(names[length - 1]));
            return (parent, item);
        }
        parent = module;
    }
    (parent, None)
}

/// Gives `list_node` for `src/list/node.rs`.
pub fn stem_of(file: &str) -> String {
    let path = file.trim_start_matches("src/");
    path.rsplit_once('.').map_or(path, |(stem, _)| stem).replace('/', "_")
}
