//! `[[program]]`: a command-line program, with cases of arguments, input and files.

use std::fmt;
use std::sync::Arc;

use regex_lite::Regex;
use toml::de::{DeTable, DeValue};

use super::files::{CaseFile, stays_inside};
use super::function::{Checker, Inherited};
use super::language::Syntax;
use super::reader::{Node, Reader, all, as_number};
use super::settings::{self, HEADING_KEYS, Heading, Settings};
use crate::common::text;
use crate::interface::Parameter;
use crate::value::{Collection, Text, Type};

const KEYS: [&str; 8] =
    ["name", "bin", "file", "prompts", "cases", "compare", "tolerance", "checker"];
const CASE_KEYS: [&str; 5] = ["args", "env", "stdin", "files", "compare"];
const EXPECTATION_KEYS: [&str; 4] = ["stdout", "stderr", "exit", "writes"];
const COMPARE: [(&str, TextComparison); 3] = [
    ("lines", TextComparison::Lines),
    ("exact", TextComparison::Exact),
    ("words", TextComparison::Words),
];

#[derive(Clone, Debug)]
pub struct Program {
    pub syntax: &'static dyn Syntax,
    pub name: String,
    /// Which of the project's executables it is, where there are several.
    pub bin: Option<String>,
    /// The file that is run, in a language whose files are run as they are.
    pub file: Option<String>,
    /// Whether the prompts with which such a file asks for input are part of its output.
    pub compares_prompts: bool,
    /// The name of the workspace member that has it, if the spec says.
    package: Option<String>,
    pub cases: Arc<[ProgramCase]>,
    pub checker: Option<Checker>,
    /// How far a number may be off where output is compared by words.
    pub tolerance: f64,
}

#[derive(Debug)]
pub struct ProgramCase {
    pub heading: Heading,
    pub arguments: Vec<String>,
    pub variables: Vec<(String, String)>,
    pub stdin: Arc<[u8]>,
    pub files: Vec<CaseFile>,
    pub compare: TextComparison,
    /// This is absent where the reference's output and exit code are expected.
    pub expectation: Option<ProgramExpectation>,
}

#[derive(Clone, Debug, Default)]
pub struct ProgramExpectation {
    pub stdout: Option<TextPattern>,
    pub stderr: Option<TextPattern>,
    pub exit: ExpectedExit,
    /// The files that the program must leave in its folder, by name.
    pub writes: Vec<(String, TextPattern)>,
}

#[derive(Clone, Debug)]
pub enum TextPattern {
    /// The whole text, as the case's `compare` reads it.
    Whole(Arc<[u8]>),
    Contains(String),
    Matches(Regex),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum TextComparison {
    /// Overlooks CRLF, spaces at the ends of lines, and blank lines at the end.
    #[default]
    Lines,
    Exact,
    /// Overlooks the spacing between words, and gives decimal numbers the tolerance.
    Words,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ExpectedExit {
    Code(i32),
    /// Any code but 0.
    Failure,
}

impl Default for ExpectedExit {
    fn default() -> ExpectedExit {
        ExpectedExit::Code(0)
    }
}

/// As a spec writes it.
impl fmt::Display for ExpectedExit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            ExpectedExit::Code(code) => write!(f, "{code}"),
            ExpectedExit::Failure => f.write_str("\"failure\""),
        }
    }
}

impl Program {
    /// Whether it is the checker that judges a case.
    pub fn is_checked(&self, case: &ProgramCase) -> bool {
        self.checker.is_some() && case.expectation.is_none()
    }

