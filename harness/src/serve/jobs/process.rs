//! The server's side of a worker process.

use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, bail};

use super::protocol::{Answer, Question};
use crate::common::input_error::InputError;

pub const SUBCOMMAND: &str = "serve-worker";
/// Every step of marking has its own limit, so only a fault of ours takes this long. It leaves room
/// for a first build of large dependencies.
const TIME_TO_ANSWER: Duration = Duration::from_secs(3600);

pub struct WorkerProcess {
    pub spec: PathBuf,
    child: Child,
    lines: Receiver<io::Result<String>>,
}

impl WorkerProcess {
    /// `program` is marksheet's binary.
    pub fn start(program: &Path, spec: &Path) -> Result<WorkerProcess> {
        let mut command = Command::new(program);
        command.args([SUBCOMMAND, "--"]).arg(spec).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child =
            command.spawn().with_context(|| format!("cannot start {}", program.display()))?;
        let output = BufReader::new(child.stdout.take().context("the worker has no output")?);
        let (sender, lines) = mpsc::channel();
        let worker = WorkerProcess { spec: spec.to_owned(), child, lines };
        thread::Builder::new()
            .spawn(move || output.lines().try_for_each(|line| sender.send(line)))?;
        Ok(worker)
    }

    /// After an error, the process is of no further use.
    pub fn ask(&mut self, question: &Question) -> Result<Answer> {
        let input = self.child.stdin.as_mut().context("the worker has no input")?;
        // If the process has ended, that shows below, with its exit status.
        let _ = writeln!(input, "{}", serde_json::to_string(question)?);
        let line = match self.lines.recv_timeout(TIME_TO_ANSWER) {
            Ok(line) => line?,
            Err(RecvTimeoutError::Disconnected) => {
                bail!("the process that marks ended early ({})", self.child.wait()?)
            }
            Err(RecvTimeoutError::Timeout) => {
                self.child.kill()?;
                bail!("the process that marks gave no answer in an hour, and was stopped")
            }
        };
        match serde_json::from_str(&line)? {
            Answer::Mistake(text) => bail!(InputError::rendered(text)),
            Answer::Failure(text) => bail!(text),
            answer => Ok(answer),
        }
    }
}

impl Drop for WorkerProcess {
    /// Waiting closes the child's input, on which it removes its temporary folders and ends.
    fn drop(&mut self) {
        let _ = self.child.wait();
    }
}
