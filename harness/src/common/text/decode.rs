//! The one reader of text files: specs, CSV files, manifests and sources all come through here.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub struct Decoded {
    /// Has no byte-order mark, and every line ends in `\n` alone.
    pub text: String,
    /// The offset of the first character that was not UTF-8 and was decoded as Windows-1252.
    /// Nothing in a file tells that code page from the others, so this is a guess worth reporting.
    guessed_at: Option<usize>,
}

impl Decoded {
    /// What to tell the file's owner, if its encoding had to be guessed.
    pub fn warning(&self, path: &Path) -> Option<String> {
        let (before, after) = self.text.split_at(self.guessed_at?);
        let path = path.display();
        let line = 1 + before.matches('\n').count();
        Some(format!(
            "{path} is not UTF-8, so it was read as Windows-1252, which gives {:?} on line \
             {line}; if that is wrong, save the file as UTF-8",
            after.chars().next()?,
        ))
    }
}

pub fn decode(bytes: &[u8]) -> Decoded {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((unmarked_encoding(bytes), 0));
    let bytes = &bytes[mark..];
    let mut text = String::with_capacity(bytes.len());
    let mut guessed_at = None;
    if encoding == UTF_8 {
        // A file edited in two programs can hold both encodings, so the choice is made per line.
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            match str::from_utf8(line) {
                Ok(line) => push_line(&mut text, line),
                Err(_) => {
                    let ascii = line.iter().take_while(|byte| byte.is_ascii()).count();
                    guessed_at.get_or_insert(text.len() + ascii);
                    push_line(&mut text, &WINDOWS_1252.decode_without_bom_handling(line).0);
                }
            }
        }
    } else {
        let whole = encoding.decode_without_bom_handling(bytes).0;
        for line in whole.split_inclusive('\n') {
            push_line(&mut text, line);
        }
    }
    if !text.contains('\n') {
        text = text.replace('\r', "\n");
    }
    Decoded { guessed_at: guessed_at.map(|at| text.floor_char_boundary(at)), text }
}

fn push_line(text: &mut String, line: &str) {
    match line.strip_suffix('\n') {
        Some(line) => text.extend([line.trim_end_matches('\r'), "\n"]),
        None => text.push_str(line),
    }
}

/// Detects UTF-16 that has no byte-order mark, by the zero in every other byte of ASCII text.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=127, 0, 1..=127, 0, ..] => UTF_16LE,
        [0, 1..=127, 0, 1..=127, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

/// Reads an ordinary file, and refuses one of more than `limit_mb` MB without reading it.
pub fn read_bounded(path: &Path, limit_mb: u64) -> io::Result<Vec<u8>> {
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        let what = if metadata.is_dir() { "it is a folder" } else { "it is not an ordinary file" };
        return Err(io::Error::other(what));
    }
    if metadata.len() > limit_mb << 20 {
        let message = format!("it is larger than the limit of {limit_mb} MB");
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    File::open(path)?.take(limit_mb << 20).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Editors and Git change the ends of lines by themselves.
pub fn is_same_text(one: &[u8], other: &[u8]) -> bool {
    let lines = |bytes| decode(bytes).text.trim_end_matches('\n').to_owned();
    one == other || lines(one) == lines(other)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let utf16 = |to_bytes: fn(u16) -> [u8; 2], text: &str| -> Vec<u8> {
            text.encode_utf16().flat_map(to_bytes).collect()
        };
        for bytes in [
            b"caf\xc3\xa9\nx\n".to_vec(),
            b"\xef\xbb\xbfcaf\xc3\xa9\r\nx\r\n".to_vec(),
            b"caf\xe9\r\r\nx\n".to_vec(),
            b"caf\xc3\xa9\rx\r".to_vec(),
            utf16(u16::to_le_bytes, "\u{feff}café\r\nx\r\n"),
            utf16(u16::to_be_bytes, "\u{feff}café\nx\n"),
            utf16(u16::to_le_bytes, "café\nx\n"),
        ] {
            assert_eq!(decode(&bytes).text, "café\nx\n", "{bytes:?}");
        }
    }

    #[test]
    fn one_legacy_line_leaves_the_utf8_lines_alone() {
        let decoded = decode(b"\xc3\xa9\r\n// \xe9\n");
        assert_eq!((decoded.text.as_str(), decoded.guessed_at), ("é\n// é\n", Some(6)));
    }
}
