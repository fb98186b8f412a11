//! The log of what marksheet does, which goes to standard error when it is asked for.

use anyhow::Result;
use clap::{ArgAction, Args};
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::common::input_error::InputError;

const VARIABLE: &str = "MARKSHEET_LOG";

#[derive(Args)]
pub struct Log {
    /// Log each step to standard error; give it twice for each command that is run
    #[arg(long, short, global = true, action = ArgAction::Count, display_order = 900)]
    verbose: u8,
}

impl Log {
    pub fn start(&self) -> Result<()> {
        let filter = match (self.verbose, std::env::var(VARIABLE)) {
            (0, Err(_)) => return Ok(()),
            // A language's modules may be named without `languages::`.
            (0, Ok(setting)) => setting
                .replace("marksheet::rust", "marksheet::languages::rust")
                .parse()
                .map_err(|_| {
                    let help =
                        "write a level such as `debug`, or `marksheet::rust=debug` for one part";
                    InputError::new(format_args!("`{VARIABLE}` is not a filter for the log"), help)
                })?,
            (1, _) => Targets::new().with_target("marksheet", Level::INFO),
            _ => Targets::new().with_target("marksheet", Level::DEBUG),
        };
        let lines = tracing_subscriber::fmt::layer()
            .with_writer(std::io::stderr)
            .with_timer(tracing_subscriber::fmt::time::uptime())
            .with_target(false);
        tracing_subscriber::registry().with(lines).with(filter).init();
        Ok(())
    }
}
