//! Starts the server: opens the data folder, loads the course, and starts each thread.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread;

use anyhow::{Context, Result, bail};
use tokio::runtime::Runtime;

use super::course::file::CourseFile;
use super::course::version::LoadSpec;
use super::http::{self, Address, Listener};
use super::jobs::{Job, Previews, Queue};
use super::links::{self, Link};
use super::reload::{Reloader, Tools, Watches};
use super::runner::Runner;
use super::server::Server;
use super::site::CourseSite;
use super::store::{Store, attempts};
use super::tokens::Tokens;
use crate::common::input_error::InputError;
use crate::common::parallel;
use crate::course::grade::pages::Highlight;

/// Submitted code or its compiler may read these, as it must to find the system's libraries.
const READABLE_FOLDERS: [&str; 7] =
    ["/usr/lib", "/usr/lib64", "/usr/libexec", "/usr/bin", "/lib", "/lib64", "/nix/store"];

/// Even to read, SQLite needs some room. The next start frees this much first, so that students can
/// see their work while the disk is full.
const RESERVE_BYTES: usize = 1 << 20;

pub struct ServeOptions {
    pub course: PathBuf,
    pub data: PathBuf,
    pub listen: Address,
    pub jobs: usize,
    pub load_spec: LoadSpec,
    pub highlight: Highlight,
    pub warn: fn(&str),
}

/// A server that is marking already, and is ready to answer.
pub struct Started {
    server: Arc<Server>,
    runtime: Runtime,
    listener: Listener,
    /// Held for as long as the server runs.
    _lock: File,
}

pub fn start(options: &ServeOptions) -> Result<Started> {
    // A mistake in the course's file leaves no data folder behind, and a mistyped path does not fall
    // back on the last good course.
    if !options.data.exists() || !options.course.is_file() {
        CourseFile::load(&options.course)?;
    }
    refuse_readable_folder(&options.data)?;
    Store::create(&options.data)?;
    let lock = lock(&options.data)?;
    let temporary_folder = empty_folder(options.data.canonicalize()?.join("incoming"))?;
    let store = Arc::new(Store::open(&options.data)?);
    let runtime = http::runtime()?;
    let listener = http::listen(&runtime, &options.listen)?;
    let address = listener.address()?;
    store.write(|db| links::remember_address(db, &address))?;

    let program = std::env::current_exe()?;
    let tools = Tools {
        data: store.folder.clone(),
        program: program.clone(),
        load_spec: options.load_spec,
    };
    let (reloader, watches) = Reloader::start(&options.course, store.clone(), tools, options.warn)?;
    let server = Arc::new(Server {
        tokens: Tokens::load(&store)?,
        queue: Queue::default(),
        previews: Previews::default(),
        course: reloader.course.clone(),
        address,
        temporary_folder,
        program,
        jobs: options.jobs,
        highlight: options.highlight,
        warn: options.warn,
        store,
    });
    if let Some(mismatch) = mismatch(&server.course().file, &server.address) {
        (server.warn)(mismatch);
    }
    for attempt in server.store.read(attempts::waiting)? {
        server.queue.add(Job::of_attempt(&attempt));
    }
    // If the disk is full already, this keeps whatever room is left.
    let _ = fs::write(server.temporary_folder.join("reserve"), vec![0; RESERVE_BYTES]);
    start_threads(&server, reloader, watches)?;
    Ok(Started { server, runtime, listener, _lock: lock })
}

impl Started {
    pub fn address(&self) -> &Address {
        &self.server.address
    }

    pub fn links(&self) -> Result<Vec<Link>> {
        let (server, course) = (&self.server, self.server.course());
        server.store.read(|db| links::links_of(db, &course.file, &course.members, &server.tokens))
    }

    /// Runs until the process is stopped, which is safe at any moment.
    pub fn serve(self) -> ! {
        let site = Arc::new(CourseSite::new(self.server));
        match self.runtime.block_on(http::serve(self.listener, site)) {}
    }
}

fn start_threads(server: &Arc<Server>, reloader: Reloader, watches: Watches) -> Result<()> {
    let thread = || thread::Builder::new().stack_size(parallel::STACK_SIZE);
    for _ in 0..server.jobs {
        let server = server.clone();
        thread().spawn(|| Runner::run(server))?;
    }
    let for_people = Arc::new(reloader);
    let for_specs = for_people.clone();
    thread().spawn(move || for_people.watch_people(watches.people))?;
    thread().spawn(move || for_specs.watch_specs(watches.specs))?;
    Ok(())
}

/// Where the course's file does not suit the address.
fn mismatch(file: &CourseFile, address: &Address) -> Option<&'static str> {
    match address {
        Address::Tcp(_) if file.user_header.is_some() => {
            Some("`user_header` is believed only with `--listen unix:PATH`, so it has no effect")
        }
        Address::Unix(_) if file.url.is_none() => {
            Some("links cannot lead to a socket; set the course's `url` to the proxy's address")
        }
        _ => None,
    }
}

fn refuse_readable_folder(data: &Path) -> Result<()> {
    let absolute = std::path::absolute(data)?;
    let real =
        absolute.ancestors().find_map(|folder| folder.canonicalize().ok()).unwrap_or_default();
    if let Some(folder) = READABLE_FOLDERS.iter().find(|folder| real.starts_with(folder)) {
        bail!(InputError::new(
            format_args!("{} is inside {folder}, which submitted code can read", data.display()),
            "choose another --data, such as /var/lib/marksheet"
        ));
    }
    Ok(())
}

fn lock(data: &Path) -> Result<File> {
    let file = File::create(data.join("server.lock"))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => bail!(InputError::new(
            format_args!("another server is using {}", data.display()),
            "stop it first, or give each course its own --data"
        )),
        Err(TryLockError::Error(error)) => Err(error).context("cannot lock the data folder"),
    }
}

fn empty_folder(path: PathBuf) -> Result<PathBuf> {
    // What a killed server left there only takes up room.
    let _ = fs::remove_dir_all(&path);
    fs::create_dir_all(&path).with_context(|| format!("cannot make {}", path.display()))?;
    Ok(path)
}
