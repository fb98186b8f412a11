//! `package`: the member of a workspace that an exercise marks.

use toml::de::DeTable;

use super::Spec;
use super::language::CourseCode;
use super::reader::{Node, Reader, suggest};
use crate::common::path::{join, split};
use crate::interface::Member;

impl Reader<'_> {
    /// Reads an exercise's `package`. `course` is absent if there is no reference and no starter.
    pub(super) fn member(&mut self, node: &Node, course: Option<&CourseCode>) -> Option<Member> {
        let written = self.string(Some(node))?;
        let members = course.map_or(&[][..], |course| &course.members);
        if let Some(member) = find(members, written) {
            return Some(member.clone());
        }
        let Some(folder) = join("", written).filter(|folder| !folder.is_empty()) else {
            let file = self.syntax.names().manifest;
            let help =
                format!("write the name in the member's {file}, or its folder in the workspace");
            return self.mistake(node.span(), "this is not a package's name or folder", help);
        };
        let names: Vec<&str> = members.iter().map(|member| member.name.as_str()).collect();
        let help = suggest(written, &names, "its packages are");
        if self.has_reference {
            let message = format!("the reference has no package `{written}`");
            return self.mistake(node.span(), message, help);
        }
        // Students may be asked to add this member themselves.
        let warning = format!("the starter has no package `{written}`, so students must make it");
        if course.is_some() {
            self.warn_once(warning);
        }
        let name = split(&folder).1.to_owned();
        Some(Member { library_name: Some(name.replace('-', "_")), name, folder })
    }

    /// The student's own tests, and the rules for a module, are judged in one package.
    pub(super) fn check_sections_have_one_package(&mut self, root: &DeTable, spec: &Spec) {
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
}

/// The outermost member of that name, or else the one in that folder.
fn find<'m>(members: &'m [Member], written: &str) -> Option<&'m Member> {
    let folder = join("", written);
    let named = members.iter().filter(|member| member.is_named(written));
    let outermost = named.min_by_key(|member| member.folder.split_terminator('/').count());
    outermost.or_else(|| members.iter().find(|member| folder.as_ref() == Some(&member.folder)))
}
