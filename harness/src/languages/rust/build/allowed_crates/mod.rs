//! Builds the crates that a spec allows, keeps them in the cache, and links them to a submission.

mod cargo_build;
pub mod dylib;

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};

use anyhow::Result;

use cargo_build::{LISTING, Listing, METADATA_EXTENSION};
use dylib::SharedLibrary;

use super::toolchain::{Options, RustToolchain};
use crate::cache::{Cache, Entry, Key, stamp};
use crate::interface::Interface;

/// The keys here leave out marksheet's own binary, so that an update does not cost a build of many
/// minutes. Raise this number whenever `cargo_build` or `dylib` builds something else.
const BUILD_VERSION: u32 = 2;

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
        let tools = (BUILD_VERSION, &toolchain.version, stamp(&toolchain.rustc));
        let key = Key::of(&(&tools, dependencies, optimize));
        let entry = cache
            .get_or_build_once(&key, || cargo_build::build(dependencies, *optimize, toolchain))?;
        let Listing { files, fingerprint, mut search_paths } = entry.json(LISTING)?;
        search_paths.insert(0, entry.path().to_owned());
        let libraries =
            files.into_iter().map(|(name, file)| (name, entry.path().join(file))).collect();
        let mut crates = AllowedCrates {
            libraries,
            shared_library: None,
            search_paths,
            fingerprint,
            _entry: entry,
        };
        let version = (&tools, &crates.fingerprint);
        crates.shared_library = SharedLibrary::get(&cache, toolchain, &crates, &version)?;
        Ok(crates)
    }

    /// Makes each crate known by the spec's name for it, and has the linker find native libraries.
    pub fn link(&self, mut options: Options) -> Options {
        for (name, library) in &self.libraries {
            options = link_as(options, name, library);
        }
        for folder in &self.search_paths {
            options = options.searching("native", folder);
        }
        options
    }
}

/// Makes `name` mean a library that Cargo built, whatever it meant before.
pub fn link_as(mut options: Options, name: &str, library: &Path) -> Options {
    let earlier = format!("--extern={name}=");
    options.arguments.retain(|flag| !flag.as_encoded_bytes().starts_with(earlier.as_bytes()));
    let metadata = library.with_extension(METADATA_EXTENSION);
    let options = options.linking(name, library);
    if metadata.exists() { options.linking(name, &metadata) } else { options }
}

/// This is all that a build of a submission depends on.
impl Hash for AllowedCrates {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.fingerprint, self.shared_library.is_some()).hash(hasher);
    }
}
