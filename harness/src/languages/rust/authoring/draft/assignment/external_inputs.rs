//! Finds what the solution takes from outside that a drafted case would not give it.
//!
//! Code that finds no file or no input often returns a default or prints its usage. That is no
//! crash, so a trial would take it for the right answer.

use std::collections::HashSet;

use crate::languages::rust::crates::Outline;
use crate::languages::rust::source::{Item, Kind, tokens};

/// What some code uses, itself or through the items that it names. Items are matched by name alone.
pub struct ExternalInputs {
    pub files: bool,
    pub stdin: bool,
    pub arguments: bool,
    pub clock: bool,
}

/// An item or an import, which code reaches if it has all these names.
struct Definition<'a> {
    names: Vec<&'a str>,
    code: String,
}

impl ExternalInputs {
    pub fn of(code: &str, outlines: &[&Outline]) -> ExternalInputs {
        let code = with_all_it_names(code, outlines);
        let has = |name: &str, after: &str| {
            tokens(&code).any(|token| token.text == name && code[token.end()..].starts_with(after))
        };
        ExternalInputs {
            files: has("fs", "::"),
            stdin: has("stdin", "("),
            arguments: has("env", "::args"),
            clock: code.contains("::now"),
        }
    }

    /// Why a call's made-up arguments do not decide its answer.
    pub fn doubt_about_call(&self) -> Option<&'static str> {
        if self.clock {
            Some("the solution reads the clock, so today's answers may be wrong tomorrow")
        } else if self.files {
            Some("the solution uses files, which no drafted case would give it or check")
        } else if self.stdin {
            Some("the solution reads standard input, which no drafted case would give it")
        } else {
            None
        }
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
