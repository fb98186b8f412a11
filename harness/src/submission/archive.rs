//! Reads the entries of zip and tar files, trusting none of their names or sizes.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::Path;

use zip::ZipArchive;

use super::{Layout, ReadError};
use crate::common::path::join;

const ENDINGS: [&str; 8] = [".zip", ".tar", ".tar.gz", ".tgz", ".crate", ".7z", ".rar", ".tar.xz"];
/// A tar file can only be read from end to end, build output included.
const MAX_TAR_MB: u64 = 2048;
/// The tar reader holds an entry's long name and attributes in memory.
const MAX_HEADER: u64 = 1 << 20;

/// A file or a link. Folders are implied by the names.
pub struct Entry<'a> {
    pub name: String,
    pub size: u64,
    /// `None` for a link, or anything else that is no ordinary file.
    pub contents: Option<&'a mut dyn Read>,
}

type Visitor<'t> = &'t mut dyn FnMut(Entry) -> Result<(), ReadError>;

pub struct Zip<R = BufReader<File>>(ZipArchive<R>);

pub fn is_archive(name: &str) -> bool {
    let name = name.to_lowercase();
    ENDINGS.iter().any(|ending| name.ends_with(ending))
}

/// An entry's name as a relative path, unless it climbs out or no file could have it.
pub fn safe_name(name: &str) -> Option<String> {
    let is_absolute = name.starts_with('\\') || name.get(1..2) == Some(":");
    let is_possible = name.len() <= 1024 && name.split(['/', '\\']).all(|part| part.len() <= 255);
    if is_absolute || !is_possible {
        return None;
    }
    join("", name).filter(|name| !name.is_empty() && !name.contains('\0'))
}

/// Gives each entry of the archive at `path` to `visit`. Its first bytes decide what kind it is.
pub fn unpack(
    layout: &dyn Layout,
    name: &str,
    path: &Path,
    visit: Visitor,
) -> Result<(), ReadError> {
    let mut file = BufReader::new(File::open(path)?);
    match file.fill_buf()? {
        [b'P', b'K', ..] => {
            let mut zip = Zip::open(name, path)?;
            (0..zip.0.len()).try_for_each(|index| zip.read(index, visit))
        }
        [0x1f, 0x8b, ..] => {
            unpack_tar(layout, name, flate2::bufread::MultiGzDecoder::new(file), visit)
        }
        start if start.get(257..262) == Some(b"ustar") => unpack_tar(layout, name, file, visit),
        _ => Err(ReadError::damaged(name, "it is not a zip or a .tar.gz file")),
    }
}

impl Zip {
    pub fn open(name: &str, path: &Path) -> Result<Zip, ReadError> {
        Zip::new(name, BufReader::new(File::open(path)?))
    }
}

impl<R: Read + Seek> Zip<R> {
    pub fn new(name: &str, reader: R) -> Result<Zip<R>, ReadError> {
        ZipArchive::new(reader).map(Zip).map_err(|error| ReadError::damaged(name, error))
    }

    /// The names of the entries, in index order. A folder's name ends in a slash.
    pub fn names(&self) -> Vec<String> {
        (0..self.0.len()).map(|index| self.name(index)).collect()
    }

    /// Many archivers write UTF-8 without saying so.
    fn name(&self, index: usize) -> String {
        let Ok(entry) = self.0.by_index_data(index) else { return String::new() };
        let name = match str::from_utf8(entry.name_raw()) {
            Ok(name) => name.into(),
            Err(_) => entry.name().unwrap_or_else(|_| String::from_utf8_lossy(entry.name_raw())),
        };
        name.replace('\\', "/")
    }

    pub fn read(&mut self, index: usize, visit: Visitor) -> Result<(), ReadError> {
        let name = self.name(index);
        if name.ends_with('/') {
            return Ok(());
        }
        let mut file = self.0.by_index(index).map_err(|error| ReadError::damaged(&name, error))?;
        let (size, is_link) = (file.size(), file.is_symlink());
        visit(Entry { name, size, contents: (!is_link).then_some(&mut file) })
    }
}

fn unpack_tar(
    layout: &dyn Layout,
    name: &str,
    stream: impl Read,
    visit: Visitor,
) -> Result<(), ReadError> {
    let damaged = |error| ReadError::damaged(name, error);
    let allowance = Cell::new(MAX_HEADER);
    let mut total = 0_u64;
    let mut archive = tar::Archive::new(LimitedReader { stream, allowance: &allowance });
    for entry in archive.entries().map_err(damaged)? {
        let mut entry = entry.map_err(damaged)?;
        let (size, kind) = (entry.size(), entry.header().entry_type());
        total = total
            .saturating_add(size)
            .saturating_add(MAX_HEADER.saturating_sub(allowance.get()).max(512));
        if total > MAX_TAR_MB << 20 {
            let problem = format!("`{name}` unpacks to more than the limit of {MAX_TAR_MB} MB");
            return Err(ReadError::too_much(problem, layout));
        }
        allowance.set(size + MAX_HEADER);
        if !kind.is_dir() && !kind.is_pax_global_extensions() {
            let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
            visit(Entry { name, size, contents: kind.is_file().then_some(&mut entry) })?;
        }
    }
    Ok(())
}

/// A stream that ends in an error once more has been read than was allowed.
struct LimitedReader<'a, R> {
    stream: R,
    allowance: &'a Cell<u64>,
}

impl<R: Read> Read for LimitedReader<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.stream.read(buffer)?;
        let Some(left) = self.allowance.get().checked_sub(read as u64) else {
            return Err(io::Error::other("an entry's header is far too long"));
        };
        self.allowance.set(left);
        Ok(read)
    }
}
