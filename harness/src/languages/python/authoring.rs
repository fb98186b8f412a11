//! Python's [`Authoring`]. Its assignments cannot be started, drafted or published yet.

use anyhow::Result;

use crate::common::input_error::InputError;
use crate::course::publish::language::{
    Authoring, Draft, DraftRequest, Phrases, PlatformScripts, WithheldCode,
};
use crate::course::publish::secrets::definitions::Sources;
use crate::course::publish::tree::Tree;
use crate::languages::python::Python;
use crate::marking::cases::Marker;
use crate::sandbox::Sandbox;
use crate::spec::{Exercise, Spec, Suite};

impl Authoring for Python {
    fn new_assignment(&self, _title: &str) -> Tree {
        todo!()
    }
    fn draft(&self, _request: &DraftRequest, _sandbox: Sandbox) -> Result<Draft> {
        let help = "write the spec by hand, as docs/python.md shows";
        Err(InputError::new("a Python assignment cannot be drafted yet", help).into())
    }
    fn complete_starter(&self, _: &Marker, _: &str, _: &mut Tree) -> Result<Tree> {
        todo!()
    }
    fn test_command(&self, _: &Exercise, _: &Suite) -> Option<String> {
        None
    }
    fn phrases(&self) -> &'static Phrases {
        todo!()
    }
    fn write_types(&self, _: &Spec) -> String {
        todo!()
    }
    fn write_exercise(&self, _: &Exercise) -> String {
        todo!()
    }
    fn platform_scripts(&self, _: &str) -> PlatformScripts {
        todo!()
    }
    fn definitions(&self, _: &Tree) -> Sources {
        todo!()
    }
    fn withheld_code(&self, _: &Marker, _: &Tree) -> WithheldCode {
        todo!()
    }
}
