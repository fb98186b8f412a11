//! `marksheet submit`.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use clap::Args;

use crate::cli::console::{Exit, diagnose, print, warn};
use crate::cli::places::{DEFAULT_SPEC, assignment_around};
use crate::common::input_error::InputError;
use crate::common::text::{self, backticked, one_line};
use crate::languages;
use crate::marking::report::{self, Length, fraction};
use crate::submit::{self, AttemptReply, Client, Link, Origin};

/// Hand in your work to the course's server, and show its report
#[derive(Args)]
#[command(after_help = "\
Examples:
  marksheet submit --link https://mark.example.edu/in/0123abcd   the first time
  marksheet submit                                               after that")]
pub struct Submit {
    /// The folder to hand in [default: the assignment's folder]
    dir: Option<PathBuf>,
    /// The link that your course sent you. It is remembered, outside the folder
    #[arg(long)]
    link: Option<String>,
    /// Which assignment it is, if the folder did not come from the server
    #[arg(long, value_name = "NAME")]
    assignment: Option<String>,
}

impl Submit {
    pub fn run(self) -> Result<Exit> {
        let dir = self.dir.clone().or_else(assignment_around).unwrap_or_else(|| ".".into());
        if !dir.is_dir() {
            let problem = format_args!("{} is not a folder", dir.display());
            bail!(InputError::new(problem, "name the folder that holds your work"));
        }
        let origin = Origin::read(&dir)?;
        let link = match &self.link {
            Some(text) => Link::parse(text)?,
            None => Link::recall(origin.as_ref().map(|origin| origin.server.as_str()))?,
        };
        let client = Client::new(link.clone());
        // This also shows that the link is good, before it is remembered.
        let open = client.assignments()?;
        if self.link.is_some()
            && let Err(error) = link.remember()
        {
            warn(format_args!("your link was not remembered: {error:#}"));
        }
        let name = choose(self.assignment.or(origin.map(|origin| origin.assignment)), &open)?;

        let reply = client.hand_in(&name, &pack(&dir)?)?;
        diagnose(&format!("Handed in `{name}` to {}, as attempt {}.", link.server, reply.attempt));
        let mut last_place = None;
        let reply = client.wait(&name, reply, |reply| {
            if let Some(place @ 2..) = reply.place
                && last_place.replace(place) != Some(place)
            {
                diagnose(&format!("You are number {place} in the queue."));
            }
        })?;
        show(&reply)
    }
}

fn choose(named: Option<String>, open: &[String]) -> Result<String, InputError> {
    let all = match open {
        [] => "none is open now".to_owned(),
        _ => format!("add `--assignment` and {}", backticked(open, "or")),
    };
    let Some(name) = named else {
        return Err(InputError::new("nothing in this folder says which assignment it is", all));
    };
    if open.contains(&name) {
        return Ok(name);
    }
    let near = text::nearest(&name, open.iter().map(String::as_str));
    let help = near.map_or(all, |near| format!("did you mean `{near}`?"));
    Err(InputError::new(format_args!("no open assignment is called `{name}`"), help))
}

fn pack(dir: &Path) -> Result<Vec<u8>> {
    let spec = dir.join(DEFAULT_SPEC);
    let language = if spec.is_file() { languages::choose(&spec) } else { languages::of_work(dir) };
    let (zip, links) = submit::pack(language, dir)?;
    for link in links {
        warn(format_args!("{link} is a link out of the folder, and was not handed in"));
    }
    Ok(zip)
}

fn show(reply: &AttemptReply) -> Result<Exit> {
    let Some(report) = &reply.report else {
        return Err(anyhow!("{}", one_line(reply.message.as_deref().unwrap_or(&reply.status))));
    };
    let mut text = report::terminal(report, Length::Full);
    if let Some(score) = reply.score.filter(|&score| score != report.score) {
        let (lateness, score) = (one_line(&reply.lateness), fraction(score, report.max_score));
        text += &format!("It was {lateness}, so it scores {score}.\n");
    }
    if !reply.counts {
        text += "Another of your attempts counts, and not this one.\n";
    }
    print(&text)?;
    Ok(Exit::of(report.passed))
}
