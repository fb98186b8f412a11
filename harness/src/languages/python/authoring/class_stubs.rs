//! The class that students start from, with every method left to write.

use super::formatting::{INDENT, annotation, def_line, docstring};
use crate::interface::Access;
use crate::languages::python::steps::member_name;
use crate::languages::python::syntax::declare_parameters;
use crate::spec::{MethodSpec, TypeSpec};

pub fn class_stub(class: &TypeSpec, doc: Option<&str>) -> String {
    let mut members: Vec<String> = doc.iter().map(|text| docstring(text, INDENT)).collect();
    let is_set = |name: &str| {
        let mut methods = class.listed_methods().map(|listed| &listed.method);
        methods.any(|method| member_name(method) == name && method.access == Access::Write)
    };
    let mut listed: Vec<_> = class.listed_methods().collect();
    // A setter must follow its property.
    listed.sort_by_key(|listed| listed.method.access == Access::Write);
    for MethodSpec { method, doc, .. } in listed {
        let (name, signature) = (member_name(method), &method.signature);
        let (decorator, first) = match signature.text.split_once("def ") {
            None if !is_set(name) => {
                members.push(format!("{INDENT}# Each object needs the attribute `{name}`.\n"));
                continue;
            }
            None => ("@property", Some("self")),
            Some(("@staticmethod ", _)) => ("@staticmethod", None),
            Some(("@classmethod ", _)) => ("@classmethod", Some("cls")),
            Some((decorator, _)) => (decorator.trim(), Some("self")),
        };
        let mut parameters = declare_parameters(&signature.parameters, annotation);
        parameters.splice(..0, first.map(str::to_owned));
        let gives_object = method.gives_value.is_some() && method.access != Access::Construct;
        let returns = if gives_object { None } else { annotation(&signature.returns) };
        let mut text =
            if decorator.is_empty() { String::new() } else { format!("{INDENT}{decorator}\n") };
        text += &def_line(name, &parameters, returns, INDENT);
        let inner = INDENT.repeat(2);
        let doc = doc.as_ref().map(|text| docstring(text, &inner)).unwrap_or_default();
        members.push(format!("{text}\n{doc}{inner}...\n"));
    }
    if members.iter().all(|member| member.trim_start().starts_with('#')) {
        members.push(format!("{INDENT}...\n"));
    }
    format!("class {}:\n{}", class.name, members.join("\n"))
}
