//! Loads a module once before its cases, to find the statements that must be set aside and the
//! functions that it defines. `trial.py` is the other side.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::{Result, ensure};
use serde::Deserialize;

use super::bundle::Bundle;
use super::project::PythonProject;
use super::via::ViaNames;
use crate::common::text::{place, shorten};
use crate::common::unrepeatable;
use crate::languages::python::interpreter::{Job, replies};
use crate::marking::worker::Worker;
use crate::sandbox::{ProcessExit, check_memory};
use crate::spec::CaseFile;
use crate::value::{Int, Value};

/// How many statements of one module may hang or end the process. Each costs a whole time limit.
pub const MOST_SKIPPED: usize = 5;

/// What came of loading one module.
#[derive(Default)]
pub struct Trial {
    /// The number of each statement that no case runs, with how it stopped the process.
    pub stops: BTreeMap<usize, ProcessExit>,
    /// The packages that are imported before the module is.
    pub preloaded: Vec<String>,
    pub set_aside: Vec<SetAside>,
    /// This is absent if too many statements had to be skipped.
    pub loaded: Option<LoadedModule>,
    /// The time that loading takes, which is not a case's.
    pub cpu: Duration,
    /// What the job sent once the module was loaded, and how it then ended.
    pub later_replies: Vec<Vec<u8>>,
    pub exit: Option<ProcessExit>,
}

/// One way to load a module.
pub struct Loading<'a> {
    /// `trial`, or a job that starts by sending the same events.
    pub job: &'static str,
    pub module: &'a str,
    pub files: &'a [CaseFile],
    pub hash_seed: u64,
    /// Another trial of the module. What hung or crashed in that is not tried again.
    pub earlier: Option<&'a Trial>,
}

pub struct SetAside {
    /// The function or the class that the statement would have defined.
    pub defines: Option<String>,
    pub note: String,
}

#[derive(Deserialize)]
pub struct LoadedModule {
    /// The exports that the module has, by their numbers.
    pub exports: BTreeMap<usize, Definition>,
    /// The name of everything in it that can be called.
    pub names: Vec<String>,
}

#[derive(Deserialize)]
pub struct Definition {
    pub place: Option<(String, usize)>,
    /// The position of the error that keeps the function from being compiled.
    pub syntax_error: Option<usize>,
    /// The type of the value that has the function's name, if that cannot be called.
    pub other_type: Option<String>,
    /// Its parameters, if they cannot take the spec's arguments.
    pub unfit_parameters: Option<Vec<String>>,
    /// For a class: why two of its objects may change each other.
    pub shared_state: Option<String>,
    pub via: Option<ViaNames>,
}

#[derive(Deserialize)]
enum Event {
    Started {},
    Running { number: usize, place: (String, usize) },
    Failed { place: (String, usize), defines: Option<String>, exception: String, message: String },
    Loaded(LoadedModule),
}

impl Trial {
    pub fn run(
        project: &PythonProject,
        bundle: &Bundle,
        module: &str,
        files: &[CaseFile],
        worker: &mut Worker,
    ) -> Result<Trial> {
        let loading = Loading { job: "trial", module, files, hash_seed: 0, earlier: None };
        Trial::run_job(project, bundle, loading, worker)
    }

    pub fn run_job(
        project: &PythonProject,
        bundle: &Bundle,
        Loading { job, module, files, hash_seed, earlier }: Loading,
        worker: &mut Worker,
    ) -> Result<Trial> {
        let mut trial = Trial {
            preloaded: project.packages_used_by(module),
            stops: earlier.map(|earlier| earlier.stops.clone()).unwrap_or_default(),
            ..Trial::default()
        };
        while trial.stops.len() <= MOST_SKIPPED {
            let arguments =
                vec![Value::Text(bundle.bytes.clone()), trial.skipped(), Value::text(module)];
            let job = Job {
                files,
                hash_seed,
                preloaded: &trial.preloaded,
                ..Job::new(job, arguments, project.setting.build_limits())
            };
            let outcome = project.setting.environment.run(worker, job)?;
            let replies = replies(&outcome);
            ensure!(
                !replies.is_empty(),
                "Python does not start: {}",
                outcome.stderr.tail_text().trim()
            );
            let mut exit = outcome.exit;
            let (mut running, mut failed) = (None, Vec::new());
            for reply in replies {
                if trial.loaded.is_some() {
                    trial.later_replies.push(reply);
                    continue;
                }
                let Ok(event) = serde_json::from_slice(&reply) else { continue };
                match event {
                    Event::Started {} => {}
                    Event::Running { number, place } => running = Some((number, place)),
                    // A case has less memory, so it must not run that statement again.
                    Event::Failed { exception, .. } if exception == "MemoryError" => {
                        check_memory(project.setting.build_limits().memory_mb << 20)?;
                        unrepeatable::note();
                        exit = ProcessExit::OutOfMemory;
                        break;
                    }
                    Event::Failed { place, defines, exception, message } => {
                        let note = note(&place, &why_it_failed(&exception, &message));
                        failed.push(SetAside { defines, note });
                    }
                    Event::Loaded(loaded) => trial.loaded = Some(loaded),
                }
            }
            match running {
                Some((number, place))
                    if trial.loaded.is_none() && !trial.stops.contains_key(&number) =>
                {
                    trial.stops.insert(number, exit);
                    let note = note(&place, why_it_stopped(exit));
                    trial.set_aside.push(SetAside { defines: None, note });
                }
                _ => {
                    trial.set_aside.extend(failed);
                    trial.cpu = outcome.cpu;
                    trial.exit = Some(exit);
                    break;
                }
            }
        }
        Ok(trial)
    }

    /// The skipped statements, as a job takes them.
    pub fn skipped(&self) -> Value {
        Value::List(self.stops.keys().map(|&number| natural(number)).collect())
    }
}

pub fn natural(number: usize) -> Value {
    Value::Int(Int::Natural(number as u128))
}

fn note((file, line): &(String, usize), why: &str) -> String {
    format!("the statement at {} was set aside, since {why}", place(file, *line))
}

fn why_it_failed(exception: &str, message: &str) -> String {
    const MAIN_PATTERN: &str = "put such code under `if __name__ == '__main__':`";
    match (exception, message) {
        ("EOFError", _) => format!("it asks for input; {MAIN_PATTERN}"),
        ("SystemExit", _) => format!("it ends the program; {MAIN_PATTERN}"),
        ("SetAsideReached", _) => "it calls a function that has a syntax error".to_owned(),
        (_, "") => format!("it raises {exception}"),
        _ => format!("it raises {exception}: {}", shorten(message, 0, 200).text),
    }
}

pub fn why_it_stopped(exit: ProcessExit) -> &'static str {
    match exit {
        ProcessExit::OutOfTime | ProcessExit::Stalled => "it does not end in time",
        ProcessExit::OutOfMemory => "it uses too much memory",
        ProcessExit::Exited(_) => "it ends the program",
        _ => "it crashes the program or passes a limit",
    }
}
