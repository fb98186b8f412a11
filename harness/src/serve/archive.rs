//! Reads the zips that students send, within the server's limits.

use std::io::{self, BufRead, BufReader, Read, Seek};

use super::http::HttpError;
use crate::course::publish::Tree;
use crate::submission::{Entry, Layout, ReadError, Zip, safe_name};

pub const MAX_UPLOAD_MB: u64 = 20;
/// With build output and hidden files.
const MAX_ENTRIES: usize = 20_000;
/// Without them.
const MAX_UNPACKED_MB: u64 = 64;
/// What each entry of a zip's directory starts with.
const ENTRY_SIGNATURE: u32 = u32::from_be_bytes(*b"PK\x01\x02");

/// Refuses what is not a whole zip with at least one file in it.
pub fn check(zip: impl Read + Seek, layout: &dyn Layout) -> Result<(), HttpError> {
    let mut files = 0;
    visit(zip, layout, |_, _, contents| {
        files += 1;
        io::copy(contents, &mut io::sink()).map(drop)
    })?;
    if files == 0 {
        return Err(HttpError::bad_request("The zip holds no files to hand in."));
    }
    Ok(())
}

/// The files that `is_wanted`, given each one's path and size, in the order of the zip.
pub fn unpack(
    zip: impl Read + Seek,
    layout: &dyn Layout,
    mut is_wanted: impl FnMut(&str, u64) -> bool,
) -> Result<Tree, HttpError> {
    let mut tree = Tree::default();
    visit(zip, layout, |path, size, contents| {
        if is_wanted(&path, size) {
            let mut bytes = Vec::new();
            contents.read_to_end(&mut bytes)?;
            tree.0.insert(path, bytes);
        }
        Ok(())
    })?;
    Ok(tree)
}

/// Gives `take` the path, the size and the contents of each file that marking would read.
fn visit(
    mut zip: impl Read + Seek,
    layout: &dyn Layout,
    mut take: impl FnMut(String, u64, &mut dyn Read) -> io::Result<()>,
) -> Result<(), HttpError> {
    if count_entries(&mut zip)? > MAX_ENTRIES {
        return Err(HttpError::too_large(format_args!(
            "The zip has more than the limit of {MAX_ENTRIES} files. Leave out build output."
        )));
    }
    let damaged = || {
        HttpError::bad_request(
            "This is not a whole zip file. Make the zip again, with no password.",
        )
    };
    let mut zip = Zip::new("", BufReader::new(zip)).map_err(|_| damaged())?;
    let mut room = MAX_UNPACKED_MB << 20;
    for (index, name) in zip.names().iter().enumerate() {
        let Some(path) = safe_name(name).filter(|path| !layout.is_clutter(path)) else { continue };
        let mut is_too_large = false;
        let read = zip.read(index, &mut |Entry { size, contents, .. }| {
            is_too_large = size > room;
            let (Some(contents), false) = (contents, is_too_large) else { return Ok(()) };
            room -= size;
            // One more byte makes the reader check the sum, and shows a size that is false.
            let mut contents = contents.take(size + 1);
            take(path.clone(), size, &mut contents)?;
            if contents.limit() == 0 { Err(ReadError::Damaged(String::new())) } else { Ok(()) }
        });
        read.map_err(|_| damaged())?;
        if is_too_large {
            return Err(HttpError::too_large(format_args!(
                "The zip unpacks to more than the limit of {MAX_UNPACKED_MB} MB. Leave out large data."
            )));
        }
    }
    Ok(())
}

/// Opening a zip takes memory for every entry, so they are counted first. This never counts too few.
fn count_entries(zip: &mut (impl Read + Seek)) -> io::Result<usize> {
    let mut reader = BufReader::new(&mut *zip);
    let (mut entries, mut last_four) = (0, 0_u32);
    loop {
        let bytes = reader.fill_buf()?;
        if bytes.is_empty() {
            break;
        }
        for &byte in bytes {
            last_four = last_four << 8 | u32::from(byte);
            entries += usize::from(last_four == ENTRY_SIGNATURE);
        }
        let length = bytes.len();
        reader.consume(length);
    }
    zip.rewind()?;
    Ok(entries)
}
