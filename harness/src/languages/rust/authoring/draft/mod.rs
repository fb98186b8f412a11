//! Drafts a spec from an assignment that exists. Each exercise is tried on the solution first, so
//! the draft passes `verify` as it is.
//!
//! Each module uses only those above it.

mod assignment;
mod exercises;

mod trial;

mod dependencies;
mod library;
mod programs;
mod suites;

use anyhow::{Result, bail};

use crate::common::input_error::InputError;
use crate::common::text::listed;
use crate::course::publish::language::{Draft, DraftRequest};
use crate::course::publish::specs::new::with_spec;
use crate::course::publish::specs::writer::string_list;
use crate::languages::rust::crates::{Package, Parsed};
use crate::sandbox::Sandbox;
use crate::submission::Refusal;
use crate::value::quoted;
use assignment::Assignment;
use assignment::members::{self, Member};
use exercises::Exercises;
use trial::Trial;

const WITHOUT_STARTER: &str = "\
# Name the crate that students start from, and those of its files that they are not to change:
# starter = \"../starter\"
# given = [\"tests/**\"]
";

pub fn draft(request: &DraftRequest, sandbox: Sandbox) -> Result<Draft> {
    let &DraftRequest { folder, solution: from, .. } = request;
    let assignment = Assignment::read(request)?;
    let members =
        members::members(&assignment).map_err(|why| assignment::unusable(from, &why.0))?;
    let warnings: Vec<String> =
        members.iter().filter_map(|member| differing_names(&assignment, member)).collect();
    let mut exercises = Exercises::default();
    if !assignment.only.is_empty() {
        let what = format!("everything outside {}", listed(&assignment.only, "and"));
        exercises.leave_out(&what, "`--only` does not name it");
    }
    let (allowed, mut trial) = dependencies::build(&assignment, &members, sandbox, &mut exercises)?;
    let mut types = Vec::new();
    for member in members.iter().filter(|member| member.is_covered_by(&assignment)) {
        trial.package_key = member.package_key.clone();
        exercises.package_key = member.package_key.clone();
        for declared in add_member(member, &trial, &mut exercises)? {
            if !types.contains(&declared) {
                types.push(declared);
            }
        }
    }
    if exercises.names.is_empty() {
        let reasons = exercises.left_out.iter().map(|what| format!("\n  left out {what}"));
        let causes = warnings.iter().map(|warning| format!("\n  {warning}"));
        bail!(InputError::new(
            format_args!(
                "cannot draft a spec from {}: nothing in it can be marked as it is{}",
                from.display(),
                causes.chain(reasons).collect::<String>()
            ),
            "name a solution that passes its tests, or that has a program or public functions"
        ));
    }

    let mut text =
        starter_keys(&assignment) + assignment.optimize_key() + &library::types_key(&types);
    text += &dependencies::table(&allowed, Some(folder));
    text += &exercises.text;
    for what in &exercises.left_out {
        text += &format!("\n{}", exercises::comment(&format!("Left out: {what}.")));
    }
    let title = folder.file_name().map_or("assignment".into(), |name| name.to_string_lossy());
    let mut files = with_spec(&title, &assignment.reference_path, &text);
    files.0.extend(assignment.copies.0.into_iter().chain(exercises.files.0));
    Ok(Draft { files, left_out: exercises.left_out, warnings })
}

/// Tests name the crate, so none that does is the same in a starter that has another name.
fn differing_names(assignment: &Assignment, member: &Member) -> Option<String> {
    let name_in = |files| Package::in_folder(files, &member.folder).library_name();
    let solutions = name_in(&assignment.solution)?;
    let starters = name_in(&assignment.starter.as_ref()?.files)?;
    (solutions != starters).then(|| {
        format!(
            "the solution's crate is named `{solutions}` and the starter's `{starters}`, so the \
             starter's doctests that name it are left out, and its public tests are drafted as \
             hidden; give both the same name in Cargo.toml, and draft again"
        )
    })
}

/// Drafts the exercises of one package. Gives the types that the spec must declare for them.
fn add_member(member: &Member, trial: &Trial, exercises: &mut Exercises) -> Result<Vec<String>> {
    let assignment = trial.assignment;
    let refused = |Refusal(why)| assignment::unusable(&assignment.place, &why);
    let backend = trial.backend()?;
    let parsed = Parsed::new(&member.files).map_err(refused)?;
    let mut krate =
        parsed.locate(backend.interface, &backend.builder.toolchain().cfg).map_err(refused)?;
    suites::add(&krate, &backend, trial, exercises)?;
    krate.package.programs.retain(|program| assignment.covers(&program.root));
    programs::add(&krate, trial, exercises)?;
    library::add(&krate.outline, trial, exercises)
}

fn starter_keys(assignment: &Assignment) -> String {
    let Some(starter) = &assignment.starter else { return WITHOUT_STARTER.to_owned() };
    let mut text =
        format!("# The crate that students start from.\nstarter = {}\n", quoted(&starter.path));
    let given = assignment.given_files();
    if !given.is_empty() {
        text += "# These are the same in the starter and the solution. They replace a student's copies.\n";
        text += &string_list("given", given.into_iter().map(glob::Pattern::escape));
    }
    text
}
