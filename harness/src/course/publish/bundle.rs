//! What a platform needs in order to mark: scripts, the spec, and a copy of marksheet.

use std::path::Path;

use anyhow::{Result, bail};

use super::language::Authoring;
use super::leaks::Checked;
use super::own_source;
use super::specs::for_platform;
use super::starter::for_students;
use super::tree::Tree;
use crate::common::input_error::InputError;
use crate::marking::cases::Marker;

/// What Gradescope's default 768 MB leaves for a case, or for the compiler.
pub const GRADESCOPE_MB: u64 = 640;

/// The bundle has the source too, since the image's glibc may be older than the binary's.
pub fn for_gradescope(
    language: &dyn Authoring,
    marker: &Marker,
    binary: Option<&Path>,
) -> Result<Tree> {
    let mut tree = Tree::default();
    if let Some(program) = program(binary)? {
        tree.add("marksheet", program);
    }
    own_source::add(&mut tree, "")?;
    let limits = format!("build_memory_mb = {GRADESCOPE_MB}");
    for_platform::add(marker.spec(), &limits, &mut tree, "assignment/")?;
    let scripts = language.platform_scripts(marker.context.backend.version());
    tree.add("setup.sh", scripts.setup);
    let run = include_str!("../../../kit/run_autograder");
    tree.add("run_autograder", run.replace("@ENVIRONMENT@", scripts.environment.trim_end()));
    Ok(tree)
}

/// Ed puts the bundle beside the student's files, and a hidden folder is no part of a submission.
pub fn for_ed(marker: &Marker, binary: Option<&Path>) -> Result<Tree> {
    let Some(program) = program(binary)? else {
        bail!(unsuitable("Ed cannot build marksheet, and needs a copy for Linux on x86-64"))
    };
    let mut tree = Tree::default();
    tree.add(".marking/marksheet", program);
    for_platform::add(marker.spec(), "", &mut tree, ".marking/assignment/")?;
    tree.add("mark.sh", include_str!("../../../kit/ed.sh"));
    Ok(tree)
}

/// What is added to the starter here is marksheet's own, so it needs no check.
pub fn for_github(
    language: &dyn Authoring,
    marker: &Marker,
    binary: Option<&Path>,
    allowed: &[String],
) -> Result<Checked> {
    let mut checked = for_students(language, marker, allowed)?;
    let tree = &mut checked.tree;
    let build_steps = if let Some(program) = program(binary)? {
        tree.add(".github/marksheet", program);
        ""
    } else {
        tree.add(".github/marksheet", include_str!("../../../kit/launcher.sh"));
        own_source::add(tree, ".github/")?;
        include_str!("../../../kit/build-steps.yml")
    };
    let workflow = language.platform_scripts(marker.context.backend.version()).workflow;
    tree.add(".github/workflows/mark.yml", workflow.replace("@BUILD@", build_steps));
    Ok(checked)
}

/// The binary to bundle. All three platforms run Linux on x86-64. Gives `None` if this binary is
/// for another system, or if `none` is named.
fn program(named: Option<&Path>) -> Result<Option<Vec<u8>>> {
    const ELF_MACHINE_X86_64: [u8; 2] = [0x3e, 0];
    const SIGN: &[u8] = b"__marksheet";
    let suitable = |path: &Path| {
        let bytes = std::fs::read(path).ok()?;
        (bytes.starts_with(b"\x7fELF") && bytes.get(18..20) == Some(&ELF_MACHINE_X86_64))
            .then_some(bytes)
    };
    match named {
        None => Ok(suitable(&std::env::current_exe()?)),
        Some(path) if path == "none" => Ok(None),
        Some(path) => {
            let is_ours = |bytes: &Vec<u8>| bytes.windows(SIGN.len()).any(|part| part == SIGN);
            let problem = format!("{} is not marksheet for Linux on x86-64", path.display());
            Ok(Some(suitable(path).filter(is_ours).ok_or_else(|| unsuitable(&problem))?))
        }
    }
}

fn unsuitable(problem: &str) -> InputError {
    InputError::new(
        problem,
        "build marksheet on such a machine or in such a container, and name that file with \
         --binary",
    )
}
