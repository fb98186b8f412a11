//! `marksheet run`.

use anyhow::Result;
use clap::Args;

use crate::cli::console::Exit;
use crate::cli::options::{Confinement, TextOrJson};
use crate::cli::places::{Opened, Places};
use crate::marking::attempt;
use crate::marking::own_tests::RunOptions;

/// Run your own tests and doctests, as they are run for marking
#[derive(Args)]
#[command(after_help = "Examples:\n  marksheet run\n  marksheet run empty_list --show-output\n  \
                        marksheet run spec.toml my-work")]
pub struct Run {
    #[command(flatten)]
    places: Places,
    /// Run only the tests whose names contain this. It may stand without SPEC and DIR
    filter: Option<String>,
    /// Run only the test whose whole name is FILTER
    #[arg(long)]
    exact: bool,
    /// Show all that each test prints, even if it passes
    #[arg(long, aliases = ["nocapture", "no-capture"])]
    show_output: bool,
    /// Accepted as Cargo accepts it. Tests always run one at a time
    #[arg(long = "test-threads", value_name = "N", hide = true)]
    _test_threads: Option<usize>,
    #[command(flatten)]
    format: TextOrJson,
    #[command(flatten)]
    confinement: Confinement,
}

impl Run {
    pub fn run(mut self) -> Result<Exit> {
        let filter = self.filter.or_else(|| self.places.take_word());
        let options = RunOptions { filter, is_exact: self.exact, shows_output: self.show_output };
        let Opened { language, spec, dir } = self.places.open()?;
        let sandbox = self.confinement.best_available();
        let words = spec.syntax.words();
        let run = attempt::run_tests(language, spec, sandbox, &dir, &options)?;
        self.format.print(&run, |run| run.terminal(words))?;
        Ok(Exit::of(run.passed))
    }
}
