//! Installs packages into the cache, once for each interpreter and list of requirements.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use super::Interpreter;
use crate::cache::{Cache, Key};
use crate::common::text::{backticked, one_line};
use crate::interface::Dependencies;

/// A spec's `[dependencies]`, as pip takes them. A bare version means exactly that version.
pub fn requirements(dependencies: &Dependencies) -> Vec<String> {
    let requirement = |(name, version): (&String, &toml::Value)| match version.as_str() {
        None | Some("*") => name.clone(),
        Some(exact) if exact.starts_with(|c: char| c.is_ascii_digit()) => {
            format!("{name}=={exact}")
        }
        Some(specifier) => format!("{name}{specifier}"),
    };
    dependencies.table().iter().map(requirement).collect()
}

/// Gives the folder that has the packages. It appears by a rename, so it is never half installed.
pub fn install(interpreter: &Interpreter, requirements: &[String]) -> Result<PathBuf> {
    let store = Cache::locate().for_dependencies("python").folder;
    let folder = store.join(Key::of(&(interpreter.fingerprint(), requirements)).name());
    if folder.is_dir() {
        return Ok(folder);
    }
    let lock =
        fs::create_dir_all(&store).and_then(|()| File::create(folder.with_extension("lock")));
    let lock = lock.with_context(|| {
        let store = store.display();
        format!(
            "cannot keep packages in {store}; set MARKSHEET_CACHE to a folder that you can write to"
        )
    })?;
    // Where no lock can be had, each run installs for itself.
    let _ = lock.lock();
    if folder.is_dir() {
        return Ok(folder);
    }
    let names = one_line(&backticked(requirements, "and"));
    eprintln!("Installing {names} for Python {}. This is done once.", interpreter.version());
    let staging = tempfile::Builder::new().prefix("staging-").tempdir_in(&store)?;
    let target = staging.path().join("packages");
    let mut command = installer(interpreter, staging.path())?;
    run(command.arg("--target").arg(&target).arg("--").args(requirements), staging.path())
        .with_context(|| {
            format!("cannot install {names}; check the names and versions, and the network")
        })?;
    match fs::rename(&target, &folder) {
        Err(error) if !folder.is_dir() => Err(error.into()),
        _ => Ok(folder),
    }
}

/// The folder for matplotlib's settings and its list of fonts, if it is among the `packages`. The list
/// is made here, since a case could not keep it for the next.
pub fn matplotlib_folder(interpreter: &Interpreter, packages: &Path) -> Result<Option<PathBuf>> {
    const SCRIPT: &str = include_str!("../../../../python/fonts.py");
    if !packages.join("matplotlib").is_dir() {
        return Ok(None);
    }
    let folder = packages.join(".matplotlib");
    if !folder.is_dir() {
        let staging = tempfile::Builder::new().prefix("staging-").tempdir_in(packages)?;
        let target = staging.path().join("matplotlib");
        let mut command = Command::new(&interpreter.executable);
        command.args(["-I", "-S", "-c", SCRIPT]).arg(packages).env("MPLCONFIGDIR", &target);
        run(command.env("MPLBACKEND", "Agg"), staging.path())
            .context("cannot list matplotlib's fonts")?;
        if let Err(error) = fs::rename(&target, &folder)
            && !folder.is_dir()
        {
            return Err(error.into());
        }
    }
    Ok(Some(folder))
}

/// The version of each package in a `folder`. An installer leaves a `NAME-VERSION.dist-info` for each.
pub fn versions(folder: &Path) -> Result<BTreeMap<String, String>> {
    let mut versions = BTreeMap::new();
    for entry in
        fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?
    {
        let file = entry?.file_name().to_string_lossy().into_owned();
        if let Some(stem) = file.strip_suffix(".dist-info")
            && let Some((name, version)) = stem.rsplit_once('-')
        {
            versions.insert(name.to_lowercase().replace(['_', '.'], "-"), version.to_owned());
        }
    }
    Ok(versions)
}

/// uv if it is there, and otherwise the pip of a new virtual environment. Both compile bytecode,
/// without which each import would take several times as long.
fn installer(interpreter: &Interpreter, scratch: &Path) -> Result<Command> {
    if let Ok(uv) = which::which("uv") {
        let mut command = Command::new(uv);
        command.args(["pip", "install", "--compile-bytecode", "--python"]);
        command.arg(&interpreter.executable);
        return Ok(command);
    }
    let environment = scratch.join("venv");
    run(
        Command::new(&interpreter.executable).args(["-I", "-m", "venv"]).arg(&environment),
        scratch,
    )
    .context("cannot install packages; install uv, or Python's `venv` (on Debian, python3-venv)")?;
    let python = if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" };
    let mut command = Command::new(environment.join(python));
    command.args(["-I", "-m", "pip", "install", "--disable-pip-version-check", "--no-input"]);
    Ok(command)
}

/// Shows the command's progress on standard error. It runs in `folder`, so that it reads no
/// settings from a student's project.
fn run(command: &mut Command, folder: &Path) -> Result<()> {
    let status = command.current_dir(folder).stdin(Stdio::null()).stdout(io::stderr()).status()?;
    ensure!(status.success(), "{} failed ({status})", command.get_program().display());
    Ok(())
}
