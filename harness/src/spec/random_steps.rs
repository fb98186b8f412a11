//! A type's `random`: how many sequences of steps, and what each method's arguments may be.

use toml::de::DeTable;

use super::random::{Constraints, Random};
use super::reader::{Node, Reader, all, suggest};
use super::settings::{HEADING_KEYS, Heading};
use crate::interface::{Method, Receiver, SelfResult};

const KEYS: [&str; 4] = ["count", "args", "panics", "raises"];
/// Each sequence has a process of its own, so there are fewer than a function has inputs.
const DEFAULT_COUNT: usize = 30;
const MAX_COUNT: usize = 1000;

#[derive(Clone, Debug)]
pub struct RandomSteps {
    pub count: usize,
    /// For each listed method, one for each of its parameters.
    pub arguments: Vec<Vec<Constraints>>,
    /// The positions of the methods that a sequence may start with, and of those that may follow.
    pub first: Vec<usize>,
    pub later: Vec<usize>,
    /// Whether a step at which the reference fails is kept, and must fail for the student too.
    pub panics: bool,
    /// All the sequences together count as one case.
    pub heading: Heading,
}

impl Reader<'_> {
    pub(super) fn random_steps(&mut self, node: &Node, methods: &[Method]) -> Option<RandomSteps> {
        let known = [&KEYS[..], &HEADING_KEYS].concat();
        let is_table = node.get_ref().is_table();
        let table = if is_table { self.table_of_language(node, &known)? } else { &DeTable::new() };
        let count = match if is_table { table.get("count") } else { Some(node) } {
            Some(count) => self.number(Some(count), 1.0..=MAX_COUNT as f64)? as usize,
            None => DEFAULT_COUNT,
        };
        let positions = |is_wanted: fn(&Method) -> bool| -> Vec<usize> {
            (0..methods.len()).filter(|&at| is_wanted(&methods[at])).collect()
        };
        let (first, later) = (positions(can_be_first), positions(can_follow));
        if first.is_empty() || later.is_empty() {
            let help = "list a constructor that gives a plain value, and a method to call on that";
            return self.mistake(node.span(), "no sequence can be made of these methods", help);
        }
        let usual = Heading { name: "random steps".to_owned(), ..Heading::default() };
        Some(RandomSteps {
            count,
            arguments: self.arguments_of_methods(node, table.get("args"), methods)?,
            first,
            later,
            panics: self.boolean(table.get(self.syntax.words().failing.key)).unwrap_or(false),
            heading: self.heading(node, table, usual),
        })
    }

    fn arguments_of_methods(
        &mut self,
        random: &Node,
        args: Option<&Node>,
        methods: &[Method],
    ) -> Option<Vec<Vec<Constraints>>> {
        let help = "write `args = { push = { item = { min = 1 } } }`";
        let table =
            if let Some(args) = args { self.any_table(args, help)? } else { &DeTable::new() };
        let names: Vec<&str> = methods.iter().map(|method| &*method.signature.name).collect();
        for key in table.keys().filter(|key| !names.contains(&key.get_ref().as_ref())) {
            let help = suggest(key.get_ref(), &names, "they are");
            self.note(key.span(), "this is not one of the type's methods", help);
        }
        all(methods.iter().map(|Method { signature, .. }| {
            let mut settings = Random::unconstrained(signature);
            if let Some(node) = table.get(signature.name.as_str()) {
                self.narrow(node, &mut settings, signature)?;
            }
            for (parameter, constraints) in signature.parameters.iter().zip(&settings.arguments) {
                if constraints.leaves_any(&parameter.ty) || constraints.file.is_some() {
                    let (method, name) = (&signature.name, &parameter.name);
                    let message = format!("no random value can be made for `{name}` of `{method}`");
                    let help = format!("list the values: `args.{method}.{name}.one_of = [...]`");
                    return self.mistake(random.span(), message, help);
                }
            }
            Some(settings.arguments)
        }))
    }
}

fn can_be_first(method: &Method) -> bool {
    method.receiver == Receiver::Absent && method.gives_value == Some(SelfResult::Plain)
}

/// Whether there is sure to be a value after it.
fn can_follow(method: &Method) -> bool {
    match method.gives_value {
        Some(form) => form == SelfResult::Plain && method.receiver != Receiver::Absent,
        None => method.receiver != Receiver::Taken,
    }
}
