//! Runs a case without forking. The input and the reply go through files, because only Unix can
//! pass extra pipes to a child.

use std::fs::File;
use std::io::{self, Read};

use super::serve;
use crate::sandbox::{self, Case, Finished, Folder, ProcessExit, Task};

pub(super) fn run(case: &Case) -> io::Result<Finished> {
    let exchange = Folder::new()?;
    let mut command = match &case.task {
        Task::Library(call) => serve::command(call, case.policy.quota.reply, &exchange)?,
        Task::Program(executable) => {
            let reply = exchange.write(serve::REPLY_FILE, "")?;
            let mut command = executable.command();
            if executable.has_reply_channel {
                command.env("MARKSHEET_REPLY_FILE", reply);
            }
            command
        }
    };
    command
        .current_dir(&case.environment.working_directory)
        .envs(&case.environment.variables)
        .stdin(File::open(exchange.write("stdin", &case.environment.stdin)?)?);
    let mut finished = sandbox::run_unconfined(command, &case.policy.quota)?;

    let reply = File::open(exchange.path().join(serve::REPLY_FILE)).map_err(|error| {
        let printed = finished.stderr.tail_text();
        io::Error::other(format!("the worker left no reply ({error}): {printed}"))
    })?;
    let limit = case.policy.quota.reply as u64;
    finished.reply.total = reply.metadata()?.len();
    reply.take(limit).read_to_end(&mut finished.reply.head)?;
    if !finished.reply.is_whole() {
        finished.end = ProcessExit::TooMuchOutput;
    }
    Ok(finished)
}
