//! Provides the real pytest. `testing/with_pytest.py` runs it.

use anyhow::Result;

use super::project::{PythonProject, Setting};
use crate::languages::python::interpreter::Environment;
use crate::languages::python::source::code_tokens;

pub const PACKAGE: &str = "pytest";
/// The module in which pytest looks for shared fixtures.
pub const CONFTEST: &str = "conftest";
/// These run on the oldest Python that we do. pluggy is pinned too, since it runs pytest's hooks.
const REQUIREMENTS: [&str; 2] = ["pytest==9.2.0", "pluggy==1.7.0"];

/// The spec's packages with pytest, which is installed on first use unless it is among them.
pub fn environment(setting: &Setting) -> Result<Environment> {
    let mut listed = setting.spec.interface.dependencies.table().keys();
    if listed.any(|name| name.eq_ignore_ascii_case(PACKAGE)) {
        return setting.environment.with_packages(&[]);
    }
    setting.environment.with_packages(&REQUIREMENTS.map(String::from))
}

/// Whether its name stands in the code of any of these modules.
pub fn is_named_in(project: &PythonProject, modules: &[String]) -> bool {
    let modules = modules.iter().filter_map(|name| project.modules.get(name));
    let mut cells = modules.flat_map(|module| &module.cells);
    cells.any(|cell| code_tokens(&cell.text).iter().any(|token| token.text == PACKAGE))
}
