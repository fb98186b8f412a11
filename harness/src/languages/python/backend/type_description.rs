//! Describes types in JSON, for `values.py` to build arguments and to read results by.

use serde_json::{Value as Json, json};

use crate::interface::Declarations;
use crate::languages::python::Python;
use crate::languages::python::notation::is_object;
use crate::value::{AdtKind, Collection, Notation, Type};

pub fn describe(ty: &Type) -> Json {
    let name = Python.type_name(ty);
    let (kind, parts): (&str, Vec<&Type>) = match ty.peeled() {
        Type::Tuple(parts) if !parts.is_empty() => ("tuple", parts.iter().collect()),
        Type::Adt(adt) if adt.kind == AdtKind::Option => {
            ("optional", adt.arguments.iter().collect())
        }
        Type::Adt(adt) if is_object(adt) => {
            ("object", adt.variants()[0].fields.iter().map(|field| &field.ty).collect())
        }
        Type::Adt(adt) if adt.kind == AdtKind::Struct => ("record", Vec::new()),
        Type::Collection(Collection::Dict, pair) if let Some((key, value)) = pair.as_pair() => {
            ("dict", vec![key, value])
        }
        Type::Collection(Collection::LabelledSeries, pair)
            if let Some((key, value)) = pair.as_pair() =>
        {
            ("labelled Series", vec![key, value])
        }
        Type::Collection(Collection::Tuple, element) => ("open tuple", vec![element]),
        Type::Collection(_, element) => (name.split('[').next().unwrap_or_default(), vec![element]),
        _ => (&name, Vec::new()),
    };
    let parts: Vec<Json> = parts.into_iter().map(describe).collect();
    json!({ "kind": kind, "name": name, "parts": parts })
}

/// The name and the type of each field of each `TypedDict`. These stand apart, since one may hold itself.
pub fn describe_records(types: &Declarations) -> Json {
    let records = types.adts().map(|(record, _)| {
        let fields = record.variants().iter().flat_map(|variant| &variant.fields);
        let fields = fields.map(|field| json!([field.name, describe(&field.ty)]));
        (record.name.clone(), fields.collect())
    });
    Json::Object(records.collect())
}
