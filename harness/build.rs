//! Prepares the things that the binary carries besides its own code.
//!
//! - This package's source, so that a bundle can build marksheet on a platform where the
//!   instructor's copy does not run.
//! - The runtime, compiled, so that a first run need not wait for it. On Linux it is also linked
//!   into a shared library.
//! - On Linux, the case server, which is the program that forks for each case.

#[path = "src/languages/rust/build/toolchain/flags.rs"]
mod flags;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use walkdir::WalkDir;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const PARTS: [&str; 9] =
    ["Cargo.toml", "build.rs", "kit", "python", "runtime", "servers", "src", "templates", "web"];

/// The files that the binary embeds. Each stays empty if it cannot be made.
const RUNTIME: &str = "lib__marksheet.rlib";
const SHARED_RUNTIME: &str = "runtime.library";
const CASE_SERVER: &str = "case-server";
const FORK_LIBRARY: &str = "fork.library";

fn main() -> Result<()> {
    let package = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("source.rs"), list_source(&package)?)?;
    for file in [RUNTIME, SHARED_RUNTIME, FORK_LIBRARY] {
        fs::write(out.join(file), "")?;
    }
    // With no toolchain's identity, the binary compiles the runtime when it first needs it.
    let identity = compile_runtime(&package, &out).unwrap_or_else(|error| {
        println!("cargo::warning=the runtime was not compiled ahead of time: {error}");
        String::new()
    });
    let processor = env::var("CARGO_CFG_TARGET_ARCH")?;
    if env::var("CARGO_CFG_TARGET_OS")? == "linux" && ["x86_64", "aarch64"].contains(&&*processor) {
        link_server(&package, &out, "case_server.rs", "bin", CASE_SERVER)
            .map_err(|error| format!("cannot build the case server: {error}"))?;
        if let Err(error) = link_server(&package, &out, "fork_library.rs", "cdylib", FORK_LIBRARY) {
            println!("cargo::warning=an interpreter will be started for each case: {error}");
        }
    }
    if env::var("TARGET")?.ends_with("linux-gnu")
        && let Err(error) = link_runtime(&out)
    {
        println!("cargo::warning=the runtime was not linked into a shared library: {error}");
    }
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
            let is_bytecode = entry.path().extension().is_some_and(|ending| ending == "pyc");
            if entry.file_type().is_file() && !is_hidden && !is_bytecode {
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

/// Compiles the runtime, and gives the identity of the toolchain that can use it.
fn compile_runtime(package: &Path, out: &Path) -> Result<String> {
    let copy = out.join(flags::RUNTIME_FOLDER);
    fs::create_dir_all(&copy)?;
    for file in package.join("runtime").read_dir()? {
        let file = file?;
        fs::copy(file.path(), copy.join(file.file_name()))?;
    }
    let root = format!("{}/lib.rs", flags::RUNTIME_FOLDER);
    rustc(out, &[&flags::RUNTIME_FLAGS[..], &flags::FLAGS, &["-o", RUNTIME, &root]].concat())?;
    let libraries = rustc(out, &["--print=target-libdir"])?;
    Ok(flags::identity(&rustc(out, &["-vV"])?, Path::new(libraries.trim())))
}

/// Links the compiled runtime and `std` into one shared library.
fn link_runtime(out: &Path) -> Result<()> {
    fs::write(out.join("shared.rs"), "extern crate __marksheet;")?;
    let runtime = format!("--extern=__marksheet={RUNTIME}");
    // Calls inside the library are bound now, which makes it quicker to load.
    let binding = "-Clink-arg=-Wl,-Bsymbolic,-soname,lib__marksheet.so";
    link(out, SHARED_RUNTIME, &["shared.rs", "--crate-type=dylib", &runtime, binding])
}

/// A server loads libraries or is one, so it is never linked statically.
fn link_server(package: &Path, out: &Path, root: &str, kind: &str, file: &str) -> Result<()> {
    let package = package.display();
    let arguments = [
        &format!("{package}/servers/{root}"),
        &format!("--crate-type={kind}"),
        &format!("--remap-path-prefix={package}="),
        "--edition=2024",
        "-Copt-level=2",
        "-Ccodegen-units=1",
        "-Cpanic=abort",
        "-Ctarget-feature=-crt-static",
    ];
    link(out, file, &arguments)
}

/// Compiles and links a crate. The `file` is replaced only if that succeeds.
fn link(out: &Path, file: &str, arguments: &[&str]) -> Result<()> {
    let linker = env::var("RUSTC_LINKER").ok().map(|linker| format!("-Clinker={linker}"));
    rustc(
        out,
        &[arguments, linker.as_deref().as_slice(), &["-Cstrip=symbols", "-o", "linked"]].concat(),
    )?;
    Ok(fs::rename(out.join("linked"), out.join(file))?)
}

/// Runs the compiler in `out`, and gives what it prints.
fn rustc(out: &Path, arguments: &[&str]) -> Result<String> {
    let mut command = Command::new(env::var("RUSTC")?);
    command.arg(format!("--target={}", env::var("TARGET")?));
    command.arg(format!("--remap-path-prefix={}=", out.display()));
    let output = command.args(arguments).current_dir(out).output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}
