//! Lists the doctests of one of the starter's files, and makes a file of tests of each. Those are
//! then built against a student's crate as any suite is.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::rustdoc::Example;
use super::{own_doctests, rustdoc};
use crate::common::path::join;
use crate::languages::rust::build::builder::{Builder, Made, Product};
use crate::languages::rust::build::products::Linkable;
use crate::languages::rust::crates::Crate;

#[derive(Hash)]
pub struct CourseDoctests<'a> {
    /// The documented file, from the folder of its package or of the workspace.
    pub file: &'a str,
    pub features: &'a [String],
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CourseDoctest {
    /// The name that `cargo test` shows, such as `src/lib.rs - double (line 3)`.
    pub name: String,
    /// The documented file, from its package's folder, and the line of the example.
    pub file: String,
    pub line: usize,
    /// Where `source` goes, from the package's folder.
    pub root: String,
    /// A crate with the one test [`CourseDoctest::TEST`]. The example's code is on its own lines.
    pub source: String,
    /// The edition that the example states.
    pub edition: Option<String>,
    pub is_ignored: bool,
    pub compile_fail: bool,
    /// The error that a `compile_fail` example names.
    pub error_code: Option<String>,
    /// Whether it is marked `test_harness`, and so has tests of its own in place of a `main`.
    pub has_harness: bool,
}

impl Product for CourseDoctests<'_> {
    /// The doctests in the order of their lines, or why they cannot be listed.
    type Metadata = Result<Vec<CourseDoctest>, String>;

    fn make(&self, builder: &Builder, starter: &Crate) -> Result<Made<Self::Metadata>> {
        let failure = |why: String| Ok(Made::without_files(Err(why)));
        if let Some(feature) = starter.package.missing_feature(self.features) {
            return failure(format!("its Cargo.toml has no feature `{feature}`"));
        }
        let starter = &starter.with_features(self.features);
        let Some(library) = &starter.package.library else {
            return failure("only a library has doctests, and it has none".to_owned());
        };
        // The library is not built, since an item that was set aside would lose its doctests.
        let dependencies = Linkable { is_without_library: true, ..Linkable::default() };
        let linked = builder.build(starter, &dependencies)?;
        let mut examples = match rustdoc::extract(builder, starter, library, &linked)? {
            Ok(examples) => examples,
            Err(errors) => return failure(errors[0].shown.headline()),
        };
        let wanted = [join(starter.home(), self.file), join("", self.file)];
        examples.retain(|example| wanted.contains(&join(starter.home(), &example.file)));
        examples.sort_by_key(|example| example.line);
        let host = builder.toolchain.host();
        let all = examples.iter().map(|example| CourseDoctest::new(starter, example, host));
        Ok(Made::without_files(Ok(all.collect())))
    }
}

impl CourseDoctest {
    pub const TEST: &str = "__marksheet_doctest";

    fn new(starter: &Crate, example: &Example, host: &str) -> CourseDoctest {
        let attributes = &example.attributes;
        let file = join("", &example.file).unwrap_or_default();
        CourseDoctest {
            name: example.name.clone(),
            root: own_doctests::root_beside(&file),
            file,
            line: example.line,
            source: own_doctests::source_of(starter, example) + &test_of_main(example),
            edition: attributes.edition.clone(),
            is_ignored: own_doctests::is_ignored(example, host),
            compile_fail: attributes.compile_fail,
            error_code: attributes.error_codes.first().cloned(),
            has_harness: attributes.test_harness,
        }
    }
}

/// The test that calls an example's `main`. As for rustdoc, an `Err` will do for `should_panic`.
fn test_of_main(example: &Example) -> String {
    let name = CourseDoctest::TEST;
    if example.attributes.no_run {
        format!("\n#[test] fn {name}() {{ let _ = main; }}\n")
    } else if example.attributes.should_panic {
        format!(
            "\n#[test] #[should_panic] fn {name}() {{ use ::std::process::{{ExitCode, Termination}}; \
             assert!(main().report() == ExitCode::SUCCESS) }}\n"
        )
    } else {
        format!("\n#[test] fn {name}() -> impl ::std::process::Termination {{ main() }}\n")
    }
}
