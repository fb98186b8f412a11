//! Calls a built submission's functions, each call in a process and a folder of its own.
//!
//! The worker is this binary started afresh, so it has never held an expected value. It is the
//! only place where a submission is loaded.

mod outcome;
mod protocol;
mod serve;

use std::io;
use std::path::Path;
use std::process::Command;

pub use outcome::{CallResult, Outcome};
pub use serve::{SUBCOMMAND, serve};

use crate::sandbox::{Finished, Folder, Helper, Policy, Quota, Sandbox};
use crate::spec::{CaseFile, Limits, MAX_STDOUT};
use crate::value::Value;
use crate::value::wire::Token;
use protocol::Job;

/// What a case may write in its folder.
pub const DISK_MB: u64 = 64;

pub struct Call<'a> {
    pub library: &'a Path,
    /// Each symbol with its arguments, in turn and in one process. `None` asks for its types
    /// instead.
    pub steps: Vec<(String, Option<&'a [Value]>)>,
    pub files: &'a [CaseFile],
    pub limits: Limits,
    /// The most bytes that the encoded answer may take.
    pub reply_limit: usize,
}

/// A child can search the memory it inherits, which holds what is left of earlier calls. So one
/// worker serves one submission, and gets no visible case after a hidden one.
pub struct Worker {
    sandbox: Sandbox,
    /// Absent on the portable path, which starts the binary again for each call.
    forker: Option<Helper>,
}

impl Worker {
    /// It lasts no longer than the calling thread.
    pub fn start(sandbox: Sandbox) -> io::Result<Worker> {
        let forker = sandbox.limits.then(|| Helper::start(command()?)).transpose()?;
        Ok(Worker { sandbox, forker })
    }

    /// Whatever submitted code does is an outcome. An error is ours or the machine's.
    pub fn call(&mut self, call: &Call) -> io::Result<Outcome> {
        let folder = Folder::new()?;
        for file in call.files {
            folder.write(&file.name, &file.bytes)?;
        }
        let given: usize = call.files.iter().map(|file| file.bytes.len()).sum();
        let quota = Quota {
            cpu: call.limits.time,
            memory: call.limits.memory_mb << 20,
            output: call.limits.output_mb << 20,
            kept: MAX_STDOUT,
            reply: call.reply_limit,
            disk: (DISK_MB << 20) + given as u64,
        };
        let (mut input, mut one) = (Vec::new(), Vec::new());
        for (_, arguments) in &call.steps {
            one.clear();
            if let Some(arguments) = arguments {
                Token::List(arguments.len()).write(&mut one);
                arguments.iter().for_each(|argument| argument.encode(&mut one));
            }
            Token::Text(&one).write(&mut input);
        }
        let policy = Policy {
            folder: folder.path().to_owned(),
            readable: vec![call.library.to_owned()],
            quota,
        };
        let job = Job {
            sandbox: self.sandbox,
            library: call.library.to_owned(),
            symbols: call.steps.iter().map(|(symbol, _)| symbol.clone()).collect(),
            policy,
            input,
        };
        let finished = match &mut self.forker {
            Some(forker) => {
                let (requests, responses) = forker.pipes();
                let sent = job.send(requests);
                sent.and_then(|()| protocol::receive_result(responses))?
                    .map_err(io::Error::other)?
            }
            None => run_alone(&job)?,
        };
        Ok(Outcome::of(finished, call.steps.len()))
    }
}

fn command() -> io::Result<Command> {
    let mut command = Command::new(std::env::current_exe()?);
    command
        .arg(SUBCOMMAND)
        .env_clear()
        .envs(std::env::var_os("SystemRoot").map(|root| ("SystemRoot", root)));
    Ok(command)
}

/// The portable way: the job and the reply go through files, since only Unix passes extra pipes.
fn run_alone(job: &Job) -> io::Result<Finished> {
    let post = Folder::new()?;
    let mut bytes = Vec::new();
    job.send(&mut bytes)?;
    let mut command = command()?;
    command.arg(post.write("job", bytes)?);
    let mut finished = job.sandbox.run(command, &job.policy)?;
    let limit_mb = (job.policy.quota.reply as u64 >> 20) + 1;
    finished.reply.head =
        crate::common::text::read_bounded(&post.path().join(serve::REPLY_FILE), limit_mb).map_err(
            |error| {
                io::Error::other(format!(
                    "the worker left no reply ({error}): {}",
                    finished.stderr.last_words()
                ))
            },
        )?;
    Ok(finished)
}
