//! Runs a process with no sandbox, and with limits only on its wall-clock time and its output.

use std::io::{self, Read};
use std::process::{Command, Stdio};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use shared_child::SharedChild;

use super::cleanup::ChildGuard;
use super::process::retry_while_busy;
use super::{Captured, Finished, ProcessExit, Quota};

/// How long the streams may stay open after the process has gone, held by something it started.
const LINGER: Duration = Duration::from_secs(1);

enum Event {
    Printed { stream: usize, bytes: Vec<u8> },
    Exited,
}

/// The caller sets the command's working directory and standard input.
pub fn run_unconfined(mut command: Command, quota: &Quota) -> io::Result<Finished> {
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    let started = Instant::now();
    let (child, _guard) = ChildGuard::spawn(|| {
        let child = Arc::new(retry_while_busy(|| SharedChild::spawn(&mut command))?);
        Ok((child.clone(), Box::new(move || drop(child.kill()))))
    })?;
    let (sender, events) = mpsc::sync_channel(4);
    forward(child.take_stdout(), 0, sender.clone());
    forward(child.take_stderr(), 1, sender.clone());
    let waited_for = child.clone();
    std::thread::spawn(move || waited_for.wait().map(|_| sender.send(Event::Exited).is_ok()));

    let mut deadline = started + quota.wall_timeout();
    let mut has_exited = false;
    let mut streams = [Captured::default(), Captured::default()];
    let stopped = loop {
        let left = deadline.checked_duration_since(Instant::now());
        match left.and_then(|left| events.recv_timeout(left).ok()) {
            Some(Event::Printed { stream, bytes }) => streams[stream].push(&bytes, quota.kept),
            Some(Event::Exited) => {
                has_exited = true;
                deadline = Instant::now() + LINGER;
            }
            None if has_exited => break None,
            None => break Some(ProcessExit::OutOfTime),
        }
        if streams[0].total + streams[1].total > quota.output {
            break Some(ProcessExit::TooMuchOutput);
        }
    };
    child.kill()?;
    let status = child.wait()?;
    let end = match stopped {
        Some(limit) => limit,
        None => ProcessExit::of(status)?,
    };
    let [stdout, stderr] = streams;
    Ok(Finished {
        end,
        cpu: started.elapsed(),
        read_stdin: false,
        stdout,
        stderr,
        reply: Captured::default(),
    })
}

fn forward(
    pipe: Option<impl Read + Send + 'static>,
    stream: usize,
    sender: mpsc::SyncSender<Event>,
) {
    let Some(mut pipe) = pipe else { return };
    std::thread::spawn(move || {
        let mut buffer = vec![0; 1 << 16];
        while let Ok(len @ 1..) = pipe.read(&mut buffer) {
            if sender.send(Event::Printed { stream, bytes: buffer[..len].to_vec() }).is_err() {
                break;
            }
        }
    });
}
