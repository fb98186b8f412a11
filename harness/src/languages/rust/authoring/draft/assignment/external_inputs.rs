//! Finds what some code takes from outside, itself or through the items that it names. Items are
//! matched by name alone.

use std::collections::HashSet;

use crate::course::publish::draft::external_inputs::ExternalInputs;
use crate::languages::rust::crates::Outline;
use crate::languages::rust::source::{Item, Kind, tokens};

/// An item or an import, which code reaches if it has all these names.
struct Definition<'a> {
    names: Vec<&'a str>,
    code: String,
}

pub fn external_inputs(code: &str, outlines: &[&Outline]) -> ExternalInputs {
    let code = with_all_it_names(code, outlines);
    let has = |name: &str, after: &str| {
        tokens(&code).any(|token| token.text == name && code[token.end()..].starts_with(after))
    };
    ExternalInputs {
        files: has("fs", "::"),
        stdin: has("stdin", "("),
        arguments: has("env", "::args"),
        clock: code.contains("::now"),
        ..ExternalInputs::default()
    }
}

fn with_all_it_names(code: &str, outlines: &[&Outline]) -> String {
    let mut unreached: Vec<Definition> =
        outlines.iter().flat_map(|outline| definitions(outline)).collect();
    let mut code = code.to_owned();
    loop {
        let names: HashSet<&str> = tokens(&code).filter_map(|token| token.name()).collect();
        let reached: String = unreached
            .extract_if(.., |definition| definition.names.iter().all(|name| names.contains(name)))
            .map(|definition| format!("\n{}", definition.code))
            .collect();
        if reached.is_empty() {
            return code;
        }
        code += &reached;
    }
}

fn definitions<'a>(outline: &'a Outline) -> Vec<Definition<'a>> {
    let code_of = |file, item: &Item| outline.source(file)[item.range.clone()].to_owned();
    let mut definitions = Vec::new();
    for module in &outline.modules {
        for (_, import) in outline.imports(module) {
            if let Some(name) = &import.name {
                definitions.push(Definition { names: vec![name], code: import.path.join("::") });
            }
        }
        for &item in &module.items {
            if item.kind == Kind::Module || outline.is_only_for_tests(module, item) {
                continue;
            }
            let name = item.name.as_str();
            definitions.push(Definition { names: vec![name], code: code_of(module.file, item) });
            if item.kind != Kind::Type {
                continue;
            }
            for member in outline.members_of(name) {
                // A trait's method may be called without being named, as `from_str` is by `parse`.
                let names =
                    if member.is_from_trait { vec![name] } else { vec![name, &member.item.name] };
                definitions.push(Definition { names, code: code_of(member.file, member.item) });
            }
        }
    }
    definitions
}