    /// The command that runs a case, to paste into a shell in the project's folder.
    pub fn command_line(&self, case: &ProgramCase) -> String {
        let variables = case.variables.iter();
        let mut line: String =
            variables.map(|(name, value)| format!("{name}={} ", shell_quote(value))).collect();
        let words = self.syntax.write_command(
            self.package.as_deref(),
            self.bin.as_deref().or(self.file.as_deref()),
            &case.arguments,
        );
        line += &words.iter().map(|word| shell_quote(word)).collect::<Vec<_>>().join(" ");
        if case.stdin.is_empty() {
            return line;
        }
        let escaped = case.stdin.utf8_chunks().flat_map(|chunk| {
            let valid = chunk.valid().chars().map(|c| match c {
                '\n' | '\t' | '\r' | '\\' => c.escape_default().to_string(),
                '%' => "%%".to_owned(),
                _ if c.is_ascii_control() => format!("\\{:03o}", c as u8),
                _ => c.to_string(),
            });
            valid.chain(chunk.invalid().iter().map(|byte| format!("\\{byte:03o}")))
        });
        let format = text::shorten(&escaped.take(400).collect::<String>(), 0, 300).text;
        let dashes = if format.starts_with('-') { "-- " } else { "" };
        format!("printf {dashes}{} | {line}", shell_quote(&format))
    }
}

/// One word of a command line, in quotes if a shell would make anything else of it.
fn shell_quote(word: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./=:,+@".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.to_owned();
    }
    format!("'{}'", word.replace('\'', "'\\''"))
}

