//! The data folder and its database. All SQL is here.

pub mod attempts;
pub mod drafts;
pub mod people;
pub mod releases;
pub mod reports;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use anyhow::{Context, Result, bail};
pub use rusqlite::Connection;
use rusqlite::{OptionalExtension, TransactionBehavior};

use crate::common::input_error::InputError;
use crate::common::parallel::locked;

const DATABASE: &str = "marksheet.db";
/// Each takes the database to the next version. Add to this list, and never change an entry.
const MIGRATIONS: [&str; 3] =
    [include_str!("schema-1.sql"), include_str!("schema-2.sql"), include_str!("schema-3.sql")];
/// Marks the file as marksheet's. It spells `MkSh`.
const APPLICATION_ID: i32 = 0x4d6b_5368;
/// How long to wait while another process, such as `links`, writes.
const BUSY_TIMEOUT: Duration = Duration::from_secs(30);
const CACHE_KB: i32 = 512;

pub struct Store {
    pub folder: PathBuf,
    writer: Mutex<Connection>,
    /// The connections for reading that are not in use. A read never waits for a write.
    readers: Mutex<Vec<Connection>>,
}

impl Store {
    /// Makes the folder, and an empty file for the database, if they are missing.
    pub fn create(folder: &Path) -> Result<()> {
        if folder.is_file() {
            let problem = format_args!("{} is a file", folder.display());
            bail!(InputError::new(problem, "--data takes a folder"));
        }
        let path = folder.join(DATABASE);
        create_privately(folder, &path)
            .with_context(|| format!("cannot make the database {}", path.display()))
    }

    /// Makes the database if it is missing, and migrates an older one.
    pub fn open(folder: &Path) -> Result<Store> {
        Store::create(folder)?;
        let path = folder.join(DATABASE);
        let open = || -> Result<Connection> {
            let mut writer = connect(&path)?;
            migrate(&mut writer, &path)?;
            check_tables(&writer, &path)?;
            writer.pragma_update(None, "journal_mode", "WAL")?;
            Ok(writer)
        };
        let writer = open().map_err(|error| explain_damage(error, &path))?;
        Ok(Store {
            folder: folder.canonicalize()?,
            writer: writer.into(),
            readers: Mutex::default(),
        })
    }

    /// Where an assignment's marks by hand are. They are plain files, as in a results folder.
    pub fn marks_folder(&self, assignment: &str) -> PathBuf {
        self.folder.join("marks").join(assignment)
    }

    /// `work` sees the database as it was at one moment.
    pub fn read<T, E: From<rusqlite::Error>>(
        &self,
        work: impl FnOnce(&Connection) -> Result<T, E>,
    ) -> Result<T, E> {
        let spare = locked(&self.readers).pop();
        let mut connection = spare.map_or_else(|| connect(&self.folder.join(DATABASE)), Ok)?;
        let result = work(&*connection.transaction()?);
        locked(&self.readers).push(connection);
        result
    }

    /// When this succeeds, all that `work` wrote is on the disk. Otherwise none of it is.
    pub fn write<T, E: From<rusqlite::Error>>(
        &self,
        work: impl FnOnce(&Connection) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut writer = locked(&self.writer);
        let transaction = writer.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let result = work(&transaction)?;
        transaction.commit()?;
        Ok(result)
    }
}

pub fn setting(db: &Connection, name: &str) -> Result<Option<Vec<u8>>> {
    let query = "SELECT value FROM settings WHERE name = ?";
    Ok(db.query_row(query, [name], |row| row.get(0)).optional()?)
}

pub fn set_setting(db: &Connection, name: &str, value: &[u8]) -> Result<()> {
    if setting(db, name)?.as_deref() != Some(value) {
        db.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", (name, value))?;
    }
    Ok(())
}

/// The database holds every submission and the key to every link, so only its owner may read it.
fn create_privately(folder: &Path, database: &Path) -> std::io::Result<()> {
    let (mut folders, mut file) = (fs::DirBuilder::new(), File::options());
    #[cfg(unix)]
    {
        std::os::unix::fs::DirBuilderExt::mode(&mut folders, 0o700);
        std::os::unix::fs::OpenOptionsExt::mode(&mut file, 0o600);
    }
    folders.recursive(true).create(folder)?;
    file.create(true).append(true).open(database).map(drop)
}

fn connect(path: &Path) -> rusqlite::Result<Connection> {
    let connection = Connection::open(path)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    connection.pragma_update(None, "synchronous", "FULL")?;
    connection.pragma_update(None, "foreign_keys", true)?;
    connection.pragma_update(None, "cache_size", -CACHE_KB)?;
    Ok(connection)
}

fn migrate(connection: &mut Connection, path: &Path) -> Result<()> {
    let db = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    let number = |name| db.pragma_query_value(None, name, |row| row.get::<_, i32>(0));
    let is_empty = number("schema_version")? == 0;
    if !is_empty && number("application_id")? != APPLICATION_ID {
        let problem = format_args!("{} is another program's database", path.display());
        bail!(InputError::new(problem, "choose another --data"));
    }
    let Some(pending) = MIGRATIONS.get(number("user_version")? as usize..) else {
        let problem = format_args!("a newer marksheet wrote {}", path.display());
        bail!(InputError::new(problem, "install that version, or restore a backup"));
    };
    if !pending.is_empty() {
        db.execute_batch(&pending.concat())?;
        db.pragma_update(None, "application_id", APPLICATION_ID)?;
        db.pragma_update(None, "user_version", MIGRATIONS.len() as i32)?;
    }
    Ok(db.commit()?)
}

/// The tables of files and reports are left out, since reading them could take minutes.
fn check_tables(db: &Connection, path: &Path) -> Result<()> {
    for table in ["settings", "people", "attempts", "owners"] {
        let check = format!("PRAGMA quick_check({table})");
        if db.query_row(&check, [], |row| row.get::<_, String>(0))? != "ok" {
            bail!(damaged(path));
        }
    }
    Ok(())
}

fn damaged(path: &Path) -> InputError {
    InputError::new(
        format_args!("{} is damaged, or is not a database", path.display()),
        "restore it from a backup, or choose another --data",
    )
}

fn explain_damage(error: anyhow::Error, path: &Path) -> anyhow::Error {
    use rusqlite::ErrorCode::{DatabaseCorrupt, NotADatabase};

    match error.downcast_ref().and_then(rusqlite::Error::sqlite_error_code) {
        Some(NotADatabase | DatabaseCorrupt) => damaged(path).into(),
        Some(_) => error.context(format!("cannot open {}", path.display())),
        None => error,
    }
}
