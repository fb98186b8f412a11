//! The items of a crate that other crates can use.

use crate::languages::rust::authoring::declarations::private_fields;
use crate::languages::rust::crates::{Module, Outline};
use crate::languages::rust::source::{Item, Kind, ast, doc_comment, imports, on_one_line};

/// An item that other crates can use.
pub struct Public<'a> {
    pub item: &'a Item,
    pub file: &'a str,
    pub source: &'a str,
    /// The module that they find it in.
    pub module: String,
}

/// In a program, whose modules need not be public, every `pub` item.
pub fn public_items<'a>(outline: &Outline<'a>) -> Vec<Public<'a>> {
    let root = &outline.modules[0];
    let exports = root.defined(Kind::Use).filter(|item| item.is_public());
    let exports: Vec<_> =
        exports.flat_map(|item| imports(item, outline.source(root.file))).collect();
    let is_open = |module: &Module| {
        root.file.ends_with("main.rs")
            || outline.modules.iter().all(|outer| {
                let name = module.path.strip_prefix(&outer.path[..]).and_then(<[_]>::first);
                let mut declared = outer.defined(Kind::Module);
                name.is_none_or(|name| declared.any(|item| item.is_named(name) && item.is_public()))
            })
    };
    let mut public = Vec::new();
    for module in &outline.modules {
        let (file, source) = (module.file, outline.source(module.file));
        for item in module.items.iter().copied().filter(|item| item.is_exported()) {
            let is_exported = exports.iter().any(|export| match &export.name {
                Some(name) => item.is_named(name),
                None => export.path.last().map(String::as_str) == module.path.last().copied(),
            });
            if is_exported || is_open(module) {
                let module = if is_exported { String::new() } else { module.path.join("::") };
                public.push(Public { item, file, source, module });
            }
        }
    }
    public
}

/// Without any `mut` before a parameter's name, which is the body's business.
pub fn header(function: &Item, source: &str) -> String {
    let header = on_one_line(&source[function.header.clone()]);
    header.replace("(mut ", "(").replace(", mut ", ", ")
}

/// Up to its first example, which could give a hidden case away.
pub fn doc(item: &Item, source: &str) -> Option<String> {
    let doc = doc_comment(item.preamble(source))?;
    let lines =
        doc.lines().take_while(|line| !line.starts_with("# Example") && !line.starts_with("```"));
    let lines = lines
        .map(|line| line.strip_prefix("# ").map_or(line.to_owned(), |words| format!("{words}:")));
    Some(lines.collect::<Vec<_>>().join("\n").trim().to_owned()).filter(|text| !text.is_empty())
}

impl Public<'_> {
    pub fn text(&self) -> &str {
        &self.source[self.item.range.clone()]
    }

    /// An alias, an enum, or a struct with no private field: what students must declare alike.
    pub fn is_plain_data(&self) -> bool {
        matches!(self.item.kind, Kind::Type | Kind::Alias)
            && !self.text().contains("'''")
            && match self.item.syntax(self.source) {
                Some(ast::Item::Struct(item)) => {
                    item.field_list().is_none_or(|fields| private_fields(&fields).is_empty())
                }
                Some(ast::Item::Enum(_) | ast::Item::TypeAlias(_)) => true,
                _ => false,
            }
    }
}
