//! What the benchmarks share: timing, memory, copying a crate, and the table of results.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use walkdir::WalkDir;

#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
}

pub struct Table {
    pub all_hold: bool,
}

impl Table {
    pub fn new() -> Table {
        println!("| What | Measured | Target |\n|---|---|---|");
        Table { all_hold: true }
    }

    pub fn ratio(&mut self, what: &str, slow: f64, fast: f64, target: Target) {
        let times = format!("× ({} against {})", milliseconds(fast), milliseconds(slow));
        self.figure(what, slow / fast, &times, target);
    }

    /// Sets the time of the row above against that of type checking alone, which has no target.
    pub fn floor(&self, ours: f64, floor: f64) {
        let times = ours / floor;
        let floor = milliseconds(floor);
        println!("| That time, over type checking alone | {times:.2}× ({floor}) | |");
    }

    pub fn figure(&mut self, what: &str, value: f64, unit: &str, target: Target) {
        let (holds, target) = match target {
            Target::AtLeast(least) => (value >= least, format!("at least {least}")),
            Target::AtMost(most) => (value <= most, format!("at most {most}")),
        };
        self.all_hold &= holds;
        let decimals = if value < 10.0 { 2 } else { 0 };
        println!(
            "| {what} | {value:.decimals$}{unit} | {target}{} |",
            if holds { "" } else { ": **missed**" }
        );
    }
}

fn milliseconds(seconds: f64) -> String {
    let decimals = if seconds < 0.01 { 2 } else { 0 };
    format!("{:.decimals$} ms", seconds * 1000.0)
}

/// A command without the variables that `cargo bench` has added.
pub fn as_a_user(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    let names = std::env::vars_os().filter_map(|(name, _)| name.into_string().ok());
    for name in names.filter(|name| {
        (name.starts_with("CARGO") && name != "CARGO_HOME") || name == "LD_LIBRARY_PATH"
    }) {
        command.env_remove(name);
    }
    command
}

/// The rounds take turns among the contenders, so that a change in the machine's speed hits all
/// alike.
pub fn medians<const N: usize>(
    rounds: usize,
    round: impl FnMut(usize) -> Result<[f64; N]>,
) -> Result<[f64; N]> {
    let all: Vec<[f64; N]> = (0..rounds).map(round).collect::<Result<_>>()?;
    Ok(std::array::from_fn(|contender| {
        let mut times: Vec<_> = all.iter().map(|round| round[contender]).collect();
        times.sort_by(f64::total_cmp);
        times[rounds / 2]
    }))
}

/// Times a command. It is an error if the command fails.
pub fn seconds(command: &mut Command) -> Result<f64> {
    seconds_to_print(command, "")
}

/// Like [`seconds`], but it is also an error if the command does not print `expected`.
pub fn seconds_to_print(command: &mut Command, expected: &str) -> Result<f64> {
    let started = Instant::now();
    let output = command.output()?;
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    ensure!(output.status.success() && said.contains(expected), "{command:?} failed:\n{said}");
    Ok(started.elapsed().as_secs_f64())
}

/// The commands of one list run in turn, and `jobs` lists run at once.
pub fn in_parallel(jobs: usize, lists: Vec<Vec<Command>>) -> Result<f64> {
    let started = Instant::now();
    let queue = Mutex::new(lists.into_iter());
    let drain = || {
        std::iter::from_fn(|| queue.lock().ok()?.next())
            .flatten()
            .try_for_each(|mut command| seconds(&mut command).map(drop))
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..jobs).map(|_| scope.spawn(drain)).collect();
        threads
            .into_iter()
            .try_for_each(|thread| thread.join().ok().context("a thread panicked")?)
    })?;
    Ok(started.elapsed().as_secs_f64())
}

/// The seconds, and the peak resident memory of the process, without the compilers that it
/// starts.
pub fn peak_memory_mb(command: &mut Command) -> Result<(f64, f64)> {
    let started = Instant::now();
    let mut child = command.stdout(Stdio::null()).spawn()?;
    let mut peak = None;
    while child.try_wait()?.is_none() {
        peak = peak_so_far_mb(child.id()).ok().or(peak);
        std::thread::sleep(Duration::from_millis(5));
    }
    ensure!(child.wait()?.success(), "{command:?} failed");
    Ok((started.elapsed().as_secs_f64(), peak.context("measuring memory needs Linux")?))
}

/// The peak resident memory of a process that is still running.
pub fn peak_so_far_mb(pid: u32) -> Result<f64> {
    let status = fs::read_to_string(format!("/proc/{pid}/status"))?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let kilobytes = line.context("the process has ended")?.trim().trim_end_matches(" kB");
    Ok(kilobytes.parse::<f64>()? / 1024.0)
}

/// Lets the disk catch up, so that one contender does not pay for what another wrote.
pub fn settle() -> Result<()> {
    seconds(&mut Command::new("sync")).map(drop)
}

/// Copies everything but `target` folders.
pub fn copy_folder(from: &Path, to: &Path) -> Result<()> {
    for entry in WalkDir::new(from).into_iter().filter_entry(|entry| entry.file_name() != "target")
    {
        let entry = entry?;
        let copy = to.join(entry.path().strip_prefix(from)?);
        if entry.file_type().is_dir() {
            fs::create_dir_all(copy)?;
        } else {
            fs::copy(entry.path(), copy)?;
        }
    }
    Ok(())
}