impl Reader<'_> {
    pub(super) fn program(
        &mut self,
        node: &Node,
        inherited: &Inherited,
    ) -> Option<(Settings, Program)> {
        let table = self.table_of_language(node, &[&KEYS[..], &settings::KEYS].concat())?;
        let settings = self.settings(node, table, inherited.limits);
        let bin = self.string(self.get(table, "bin")).map(str::to_owned);
        self.check_has_a_file(node, table, "program");
        let file = self.get(table, "file").and_then(|node| self.code_file(node));
        let file = file.or(self.interface.scripts.file.clone());
        self.interface.scripts.programs.extend(file.clone());
        let compares_prompts = self.boolean(self.get(table, "prompts")).unwrap_or(false);
        let name = self.string(table.get("name")).map(str::to_owned);
        let Some(name) = name.or(bin.clone()).or(file.clone()) else {
            let message = "this program has no `name`";
            return self.mistake(node.span(), message, "add `name = \"tally\"`");
        };
        self.check_prerequisites(table, inherited);
        let compare = self.choice(table.get("compare"), &COMPARE).unwrap_or_default();
        let tolerance = self.tolerance(table).unwrap_or(inherited.tolerance);
        let path = table.get("checker").and_then(|node| self.code_path(node));
        let checker = path.map(|path| self.program_checker(&path));
        let example = "{ args = [...], stdin = \"...\", stdout = \"...\" }";
        let cases = self.cases(node, &format!("`{name}`"), example, |reader, case, usual| {
            reader.program_case(case, usual, compare)
        })?;
        let package = settings.package.as_ref().map(|member| member.name.clone());
        let syntax = self.syntax;
        Some((
            settings,
            Program {
                syntax,
                name,
                bin,
                file,
                compares_prompts,
                package,
                cases,
                checker,
                tolerance,
            },
        ))
    }

    /// A program's checker takes the arguments, stdin and stdout, and returns any objection.
    fn program_checker(&mut self, path: &str) -> Checker {
        let strings = Type::Collection(Collection::Slice, Box::new(Type::Text(Text::String)));
        let text = Type::Text(Text::Str);
        let parameters = [("args", strings), ("stdin", text.clone()), ("stdout", text)]
            .map(|(name, ty)| Parameter::new(name, Type::Ref(Box::new(ty))));
        let returns = Type::option(Type::Text(Text::String));
        let signature = self.signature_of("checker", parameters.into(), returns);
        Checker(self.reference_function(path, &signature))
    }

    fn program_case(
        &mut self,
        node: &Node,
        usual: Heading,
        compare: TextComparison,
    ) -> Option<ProgramCase> {
        let known = [&CASE_KEYS[..], &EXPECTATION_KEYS, &HEADING_KEYS].concat();
        let table = self.table(node, &known)?;
        let expects_something = EXPECTATION_KEYS.iter().any(|key| table.contains_key(*key));
        if !expects_something {
            self.check_reference_can_answer(node, &known, "stdout");
        }
        let arguments = self.items(table.get("args"));
        let arguments = all(arguments.iter().map(|node| self.argument(node)));
        let compare = self.choice(table.get("compare"), &COMPARE).unwrap_or(compare);
        let is_exact = compare == TextComparison::Exact;
        Some(ProgramCase {
            heading: self.heading(node, table, usual),
            variables: table.get("env").and_then(|node| self.environment(node)).unwrap_or_default(),
            stdin: self.input(table.get("stdin"), is_exact),
            files: self.files(table.get("files")),
            compare,
            expectation: expects_something.then(|| self.program_expectation(table, is_exact)),
            arguments: arguments?,
        })
    }

    /// A number needs no quotes. The program gets it as it was typed.
    fn argument(&mut self, node: &Node) -> Option<String> {
        match node.get_ref() {
            DeValue::Integer(_) | DeValue::Float(_) => Some(self.source[node.span()].to_owned()),
            DeValue::String(text) if text.contains('\0') || text.len() > 100_000 => {
                let help = "give the program this text in `stdin` or in `files`";
                self.mistake(node.span(), "no command line can hold this argument", help)
            }
            _ => self.string(Some(node)).map(str::to_owned),
        }
    }

    fn program_expectation(&mut self, case: &DeTable, is_exact: bool) -> ProgramExpectation {
        ProgramExpectation {
            stdout: case.get("stdout").and_then(|node| self.text_pattern(node, is_exact)),
            stderr: case.get("stderr").and_then(|node| self.text_pattern(node, is_exact)),
            exit: case.get("exit").and_then(|node| self.exit(node)).unwrap_or_default(),
            writes: case
                .get("writes")
                .and_then(|node| self.writes(node, is_exact))
                .unwrap_or_default(),
        }
    }

    fn exit(&mut self, node: &Node) -> Option<ExpectedExit> {
        match (node.get_ref().as_str(), as_number(node)) {
            (Some("failure"), _) => Some(ExpectedExit::Failure),
            (_, Some(code @ 0.0..=255.0)) if code.fract() == 0.0 => {
                Some(ExpectedExit::Code(code as i32))
            }
            _ => {
                let help = "write a number from 0 to 255, or `\"failure\"` for any code but 0";
                self.mistake(node.span(), "this is not an exit code", help)
            }
        }
    }

    fn writes(&mut self, node: &Node, is_exact: bool) -> Option<Vec<(String, TextPattern)>> {
        let help = "write `{ \"out.txt\" = \"its text\" }`, with the name in quotes";
        let table = self.any_table(node, help)?;
        all(table.iter().map(|(name, node)| {
            if !stays_inside(name.get_ref()) {
                let message =
                    format!("`{}` is not a file inside the case's folder", name.get_ref());
                return self.mistake(name.span(), message, help);
            }
            Some((name.get_ref().to_string(), self.text_pattern(node, is_exact)?))
        }))
    }

    fn text_pattern(&mut self, node: &Node, is_exact: bool) -> Option<TextPattern> {
        let help = "write the text in quotes, or one of `{ contains = \"...\" }`, `{ matches = \
                    \"...\" }` and `{ file = \"expected.txt\" }`";
        let table = match node.get_ref() {
            DeValue::String(text) => return Some(TextPattern::Whole(text.as_bytes().into())),
            DeValue::Table(table) if table.len() == 1 => {
                self.table(node, &["contains", "matches", "file"])?
            }
            _ => return self.mistake(node.span(), "this says no one thing about the text", help),
        };
        if let Some(path) = table.get("file") {
            return Some(TextPattern::Whole(self.text_file(path, is_exact)?));
        }
        if let Some(piece) = self.string(table.get("contains")) {
            return Some(TextPattern::Contains(piece.to_owned()));
        }
        let node = table.get("matches")?;
        match Regex::new(self.string(Some(node))?) {
            Ok(regex) => Some(TextPattern::Matches(regex)),
            Err(error) => {
                let help = "write a regular expression, in single quotes";
                self.mistake(node.span(), error.to_string(), help)
            }
        }
    }
}
