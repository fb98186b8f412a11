//! Which build of a submission each exercise is marked in. There is one for each member of a
//! workspace, and that member is built again for each `via` that more open cases must not find in it.

use anyhow::Result;

use crate::marking::context::MarkingContext;
use crate::marking::language::{Callee, Project};
use crate::marking::worker::Worker;
use crate::spec::Exercise;

pub struct Build<'a> {
    pub project: &'a Project<'a>,
    /// This is absent if no function and no type is marked in it.
    pub callee: Option<Box<dyn Callee + 'a>>,
    /// Whether no other build of its member has less in it. Only this one's errors may be shown.
    pub is_most_open: bool,
}

/// The builds of one submission. Of those of one member, the most open comes first.
pub struct Builds<'a>(pub Vec<Build<'a>>);

impl<'a> Builds<'a> {
    /// Builds what `exercises` call. The most open build of a member is made for a less open one too,
    /// for the sake of its errors.
    pub fn new(
        context: &'a MarkingContext,
        projects: &[&'a Project],
        exercises: &[&Exercise],
        workers: &mut [Worker],
    ) -> Result<Builds<'a>> {
        let mut builds = Builds(Vec::new());
        for &project in projects {
            let member = &project.interface.member;
            let is_most_open =
                builds.0.iter().all(|other| other.project.interface.member != *member);
            let mut build = Build { project, callee: None, is_most_open };
            let needs_it = |exercise: &&Exercise| {
                let is_first_to_have_it = build.has(exercise) && builds.of(exercise).is_none();
                exercise.is_in_library()
                    && (is_first_to_have_it
                        || (is_most_open && exercise.settings.package == *member))
            };
            if exercises.iter().any(needs_it) {
                build.callee =
                    Some(context.backend.callee(project.submission, project.interface, workers)?);
            }
            builds.0.push(build);
        }
        Ok(builds)
    }

    /// The first build that has what the exercise calls. Gives `None` if its member was not handed in.
    pub fn of(&self, exercise: &Exercise) -> Option<&Build<'a>> {
        self.0.iter().find(|build| build.has(exercise))
    }
}

impl Build<'_> {
    fn has(&self, exercise: &Exercise) -> bool {
        let interface = self.project.interface;
        let export = exercise.as_function().map(|function| function.callable.export);
        exercise.settings.package == interface.member
            && export.is_none_or(|export| interface.exports().any(|(id, _)| id == export))
    }
}
