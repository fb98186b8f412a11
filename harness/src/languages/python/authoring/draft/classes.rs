//! Drafts a `[[type]]` for each public class that has annotated methods and that no suite uses.

use std::collections::BTreeSet;

use anyhow::Result;

use super::outline::{Class, Header, MAY_FOLLOW_A_SET, Method};
use super::solution::{NOT_IN_STARTER, Solution};
use crate::course::publish::draft::exercises::Exercises;
use crate::course::publish::draft::trial::Trial;
use crate::course::publish::draft::types::{ListedMethod, Proposal};
use crate::interface::{Declarations, TypeName};
use crate::languages::python::Python;
use crate::spec::Syntax;
use crate::value::{AdtKind, Type};

const CONSTRUCTOR: &str = "__init__";
const PRINTS_UNSEEN: &str = "no made-up step checks what is printed; write steps with `stdout`";

pub fn add(
    solution: &Solution,
    tested: &BTreeSet<String>,
    trial: &Trial,
    exercises: &mut Exercises,
) -> Result<()> {
    for (file, outline) in solution.work() {
        for class in &outline.classes {
            if tested.contains(&class.name) {
                name_untested_methods(solution, file, class, tested, exercises);
            } else if let Some(why) = obstacle(solution, file, class) {
                exercises.leave_out(&format!("the class `{}`", class.name), why);
            } else {
                add_class(solution, file, class, trial, exercises)?;
            }
        }
    }
    Ok(())
}

/// A special method is used without its name, so nothing is known of those.
fn name_untested_methods(
    solution: &Solution,
    file: &str,
    class: &Class,
    tested: &BTreeSet<String>,
    exercises: &mut Exercises,
) {
    let methods = class.methods.iter().map(|method| &method.header.name);
    for name in methods.filter(|name| !name.starts_with("__")) {
        if !tested.contains(name) && solution.starter_has(file, name) {
            let why = "a suite uses the class, and no test names this method";
            exercises.leave_out(&format!("the method `{name}` of `{}`", class.name), why);
        }
    }
}

/// Why no steps can be made up for any of its methods.
fn obstacle(solution: &Solution, file: &str, class: &Class) -> Option<&'static str> {
    let headers = || class.methods.iter().map(|method| &method.header);
    if !solution.starter_has(file, &class.name) {
        Some(NOT_IN_STARTER)
    } else if headers().all(|header| header.name == CONSTRUCTOR) {
        Some("no test uses it, and its file gives it no public method for made-up steps to check")
    } else if !headers().any(|header| header.is_annotated) {
        Some("no test uses it, and made-up steps need annotations")
    } else {
        None
    }
}

fn add_class(
    solution: &Solution,
    file: &str,
    class: &Class,
    trial: &Trial,
    exercises: &mut Exercises,
) -> Result<()> {
    let name = &class.name;
    let owner = TypeName(name.clone());
    let (mut methods, mut headers) = (Vec::new(), Vec::new());
    for method in &class.methods {
        let what = format!("the method `{}` of `{name}`", method.header.name);
        match listed(method, &owner) {
            _ if !solution.starter_has(file, &method.header.name) => {
                exercises.leave_out(&what, NOT_IN_STARTER)
            }
            Ok(listed) => {
                methods.push(listed);
                headers.push(&method.header);
            }
            Err(why) => exercises.leave_out(&what, &why),
        }
    }
    if methods.is_empty() {
        return Ok(());
    }
    if never_changes(class, &methods) {
        let why = "each that changes its value is left out, so constants would pass for the others";
        exercises.leave_out(&format!("the methods of `{name}`"), why);
        return Ok(());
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
    let count_before = exercises.names.len();
    proposal.add(trial, exercises)?;
    if exercises.names.len() > count_before {
        name_what_is_unchecked(class, &headers, exercises);
    }
    Ok(())
}

/// Whether the class is meant to change, and these `methods` cannot make two values that differ.
fn never_changes(class: &Class, methods: &[ListedMethod]) -> bool {
    let is_mutator = |method: &Method| method.is_mutating && method.header.name != CONSTRUCTOR;
    let gives_variety = |listed: &ListedMethod| {
        let signature = &listed.method.signature;
        !signature.parameters.is_empty() || (listed.is_mutating && signature.name != CONSTRUCTOR)
    };
    class.methods.iter().any(is_mutator) && !methods.iter().any(gives_variety)
}

/// What the steps of a drafted class do not see. `headers` are of the methods that it lists.
fn name_what_is_unchecked(class: &Class, headers: &[&Header], exercises: &mut Exercises) {
    for header in headers {
        let method = format!("`{}` of `{}`", header.name, class.name);
        if header.prints {
            exercises.leave_out(&format!("anything that {method} prints"), PRINTS_UNSEEN);
        }
        if header.raises {
            let why = "no made-up step expects one; write a step with `raises`";
            exercises.leave_out(&format!("any exception that {method} raises"), why);
        }
    }
    for attribute in &class.attributes {
        let what = format!("the attribute `{attribute}` of `{}`", class.name);
        exercises.leave_out(&what, "made-up steps only call methods");
    }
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
    if header.prints && !header.returns_value && !method.is_mutating && header.name != CONSTRUCTOR {
        return Err(PRINTS_UNSEEN.to_owned());
    }
    if header.returns_value && header.may_follow_a_set(&parsed.signature.returns) {
        return Err(MAY_FOLLOW_A_SET.to_owned());
    }
    let mut text = header.signature.clone();
    if !header.doc.is_empty() && !header.doc.contains(['"', '\\']) {
        text += &format!(":\n    \"\"\"{}\"\"\"", header.doc);
    }
    Ok(ListedMethod { method: parsed, text, is_mutating: method.is_mutating })
}
