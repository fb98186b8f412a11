//! Splits a crate into parts, and notes the names that each defines and mentions.

use std::ops::Range;

use super::cutting::comments_of_each;
use super::names::{
    declares_statics, names_in, names_of_member, names_of_statics, trait_and_self_type,
};
use super::part::{Part, Role};
use crate::common::path::split;
use crate::common::text::unraw;
use crate::languages::rust::crates::{Outline, Parsed};
use crate::languages::rust::source::{Item, Kind, Token, imports, mentions};

/// Any other attribute may be a macro that makes a test, or may export the item to the linker.
const INERT_ATTRIBUTES: [&str; 12] = [
    "allow",
    "cfg",
    "cold",
    "deny",
    "deprecated",
    "doc",
    "expect",
    "forbid",
    "inline",
    "must_use",
    "rustfmt::skip",
    "track_caller",
];

struct PartReader<'a> {
    parsed: &'a Parsed<'a>,
    outline: &'a Outline<'a>,
    parts: Vec<Part>,
    /// The item of each part.
    items: Vec<&'a Item>,
}

pub(super) fn parts(parsed: &Parsed, outline: &Outline) -> Vec<Part> {
    let mut reader = PartReader { parsed, outline, parts: Vec::new(), items: Vec::new() };
    if let Some(root) = outline.modules.first() {
        reader.read_file(root.file, Part::default());
    }
    let outlined = reader.parts.len();
    // Such a file is included by a macro, or is a module under another `cfg`.
    for file in parsed.files.keys().filter(|file| !outline.has_file(file)) {
        reader.read_file(file, Part::default());
    }
    for position in 0..reader.parts.len() {
        if position >= outlined || reader.is_declared_twice(&reader.parts[position].file) {
            reader.parts[position].role = Role::Unknown;
            reader.parts[position].is_used_anywhere = true;
        } else if reader.items[position].kind == Kind::Impl {
            reader.link_impl(position);
        }
    }
    reader.parts
}

impl<'a> PartReader<'a> {
    /// `place` has the parent and the module that the file's items are to have.
    fn read_file(&mut self, file: &str, place: Part) {
        let whole = 0..self.parsed.source(file).len();
        self.read_items(self.parsed.items(file), whole, &Part { file: file.to_owned(), ..place });
    }

    fn read_items(&mut self, items: &'a [Item], within: Range<usize>, place: &Part) {
        let source = self.parsed.source(&place.file);
        for (item, comments) in items.iter().zip(comments_of_each(source, items, within)) {
            let part = Part {
                bytes: item.range.clone(),
                item: item.range.clone(),
                comments,
                is_public: item.is_public(),
                names: vec![unraw(&item.name).to_owned()],
                ..place.clone()
            };
            match item.kind {
                Kind::Module => self.read_module(item, part),
                Kind::Impl => self.read_impl(item, part),
                Kind::Use => self.read_use(item, part),
                _ => self.read_definition(item, part),
            }
        }
    }

    /// Gives the place of what the new part holds.
    fn add(&mut self, item: &'a Item, part: Part) -> Part {
        let (file, module) = (part.file.clone(), part.module.clone());
        self.parts.push(part);
        self.items.push(item);
        Part { file, module, parent: Some(self.parts.len() - 1), ..Part::default() }
    }

    fn read_module(&mut self, item: &'a Item, part: Part) {
        let path = [part.module.clone(), part.names.clone()].concat();
        let module = self.outline.module_at(&path.iter().map(String::as_str).collect::<Vec<_>>());
        let is_enabled = self.outline.cfg.enables(&item.attributes);
        let file =
            module.filter(|module| is_enabled && !module.is_inline).map(|module| module.file);
        let role = if item.body.is_some() || file.is_some() { Role::Scoped } else { Role::Unknown };
        let part = Part { role, module_file: file.map(str::to_owned), ..part };
        let inside = Part { module: path, ..self.add(item, part) };
        if let Some(body) = &item.body {
            self.read_items(&item.children, body.clone(), &inside);
        } else if let Some(file) = file {
            self.read_file(file, inside);
        }
    }

    /// The `impl` of a trait is one part, since it cannot do without any of its members.
    fn read_impl(&mut self, item: &'a Item, part: Part) {
        let source = self.parsed.source(&part.file);
        let header = &source[item.header.clone()];
        if let Some(body) = &item.body
            && !mentions(header, "for")
        {
            let names = item.children.iter().flat_map(names_of_member).collect();
            let part = Part { role: Role::Global, names, mentions: names_in(header), ..part };
            let inside = self.add(item, part);
            self.read_items(&item.children, body.clone(), &inside);
        } else {
            let mentions = names_in(&source[item.range.clone()]);
            self.add(item, Part { role: Role::Unknown, mentions, ..part });
        }
    }

    fn read_use(&mut self, item: &'a Item, part: Part) {
        let source = self.parsed.source(&part.file);
        let imports = imports(item, source);
        let header = &source[item.header.clone()];
        let mut parts = Vec::new();
        for import in &imports {
            let names =
                import.name.as_ref().and_then(|name| self.names_of_import(name, &import.path));
            parts.push(Part {
                bytes: import.in_list.clone().unwrap_or(item.range.clone()),
                role: if names.is_some() { Role::Scoped } else { Role::Implicit },
                names: names.unwrap_or_default(),
                mentions: import.path.iter().map(|name| unraw(name).to_owned()).collect(),
                ..part.clone()
            });
        }
        // An inner list would still name its module after all its names were cut.
        if parts.is_empty() || header.matches('{').count() > 1 {
            let is_scoped = !parts.is_empty() && parts.iter().all(|part| part.role == Role::Scoped);
            let role = if is_scoped { Role::Scoped } else { Role::Implicit };
            let names = parts.into_iter().flat_map(|part| part.names).collect();
            parts = vec![Part { role, names, mentions: names_in(header), ..part }];
        }
        for part in parts {
            self.add(item, part);
        }
    }

