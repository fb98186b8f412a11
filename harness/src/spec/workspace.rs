//! `package`: the member of a workspace that an exercise marks.

use std::path::{Path, PathBuf};

use toml::de::DeTable;

use super::Spec;
use super::course_crate::CourseCrate;
use super::reader::{Node, Reader, suggest};
use crate::rust::interface::{Checks, Member};
use crate::rust::submission::{Listing, Package, join, split};

/// The packages of the reference or, failing that, of the starter.
pub(super) struct Workspace {
    place: Option<PathBuf>,
    packages: Vec<CoursePackage>,
}

struct CoursePackage {
    member: Member,
    edition: Option<&'static str>,
    checks: Checks,
}

impl Workspace {
    /// A crate that cannot be read has no packages here. It is reported when it is built.
    pub fn read(place: Option<&Path>) -> Workspace {
        let packages = place.and_then(packages_in).unwrap_or_default();
        Workspace { place: place.map(Path::to_owned), packages }
    }

    fn find(&self, written: &str) -> Option<&Member> {
        let members = || self.packages.iter().map(|package| &package.member);
        let folder = join("", written);
        let named = members().filter(|member| member.is_named(written));
        let outermost = named.min_by_key(|member| member.folder.split_terminator('/').count());
        outermost.or_else(|| members().find(|member| folder.as_ref() == Some(&member.folder)))
    }
}

fn packages_in(place: &Path) -> Option<Vec<CoursePackage>> {
    let mut listing = Listing::new(&[], false);
    listing.add_path(place, "src/lib.rs").ok()?;
    let files = listing.into_submission().ok()?;
    let manifests = files.sources.keys().map(|path| split(path));
    let packages = manifests.filter(|(_, name)| *name == "Cargo.toml").filter_map(|(folder, _)| {
        let package = Package::in_folder(&files, folder);
        let member = Member {
            name: package.name()?.to_owned(),
            folder: folder.to_owned(),
            crate_name: package.library_name(),
        };
        let edition = package.crates().next()?.edition;
        Some(CoursePackage { member, edition, checks: package.checks() })
    });
    Some(packages.collect())
}

impl Reader<'_> {
    /// Reads an exercise's `package`.
    pub(super) fn member(&mut self, node: &Node, workspace: &Workspace) -> Option<Member> {
        let written = self.string(Some(node))?;
        if let Some(member) = workspace.find(written) {
            return Some(member.clone());
        }
        let Some(folder) = join("", written).filter(|folder| !folder.is_empty()) else {
            let help = "write the name in the member's Cargo.toml, or its folder in the workspace";
            return self.mistake(node.span(), "this is not a package's name or folder", help);
        };
        let names: Vec<&str> =
            workspace.packages.iter().map(|package| package.member.name.as_str()).collect();
        let help = suggest(written, &names, "its packages are");
        if self.has_reference {
            let message = format!("the reference has no package `{written}`");
            return self.mistake(node.span(), message, help);
        }
        // Students may be asked to add this member themselves.
        let warning = format!("the starter has no package `{written}`, so students must make it");
        if workspace.place.is_some() && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
        let name = split(&folder).1.to_owned();
        Some(Member { crate_name: Some(name.replace('-', "_")), name, folder })
    }

    /// The student's own tests, and the rules for a module, are judged in one crate.
    pub(super) fn check_sections_have_a_crate(&mut self, root: &DeTable, spec: &Spec) {
        if spec.interface.parts().len() == 1 {
            return;
        }
        let modules = root.get("rules").and_then(|rules| rules.get_ref().get("modules"));
        for (key, node) in [("tests", root.get("tests")), ("rules.modules", modules)] {
            if let Some(node) = node {
                let message = format!("`{key}` judges one package, and this spec marks several");
                self.note(node.span(), message, "give each package a spec of its own");
            }
        }
    }

    /// What a suite needs to know of one member.
    pub(super) fn course_member(&mut self, member: &Member, workspace: &Workspace) -> CourseCrate {
        let package = workspace.packages.iter().find(|package| package.member == *member);
        let Some((package, place)) = package.zip(workspace.place.as_ref()) else {
            return CourseCrate::default();
        };
        let crate_name = self.interface.crate_name.take();
        let alone = self.course_crate(Some(&place.join(&member.folder)));
        self.interface.crate_name = crate_name;
        // The edition and the profile may come from the workspace's manifest.
        CourseCrate { edition: package.edition, checks: package.checks, ..alone }
    }
}
