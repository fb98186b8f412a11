//! The one way to build a product: through the cache.
//!
//! A product is made from the builder, the crate and its own fields, and the cache key hashes all
//! three. A new setting is therefore part of the key, without anyone having to put it there.

use std::any::type_name;
use std::hash::Hash;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Result, bail};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::allowed_crates::AllowedCrates;
use super::glue_text;
use super::toolchain::{Failure, Options, Runtime, RustToolchain, Rustc};
use crate::cache::{Cache, Entry, Files, Key, stamp};
use crate::common::{parallel, unrepeatable};
use crate::interface::Interface;
use crate::languages::rust::crates::Crate;
use crate::sandbox::{Sandbox, Slot};
use crate::submission::Submission;

const METADATA: &str = "metadata.json";
const EXECUTABLE: &str = "program.exe";

/// One kind of thing that can be made of a submission. Its fields are its settings.
pub trait Product: Hash {
    type Metadata: Serialize + DeserializeOwned;

    /// Whether it is made with the crates that the spec allows, which must then be built first.
    const USES_ALLOWED_CRATES: bool = true;

    fn make(&self, builder: &Builder, krate: &Crate) -> Result<Made<Self::Metadata>>;
}

pub struct Made<M> {
    pub metadata: M,
    pub files: Files,
}

/// A product, whose files stay on the disk for as long as this lives.
pub struct Built<M> {
    pub metadata: M,
    pub(super) entry: Option<Entry>,
}

/// Makes the products of any number of submissions, for one interface. Whatever is wrong with a
/// submission is in its product. An error is never the student's.
pub struct Builder<'a> {
    pub(super) interface: &'a Interface,
    cache: Cache,
    pub(super) toolchain: RustToolchain,
    pub(super) sandbox: Sandbox,
    /// The versions of the toolchain's programs and of this binary.
    tools_stamp: String,
    /// This is built at the first cache miss.
    runtime: Mutex<Option<Arc<Runtime>>>,
    /// Once these are here, their entries stay locked, so no run removes them from the cache.
    allowed: Mutex<Option<Arc<AllowedCrates>>>,
}

impl<M> Made<M> {
    pub fn without_files(metadata: M) -> Made<M> {
        Made { metadata, files: Files::new() }
    }

    pub fn with_executable(metadata: M, executable: Option<Vec<u8>>) -> Made<M> {
        let files = executable.into_iter().map(|bytes| (EXECUTABLE.to_owned(), bytes)).collect();
        Made { metadata, files }
    }
}

impl<M> Built<M> {
    /// Where one of the product's files is, if it was made.
    pub fn file(&self, name: &str) -> Option<PathBuf> {
        Some(self.entry.as_ref()?.path().join(name)).filter(|path| path.exists())
    }

    /// This is absent if the program or the tests could not be made to compile.
    pub fn executable(&self) -> Option<PathBuf> {
        self.file(EXECUTABLE)
    }
}

