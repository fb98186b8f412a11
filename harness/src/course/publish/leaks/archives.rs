//! Opens zip, tar and gzip files, and those inside them. A file's first bytes decide what it is.

use std::io::{Cursor, Read};

use anyhow::{Result, bail, ensure};
use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

const MAX_UNPACKED_MB: u64 = 256;
const MAX_NESTING: usize = 8;
/// The first bytes of the archives that cannot be opened here.
const UNSUPPORTED: [(&str, &[u8]); 4] = [
    ("7z", b"7z\xbc\xaf\x27\x1c"),
    ("rar", b"Rar!\x1a\x07"),
    ("xz", b"\xfd7zXZ\0"),
    ("zstd", b"\x28\xb5\x2f\xfd"),
];

struct Unpacker {
    files: Vec<(String, Vec<u8>)>,
    bytes_left: u64,
}

/// Each file in an archive, at any depth, under a name that starts with `name`. Any other file has
/// none.
pub fn entries(name: &str, bytes: &[u8]) -> Result<Vec<(String, Vec<u8>)>> {
    let mut unpacker = Unpacker { files: Vec::new(), bytes_left: MAX_UNPACKED_MB << 20 };
    unpacker.open(name, bytes, 0)?;
    Ok(unpacker.files)
}

impl Unpacker {
    /// Gives whether the bytes are an archive.
    fn open(&mut self, name: &str, bytes: &[u8], depth: usize) -> Result<bool> {
        ensure!(depth <= MAX_NESTING, "it is nested deeper than the limit of {MAX_NESTING}");
        if bytes.starts_with(b"PK\x03\x04") {
            let mut zip = ZipArchive::new(Cursor::new(bytes))?;
            for index in 0..zip.len() {
                let entry = zip.by_index(index)?;
                let inner = format!("{name}/{}", String::from_utf8_lossy(entry.name_raw()));
                self.add(inner, entry, depth)?;
            }
        } else if bytes.starts_with(b"\x1f\x8b\x08") {
            self.add(name.to_owned(), MultiGzDecoder::new(bytes), depth)?;
        } else if bytes.get(257..262) == Some(b"ustar") {
            for entry in tar::Archive::new(bytes).entries()? {
                let entry = entry?;
                let inner = format!("{name}/{}", String::from_utf8_lossy(&entry.path_bytes()));
                self.add(inner, entry, depth)?;
            }
        } else if let Some(format) = unsupported_format(bytes) {
            bail!("marksheet does not read {format}");
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn add(&mut self, name: String, entry: impl Read, depth: usize) -> Result<()> {
        let mut bytes = Vec::new();
        let size = entry.take(self.bytes_left + 1).read_to_end(&mut bytes)? as u64;
        ensure!(size <= self.bytes_left, "it unpacks to over the limit of {MAX_UNPACKED_MB} MB");
        self.bytes_left -= size;
        if !self.open(&name, &bytes, depth + 1)? {
            self.files.push((name, bytes));
        }
        Ok(())
    }
}

fn unsupported_format(bytes: &[u8]) -> Option<&'static str> {
    if bytes.starts_with(b"BZh") && bytes.get(4..10) == Some(b"1AY&SY") {
        return Some("bzip2");
    }
    UNSUPPORTED.iter().find(|(_, start)| bytes.starts_with(start)).map(|(format, _)| *format)
}
