//! Reads the parameters of a `def` line.

use super::parser::{Parsed, Parser, error};
use crate::interface::Parameter;

impl Parser<'_> {
    /// Reads up to the closing bracket, and that too.
    pub fn parameters(&mut self) -> Parsed<Vec<Parameter>> {
        let mut parameters: Vec<Parameter> = Vec::new();
        let mut is_keyword_only = false;
        while !self.eat(")") {
            let next = self.tokens.get(self.at + 1).map(|token| token.text);
            match (self.peek(), next) {
                ("*", Some(",")) if !is_keyword_only => {
                    is_keyword_only = true;
                    self.at += 1;
                }
                ("*", _) => {
                    let message = "a signature cannot have `*args` or `**kwargs`";
                    let help = "name each parameter, with one `*,` before the keyword-only ones";
                    return Err(error(self.span(), message, help));
                }
                ("/", _) => {
                    let help = "remove it; an argument goes by position unless a case has `kwargs`";
                    return Err(error(self.span(), "a signature cannot have `/`", help));
                }
                _ => parameters.push(self.parameter(&parameters, is_keyword_only)?),
            }
            if self.peek() != ")" {
                self.expect(",")?;
            }
        }
        Ok(parameters)
    }

    fn parameter(&mut self, earlier: &[Parameter], is_keyword_only: bool) -> Parsed<Parameter> {
        let name = self.name()?;
        if earlier.iter().any(|parameter| parameter.name == name.text) {
            return Err(error(name.span(), "this parameter is named twice", "rename one of them"));
        }
        self.expect(":")?;
        let ty = self.annotation(0)?;
        let default = if self.eat("=") { Some(self.default_value(&ty)?) } else { None };
        let follows_a_default = earlier.last().is_some_and(|last| last.default.is_some());
        if follows_a_default && default.is_none() && !is_keyword_only {
            let message = "this parameter has no default, and follows one that has";
            return Err(error(name.span(), message, "give it one, or move it to the front"));
        }
        Ok(Parameter { name: name.text.to_owned(), ty, default, is_keyword_only })
    }
}
