//! Tests of `grade` and `similar`, and of the course sites that they read and write for.

mod attempts;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod bundles;
mod deadlines;
mod downloads;
mod generated;
mod gradebooks;
mod grading;
mod identity;
mod marks;
mod names;
mod platforms;
mod reuse;
mod sheets;
mod similar;

use crate::support::*;

/// An assignment called `Lab 1` with the keys in `top`, and these files in its class.
fn lab(top: &str, files: &[(&str, &str)]) -> Course {
    let course = Course::new(&format!("title = 'Lab 1'\n{top}\n{DOUBLE_SPEC}"));
    course.write_all("class", files);
    course
}

/// One column of the gradebook that `grade` filled in, without its heading.
fn gradebook_column(course: &Course, column: usize) -> Vec<String> {
    let rows = csv::Reader::from_path(course.path("out/gradebook.csv")).unwrap().into_records();
    rows.map(|row| row.unwrap()[column].to_owned()).collect()
}
