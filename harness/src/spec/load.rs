//! Reads a spec's file and its top-level keys.

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::path::Path;

use toml::de::DeTable;

use super::function::Inherited;
use super::language::{CourseCode, Syntax};
use super::reader::{MAX_FILE_MB, Node, Reader};
use super::starter::{ProjectPaths, read_project};
use super::students_code::StudentsCode;
use super::suite_gathering::Surroundings;
use super::{Exercise, ExerciseKind, Limits, Section, Spec, limits, mistake, via};
use crate::common::input_error::InputError;
use crate::common::text;
use crate::interface::{Declarations, OnCompileError};

/// The newest spec format that this version reads.
const FORMAT: f64 = 1.0;
const DEFAULT_TOLERANCE: f64 = 0.001;
const KEYS: [&str; 28] = [
    "format",
    "title",
    "reference",
    "tolerance",
    "limits",
    "types",
    "strict_signatures",
    "on_compile_error",
    "dependencies",
    "due",
    "time_zone",
    "late",
    "counts",
    "manual",
    "type",
    "note",
    "starter",
    "seed",
    "style",
    "rules",
    "tests",
    "function",
    "variable",
    "program",
    "suite",
    "given",
    "helpers",
    "optimize",
];
const ON_COMPILE_ERROR: [(&str, OnCompileError); 2] =
    [("partial", OnCompileError::Partial), ("zero", OnCompileError::Zero)];

impl Spec {
    pub fn load(path: &Path, syntax: &'static dyn Syntax) -> Result<Spec, InputError> {
        let bytes = text::read_bounded(path, MAX_FILE_MB).map_err(|error| {
            let help = "name the assignment's TOML file, such as `marksheet.toml`";
            InputError::new(format_args!("cannot read the spec {}: {error}", path.display()), help)
        })?;
        let decoded = text::decode(&bytes);
        let mut reader = Reader::new(syntax, &decoded.text, path);
        reader.warnings.extend(decoded.warning(path));
        let (root, syntax_errors) = DeTable::parse_recoverable(&decoded.text);
        for error in &syntax_errors {
            reader.note_syntax(error);
        }
        let spec = if syntax_errors.is_empty() { reader.spec(root.get_ref()) } else { None };
        match spec {
            Some(spec) if reader.mistakes.is_empty() => Ok(spec),
            _ => Err(mistake::render(reader.mistakes, path, &decoded.text)),
        }
    }
}

/// Whether the file is a spec with this table at the top. It may have mistakes elsewhere.
pub fn has_table(path: &Path, name: &str) -> bool {
    let Ok(bytes) = text::read_bounded(path, MAX_FILE_MB) else { return false };
    let source = text::decode(&bytes).text;
    source.contains(name) && DeTable::parse_recoverable(&source).0.get_ref().contains_key(name)
}

