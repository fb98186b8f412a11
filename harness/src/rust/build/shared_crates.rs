//! The crates that every submission links against: the runtime, and those that the spec allows.

use std::path::PathBuf;

use anyhow::Result;

use super::cache::{Cache, Entry, Files, Key};
use super::rustc::{Options, Rustc};
use super::{dependencies, runtime};
use crate::rust::interface::Interface;

pub(super) struct SharedCrates {
    runtime: Entry,
    /// The allowed crates, with the library of each by the name that source code uses for it.
    allowed: Option<(Entry, Vec<(String, PathBuf)>)>,
}

impl SharedCrates {
    /// `tools` stands for the compiler and for this binary.
    pub fn get(
        cache: &Cache,
        tools: &str,
        rustc: Rustc,
        interface: &Interface,
    ) -> Result<SharedCrates> {
        let cached = |key: Key, build: &dyn Fn() -> Result<Files>| -> Result<Entry> {
            cache.get(&key).map_or_else(|| Ok(cache.put(&key, &build()?)?), Ok)
        };
        let runtime = cached(Key::of(&("runtime", tools)), &|| runtime::build(rustc))?;
        if interface.dependencies.table().is_empty() {
            return Ok(SharedCrates { runtime, allowed: None });
        }
        let request = (&interface.dependencies, interface.optimize);
        let build = || dependencies::build(request, rustc.toolchain);
        let entry = cached(Key::of(&(request, tools)), &build)?;
        let libraries = dependencies::libraries(&entry)?;
        Ok(SharedCrates { runtime, allowed: Some((entry, libraries)) })
    }

    /// The flags that make these crates known to the compiler.
    pub fn options(&self) -> Options {
        let options = Options::default().linking(runtime::NAME, &runtime::library(&self.runtime));
        let allowed = self.allowed.iter().flat_map(|(_, libraries)| libraries);
        allowed.fold(options, |options, (name, library)| options.linking(name, library))
    }

    /// The library of the allowed crate that the spec calls `name`.
    pub fn library_named(&self, name: &str) -> Option<&PathBuf> {
        let (_, libraries) = self.allowed.as_ref()?;
        libraries.iter().find(|(own, _)| own == name).map(|(_, library)| library)
    }
}
