//! Describes a method in JSON, for `objects.py` to take a step by.

use serde_json::{Value as Json, json};

use crate::interface::{Access, Export, Interface, Method, Receiver};
use crate::languages::python::steps::{member_name, operator};

pub fn describe(interface: &Interface, method: &Method) -> Json {
    let operands = (0..method.signature.parameters.len()).map(|at| format!("arguments[{at}]"));
    let listed = interface.exports().filter_map(|(_, export)| match export {
        Export::Method(other) if other.owner == method.owner => Some(member_name(other)),
        _ => None,
    });
    json!({
        "class": method.owner.name(),
        "name": member_name(method),
        "text": method.signature.text,
        "access": match method.access {
            Access::Call => "call",
            Access::Construct => "construct",
            Access::Read => "read",
            Access::Write => "write",
        },
        "operator": operator(method, &operands.collect::<Vec<_>>()),
        "is_on_class": method.receiver == Receiver::Absent,
        "gives_value": method.gives_value.is_some(),
        "listed": listed.collect::<Vec<_>>(),
    })
}
