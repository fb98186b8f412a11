//! From a submission to a dynamic library that exports the spec's functions, through the cache.

mod assemble;
mod cache;
mod callers;
mod compile;
mod dependencies;
mod diagnostic;
mod doctests;
mod generics;
mod glue;
mod hooks;
mod metadata;
mod missing;
mod patch;
mod render;
mod runtime;
mod rustc;
mod salvage;
mod toolchain;
mod tools;
mod units;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, bail};

pub use assemble::{Assembly, Purpose, assemble, plain_test_name};
pub use cache::Cache;
pub use glue::symbol;
pub use metadata::{BuildMetadata, CompileError, Definition, Status};
pub use toolchain::Toolchain;
pub use tools::{Lint, ToolFailure};

use crate::rust::submission::{Parsed, Refusal, Submission};
use crate::sandbox::Sandbox;
use crate::spec::Spec;
use cache::{Entry, Files, Key};
use compile::Compiled;
use rustc::{Options, Rustc};

const METADATA: &str = "facts.json";
/// Windows loads only what has an extension.
const LIBRARY: &str = "submission.library";

pub struct Builder<'a> {
    spec: &'a Spec,
    sandbox: Sandbox,
    pub cache: Cache,
    pub toolchain: Toolchain,
    /// All that a build depends on but the submission. The cases are no part of it.
    key: Key,
    /// What every crate links against, built at the first miss, and the flags that name it.
    shared: Mutex<Option<(Vec<Entry>, Options)>>,
}

pub struct Build {
    pub metadata: BuildMetadata,
    /// Absent if no function is callable.
    pub library: Option<PathBuf>,
    _entry: Option<Entry>,
}

impl<'a> Builder<'a> {
    pub fn new(spec: &'a Spec, sandbox: Sandbox) -> Result<Builder<'a>> {
        let cache = Cache::locate();
        let toolchain = Toolchain::find(&cache)?;
        let settings = (sandbox, spec.strict_signatures, spec.on_compile_error, spec.build_limits);
        let key = base_key(&toolchain)?.with(format!("{settings:?}"));
        let key = spec.callables().fold(key, |key, function| {
            key.with(format!("{} {:?}", function.name(), function.method))
                .with(&function.signature.text)
        });
        let key = spec.types.adts().fold(key, |key, (_, source)| key.with(source));
        let key = dependencies::key(key, &spec.dependencies);
        Ok(Builder { spec, sandbox, cache, toolchain, key, shared: Mutex::default() })
    }

    /// Whatever is wrong with the submission is in the facts. An error is not the student's.
    pub fn build(&self, submission: &Submission) -> Result<Build> {
        let key = self.key_of(submission);
        let entry = match self.cache.get(&key) {
            Some(entry) => entry,
            None => {
                let Compiled { library, metadata, is_doubtful } = self.compile(submission)?;
                let mut files = vec![(METADATA.to_owned(), serde_json::to_vec(&metadata)?)];
                files.extend(library.map(|library| (LIBRARY.to_owned(), library)));
                if is_doubtful {
                    self.canary()?;
                    Entry::temporary(&files)?
                } else {
                    self.cache.put(&key, &files)?
                }
            }
        };
        let library = Some(entry.path().join(LIBRARY)).filter(|path| path.exists());
        Ok(Build { metadata: entry.json(METADATA)?, library, _entry: Some(entry) })
    }

    /// The build of a submission that was not even read.
    pub fn refused(&self, refusal: &Refusal) -> Build {
        Build { metadata: self.refuse(refusal, Status::Broken), library: None, _entry: None }
    }

    /// Builds an empty crate. If even that fails, the machine is at fault.
    pub fn canary(&self) -> Result<Build> {
        let empty = Submission::of_source("const _: fn(u32) -> ! = __marksheet::set_aside;");
        let Compiled { library, metadata, .. } = self.compile(&empty)?;
        let Some(library) = library else {
            let why = metadata.errors.first().map(CompileError::headline).unwrap_or_default();
            bail!(
                "even an empty crate does not build here: {why}\nRust needs a C linker: on Debian \
                 or Ubuntu, install `build-essential`"
            );
        };
        // Stored as a submission's library is, since it is the place that may be at fault.
        let entry = self
            .cache
            .put(&self.key.clone().with("canary"), &vec![(LIBRARY.to_owned(), library)])?;
        Ok(Build { metadata, library: Some(entry.path().join(LIBRARY)), _entry: Some(entry) })
    }

    fn key_of(&self, submission: &Submission) -> Key {
        let files = patch::Patched::new(submission, Vec::new());
        files.files().fold(self.key.clone(), |key, (name, bytes)| key.with(name).with(bytes))
    }

    fn compile(&self, submission: &Submission) -> Result<Compiled> {
        let refused = |metadata| Ok(Compiled { library: None, metadata, is_doubtful: false });
        let parsed = match Parsed::new(submission) {
            Ok(parsed) => parsed,
            Err(refusal) => return refused(self.refuse(&refusal, Status::Broken)),
        };
        match parsed.locate(&self.spec.functions) {
            Ok(found) => compile::compile(self.spec, &found, self.rustc(), self.linked()?),
            Err(refusal) => refused(self.refuse(&refusal, Status::Missing)),
        }
    }

    fn refuse(&self, refusal: &Refusal, status: fn(String) -> Status) -> BuildMetadata {
        let message = refusal.to_string();
        BuildMetadata {
            refusal: Some(message.clone()),
            ..BuildMetadata::uniform(self.spec.callables().count(), status(message))
        }
    }

    fn rustc(&self) -> Rustc<'_> {
        Rustc { toolchain: &self.toolchain, sandbox: self.sandbox, limits: self.spec.build_limits }
    }

    fn linked(&self) -> Result<Options> {
        let mut shared = self.shared.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, options)) = &*shared {
            return Ok(options.clone());
        }
        let cached = |key: Key, build: &dyn Fn() -> Result<Files>| -> Result<Entry> {
            self.cache.get(&key).map_or_else(|| Ok(self.cache.put(&key, &build()?)?), Ok)
        };
        let base = base_key(&self.toolchain)?;
        let allowed = &self.spec.dependencies;
        let mut entries =
            vec![cached(base.clone().with("runtime"), &|| runtime::build(self.rustc()))?];
        let mut options = runtime::link(Options::default(), entries[0].path());
        if !allowed.table.is_empty() {
            let entry = cached(dependencies::key(base, allowed), &|| {
                dependencies::build(allowed, &self.toolchain)
            })?;
            options = dependencies::link(options, &entry)?;
            entries.push(entry);
        }
        options.readable = entries.iter().map(|entry| entry.path().to_owned()).collect();
        Ok(shared.insert((entries, options)).1.clone())
    }
}

/// The compiler and this very binary, which stands for the runtime, the glue and the flags.
fn base_key(toolchain: &Toolchain) -> Result<Key> {
    Ok(Key::default()
        .with(&toolchain.version)
        .with(cache::stamp(&toolchain.rustc))
        .with(cache::stamp(&std::env::current_exe()?)))
}

fn link(options: Options, name: &str, library: &Path) -> Options {
    let mut flag = OsString::from(format!("--extern={name}="));
    flag.push(library);
    options.with([flag])
}
