//! `marksheet serve`, the worker processes that it starts, and `marksheet links`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;

use crate::cli::console::{Exit, diagnose, print, warn};
use crate::common::parallel;
use crate::common::text::one_line;
use crate::languages;
use crate::sandbox::Sandbox;
use crate::serve::{self, Address, ServeOptions};
use crate::spec::Spec;

/// With one job at a time, code that never ends would hold up everyone until its time ran out.
const FEWEST_DEFAULT_JOBS: usize = 2;

#[derive(Args)]
struct CourseAndData {
    /// The course's TOML file
    course: PathBuf,
    /// The folder for the database and all else that the server keeps
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
}

/// Serve a course: each student's page, with Run, Check, Mark and Submissions
#[derive(Args)]
#[command(after_help = "Example:\n  marksheet serve course/course.toml --data data --print-links")]
pub struct Serve {
    #[command(flatten)]
    places: CourseAndData,
    /// A host and a port, or unix:PATH for a socket behind a proxy
    #[arg(long, value_name = "ADDRESS", default_value = Address::DEFAULT)]
    listen: Address,
    /// How much to mark at once [default: the number of processors, and at least 2]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Print everyone's link, to try a course out. Anyone who reads them can sign in
    #[arg(long)]
    print_links: bool,
}

/// Print each person's link to the server, as CSV for a mail merge
#[derive(Args)]
#[command(after_help = "Example:\n  marksheet links course/course.toml --data data > links.csv")]
pub struct Links {
    #[command(flatten)]
    places: CourseAndData,
    /// First end this person's link and sign-ins, and make a new link; by name, id or email
    #[arg(long, value_name = "PERSON")]
    renew: Vec<String>,
}

#[derive(Args)]
pub struct Worker {
    spec: PathBuf,
}

impl Serve {
    pub fn run(self) -> Result<Exit> {
        complete_sandbox()?;
        let started = serve::start(&ServeOptions {
            course: self.places.course,
            data: self.places.data,
            listen: self.listen,
            jobs: self.jobs.map_or(parallel::processors().max(FEWEST_DEFAULT_JOBS), usize::from),
            load_spec: |path| Spec::load(path, languages::choose(path)),
            highlight: languages::highlight,
            warn: |message| warn(message),
        })?;
        let mut text = format!("Listening on http://{}\n", started.address());
        if self.print_links {
            for link in started.links()? {
                text += &format!(
                    "  {}  {}, {}\n",
                    link.url,
                    one_line(&link.member.person.name),
                    link.role()
                );
            }
        }
        print(&text)?;
        started.serve()
    }
}

impl Links {
    pub fn run(self) -> Result<Exit> {
        let CourseAndData { course, data } = &self.places;
        let is_new = !data.exists();
        print(&serve::as_csv(&serve::links(course, data, &self.renew)?)?)?;
        if is_new {
            warn(format_args!(
                "{} did not exist, and was made; these links work only with that very --data",
                data.display()
            ));
        }
        for name in &self.renew {
            diagnose(&format!("note: the old link and sign-ins of {} have ended", one_line(name)));
        }
        Ok(Exit::Passed)
    }
}

impl Worker {
    pub fn run(self) -> Result<Exit> {
        serve::worker::lower_priority();
        let language = languages::choose(&self.spec);
        serve::worker::run(language, &Spec::load(&self.spec, language)?, complete_sandbox()?)?;
        Ok(Exit::Passed)
    }
}

fn complete_sandbox() -> Result<Sandbox> {
    let sandbox = Sandbox::detect();
    if let Some(gap) = sandbox.missing_protection() {
        bail!("{gap}; the server runs only on a machine that `marksheet doctor` approves of");
    }
    Ok(sandbox)
}