impl<'a> Builder<'a> {
    pub fn new(interface: &'a Interface, sandbox: Sandbox) -> Result<Builder<'a>> {
        let cache = Cache::locate();
        let toolchain = RustToolchain::find(&cache)?;
        let mut programs = vec![toolchain.rustc.clone(), std::env::current_exe()?];
        let others = ["clippy-driver", "rustdoc", "rustfmt"];
        programs.extend(others.into_iter().filter_map(|name| toolchain.tool(name)));
        let stamps: Vec<String> = programs.iter().map(|path| stamp(path)).collect();
        let tools_stamp = format!("{} {stamps:?} {:?}", toolchain.version, toolchain.shortcuts);
        let (runtime, allowed) = (Mutex::new(None), Mutex::new(None));
        Ok(Builder { interface, cache, toolchain, sandbox, tools_stamp, runtime, allowed })
    }

    /// A text that changes whenever the toolchain, this binary or the sandbox does.
    pub fn toolchain_fingerprint(&self) -> String {
        let folder = self.sandbox.folder_path(Slot::default());
        format!("{} {:?} {folder}", self.tools_stamp, self.sandbox)
    }

    /// Takes the product from the cache, or makes it.
    pub fn build<P: Product>(&self, krate: &Crate, product: &P) -> Result<Built<P::Metadata>> {
        let key = self.key(krate.outline.submission, krate.interface, &krate.features, product)?;
        let name = type_name::<P>().split('<').next().and_then(|path| path.rsplit("::").next());
        let _span = tracing::info_span!("build", product = name).entered();
        let entry = match self.cache.get(&key) {
            Some(entry) => entry,
            None => self.make(krate, product, &key)?,
        };
        tracing::info!("its files are in {}", entry.path().display());
        Ok(Built { metadata: entry.json(METADATA)?, entry: Some(entry) })
    }

    /// The product, if it has been made already. Unlike `build`, this needs no parsed crate.
    pub(super) fn cached<P: Product>(
        &self,
        part: &Interface,
        submission: &Submission,
        product: &P,
    ) -> Result<Option<Built<P::Metadata>>> {
        let key = self.key(submission, part, &[], product)?;
        let Some(entry) = self.cache.get(&key) else { return Ok(None) };
        Ok(Some(Built { metadata: entry.json(METADATA)?, entry: Some(entry) }))
    }

    /// The toolchain's fingerprint covers this binary, and so the runtime, the glue and the flags.
    /// `part` is the builder's interface, or its part for one member of a workspace.
    fn key<P: Product>(
        &self,
        submission: &Submission,
        part: &Interface,
        features: &[String],
        product: &P,
    ) -> Result<Key> {
        let allowed = if P::USES_ALLOWED_CRATES { self.allowed_crates()? } else { None };
        let build = (self.toolchain_fingerprint(), allowed.as_deref(), self.interface);
        Ok(Key::of(&(build, submission, part, features, type_name::<P>(), product)))
    }

    fn make(&self, krate: &Crate, product: &impl Product, key: &Key) -> Result<Entry> {
        tracing::info!("it is not in the cache");
        tracing::info!("the crate's root is {:?}", krate.root);
        let (made, is_unrepeatable) = unrepeatable::watch(|| product.make(self, krate));
        let Made { metadata, mut files } = made?;
        files.push((METADATA.to_owned(), serde_json::to_vec(&metadata)?));
        if is_unrepeatable {
            self.check_machine()?;
            return Ok(Entry::temporary(&files)?);
        }
        Ok(self.cache.put(key, &files)?)
    }

    /// Builds an empty crate. If even that fails, the machine is at fault and the student is not.
    fn check_machine(&self) -> Result<()> {
        let options = self.base_options()?.with(["--crate-type=cdylib", "--edition=2021"]);
        let run = self.rustc().run(
            [("lib.rs", glue_text::LINK_RUNTIME.as_bytes())],
            "lib.rs",
            &options,
        )?;
        let why = match run.result {
            Ok(_) => return Ok(()),
            Err(Failure::Stopped(why)) => why,
            Err(Failure::Errors) => run.diagnostics[0].message.clone(),
        };
        bail!("even an empty crate does not build here: {why}")
    }

    pub(super) fn rustc(&self) -> Rustc<'_> {
        Rustc { toolchain: &self.toolchain, sandbox: self.sandbox, limits: self.interface.limits }
    }

    pub(super) fn runtime(&self) -> Result<Arc<Runtime>> {
        let mut runtime = self.runtime.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(built) = &*runtime {
            return Ok(built.clone());
        }
        let built = Runtime::get(&self.cache, &self.tools_stamp, self.rustc())?;
        Ok(runtime.insert(Arc::new(built)).clone())
    }

    /// Gives `None` if the spec allows no crates.
    pub(super) fn allowed_crates(&self) -> Result<Option<Arc<AllowedCrates>>> {
        let mut allowed = self.allowed.lock().unwrap_or_else(PoisonError::into_inner);
        if allowed.is_none() && !self.interface.dependencies.table().is_empty() {
            let built = AllowedCrates::get(&self.cache, &self.toolchain, self.interface)?;
            *allowed = Some(Arc::new(built));
        }
        Ok(allowed.clone())
    }

    /// The flags that every crate of a submission is compiled with.
    pub(super) fn base_options(&self) -> Result<Options> {
        let level = if self.interface.optimize { "-Copt-level=3" } else { "-Copt-level=0" };
        let units = format!("-Ccodegen-units={}", self.codegen_units()?);
        let mut options = self.runtime()?.link(Options::default()).with([level, &units]);
        if self.toolchain.host().ends_with("linux-gnu") {
            // This spares the linker the work of merging equal strings, and of hashing its product.
            options = options.with(["-Clink-arg=-Wl,-O0,--build-id=none"]);
        }
        if self.toolchain.host().contains("linux") {
            // musl links statically by default, and the compiler then makes no dynamic library.
            options = options.with(["-Ctarget-feature=-crt-static"]);
        }
        // macOS refuses to load some libraries that the compiler has stripped.
        if !self.toolchain.host().contains("apple") {
            options = options.with(["-Cstrip=debuginfo"]);
        }
        Ok(options)
    }

    /// The value of `-Ccodegen-units`.
    fn codegen_units(&self) -> Result<usize> {
        Ok(if self.interface.optimize {
            // Optimised code must be equally fast on every machine, so it is never split.
            1
        } else if self.allowed_crates()?.is_some() {
            // Other crates' generic code makes enough work for several.
            8
        } else {
            parallel::processors().min(2)
        })
    }
}
