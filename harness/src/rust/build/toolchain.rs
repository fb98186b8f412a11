//! Finds the Rust compiler, and says what it needs in order to run confined.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, anyhow, ensure};
use serde::{Deserialize, Serialize};

use super::cache::{Cache, Key, stamp};
use super::quick_link::QuickLink;
use super::recipe;
use crate::common::parallel;
use crate::rust::source::Cfg;

const INSTALL: &str = "install Rust from https://rustup.rs, or set RUSTC to the compiler's path";
pub(super) const UPDATE: &str = concat!(
    "marksheet needs the tools of Rust ",
    env!("CARGO_PKG_RUST_VERSION"),
    " or later, which `rustup update` installs"
);
const PROBE: &str = "toolchain.json";
/// These ask for huge pages, the first from the compiler's allocator and the second from the C
/// library's, which the linkers use. Without them, page faults take a tenth of a small build.
const ALLOCATOR_SETTINGS: [(&str, &str); 2] = [
    ("MALLOC_CONF", "thp:always,narenas:1"),
    ("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=4194304"),
];

#[derive(Debug, Serialize, Deserialize)]
pub struct Toolchain {
    pub rustc: PathBuf,
    /// All that `rustc -vV` prints.
    pub version: String,
    /// The options that the compiler sets by itself, as `rustc --print cfg` lists them.
    pub cfg: Cfg,
    sysroot: PathBuf,
    quick_link: Option<QuickLink>,
}

/// With `MARKSHEET_PLAIN_BUILDS=1`, everything is compiled and linked as Cargo would do it.
pub fn takes_shortcuts() -> bool {
    env::var_os("MARKSHEET_PLAIN_BUILDS").is_none_or(|value| value != "1")
}

impl Toolchain {
    /// Asking rustup takes longer than marking an unchanged crate, so the answer is cached.
    pub fn find(cache: &Cache) -> Result<Toolchain> {
        let chosen = env::var_os("RUSTC").filter(|name| !name.is_empty());
        let name = chosen.clone().unwrap_or_else(|| "rustc".into());
        let found = which::which(&name).map_err(|_| {
            anyhow!("cannot find the Rust compiler `{}`; {INSTALL}", name.display())
        })?;
        let found = std::path::absolute(found)?;
        let is_wrapper = chosen.is_some() && !is_rustup(&found);
        let settings = stamp(&rustup_home().join("settings.toml"));
        let way = (stamp(&env::current_exe()?), env::var_os("RUSTUP_TOOLCHAIN"), stamp(&found));
        let way = (way, is_wrapper, settings);
        let key = Key::of(&way);
        let remembered = |key: &Key| cache.get(key)?.json::<Toolchain>(PROBE).ok();
        // An update changes the compiler but not the way to it, so there is an entry for each.
        let exact = |toolchain: &Toolchain| Key::of(&(&way, stamp(&toolchain.program("rustc"))));
        if let Some(toolchain) = remembered(&key).and_then(|first| remembered(&exact(&first))) {
            return Ok(toolchain);
        }
        let toolchain = Toolchain::probe(found, is_wrapper)?;
        let files = vec![(PROBE.to_owned(), serde_json::to_vec(&toolchain)?)];
        cache.put(&exact(&toolchain), &files)?;
        cache.put(&key, &files)?;
        Ok(toolchain)
    }

    fn probe(found: PathBuf, is_wrapper: bool) -> Result<Toolchain> {
        let (answer, version) = parallel::both(
            || ask(&found, &["--print=sysroot", "--print=cfg"]),
            || ask(&found, &["-vV"]),
        )?;
        let (answer, version) = (answer?, version?);
        let (sysroot, cfg) = answer.split_once('\n').unwrap_or((&answer, ""));
        let (sysroot, cfg) = (sysroot.trim().into(), Cfg::from_compiler(cfg));
        let mut toolchain = Toolchain { rustc: found, version, cfg, sysroot, quick_link: None };
        if !is_wrapper && toolchain.program("rustc").is_file() {
            toolchain.rustc = toolchain.program("rustc");
        }
        let is_rustc = toolchain.version.starts_with("rustc ");
        ensure!(is_rustc, "`{}` is not a Rust compiler; {INSTALL}", toolchain.rustc.display());
        toolchain.quick_link = QuickLink::find(toolchain.host(), &toolchain.library_folder());
        Ok(toolchain)
    }

    fn library_folder(&self) -> PathBuf {
        self.sysroot.join("lib/rustlib").join(self.host()).join("lib")
    }

