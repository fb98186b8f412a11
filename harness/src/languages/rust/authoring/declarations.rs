//! The spec's structs and enums, declared so that a student's tests can build, compare and print
//! them.

use std::sync::Arc;

use crate::interface::Declarations;
use crate::languages::rust::source::ast::{self, HasName, HasVisibility};
use crate::languages::rust::source::{Fragment, bytes_of, mentions, parse_as, token_bytes, tokens};
use crate::value::{Adt, AdtKind, Collection, Type};

const TRAITS: [&str; 8] =
    ["Clone", "Copy", "Debug", "PartialEq", "Eq", "Hash", "PartialOrd", "Ord"];

pub fn write(types: &Declarations) -> String {
    let mut text = String::new();
    for (adt, source) in types.adts() {
        text += &format!("\n{}\n", made_public(source, &derivable(adt, types)));
    }
    text.extend(aliases(types).map(|alias| format!("\npub {alias}\n")));
    text
}

/// Each alias as a `type` item.
pub fn aliases(types: &Declarations) -> impl Iterator<Item = String> {
    types.aliases.iter().map(|alias| {
        let parameters = match alias.parameters.join(", ") {
            names if names.is_empty() => names,
            names => format!("<{names}>"),
        };
        format!("type {}{parameters} = {};", alias.name, with_static_references(&alias.meaning))
    })
}

/// The alias is written with no lifetime parameter, so each reference in it must be `'static`.
fn with_static_references(ty: &str) -> String {
    let mut text = ty.to_owned();
    let all: Vec<_> = tokens(ty).collect();
    for (at, token) in all.iter().enumerate().rev() {
        let next_is_lifetime = all.get(at + 1).is_some_and(|next| next.text.starts_with('\''));
        if token.text.starts_with('\'') {
            text.replace_range(token.bytes(), "'static");
        } else if token.text == "&" && !next_is_lifetime {
            text.insert_str(token.end(), "'static ");
        }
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
            other == inner && mentions(source, "derive") && !mentions(source, name)
        }),
        _ => false,
    };
    let is_plain = adt.kind == AdtKind::Enum && adt.variants().iter().all(|v| v.fields.is_empty());
    let whole = Type::Adt(adt.clone());
    let can_have =
        |name: &&str| (is_plain || *name != "Copy") && !whole.contains(|part| lacks(part, name));
    TRAITS.into_iter().filter(can_have).collect()
}

/// Makes the type and each of its fields public. It gets `traits` unless it derives its own.
fn made_public(source: &str, traits: &[&str]) -> String {
    let (visibility, keyword, fields) = match parse_as::<ast::Adt>(Fragment::File, source) {
        Ok(ast::Adt::Enum(item)) => (item.visibility(), item.enum_token(), None),
        Ok(ast::Adt::Struct(item)) => (item.visibility(), item.struct_token(), item.field_list()),
        _ => return source.to_owned(),
    };
    let Some(keyword) = keyword else { return source.to_owned() };
    let mut text = source.to_owned();
    for start in fields.iter().flat_map(private_fields).rev() {
        text.insert_str(start, "pub ");
    }
    let start = visibility.as_ref().map_or(token_bytes(&keyword), bytes_of).start;
    if visibility.is_none() {
        text.insert_str(start, "pub ");
    }
    if !traits.is_empty() && !mentions(source, "derive") {
        text.insert_str(start, &format!("#[derive({})]\n", traits.join(", ")));
    }
    text
}

/// The byte at which each field without a `pub` starts, after its attributes.
pub fn private_fields(fields: &ast::FieldList) -> Vec<usize> {
    match fields {
        ast::FieldList::RecordFieldList(list) => {
            let private = list.fields().filter(|field| field.visibility().is_none());
            private.filter_map(|field| Some(bytes_of(&field.name()?).start)).collect()
        }
        ast::FieldList::TupleFieldList(list) => {
            let private = list.fields().filter(|field| field.visibility().is_none());
            private.filter_map(|field| Some(bytes_of(&field.ty()?).start)).collect()
        }
    }
}
