//! Makes the shared call graph from what `checking/graph.py` says of a project.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result};
use serde::Deserialize;
use serde_json::json;

use super::job;
use crate::interface::{Export, ExportId};
use crate::languages::python::backend::project::PythonProject;
use crate::languages::python::files::module_name;
use crate::languages::python::source::{Kind, code_tokens};
use crate::marking::language::call_graph::{
    Call, CallGraph, Event, EventKind, Function, Import, Module,
};
use crate::spec::{Rules, Spec};

#[derive(Deserialize)]
struct Reply {
    modules: Vec<ReadModule>,
    functions: Vec<ReadFunction>,
    /// One for each function of the spec.
    assigned: Vec<Assigned>,
    scripts: Vec<usize>,
}

#[derive(Deserialize)]
struct ReadModule {
    name: String,
    /// The definitions that have a syntax error.
    broken: Vec<String>,
    has_class: bool,
    /// Those of anything but the project's own modules.
    imports: Vec<ReadImport>,
    /// The positions of the project's modules that it imports.
    imported: Vec<usize>,
}

#[derive(Deserialize)]
struct ReadImport {
    path: String,
    file: String,
    line: usize,
}

#[derive(Deserialize)]
struct ReadFunction {
    name: String,
    module: usize,
    file: String,
    line: usize,
    is_given: bool,
    is_method: bool,
    events: Vec<ReadEvent>,
}

#[derive(Deserialize)]
struct ReadEvent {
    #[serde(flatten)]
    kind: ReadKind,
    line: usize,
    is_in_loop: bool,
}

#[derive(Deserialize)]
#[serde(tag = "kind", content = "call", rename_all = "lowercase")]
enum ReadKind {
    Loop,
    Branch,
    Comprehension,
    List,
    Dict,
    Set,
    Str,
    Call(ReadCall),
}

#[derive(Deserialize)]
struct ReadCall {
    callee: Option<usize>,
    /// As in `math.gcd`. A builtin, or a method of an unknown value, has its name alone.
    path: String,
    /// This is false where the name may be a variable's or the student's own method's.
    is_sure: bool,
    /// Whether it may lead to code of the student's that cannot be followed.
    may_call_anything: bool,
}

#[derive(Clone, Default, Deserialize)]
struct Assigned {
    functions: Vec<usize>,
    is_unseen: bool,
}

pub fn call_graph<'a>(project: &'a PythonProject) -> Result<CallGraph<'a>> {
    let spec = project.setting.spec;
    let Some(reply) = read(project)? else {
        return Ok(CallGraph { is_too_large: true, ..CallGraph::default() });
    };
    let mut graph = CallGraph { scripts: reply.scripts.clone(), ..CallGraph::default() };
    for (at, function) in spec.functions().enumerate() {
        let Assigned { functions, is_unseen } = reply.assigned.get(at).cloned().unwrap_or_default();
        graph.assigned.insert(function.callable.export, functions);
        if is_unseen {
            graph.unseen_exports.push(function.callable.export);
        }
    }
    let named_calls = named_calls(spec);
    for function in &reply.functions {
        let events = function.events.iter().map(|event| event.in_graph(&named_calls));
        graph.functions.push(Function {
            name: function.name.clone(),
            module: function.module,
            file: file_named(project, &reply.modules[function.module], &function.file)?,
            line: function.line,
            is_given: function.is_given,
            is_method: function.is_method,
            is_exempt: function.name == "main" || function.name.starts_with("test_"),
            events: events.collect(),
        });
    }
    for module in &reply.modules {
        add_module(project, module, &mut graph)?;
    }
    Ok(graph)
}

/// Gives `None` for code that is too large to read.
fn read(project: &PythonProject) -> Result<Option<Reply>> {
    let describe = |id| json!({ "module": project.module_of(id), "uses": names_used(project, id) });
    let assigned: Vec<_> = project
        .setting
        .spec
        .functions()
        .map(|function| describe(function.callable.export))
        .collect();
    let tests = job::test_module(project);
    let mut roots = job::located_modules(project);
    let is_assigned = |module: &String| {
        project.interface.exports().any(|(id, _)| project.module_of(id) == *module)
    };
    roots.retain(|module| Some(module) != tests.as_ref() || is_assigned(module));
    let request = json!({ "assigned": assigned, "tests": tests, "scripts": scripts(project) });
    job::run(project, &project.setting.environment, "rules", &roots, request)
}

