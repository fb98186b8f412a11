//! Prepares the two things that the binary carries besides its own code.
//!
//! - This package's source, so that a bundle can build marksheet on a platform where the
//!   instructor's copy does not run.
//! - The runtime, compiled, so that a first run need not wait for it.

#[path = "src/rust/build/recipe.rs"]
mod recipe;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use walkdir::WalkDir;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const PARTS: [&str; 6] = ["Cargo.toml", "build.rs", "kit", "runtime", "src", "templates"];

fn main() -> Result<()> {
    let package = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("source.rs"), list_source(&package)?)?;
    // With no toolchain's identity, the binary compiles the runtime when it first needs it.
    let identity = compile_runtime(&package, &out).or_else(|error| {
        println!("cargo::warning=the runtime was not compiled ahead of time: {error}");
        fs::write(out.join("runtime.rlib"), "").map(|()| String::new())
    })?;
    Ok(fs::write(out.join("runtime-toolchain.txt"), identity)?)
}

/// Gives a Rust expression that holds each file's name and bytes.
fn list_source(package: &Path) -> Result<String> {
    let mut entries = String::new();
    for part in PARTS {
        println!("cargo::rerun-if-changed={part}");
        for entry in WalkDir::new(package.join(part)).sort_by_file_name() {
            let entry = entry?;
            let is_hidden = entry.file_name().to_string_lossy().starts_with('.');
            if entry.file_type().is_file() && !is_hidden {
                entries += &embed(entry.path().strip_prefix(package)?, entry.path());
            }
        }
    }
    // A checkout has it at the top of the workspace, and a package's archive beside the manifest.
    let mut locks = package.ancestors().take(2).map(|folder| folder.join("Cargo.lock"));
    if let Some(lock) = locks.find(|lock| lock.is_file()) {
        entries += &embed(Path::new("Cargo.lock"), &lock);
    }
    Ok(format!("&[{entries}]"))
}

fn embed(name: &Path, file: &Path) -> String {
    let name = name.to_string_lossy().replace('\\', "/");
    format!("({name:?}, include_bytes!({file:?})),\n")
}

/// Writes `runtime.rlib`, and gives the identity of the toolchain that can use it.
fn compile_runtime(package: &Path, out: &Path) -> Result<String> {
    let copy = out.join(recipe::RUNTIME_FOLDER);
    fs::create_dir_all(&copy)?;
    for file in package.join("runtime").read_dir()? {
        let file = file?;
        fs::copy(file.path(), copy.join(file.file_name()))?;
    }
    let target = format!("--target={}", env::var("TARGET")?);
    let rustc = |arguments: &[&str]| -> Result<String> {
        let output = Command::new(env::var("RUSTC")?).args(arguments).current_dir(out).output()?;
        match output.status.success() {
            true => Ok(String::from_utf8(output.stdout)?),
            false => Err(String::from_utf8_lossy(&output.stderr).into()),
        }
    };
    let root = format!("{}/lib.rs", recipe::RUNTIME_FOLDER);
    let without_our_folder = format!("--remap-path-prefix={}=", out.display());
    let files = [&*target, &without_our_folder, "-o", "runtime.rlib", &root];
    rustc(&[&recipe::RUNTIME_FLAGS[..], &recipe::FLAGS, &files].concat())?;
    let libraries = rustc(&[&target, "--print=target-libdir"])?;
    Ok(recipe::identity(&rustc(&["-vV"])?, Path::new(libraries.trim())))
}
