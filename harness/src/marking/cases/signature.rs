//! Compares the types that the compiler found in a student's function with the spec's.

use crate::common::text::rust;
use crate::rust::build::{BuildMetadata, Definition};
use crate::spec::{Function, Spec};
use crate::value::Type;

/// How the types with these `names`, the result's last, fail to match, if they do.
pub fn check(
    spec: &Spec,
    function: &Function,
    names: &[String],
    metadata: &BuildMetadata,
) -> Option<String> {
    let signature = &function.signature;
    let matches = |position: usize, ours: &Type| {
        names.get(position).is_some_and(|name| fits(spec, name, ours))
    };
    let (position, ours) =
        signature.types().enumerate().find(|(position, ours)| !matches(*position, ours))?;
    let mut unused = Vec::from_iter(0..signature.parameters.len());
    let is_shuffled = position < unused.len()
        && signature.parameters.iter().all(|parameter| {
            let partner = unused.iter().position(|&theirs| matches(theirs, &parameter.ty));
            partner.map(|at| unused.remove(at)).is_some()
        });
    if is_shuffled {
        return Some("Its parameters must be in the assignment's order.".to_owned());
    }
    let is_altered = |name: &String| {
        metadata.altered_types.contains(name)
            && ours.contains(|ty| matches!(ty, Type::Adt(adt) if adt.name == *name))
    };
    let altered = spec.types.adts().find(|(adt, _)| is_altered(&adt.name));
    Some(match (altered, signature.parameters.get(position)) {
        (Some((adt, source)), _) => {
            format!(
                "Your `{}` must be declared as the assignment's is: {}",
                adt.name,
                rust::on_one_line(source)
            )
        }
        (None, Some(parameter)) => {
            format!("The parameter `{}` must have the type `{ours}`.", parameter.name)
        }
        (None, None) if *ours == Type::UNIT => "It must return nothing.".to_owned(),
        (None, None) => format!("It must return `{ours}`."),
    })
}

/// Whether the type that the compiler calls `name` will do for `ours`.
fn fits(spec: &Spec, name: &str, ours: &Type) -> bool {
    // A spec cannot ask for `&mut str`, but a student may choose it.
    let name = if name == "&mut str" && !spec.strict_signatures { "&mut String" } else { name };
    match rust::parse(name).ok().and_then(|syntax| spec.types.sized(&syntax).ok()) {
        None => false,
        Some(theirs) if spec.strict_signatures => theirs == *ours,
        Some(theirs) => ours.accepts(&theirs) && (theirs.is_mutable() || !ours.is_mutable()),
    }
}

/// Both signatures, one above the other.
pub fn mismatch(
    function: &Function,
    theirs: Option<&Definition>,
    detail: Option<String>,
) -> String {
    let detail = detail.unwrap_or_else(|| {
        "Its parameters must be the assignment's, in number and in type.".to_owned()
    });
    let found = theirs.map(|Definition { file, line, header }| {
        format!("\n  found     {header}  ({file}:{line})")
    });
    format!("{detail}\n  expected  {}{}", function.signature.text, found.unwrap_or_default())
}
