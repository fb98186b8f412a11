//! Gives each way of not returning its verdict, and words that a beginner can act on.

use super::project::{PythonProject, SIGNS};
use crate::common::text::{place, shorten};
use crate::interface::CompileError;
use crate::marking::language::Failure;
use crate::marking::report::{NOT_WRITTEN, Verdict};
use crate::marking::sandbox_messages;
use crate::marking::worker::{CallResult, Exception, Frame, Outcome};
use crate::sandbox::ProcessExit;
use crate::spec::Limits;

/// Advice, by the exception's class and a piece of its message. The first that matches is used.
const ADVICE: [(&str, &str, &str); 14] = [
    (
        "RecursionError",
        "",
        "It called itself without end. Check that every input leads to a base case.",
    ),
    (
        "ZeroDivisionError",
        "",
        "It divided by zero. Is there an input, such as an empty one, that needs its own answer?",
    ),
    (
        "IndexError",
        "",
        "It used an index past the end. The last index is one less than the length.",
    ),
    ("KeyError", "", "It looked up a key that is not there. Test for it with `in`, or use `.get`."),
    (
        "UnboundLocalError",
        "",
        "It used a variable before giving it a value. Set it before any loop or `if` that may not run.",
    ),
    (
        "NameError",
        "` has no function `",
        "Check that function's spelling and capitals, and that its `def` is not indented.",
    ),
    ("NameError", "", "It used a name that is not defined. Check its spelling, and any `import`."),
    (
        "Exception",
        "'NoneType'",
        "It used `None` as a value. A function with no `return` gives `None`.",
    ),
    (
        "TypeError",
        "concatenate str",
        "It joined text to something else. Use `str(...)` or an f-string.",
    ),
    (
        "TypeError",
        "positional argument",
        "It called a function with the wrong number of arguments.",
    ),
    (
        "FileNotFoundError",
        "",
        "It opened a file that is not there. Use the file name that it is given, as it is.",
    ),
    ("ModuleNotFoundError", "", "It imports a module that is neither handed in nor allowed here."),
    ("EOFError", "", "It asked for input, and there was none left."),
    ("SystemExit", "", "It ended the whole program. Return a value instead of calling `exit`."),
];

/// Explains a call that gave no answer. `errors` are the submission's syntax errors.
pub fn explain(
    project: &PythonProject,
    errors: &[CompileError],
    outcome: &Outcome,
    limits: Limits,
) -> Failure {
    let printed = outcome.stdout.total + outcome.stderr.total;
    match &outcome.ending {
        CallResult::Panicked { message, is_unwritten, exception: Some(exception), .. } => {
            explain_exception(project, exception, message, *is_unwritten)
        }
        CallResult::Refused { shown, why } => {
            let why = match shown.as_str() {
                "None" if why.starts_with("The result is") && outcome.stdout.total > 0 => {
                    "It printed, and returned `None`. To give an answer, use `return` and not `print`."
                }
                "None" if why.starts_with("The result is") => {
                    "It returned `None`. A function does that if it ends without reaching a `return`."
                }
                _ => why,
            };
            Failure { actual: Some(shown.clone()), ..Failure::new(Verdict::Wrong, why) }
        }
        CallResult::SetAside(number) if let Some(error) = errors.get(*number) => Failure::new(
            Verdict::CompileError,
            format!("It called a function that cannot be run: {}", error.headline()),
        ),
        CallResult::Uncallable { is_missing: true, why } => Failure::new(Verdict::Missing, why),
        CallResult::Uncallable { why, .. } => Failure::new(Verdict::Signature, why),
        CallResult::TooLarge => Failure::new(
            Verdict::Wrong,
            "It returned a value far larger than the expected one, too large to show.",
        ),
        CallResult::StackOverflow => explain_exit(ProcessExit::StackOverflow, printed, limits),
        CallResult::Lost(exit) => explain_exit(*exit, printed, limits),
        _ => Failure::new(Verdict::Crash, "It ended with an answer that makes no sense."),
    }
}