/// Each module whose top level is the work, and whether it is run as `__main__`.
fn scripts(project: &PythonProject) -> BTreeMap<String, bool> {
    let variables = project.setting.spec.variables();
    let of_variables =
        variables.map(|variable| (project.module_of(variable.callable.export), false));
    let programs = project.interface.scripts.programs.iter();
    of_variables.chain(programs.map(|file| (module_name(file), true))).collect()
}

/// The names of the student's functions that an export may stand for.
fn names_used<'a>(project: &'a PythonProject, id: ExportId) -> Vec<&'a str> {
    match project.interface.export(id) {
        Export::Via { body, .. } => {
            let names = code_tokens(body).into_iter().filter(|token| token.kind == Kind::Name);
            names.map(|token| token.text).collect()
        }
        export => vec![export.name()],
    }
}

fn add_module<'a>(
    project: &'a PythonProject,
    module: &ReadModule,
    graph: &mut CallGraph<'a>,
) -> Result<()> {
    let spec = project.setting.spec;
    let (name, _) = project.modules.get_key_value(&module.name).context("an unknown module")?;
    let may_hide_functions = !module.broken.is_empty();
    let position = graph.modules.len();
    let (path, imported) = (name.split('.').collect(), module.imported.clone());
    graph.modules.push(Module { path, may_hide_functions, imported });
    if module.has_class && spec.functions().all(|function| function.callable.via.is_some()) {
        graph.modules_with_classes.push(position);
    }
    for broken in &module.broken {
        // An assigned function is named as one of the `unseen_exports`.
        if !spec.functions().any(|function| function.callable.name == *broken) {
            graph.unseen_code.push(format!("the definition of `{broken}`"));
        }
    }
    for ReadImport { path, file, line } in &module.imports {
        let file = file_named(project, module, file)?;
        let import = Import { path: path.clone(), file, line: *line };
        if spec.rules.imports.as_ref().is_some_and(|allowed| !import.is_among(allowed, ".")) {
            graph.refused_imports.push(import.clone());
        }
        graph.imports.push((position, import));
    }
    Ok(())
}

/// The project's own copy of the name of a file or a cell.
fn file_named<'a>(project: &'a PythonProject, module: &ReadModule, file: &str) -> Result<&'a str> {
    let mut cells = project.modules.get(&module.name).into_iter().flat_map(|module| &module.cells);
    Ok(&cells.find(|cell| cell.file == file).context("an unknown file was checked")?.file)
}

/// Every entry of the spec's `ban_calls` and `require_calls`.
fn named_calls(spec: &Spec) -> BTreeSet<&str> {
    let mut all_rules: Vec<&Rules> = vec![&spec.rules.everywhere];
    all_rules.extend(spec.rules.modules.iter().map(|(_, rules)| rules));
    all_rules.extend(spec.functions().map(|function| &function.rules));
    let names = all_rules.into_iter().flat_map(|rules| [&rules.ban_calls, &rules.require_calls]);
    names.flatten().map(String::as_str).collect()
}

impl ReadEvent {
    fn in_graph<'a>(&self, named_calls: &BTreeSet<&'a str>) -> Event<'a> {
        let kind = match &self.kind {
            ReadKind::Loop => EventKind::Loop,
            ReadKind::Branch => EventKind::Branch,
            ReadKind::Comprehension => EventKind::Comprehension,
            ReadKind::List => EventKind::Collection("list"),
            ReadKind::Dict => EventKind::Collection("dict"),
            ReadKind::Set => EventKind::Collection("set"),
            ReadKind::Str => EventKind::String("str"),
            ReadKind::Call(call) => EventKind::Call(call.in_graph(named_calls)),
        };
        Event { kind, line: self.line, is_in_loop: self.is_in_loop }
    }
}

impl ReadCall {
    fn in_graph<'a>(&self, named_calls: &BTreeSet<&'a str>) -> Call<'a> {
        let mut call = Call { callee: self.callee, ..Call::default() };
        for &wanted in named_calls {
            if self.is_sure && ends_with_names(&self.path, wanted) {
                call.named_by.push(wanted);
            } else if self.may_call_anything || ends_with_names(wanted, &self.path) {
                call.perhaps_named_by.push(wanted);
            }
        }
        call
    }
}

fn ends_with_names(path: &str, end: &str) -> bool {
    path.strip_suffix(end).is_some_and(|start| start.is_empty() || start.ends_with('.'))
}
