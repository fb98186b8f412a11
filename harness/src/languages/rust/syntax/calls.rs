//! Writes calls as Rust source.

use crate::common::text::unindented;
use crate::interface::{Argument, Method, Parameter, Receiver, SelfResult};
use crate::languages::rust::Rust;
use crate::value::Notation;

/// For a `via`, this is its body with each argument bound to its name.
pub fn call(name: &str, via: Option<&str>, arguments: &[Argument]) -> String {
    let show = |argument: &Argument| Rust.source(argument.value, &argument.parameter.ty);
    let shown: Vec<String> = arguments.iter().map(show).collect();
    let Some(body) = via else {
        return format!("{name}({})", shown.join(", "));
    };
    let pairs = arguments.iter().map(|argument| argument.parameter).zip(shown);
    let bindings =
        pairs.map(|(parameter, value)| format!("let {} = {value};\n", declare(parameter)));
    bindings.collect::<String>() + &unindented(body)
}

pub fn declare(Parameter { name, ty, .. }: &Parameter) -> String {
    format!("{name}: {}", Rust.type_name(ty))
}

pub fn statement(method: &Method, arguments: &[String], is_last: bool) -> String {
    let arguments = arguments.join(", ");
    let name = &method.signature.name;
    let call = match method.receiver {
        _ if method.is_literal => arguments,
        Receiver::Absent => {
            format!("{}::{name}({arguments})", method.owner.to_string().replacen('<', "::<", 1))
        }
        _ => format!("value.{name}({arguments})"),
    };
    match method.gives_value {
        Some(SelfResult::Plain) => format!("let mut value = {call};"),
        Some(_) if !is_last => format!("let mut value = {call}.unwrap();"),
        _ => format!("{call};"),
    }
}
