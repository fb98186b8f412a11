//! The command line: its grammar, the `commands`, and beside them what they share.

mod class;
mod commands;
mod console;
mod help;
mod log;
mod options;
mod places;
mod results;

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::common::parallel;
use crate::marking::worker;
use crate::sandbox;
use commands::{
    check, doctor, grade, history, init, mark, merge, publish, review, run, serve, similar, submit,
    verify,
};
use console::{Exit, complain, print};

#[derive(Parser)]
#[command(version, about)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    log: log::Log,
}

#[derive(Subcommand)]
enum Command {
    Mark(mark::Mark),
    Check(check::Check),
    Run(run::Run),
    History(history::History),
    Submit(submit::Submit),
    Init(init::Init),
    Verify(verify::Verify),
    Publish(publish::Publish),
    Grade(grade::Grade),
    Review(review::Review),
    Merge(merge::Merge),
    Similar(similar::Similar),
    Serve(serve::Serve),
    Links(serve::Links),
    #[command(name = crate::serve::WORKER_SUBCOMMAND, hide = true)]
    ServeWorker(serve::Worker),
    Doctor(doctor::Doctor),
    /// Print a script that completes these commands in your shell
    #[command(after_help = "Example:\n  source <(marksheet completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
}

pub fn main() -> ExitCode {
    let mut arguments = std::env::args_os().skip(1);
    if arguments.next().is_some_and(|first| first == worker::SUBCOMMAND) {
        let served = worker::serve(arguments);
        return if served.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE };
    }
    // The old console of Windows shows colour codes as text unless it is told otherwise.
    #[cfg(windows)]
    let _ = colored::control::set_virtual_terminal(true);
    let Cli { command, log } =
        parse().unwrap_or_else(|error| help::with_hint_for_test(error).exit());
    if let Err(error) = log.start() {
        return ExitCode::from(complain(error) as u8);
    }
    sandbox::clean_up_on_interrupt();
    let result = parallel::with_large_stack(|| match command {
        Command::Mark(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Run(command) => command.run(),
        Command::History(command) => command.run(),
        Command::Verify(command) => command.run(),
        Command::Grade(command) => command.run(),
        Command::Init(command) => command.run(),
        Command::Publish(command) => command.run(),
        Command::Review(command) => command.run(),
        Command::Merge(command) => command.run(),
        Command::Similar(command) => command.run(),
        Command::Submit(command) => command.run(),
        Command::Serve(command) => command.run(),
        Command::Links(command) => command.run(),
        Command::ServeWorker(command) => command.run(),
        Command::Completions { shell } => completions(shell),
        Command::Doctor(command) => command.run(),
    });
    sandbox::clean_up();
    ExitCode::from(result.flatten().unwrap_or_else(complain) as u8)
}

fn parse() -> Result<Cli, clap::Error> {
    let grammar = help::with_grouped_commands(Cli::command());
    Cli::from_arg_matches(&grammar.try_get_matches_from(command_line())?)
}

/// `cargo test` takes some options only after a `--`. `run` takes them on either side of it.
fn command_line() -> Vec<OsString> {
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    let command = arguments.iter().skip(1).find(|word| !word.as_encoded_bytes().starts_with(b"-"));
    if command.is_some_and(|command| command == "run") {
        arguments.retain(|argument| argument != "--");
    }
    arguments
}

fn completions(shell: clap_complete::Shell) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "marksheet", &mut script);
    print(&String::from_utf8_lossy(&script)).map(|()| Exit::Passed)
}
