//! A case's `args` and `kwargs`, which may leave out the parameters that have a default.

use super::reader::{Node, Reader, all};
use crate::common::text::{backticked, count};
use crate::interface::{Parameter, Signature};
use crate::value::Value;

/// How a call passes one argument. The order is part of what a language's runtime is sent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Passing {
    ByPosition,
    ByKeyword,
    /// It is left out, and its value is the parameter's default.
    Omitted,
}

impl Reader<'_> {
    /// Gives a value for every parameter, and how each is passed.
    pub(super) fn arguments(
        &mut self,
        case: &Node,
        args: Option<&Node>,
        kwargs: Option<&Node>,
        signature: &Signature,
    ) -> Option<(Vec<Value>, Vec<Passing>)> {
        let nodes = args.map_or(Some(&[][..]), |node| self.array(node))?;
        let parameters = &signature.parameters;
        let positional = parameters.iter().filter(|parameter| !parameter.is_keyword_only).count();
        let has_only_args = kwargs.is_none() && parameters.iter().all(is_plain);
        if nodes.len() > positional || (has_only_args && nodes.len() < positional) {
            return self.wrong_count(args.unwrap_or(case), nodes.len(), signature);
        }
        let mut written: Vec<_> = nodes.iter().map(Some).collect();
        written.resize(parameters.len(), None);
        if let Some(kwargs) = kwargs {
            for (name, node) in self.any_table(kwargs, "write `kwargs = { name = value }`")? {
                let position = self.parameter(name.get_ref(), name.span(), signature)?;
                if written[position].replace(node).is_some() {
                    let message = format!("`args` already gives `{}`", name.get_ref());
                    return self.mistake(name.span(), message, "remove one of the two");
                }
            }
        }
        let lacking: Vec<&str> = parameters
            .iter()
            .zip(&written)
            .filter(|(parameter, node)| node.is_none() && parameter.default.is_none())
            .map(|(parameter, _)| parameter.name.as_str())
            .collect();
        if let Some(first) = lacking.first() {
            let message = format!("this case gives no {}", backticked(&lacking, "or"));
            let help = format!("add it to `args`, or write `kwargs = {{ {first} = ... }}`");
            return self.mistake(case.span(), message, help);
        }
        let each = parameters.iter().zip(written).enumerate().map(|(at, (parameter, node))| {
            Some(match node {
                Some(node) if at < nodes.len() => {
                    (self.value(node, &parameter.ty)?, Passing::ByPosition)
                }
                Some(node) => (self.value(node, &parameter.ty)?, Passing::ByKeyword),
                None => (parameter.default.as_ref()?.value.clone(), Passing::Omitted),
            })
        });
        Some(all(each)?.into_iter().unzip())
    }

    fn wrong_count<T>(&mut self, place: &Node, given: usize, signature: &Signature) -> Option<T> {
        let parameters = &signature.parameters;
        let positional = parameters.iter().filter(|parameter| !parameter.is_keyword_only);
        let names: Vec<_> = positional.map(|parameter| parameter.name.as_str()).collect();
        let help = match (&names[..], parameters.get(names.len())) {
            (_, Some(Parameter { name, .. })) => {
                format!("what follows `*` goes by keyword: `kwargs = {{ {name} = ... }}`")
            }
            ([only], _) if given > 1 => {
                format!("write `args = [{only}]`; a list needs brackets of its own: `[[1, 2]]`")
            }
            _ => format!("write `args = [{}]`", names.join(", ")),
        };
        let mut takes = count(names.len(), "argument");
        if !parameters.iter().all(is_plain) {
            takes = format!("up to {takes} by position");
        }
        let message = format!("`{}` takes {takes}, and this case gives {given}", signature.name);
        self.mistake(place.span(), message, help)
    }
}

fn is_plain(parameter: &Parameter) -> bool {
    parameter.default.is_none() && !parameter.is_keyword_only
}
