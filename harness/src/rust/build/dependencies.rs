//! Has Cargo build the crates that a spec allows, once, for every submission to link against.
//!
//! They are the instructor's choice, so their build is not confined, and may use the network.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use serde_json::Value;
use walkdir::WalkDir;

use super::cache::{Entry, Files, Key, stamp};
use super::rustc::Options;
use super::toolchain::Toolchain;
use crate::common::input_error::InputError;
use crate::sandbox::Folder;
use crate::spec::Dependencies;

/// For each name that source code may use, its library's file.
const EXTERNS: &str = "externs.json";

/// What Cargo says when no network or machine could make the list work.
const SPEC_AT_FAULT: [&str; 4] =
    ["no matching package", "failed to select a version", "failed to parse", "could not compile"];

pub fn key(mut key: Key, dependencies: &Dependencies) -> Key {
    for folder in dependencies.local_folders() {
        let walk = WalkDir::new(folder).sort_by_file_name().into_iter();
        let kept = walk.filter_entry(|entry| {
            !["target", ".git"].map(Some).contains(&entry.file_name().to_str())
        });
        let files = kept.flatten().filter(|entry| !entry.file_type().is_dir());
        key = files.fold(key, |key, file| key.with(stamp(file.path())));
    }
    key.with(dependencies.table.to_string())
}

pub fn build(dependencies: &Dependencies, toolchain: &Toolchain) -> Result<Files> {
    eprintln!("Building the crates that the spec allows; this happens once.");
    let mut manifest = toml::toml! {
        [package]
        name = "marksheet-allowed-crates"
        edition = "2021"
        resolver = "3"
        [workspace]
        [profile.dev]
        debug = false
        incremental = false
    };
    manifest.insert("dependencies".to_owned(), dependencies.table.clone().into());
    let folder = Folder::new()?;
    folder.write("Cargo.toml", manifest.to_string())?;
    folder.write("src/lib.rs", "")?;
    // Naming the target keeps its libraries apart from those built for macros and build scripts.
    let host = toolchain.host();
    let build = ["build", "--message-format=json", "--target-dir=target", "--target", host];
    let messages = cargo(toolchain, &folder, &build)?;
    let metadata =
        cargo(toolchain, &folder, &["metadata", "--format-version=1", "--filter-platform", host])?;

    let mut libraries = Vec::from_iter(messages.iter().flat_map(libraries_in));
    libraries.sort_by_key(|(_, path)| !path.iter().any(|part| part == host));
    let name_of = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let resolved = &metadata.first().context("Cargo described no packages")?["resolve"];
    let root = list(&resolved["nodes"]).filter(|node| node["id"] == resolved["root"]);
    let externs: BTreeMap<&str, String> = (root.flat_map(|node| list(&node["deps"])))
        .filter_map(|direct| {
            let (_, path) = libraries.iter().find(|(package, _)| **package == direct["pkg"])?;
            Some((direct["name"].as_str()?, name_of(path)))
        })
        .collect();
    let mut files = vec![(EXTERNS.to_owned(), serde_json::to_vec(&externs)?)];
    for (_, path) in libraries {
        files.push((name_of(&path), std::fs::read(path)?));
    }
    Ok(files)
}

/// Makes the crates that were built into `entry` known to a submission.
pub fn link(options: Options, entry: &Entry) -> Result<Options> {
    let mut search = OsString::from("-Ldependency=");
    search.push(entry.path());
    let externs: BTreeMap<String, String> = entry.json(EXTERNS)?;
    let add =
        |options, (name, file): (&String, _)| super::link(options, name, &entry.path().join(file));
    Ok(externs.iter().fold(options.with([search]), add))
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

/// The libraries that one of Cargo's messages announces, each with its package.
fn libraries_in(message: &Value) -> impl Iterator<Item = (&Value, PathBuf)> {
    let is_macro = message["target"]["kind"][0] == "proc-macro";
    let wanted = if is_macro { std::env::consts::DLL_EXTENSION } else { "rlib" };
    let paths = list(&message["filenames"]).filter_map(Value::as_str).map(PathBuf::from);
    let paths = paths.filter(move |path| path.extension().is_some_and(|ending| ending == wanted));
    paths.map(|path| (&message["package_id"], path))
}

/// The lines of JSON that Cargo prints.
fn cargo(toolchain: &Toolchain, folder: &Folder, arguments: &[&str]) -> Result<Vec<Value>> {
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
    let lines = output.stdout.split(|&byte| byte == b'\n');
    Ok(lines.filter_map(|line| serde_json::from_slice(line).ok()).collect())
}
