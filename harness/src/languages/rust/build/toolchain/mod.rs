//! Finds the Rust compiler and its tools, runs them confined, and supplies the runtime crate.

mod flags;
mod manifest_dir;
mod runtime;
mod rustc;
pub mod shortcuts;
mod system_linker;

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, anyhow, ensure};
use serde::{Deserialize, Serialize};

pub use manifest_dir::{manifest_variables, slot_of};
pub use runtime::Runtime;
pub use rustc::{Failure, Options, Run, Rustc, SCRATCH};
use shortcuts::Shortcuts;

use crate::cache::{Cache, Key, stamp};
use crate::common::parallel;
use crate::languages::rust::source::Cfg;

const INSTALL: &str = "install Rust from https://rustup.rs, or set RUSTC to the compiler's path";
pub const UPDATE: &str =
    concat!("if it is older than Rust ", env!("CARGO_PKG_RUST_VERSION"), ", run `rustup update`");
const PROBE: &str = "toolchain.json";
/// These ask for huge pages, the first from the compiler's allocator and the second from the C
/// library's, which the linkers use. Without them, page faults take a tenth of a small build.
const ALLOCATOR_SETTINGS: [(&str, &str); 2] = [
    ("MALLOC_CONF", "thp:always,narenas:1"),
    ("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=4194304"),
];

#[derive(Debug, Serialize, Deserialize)]
pub struct RustToolchain {
    pub rustc: PathBuf,
    /// All that `rustc -vV` prints.
    pub version: String,
    /// The options that the compiler sets by itself, as `rustc --print cfg` lists them.
    pub cfg: Cfg,
    sysroot: PathBuf,
    pub shortcuts: Shortcuts,
    /// What the C compiler must read in order to link, besides the system's own folders.
    linker_folders: Vec<PathBuf>,
}

impl RustToolchain {
    /// Asking rustup takes longer than marking an unchanged crate, so the answer is cached.
    pub fn find(cache: &Cache) -> Result<RustToolchain> {
        let chosen = env::var_os("RUSTC").filter(|name| !name.is_empty());
        let name = chosen.clone().unwrap_or_else(|| "rustc".into());
        let found = which::which(&name).map_err(|_| {
            anyhow!("cannot find the Rust compiler `{}`; {INSTALL}", name.display())
        })?;
        let found = std::path::absolute(found)?;
        let is_wrapper = chosen.is_some() && !is_rustup(&found);
        let settings = stamp(&rustup_home().join("settings.toml"));
        let lookup = (stamp(&env::current_exe()?), env::var_os("RUSTUP_TOOLCHAIN"), stamp(&found));
        let linker = which::which("cc").map(|path| stamp(&path)).ok();
        let lookup = (lookup, is_wrapper, settings, linker, shortcuts::are_allowed());
        let key = Key::of(&lookup);
        let cached = |key: &Key| cache.get(key)?.json::<RustToolchain>(PROBE).ok();
        // An update changes rustc but not rustup's proxy, so a second key has rustc's own stamp.
        let exact =
            |toolchain: &RustToolchain| Key::of(&(&lookup, stamp(&toolchain.program("rustc"))));
        if let Some(toolchain) = cached(&key).and_then(|first| cached(&exact(&first))) {
            return Ok(toolchain);
        }
        let toolchain = RustToolchain::probe(found, is_wrapper)?;
        let files = vec![(PROBE.to_owned(), serde_json::to_vec(&toolchain)?)];
        cache.put(&exact(&toolchain), &files)?;
        cache.put(&key, &files)?;
        Ok(toolchain)
    }

    fn probe(found: PathBuf, is_wrapper: bool) -> Result<RustToolchain> {
        let (answer, version) = parallel::both(
            || output_of(&found, &["--print=sysroot", "--print=cfg"]),
            || output_of(&found, &["-vV"]),
        )?;
        let (answer, version) = (answer?, version?);
        let (sysroot, cfg) = answer.split_once('\n').unwrap_or((&answer, ""));
        let (sysroot, cfg) = (PathBuf::from(sysroot.trim()), Cfg::from_compiler(cfg));
        let is_rustc = version.starts_with("rustc ");
        ensure!(is_rustc, "`{}` is not a Rust compiler; {INSTALL}", found.display());
        let host = field(&version, "host: ").unwrap_or_default();
        let libraries = sysroot.join("lib/rustlib").join(host).join("lib");
        let shortcuts = Shortcuts::choose(&version, host, &libraries);
        let linker_folders = linker_folders();
        let mut toolchain =
            RustToolchain { rustc: found, version, cfg, sysroot, shortcuts, linker_folders };
        if !is_wrapper && toolchain.program("rustc").is_file() {
            toolchain.rustc = toolchain.program("rustc");
        }
        Ok(toolchain)
    }

    /// Where this toolchain's own copy of a program would be.
    pub fn program(&self, name: &str) -> PathBuf {
        self.sysroot.join("bin").join(name).with_extension(env::consts::EXE_EXTENSION)
    }

    /// Such as `1.95.0`, or `1.97.0-nightly`.
    pub fn release(&self) -> &str {
        field(&self.version, "release: ").unwrap_or("stable")
    }

