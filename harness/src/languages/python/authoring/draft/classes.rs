//! Drafts a `[[type]]` for each public class that has annotated methods and that no suite uses.

use std::collections::BTreeSet;

use anyhow::Result;

use super::outline::Method;
use super::solution::Solution;
use crate::course::publish::draft::exercises::Exercises;
use crate::course::publish::draft::trial::Trial;
use crate::course::publish::draft::types::{ListedMethod, Proposal};
use crate::interface::{Declarations, TypeName};
use crate::languages::python::Python;
use crate::spec::Syntax;
use crate::value::{AdtKind, Type};

const CONSTRUCTOR: &str = "__init__";

pub fn add(
    solution: &Solution,
    tested: &BTreeSet<String>,
    trial: &Trial,
    exercises: &mut Exercises,
) -> Result<()> {
    for (file, outline) in solution.work() {
        for class in &outline.classes {
            let name = &class.name;
            if tested.contains(name) || class.methods.is_empty() {
                continue;
            }
            let what = format!("the class `{name}`");
            if !solution.starter_has(file, name) {
                exercises.leave_out(&what, "the starter does not have it");
                continue;
            }
            if !class.methods.iter().any(|method| method.header.is_annotated) {
                exercises.leave_out(&what, "no test uses it, and made-up steps need annotations");
                continue;
            }
            let owner = TypeName(name.clone());
            let mut methods = Vec::new();
            for method in &class.methods {
                let what = format!("the method `{}` of `{name}`", method.header.name);
                match listed(method, &owner) {
                    _ if !solution.starter_has(file, &method.header.name) => {
                        exercises.leave_out(&what, "the starter does not have it")
                    }
                    Ok(listed) => methods.push(listed),
                    Err(why) => exercises.leave_out(&what, &why),
                }
            }
            if methods.is_empty() {
                continue;
            }
            let proposal = Proposal {
                owner: &owner,
                methods: &methods,
                keys: solution.file_key(file),
                types_key: String::new(),
                literal_type: None,
                constructor: CONSTRUCTOR,
                any_failure: "raises = \"Exception\"",
            };
            proposal.add(trial, exercises)?;
        }
    }
    Ok(())
}

/// The method as a spec lists it, or else why no steps can be made up for it.
fn listed(method: &Method, owner: &TypeName) -> Result<ListedMethod, String> {
    let header = &method.header;
    if header.name.starts_with("__") && ![CONSTRUCTOR, "__len__"].contains(&header.name.as_str()) {
        return Err("of the special methods, only `__init__` and `__len__` are drafted".to_owned());
    }
    if !header.is_annotated {
        return Err("made-up steps need annotations".to_owned());
    }
    if let Some(why) = header.inputs.doubt_about_call() {
        return Err(why.to_owned());
    }
    let parsed = Python.parse_method(&header.signature, owner, &Declarations::default());
    let parsed = parsed.map_err(|errors| errors[0].message.clone())?;
    let is_object = |ty: &Type| matches!(ty, Type::Adt(adt) if adt.kind == AdtKind::Struct);
    let cannot_be_made = |ty: &Type| ty.is_any() || is_object(ty);
    if parsed.signature.parameters.iter().any(|parameter| parameter.ty.contains(cannot_be_made)) {
        return Err("it takes an object or an `Any`, which cannot be made up".to_owned());
    }
    let mut text = header.signature.clone();
    if !header.doc.is_empty() && !header.doc.contains(['"', '\\']) {
        text += &format!(":\n    \"\"\"{}\"\"\"", header.doc);
    }
    Ok(ListedMethod { method: parsed, text, is_mutating: method.is_mutating })
}
