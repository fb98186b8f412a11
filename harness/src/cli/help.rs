//! What `--help` and an unknown command say, beyond what clap writes by itself.

use std::fmt::Write;

use clap::Command;
use clap::error::{ContextKind, ContextValue};

const GROUPS: [(&str, &[&str]); 4] = [
    ("For students", &["mark", "check", "run", "history", "submit"]),
    ("For writing an assignment", &["init", "verify", "publish"]),
    ("For grading a class", &["grade", "review", "merge", "similar"]),
    ("For serving a course", &["serve", "links"]),
];
/// The heading of each command that is in no group.
const OTHERS: &str = "For anyone";

const EXIT_CODES: &str = "\
Exit codes:
  0  everything passed; for `grade`, everyone was graded
  1  the submission fell short; for `verify`, the reference or the spec did
  2  the command line or the spec is wrong
  3  marksheet or the machine failed; never scored against a student";

/// Lists the commands by who uses them. clap can give them only one heading.
pub fn with_grouped_commands(cli: Command) -> Command {
    let header = cli.get_styles().get_header();
    let literal = cli.get_styles().get_literal();
    let shown: Vec<&Command> = cli.get_subcommands().filter(|c| !c.is_hide_set()).collect();
    let width = shown.iter().map(|command| command.get_name().len()).max().unwrap_or(0);
    let headings = GROUPS.iter().map(|(heading, _)| *heading).chain([OTHERS]);

    let mut template = "{about}\n\n{usage-heading} {usage}\n".to_owned();
    for heading in headings {
        let _ = writeln!(template, "\n{header}{heading}:{header:#}");
        for command in shown.iter().filter(|command| heading_of(command) == heading) {
            let (name, about) = (command.get_name(), command.get_about().cloned());
            let about = about.unwrap_or_default();
            let _ = writeln!(template, "  {literal}{name:width$}{literal:#}  {about}");
        }
    }
    let _ = writeln!(template, "\n{header}Options:{header:#}\n{{options}}\n\n{EXIT_CODES}");
    cli.help_template(template)
}

fn heading_of(command: &Command) -> &'static str {
    let group = GROUPS.iter().find(|(_, names)| names.contains(&command.get_name()));
    group.map_or(OTHERS, |(heading, _)| heading)
}

/// Someone who knows Cargo or pytest guesses `test`, which could mean either of two commands.
pub fn with_hint_for_test(mut error: clap::Error) -> clap::Error {
    let Some(ContextValue::String(guess)) = error.get(ContextKind::InvalidSubcommand) else {
        return error;
    };
    if guess == "test" || guess == "tests" {
        let tips = [
            "`marksheet mark` runs the assignment's cases on your work".into(),
            "`marksheet run` runs the tests that you wrote yourself".into(),
        ];
        error.remove(ContextKind::SuggestedSubcommand);
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(tips.into()));
    }
    error
}
