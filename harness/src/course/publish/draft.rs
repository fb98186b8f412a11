//! Drafts a spec from the public functions of a crate that exists.

use std::path::Path;

use anyhow::{Result, bail};

use super::declarations::private_fields;
use super::init::with_spec;
use super::tree::Tree;
use crate::common::input_error::InputError;
use crate::rust::interface::{Declarations, Interface, Signature};
use crate::rust::source::{Cfg, Item, Kind, ast, doc_comment, imports, mentions, on_one_line};
use crate::rust::submission::{Listing, Member, Module, Outline, Parsed};
use crate::value::quoted;

const CASES: &str = "\
random = 100
# Add examples. One with no `expect` expects the reference's answer.
# cases = [{ args = [...] }]
";

/// An item that other crates can use.
struct Public<'a> {
    item: &'a Item,
    source: &'a str,
    /// The module that they find it in.
    module: String,
}

/// The spec will call the crate at `place` its `reference`. Also gives what was left out, and why.
pub fn draft(title: &str, place: &Path, reference: &str) -> Result<(Tree, Vec<String>)> {
    let mistake = |why: &str| {
        InputError::new(
            format_args!("cannot draft a spec from {}: {why}", place.display()),
            "name a crate that has public functions",
        )
    };
    let mut listing = Listing::new(&[], false);
    let submission = listing.add_path(place, "lib.rs").and_then(|()| listing.into_submission());
    let submission = submission.map_err(|why| mistake(&why.to_string()))?;
    let parsed = Parsed::new(&submission).map_err(|why| mistake(&why.0))?;
    let nothing = Interface::default();
    let outline = parsed.locate(&nothing, &Cfg::default()).map_err(|why| mistake(&why.0))?.outline;
    let public = public_items(&outline);
    let of_kind = |kind| public.iter().filter(move |public| public.item.kind == kind);

    let data = Vec::from_iter(public.iter().filter(|public| public.is_plain_data()));
    let declared = Declarations::parse(&declarable(&data), &mut Vec::new());
    let (mut text, mut headers, mut left_out) = (String::new(), String::new(), Vec::new());
    for function in of_kind(Kind::Function).filter(|public| !public.item.is_named("main")) {
        let header = header(function.item, function.source);
        match Signature::parse(&header, &declared).err().and_then(|all| all.into_iter().next()) {
            Some(error) => left_out.push(format!("`{header}`, since {}", error.message)),
            None => {
                text += &function.as_function(&header);
                headers += &format!("{header} ");
            }
        }
    }
    if text.is_empty() {
        bail!(mistake("it has no public function whose types a spec supports"));
    }
    let needed = needed(&data, headers);
    for ty in of_kind(Kind::Type) {
        let methods = methods(&outline, ty.item);
        if !methods.is_empty() {
            left_out.push(format!("the methods of `{}`, which need cases", ty.item.name));
            text.extend((!needed.contains(ty.text())).then(|| ty.as_type(&methods)));
        }
    }
    text.extend(left_out.iter().map(|what| format!("\n# Left out: {}\n", what.replace('\n', " "))));
    let types = if needed.is_empty() { needed } else { format!("types = '''\n{needed}'''\n") };
    Ok((with_spec(title, reference, &(types + &text)), left_out))
}

/// In a program, whose modules need not be public, every `pub` item.
fn public_items<'a>(outline: &Outline<'a>) -> Vec<Public<'a>> {
    let root = &outline.modules[0];
    let exports = root.defined(Kind::Use).filter(|item| item.is_public());
    let exports = Vec::from_iter(exports.flat_map(|item| imports(item, outline.source(root.file))));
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
        let source = outline.source(module.file);
        for item in module.items.iter().copied().filter(|item| item.is_exported()) {
            let is_exported = exports.iter().any(|export| match &export.name {
                Some(name) => item.is_named(name),
                None => export.path.last().map(String::as_str) == module.path.last().copied(),
            });
            if is_exported || is_open(module) {
                let module = if is_exported { String::new() } else { module.path.join("::") };
                public.push(Public { item, source, module });
            }
        }
    }
    public
}

/// Without any `mut` before a parameter's name, which is the body's business.
fn header(function: &Item, source: &str) -> String {
    let header = on_one_line(&source[function.header.clone()]);
    header.replace("(mut ", "(").replace(", mut ", ", ")
}

/// Those that a spec can declare together, as source.
fn declarable(data: &[&Public]) -> String {
    let mut kept = Vec::from_iter(data.iter().map(|public| public.text()));
    loop {
        let source = kept.join("\n");
        let mut errors = Vec::new();
        Declarations::parse(&source, &mut errors);
        let Some(error) = errors.first() else { return source };
        let ends = kept.iter().scan(0, |end, text| {
            *end += text.len() + 1;
            Some(*end)
        });
        kept.remove(ends.take_while(|&end| end <= error.span.start).count().min(kept.len() - 1));
    }
}

/// Students see `types`, so it has only what the `headers` name, and what that holds.
fn needed(data: &[&Public], mut headers: String) -> String {
    let mut is_needed = vec![false; data.len()];
    while let Some(at) =
        (0..data.len()).find(|&at| !is_needed[at] && mentions(&headers, &data[at].item.name))
    {
        is_needed[at] = true;
        headers += &format!("{}\n", data[at].text());
    }
    let needed = data.iter().zip(is_needed).filter(|(_, is_needed)| *is_needed);
    needed.map(|(public, _)| format!("{}\n", public.text())).collect()
}

/// Each of a type's own public methods, after its doc comment.
fn methods(outline: &Outline, ty: &Item) -> Vec<String> {
    let mut methods = Vec::new();
    for Member { file, item, .. } in outline.members_of(&ty.name) {
        let source = outline.source(file);
        if item.kind == Kind::Function && item.is_exported() {
            let doc = doc(item, source).map(|doc| format!("/// {}\n", doc.replace('\n', "\n/// ")));
            methods.push(doc.unwrap_or_default() + &header(item, source));
        }
    }
    methods
}

/// Up to its first example, which could give a hidden case away.
fn doc(item: &Item, source: &str) -> Option<String> {
    let doc = doc_comment(item.preamble(source))?;
    let lines =
        doc.lines().take_while(|line| !line.starts_with("# Example") && !line.starts_with("```"));
    let lines = lines
        .map(|line| line.strip_prefix("# ").map_or(line.to_owned(), |words| format!("{words}:")));
    Some(Vec::from_iter(lines).join("\n").trim().to_owned()).filter(|text| !text.is_empty())
}

impl Public<'_> {
    fn text(&self) -> &str {
        &self.source[self.item.range.clone()]
    }

    /// An alias, an enum, or a struct with no private field: what students must declare alike.
    fn is_plain_data(&self) -> bool {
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

    fn as_function(&self, header: &str) -> String {
        let mut text = format!("\n[[function]]\nsignature = {}\n", quoted(header));
        if !self.module.is_empty() {
            text += &format!("modules = [{}]\n", quoted(&self.module));
        }
        text.extend(doc(self.item, self.source).map(|doc| format!("doc = {}\n", quoted(&doc))));
        text + CASES
    }

    /// As a comment, since a type has no random cases to start with.
    fn as_type(&self, methods: &[String]) -> String {
        let methods =
            String::from_iter(methods.iter().map(|own| format!("#   {},\n", quoted(own))));
        format!(
            "\n# [[type]]\n# name = {}\n# methods = [\n{methods}# ]\n\
             # cases = [{{ steps = [{{ call = \"new\" }}, {{ call = \"...\", expect = ... }}] }}]\n",
            quoted(&self.item.name)
        )
    }
}
