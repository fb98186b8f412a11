//! Classes made of the bundled solutions to `primer`, and of disguised copies of them.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::disguise::{Dice, Disguise};

/// The lowest score of a solution with its own copy, and the highest of any other pair.
#[derive(Clone, Copy, Debug)]
pub struct Extremes {
    pub lowest_copy: f64,
    pub highest_unrelated: f64,
}

/// Two submissions' names, and their score.
pub type ScoredPair = (String, String, f64);

pub fn bundled(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// The library of each sample submission, and that of the reference.
pub fn solutions() -> Result<Vec<String>> {
    let samples = fs::read_dir(bundled("submissions/primer"))?.map(|entry| Ok(entry?.path()));
    let mut crates = samples.collect::<Result<Vec<_>>>()?;
    crates.sort();
    crates.push(bundled("reference/primer"));
    crates.iter().map(|folder| Ok(fs::read_to_string(folder.join("src/lib.rs"))?)).collect()
}

pub fn write_submission(folder: &Path, files: &[(&str, String)]) -> Result<()> {
    fs::create_dir_all(folder.join("src"))?;
    for (name, text) in files {
        fs::write(folder.join("src").join(name), text)?;
    }
    Ok(())
}

/// Writes every solution as `N-original`, and a copy of every second one as `N-copy`. Returns how
/// many copies there are.
pub fn write_class(folder: &Path, disguise: Disguise, seed: usize) -> Result<usize> {
    let mut dice = Dice::new(seed);
    let mut copies = 0;
    for (number, source) in solutions()?.into_iter().enumerate() {
        if number % 2 == seed % 2 {
            let copy = disguise.apply(&source, &mut dice);
            write_submission(&folder.join(format!("{number}-copy")), &copy)?;
            copies += 1;
        }
        write_submission(&folder.join(format!("{number}-original")), &[("lib.rs", source)])?;
    }
    Ok(copies)
}

pub fn read_pairs(out: &Path) -> Result<Vec<ScoredPair>> {
    let rows = csv::Reader::from_path(out.join("similarity.csv"))?.into_deserialize();
    Ok(rows.collect::<Result<_, _>>()?)
}

impl Extremes {
    /// A copy that is not among the pairs scores 0.
    pub fn of(pairs: &[ScoredPair], copies: usize) -> Extremes {
        let (related, unrelated): (Vec<_>, Vec<_>) =
            pairs.iter().partition(|(a, b, _)| a.split('-').next() == b.split('-').next());
        let start = if related.len() == copies { 1.0 } else { 0.0 };
        Extremes {
            lowest_copy: related.iter().map(|pair| pair.2).fold(start, f64::min),
            highest_unrelated: unrelated.iter().map(|pair| pair.2).fold(0.0, f64::max),
        }
    }
}