    /// Gives `None` if this may be another crate's trait, whose methods are called without its name.
    fn names_of_import(&self, name: &str, path: &[String]) -> Option<Vec<String>> {
        let (original, before) = path.split_last()?;
        let mut names = vec![unraw(name).to_owned()];
        let is_local = before.last().is_some_and(|module| self.is_local_module(module));
        let all = self.parsed.files.values().flat_map(|file| file.all_items());
        let meant: Vec<&Item> = all.filter(|item| is_local && item.is_named(original)).collect();
        let is_camel_case = original.starts_with(char::is_uppercase) && !original.contains('_');
        if meant.is_empty() && is_camel_case {
            return None;
        }
        for item in meant.into_iter().filter(|item| item.kind == Kind::Trait) {
            names.extend(item.children.iter().flat_map(names_of_member));
        }
        Some(names)
    }

    fn read_definition(&mut self, item: &'a Item, mut part: Part) {
        let source = self.parsed.source(&part.file);
        let text = &source[item.range.clone()];
        let is_member = part.parent.is_some_and(|parent| self.items[parent].kind == Kind::Impl);
        let is_inert =
            item.attributes.iter().all(|attribute| INERT_ATTRIBUTES.contains(&&*attribute.name));
        part.mentions = names_in(text);
        part.role = match item.kind {
            Kind::Function if self.outline.cfg.marks_a_test(&item.attributes) => Role::Test,
            Kind::MacroCall if is_member => Role::Implicit,
            _ if is_member => {
                part.names = names_of_member(item).to_vec();
                Role::Member
            }
            Kind::Function | Kind::Constant if !is_inert => Role::Unknown,
            Kind::MacroCall if declares_statics(&source[item.header.clone()]) => {
                part.names = names_of_statics(text);
                part.is_public = true;
                Role::Scoped
            }
            Kind::MacroCall => Role::Unknown,
            _ if item.name.is_empty() => Role::Implicit,
            Kind::MacroDefinition => {
                part.is_used_anywhere = true;
                Role::Global
            }
            Kind::Trait => {
                part.names.extend(item.children.iter().flat_map(names_of_member));
                Role::Scoped
            }
            _ => Role::Scoped,
        };
        self.add(item, part);
    }

    /// Ties an `impl` to those of its trait and its self type that are the crate's own. Code can use
    /// it without naming its bounds, so those are only mentions.
    fn link_impl(&mut self, position: usize) {
        let part = &self.parts[position];
        let header = &self.parsed.source(&part.file)[self.items[position].header.clone()];
        let words = trait_and_self_type(header);
        let mut types = Vec::new();
        for (at, word) in words.iter().enumerate() {
            let Some(name) = word.name() else { continue };
            let qualifier = match &words[..at] {
                [.., module, Token { text: ":", .. }, Token { text: ":", .. }] => Some(module.text),
                _ => None,
            };
            if qualifier.is_some_and(|module| !self.is_local_module(module)) {
                continue;
            }
            let meant = self.types_named(name, part, qualifier.is_some());
            if !meant.is_empty() {
                types.push(meant);
            }
        }
        if !types.is_empty() {
            self.parts[position].role = Role::Impl(types);
        }
    }

    /// The positions of the types and traits that `user` could mean by `name`. There are none if it
    /// could as well mean another crate's.
    fn types_named(&self, name: &str, user: &Part, is_qualified: bool) -> Vec<usize> {
        let is_meant = |&at: &usize| {
            matches!(self.items[at].kind, Kind::Type | Kind::Trait) && self.items[at].is_named(name)
        };
        let all: Vec<usize> = (0..self.parts.len()).filter(is_meant).collect();
        let beside = all.iter().find(|&&at| self.parts[at].module == user.module);
        if !is_qualified && let Some(&at) = beside {
            return vec![at];
        }
        let is_foreign = self.parts.iter().zip(&self.items).any(|(part, item)| {
            item.kind == Kind::Use && part.role == Role::Implicit && part.mentions.contains(name)
        });
        let is_in_reach = |&at: &usize| {
            self.parts[at].is_public || user.module.starts_with(&self.parts[at].module)
        };
        all.into_iter().filter(|at| !is_foreign && is_in_reach(at)).collect()
    }

    fn is_local_module(&self, name: &str) -> bool {
        ["crate", "self", "super"].contains(&name)
            || self.outline.modules.iter().any(|module| module.path.last() == Some(&name))
    }

    /// Whether a second `#[path]` may name the file. The outline has a file only once.
    fn is_declared_twice(&self, file: &str) -> bool {
        let pairs = self.parts.iter().zip(&self.items);
        let unread =
            pairs.filter(|(part, item)| item.kind == Kind::Module && part.role == Role::Unknown);
        let mut paths =
            unread.flat_map(|(_, item)| &item.attributes).flat_map(|attribute| &attribute.value);
        paths.any(|path| split(path).1 == split(file).1)
    }
}
