//! The copy of a spec that students mark with. It has only the cases that they may see, and counts
//! the others, so that its points still add up.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};
use toml::de::{DeTable, DeValue};

use super::writer::{DATA, MISREAD, SpecWriter, key_text, list, string_list};
use crate::common::input_error::InputError;
use crate::course::publish::tree::Tree;
use crate::course::publish::visible::{Cases, VisibleSuite};
use crate::marking::cases::Marker;
use crate::marking::report::points;
use crate::spec::{
    ExerciseId, ExerciseKind, ProgramExpectation, Section, Spec, Suite, TextPattern, Visibility,
    inline_table,
};
use crate::value::quoted;

const OPENING: &str = "\
# What `marksheet mark` checks on your own machine. Leave this file, and the folder .data if there
# is one, as they are: your grade comes from your instructor's own copy.
format = 1
";

// These lists are all that a student's copy may have. A key that is in none is never published.
const TOP_KEYS: [&str; 12] = [
    "given",
    "manual",
    "tolerance",
    "limits",
    "types",
    "strict_signatures",
    "on_compile_error",
    "optimize",
    "dependencies",
    "style",
    "rules",
    "tests",
];
const EXERCISE_KEYS: [&str; 6] = ["package", "doc", "points", "extra_credit", "scoring", "limits"];
const FUNCTION_KEYS: [&str; 15] = [
    "signature",
    "via",
    "modules",
    "file",
    "frames",
    "unchanged",
    "unordered",
    "tolerance",
    "tests",
    "forbid",
    "max_loops",
    "max_branches",
    "ban_calls",
    "require_calls",
    "why",
];
const VARIABLE_KEYS: [&str; 5] = ["signature", "file", "frames", "unordered", "tolerance"];
const VARIABLE_CASE_KEYS: [&str; 4] = ["expect", "files", "hint", "weight"];
const TYPE_KEYS: [&str; 4] = ["name", "methods", "tolerance", "file"];
const PROGRAM_KEYS: [&str; 6] = ["name", "bin", "file", "prompts", "compare", "tolerance"];
const SUITE_KEYS: [&str; 5] = ["doctests", "features", "inside", "run_ignored", "must_not_compile"];

/// What the rest of the starter must know of its spec.
pub struct StudentsSpec {
    /// The lines of `[dependencies]`.
    pub dependencies: String,
    /// The published part of `helpers`.
    pub helpers: String,
    /// The path of each published suite's file.
    pub suite_files: BTreeMap<ExerciseId, String>,
    /// The folder in which the spec expects an untouched copy of the starter, if it needs one.
    pub starter_copy: Option<String>,
}

struct Writer<'a> {
    marker: &'a Marker<'a>,
    values: SpecWriter<'a>,
    /// The body of each `via` that is published.
    bodies: Vec<&'a str>,
    suite_files: BTreeMap<ExerciseId, String>,
}

/// Adds `marksheet.toml`, and the files that its cases name.
pub fn add(marker: &Marker, tree: &mut Tree) -> Result<StudentsSpec> {
    let spec = marker.spec();
    let has_members = spec.interface.parts().iter().any(|part| part.member.is_some());
    if has_members && spec.starter.is_none() {
        bail!(InputError::new(
            "the spec marks members of a workspace, and students would get no workspace",
            "name a `starter` that has those members"
        ));
    }
    let mut root = DeTable::parse(&spec.source)?.into_inner();
    if let Some(DeValue::Table(tests)) = root.get_mut("tests").map(toml::Spanned::get_mut) {
        tests.remove("bug_points");
        if spec.reference.is_some() {
            let key = toml::Spanned::new(0..0, "withheld".into());
            tests.insert(key, toml::Spanned::new(0..0, DeValue::Boolean(true)));
        }
    }
    // A rubric may say how the work should have been done.
    if let Some(DeValue::Array(items)) = root.get_mut("manual").map(toml::Spanned::get_mut) {
        for item in items.iter_mut() {
            if let DeValue::Table(item) = item.get_mut() {
                item.remove("rubric");
            }
        }
    }
    let values = SpecWriter::new(spec, tree, "");
    let mut writer = Writer { marker, values, bodies: Vec::new(), suite_files: BTreeMap::new() };
    let exercises = writer.exercises(&root)?;
    let Writer { mut values, bodies, suite_files, .. } = writer;

    let mut text = format!("{OPENING}title = {}\n", quoted(&spec.title));
    let notes: Vec<_> = spec.note.clone().into_iter().chain(marked_later(spec)).collect();
    if !notes.is_empty() {
        text += &format!("note = {}\n", quoted(&notes.join(" ")));
    }
    // The starter supplies the given files, the doctests, the names of the course's libraries, and
    // the lints that it allows.
    let needs_starter = root.contains_key("given")
        || spec.interface.library_name.is_some()
        || has_members
        || (spec.starter.is_some() && spec.style.is_some())
        || spec.suites().any(|suite| suite.doctests.is_some());
    let starter_copy = needs_starter.then(|| format!("{DATA}/starter"));
    if let Some(path) = &starter_copy {
        text += &format!("starter = {}\n", quoted(path));
    }
    let helpers = spec.syntax.helpers_used_by(&spec.interface.helpers, &bodies);
    if !helpers.is_empty() {
        text += &format!("helpers = {}\n", quoted(&helpers));
    }
    text += &values.lines(&root, &[], &TOP_KEYS)?;
    text += &values.lines(&root, &[], spec.syntax.words().settings_table.as_slice())?;

    let allowed = root.get("dependencies").and_then(|node| node.get_ref().as_table());
    let allowed = allowed.map(|table| values.pairs(table, &["dependencies"])).transpose()?;
    let dependencies = allowed.into_iter().flatten().map(|line| line + "\n").collect();
    // The cases use hidden copies, so that a student who edits these changes no case.
    for file in values.under_own_name.into_iter().filter(|path| path.is_file()) {
        tree.copy(spec.syntax, &file, &file.file_name().unwrap_or_default().to_string_lossy())?;
    }
    tree.0.insert("marksheet.toml".to_owned(), (text + &exercises).into());
    Ok(StudentsSpec { dependencies, helpers, suite_files, starter_copy })
}

