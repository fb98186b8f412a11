//! Decides which tests there are, from the outline and from a survey of the test file.

use std::collections::HashSet;

use anyhow::Result;

use super::outline::{Outline, Place, TestFunction};
use super::process::{Ending, Found, Runner, Target};
use crate::marking::language::Test;

/// The name of the test that is all the file's code outside its `test*` functions.
const MAIN: &str = "__main__";

#[derive(Default)]
pub struct Listing {
    pub tests: Vec<Test>,
    /// What to run for each of the tests.
    pub targets: Vec<Target>,
    pub never_called: Vec<Place>,
}

impl Listing {
    pub fn of(runner: &mut Runner) -> Result<Listing> {
        let mut listing = Listing::default();
        if let Some(cell) =
            runner.test_module.as_ref().and_then(|name| runner.project.modules[name].cells.first())
        {
            listing.add_test_file(&cell.file.clone(), runner)?;
        }
        for doctest in &runner.outline.doctests {
            let (module, text) = (doctest.module.clone(), doctest.text.clone());
            let name = format!("{} (doctest)", doctest.place.name);
            let place = Place { name, ..doctest.place.clone() };
            listing.add(place, Target::Doctest { module, text }).is_doctest = true;
        }
        Ok(listing)
    }

    fn add_test_file(&mut self, file: &str, runner: &mut Runner) -> Result<()> {
        let limits = runner.project.setting.spec.limits;
        let survey = runner.run(&Target::Survey, false, None, limits)?;
        let (is_complete, makes_calls) = match survey.ending {
            Some(Ending::Surveyed { makes_calls, has_failed }) => (!has_failed, makes_calls),
            _ => (false, false),
        };
        let outline = &runner.outline;
        if !outline.is_for_pytest {
            self.add_functions(outline, &survey.reached, is_complete);
        }
        for (position, Found { name, place, is_skipped }) in survey.found.into_iter().enumerate() {
            let function = outline.functions.iter().find(|function| function.place.name == name);
            if function.is_some_and(|function| is_helper(function, outline)) {
                continue;
            }
            let target = if outline.is_for_pytest {
                Target::Collected { position }
            } else {
                Target::Method { name: name.clone() }
            };
            let (file, line) = place.unwrap_or_else(|| (file.to_owned(), 1));
            let place = function.map_or(Place { name, file, line }, |known| known.place.clone());
            self.add(place, target).is_ignored = is_skipped;
        }
        if makes_calls || !is_complete {
            self.add(Place { name: MAIN.into(), file: file.into(), line: 1 }, Target::Main);
        }
        Ok(())
    }

    /// `reached` has the name of a test for each call of it in the survey.
    fn add_functions(&mut self, outline: &Outline, reached: &[String], is_complete: bool) {
        let times_reached = |name: &str| reached.iter().filter(|other| *other == name).count();
        // If `main` failed on the student's own functions, it may go further with the right ones.
        let (called, others): (Vec<_>, Vec<_>) = outline.functions.iter().partition(|function| {
            !outline.has_main
                || times_reached(&function.place.name) > 0
                || (!is_complete && function.is_reachable)
        });
        let used: HashSet<_> = called.iter().flat_map(|function| &function.uses).collect();
        for function in called {
            let (name, needs_arguments) = (function.place.name.clone(), function.needs_arguments);
            let count = times_reached(&name);
            if count > 0 || !is_helper(function, outline) {
                let times = is_complete.then_some(count);
                self.add(function.place.clone(), Target::Function { name, times, needs_arguments });
            }
        }
        let unused = others.into_iter().filter(|function| !used.contains(&function.place.name));
        self.never_called.extend(unused.map(|function| function.place.clone()));
    }

    fn add(&mut self, Place { name, file, line }: Place, target: Target) -> &mut Test {
        let number = self.tests.len();
        self.targets.push(target);
        self.tests.push(Test { number, name, file, line, ..Test::default() });
        &mut self.tests[number]
    }
}

/// Whether it has the name of a test, but gets its arguments from another test.
fn is_helper(function: &TestFunction, outline: &Outline) -> bool {
    function.needs_arguments
        && outline.functions.iter().any(|other| other.uses.contains(&function.place.name))
}
