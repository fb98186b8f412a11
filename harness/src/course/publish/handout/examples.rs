//! The visible cases, as a handout shows them.

use super::{program_examples, shortened};
use crate::common::text::{count, lossy};
use crate::course::publish::language::Phrases;
use crate::interface::Parameter;
use crate::marking::cases::Marker;
use crate::spec::{
    Callable, Case, ExerciseId, ExerciseKind, Expectation, ExpectedFailure, MethodSpec, Passing,
    Visibility,
};
use crate::value::{Text, Type, Value};

const WIDTH: usize = 96;
/// An argument that is longer than this is given a name, and is written out once.
const LONG: usize = 80;
const ROWS_SHOWN: usize = 20;

pub struct Examples<'a> {
    phrases: &'static Phrases,
    marker: &'a Marker<'a>,
    /// Each long argument's name, and its source.
    named: Vec<(String, String)>,
}

impl<'a> Examples<'a> {
    pub fn new(phrases: &'static Phrases, marker: &'a Marker) -> Examples<'a> {
        Examples { phrases, marker, named: Vec::new() }
    }

    /// The visible cases of one exercise. A suite's are in its file.
    pub fn of(&mut self, id: ExerciseId) -> String {
        let exercise = self.marker.spec().exercise(id);
        let mut text = String::new();
        for (number, heading) in exercise.written_cases().into_iter().enumerate() {
            if heading.visibility != Visibility::Visible {
                continue;
            }
            if heading.weight != 1.0 {
                let comment = self.phrases.comment;
                text += &format!("{comment} The next example has the weight {}.\n", heading.weight);
            }
            text += &self.case(id, number);
        }
        text
    }

    fn case(&mut self, id: ExerciseId, number: usize) -> String {
        let marker = self.marker;
        match &marker.spec().exercise(id).kind {
            ExerciseKind::Function(function) => {
                let case = &function.cases[number];
                let expected = case.expectation.as_ref().or(marker.reference.answer(id, number));
                let callable = &function.callable;
                let call =
                    format!("{}({})", callable.name, self.arguments(callable, case).join(", "));
                example(&call, callable, case, expected, function.checker.is_some())
            }
            ExerciseKind::Variable(variable) => {
                let case = &variable.cases[number];
                let expected = case.expectation.as_ref().or(marker.reference.answer(id, number));
                let Callable { name, syntax, signature, .. } = &variable.callable;
                match expected.and_then(|expected| expected.returns.as_ref()) {
                    Some(value) => format!(
                        "{name}  is {}\n",
                        shortened(&syntax.show(value, &signature.returns))
                    ),
                    None => format!("{name}  may have more than one right value\n"),
                }
            }
            ExerciseKind::Type(type_spec) => {
                let mut steps = type_spec.steps(&type_spec.cases[number]).peekable();
                let mut text = String::new();
                while let Some((MethodSpec { callable, method, .. }, step)) = steps.next() {
                    let arguments = self.arguments(callable, step);
                    let call =
                        callable.syntax.write_step(method, &arguments, steps.peek().is_none());
                    text += &example(&call, callable, step, step.expectation.as_ref(), false);
                }
                text + "\n"
            }
            ExerciseKind::Program(program) => {
                let case = &program.cases[number];
                let expected =
                    case.expectation.as_ref().or(marker.reference.program_answer(id, number));
                program_examples::example(program, case, expected) + "\n"
            }
            ExerciseKind::Suite(_) => String::new(),
        }
    }

    /// What the names that were given stand for, as an indented block.
    pub fn long_arguments(&self) -> String {
        let [before, after] = self.phrases.binding;
        let each =
            self.named.iter().map(|(name, source)| format!("{before}{name} = {source}{after}"));
        each.map(|text| format!("    {}\n\n", text.replace('\n', "\n    "))).collect()
    }

    fn arguments(&mut self, function: &Callable, case: &Case) -> Vec<String> {
        let arguments = case.passed(&function.signature).map(|argument| {
            let source = self.argument(argument.value, argument.parameter);
            function.syntax.write_argument(&argument, source)
        });
        arguments.collect()
    }

    fn argument(&mut self, value: &Value, Parameter { name, ty, .. }: &Parameter) -> String {
        let source = self.marker.spec().syntax.source(value, ty);
        if source.len() <= LONG {
            return source;
        }
        let source = self.in_rows(&source, value, ty).unwrap_or(shortened(&source));
        if let Some((name, _)) = self.named.iter().find(|(_, known)| *known == source) {
            return name.clone();
        }
        let name = format!("{}_{}", name.replace(' ', "_"), self.named.len() + 1);
        self.named.push((name.clone(), source));
        name
    }

    /// A collection of things that have parts, with one to a line.
    fn in_rows(&self, source: &str, value: &Value, ty: &Type) -> Option<String> {
        let Type::Collection(_, element) = ty.peeled() else { return None };
        let rows = value.parts();
        // Only a list is laid out. A square bracket in any other literal belongs to one of its rows.
        if source.starts_with(['{', '(']) || rows.iter().all(|row| row.parts().is_empty()) {
            return None;
        }
        let mut text = source[..=source.find('[')?].to_owned();
        for row in rows.iter().take(ROWS_SHOWN) {
            let row = self.marker.spec().syntax.source(row, element);
            text += &format!("\n    {},", shortened(&row));
        }
        if rows.len() > ROWS_SHOWN {
            let more = count(rows.len() - ROWS_SHOWN, "more row");
            text += &format!("\n    {} and {more}", self.phrases.comment);
        }
        Some(format!("{text}\n{}", &source[source.rfind(']')?..]))
    }
}