    pub fn host(&self) -> &str {
        field(&self.version, "host: ").unwrap_or_default()
    }

    /// Where a tool such as rustfmt is. Some distributions, such as nixpkgs, keep it apart from the
    /// compiler. What rustup puts in `PATH` is only a proxy for the toolchain's own copy.
    pub fn tool(&self, name: &str) -> Option<PathBuf> {
        let beside_compiler = Some(self.program(name)).filter(|path| path.is_file());
        beside_compiler.or_else(|| which::which(name).ok().filter(|path| !is_rustup(path)))
    }

    /// The compiler, or another tool, with nothing of the user's environment, and the paths that it
    /// must read.
    pub fn command(&self, tool: Option<&str>) -> Result<(Command, Vec<PathBuf>)> {
        let Some(tool) = tool else { return Ok(self.command_for(&self.rustc)) };
        let name = tool.trim_end_matches("-driver");
        let component = if name == "rustdoc" { "rustc" } else { name };
        let program = self.tool(tool).with_context(|| {
            format!(
                "the spec needs {name}, which is neither beside the compiler nor in PATH; run \
                 `rustup component add {component}`"
            )
        })?;
        let (mut command, readable) = self.command_for(&program);
        if program != self.program(tool) {
            // It would look for the compiler's libraries beside itself.
            command.env("SYSROOT", &self.sysroot).env("LD_LIBRARY_PATH", self.sysroot.join("lib"));
        }
        Ok((command, readable))
    }

    /// The same for any program that takes part in a build.
    fn command_for(&self, program: &Path) -> (Command, Vec<PathBuf>) {
        let mut command = Command::new(program);
        let linker = which::which("cc").ok();
        let mut readable = vec![self.rustc.clone(), program.to_owned()];
        readable.extend(program_folders(&self.sysroot));
        readable.extend_from_slice(&self.linker_folders);
        // On Windows the linker is found through variables too many to list.
        if cfg!(unix) {
            let bin = self.sysroot.join("bin");
            let folders = [Some(&*bin), linker.as_deref().and_then(Path::parent)];
            let folders = folders.into_iter().flatten().chain(["/usr/bin", "/bin"].map(Path::new));
            let kept = ["SDKROOT", "DEVELOPER_DIR"].map(|name| Some((name, env::var_os(name)?)));
            command.env_clear().envs(kept.into_iter().flatten()).env("CCACHE_DISABLE", "1");
            command.env("PATH", env::join_paths(folders).unwrap_or_default());
        }
        if cfg!(target_os = "linux") {
            command.envs(ALLOCATOR_SETTINGS);
        }
        if self.rustc != self.program("rustc") {
            // `RUSTC` names a wrapper, which may well end by calling rustup.
            command.env("RUSTUP_HOME", rustup_home()).env("RUSTUP_TOOLCHAIN", &self.sysroot);
            readable.extend(which::which("rustup").into_iter().chain([rustup_home()]));
        }
        (command, readable)
    }
}

/// The rest of the line of `version` that starts with `label`.
fn field<'v>(version: &'v str, label: &str) -> Option<&'v str> {
    version.lines().find_map(|line| line.strip_prefix(label))
}

fn program_folders(prefix: &Path) -> [PathBuf; 4] {
    ["bin", "lib", "lib64", "libexec"].map(|part| prefix.join(part))
}

/// conda's C compiler keeps its C library in a sysroot of its own, and its linker beside that.
fn linker_folders() -> Vec<PathBuf> {
    let Ok(compiler) = which::which("cc") else { return Vec::new() };
    let real_compiler = compiler.canonicalize().unwrap_or_default();
    let mut prefixes = Vec::new();
    prefixes.extend(real_compiler.ancestors().nth(2).map(PathBuf::from));
    if let Ok(sysroot) = output_of(&compiler, &["-print-sysroot"])
        && let Ok(sysroot) = Path::new(&sysroot).canonicalize()
    {
        prefixes.extend(sysroot.parent().map(PathBuf::from));
        prefixes.extend([sysroot.join("usr"), sysroot]);
    }
    prefixes.iter().flat_map(|prefix| program_folders(prefix)).collect()
}

/// Runs in the root folder, where rustup finds no student's `rust-toolchain.toml`.
fn output_of(rustc: &Path, arguments: &[&str]) -> Result<String> {
    let shown = rustc.display();
    let output =
        (Command::new(rustc).args(arguments).current_dir("/").stdin(Stdio::null()).output())
            .with_context(|| format!("cannot run the Rust compiler `{shown}`; {INSTALL}"))?;
    let stderr = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "`{shown}` does not work; {INSTALL}\n{}", stderr.trim());
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// Whether this is one of rustup's proxies, which are links to it or copies of it.
fn is_rustup(program: &Path) -> bool {
    let size = |path: &Path| path.metadata().ok().map(|metadata| metadata.len());
    size(program) == size(&program.with_file_name(format!("rustup{}", env::consts::EXE_SUFFIX)))
}

fn rustup_home() -> PathBuf {
    let usual = || dirs::home_dir().unwrap_or_default().join(".rustup");
    env::var_os("RUSTUP_HOME").map_or_else(usual, PathBuf::from)
}
