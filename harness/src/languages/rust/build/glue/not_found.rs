//! Says why a function or a type was not found, and what the student most likely meant.

use crate::common::path::split;
use crate::common::text;
use crate::interface::Export;
use crate::languages::rust::crates::{Crate, Module, Outline};
use crate::languages::rust::source::{Item, Kind, tokens};

pub fn absent(export: &Export, krate: &Crate) -> String {
    let name = export.name();
    let (kind, module, declaration) = match export {
        Export::Method(method) => {
            return format!(
                "`{}` has no method `{name}` that can be called. Add `pub {}`.",
                method.owner, method.signature.text
            );
        }
        Export::Type(_) => ("type", None, format!("struct {name}")),
        Export::Function { module, signature } => {
            ("function", module.as_ref(), signature.text.clone())
        }
        Export::Via { signature, .. } | Export::Variable(signature) => {
            ("function", None, signature.text.clone())
        }
    };
    let within = module.map(|module| format!(" in a module `{module}`"));
    let advice = (misplaced(name, module.is_some(), &krate.outline))
        .or_else(|| misspelt(name, krate))
        .unwrap_or_else(|| format!("Add `pub {declaration}`."));
    format!("There is no {kind} `{name}`{}. {advice}", within.unwrap_or_default())
}

pub fn ambiguous(export: &Export, all: &[(&Module, &Item)], outline: &Outline) -> String {
    let places =
        all.iter().take(5).map(|(module, item)| place(outline, module.file, item.header.start));
    format!(
        "It is ambiguous which `{}` to mark: {} are equally good. Keep one, or choose one with \
         `pub use`.",
        export.path("::"),
        text::backticked(places, "and")
    )
}

fn place(outline: &Outline, file: &str, at: usize) -> String {
    format!("{file}:{}", outline.submission.line(file, at))
}

/// Advice for a function that is written, but somewhere that the crate cannot reach.
fn misplaced(name: &str, needs_a_module: bool, outline: &Outline) -> Option<String> {
    let mut files = outline.submission.rust_files().filter(|(_, source)| source.contains(name));
    files.find_map(|(file, source)| {
        let all: Vec<_> = tokens(source).collect();
        let pair =
            all.windows(2).find(|pair| pair[0].text == "fn" && pair[1].name() == Some(name))?;
        let place = place(outline, file, pair[0].start);
        if outline.has_file(file) {
            return (!needs_a_module).then(|| {
                format!(
                    "The one at {place} is out of reach: move it out of any `impl`, other \
                     function or `#[cfg(...)]` code."
                )
            });
        }
        let (folder, stem) = split(file.strip_suffix(".rs")?.trim_end_matches("/mod"));
        let root = outline.root();
        let is_declared =
            root.all_items.iter().any(|item| item.kind == Kind::Module && item.is_named(stem));
        let root = root.file;
        let outside = format!("The one at {place} is not part of the crate");
        Some(if is_declared {
            format!("{outside}: remove the `#[cfg(...)]` above `mod {stem};` in {root}.")
        } else if folder == split(root).0 && !["main", "lib"].contains(&stem) {
            format!("{outside}: add `pub mod {stem};` to {root}.")
        } else {
            format!("{outside} that starts at {root}.")
        })
    })
}

fn misspelt(name: &str, krate: &Crate) -> Option<String> {
    let outline = &krate.outline;
    let is_assigned =
        |item: &Item| krate.interface.exports().any(|(_, other)| item.is_named(other.name()));
    let defined = (outline.modules.iter())
        .flat_map(|module| module.defined(Kind::Function).map(move |item| (module, item)));
    let others: Vec<_> = defined.filter(|(_, item)| !is_assigned(item)).collect();
    let nearest = text::nearest(name, others.iter().map(|(_, item)| item.name.as_str()))?;
    let (module, item) = others.iter().find(|(_, item)| item.name == nearest)?;
    let place = place(outline, module.file, item.header.start);
    Some(format!("The nearest name is `{nearest}` ({place}); if that is the one, rename it."))
}
