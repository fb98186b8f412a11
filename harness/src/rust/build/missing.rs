//! Says why a function was not found, and what the student most likely meant.

use crate::common::text::{self, rust};
use crate::rust::submission::{Item, Kind, Module, Outline, split};
use crate::spec::{Function, Spec};

pub fn absent(function: &Function, spec: &Spec, outline: &Outline) -> String {
    let name = &function.signature.name;
    if let Some(method) = &function.method {
        return format!(
            "`{}` has no method `{name}` that can be called. Add `pub {}`.",
            method.owner, function.signature.text
        );
    }
    let kind = if function.is_type { "type" } else { "function" };
    let within = function.module.as_ref().map(|module| format!(" in a module `{module}`"));
    let advice = (misplaced(function, outline).or_else(|| misspelt(function, spec, outline)))
        .unwrap_or_else(|| format!("Add `pub {}`.", function.signature.text));
    format!("There is no {kind} `{name}`{}. {advice}", within.unwrap_or_default())
}

pub fn ambiguous(function: &Function, all: &[(&Module, &Item)], outline: &Outline) -> String {
    let places =
        all.iter().take(5).map(|(module, item)| place(outline, module.file, item.header.start));
    format!(
        "It is ambiguous which `{}` to mark: {} are equally good. Keep one, or choose one with \
         `pub use`.",
        function.name(),
        text::backticked(places, "and")
    )
}

fn place(outline: &Outline, file: &str, at: usize) -> String {
    format!("{file}:{}", outline.submission.line(file, at))
}

fn misplaced(function: &Function, outline: &Outline) -> Option<String> {
    let name = function.signature.name.as_str();
    outline.submission.sources.iter().filter(|(_, source)| source.contains(name)).find_map(
        |(file, source)| {
            let mut pairs = rust::tokens(source).zip(rust::tokens(source).skip(1));
            let (keyword, _) =
                pairs.find(|(first, second)| first.text == "fn" && second.name() == Some(name))?;
            let place = place(outline, file, keyword.start);
            if outline.modules.iter().any(|module| module.file == file) {
                return function.module.is_none().then(|| {
                    format!(
                        "The one at {place} is out of reach: move it out of any `impl`, other \
                         function or `#[cfg(...)]` code."
                    )
                });
            }
            let (folder, stem) = split(file.strip_suffix(".rs")?.trim_end_matches("/mod"));
            let root = outline.modules.first()?.file;
            Some(if folder == split(root).0 && !["main", "lib"].contains(&stem) {
                format!(
                    "The one at {place} is not part of the crate: add `pub mod {stem};` to {root}."
                )
            } else {
                format!("The one at {place} is not part of the crate that starts at {root}.")
            })
        },
    )
}

fn misspelt(function: &Function, spec: &Spec, outline: &Outline) -> Option<String> {
    let is_assigned =
        |item: &Item| spec.functions.iter().any(|other| item.is_named(&other.signature.name));
    let defined = outline
        .modules
        .iter()
        .flat_map(|module| module.defined(Kind::Function).map(move |item| (module, item)));
    let others = Vec::from_iter(defined.filter(|(_, item)| !is_assigned(item)));
    let nearest =
        text::nearest(&function.signature.name, others.iter().map(|(_, item)| item.name.as_str()))?;
    let (module, item) = others.iter().find(|(_, item)| item.name == nearest)?;
    let place = place(outline, module.file, item.header.start);
    Some(format!("The nearest name is `{nearest}` ({place}); if that is the one, rename it."))
}
