//! Makes all the arguments of one call, afresh or from a written case.

use super::Choices;
use super::edit::{Argument, Editor, collect_words};
use super::generate::Generator;
use crate::spec::{Case, CaseFile, Constraints, Function, Random};
use crate::value::{Int, Text, Type, Value};

const GENERATOR_BYTES: usize = 32;
/// With `edits`, this share of the inputs are made from written cases.
const EDITED_PERCENT: u64 = 50;

pub struct Input {
    pub choices: Vec<u64>,
    pub arguments: Vec<Value>,
    pub files: Vec<CaseFile>,
}

/// A file's name has `number` in it, so that many inputs can share a folder.
pub fn input(
    function: &Function,
    settings: &Random,
    choices: Choices,
    number: Option<usize>,
) -> Input {
    let parameters = &function.callable.signature.parameters;
    let text = Type::Text(Text::String);
    // For a parameter that names a file, it is the file's text that is made.
    let wanted =
        parameters.iter().zip(&settings.arguments).map(
            |(parameter, constraints)| match &constraints.file {
                Some(contents) => (&text, &**contents),
                None => (&parameter.ty, constraints),
            },
        );
    let mut generator = Generator::new(choices);
    let examples = examples(function, settings);
    let mut arguments: Vec<_> =
        if !examples.is_empty() && generator.choices.chance(EDITED_PERCENT) {
            let example = examples[generator.choices.index(examples.len())].clone();
            let typed = example
                .into_iter()
                .zip(wanted)
                .map(|(value, (ty, constraints))| Argument { value, ty, constraints });
            let (mut arguments, mut words) = (typed.collect::<Vec<_>>(), Vec::new());
            for value in examples.iter().flatten() {
                collect_words(value, &mut words);
            }
            Editor { generator: &mut generator, words }.edit_some(&mut arguments);
            arguments.into_iter().map(|argument| argument.value).collect()
        } else {
            wanted.map(|(ty, constraints)| generator.value(ty, constraints)).collect()
        };

    let mut files = Vec::new();
    for (position, argument) in arguments.iter_mut().enumerate() {
        if let (Some(_), Value::Text(bytes)) = (&settings.arguments[position].file, &argument) {
            let suffix = number.map(|number| format!("-{number}")).unwrap_or_default();
            let name = format!("{}{suffix}.txt", parameters[position].name);
            files.push(CaseFile { name: name.clone(), bytes: bytes[..].into() });
            *argument = Value::text(&name);
        }
    }
    Input { choices: generator.choices.made, arguments, files }
}

/// One value of a type, with no function around it.
pub fn value(ty: &Type, constraints: &Constraints, choices: Choices) -> Value {
    Generator::new(choices).value(ty, constraints)
}

/// The arguments of the cases that may be edited. A student who sees a failing input must learn
/// nothing of a case that is kept from them.
fn examples(function: &Function, settings: &Random) -> Vec<Vec<Value>> {
    let files = settings.arguments.iter().filter(|constraints| constraints.file.is_some()).count();
    let is_usable = |case: &&Case| {
        settings.edits
            && case.heading.visibility <= settings.heading.visibility
            && case.files.len() == files
            && case.stdin.is_empty()
    };
    let arguments_of = |case: &Case| {
        let each = case.arguments.iter().zip(&settings.arguments).map(|(value, constraints)| {
            match constraints.file {
                Some(_) => Some(Value::Text(case.file_named(value)?.bytes.to_vec())),
                None => Some(value.clone()),
            }
        });
        each.collect::<Option<Vec<Value>>>()
    };
    function.cases.iter().filter(is_usable).filter_map(arguments_of).collect()
}

/// What a generator in the reference is given.
pub fn bytes(mut choices: Choices) -> Input {
    let bytes = (0..GENERATOR_BYTES)
        .map(|_| Value::Int(Int::new(false, choices.index(256) as u128)))
        .collect();
    Input { choices: choices.made, arguments: vec![Value::List(bytes)], files: Vec::new() }
}
