//! What `marksheet serve` adds to marking, and how much of a course it holds.

mod course;
mod rush;
mod term;

use anyhow::Result;

pub use rush::rush;
pub use term::term;

use crate::measure::{self, Table, Target, medians, seconds};
use crate::setting::Setting;
use course::Course;

const ROUNDS: usize = 15;

/// Each command has a cache of its own, which has seen the spec and not the crate.
pub fn mark(setting: &Setting, table: &mut Table) -> Result<()> {
    let course = Course::new(setting, 1)?;
    let server = course.serve()?;
    let submit = ["submit", "work", "--assignment=primer", "--link", &server.links[0]];
    let [remote, local] = medians(ROUNDS, |round| {
        setting.peer.write_crate(&course.path("work"), round)?;
        measure::settle()?;
        // `submit` remembers the link there.
        let settings = course.path("settings");
        let remote = seconds(course.command("cache", &submit).env("XDG_CONFIG_HOME", settings))?;
        measure::settle()?;
        Ok([remote, seconds(&mut course.command("cache", &["mark", "spec.toml", "work"]))?])
    })?;
    let what = "`submit` with nobody waiting, over a local `mark`";
    table.figure(what, remote / local, &times(remote, local), Target::AtMost(1.5));
    Ok(())
}

/// The unit of a row that divides the first time by the second.
fn times(first: f64, second: f64) -> String {
    let show = |seconds: f64| match seconds {
        ..0.01 => format!("{:.2} ms", seconds * 1000.0),
        ..10.0 => format!("{:.0} ms", seconds * 1000.0),
        _ => format!("{seconds:.0} s"),
    };
    format!("× ({} over {})", show(first), show(second))
}