/// What cannot be marked without the reference, besides cases.
fn marked_later(spec: &Spec) -> Option<String> {
    let (Some(tests), Some(_)) = (&spec.tests, &spec.reference) else { return None };
    Some(if spec.asks_for(Section::Bugs) {
        format!(
            "Whether your tests are right, and the bugs they catch (worth {} more), are marked \
             only after you hand in.",
            points(tests.bug_points, tests.bug_points)
        )
    } else {
        "Whether your tests are right is marked only after you hand in.".to_owned()
    })
}

impl Writer<'_> {
    fn exercises(&mut self, root: &DeTable) -> Result<String> {
        let mut ids = self.marker.spec().exercise_ids();
        let mut text = String::new();
        for kind in ["function", "variable", "type", "program", "suite"] {
            for node in list(root, kind) {
                let table = node.get_ref().as_table().context(MISREAD)?;
                // A function is one exercise for each of its `modules`, all with the same cases.
                let id = ids.nth(list(table, "modules").len().saturating_sub(1));
                text += &self.exercise(id.context(MISREAD)?, table)?;
            }
        }
        Ok(text)
    }

    fn exercise(&mut self, id: ExerciseId, table: &DeTable) -> Result<String> {
        let exercise = self.marker.spec().exercise(id);
        let cases = Cases::of(self.marker, id);
        let mut settings = self.values.lines(table, &[exercise.noun()], &EXERCISE_KEYS)?;
        settings += &format!("withheld = {}\n", cases.withheld);
        if cases.withheld_weight != cases.withheld as f64 {
            settings += &format!("withheld_weight = {:?}\n", cases.withheld_weight);
        }
        let as_suite = format!("\n[[suite]]\nname = {}\n{settings}", quoted(&exercise.name));
        let keys: &[&str] = match &exercise.kind {
            ExerciseKind::Suite(suite) => {
                return Ok(as_suite + &self.suite(id, suite, table, cases)?);
            }
            ExerciseKind::Function(function) => {
                let body = function.callable.via.as_deref();
                // A suite with no file holds the place and the points of a withheld body.
                if body.is_some() && cases.published.is_empty() {
                    return Ok(as_suite);
                }
                self.bodies.extend(body);
                &FUNCTION_KEYS
            }
            ExerciseKind::Variable(_) => {
                let head = self.values.lines(table, &["variable"], &VARIABLE_KEYS)?;
                let rest = self.variable(id, table, cases)?;
                return Ok(format!("\n[[variable]]\n{head}{settings}{rest}"));
            }
            ExerciseKind::Type(_) => &TYPE_KEYS,
            ExerciseKind::Program(_) => &PROGRAM_KEYS,
        };
        let kind = exercise.noun();
        let head = self.values.lines(table, &[kind], keys)?;
        let mut text = format!("\n[[{kind}]]\n{head}{settings}cases = [\n");
        for (number, _) in cases.published {
            let written = list(table, "cases")[number].get_ref().as_table().context(MISREAD)?;
            let mut pairs = self.values.pairs(written, &[kind, "cases"])?;
            pairs.extend(self.answer_of_reference(id, number));
            text += &format!("  {},\n", inline_table(pairs));
        }
        Ok(text + "]\n")
    }

    /// A variable's visible case, under `cases` however the spec has it, and its visible files.
    fn variable(&mut self, id: ExerciseId, table: &DeTable, cases: Cases) -> Result<String> {
        let headings = self.marker.reference.headings(id);
        let visible = headings.iter().position(|case| case.visibility == Visibility::Visible);
        let written = match (visible, table.contains_key("cases")) {
            (Some(number), true) => list(table, "cases")[number].get_ref().as_table(),
            (Some(_), false) => Some(table),
            (None, _) => None,
        };
        let mut text = String::new();
        if table.contains_key("cases") {
            text += &self.values.lines(table, &["variable"], &["files"])?;
        }
        match (written, cases.published.first()) {
            (Some(case), Some(&(number, heading))) => {
                let lines = self.values.lines(case, &["variable"], &VARIABLE_CASE_KEYS)?;
                let mut pairs = vec![format!("name = {}", quoted(&heading.name))];
                pairs.extend(lines.lines().map(str::to_owned));
                pairs.extend(self.answer_of_reference(id, number));
                return Ok(format!("{text}cases = [{}]\n", inline_table(pairs)));
            }
            // Only a checker can judge this case, but other variables may need its files.
            (Some(case), None) if text.is_empty() => {
                text += &self.values.lines(case, &["variable"], &["files"])?;
            }
            _ => {}
        }
        Ok(text + "cases = []\n")
    }

    /// The keys that state the reference's answer, for a case that states none of its own.
    fn answer_of_reference(&mut self, id: ExerciseId, number: usize) -> Vec<String> {
        let reference = &self.marker.reference;
        let function = self.marker.spec().exercise(id).as_function_or_variable();
        if let Some((answer, function)) = reference.answer(id, number).zip(function) {
            return answer.as_toml(&function.callable.signature);
        }
        let mut keys = Vec::new();
        if let Some(ProgramExpectation { stdout, exit, .. }) = reference.program_answer(id, number)
        {
            if let Some(TextPattern::Whole(bytes)) = stdout {
                keys.push(match str::from_utf8(bytes) {
                    Ok(text) => format!("stdout = {}", quoted(text)),
                    Err(_) => format!("stdout.file = {}", quoted(&self.values.store("out", bytes))),
                });
            }
            keys.push(format!("exit = {exit}"));
        }
        keys
    }

    /// The keys that run a suite's visible tests. A suite that has none is only counted.
    fn suite(
        &mut self,
        id: ExerciseId,
        suite: &Suite,
        table: &DeTable,
        cases: Cases,
    ) -> Result<String> {
        let tests = cases.published;
        let visible = VisibleSuite::of(self.marker, id);
        let mut text = String::new();
        match (&visible, &suite.doctests) {
            (Some(visible), _) => {
                let file = self.values.store_suite(visible.root, visible.files);
                text += &format!("file = {}\n", quoted(&file));
                self.suite_files.insert(id, file);
            }
            (None, Some(file)) if !tests.is_empty() => {
                self.suite_files.insert(id, file.clone());
            }
            (None, _) => return Ok(text),
        }
        let visible_files: Vec<_> = suite.extra_files_for(Visibility::Visible).collect();
        let is_withheld =
            |name: &str| visible.is_some() && visible_files.iter().all(|file| file.name != name);
        text += &self.values.lines(table, &["suite"], &SUITE_KEYS)?;
        if let Some(mut files) = table.get("files").cloned() {
            match files.get_mut() {
                DeValue::Table(texts) => {
                    let all = std::mem::take(texts).into_iter();
                    *texts = all.filter(|(name, _)| !is_withheld(name.get_ref())).collect();
                }
                DeValue::Array(paths) => {
                    let pairs = paths.iter().zip(&suite.extra_files);
                    let kept = pairs.filter(|(_, file)| !is_withheld(&file.name));
                    *paths = kept.map(|(path, _)| path.clone()).collect();
                }
                _ => {}
            }
            text += &format!("files = {}\n", self.values.value(&files, &["suite", "files"])?);
        }

        // Without the reference, nothing else could tell which tests a macro makes.
        text += &string_list("cases", tests.iter().map(|(_, test)| &test.name));
        if tests.iter().any(|(_, test)| test.weight != 1.0 || test.hint.is_some()) {
            for (_, test) in tests {
                let hint = test.hint.iter().map(|hint| format!("hint = {}", quoted(hint)));
                let keys = inline_table(hint.chain([format!("weight = {:?}", test.weight)]));
                text += &format!("tests.{} = {keys}\n", key_text(&test.name));
            }
        }
        Ok(text)
    }
}
