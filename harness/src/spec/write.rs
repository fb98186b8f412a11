//! Writes a case as it would stand in a spec.

use super::{Case, Expectation, ExpectedFailure};
use crate::interface::{Argument, Parameter, Signature};
use crate::value::{Type, quoted, show_toml};

impl Case {
    /// Its arguments, its files and what it expects, on one line.
    pub fn as_toml(&self, signature: &Signature) -> String {
        inline_table(self.keys(signature))
    }

    pub(super) fn keys(&self, signature: &Signature) -> Vec<String> {
        let (mut args, mut kwargs) = (Vec::new(), Vec::new());
        for Argument { parameter, value, is_keyword } in self.passed(signature) {
            let value = show_toml(value, &parameter.ty);
            if is_keyword {
                kwargs.push(format!("{} = {value}", parameter.name));
            } else {
                args.push(value);
            }
        }
        let mut keys = vec![format!("args = [{}]", args.join(", "))];
        if !kwargs.is_empty() {
            keys.push(format!("kwargs = {}", inline_table(kwargs)));
        }
        if !self.files.is_empty() {
            let files = self.files.iter().map(|file| {
                let text = String::from_utf8_lossy(&file.bytes);
                format!("{} = {}", quoted(&file.name), quoted(&text))
            });
            keys.push(format!("files = {}", inline_table(files)));
        }
        keys.extend(self.expectation.iter().flat_map(|expected| expected.as_toml(signature)));
        keys
    }
}

impl Expectation {
    /// The keys of a case that would state it.
    pub fn as_toml(&self, signature: &Signature) -> Vec<String> {
        let mut keys: Vec<String> = self.panics.iter().map(ExpectedFailure::as_toml).collect();
        if let Some(value) = &self.returns
            && signature.returns != Type::UNIT
        {
            keys.push(format!("expect = {}", show_toml(value, &signature.returns)));
        }
        if !self.after.is_empty() {
            let after = self.after.iter().map(|(at, value)| {
                let Parameter { name, ty, .. } = &signature.parameters[*at];
                format!("{name} = {}", show_toml(value, ty))
            });
            keys.push(format!("after = {}", inline_table(after)));
        }
        if let Some(text) = &self.stdout {
            keys.push(format!("stdout = {}", quoted(text)));
        }
        keys
    }
}

/// Joins `key = value` pairs into a TOML inline table.
pub fn inline_table(pairs: impl IntoIterator<Item = String>) -> String {
    format!("{{ {} }}", pairs.into_iter().collect::<Vec<_>>().join(", "))
}
