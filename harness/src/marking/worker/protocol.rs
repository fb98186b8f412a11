//! What passes between the harness and its worker: JSON, with long byte strings sent raw after it.

use std::fmt;
use std::io::{self, BufRead, Read, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::sandbox::{Executable, Finished, Policy, Sandbox, Surroundings};

#[derive(Serialize, Deserialize)]
pub(super) struct Job {
    pub sandbox: Sandbox,
    pub policy: Policy,
    pub surroundings: Surroundings,
    /// The worker's number, and how many workers there are, if it is to keep to one processor.
    pub lane: Option<(usize, usize)>,
    pub task: Task,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Task {
    Library(LibraryCall),
    Program(Executable),
}

#[derive(Serialize, Deserialize)]
pub(super) struct LibraryCall {
    pub library: PathBuf,
    /// The trusted libraries to load first.
    pub shared_libraries: Vec<PathBuf>,
    pub symbols: Vec<String>,
    /// The encoded arguments for all the symbols.
    #[serde(skip)]
    pub arguments: Vec<u8>,
}

impl Task {
    /// The file that holds the submitted code.
    pub fn file(&self) -> &Path {
        match self {
            Task::Library(call) => &call.library,
            Task::Program(executable) => &executable.path,
        }
    }
}

/// Describes the task for the log. It leaves the arguments out, because they may be hidden.
impl fmt::Display for Task {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let file = self.file().display();
        match self {
            Task::Library(LibraryCall { symbols, .. }) => match &symbols[..] {
                [symbol] => write!(f, "the call of {symbol} in {file}"),
                _ => write!(f, "a batch of {} calls in {file}", symbols.len()),
            },
            Task::Program(executable) => write!(f, "the program {} in {file}", executable.name),
        }
    }
}

impl Job {
    pub fn send(&self, to: &mut dyn Write) -> io::Result<()> {
        match &self.task {
            Task::Library(call) => send(to, self, &[&self.surroundings.stdin, &call.arguments]),
            Task::Program(_) => send(to, self, &[&self.surroundings.stdin]),
        }
    }

    pub fn receive(from: &mut dyn BufRead) -> io::Result<Job> {
        let mut job: Job = receive_json(from)?;
        job.surroundings.stdin = receive_bytes(from)?;
        if let Task::Library(call) = &mut job.task {
            call.arguments = receive_bytes(from)?;
        }
        Ok(job)
    }
}

pub(super) fn send_result(to: &mut dyn Write, result: &Result<Finished, String>) -> io::Result<()> {
    match result {
        Ok(finished) => {
            send(to, result, &[&finished.stdout.head, &finished.stderr.head, &finished.reply.head])
        }
        Err(_) => send(to, result, &[]),
    }
}

pub(super) fn receive_result(from: &mut dyn BufRead) -> io::Result<Result<Finished, String>> {
    let mut result: Result<Finished, String> = receive_json(from)?;
    if let Ok(finished) = &mut result {
        for stream in [&mut finished.stdout, &mut finished.stderr, &mut finished.reply] {
            stream.head = receive_bytes(from)?;
        }
    }
    Ok(result)
}

fn send(to: &mut dyn Write, head: &impl Serialize, raw: &[&[u8]]) -> io::Result<()> {
    let json = serde_json::to_vec(head)?;
    let mut message = Vec::new();
    for part in [&json[..]].iter().chain(raw) {
        message.extend((part.len() as u64).to_le_bytes());
        message.extend_from_slice(part);
    }
    to.write_all(&message)?;
    to.flush()
}

fn receive_json<T: DeserializeOwned>(from: &mut dyn BufRead) -> io::Result<T> {
    Ok(serde_json::from_slice(&receive_bytes(from)?)?)
}

fn receive_bytes(from: &mut dyn BufRead) -> io::Result<Vec<u8>> {
    let stopped = || io::Error::other("the worker process stopped unexpectedly");
    let mut len = [0; 8];
    from.read_exact(&mut len).map_err(|_| stopped())?;
    let len = u64::from_le_bytes(len);
    let mut bytes = Vec::new();
    from.take(len).read_to_end(&mut bytes)?;
    if bytes.len() as u64 == len { Ok(bytes) } else { Err(stopped()) }
}