fn example(
    call: &str,
    function: &Callable,
    case: &Case,
    expected: Option<&Expectation>,
    has_checker: bool,
) -> String {
    let results = match expected {
        Some(expected) => shortened(&results(function, case, expected)),
        None if has_checker => "may have more than one right answer".to_owned(),
        None => String::new(),
    };
    let gap = if call.len() + results.len() > WIDTH { "\n    " } else { "  " };
    let mut text = format!("{call}{gap}{results}").trim_end().to_owned() + "\n";
    for file in case.files.iter().filter(|file| file.bytes.len() <= LONG) {
        let contents = as_string(function, &file.bytes);
        text += &format!("    where {} holds {contents}\n", file.name);
    }
    if !case.stdin.is_empty() {
        let input = shortened(&as_string(function, lossy(&case.stdin).as_bytes()));
        text += &format!("    where standard input holds {input}\n");
    }
    text
}

fn results(function: &Callable, case: &Case, expected: &Expectation) -> String {
    let signature = &function.signature;
    let mut results = Vec::new();
    if let Some(failure) = &expected.panics {
        results.push(how_it_fails(function, failure));
    }
    if let Some(value) = &expected.returns
        && signature.returns != Type::UNIT
    {
        results.push(format!("returns {}", function.syntax.show(value, &signature.returns)));
    }
    for (at, value) in &expected.after {
        if case.passing_at(*at, signature) == Passing::Omitted {
            continue;
        }
        let Parameter { name, ty, .. } = &signature.parameters[*at];
        results.push(format!("leaves {name} as {}", function.syntax.show(value, ty)));
    }
    if let Some(text) = &expected.stdout {
        results.push(format!("prints {}", as_string(function, text.as_bytes())));
    }
    results.join(", ")
}

fn how_it_fails(function: &Callable, failure: &ExpectedFailure) -> String {
    let words = &function.syntax.words().failing;
    let fails = match &failure.class {
        Some(class) => format!("{} {class}", words.key),
        None => words.present.to_owned(),
    };
    match failure.message.as_str() {
        "" => fails,
        text => format!("{fails} with {} in its message", as_string(function, text.as_bytes())),
    }
}

/// Text as a string of the function's language.
fn as_string(function: &Callable, text: &[u8]) -> String {
    function.syntax.show(&Value::Text(text.to_vec()), &Type::Text(Text::String))
}
