//! The little that is taken from a student's `Cargo.toml`. Nothing in it is ever run.

use toml::{Table, Value};

use super::{Submission, join, outwards, split};

const EDITIONS: [&str; 4] = ["2021", "2024", "2018", "2015"];

#[derive(Debug, Default)]
pub struct Manifest {
    /// The folder that holds it.
    pub folder: String,
    table: Table,
    /// That of its workspace, if that was handed in too.
    workspace_edition: Option<String>,
}

impl Manifest {
    /// The manifest nearest above `file`. One that is not valid TOML is read as far as it goes.
    pub fn above(submission: &Submission, file: &str) -> Option<Manifest> {
        let mut folders = outwards(split(file).0);
        let read = |folder: &str| {
            submission.sources.get(&join(folder, "Cargo.toml")?).map(|text| lenient(text))
        };
        let (folder, table) = folders.by_ref().find_map(|folder| Some((folder, read(folder)?)))?;
        let edition = |table: Table| {
            Some(table.get("workspace")?.get("package")?.get("edition")?.as_str()?.to_owned())
        };
        let workspace_edition =
            [table.clone()].into_iter().chain(folders.filter_map(read)).find_map(edition);
        Some(Manifest { folder: folder.to_owned(), table, workspace_edition })
    }

    pub fn package(&self, key: &str) -> Option<&str> {
        self.table.get("package")?.get(key)?.as_str()
    }

    /// The name by which its tests and programs call its library.
    pub fn library_name(&self) -> Option<String> {
        let stated = self.table.get("lib").and_then(|library| library.get("name")?.as_str());
        Some(stated.or(self.package("name"))?.replace('-', "_"))
    }

    /// The editions to try, likeliest first. There is only one unless the manifest fails to say.
    pub fn editions(&self) -> Vec<&'static str> {
        let stated = match self.table.get("package").map(|package| package.get("edition")) {
            Some(None) => Some("2015"),
            Some(Some(Value::Table(_))) => self.workspace_edition.as_deref(),
            _ => self.package("edition"),
        };
        EDITIONS
            .into_iter()
            .find(|edition| Some(*edition) == stated)
            .map_or(EDITIONS.into(), |edition| vec![edition])
    }

    /// The files that it names as roots of its library or its programs, the library's first.
    pub fn stated_roots(&self) -> impl Iterator<Item = String> {
        let programs = self.table.get("bin").and_then(Value::as_array).into_iter().flatten();
        let targets = self.table.get("lib").into_iter().chain(programs);
        targets.filter_map(|target| join(&self.folder, target.get("path")?.as_str()?))
    }

    /// The names by which source code would refer to its dependencies.
    pub fn dependencies(&self) -> impl Iterator<Item = String> {
        let table = self.table.get("dependencies").and_then(Value::as_table);
        table.into_iter().flat_map(Table::keys).map(|name| name.replace('-', "_"))
    }

    /// The features that a plain `cargo build` turns on.
    pub fn default_features(&self) -> Vec<&str> {
        let mut on = vec!["default"];
        let mut next = 0;
        while let Some(feature) = on.get(next).filter(|_| next < 100) {
            let implied = self.table.get("features").and_then(|all| all.get(feature)?.as_array());
            for name in implied.into_iter().flatten().filter_map(Value::as_str).take(100) {
                if !on.contains(&name)
                    && name.len() < 100
                    && name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c))
                {
                    on.push(name);
                }
            }
            next += 1;
        }
        on
    }
}

/// Of a broken manifest only the `edition` line is believed, since its absence would prove nothing.
fn lenient(text: &str) -> Table {
    text.parse().unwrap_or_else(|_| {
        let line = text.lines().find(|line| line.trim_start().starts_with("edition"));
        line.and_then(|line| format!("[package]\n{line}").parse().ok()).unwrap_or_default()
    })
}
