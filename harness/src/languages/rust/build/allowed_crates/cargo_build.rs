//! Has Cargo build the crates that a spec allows, once, for every submission to link against.
//!
//! They are the instructor's choice, so their build is not confined, and may use the network.

use std::collections::BTreeMap;
use std::env::consts::DLL_EXTENSION;
use std::io::{self, BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use cargo_metadata::camino::{Utf8Path, Utf8PathBuf};
use cargo_metadata::{Artifact, Message, MetadataCommand, PackageId};
use serde::{Deserialize, Serialize};

use crate::cache::{Files, Key};
use crate::common::input_error::InputError;
use crate::interface::Dependencies;
use crate::languages::rust::build::toolchain::RustToolchain;
use crate::sandbox::Folder;

/// The name of the file that holds the [`Listing`].
pub const LISTING: &str = "listing.json";
/// Cargo may leave a crate's metadata out of its `rlib`, and have it only in a file of this kind.
pub const METADATA_EXTENSION: &str = "rmeta";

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
    /// The folders outside Cargo's own in which build scripts have the linker look.
    pub search_paths: Vec<PathBuf>,
}

pub fn build(
    dependencies: &Dependencies,
    optimize: bool,
    toolchain: &RustToolchain,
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
    let build = ["build", "--message-format=json-render-diagnostics", "--target", host];
    let messages = cargo(toolchain, &folder, &build)?;
    let describe = ["metadata", "--format-version=1", "--filter-platform", host];
    let metadata = MetadataCommand::parse(cargo(toolchain, &folder, &describe)?)?;

    let for_target = metadata.target_directory.join(host);
    let (mut libraries, mut native, mut search_paths) = (Vec::new(), Vec::new(), Vec::new());
    for message in Message::parse_stream(messages.as_bytes()) {
        match message? {
            Message::CompilerArtifact(artifact) => {
                libraries.extend(libraries_in(artifact, &for_target));
            }
            Message::BuildScriptExecuted(script) if script.out_dir.starts_with(&for_target) => {
                for written in &script.linked_paths {
                    // A kind, such as `native=`, may stand before the path.
                    let written = written.as_str();
                    let path =
                        Utf8Path::new(written.split_once('=').map_or(written, |pair| pair.1));
                    if path.starts_with(&metadata.target_directory) {
                        native.extend(native_libraries_in(path)?);
                    } else if path.is_absolute() && path.is_dir() {
                        search_paths.push(path.into());
                    }
                }
            }
            _ => {}
        }
    }
    libraries.sort();
    let resolved = metadata.resolve.context("Cargo described no packages")?;
    let root = resolved.nodes.iter().filter(|node| Some(&node.id) == resolved.root.as_ref());
    let externs = root.flat_map(|node| &node.deps).filter_map(|direct| {
        let (_, path) = libraries.iter().find(|(package, path)| {
            *package == direct.pkg && path.extension() != Some(METADATA_EXTENSION)
        })?;
        Some((direct.name.clone(), path.file_name()?.to_owned()))
    });
    let mut files = Files::new();
    native.sort();
    for path in libraries.iter().map(|(_, path)| path).chain(&native) {
        let name = path.file_name().unwrap_or_default();
        if !files.iter().any(|(known, _)| known == name) {
            files.push((name.to_owned(), std::fs::read(path)?));
        }
    }
    search_paths.sort();
    search_paths.dedup();
    let fingerprint = Key::of(&(&files, &search_paths)).name();
    let listing = Listing { files: externs.collect(), fingerprint, search_paths };
    files.push((LISTING.to_owned(), serde_json::to_vec(&listing)?));
    Ok(files)
}

/// The libraries that Cargo has announced, each with its package. A library outside `for_target`
/// was built only for a macro or a build script to use, and is left out.
fn libraries_in(artifact: Artifact, for_target: &Utf8Path) -> Vec<(PackageId, Utf8PathBuf)> {
    let is_wanted = |path: &&Utf8PathBuf| match path.extension() {
        extension if artifact.target.is_proc_macro() => extension == Some(DLL_EXTENSION),
        Some("rlib" | METADATA_EXTENSION) => path.starts_with(for_target),
        _ => false,
    };
    let paths = artifact.filenames.iter().filter(is_wanted);
    paths.map(|path| (artifact.package_id.clone(), path.clone())).collect()
}

/// The native libraries that a build script has left in a folder of Cargo's, which will not last.
fn native_libraries_in(folder: &Utf8Path) -> Result<Vec<Utf8PathBuf>> {
    let mut libraries = Vec::new();
    for entry in folder.read_dir_utf8().into_iter().flatten() {
        let path = entry?.into_path();
        match path.extension() {
            Some("a" | "lib") => libraries.push(path),
            Some(DLL_EXTENSION) => bail!(InputError::new(
                format!(
                    "an allowed crate builds the shared library `{}`, which submitted code cannot load",
                    path.file_name().unwrap_or_default()
                ),
                "have that crate build a static library; many have a feature for that",
            )),
            _ => {}
        }
    }
    Ok(libraries)
}

/// Whether the folder is on a `noexec` mount.
#[cfg(target_os = "linux")]
fn forbids_programs(folder: &std::path::Path) -> bool {
    rustix::fs::statvfs(folder)
        .is_ok_and(|mount| mount.f_flag.contains(rustix::fs::StatVfsMountFlags::NOEXEC))
}

/// Where Cargo works. That is a temporary folder, unless the user names one to keep.
fn target_folder(temporary: &Folder) -> io::Result<PathBuf> {
    match std::env::var_os("MARKSHEET_CARGO_TARGET_DIR").filter(|path| !path.is_empty()) {
        Some(path) => std::path::absolute(path),
        None => Ok(temporary.path().join("target")),
    }
}

/// Runs Cargo, and gives what it prints on standard output.
fn cargo(toolchain: &RustToolchain, folder: &Folder, arguments: &[&str]) -> Result<String> {
    let beside_rustc = Some(toolchain.program("cargo")).filter(|path| path.is_file());
    let mut command = Command::new(beside_rustc.unwrap_or_else(|| "cargo".into()));
    command.args(arguments).arg("--color=never").current_dir(folder.path());
    command.env("RUSTC", &toolchain.rustc).env("CARGO_ENCODED_RUSTFLAGS", "");
    let target = target_folder(folder)?;
    command.env("CARGO_TARGET_DIR", &target).env("CARGO_BUILD_BUILD_DIR", &target);
    let stdout = folder.path().join("stdout");
    command.stdin(Stdio::null()).stdout(std::fs::File::create(&stdout)?).stderr(Stdio::piped());
    let mut child =
        command.spawn().context("the spec allows crates, which need `cargo` to build")?;
    let stderr = child.stderr.take().map(show_progress).unwrap_or_default();
    if !child.wait()?.success() {
        let stderr = stderr[stderr.find("error").unwrap_or(0)..].trim();
        let message = "Cargo cannot build the spec's `[dependencies]`";
        #[cfg(target_os = "linux")]
        if forbids_programs(&target) {
            bail!(
                "{message}: `{}` is mounted `noexec`, so no build script or macro can run there; \
                 set TMPDIR or MARKSHEET_CARGO_TARGET_DIR to another folder. Cargo said:\n{stderr}",
                target.display()
            );
        }
        if SPEC_AT_FAULT.iter().any(|sign| stderr.contains(sign)) {
            bail!(InputError::new(message, format_args!("correct them; Cargo said:\n{stderr}")));
        }
        bail!("{message}:\n{stderr}");
    }
    Ok(String::from_utf8_lossy(&std::fs::read(stdout)?).into_owned())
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
