//! Runs a job without forking. The input and the reply go through files, because only Unix can
//! pass extra pipes to a child.

use std::fs::File;
use std::io::{self, Read};

use super::protocol::{Job, Task};
use super::serve;
use crate::sandbox::{self, Finished, Folder, ProcessExit};

pub(super) fn run(job: &Job) -> io::Result<Finished> {
    let exchange = Folder::new()?;
    let mut command = match &job.task {
        Task::Library(_) => {
            let mut bytes = Vec::new();
            job.send(&mut bytes)?;
            let mut command = serve::command()?;
            command.arg(exchange.write("job", bytes)?);
            command
        }
        Task::Program(executable) => {
            let reply = exchange.write(serve::REPLY_FILE, "")?;
            let mut command = executable.command();
            command.envs(executable.has_reply_channel.then_some(("MARKSHEET_REPLY_FILE", reply)));
            command
        }
    };
    command
        .current_dir(&job.surroundings.working_directory)
        .envs(&job.surroundings.variables)
        .stdin(File::open(exchange.write("stdin", &job.surroundings.stdin)?)?);
    let mut finished = sandbox::run_unconfined(command, &job.policy.quota)?;

    let reply = File::open(exchange.path().join(serve::REPLY_FILE)).map_err(|error| {
        let printed = finished.stderr.last_words();
        io::Error::other(format!("the worker left no reply ({error}): {printed}"))
    })?;
    let limit = job.policy.quota.reply as u64;
    finished.reply.total = reply.metadata()?.len();
    reply.take(limit).read_to_end(&mut finished.reply.head)?;
    if !finished.reply.is_whole() {
        finished.end = ProcessExit::Flooded;
    }
    Ok(finished)
}
