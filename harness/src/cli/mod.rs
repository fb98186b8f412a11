//! The command line: its grammar, its exit codes, and what every command shares.

mod check;
mod doctor;
mod grade;
mod history;
mod init;
mod mark;
mod output;
mod places;
mod publish;
mod results;
mod run;
mod verify;

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};

use crate::input_error::InputError;
use crate::report::paint_diagnostics;
use crate::sandbox::{self, Sandbox};
use crate::spec::Spec;
use crate::{parallel, text, worker};
use places::Places;

const EXIT_CODES: &str = "\
Exit codes:
  0  everything passed; for `grade`, everyone was graded
  1  the submission fell short; for `verify`, the reference or the spec did
  2  the command line or the spec is wrong
  3  marksheet or the machine failed; never scored against a student";

#[derive(Parser)]
#[command(version, about, after_help = EXIT_CODES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Mark(mark::Mark),
    Check(check::Check),
    Run(run::Run),
    History(history::History),
    Init(init::Init),
    Verify(verify::Verify),
    Publish(publish::Publish),
    Grade(grade::Grade),
    Merge(results::Merge),
    Doctor(doctor::Doctor),
    /// Print a script that completes these commands in your shell
    #[command(after_help = "Example:\n  source <(marksheet completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(Args)]
struct Confinement {
    /// Run submitted code with access to your files and the network; only for code that you trust
    #[arg(long)]
    no_sandbox: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Passed,
    FellShort,
    Misused,
    Failed,
}

pub fn main() -> ExitCode {
    let mut arguments = std::env::args_os().skip(1);
    if arguments.next().is_some_and(|first| first == worker::SUBCOMMAND) {
        let served = worker::serve(arguments.next().as_deref().map(Path::new));
        return if served.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE };
    }
    let command = Cli::parse().command;
    sandbox::clean_up_on_interrupt();
    let result = parallel::with_room(|| match command {
        Command::Mark(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Run(command) => command.run(),
        Command::History(command) => command.run(),
        Command::Verify(command) => command.run(),
        Command::Grade(command) => command.run(),
        Command::Init(command) => command.run(),
        Command::Publish(command) => command.run(),
        Command::Merge(command) => command.run(),
        Command::Completions { shell } => completions(shell),
        Command::Doctor(command) => command.run(),
    });
    sandbox::clean_up();
    ExitCode::from(result.flatten().unwrap_or_else(complain) as u8)
}

fn completions(shell: clap_complete::Shell) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "marksheet", &mut script);
    print(&String::from_utf8_lossy(&script)).map(|()| Exit::Passed)
}

impl Exit {
    fn of(passed: bool) -> Exit {
        if passed { Exit::Passed } else { Exit::FellShort }
    }
}

impl Confinement {
    /// For marking one's own code, where a missing protection is only worth a warning.
    fn best_available(&self) -> Sandbox {
        let sandbox = Sandbox::detect();
        if self.no_sandbox {
            return sandbox.without_confinement();
        }
        if let Some(gap) = sandbox.gap() {
            diagnose(&format!("warning: {gap}; mark only code that you trust"));
        }
        sandbox
    }

    /// For other people's code.
    fn complete(&self) -> Result<Sandbox> {
        match Sandbox::detect().gap() {
            Some(gap) if !self.no_sandbox => {
                bail!(
                    "{gap}; grade on a machine that `marksheet doctor` approves of, or pass \
                     --no-sandbox"
                )
            }
            _ => Ok(self.best_available()),
        }
    }
}

fn load_spec(path: &Path) -> Result<Spec> {
    let spec = Spec::load(path)?;
    spec.warnings.iter().for_each(|warning| diagnose(&format!("warning: {warning}")));
    Ok(spec)
}

/// Says what went wrong, and whose it is to fix.
fn complain(error: anyhow::Error) -> Exit {
    if let Some(mistake) = error.downcast_ref::<InputError>() {
        diagnose(&mistake.to_string());
        return Exit::Misused;
    }
    diagnose(&format!(
        "error: {error:#}\n  = note: this is no fault of the submission, and no score"
    ));
    Exit::Failed
}

fn diagnose(message: &str) {
    let message =
        if io::stderr().is_terminal() { paint_diagnostics(message) } else { text::inert(message) };
    // With standard error gone there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{message}");
}

/// A reader that has seen enough, as `head` does, changes nothing.
fn print(results: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(results.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other.context("cannot write the results"),
    }
}
