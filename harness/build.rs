//! Lists this package's own source for the binary to carry, so that a bundle can build marksheet on
//! a platform where the instructor's copy does not run.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

use walkdir::WalkDir;

const PARTS: [&str; 6] = ["Cargo.toml", "build.rs", "kit", "runtime", "src", "templates"];

fn main() -> Result<(), Box<dyn Error>> {
    let package = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let mut entries = String::new();
    for part in PARTS {
        println!("cargo::rerun-if-changed={part}");
        for entry in WalkDir::new(package.join(part)).sort_by_file_name() {
            let entry = entry?;
            let is_hidden = entry.file_name().to_string_lossy().starts_with('.');
            if entry.file_type().is_file() && !is_hidden {
                entries += &embed(entry.path().strip_prefix(&package)?, entry.path());
            }
        }
    }
    // A checkout has it at the top of the workspace, and a package's archive beside the manifest.
    let mut locks = package.ancestors().take(2).map(|folder| folder.join("Cargo.lock"));
    if let Some(lock) = locks.find(|lock| lock.is_file()) {
        entries += &embed(Path::new("Cargo.lock"), &lock);
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("source.rs"), format!("&[{entries}]"))?)
}

fn embed(name: &Path, file: &Path) -> String {
    let name = name.to_string_lossy().replace('\\', "/");
    format!("({name:?}, include_bytes!({file:?})),\n")
}
