//! What a platform needs in order to mark: scripts, the spec, and a copy of marksheet.

use std::path::Path;

use anyhow::{Context, Result, bail};

use super::leaks::Checked;
use super::marking_spec;
use super::starter::for_students;
use super::tree::Tree;
use crate::common::input_error::InputError;
use crate::marking::cases::Marker;

/// What Gradescope's default 768 MB leaves for a case, or for the compiler.
pub const GRADESCOPE_MB: u64 = 640;
const OWN_SOURCE: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/source.rs"));

/// It has the source too, since the image's glibc may be older than the binary's.
pub fn for_gradescope(marker: &Marker, binary: Option<&Path>) -> Result<Tree> {
    let mut tree = Tree::default();
    if let Some(program) = program(binary)? {
        tree.add("marksheet", program);
    }
    add_own_source(&mut tree, "")?;
    let limits = format!("build_memory_mb = {GRADESCOPE_MB}");
    marking_spec::add(marker.spec(), &limits, &mut tree, "assignment/")?;
    tree.add("setup.sh", with_rust(include_str!("../../../kit/setup.sh"), marker));
    tree.add("run_autograder", include_str!("../../../kit/run_autograder"));
    Ok(tree)
}

/// Ed puts it beside the student's files, and a hidden folder is no part of a submission.
pub fn for_ed(marker: &Marker, binary: Option<&Path>) -> Result<Tree> {
    let Some(program) = program(binary)? else {
        bail!(unsuitable("Ed cannot build marksheet, and needs a copy for Linux on x86-64"))
    };
    let mut tree = Tree::default();
    tree.add(".marking/marksheet", program);
    marking_spec::add(marker.spec(), "", &mut tree, ".marking/assignment/")?;
    tree.add("mark.sh", include_str!("../../../kit/ed.sh"));
    Ok(tree)
}

/// What is added to the students' crate here is marksheet's own, so it needs no check.
pub fn for_github(marker: &Marker, binary: Option<&Path>, allowed: &[String]) -> Result<Checked> {
    let mut checked = for_students(marker, allowed)?;
    let tree = &mut checked.tree;
    let build_steps = if let Some(program) = program(binary)? {
        tree.add(".github/marksheet", program);
        ""
    } else {
        tree.add(".github/marksheet", include_str!("../../../kit/launcher.sh"));
        add_own_source(tree, ".github/")?;
        include_str!("../../../kit/build-steps.yml")
    };
    let workflow = with_rust(include_str!("../../../kit/workflow.yml"), marker);
    tree.add(".github/workflows/mark.yml", workflow.replace("@BUILD@", build_steps));
    Ok(checked)
}

/// The platform gets the version of Rust that the instructor has, and so the same lints.
fn with_rust(script: &str, marker: &Marker) -> String {
    let release = marker.loader.builder.toolchain().release();
    script.replace("@RUST@", pre_release_channel(release).unwrap_or(release))
}

/// Rustup has no version of the number that a pre-release bears, so its channel stands in for it.
fn pre_release_channel(release: &str) -> Option<&'static str> {
    let (_, label) = release.split_once('-')?;
    Some(if label.starts_with("beta") { "beta" } else { "nightly" })
}

/// Says so if a platform cannot be given the instructor's own version of Rust.
pub fn toolchain_warning(marker: &Marker) -> Option<String> {
    let release = marker.loader.builder.toolchain().release();
    pre_release_channel(release).map(|channel| {
        format!(
            "your Rust, {release}, is a pre-release, so the platform will install the newest \
             {channel}, which may mark differently; publish with a stable Rust to pin its version"
        )
    })
}

/// All three platforms run Linux on x86-64. `None` if this copy is for another system, or if `none`
/// is named.
fn program(named: Option<&Path>) -> Result<Option<Vec<u8>>> {
    const X86_64: [u8; 2] = [0x3e, 0];
    const SIGN: &[u8] = b"__marksheet";
    let suitable = |path: &Path| {
        let bytes = std::fs::read(path).ok()?;
        (bytes.starts_with(b"\x7fELF") && bytes.get(18..20) == Some(&X86_64)).then_some(bytes)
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

/// As a package that stands alone, without its tests.
fn add_own_source(tree: &mut Tree, home: &str) -> Result<()> {
    let path = |name: &str| format!("{home}marksheet-source/{name}");
    OWN_SOURCE.iter().for_each(|(name, bytes)| tree.add(&path(name), *bytes));
    let manifest = tree.0.get_mut(&path("Cargo.toml")).context("marksheet lacks its manifest")?;
    let mut table: toml::Table = toml::from_slice(manifest)?;
    table.retain(|key, _| !["dev-dependencies", "bench", "test", "example"].contains(&key));
    table.insert("workspace".to_owned(), toml::Table::new().into());
    *manifest = table.to_string().into();
    tree.add(&path(".gitignore"), "/target\n");
    Ok(())
}
