//! Reveals the code that a text holds in its comments, in its strings or, if it is a notebook, in any
//! cell or saved output.

use serde_json::Value;

use crate::languages::python::source::{Kind, tokens};

/// Gives each way to read the text, with a Markdown fence between each two.
pub fn reveal(text: &str) -> String {
    let plain = match serde_json::from_str(text) {
        Ok(notebook) => all_text(&notebook),
        Err(_) => text.to_owned(),
    };
    let uncommented: String = plain.lines().map(|line| uncomment(line) + "\n").collect();
    let strings = tokens(&plain).filter(|token| token.kind == Kind::String);
    let quoted = strings.map(|string| string.between_quotes()).filter(|text| text.contains("def "));
    let readings: Vec<&str> = [&*plain, &*uncommented].into_iter().chain(quoted).collect();
    readings.join("\n```\n")
}

/// A notebook stores a text as one string, or as the list of its lines.
fn all_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(all_text).collect(),
        Value::Object(fields) => fields.values().map(|field| all_text(field) + "\n").collect(),
        _ => String::new(),
    }
}

fn uncomment(line: &str) -> String {
    if line.trim_start().starts_with('#') { line.replacen('#', "", 1) } else { line.to_owned() }
}
