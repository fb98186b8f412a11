//! What a platform needs in order to mark: scripts, the spec, and a copy of marksheet.

use std::path::Path;

use anyhow::{Result, bail};

use super::{Tree, for_students, rewrite};
use crate::input_error::InputError;
use crate::mark::Marker;

pub fn for_gradescope(marker: &Marker, binary: Option<&Path>) -> Result<Tree> {
    let mut tree = with_assignment(marker, binary, "")?;
    tree.add("setup.sh", with_rust(include_str!("../../kit/setup.sh"), marker));
    tree.add("run_autograder", include_str!("../../kit/run_autograder"));
    Ok(tree)
}

/// Ed puts it beside the student's files, and a hidden folder is no part of a submission.
pub fn for_ed(marker: &Marker, binary: Option<&Path>) -> Result<Tree> {
    let mut tree = with_assignment(marker, binary, ".marking/")?;
    tree.add("mark.sh", include_str!("../../kit/ed.sh"));
    Ok(tree)
}

pub fn for_github(marker: &Marker, binary: Option<&Path>) -> Result<Tree> {
    let mut tree = for_students(marker)?;
    tree.add(".github/marksheet", program(binary)?);
    tree.add(
        ".github/workflows/mark.yml",
        with_rust(include_str!("../../kit/workflow.yml"), marker),
    );
    Ok(tree)
}

fn with_assignment(marker: &Marker, binary: Option<&Path>, home: &str) -> Result<Tree> {
    let mut tree = Tree::default();
    tree.add(&format!("{home}marksheet"), program(binary)?);
    rewrite::for_marking(marker.spec, &mut tree, &format!("{home}assignment/"))?;
    Ok(tree)
}

/// The platform gets the version of Rust that the instructor has, and so the same lints.
fn with_rust(script: &str, marker: &Marker) -> String {
    script.replace("@RUST@", marker.builder.toolchain.release())
}

/// All three platforms run Linux on x86-64.
fn program(named: Option<&Path>) -> Result<Vec<u8>> {
    const X86_64: [u8; 2] = [0x3e, 0];
    let path = named.map_or_else(std::env::current_exe, |path| Ok(path.to_owned()))?;
    match std::fs::read(&path) {
        Ok(bytes) if bytes.starts_with(b"\x7fELF") && bytes.get(18..20) == Some(&X86_64) => {
            Ok(bytes)
        }
        _ => bail!(InputError::new(
            format_args!("{} is not a program for Linux on x86-64", path.display()),
            "build marksheet on such a machine or in such a container, and name that file with \
             --binary"
        )),
    }
}
