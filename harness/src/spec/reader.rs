//! Reads plain settings out of parsed TOML, noting each mistake and carrying on.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use super::language::{Snippet, Syntax};
use super::mistake::Mistake;
use crate::common::text::{self, backticked, nearest, shorten};
use crate::interface::{Export, ExportId, Interface, SourceError};
use crate::value::{Int, Type, Value};

/// The largest spec or data file.
pub(super) const MAX_FILE_MB: u64 = 16;

pub(super) type Node<'a> = Spanned<DeValue<'a>>;

/// Each method returns `None` only after noting a mistake, unless it was given nothing to read.
pub(super) struct Reader<'a> {
    pub syntax: &'static dyn Syntax,
    pub source: &'a str,
    /// The spec's own file.
    pub path: &'a Path,
    pub folder: &'a Path,
    line_starts: Vec<usize>,
    pub files: BTreeMap<PathBuf, Arc<[u8]>>,
    /// The rows that each CSV file gave for the type of this name. Many cases share one file.
    pub rows_of_files: BTreeMap<(PathBuf, String), Vec<Value>>,
    pub mistakes: Vec<Mistake>,
    pub warnings: Vec<String>,
    pub has_reference: bool,
    /// The exports read so far. Only the reference must provide those in `reference_only`.
    pub interface: Interface,
    pub reference_only: Vec<ExportId>,
}

