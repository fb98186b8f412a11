//! Rust's [`Authoring`]: new and drafted assignments, the starter's crate, scripts for
//! platforms, and the code that the search for leaks looks for.

mod cut_file;
mod declarations;
mod definitions;
mod draft;
mod handout;
mod package;
mod starter;
mod stubs;
mod withheld_code;

use anyhow::Result;

use crate::course::publish::Tree;
use crate::course::publish::language::{
    Authoring, Draft, DraftRequest, Phrases, PlatformScripts, WithheldCode,
};
use crate::course::publish::secrets::definitions::Sources;
use crate::course::publish::specs::new::with_spec;
use crate::languages::rust::Rust;
use crate::marking::cases::Marker;
use crate::sandbox::Sandbox;
use crate::spec::{Exercise, Spec, Suite};
use package::{crate_name, manifest};

impl Authoring for Rust {
    fn new_assignment(&self, title: &str) -> Result<Tree> {
        let mut tree = with_spec(title, "reference", include_str!("../../../../kit/spec.toml"));
        tree.add("reference/Cargo.toml", manifest(&crate_name(title)));
        tree.add("reference/src/lib.rs", include_str!("../../../../kit/reference.rs.txt"));
        Ok(tree)
    }

    fn draft(&self, request: &DraftRequest, sandbox: Sandbox) -> Result<Draft> {
        draft::draft(request, sandbox)
    }

    fn complete_starter(
        &self,
        marker: &Marker,
        dependencies: &str,
        starter: &mut Tree,
    ) -> Result<Tree> {
        starter::complete(marker, dependencies, starter)
    }

    fn starter_warnings(&self, marker: &Marker, starter: &Tree) -> Vec<String> {
        starter::warnings(marker, starter)
    }

    fn test_command(&self, exercise: &Exercise, suite: &Suite) -> Option<String> {
        handout::cargo_test(exercise, suite)
    }

    fn phrases(&self) -> &'static Phrases {
        &handout::PHRASES
    }

    fn write_types(&self, spec: &Spec) -> String {
        handout::types(spec)
    }

    fn write_exercise(&self, _spec: &Spec, exercise: &Exercise) -> String {
        handout::exercise(exercise)
    }

    /// The platform gets the version of Rust that the instructor has, and so the same lints.
    fn platform_scripts(&self, release: &str) -> PlatformScripts {
        let channel = pre_release_channel(release);
        let warning = channel.map(|channel| {
            format!(
                "your Rust, {release}, is a pre-release, so the platform will install the newest \
                 {channel}, which may mark differently; publish with a stable Rust to pin its \
                 version"
            )
        });
        let with_rust = |script: &str| script.replace("@RUST@", channel.unwrap_or(release));
        PlatformScripts {
            setup: with_rust(include_str!("../../../../kit/setup.sh")),
            environment: include_str!("../../../../kit/environment.sh"),
            workflow: with_rust(include_str!("../../../../kit/workflow.yml")),
            warning,
        }
    }

    fn definitions(&self, files: &Tree) -> Sources {
        definitions::read(files)
    }

    fn withheld_code(&self, marker: &Marker, starter: &Tree) -> WithheldCode {
        withheld_code::sort(marker, starter)
    }
}

/// Rustup cannot install a pre-release by its version number, so its channel is used.
fn pre_release_channel(release: &str) -> Option<&'static str> {
    let (_, label) = release.split_once('-')?;
    Some(if label.starts_with("beta") { "beta" } else { "nightly" })
}
