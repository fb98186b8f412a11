//! The crates that every submission links against: the runtime, and those that the spec allows.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;

use super::allowed_crates::AllowedCrates;
use super::cache::{Cache, Entry, Key};
use super::runtime;
use super::rustc::{Options, Rustc};

pub(super) struct SharedCrates {
    runtime: Entry,
    allowed: Option<Arc<AllowedCrates>>,
}

impl SharedCrates {
    /// `tools` stands for the compiler and for this binary.
    pub fn get(
        cache: &Cache,
        tools: &str,
        rustc: Rustc,
        allowed: Option<Arc<AllowedCrates>>,
    ) -> Result<SharedCrates> {
        let (cache, key) = (cache.trusting_stamps(), Key::of(&("runtime", tools)));
        let runtime = match cache.get(&key) {
            Some(entry) => entry,
            None => cache.put(&key, &runtime::build(rustc)?)?,
        };
        Ok(SharedCrates { runtime, allowed })
    }

    /// The flags that make these crates known to the compiler.
    pub fn options(&self) -> Options {
        let options = Options::default().linking(runtime::NAME, &runtime::library(&self.runtime));
        let allowed = self.allowed.iter().flat_map(|allowed| &allowed.libraries);
        allowed.fold(options, |options, (name, library)| options.linking(name, library))
    }

    /// The runtime as a shared library, if the small link is in use.
    pub fn shared_runtime(&self) -> Option<PathBuf> {
        runtime::shared(&self.runtime)
    }

    /// The library of the allowed crate that the spec calls `name`.
    pub fn library_named(&self, name: &str) -> Option<&PathBuf> {
        self.allowed.as_ref()?.libraries.get(name)
    }
}