impl<'a> Reader<'a> {
    pub fn new(syntax: &'static dyn Syntax, source: &'a str, path: &'a Path) -> Reader<'a> {
        let line_starts = source.match_indices('\n').map(|(at, _)| at + 1).collect();
        Reader {
            syntax,
            source,
            path,
            folder: path.parent().unwrap_or(Path::new("")),
            line_starts,
            files: BTreeMap::new(),
            rows_of_files: BTreeMap::new(),
            mistakes: Vec::new(),
            warnings: Vec::new(),
            has_reference: false,
            interface: Interface::default(),
            reference_only: Vec::new(),
        }
    }

    /// Adds an export for a bug, a checker or a generator of the reference, if it is new.
    pub fn reference_export(&mut self, export: Export) -> ExportId {
        let separator = self.syntax.words().separator;
        let is_same = |id: &&ExportId| {
            self.interface.export(**id).path(separator) == export.path(separator)
                && self.interface.owner_of(**id) == self.interface.member.as_ref()
        };
        if let Some(&id) = self.reference_only.iter().find(is_same) {
            return id;
        }
        let id = self.interface.add(export);
        self.reference_only.push(id);
        id
    }

    /// The byte of the spec at which the text of the string `node` starts. Escapes move the text,
    /// and then there is no such byte.
    pub fn start_of_text(&self, node: &Node) -> Option<usize> {
        let offset = self.source[node.span()].find(node.get_ref().as_str()?)?;
        Some(node.span().start + offset)
    }

    pub fn mistake<T>(
        &mut self,
        span: Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Option<T> {
        self.note(span, message, help);
        None
    }

    pub fn note(
        &mut self,
        span: Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) {
        self.mistakes.push(Mistake { span, message: message.into(), help: help.into() });
    }

    pub fn warn_once(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Unwraps the result of parsing the code in the string `node`, or notes its errors.
    pub fn parsed<T>(&mut self, node: &Node, parsed: Result<T, Vec<SourceError>>) -> Option<T> {
        match parsed {
            Ok(value) => Some(value),
            Err(errors) => {
                for error in errors {
                    self.note_in_code(node, error);
                }
                None
            }
        }
    }

    /// Notes an error in the code that the string `node` holds.
    pub fn note_in_code(&mut self, node: &Node, error: SourceError) {
        let span = match self.start_of_text(node) {
            Some(start) if !error.span.is_empty() => {
                start + error.span.start..(start + error.span.end).min(node.span().end)
            }
            _ => node.span(),
        };
        self.note(span, error.message, error.help);
    }

    /// Notes that `node` is not the kind of thing that belongs there.
    pub fn expected<T>(&mut self, node: &Node, wanted: &str, help: impl Into<String>) -> Option<T> {
        let found = match node.get_ref() {
            DeValue::String(_) => "a string",
            DeValue::Integer(_) => "an integer",
            DeValue::Float(_) => "a float",
            DeValue::Boolean(_) => "a boolean",
            DeValue::Datetime(_) => "a date or time",
            DeValue::Array(_) => "an array",
            DeValue::Table(_) => "a table",
        };
        self.mistake(node.span(), format!("expected {wanted}, found {found}"), help)
    }

    pub fn line(&self, node: &Node) -> usize {
        1 + self.line_starts.partition_point(|&start| start <= node.span().start)
    }

    /// A short piece of the spec as it was typed.
    pub fn typed(&self, node: &Node) -> String {
        shorten(&self.source[node.span()], 0, 40).text
    }

    /// A table whose keys are the instructor's choice.
    pub fn any_table<'n, 't>(&mut self, node: &'n Node<'t>, help: &str) -> Option<&'n DeTable<'t>> {
        node.get_ref().as_table().or_else(|| self.expected(node, "a table", help))
    }

    /// A table that has only keys from `known`.
    pub fn table<'n, 't>(&mut self, node: &'n Node<'t>, known: &[&str]) -> Option<&'n DeTable<'t>> {
        let Some(table) = node.get_ref().as_table() else {
            let help = format!("write `{{ {} = ... }}`", known.first().unwrap_or(&"key"));
            return self.expected(node, "a table", help);
        };
        self.check_keys(table, known);
        Some(table)
    }

    pub fn check_keys(&mut self, table: &DeTable, known: &[&str]) {
        for key in table.keys().filter(|key| !known.contains(&key.get_ref().as_ref())) {
            self.note_unknown_key(key, known);
        }
    }

    /// A table that has only those keys from `known` that the spec's language has.
    pub fn table_of_language<'n, 't>(
        &mut self,
        node: &'n Node<'t>,
        known: &[&str],
    ) -> Option<&'n DeTable<'t>> {
        let Some(table) = node.get_ref().as_table() else { return self.table(node, known) };
        self.check_keys_of_language(table, known);
        Some(table)
    }

    pub fn check_keys_of_language(&mut self, table: &DeTable, known: &[&str]) {
        let (language, refused) = (self.syntax.names().language, self.syntax.words().refused_keys);
        let help_for = |key: &str| refused.iter().find(|(refused_key, _)| *refused_key == key);
        let allowed: Vec<&str> =
            known.iter().copied().filter(|key| help_for(key).is_none()).collect();
        for key in table.keys() {
            let name = key.get_ref().as_ref();
            match help_for(name) {
                Some((_, help)) if known.contains(&name) => {
                    self.note(
                        key.span(),
                        format!("a {language} assignment has no `{name}`"),
                        *help,
                    );
                }
                _ if allowed.contains(&name) => {}
                _ => self.note_unknown_key(key, &allowed),
            }
        }
    }

    fn note_unknown_key(&mut self, key: &Spanned<DeString>, known: &[&str]) {
        let help = suggest(key.get_ref(), known, "the keys here are");
        self.note(key.span(), format!("unknown key `{}`", key.get_ref()), help);
    }

    /// The value of a key, unless the spec's language does not have that key.
    pub fn get<'n, 't>(&self, table: &'n DeTable<'t>, key: &str) -> Option<&'n Node<'t>> {
        let mut refused = self.syntax.words().refused_keys.iter();
        if refused.any(|(refused_key, _)| *refused_key == key) { None } else { table.get(key) }
    }

    pub fn array<'n, 't>(&mut self, node: &'n Node<'t>) -> Option<&'n [Node<'t>]> {
        match node.get_ref().as_array() {
            Some(array) => Some(array),
            None => self.expected(node, "an array", format!("write `[{}]`", self.typed(node))),
        }
    }

    /// The items of an optional array.
    pub fn items<'n, 't>(&mut self, node: Option<&'n Node<'t>>) -> &'n [Node<'t>] {
        node.and_then(|node| self.array(node)).unwrap_or_default()
    }

    pub fn string<'n>(&mut self, node: Option<&'n Node>) -> Option<&'n str> {
        let node = node?;
        let help = "put the text in quotes";
        node.get_ref().as_str().or_else(|| self.expected(node, "a string", help))
    }

    pub fn boolean(&mut self, node: Option<&Node>) -> Option<bool> {
        let node = node?;
        let help = "write `true` or `false`, without quotes";
        node.get_ref().as_bool().or_else(|| self.expected(node, "a boolean", help))
    }

    pub fn number(&mut self, node: Option<&Node>, range: RangeInclusive<f64>) -> Option<f64> {
        let node = node?;
        let help =
            format!("write a number from {} to {}, without quotes", range.start(), range.end());
        match as_number(node) {
            Some(number) if range.contains(&number) => Some(number),
            Some(_) => self.mistake(node.span(), "this number is out of range", help),
            None => self.expected(node, "a number", help),
        }
    }

    pub fn points(&mut self, node: Option<&Node>) -> Option<f64> {
        self.number(node, 0.0..=1e6)
    }

    pub fn whole_number(&mut self, node: Option<&Node>) -> Option<usize> {
        match self.number(node, 0.0..=1e6)? {
            number if number.fract() == 0.0 => Some(number as usize),
            _ => self.mistake(node?.span(), "this is not a whole number", "leave out the decimals"),
        }
    }

    pub fn strings(&mut self, node: Option<&Node>) -> Vec<String> {
        let nodes = self.items(node);
        nodes.iter().filter_map(|node| self.string(Some(node)).map(str::to_owned)).collect()
    }

    pub fn paths(&mut self, node: Option<&Node>) -> Vec<String> {
        self.items(node).iter().filter_map(|node| self.code_path(node)).collect()
    }

    /// The name of a function, a module or a lint.
    pub fn code_path(&mut self, node: &Node) -> Option<String> {
        self.snippet(node, Snippet::Path).map(str::to_owned)
    }

    /// A string that must be valid code of one kind.
    pub fn snippet<'n>(&mut self, node: &'n Node, snippet: Snippet) -> Option<&'n str> {
        let text = self.string(Some(node))?;
        self.syntax.check(snippet, text).map_err(|error| self.note_in_code(node, error)).ok()?;
        Some(text)
    }

    pub fn type_name(&self, ty: &Type) -> String {
        self.syntax.type_name(ty)
    }

    pub fn choice<T: Copy>(&mut self, node: Option<&Node>, choices: &[(&str, T)]) -> Option<T> {
        let word = self.string(node)?;
        let chosen = choices.iter().find(|(name, _)| *name == word).map(|(_, choice)| *choice);
        chosen.or_else(|| {
            let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
            let help = suggest(word, &names, "the choices are");
            self.mistake(node?.span(), format!("`{word}` is not one of the choices"), help)
        })
    }

    /// Something that exists, named relative to the spec. A path typed on Windows works everywhere.
    pub fn path(&mut self, node: &Node) -> Option<PathBuf> {
        let written = self.string(Some(node))?;
        let path = self.folder.join(written.replace('\\', "/"));
        if path.exists() {
            return Some(path);
        }
        let siblings = path.parent().and_then(|folder| Path::new(".").join(folder).read_dir().ok());
        let siblings = siblings.into_iter().flatten().flatten();
        let names: Vec<String> =
            siblings.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let help = match nearest(&name, names.iter().map(String::as_str)) {
            Some(near) => format!("did you mean `{near}`, in the same folder?"),
            None => format!("paths are relative to the spec, so this one is `{}`", path.display()),
        };
        self.mistake(node.span(), format!("cannot find `{written}`"), help)
    }

    /// The bytes of a data file. Cases that name the same file share them.
    pub fn file(&mut self, node: &Node) -> Option<(PathBuf, Arc<[u8]>)> {
        let path = self.path(node)?;
        if let Some(bytes) = self.files.get(&path) {
            return Some((path, bytes.clone()));
        }
        match text::read_bounded(&path, MAX_FILE_MB) {
            Ok(bytes) => {
                Some((path.clone(), self.files.entry(path).or_insert(bytes.into()).clone()))
            }
            Err(error) => {
                let message = format!("cannot read `{}`: {error}", path.display());
                let help = format!("name a readable file of up to {MAX_FILE_MB} MB");
                self.mistake(node.span(), message, help)
            }
        }
    }
}

pub(super) fn as_number(node: &Node) -> Option<f64> {
    match node.get_ref() {
        DeValue::Integer(int) => Int::parse(int.as_str(), int.radix()).map(Int::to_f64),
        DeValue::Float(float) => float.as_str().parse().ok(),
        _ => None,
    }
}

/// Names the near one among `known`, or else all of them.
pub(super) fn suggest(word: &str, known: &[&str], all_of_them: &str) -> String {
    match nearest(word, known.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None if known.is_empty() => "remove it".to_owned(),
        None => format!("{all_of_them} {}", backticked(known, "and")),
    }
}

/// Like collecting into an `Option`, but reads every item, so that every mistake is noted.
pub(super) fn all<T>(items: impl IntoIterator<Item = Option<T>>) -> Option<Vec<T>> {
    let items: Vec<Option<T>> = items.into_iter().collect();
    items.into_iter().collect()
}
