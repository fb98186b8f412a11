//! Has Cargo build the crates that a spec allows, once, for every submission to link against.
//!
//! They are the instructor's choice, so their build is not confined, and may use the network.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use cargo_metadata::camino::Utf8PathBuf;
use cargo_metadata::{Artifact, Message, MetadataCommand, PackageId};

use super::cache::{Entry, Files};
use super::toolchain::Toolchain;
use crate::common::input_error::InputError;
use crate::rust::interface::Dependencies;
use crate::sandbox::Folder;

/// This file lists the library's file for each name that source code may use.
const EXTERNS: &str = "externs.json";

/// What Cargo says when no network or machine could make the list work.
const SPEC_AT_FAULT: [&str; 4] =
    ["no matching package", "failed to select a version", "failed to parse", "could not compile"];

pub fn build(
    (dependencies, optimize): (&Dependencies, bool),
    toolchain: &Toolchain,
) -> Result<Files> {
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
    let build = ["build", "--message-format=json", "--target-dir=target", "--target", host];
    let messages = cargo(toolchain, &folder, &build)?;
    let describe = ["metadata", "--format-version=1", "--filter-platform", host];
    let metadata = MetadataCommand::parse(cargo(toolchain, &folder, &describe)?)?;

    let mut libraries = Vec::new();
    for message in Message::parse_stream(messages.as_bytes()) {
        if let Message::CompilerArtifact(artifact) = message? {
            libraries.extend(libraries_in(artifact));
        }
    }
    libraries.sort_by_key(|(_, path)| !path.iter().any(|part| part == host));
    let resolved = metadata.resolve.context("Cargo described no packages")?;
    let root = resolved.nodes.iter().filter(|node| Some(&node.id) == resolved.root.as_ref());
    let externs = root.flat_map(|node| &node.deps).filter_map(|direct| {
        let (_, path) = libraries.iter().find(|(package, _)| *package == direct.pkg)?;
        Some((&direct.name, path.file_name()?))
    });
    let mut files = vec![(EXTERNS.to_owned(), serde_json::to_vec(&BTreeMap::from_iter(externs))?)];
    for (_, path) in &libraries {
        files.push((path.file_name().unwrap_or_default().to_owned(), std::fs::read(path)?));
    }
    Ok(files)
}

/// Each name that source code may use, with its library in `entry`.
pub fn libraries(entry: &Entry) -> Result<Vec<(String, PathBuf)>> {
    let externs: BTreeMap<String, String> = entry.json(EXTERNS)?;
    Ok(externs.into_iter().map(|(name, file)| (name, entry.path().join(file))).collect())
}

/// The libraries that Cargo has announced, each with its package.
fn libraries_in(artifact: Artifact) -> impl Iterator<Item = (PackageId, Utf8PathBuf)> {
    let is_macro = artifact.target.is_proc_macro();
    let wanted = if is_macro { std::env::consts::DLL_EXTENSION } else { "rlib" };
    let paths = artifact.filenames.into_iter().filter(move |path| path.extension() == Some(wanted));
    paths.map(move |path| (artifact.package_id.clone(), path))
}

/// Runs Cargo, and gives what it prints on standard output.
fn cargo(toolchain: &Toolchain, folder: &Folder, arguments: &[&str]) -> Result<String> {
    let own = Some(toolchain.program("cargo")).filter(|path| path.is_file());
    let mut command = Command::new(own.unwrap_or_else(|| "cargo".into()));
    command.args(arguments).current_dir(folder.path()).stdin(Stdio::null());
    command.env("RUSTC", &toolchain.rustc).env("CARGO_ENCODED_RUSTFLAGS", "");
    let output = command.output().context("the spec allows crates, which need `cargo` to build")?;
    let said = String::from_utf8_lossy(&output.stderr);
    let said = said[said.find("error").unwrap_or(0)..].trim();
    if !output.status.success() {
        let message = "Cargo cannot build the spec's `[dependencies]`";
        if SPEC_AT_FAULT.iter().any(|sign| said.contains(sign)) {
            bail!(InputError::new(message, format_args!("correct them; Cargo said:\n{said}")));
        }
        bail!("{message}:\n{said}");
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
