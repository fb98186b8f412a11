//! `panics` and `raises`: a case in which the function must fail in place of returning.

use toml::de::{DeTable, DeValue};

use super::language::Snippet;
use super::reader::{Node, Reader};
use crate::value::quoted;

#[derive(Clone, Debug, Default)]
pub struct ExpectedFailure {
    /// The class of the exception, or one of its bases, in a language that has those.
    pub class: Option<String>,
    /// Text that the message must contain. It may be empty.
    pub message: String,
}

impl ExpectedFailure {
    /// The key of a case that would state it, with its value.
    pub fn as_toml(&self) -> String {
        match (&self.class, self.message.as_str()) {
            (None, "") => "panics = true".to_owned(),
            (None, message) => format!("panics = {}", quoted(message)),
            (Some(class), "") => format!("raises = {}", quoted(class)),
            (Some(class), message) => {
                format!("raises = {{ type = {}, message = {} }}", quoted(class), quoted(message))
            }
        }
    }
}

impl Reader<'_> {
    pub(super) fn expected_failure(&mut self, case: &DeTable) -> Option<ExpectedFailure> {
        match self.get(case, "raises") {
            Some(node) => Some(self.raises(node).unwrap_or_default()),
            None => self.panics(self.get(case, "panics")?),
        }
    }

    fn panics(&mut self, node: &Node) -> Option<ExpectedFailure> {
        match node.get_ref() {
            DeValue::String(text) => {
                Some(ExpectedFailure { class: None, message: text.to_string() })
            }
            DeValue::Boolean(panics) => panics.then(ExpectedFailure::default),
            _ => {
                let help = "write `true`, or a piece of the message in quotes";
                self.expected(node, "a boolean or text", help)
            }
        }
    }

    fn raises(&mut self, node: &Node) -> Option<ExpectedFailure> {
        let help = "write `\"ValueError\"`, or `{ type = \"ValueError\", message = \"text\" }`";
        let (class, message) = match node.get_ref() {
            DeValue::String(_) => (Some(node), None),
            DeValue::Table(_) => {
                let table = self.table(node, &["type", "message"])?;
                (table.get("type"), table.get("message"))
            }
            _ => return self.expected(node, "the name of an exception", help),
        };
        let class = class.or_else(|| self.mistake(node.span(), "this has no `type`", help))?;
        Some(ExpectedFailure {
            class: Some(self.snippet(class, Snippet::TypeName)?.to_owned()),
            message: self.string(message).unwrap_or_default().to_owned(),
        })
    }
}
