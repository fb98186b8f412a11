//! Compares the types that the compiler found in a student's function with the spec's.

use crate::interface::{Export, Interface};
use crate::languages::rust::Rust;
use crate::languages::rust::build::Definition;
use crate::languages::rust::signatures::reported_type;
use crate::languages::rust::source::on_one_line;
use crate::value::{Notation, Type};

/// How the types with these `names`, the result's last, fail to match the export's, if they do.
/// `altered_types` are those of the spec's that the student declared differently.
pub fn difference(
    interface: &Interface,
    export: &Export,
    names: &[String],
    altered_types: &[String],
) -> Option<String> {
    let signature = export.signature()?;
    let count = signature.parameters.len();
    // What stands for a kept value is a view of it, which is no type that the student wrote.
    let gives_value = matches!(export, Export::Method(method) if method.gives_value.is_some());
    let matches = |position: usize, ours: &Type| {
        let is_strict = interface.strict_signatures
            && !(position == count && (gives_value || ours.has_opaque_error()));
        names.get(position).is_some_and(|name| fits(interface, name, ours, is_strict))
    };
    let (position, ours) = signature.types().enumerate().find(|(at, ours)| !matches(*at, ours))?;
    let mut unused: Vec<_> = (0..count).collect();
    let is_shuffled = position < count
        && signature.parameters.iter().all(|parameter| {
            let partner = unused.iter().position(|&theirs| matches(theirs, &parameter.ty));
            partner.map(|at| unused.remove(at)).is_some()
        });
    if is_shuffled {
        return Some("Its parameters must be in the assignment's order.".to_owned());
    }
    let is_altered = |name: &String| {
        altered_types.contains(name)
            && ours.contains(|ty| matches!(ty, Type::Adt(adt) if adt.name == *name))
    };
    let altered = interface.types.adts().find(|(adt, _)| is_altered(&adt.name));
    let wanted = Rust.type_name(ours);
    Some(match (altered, signature.parameters.get(position)) {
        (Some((adt, source)), _) => {
            let declaration = on_one_line(source);
            format!("Your `{}` must be declared as the assignment's is: {declaration}", adt.name)
        }
        (None, Some(parameter)) => {
            format!("The parameter `{}` must have the type `{wanted}`.", parameter.name)
        }
        (None, None) if *ours == Type::UNIT => "It must return nothing.".to_owned(),
        (None, None) => match ours.as_result() {
            Some((ok, _)) if ours.has_opaque_error() => format!(
                "It must return a `Result` of `{}`, with any error type.",
                Rust.type_name(ok)
            ),
            _ => format!("It must return `{wanted}`."),
        },
    })
}

/// Whether the type that the compiler calls `name` will do for `ours`.
fn fits(interface: &Interface, name: &str, ours: &Type, is_strict: bool) -> bool {
    // A spec cannot ask for `&mut str`, but a student may choose it.
    let name = if name == "&mut str" && !is_strict { "&mut String" } else { name };
    match reported_type(&interface.types, name) {
        None => false,
        Some(theirs) if is_strict => theirs == *ours,
        Some(theirs) => ours.accepts(&theirs) && (theirs.is_mutable() || !ours.is_mutable()),
    }
}

/// The difference, and then both signatures, one above the other. The signature of a `via` says
/// nothing of the student's code, so it is not shown.
pub fn side_by_side(export: &Export, theirs: Option<&Definition>, difference: &str) -> String {
    let ours = match export.signature() {
        Some(signature) if !matches!(export, Export::Via { .. }) => signature,
        _ => return difference.to_owned(),
    };
    let found = theirs.map(|Definition { file, line, header }| {
        format!("\n  found     {header}  ({file}:{line})")
    });
    format!("{difference}\n  expected  {}{}", ours.text, found.unwrap_or_default())
}
