//! Writes calls as Rust source.

use crate::interface::{Argument, Method, Parameter, Receiver, SelfResult, Signature};
use crate::languages::rust::Rust;
use crate::value::{Notation, Value};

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

pub fn statement(method: &Method, arguments: &[Value], is_last: bool) -> String {
    let arguments = show_arguments(&method.signature, arguments).join(", ");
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

fn show_arguments(signature: &Signature, arguments: &[Value]) -> Vec<String> {
    arguments.iter().zip(signature.types()).map(|(value, ty)| Rust.source(value, ty)).collect()
}

/// Takes off the indentation that all the lines share, and the blank lines around them.
fn unindented(text: &str) -> String {
    let lines: Vec<_> = text.trim_end().lines().skip_while(|line| line.trim().is_empty()).collect();
    let indent = |line: &&str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let shared = lines.iter().filter(|line| !line.trim().is_empty()).map(indent).min().unwrap_or(0);
    lines.iter().map(|line| line.get(shared..).unwrap_or_default()).collect::<Vec<_>>().join("\n")
}
