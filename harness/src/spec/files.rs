//! The files and the standard input that a case is given.

use std::collections::HashSet;
use std::path::{Component, Path};
use std::sync::Arc;

use encoding_rs::Encoding;
use toml::de::DeValue;

use super::reader::{Node, Reader, all};
use crate::common::text;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CaseFile {
    /// The file's path inside the case's working folder. With a `/` at its end, it is a folder's.
    pub name: String,
    pub bytes: Arc<[u8]>,
}

impl CaseFile {
    /// A folder that is made even if no file is in it.
    pub fn folder(name: &str) -> CaseFile {
        CaseFile { name: format!("{name}/"), bytes: Arc::default() }
    }

    pub fn is_folder(&self) -> bool {
        self.name.ends_with('/')
    }

    /// Of files that cannot all be in one folder, this keeps the first.
    pub fn without_clashes(files: impl Iterator<Item = CaseFile>) -> Vec<CaseFile> {
        let (mut names, mut folders) = (HashSet::new(), HashSet::new());
        let fits = |file: &CaseFile| {
            let above: Vec<_> =
                Path::new(&file.name).ancestors().skip(1).map(Path::to_owned).collect();
            let name = Path::new(&file.name).to_owned();
            if folders.contains(&name) || above.iter().any(|folder| names.contains(folder)) {
                return false;
            }
            folders.extend(above);
            names.insert(name)
        };
        files.filter(fits).collect()
    }

    /// Whether the two files cannot both be in one folder.
    pub fn clashes_with(&self, other: &CaseFile) -> bool {
        Path::new(&self.name).starts_with(&other.name)
            || Path::new(&other.name).starts_with(&self.name)
    }
}

impl Reader<'_> {
    /// Reads `stdin`, which is the text itself or `{ file = "..." }`.
    pub(super) fn input(&mut self, node: Option<&Node>, is_exact: bool) -> Arc<[u8]> {
        let read = |node: &Node| match node.get_ref() {
            DeValue::String(text) => Some(text.as_bytes().into()),
            DeValue::Table(table) if table.contains_key("file") => {
                let path = self.table(node, &["file"])?.get("file")?;
                self.text_file(path, is_exact)
            }
            _ => self.expected(node, "text", "write `\"3 4\\n\"`, or `{ file = \"input.txt\" }`"),
        };
        node.and_then(read).unwrap_or_default()
    }

    /// Reads a file of input or of expected output. Text that Windows saved becomes UTF-8 with `\n`
    /// line endings, and any other file keeps its bytes. If the case `is_exact`, line endings may
    /// be what it tests, so only a byte-order mark shows that Windows saved the file.
    pub(super) fn text_file(&mut self, node: &Node, is_exact: bool) -> Option<Arc<[u8]>> {
        let (path, bytes) = self.file(node)?;
        let has_bom = Encoding::for_bom(&bytes).is_some();
        let has_crlf = bytes.windows(2).any(|pair| pair == b"\r\n" || pair == b"\r\0");
        if !has_bom && !has_crlf && str::from_utf8(&bytes).is_ok() {
            return Some(bytes);
        }
        let decoded = text::decode(&bytes);
        let is_binary =
            |c: char| c == '\u{fffd}' || (c.is_control() && !c.is_whitespace() && c != '\x1b');
        if decoded.text.contains(is_binary) {
            return Some(bytes);
        }
        let is_converted = has_bom || (has_crlf && !is_exact);
        let warning = if is_converted {
            decoded.warning(&path)
        } else {
            let what = if has_crlf { "has Windows line endings" } else { "is not UTF-8" };
            Some(format!(
                "{} {what}, and is taken byte for byte; if that is not meant, save it as UTF-8 with \
                 Unix line endings",
                path.display()
            ))
        };
        if let Some(warning) = warning {
            self.warn_once(warning);
        }
        Some(if is_converted { decoded.text.as_bytes().into() } else { bytes })
    }

    pub(super) fn files(&mut self, node: Option<&Node>) -> Vec<CaseFile> {
        node.and_then(|node| self.case_files(node)).unwrap_or_default()
    }

    fn case_files(&mut self, node: &Node) -> Option<Vec<CaseFile>> {
        let files = match node.get_ref() {
            DeValue::Array(paths) => all(paths.iter().map(|node| {
                let (path, bytes) = self.file(node)?;
                Some(CaseFile { name: path.file_name()?.to_string_lossy().into_owned(), bytes })
            })),
            DeValue::Table(contents) => all(contents.iter().map(|(key, node)| {
                let name = key.get_ref().to_string();
                if !stays_inside(&name) {
                    let help = "use a name such as `song.txt` or `data/song.txt`";
                    let message = format!("`{name}` is not a file inside the case's folder");
                    return self.mistake(key.span(), message, help);
                }
                Some(CaseFile { name, bytes: self.contents(node)? })
            })),
            _ => {
                let help = "write `[\"data/song.txt\"]`, or `{ \"song.txt\" = \"its text\" }`";
                self.expected(node, "a list of paths or a table of texts", help)
            }
        }?;
        for (position, file) in files.iter().enumerate() {
            if files[..position].iter().any(|other| other.clashes_with(file)) {
                let message = format!("two of these files would take the place of `{}`", file.name);
                return self.mistake(
                    node.span(),
                    message,
                    "a listed file keeps only its last name; rename one, as in \
                     `{ \"b.txt\" = { file = \"old/a.txt\" } }`",
                );
            }
        }
        Some(files)
    }

    /// Reads what a named file holds, which is the text itself or `{ file = "..." }`.
    fn contents(&mut self, node: &Node) -> Option<Arc<[u8]>> {
        match node.get_ref() {
            DeValue::Table(table) if table.contains_key("file") => {
                let path = self.table(node, &["file"])?.get("file")?;
                Some(self.file(path)?.1)
            }
            DeValue::Table(_) => {
                let help = "put a name that has a dot in quotes: `{ \"song.txt\" = \"...\" }`, or \
                            `{ \"song.txt\" = { file = \"data/long.txt\" } }` to copy a file";
                self.expected(node, "the file's text", help)
            }
            _ => Some(self.string(Some(node))?.as_bytes().into()),
        }
    }
}

pub(super) fn stays_inside(name: &str) -> bool {
    let is_plain = |part: &str| {
        part.len() <= 255
            && !part.contains('\0')
            && matches!(Path::new(part).components().next(), Some(Component::Normal(_)))
    };
    name.len() <= 1024 && name.split(['/', '\\']).all(is_plain)
}
