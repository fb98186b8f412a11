//! Reads a spec's file and its top-level keys.

use std::path::Path;

use toml::de::DeTable;

use super::function::Inherited;
use super::reader::{MAX_FILE_MB, Node, Reader};
use super::{Function, Limits, OnCompileError, Section, Spec, limits, mistake};
use crate::common::input_error::InputError;
use crate::common::text;
use crate::value::Declarations;

/// The newest spec format that this version reads.
const FORMAT: f64 = 1.0;
const DEFAULT_TOLERANCE: f64 = 0.001;
const KEYS: [&str; 22] = [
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
];
impl Spec {
    pub fn load(path: &Path) -> Result<Spec, InputError> {
        let bytes = text::read_bounded(path, MAX_FILE_MB).map_err(|error| {
            let help = "name the assignment's TOML file, such as `marksheet.toml`";
            InputError::new(format_args!("cannot read the spec {}: {error}", path.display()), help)
        })?;
        let decoded = text::decode(&bytes);
        let mut reader = Reader::new(&decoded.text, path.parent().unwrap_or(Path::new("")));
        reader.warnings.extend(decoded.warning(path));
        let (root, syntax_errors) = DeTable::parse_recoverable(&decoded.text);
        for error in &syntax_errors {
            reader.note_syntax(error);
        }
        let spec = if syntax_errors.is_empty() { reader.spec(root.get_ref(), path) } else { None };
        match spec {
            Some(spec) if reader.mistakes.is_empty() => Ok(spec),
            _ => Err(mistake::render(reader.mistakes, path, &decoded.text)),
        }
    }
}

impl Reader<'_> {
    fn note_syntax(&mut self, error: &toml::de::Error) {
        let source = self.source;
        let span = error.span().unwrap_or_default();
        let line_start =
            |at: usize| source[..source.floor_char_boundary(at)].rfind('\n').map_or(0, |n| n + 1);
        // One slip sets off several errors on its line, and only the first tells of the slip.
        if self
            .mistakes
            .last()
            .is_some_and(|last| line_start(last.span.start) == line_start(span.start))
        {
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
            "this is TOML, not Rust: text goes in quotes, lists and tuples in `[...]`, tables in \
             `{ key = value }`"
        };
        self.note(span, error.message(), help);
    }

    fn spec(&mut self, root: &DeTable, path: &Path) -> Option<Spec> {
        // A newer spec may mean anything by its other keys, so nothing else is worth saying.
        self.check_format(root.get("format"))?;
        self.check_keys(root, &KEYS);
        let types = self.types(root.get("types"));
        let limits = root.get("limits").and_then(|node| self.table(node, &limits::KEYS));
        let tests = root.get("tests").and_then(|node| self.tests(node));
        let inherited = Inherited {
            tests: tests.as_ref(),
            types: &types,
            tolerance: self.tolerance(root).unwrap_or(DEFAULT_TOLERANCE),
            limits: self.limits(limits, Limits::default()),
            has_reference: root.contains_key("reference"),
        };
        let file_name = path.file_stem().unwrap_or_default().to_string_lossy();
        let on_compile_error =
            [("partial", OnCompileError::Partial), ("zero", OnCompileError::Zero)];
        let type_nodes = root.get("type").and_then(|node| self.array(node)).unwrap_or_default();
        let mut methods = Vec::new();
        let mut functions = match root.get("function") {
            None if !type_nodes.is_empty() => Vec::new(),
            node => self.functions(node, &inherited),
        };
        functions.extend(
            type_nodes.iter().filter_map(|node| self.type_spec(node, &inherited, &mut methods)),
        );
        let mut spec = Spec {
            path: path.to_owned(),
            source: self.source.into(),
            title: self.string(root.get("title")).unwrap_or(&file_name).to_owned(),
            reference: root.get("reference").and_then(|node| self.path(node)),
            note: self.string(root.get("note")).map(str::to_owned),
            data_files: self.files.keys().cloned().collect(),
            starter: root.get("starter").and_then(|node| self.path(node)),
            seed: self.number(root.get("seed"), 0.0..=1e15).unwrap_or(0.0) as u64,
            functions,
            methods,
            strict_signatures: self.boolean(root.get("strict_signatures")).unwrap_or(false),
            on_compile_error: (self.choice(root.get("on_compile_error"), &on_compile_error))
                .unwrap_or(OnCompileError::Partial),
            dependencies: root
                .get("dependencies")
                .and_then(|node| self.dependencies(node))
                .unwrap_or_default(),
            build_limits: self.build_limits(limits),
            deadline: self.deadline(root),
            counts: self.counted_attempt(root),
            warnings: std::mem::take(&mut self.warnings),
            style: root.get("style").and_then(|node| self.style(node)),
            rules: root.get("rules").and_then(|node| self.rulebook(node)).unwrap_or_default(),
            limits: inherited.limits,
            manual: self.manual_items(root.get("manual")),
            for_reference: None,
            tests,
            types,
        };
        self.check_points_can_be_earned(root, &spec);
        spec.for_reference = spec.reference.as_ref().map(|_| Box::new(spec.with_helpers()));
        Some(spec)
    }

    fn check_points_can_be_earned(&mut self, root: &DeTable, spec: &Spec) {
        for (section, key, points) in
            [(Section::Rules, "rules", "points"), (Section::Bugs, "tests", "bug_points")]
        {
            let node = root.get(key).and_then(|node| node.get_ref().as_table()?.get(points));
            if let Some(node) = node.filter(|_| !spec.asks_for(section) && self.mistakes.is_empty())
            {
                let message = format!(
                    "nobody can earn these points, since the spec has no {}",
                    section.name()
                );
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
            _ => self.note(
                node.span(),
                "this is not a format number",
                format!("write `format = {FORMAT}`"),
            ),
        }
        Some(())
    }

    fn types(&mut self, node: Option<&Node>) -> Declarations {
        let Some((node, source)) = node.zip(self.string(node)) else {
            return Declarations::default();
        };
        let mut errors = Vec::new();
        let types = Declarations::parse(source, &mut errors);
        errors.into_iter().for_each(|error| self.note_in_rust(node, error));
        types
    }

    fn functions(&mut self, node: Option<&Node>, inherited: &Inherited) -> Vec<Function> {
        let help = "start each function with `[[function]]`, then give its `signature` and `cases`";
        let nodes = match node.map(|node| (node, node.get_ref().as_array())) {
            Some((_, Some(nodes))) if !nodes.is_empty() => &nodes[..],
            Some((node, None)) => {
                self.expected(node, "a list of functions", help).unwrap_or_default()
            }
            _ => self.mistake(0..0, "the spec has no functions", help).unwrap_or_default(),
        };
        let mut lines_by_name = Vec::new();
        let functions =
            nodes.iter().filter_map(|node| self.function(node, inherited, &mut lines_by_name));
        functions.flatten().collect()
    }
}
