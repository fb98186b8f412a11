//! Gives each way in which a suite's test can end its verdict, and words that a beginner can act on.

use anyhow::Result;

use super::code::shown;
use super::process::{Compared, Definition, Ending, Raised, Ran, Reply, SuiteProcess};
use crate::common::text::{nearest, place, shorten};
use crate::common::unrepeatable;
use crate::languages::python::backend::failure_messages::{advice_on, explain_exit, frame_text};
use crate::languages::python::source::{code_tokens, lines};
use crate::marking::report::{Details, KEPT, NOT_WRITTEN, Verdict};
use crate::marking::worker::{Exception, Frame};
use crate::sandbox::{ProcessExit, check_memory};
use crate::spec::Limits;

const SKIPPED: &str = "The test was skipped, and a skip earns nothing.";
const ABSENT: &str = "The test was not found once your code was loaded. Does your code replace one \
                      of the suite's names, or change its parameters?";
const LINE_WIDTH: usize = 200;
/// How many lines of an assertion's own message are shown.
const MESSAGE_LINES: usize = 12;

/// What a report says of one test.
struct Explainer<'a> {
    process: &'a SuiteProcess<'a>,
    details: Details,
    /// The statement of the suite's that failed, or the whole test if that is not known.
    statement: String,
}

pub fn judge(process: &SuiteProcess, ran: Ran, limits: Limits) -> Result<(Verdict, Details)> {
    let Ran { outcome, reply } = ran;
    let printed = outcome.stdout.total + outcome.stderr.total;
    let mut explainer =
        Explainer { process, details: Details::default(), statement: String::new() };
    let verdict = match reply {
        Some(Reply { ending: Ending::Passed {}, .. }) => {
            return Ok((Verdict::Pass, Details::default()));
        }
        Some(Reply { ending: Ending::Raised(raised), .. }) if raised.is_a("MemoryError") => {
            check_memory(limits.memory_mb << 20)?;
            unrepeatable::note();
            explain_exit(ProcessExit::OutOfMemory, printed, limits).add_to(&mut explainer.details)
        }
        Some(reply) => explainer.explain(reply),
        None => explain_exit(outcome.exit, printed, limits).add_to(&mut explainer.details),
    };
    explainer.details.add_printed(&outcome.stdout, &outcome.stderr);
    Ok((verdict, explainer.details))
}

impl Raised {
    fn is_a(&self, class: &str) -> bool {
        self.classes.iter().any(|name| name == class)
    }
}

