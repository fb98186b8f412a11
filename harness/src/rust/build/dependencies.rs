//! Has Cargo build the crates that a spec allows, once, for every submission to link against.
//!
//! They are the instructor's choice, so their build is not confined, and may use the network.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use cargo_metadata::camino::{Utf8Path, Utf8PathBuf};
use cargo_metadata::{Artifact, Message, MetadataCommand, PackageId};
use serde::{Deserialize, Serialize};

use super::cache::{Files, Key};
use super::toolchain::Toolchain;
use crate::common::input_error::InputError;
use crate::rust::interface::Dependencies;
use crate::sandbox::Folder;

/// The name of the file that holds the [`Listing`].
pub const LISTING: &str = "listing.json";

/// What Cargo says when no network or machine could make the list work.
const SPEC_AT_FAULT: [&str; 4] =
    ["no matching package", "failed to select a version", "failed to parse", "could not compile"];

/// The first words of the lines with which Cargo reports its progress.
const PROGRESS: [&str; 5] = ["Updating", "Downloading", "Downloaded", "Compiling", "Blocking"];

/// Describes the libraries that Cargo built.
#[derive(Serialize, Deserialize)]
pub struct Listing {
    /// The library's file for each name that source code may use.
    pub files: BTreeMap<String, String>,
    /// A hash of all the libraries. The same spec gives other libraries once a crate has a new
    /// release, and code that was compiled against the old ones must not be used with them.
    pub fingerprint: String,
}

pub fn build(dependencies: &Dependencies, optimize: bool, toolchain: &Toolchain) -> Result<Files> {
    eprintln!("Building the crates that the spec allows; this happens once.");
    let level = if optimize { 3 } else { 0 };
    let mut manifest = toml::toml! {
        [package]
        name = "marksheet-allowed-crates"
        edition = "2021"
        resolver = "3"
        [workspace]
        [profile.dev]
        debug = false
        incremental = false
        opt-level = level
    };
    manifest.insert("dependencies".to_owned(), dependencies.table().clone().into());
    let folder = Folder::new()?;
    folder.write("Cargo.toml", manifest.to_string())?;
    folder.write("src/lib.rs", "")?;
    // Naming the target keeps its libraries apart from those built for macros and build scripts.
    let host = toolchain.host();
    let build = ["build", "--message-format=json-render-diagnostics", "--target", host];
    let messages = cargo(toolchain, &folder, &build)?;
    let describe = ["metadata", "--format-version=1", "--filter-platform", host];
    let metadata = MetadataCommand::parse(cargo(toolchain, &folder, &describe)?)?;

    let mut libraries = Vec::new();
    for message in Message::parse_stream(messages.as_bytes()) {
        if let Message::CompilerArtifact(artifact) = message? {
            libraries.extend(libraries_in(artifact, &metadata.target_directory.join(host)));
        }
    }
    libraries.sort();
    let resolved = metadata.resolve.context("Cargo described no packages")?;
    let root = resolved.nodes.iter().filter(|node| Some(&node.id) == resolved.root.as_ref());
    let externs = root.flat_map(|node| &node.deps).filter_map(|direct| {
        let (_, path) = libraries.iter().find(|(package, _)| *package == direct.pkg)?;
        Some((direct.name.clone(), path.file_name()?.to_owned()))
    });
    let mut files = Files::new();
    for (_, path) in &libraries {
        files.push((path.file_name().unwrap_or_default().to_owned(), std::fs::read(path)?));
    }
    let listing = Listing { files: externs.collect(), fingerprint: Key::of(&files).name() };
    files.push((LISTING.to_owned(), serde_json::to_vec(&listing)?));
    Ok(files)
}

/// The libraries that Cargo has announced, each with its package. A library outside `for_target`
/// was built only for a macro or a build script to use, and is left out.
fn libraries_in(artifact: Artifact, for_target: &Utf8Path) -> Vec<(PackageId, Utf8PathBuf)> {
    let is_wanted = |path: &&Utf8PathBuf| match artifact.target.is_proc_macro() {
        true => path.extension() == Some(std::env::consts::DLL_EXTENSION),
        false => path.extension() == Some("rlib") && path.starts_with(for_target),
    };
    let paths = artifact.filenames.iter().filter(is_wanted);
    paths.map(|path| (artifact.package_id.clone(), path.clone())).collect()
}

/// Where Cargo works. That is a temporary folder, unless the user names one to keep.
fn target_folder(temporary: &Folder) -> io::Result<PathBuf> {
    match std::env::var_os("MARKSHEET_CARGO_TARGET_DIR").filter(|path| !path.is_empty()) {
        Some(path) => std::path::absolute(path),
        None => Ok(temporary.path().join("target")),
    }
}

/// Runs Cargo, and gives what it prints on standard output.
fn cargo(toolchain: &Toolchain, folder: &Folder, arguments: &[&str]) -> Result<String> {
    let own = Some(toolchain.program("cargo")).filter(|path| path.is_file());
    let mut command = Command::new(own.unwrap_or_else(|| "cargo".into()));
    command.args(arguments).arg("--color=never").current_dir(folder.path());
    command.env("RUSTC", &toolchain.rustc).env("CARGO_ENCODED_RUSTFLAGS", "");
    let target = target_folder(folder)?;
    command.env("CARGO_TARGET_DIR", &target).env("CARGO_BUILD_BUILD_DIR", &target);
    let printed = folder.path().join("stdout");
    command.stdin(Stdio::null()).stdout(std::fs::File::create(&printed)?).stderr(Stdio::piped());
    let mut child =
        command.spawn().context("the spec allows crates, which need `cargo` to build")?;
    let said = child.stderr.take().map(show_progress).unwrap_or_default();
    if !child.wait()?.success() {
        let said = said[said.find("error").unwrap_or(0)..].trim();
        let message = "Cargo cannot build the spec's `[dependencies]`";
        if SPEC_AT_FAULT.iter().any(|sign| said.contains(sign)) {
            bail!(InputError::new(message, format_args!("correct them; Cargo said:\n{said}")));
        }
        bail!("{message}:\n{said}");
    }
    Ok(String::from_utf8_lossy(&std::fs::read(printed)?).into_owned())
}

/// Passes Cargo's lines of progress on as they come, and gives all its other lines.
fn show_progress(stderr: impl io::Read) -> String {
    let mut others = String::new();
    for line in BufReader::new(stderr).split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line);
        if !line.split_whitespace().next().is_some_and(|word| PROGRESS.contains(&word)) {
            others.extend([&line, "\n"]);
        } else if !line.contains("marksheet-allowed-crates") {
            eprintln!("{line}");
        }
    }
    others
}
