//! Two questions about the course's own code, which its tokens can answer.

use std::ops::RangeInclusive;

use crate::interface::ExportId;
use crate::languages::python::backend::project::PythonProject;
use crate::languages::python::source::{Cell, Kind, Token, code_tokens};
use crate::marking::report::Finding;
use crate::spec::Spec;

/// The last definition of a function at the top level of its module.
struct Definition<'a> {
    cell: &'a Cell,
    /// From its `def` to the end of its body.
    tokens: Vec<Token<'a>>,
}

/// A module that holds a helper, and nothing that is assigned, counts as a helper in whole.
pub fn is_in_reference_only_code(project: &PythonProject, spec: &Spec, finding: &Finding) -> bool {
    spec.reference_helpers().into_iter().any(|helper| {
        let Some(definition) = Definition::of(project, helper.export) else { return false };
        let module = project.module_of(helper.export);
        let has_assigned = spec.interface.exports().any(|(id, _)| project.module_of(id) == module);
        definition.cell.file == finding.file
            && (!has_assigned || definition.lines().contains(&finding.line))
    })
}

pub fn ignores_arguments(project: &PythonProject, function: ExportId) -> bool {
    let Some(Definition { tokens, .. }) = Definition::of(project, function) else { return false };
    let mut parameters = Vec::new();
    let mut depth = 0;
    for (at, pair) in tokens.windows(2).enumerate() {
        match pair[0].text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth -= 1,
            ":" if depth == 0 => {
                let body = &tokens[at + 1..];
                let is_used = |name: &&str| body.iter().any(|token| token.names().contains(name));
                return !parameters.is_empty() && !parameters.iter().any(is_used);
            }
            _ => {}
        }
        if depth == 1 && pair[1].kind == Kind::Name && ["(", ",", "*"].contains(&pair[0].text) {
            parameters.push(pair[1].text);
        }
    }
    false
}

impl<'a> Definition<'a> {
    fn of(project: &'a PythonProject, export: ExportId) -> Option<Definition<'a>> {
        let name = project.interface.export(export).name();
        let module = project.modules.get(&project.module_of(export))?;
        module.cells.iter().rev().find_map(|cell| {
            let tokens = code_tokens(&cell.text);
            let continues =
                |next: &Token| next.text == ")" || !cell.text[..next.start].ends_with('\n');
            let found = tokens.chunk_by(|_, next| continues(next)).rfind(
                |statement| matches!(statement, [Token { text: "def", .. }, defined, ..] if defined.text == name),
            )?;
            Some(Definition { cell, tokens: found.to_vec() })
        })
    }

    fn lines(&self) -> RangeInclusive<usize> {
        let line_of = |byte: usize| 1 + self.cell.text[..byte].matches('\n').count();
        let start = self.tokens.first().map_or(0, |token| token.start);
        let end = self.tokens.last().map_or(0, |token| token.span().end);
        line_of(start)..=line_of(end)
    }
}