pub fn explain_exception(
    project: &PythonProject,
    exception: &Exception,
    message: &str,
    is_unwritten: bool,
) -> Failure {
    let class = exception.classes.first().map_or("Exception", String::as_str);
    let actual = match message {
        "" => format!("raised {class}"),
        _ => format!("raised {class}: {message}"),
    };
    let mut frames = exception.frames.iter().rev();
    let in_students_file = frames.find(|frame| !project.submission.given.contains(&frame.file));
    let place = in_students_file.map(|frame| (frame.file.clone(), frame.line));
    if is_unwritten {
        let why = format!("It reached `...`, `pass` or `NotImplementedError`: {NOT_WRITTEN}");
        return Failure { actual: Some(actual), place, ..Failure::new(Verdict::Panic, why) };
    }
    let advice = exception.objection.as_deref().or_else(|| advice_on(exception, message));
    let mut lines =
        vec![advice.unwrap_or("It raised an exception instead of returning.").to_owned()];
    if !exception.frames.is_empty() {
        lines.push("Traceback (most recent call last):".to_owned());
        lines.extend(exception.frames.iter().map(|frame| frame_text(project, frame)));
    }
    Failure { actual: Some(actual), place, ..Failure::new(Verdict::Panic, lines.join("\n")) }
}

pub fn advice_on(exception: &Exception, message: &str) -> Option<&'static str> {
    let fits = |(class, piece, _): &&(&str, &str, &str)| {
        exception.classes.iter().any(|name| name == class) && message.contains(piece)
    };
    sandbox_messages::refusal_in(&SIGNS, &[message])
        .or_else(|| advice_on_class(exception, message))
        .or_else(|| ADVICE.iter().find(fits).map(|(_, _, advice)| *advice))
}

/// Explains the usual slips in writing a class, from the interpreter's message alone.
fn advice_on_class(exception: &Exception, message: &str) -> Option<&'static str> {
    match exception.classes.first()?.as_str() {
        "TypeError" if message.ends_with("() takes no arguments") => Some(
            "The class has no `__init__`. Check its spelling, with two underscores on each side, \
             and that it is indented inside the class.",
        ),
        "TypeError" if method_got_one_too_many(message) == Some(true) => Some(
            "The method got one argument more than it takes. Python passes the object itself \
             first, so check that its first parameter is `self`.",
        ),
        "NameError" if message.starts_with("name 'self' ") => {
            Some("It used `self` outside a method that has it as its first parameter.")
        }
        "AttributeError" => {
            let (class, _) = message.strip_prefix('\'')?.split_once("' object has no attribute")?;
            (class.starts_with(char::is_uppercase) && class != "NoneType").then_some(
                "Check the spelling. If the class is yours, check that `__init__` sets the \
                 attribute, with `self.` before its name.",
            )
        }
        _ => None,
    }
}

/// Reads a message such as "Student.add() takes 1 positional argument but 2 were given".
fn method_got_one_too_many(message: &str) -> Option<bool> {
    let (function, counts) = message.split_once("() takes ")?;
    let (owner, _) = function.rsplit_once('.')?;
    let mut numbers = counts.split(' ').filter_map(|word| word.parse::<usize>().ok());
    let (given, most) = (numbers.next_back()?, numbers.next_back()?);
    Some(!owner.ends_with("<locals>") && given.checked_sub(most) == Some(1))
}

pub fn frame_text(project: &PythonProject, Frame { file, line, function }: &Frame) -> String {
    let text = shorten(project.line(file, *line).unwrap_or_default().trim(), 0, 120).text;
    format!("  {}, in {function}\n    {text}", place(file, *line))
}

pub fn explain_exit(exit: ProcessExit, printed: u64, limits: Limits) -> Failure {
    match sandbox_messages::explain_exit(exit, printed, limits) {
        Some((verdict, message)) => Failure::new(verdict, message),
        None => Failure::new(
            Verdict::Crash,
            "It crashed the interpreter. Very deep recursion can do that, once its limit is raised.",
        ),
    }
}
