//! The crate that a student is given.

use anyhow::{Result, bail};

use super::{Tree, handout, manifest, rewrite, stubs};
use crate::mark::Marker;
use crate::spec::{SpecError, Visibility};

const HELPER: &str = include_str!("../../kit/assert_equals.rs.txt");

pub fn for_students(marker: &Marker) -> Result<Tree> {
    let (spec, mut tree) = (marker.spec, Tree::default());
    if let Some(starter) = &spec.starter {
        let real = starter.canonicalize()?;
        let overlaps = |path: &&std::path::PathBuf| {
            path.canonicalize().is_ok_and(|path| path.starts_with(&real))
        };
        if let Some(private) = [&spec.path].into_iter().chain(&spec.reference).find(overlaps) {
            bail!(SpecError::new(
                format_args!(
                    "the starter holds {}, which students must not see",
                    private.display()
                ),
                "give the starter a folder of its own"
            ));
        }
        tree.copy(starter, if starter.is_file() { "src/lib.rs" } else { "" })?;
    }
    let dependencies = rewrite::for_students(marker, &mut tree)?;
    tree.add("Cargo.toml", format!("{}\n[dependencies]\n{dependencies}", manifest(&spec.title)));
    if spec.starter.is_none() {
        stubs::add(spec, &mut tree);
    }
    let tolerance =
        spec.functions.iter().map(|function| function.comparison.tolerance).fold(0.0, f64::max);
    tree.add("tests/common/mod.rs", HELPER.replace("@TOLERANCE@", &format!("{tolerance:?}")));
    tree.add(".gitignore", "/target\n/.marksheet-history.jsonl\n");
    let name = if tree.0.contains_key("README.md") { "HANDOUT.md" } else { "README.md" };
    tree.add(name, handout::write(marker));
    let visible = spec
        .functions
        .iter()
        .flat_map(|function| function.cases.iter())
        .filter(|case| case.visibility == Visibility::Visible);
    visible.flat_map(|case| &case.files).for_each(|file| tree.add(&file.name, &*file.bytes));
    Ok(tree)
}
