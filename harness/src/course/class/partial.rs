//! On Blackboard and Brightspace each upload is an attempt, even one that only adds a file.

use super::{Attempt, Class};
use crate::common::path::split;
use crate::submission::Submission;

/// For each attempt that lacks code of the one before it, adds an attempt with the files of both.
pub fn complete(class: &mut Class) {
    for student in 0..class.students.len() {
        let mut in_order = class.students[student].attempts.clone();
        in_order.retain(|&attempt| class.attempts[attempt].time.is_some());
        in_order.sort_by_key(|&attempt| class.attempts[attempt].time);
        for pair in in_order.windows(2) {
            let earlier = class.attempts[pair[0]].with_earlier_files.unwrap_or(pair[0]);
            let [earlier, later] = [earlier, pair[1]].map(|at| &class.attempts[at].parts[..]);
            // Marking reports an attempt that cannot be read.
            if let (Ok(old), Ok(new)) = (class.preview(earlier), class.preview(later))
                && lacks_code_of(class, &new, &old)
            {
                let parts = [earlier, later].concat();
                class.attempts[pair[1]].with_earlier_files = Some(class.attempts.len());
                class.attempts.push(Attempt { parts, ..Attempt::default() });
            }
        }
    }
}

/// Whether `later` lacks a file of `earlier`, and either is no whole project or loads that file.
fn lacks_code_of(class: &Class, later: &Submission, earlier: &Submission) -> bool {
    let names = class.layout.names();
    let is_whole = class.roots.are_among(later.sources.keys());
    let modules: Vec<String> =
        later.code(names).flat_map(|(_, source)| class.layout.module_names(source)).collect();
    let is_loaded = |path: &str| {
        let (folder, name) = split(path);
        let module = if name == names.module_file { split(folder).1 } else { name };
        modules.iter().any(|loaded| loaded == module)
    };
    let is_in_later = |path: &str| later.sources.keys().any(|new| split(new).1 == split(path).1);
    earlier.code(names).any(|(path, _)| !is_in_later(path) && (!is_whole || is_loaded(path)))
}
