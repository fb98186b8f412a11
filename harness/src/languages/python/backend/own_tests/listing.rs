//! Decides which tests there are, from the outline and from a survey of the test file.

use std::collections::HashSet;

use anyhow::Result;

use super::outline::Place;
use super::process::{Ending, Runner, Target};
use crate::marking::language::Test;
use crate::marking::report::{Details, Verdict};

/// The name of the test that is all the file's code outside its `test*` functions.
const MAIN: &str = "__main__";
const FIXTURES: &str = "It takes parameters, and pytest's fixtures are not supported. Write a \
                        `main` that calls it with its arguments.";
const PLAIN_CLASS: &str = "pytest's classes of tests are not supported. Make its class a subclass \
                           of `unittest.TestCase`.";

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
        let survey = runner.run(&Target::Survey, None, runner.project.setting.spec.limits)?;
        let (is_complete, makes_calls) = match survey.ending {
            Some(Ending::Surveyed { makes_calls, has_failed }) => (!has_failed, makes_calls),
            _ => (false, false),
        };
        let (has_main, functions) = (runner.outline.has_main, &runner.outline.functions);
        let times_reached = |name: &str| survey.reached.iter().filter(|n| *n == name).count();
        // If `main` failed on the student's own functions, it may go further with the right ones.
        let (called, others): (Vec<_>, Vec<_>) = functions.iter().partition(|function| {
            !has_main
                || times_reached(&function.place.name) > 0
                || (!is_complete && function.is_reachable)
        });
        let helpers: HashSet<_> = called.iter().flat_map(|function| &function.uses).collect();
        for function in called {
            let (name, needs_arguments) = (function.place.name.clone(), function.needs_arguments);
            let count = times_reached(&name);
            if count == 0 && needs_arguments && helpers.contains(&name) {
                continue;
            }
            let times = is_complete.then_some(count);
            let target = Target::Function { name, times, needs_arguments, needs_others: false };
            let test = self.add(function.place.clone(), target);
            if !has_main && count == 0 && needs_arguments {
                test.settled = unsupported(FIXTURES);
            }
        }
        let unused = others.into_iter().filter(|function| !helpers.contains(&function.place.name));
        self.never_called.extend(unused.map(|function| function.place.clone()));

        for method in survey.methods.iter().filter(|method| method.is_unittest || !has_main) {
            let place = Place { name: method.name.clone(), file: file.into(), line: method.line };
            let test = self.add(place, Target::Method { name: method.name.clone() });
            test.is_ignored = method.is_skipped;
            if !method.is_unittest {
                test.settled = unsupported(PLAIN_CLASS);
            }
        }
        if makes_calls || !is_complete {
            self.add(Place { name: MAIN.into(), file: file.into(), line: 1 }, Target::Main);
        }
        Ok(())
    }

    fn add(&mut self, Place { name, file, line }: Place, target: Target) -> &mut Test {
        let number = self.tests.len();
        self.targets.push(target);
        self.tests.push(Test { number, name, file, line, ..Test::default() });
        &mut self.tests[number]
    }
}

fn unsupported(why: &str) -> Option<(Verdict, Details)> {
    Some((Verdict::Signature, Details::saying(why.to_owned())))
}
