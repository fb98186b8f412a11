//! Something that the harness can call in a built library, and how its answers are compared.

use super::reader::Reader;
use crate::rust::interface::{Export, ExportId, Signature};
use crate::value::{Comparison, Type, Value};

/// A student's function or method, or a function of the reference.
#[derive(Clone, Debug)]
pub struct Callable {
    pub export: ExportId,
    /// The name with its module, such as `manual::max_level`.
    pub name: String,
    pub signature: Signature,
    pub comparison: Comparison,
    /// The body that the instructor wrote for it, if it is no function of the student's own.
    pub via: Option<String>,
}

impl Callable {
    /// A call as Rust source, to paste into a test. For a `via`, that is its body with each
    /// argument bound to its name.
    pub fn call(&self, arguments: &[Value]) -> String {
        let shown = self.signature.show_arguments(arguments);
        let Some(body) = &self.via else { return format!("{}({})", self.name, shown.join(", ")) };
        let bindings = self.signature.parameters.iter().zip(shown).map(|(parameter, value)| {
            format!("let {}: {} = {value};\n", parameter.name, parameter.ty)
        });
        String::from_iter(bindings) + &unindented(body)
    }

    /// Whether there can be a float in what is compared.
    pub fn gives_floats(&self) -> bool {
        let mutable = self.signature.mutable_parameters().map(|(_, ty)| ty);
        mutable.chain([&self.signature.returns]).any(|ty| ty.contains(Type::is_float))
    }

    /// Whether printing is the only effect that a call could have.
    pub fn only_prints(&self) -> bool {
        self.signature.returns == Type::UNIT && !self.signature.types().any(Type::is_mutable)
    }
}

impl Reader<'_> {
    /// Asks the reference for the function at `path`, with these parameters and this result.
    pub(super) fn reference_function(&mut self, path: &str, signature: &Signature) -> Callable {
        let (module, name) =
            path.rsplit_once("::").map_or((None, path), |(module, name)| (Some(module), name));
        let signature = signature.renamed(name);
        let export =
            Export::Function { module: module.map(str::to_owned), signature: signature.clone() };
        Callable {
            export: self.reference_export(export),
            name: path.to_owned(),
            signature,
            comparison: Comparison { tolerance: 0.0, unordered: false },
            via: None,
        }
    }
}

/// Takes off the indentation that all the lines share, and the blank lines around them.
fn unindented(text: &str) -> String {
    let lines = Vec::from_iter(text.trim_end().lines().skip_while(|line| line.trim().is_empty()));
    let indent = |line: &&str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let shared = lines.iter().filter(|line| !line.trim().is_empty()).map(indent).min().unwrap_or(0);
    Vec::from_iter(lines.iter().map(|line| line.get(shared..).unwrap_or_default())).join("\n")
}