impl Explainer<'_> {
    fn explain(&mut self, reply: Reply) -> Verdict {
        let Reply { ending, place, subtest, definitions } = reply;
        if let Some((file, line)) = &place {
            self.show_test(file, *line);
        }
        let verdict = match ending {
            Ending::Raised(raised) => self.explain_raised(raised, place),
            Ending::Differed { compared } => {
                self.show_values(compared);
                Verdict::Wrong
            }
            Ending::Missing { module, name } => {
                self.say(Verdict::Missing, &self.why_missing(&module, name, &definitions))
            }
            Ending::SetAside { error } => {
                let error =
                    self.process.work.bundle.as_ref().and_then(|bundle| bundle.errors.get(error));
                let headline = error.map(|error| error.headline()).unwrap_or_default();
                self.say(
                    Verdict::CompileError,
                    &format!("It needs code that cannot be run: {headline}"),
                )
            }
            Ending::Skipped {} => self.say(Verdict::Wrong, SKIPPED),
            Ending::Absent {} | Ending::Listed { .. } | Ending::Passed {} => {
                self.say(Verdict::Missing, ABSENT)
            }
        };
        if let Some(parameters) = subtest.filter(|text| !text.is_empty()) {
            let parameters = shorten(&parameters, 0, LINE_WIDTH).text;
            self.details.add_message(&format!("It failed in the subtest {parameters}."));
        }
        if [Verdict::Wrong, Verdict::Panic].contains(&verdict) && self.details.file.is_none() {
            self.point_to_tested_function(&definitions);
        }
        verdict
    }

    fn say(&mut self, verdict: Verdict, words: &str) -> Verdict {
        self.details.add_message(words);
        verdict
    }

    /// `place` is that of the test.
    fn explain_raised(&mut self, raised: Raised, place: Option<(String, usize)>) -> Verdict {
        let project = self.process.project;
        let is_assertion = raised.is_a("AssertionError") || raised.is_a("Failed");
        let is_unwritten = raised.is_a("NotImplementedError");
        let Raised { message, classes, frames, compared } = raised;
        let frames =
            frames.into_iter().map(|(file, line, function)| Frame { file, line, function });
        let (in_suite, others): (Vec<_>, Vec<_>) =
            frames.partition(|frame| self.suite_file(&frame.file).is_some());
        // A decorator's frame may come before the test's own, and a helper's after it.
        let is_in_test =
            |frame: &&Frame| place.as_ref().is_some_and(|(file, _)| *file == frame.file);
        if let Some(frame) = in_suite.iter().find(is_in_test).or(in_suite.first()) {
            self.show_test(&frame.file, frame.line);
        }
        let mut students =
            others.iter().filter(|frame| !project.submission.given.contains(&frame.file));
        let innermost = students.next_back();
        if is_assertion && innermost.is_none() {
            let lines = message.trim().lines().filter(|line| !line.trim().is_empty());
            lines.take(MESSAGE_LINES).for_each(|line| self.details.add_message(line));
            if let Some(compared) = compared {
                self.show_values(compared);
            }
            return Verdict::Wrong;
        }
        (self.details.file, self.details.line) =
            innermost.map(|frame| (frame.file.clone(), frame.line)).unzip();
        let class = classes.first().map_or("Exception", String::as_str);
        let raised = format!("raised {class}: {message}");
        self.details.actual = Some(shorten(raised.trim_end_matches(": "), 0, KEPT).text);
        if is_unwritten {
            return self
                .say(Verdict::Panic, &format!("It reached `NotImplementedError`: {NOT_WRITTEN}"));
        }
        let exception = Exception { classes, frames: others, objection: None };
        if let Some(advice) = advice_on(&exception, &message) {
            self.details.add_message(advice);
        }
        if !exception.frames.is_empty() {
            self.details.add_message("Traceback (most recent call last):");
        }
        for frame in &exception.frames {
            self.details.add_message(&frame_text(project, frame));
        }
        Verdict::Panic
    }

    fn suite_file(&self, file: &str) -> Option<&str> {
        self.process.text.cells().find(|cell| cell.file == file).map(|cell| cell.text.as_str())
    }

    /// Shows the statement that has this line, or the example that starts on it.
    fn show_test(&mut self, file: &str, line: usize) {
        let Some(source) = self.suite_file(file) else { return };
        let start: usize =
            source.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
        let text = source[start..].lines().next().unwrap_or_default();
        let spans = lines(source)
            .into_iter()
            .filter_map(|line| Some(line.tokens.first()?.start..line.tokens.last()?.span().end));
        let mut spans = spans.filter(|span| span.start <= start + text.len() && start < span.end);
        let (line, statement) = match spans.next() {
            Some(span) if !text.contains(">>>") => {
                (1 + source[..span.start].matches('\n').count(), &source[span])
            }
            _ => (line, text),
        };
        let statement = statement.lines().map(str::trim).collect::<Vec<_>>().join(" ");
        let excerpt = shorten(&statement, 0, LINE_WIDTH).text;
        self.details.test = Some(format!("{}  {excerpt}", place(&shown(file), line)));
        self.statement = statement;
    }

    fn show_values(&mut self, Compared { expected, actual, is_guess }: Compared) {
        let or_nothing = |text: String| if text.is_empty() { "(nothing)".to_owned() } else { text };
        if expected == actual {
            self.details.add_message("The two look the same, and are not equal.");
        }
        self.details.show_difference(&or_nothing(expected), &or_nothing(actual));
        if is_guess {
            let subject = "the right of the assertion as expected, and its left as actual";
            self.details.subject = Some(subject.to_owned());
        }
    }

    /// Where no exception has a place in the student's code, the function that the statement calls does.
    fn point_to_tested_function(&mut self, definitions: &[Definition]) {
        let tokens = code_tokens(&self.statement);
        let called = |name: &str| {
            let mut named = definitions.iter().filter(|definition| definition.name == name);
            named.next().filter(|first| named.all(|other| other.place == first.place))
        };
        let only = if let [only] = definitions { Some(only) } else { None };
        let Some(definition) = tokens.iter().find_map(|token| called(token.text)).or(only) else {
            return;
        };
        if self.process.project.submission.given.contains(&definition.place.0) {
            return;
        }
        (self.details.file, self.details.line) = Some(definition.place.clone()).unzip();
        if definition.is_stub {
            let name = &definition.name;
            self.details.add_message(&format!("`{name}` has only `...` or `pass`: {NOT_WRITTEN}"));
        }
    }

    fn why_missing(
        &self,
        module: &str,
        name: Option<String>,
        definitions: &[Definition],
    ) -> String {
        let Some(name) = name else {
            return format!(
                "The test imports `{module}`, which is neither handed in nor installed."
            );
        };
        let work = &self.process.work;
        let module = work.assigned.get(module).map_or(module, String::as_str);
        let owner = match self.process.project.modules.get(module) {
            Some(module) => format!("`{}`", module.path),
            None if module.is_empty() => "your code".to_owned(),
            None => {
                return format!(
                    "The test needs `{name}` from `{module}`, which was not handed in."
                );
            }
        };
        let missing = format!("The test needs `{name}`, which {owner} does not define");
        let mut set_aside = work.trials.values().flat_map(|trial| &trial.set_aside);
        if let Some(failed) = set_aside.find(|failed| failed.defines.as_ref() == Some(&name)) {
            return format!("{missing}: {}.", failed.note);
        }
        let others = definitions.iter().map(|definition| definition.name.as_str());
        match nearest(&name, others.filter(|other| !self.process.text.names(other))) {
            Some(near) => format!("{missing}. Rename `{near}`, if that is the one."),
            None => format!("{missing} at its top level."),
        }
    }
}
