//! Writes the steps of a class's case as Python.

use crate::interface::{Access, Method, Receiver};
use crate::languages::python::signatures::SETTER;

/// The variable that holds the object.
const VALUE: &str = "value";

/// The code by which each special method is used. An argument goes in the place of each `{}`.
const OPERATORS: [(&str, &str); 33] = [
    ("__str__", "str(value)"),
    ("__repr__", "repr(value)"),
    ("__len__", "len(value)"),
    ("__bool__", "bool(value)"),
    ("__int__", "int(value)"),
    ("__float__", "float(value)"),
    ("__abs__", "abs(value)"),
    ("__iter__", "list(value)"),
    ("__reversed__", "list(reversed(value))"),
    ("__next__", "next(value)"),
    ("__neg__", "-value"),
    ("__contains__", "{} in value"),
    ("__getitem__", "value[{}]"),
    ("__setitem__", "value[{}] = {}"),
    ("__delitem__", "del value[{}]"),
    ("__eq__", "value == {}"),
    ("__ne__", "value != {}"),
    ("__lt__", "value < {}"),
    ("__le__", "value <= {}"),
    ("__gt__", "value > {}"),
    ("__ge__", "value >= {}"),
    ("__add__", "value + {}"),
    ("__sub__", "value - {}"),
    ("__mul__", "value * {}"),
    ("__truediv__", "value / {}"),
    ("__floordiv__", "value // {}"),
    ("__mod__", "value % {}"),
    ("__pow__", "value ** {}"),
    ("__and__", "value & {}"),
    ("__or__", "value | {}"),
    ("__radd__", "{} + value"),
    ("__rsub__", "{} - value"),
    ("__rmul__", "{} * value"),
];

/// The name of the method or of the attribute, as the class has it.
pub fn member_name(method: &Method) -> &str {
    method.signature.name.trim_end_matches(SETTER)
}

/// The use of a special method, if this is one. `arguments` are source code.
pub fn operator(method: &Method, arguments: &[String]) -> Option<String> {
    let (_, code) = OPERATORS.iter().find(|(name, _)| *name == method.signature.name)?;
    let parameters = &method.signature.parameters;
    let has_default = parameters.iter().any(|parameter| parameter.default.is_some());
    if has_default || code.matches("{}").count() != parameters.len() {
        return None;
    }
    let mut pieces = code.split("{}");
    let mut text = pieces.next()?.to_owned();
    for (argument, piece) in arguments.iter().zip(pieces) {
        text += &format!("{argument}{piece}");
    }
    Some(text)
}

/// A line to paste into the interpreter.
pub fn statement(method: &Method, arguments: &[String]) -> String {
    let (name, list) = (member_name(method), arguments.join(", "));
    let subject = if method.receiver == Receiver::Absent { method.owner.name() } else { VALUE };
    let code = match method.access {
        Access::Construct => format!("{subject}({list})"),
        Access::Read => format!("{subject}.{name}"),
        Access::Write => format!("{subject}.{name} = {list}"),
        Access::Call if name == "__call__" => format!("{subject}({list})"),
        Access::Call => {
            operator(method, arguments).unwrap_or_else(|| format!("{subject}.{name}({list})"))
        }
    };
    if method.gives_value.is_some() { format!("{VALUE} = {code}") } else { code }
}