impl Reader<'_> {
    fn note_syntax(&mut self, error: &toml::de::Error) {
        let source = self.source;
        let span = error.span().unwrap_or_default();
        let line_start =
            |at: usize| source[..source.floor_char_boundary(at)].rfind('\n').map_or(0, |n| n + 1);
        // One typo causes several errors on its line, and only the first describes it.
        let previous = self.mistakes.last().map(|last| line_start(last.span.start));
        if previous == Some(line_start(span.start)) {
            return;
        }
        let line = source[line_start(span.start)..].lines().next().unwrap_or_default();
        let help = if line.contains(['“', '”', '‘', '’']) {
            "this line has curly quotes; TOML needs straight ones: \""
        } else if line.contains('\u{a0}') {
            "this line has a no-break space; type an ordinary one"
        } else if error.message().contains("escape") {
            "a backslash starts an escape; double it, or put the text in single quotes"
        } else {
            &format!(
                "this is TOML, not {}: text goes in quotes, lists and tuples in `[...]`, tables in \
             `{{ key = value }}`",
                self.syntax.names().language
            )
        };
        self.note(span, error.message(), help);
    }

    fn spec(&mut self, root: &DeTable) -> Option<Spec> {
        // A newer spec may mean anything by its other keys, so nothing else is worth saying.
        self.check_format(root.get("format"))?;
        let settings_table = self.syntax.words().settings_table;
        self.check_keys_of_language(root, &[&KEYS[..], settings_table.as_slice()].concat());
        let scripts = settings_table.and_then(|name| self.script_settings(root.get(name)?));
        self.interface.scripts = scripts.unwrap_or_default();
        self.has_reference = root.contains_key("reference");
        let limits = root.get("limits").and_then(|node| self.table(node, &limits::KEYS));
        self.read_build_settings(root, limits);
        let reference = root.get("reference").and_then(|node| self.path(node));
        let starter = root.get("starter").and_then(|node| self.path(node));
        let tests = root.get("tests").and_then(|node| self.tests(node));
        let inherited = Inherited {
            tests: tests.as_ref(),
            tolerance: self.tolerance(root).unwrap_or(DEFAULT_TOLERANCE),
            limits: self.limits(limits, Limits::default()),
        };
        let mut via_places = via::Places::default();
        self.read_helpers(self.get(root, "helpers"), &mut via_places);
        let places = ProjectPaths { reference: reference.as_deref(), starter: starter.as_deref() };
        let mut exercises = self.exercises(root, &inherited, places, &mut via_places);
        let starter_files = self.assign_suite_files(&mut exercises, root.get("given"), places);

        let members: BTreeSet<_> =
            exercises.iter().map(|exercise| exercise.settings.package.clone()).collect();

        let file_name = self.path.file_stem().unwrap_or_default().to_string_lossy();
        let hashes = self.files.iter().map(|(path, bytes)| (path.clone(), blake3::hash(bytes)));
        let data_files = hashes.collect();
        let spec = Spec {
            syntax: self.syntax,
            path: self.path.to_owned(),
            source: self.source.into(),
            title: self.string(root.get("title")).unwrap_or(&file_name).to_owned(),
            note: self.string(root.get("note")).map(str::to_owned),
            exercises,
            interface: self.interface.without(&self.reference_only).split_by_member(&members),
            reference,
            reference_interface: self.interface.split_by_member(&members),
            starter,
            starter_files,
            data_files,
            seed: self.number(root.get("seed"), 0.0..=1e15).unwrap_or(0.0) as u64,
            limits: inherited.limits,
            deadline: self.deadline(root),
            counts: self.counted_attempt(root),
            style: root.get("style").and_then(|node| self.style(node)),
            rules: root.get("rules").and_then(|node| self.rulebook(node)).unwrap_or_default(),
            manual: self.manual_items(root.get("manual")),
            tests,
            via_places,
            warnings: std::mem::take(&mut self.warnings),
        };
        self.check_something_is_marked(&spec);
        self.check_points_can_be_earned(root, &spec);
        self.check_sections_have_one_package(root, &spec);
        self.check_starter_has_doctests(root, &spec);
        Some(spec)
    }

    /// Reads the keys at the top that decide how a submission is built.
    fn read_build_settings(&mut self, root: &DeTable, limits: Option<&DeTable>) {
        let dependencies = root.get("dependencies").and_then(|node| self.dependencies(node));
        let on_compile_error = self.choice(root.get("on_compile_error"), &ON_COMPILE_ERROR);
        self.interface.dependencies = dependencies.unwrap_or_default();
        self.interface.on_compile_error = on_compile_error.unwrap_or_default();
        self.interface.types = self.types(root.get("types"));
        self.interface.strict_signatures =
            self.boolean(root.get("strict_signatures")).unwrap_or(false);
        self.interface.optimize = self.boolean(root.get("optimize")).unwrap_or(false);
        self.interface.limits = self.build_limits(limits);
    }

    fn check_something_is_marked(&mut self, spec: &Spec) {
        let is_empty =
            spec.exercises.is_empty() && spec.sections().is_empty() && spec.manual.is_empty();
        if is_empty && self.mistakes.is_empty() {
            let help = "start each function with `[[function]]`, then give its `signature` and \
                        `cases`; start each item that you mark by hand with `[[manual]]`";
            self.note(0..0, "the spec has no functions, types, programs or suites", help);
        }
    }

    fn check_points_can_be_earned(&mut self, root: &DeTable, spec: &Spec) {
        for (section, key, points) in
            [(Section::Rules, "rules", "points"), (Section::Bugs, "tests", "bug_points")]
        {
            let node = root.get(key).and_then(|node| node.get_ref().as_table()?.get(points));
            if let Some(node) = node
                && !spec.asks_for(section)
                && self.mistakes.is_empty()
            {
                let name = section.name();
                let message = format!("nobody can earn these points, since the spec has no {name}");
                self.note(node.span(), message, "add some, or remove the points");
            }
        }
    }

    fn check_format(&mut self, node: Option<&Node>) -> Option<()> {
        let Some(node) = node else { return Some(()) };
        match super::reader::as_number(node) {
            Some(FORMAT) => {}
            Some(format) if format > FORMAT && format.fract() == 0.0 => {
                let message = format!(
                    "this spec has format {format}, and this marksheet reads only format {FORMAT}"
                );
                return self.mistake(node.span(), message, "install a newer marksheet");
            }
            _ => {
                let help = format!("write `format = {FORMAT}`");
                self.note(node.span(), "this is not a format number", help);
            }
        }
        Some(())
    }

    fn types(&mut self, node: Option<&Node>) -> Declarations {
        let Some((node, source)) = node.zip(self.string(node)) else {
            return Declarations::default();
        };
        let mut errors = Vec::new();
        let types = self.syntax.parse_types(source, &mut errors);
        for error in errors {
            self.note_in_code(node, error);
        }
        types
    }

    fn exercises(
        &mut self,
        root: &DeTable,
        inherited: &Inherited,
        places: ProjectPaths,
        via_places: &mut via::Places,
    ) -> Vec<Exercise> {
        let [functions, types, programs, suites] =
            ["function", "type", "program", "suite"].map(|key| self.tables_of(root, key));
        let syntax = self.syntax;
        let place = places.reference.or(places.starter);
        let course = LazyCell::new(|| place.map(|place| read_course_code(syntax, place)));
        // The exports that an exercise adds belong to its `package`.
        let enter_package = |reader: &mut Self, exercise: &Node| {
            let package =
                exercise.get_ref().as_table().and_then(|table| reader.get(table, "package"));
            reader.interface.member = package.and_then(|node| reader.member(node, course.as_ref()));
        };
        let mut all = Vec::new();
        for node in functions {
            enter_package(self, node);
            let Some((settings, read)) = self.function(node, inherited, via_places) else {
                continue;
            };
            for function in read {
                let name = function.callable.name.clone();
                let kind = ExerciseKind::Function(Box::new(function));
                let exercise = Exercise { name, settings: settings.clone(), kind };
                self.add_exercise(&mut all, node, exercise);
            }
        }
        let variables = self.tables_of(root, "variable");
        for (node, exercise) in self.variables(variables, inherited) {
            self.add_exercise(&mut all, node, exercise);
        }
        for node in types {
            enter_package(self, node);
            let Some((settings, type_spec)) = self.type_spec(node, inherited) else { continue };
            let name = type_spec.name.name().to_owned();
            let kind = ExerciseKind::Type(type_spec);
            self.add_exercise(&mut all, node, Exercise { name, settings, kind });
        }
        for node in programs {
            enter_package(self, node);
            let Some((settings, program)) = self.program(node, inherited) else { continue };
            let name = program.name.clone();
            let kind = ExerciseKind::Program(program);
            self.add_exercise(&mut all, node, Exercise { name, settings, kind });
        }
        if !suites.is_empty() || !programs.is_empty() || !via_places.is_empty() {
            self.interface.library_name =
                course.as_ref().and_then(|code| code.library_name.clone());
        }
        let mut students_code = StudentsCode::default();
        if !suites.is_empty() && syntax.names().is_flat() {
            let [reference, starter] = [places.reference, places.starter].map(|place| {
                place.and_then(|place| read_project(syntax, place, false).ok()).unwrap_or_default()
            });
            students_code = self.students_code(&reference, &starter);
        }
        for node in suites {
            enter_package(self, node);
            let file_names = match (&self.interface.member, place) {
                (None, _) => course.as_ref().map(|code| code.file_names.clone()),
                (Some(member), place) => place
                    .map(|place| read_course_code(syntax, &place.join(&member.folder)).file_names),
            };
            let surroundings = Surroundings {
                named_by_course: file_names.unwrap_or_default(),
                students_code: &students_code,
                reference: places.reference,
            };
            let read = self.suite(node, inherited.limits, surroundings);
            let Some((name, settings, suite)) = read else { continue };
            let kind = ExerciseKind::Suite(suite);
            self.add_exercise(&mut all, node, Exercise { name, settings, kind });
        }
        all
    }

    fn tables_of<'n, 't>(&mut self, root: &'n DeTable<'t>, key: &str) -> &'n [Node<'t>] {
        let Some(node) = self.get(root, key) else { return &[] };
        if let Some(nodes) = node.get_ref().as_array() {
            return nodes;
        }
        let help = format!("start each one with `[[{key}]]`, in double brackets");
        self.expected(node, &format!("a list of {key}s"), help).unwrap_or_default()
    }

    /// A report and a gradebook know an exercise by its name, so no two may share one.
    fn add_exercise(&mut self, all: &mut Vec<Exercise>, node: &Node, exercise: Exercise) {
        if let Some(first) = all.iter().find(|other| other.name == exercise.name) {
            let at = ["signature", "name", "file"].iter().find_map(|key| node.get_ref().get(*key));
            let message = format!("the {} `{}` is named twice", exercise.noun(), exercise.name);
            let fix = match exercise.kind {
                ExerciseKind::Function(_) | ExerciseKind::Variable(_) | ExerciseKind::Type(_) => {
                    "give all its cases there"
                }
                _ => "give this one another `name`",
            };
            let help = format!("it is first named on line {}; {fix}", first.settings.line);
            self.note(at.unwrap_or(node).span(), message, help);
        }
        all.push(exercise);
    }
}

/// Code that cannot be read is reported when it is built.
fn read_course_code(syntax: &'static dyn Syntax, place: &Path) -> CourseCode {
    read_project(syntax, place, false)
        .map(|files| syntax.read_course_code(&files))
        .unwrap_or_default()
}
