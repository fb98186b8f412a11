//! The crates that submissions may use.

use cargo_toml::{SemVer, VersionReq};

use crate::interface::Dependencies;

/// One entry of the spec's `[dependencies]`.
pub struct AllowedCrate {
    /// The name by which the course's code refers to it.
    pub name: String,
    pub version: VersionReq,
}

impl Dependencies {
    /// The names by which source code refers to the crates.
    pub(in crate::languages::rust) fn crate_names(&self) -> impl Iterator<Item = String> {
        self.table().keys().map(|name| name.replace('-', "_"))
    }

    /// The name in source code of the allowed crate that is published as `package`.
    pub(in crate::languages::rust) fn crate_name_of(&self, package: &str) -> Option<String> {
        Some(self.published_as(package).next()?.name)
    }

    /// The allowed crate for a manifest that asks for `version` of `package`, and calls it `name`.
    /// The spec may allow several versions.
    pub(in crate::languages::rust) fn choose(
        &self,
        package: &str,
        name: &str,
        version: &VersionReq,
    ) -> Option<AllowedCrate> {
        let all = self.published_as(package);
        all.min_by_key(|allowed| (!allowed.suits(version), allowed.name != name))
    }

    pub(in crate::languages::rust) fn published_as(
        &self,
        package: &str,
    ) -> impl Iterator<Item = AllowedCrate> {
        self.table().iter().filter_map(move |(name, entry)| {
            let published = entry.get("package").and_then(toml::Value::as_str).unwrap_or(name);
            if published.replace('-', "_") != package.replace('-', "_") {
                return None;
            }
            let version = entry.get("version").unwrap_or(entry).as_str();
            let version = version.and_then(|text| text.parse().ok()).unwrap_or_default();
            Some(AllowedCrate { name: name.replace('-', "_"), version })
        })
    }
}

impl AllowedCrate {
    /// Whether one release could meet both the spec's requirement and this one.
    pub fn suits(&self, asked: &VersionReq) -> bool {
        let meets_lowest = |one: &VersionReq, other: &VersionReq| {
            let Some(bound) = other.comparators.first() else { return true };
            let (minor, patch) = (bound.minor.unwrap_or(0), bound.patch.unwrap_or(0));
            one.matches(&SemVer {
                pre: bound.pre.clone(),
                ..SemVer::new(bound.major, minor, patch)
            })
        };
        meets_lowest(asked, &self.version) || meets_lowest(&self.version, asked)
    }
}
