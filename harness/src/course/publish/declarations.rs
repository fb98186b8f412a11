//! The spec's structs and enums, declared so that a student's tests can build, compare and print
//! them.

use std::sync::Arc;

use syn::spanned::Spanned;

use crate::common::text::rust;
use crate::value::{Adt, AdtKind, Collection, Declarations, Type};

const TRAITS: [&str; 8] =
    ["Clone", "Copy", "Debug", "PartialEq", "Eq", "Hash", "PartialOrd", "Ord"];

pub fn write(types: &Declarations) -> String {
    let mut text = String::new();
    for (adt, source) in types.adts() {
        text += &format!("\n{}\n", opened_up(source, &derivable(adt, types)));
    }
    for (name, ty) in types.aliases() {
        text += &format!("\npub type {name} = {};\n", ty.to_string().replace('&', "&'static "));
    }
    text
}

/// The usual traits that all its parts have. It is `Copy` only if it has no fields at all.
fn derivable(adt: &Arc<Adt>, types: &Declarations) -> Vec<&'static str> {
    let lacks = |part: &Type, name: &str| match part {
        Type::F32 | Type::F64 => ["Eq", "Hash", "PartialOrd", "Ord"].contains(&name),
        Type::Collection(Collection::HashMap | Collection::HashSet, _) => {
            ["Hash", "PartialOrd", "Ord"].contains(&name)
        }
        Type::RefMut(_) => name == "Clone",
        Type::Adt(inner) => types.adts().any(|(other, source)| {
            other == inner && rust::mentions(source, "derive") && !rust::mentions(source, name)
        }),
        _ => false,
    };
    let is_plain = adt.kind == AdtKind::Enum && adt.variants().iter().all(|v| v.fields.is_empty());
    let whole = Type::Adt(adt.clone());
    let can_have =
        |name: &&str| (is_plain || *name != "Copy") && !whole.contains(|part| lacks(part, name));
    TRAITS.into_iter().filter(can_have).collect()
}

/// With every field public, and with `traits` unless it derives its own.
fn opened_up(source: &str, traits: &[&str]) -> String {
    let (visibility, keyword, fields) = match rust::parse::<syn::Item>(source) {
        Ok(syn::Item::Enum(item)) => (item.vis, item.enum_token.span, syn::Fields::Unit),
        Ok(syn::Item::Struct(item)) => (item.vis, item.struct_token.span, item.fields),
        _ => return source.to_owned(),
    };
    let is_private =
        |visibility: &syn::Visibility| matches!(visibility, syn::Visibility::Inherited);
    let mut text = source.to_owned();
    for field in fields.iter().rev().filter(|field| is_private(&field.vis)) {
        let start = field.ident.as_ref().map_or(field.ty.span(), syn::Ident::span);
        text.insert_str(start.byte_range().start, "pub ");
    }
    let start =
        if is_private(&visibility) { keyword } else { visibility.span() }.byte_range().start;
    if is_private(&visibility) {
        text.insert_str(start, "pub ");
    }
    if !traits.is_empty() && !rust::mentions(source, "derive") {
        text.insert_str(start, &format!("#[derive({})]\n", traits.join(", ")));
    }
    text
}