    /// Toolchains with the same identity can use each other's libraries.
    pub fn identity(&self) -> String {
        recipe::identity(&self.version, &self.library_folder())
    }

    /// This is absent where the toolchain has no shared `std`, or the user wants plain builds.
    pub fn quick_link(&self) -> Option<&QuickLink> {
        self.quick_link.as_ref().filter(|_| takes_shortcuts())
    }

    /// Whether `RUSTC` names a program that stands in for the toolchain's own compiler.
    pub(super) fn has_wrapper(&self) -> bool {
        self.rustc != self.program("rustc")
    }

    /// Where this toolchain's own copy of a program would be.
    pub fn program(&self, name: &str) -> PathBuf {
        self.sysroot.join("bin").join(name).with_extension(env::consts::EXE_EXTENSION)
    }

    /// Such as `1.95.0`, or `1.97.0-nightly`.
    pub fn release(&self) -> &str {
        let release = self.version.lines().find_map(|line| line.strip_prefix("release: "));
        release.unwrap_or("stable")
    }

    pub fn host(&self) -> &str {
        self.version.lines().find_map(|line| line.strip_prefix("host: ")).unwrap_or_default()
    }

    /// The compiler, or another tool, with nothing of the user's environment, and the paths that it
    /// must read.
    pub fn command(&self, tool: Option<&str>) -> Result<(Command, Vec<PathBuf>)> {
        if let Some(tool) = tool.filter(|tool| !self.program(tool).is_file()) {
            let name = tool.trim_end_matches("-driver");
            let component = if name == "rustdoc" { "rustc" } else { name };
            anyhow::bail!(
                "the spec needs {name}, which is not installed; run `rustup component add \
                 {component}`"
            );
        }
        Ok(self.command_for(&tool.map_or(self.rustc.clone(), |tool| self.program(tool))))
    }

    /// The same for any program that takes part in a build.
    pub(super) fn command_for(&self, program: &Path) -> (Command, Vec<PathBuf>) {
        let mut command = Command::new(program);
        let linker = which::which("cc").ok();
        let real_linker = linker.as_ref().and_then(|path| path.canonicalize().ok());
        let prefixes = real_linker.iter().filter_map(|path| path.parent()?.parent());
        let mut readable = vec![self.rustc.clone()];
        for prefix in prefixes.chain([self.sysroot.as_path()]) {
            readable.extend(["bin", "lib", "lib64", "libexec"].map(|part| prefix.join(part)));
        }
        // On Windows the linker is found through variables too many to list.
        if cfg!(unix) {
            let own = self.sysroot.join("bin");
            let folders = [Some(&*own), linker.as_deref().and_then(Path::parent)];
            let folders = folders.into_iter().flatten().chain(["/usr/bin", "/bin"].map(Path::new));
            let kept = ["SDKROOT", "DEVELOPER_DIR"].map(|name| Some((name, env::var_os(name)?)));
            command.env_clear().envs(kept.into_iter().flatten()).env("CCACHE_DISABLE", "1");
            command.env("PATH", env::join_paths(folders).unwrap_or_else(|_| OsString::new()));
        }
        if cfg!(target_os = "linux") && takes_shortcuts() {
            command.envs(ALLOCATOR_SETTINGS);
        }
        if self.has_wrapper() {
            // A wrapper may well end by calling rustup.
            command.env("RUSTUP_HOME", rustup_home()).env("RUSTUP_TOOLCHAIN", &self.sysroot);
            readable.extend(which::which("rustup").into_iter().chain([rustup_home()]));
        }
        (command, readable)
    }
}

/// Asks from the root folder, where no student's `rust-toolchain.toml` can have a say.
fn ask(rustc: &Path, question: &[&str]) -> Result<String> {
    let shown = rustc.display();
    let output =
        (Command::new(rustc).args(question).current_dir("/").stdin(Stdio::null()).output())
            .with_context(|| format!("cannot run the Rust compiler `{shown}`; {INSTALL}"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "`{shown}` does not work; {INSTALL}\n{}", complaint.trim());
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// Whether this is one of rustup's stand-ins, which are links to it or copies of it.
fn is_rustup(program: &Path) -> bool {
    let size = |path: &Path| path.metadata().ok().map(|metadata| metadata.len());
    size(program) == size(&program.with_file_name(format!("rustup{}", env::consts::EXE_SUFFIX)))
}

fn rustup_home() -> PathBuf {
    let usual = || dirs::home_dir().unwrap_or_default().join(".rustup");
    env::var_os("RUSTUP_HOME").map_or_else(usual, PathBuf::from)
}
