//! Python's [`Authoring`]: new and drafted assignments, the starter, the handout's words, scripts
//! for platforms, and the code that the search for leaks looks for.

mod class_stubs;
mod definitions;
mod draft;
mod formatting;
mod handout;
mod starter;
mod stubs;
mod suites;
mod withheld_via;

use anyhow::Result;

use crate::course::publish::language::{
    Authoring, Draft, DraftRequest, Phrases, PlatformScripts, WithheldCode,
};
use crate::course::publish::secrets::definitions::Sources;
use crate::course::publish::specs::new::with_spec;
use crate::course::publish::tree::Tree;
use crate::languages::python::Python;
use crate::marking::cases::Marker;
use crate::sandbox::Sandbox;
use crate::spec::{Exercise, Spec, Suite};

impl Authoring for Python {
    fn new_assignment(&self, title: &str) -> Result<Tree> {
        let mut tree =
            with_spec(title, "reference", include_str!("../../../../kit/python/spec.toml"));
        tree.add("reference/vowels.py", include_str!("../../../../kit/python/reference.py.txt"));
        Ok(tree)
    }

    fn draft(&self, request: &DraftRequest, sandbox: Sandbox) -> Result<Draft> {
        draft::draft(request, sandbox)
    }

    fn complete_starter(
        &self,
        marker: &Marker,
        _dependencies: &str,
        starter: &mut Tree,
    ) -> Result<Tree> {
        let spec = marker.spec();
        if spec.starter.is_none() {
            starter.add_all("", &stubs::files(spec));
        }
        Ok(starter::tool_settings(spec))
    }

    fn starter_warnings(&self, marker: &Marker, starter: &Tree) -> Vec<String> {
        starter::warnings(marker.spec(), starter)
    }

    fn test_command(&self, _exercise: &Exercise, suite: &Suite) -> Option<String> {
        suites::test_command(suite)
    }

    fn phrases(&self) -> &'static Phrases {
        &handout::PHRASES
    }

    fn write_types(&self, spec: &Spec) -> String {
        handout::types(spec)
    }

    fn write_exercise(&self, spec: &Spec, exercise: &Exercise) -> String {
        handout::exercise(spec, exercise)
    }

    fn where_tests_go(&self, spec: &Spec) -> Option<String> {
        handout::where_tests_go(spec)
    }

    /// The platform gets the instructor's minor version, since not every patch is built for it.
    fn platform_scripts(&self, version: &str) -> PlatformScripts {
        let minor = version.split('.').take(2).collect::<Vec<_>>().join(".");
        let with_python = |script: &str| script.replace("@PYTHON@", &minor);
        PlatformScripts {
            setup: with_python(include_str!("../../../../kit/python/setup.sh")),
            environment: include_str!("../../../../kit/python/environment.sh"),
            workflow: with_python(include_str!("../../../../kit/python/workflow.yml")),
            warning: None,
        }
    }

    fn ed_warning(&self, spec: &Spec) -> Option<String> {
        let has_linter = spec.style.as_ref().is_some_and(|style| style.linter.is_some());
        let needs_packages = has_linter || !spec.interface.dependencies.table().is_empty();
        needs_packages.then(|| {
            "Ed has no step that installs packages ahead of time, so marking installs flake8 and \
             the `[dependencies]` as it needs them; give it the network, and time for that"
                .to_owned()
        })
    }

    fn definitions(&self, files: &Tree) -> Sources {
        definitions::read(files)
    }

    fn withheld_code(&self, marker: &Marker, starter: &Tree) -> WithheldCode {
        let mut sorted = suites::withheld_code(marker, starter);
        withheld_via::sort(marker, &mut sorted);
        sorted
    }
}
