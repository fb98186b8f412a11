//! Builds the crates that a spec allows, keeps them in the cache, and links them to a submission.

mod cargo_build;
pub mod dylib;

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::path::PathBuf;

use anyhow::Result;

pub use cargo_build::link_as;
use cargo_build::{LISTING, Listing};
use dylib::SharedLibrary;

use super::toolchain::{Options, RustToolchain};
use crate::cache::{Cache, Entry, Key, stamp};
use crate::interface::Interface;

/// The keys here leave out marksheet's own binary, so that an update does not cost a build of many
/// minutes. Raise this number whenever `cargo_build` or `dylib` builds something else.
const RECIPE: u32 = 2;

pub struct AllowedCrates {
    /// The library of each crate, by the name that source code uses for it.
    pub libraries: BTreeMap<String, PathBuf>,
    /// All the crates in one file. Without it, each submission links its own copy of them.
    pub shared_library: Option<SharedLibrary>,
    /// Where the linker finds the native libraries that the crates need.
    search_paths: Vec<PathBuf>,
    fingerprint: String,
    _entry: Entry,
}

impl AllowedCrates {
    pub fn get(cache: &Cache, toolchain: &RustToolchain, interface: &Interface) -> Result<Self> {
        let cache = cache.for_dependencies("allowed-crates");
        let Interface { dependencies, optimize, .. } = interface;
        let tools = (RECIPE, &toolchain.version, stamp(&toolchain.rustc));
        let key = Key::of(&(&tools, dependencies, optimize));
        let entry = cache
            .get_or_build_once(&key, || cargo_build::build(dependencies, *optimize, toolchain))?;
        let Listing { files, fingerprint, mut search_paths } = entry.json(LISTING)?;
        search_paths.insert(0, entry.path().to_owned());
        let libraries = files.into_iter().map(|(name, file)| (name, entry.path().join(file)));
        let libraries: BTreeMap<_, _> = libraries.collect();
        let version = (&tools, &fingerprint);
        let options = cargo_build::link_all(Options::default(), &libraries, &search_paths);
        let shared_library = SharedLibrary::get(&cache, toolchain, &libraries, options, &version)?;
        Ok(AllowedCrates { libraries, shared_library, search_paths, fingerprint, _entry: entry })
    }

    /// Makes each crate known by the spec's name for it.
    pub fn link(&self, options: Options) -> Options {
        cargo_build::link_all(options, &self.libraries, &self.search_paths)
    }
}

/// This is all that a build of a submission depends on.
impl Hash for AllowedCrates {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.fingerprint, self.shared_library.is_some()).hash(hasher);
    }
}
