//! What a build must export from a submission, and how it is to be built.
//!
//! An [`Interface`] is all that a build knows of a spec. The cache's key is its hash, so nothing
//! that decides a build can be left out of the key, and editing a case rebuilds nothing.

mod declarations;
mod dependencies;
mod errors;
mod member;
mod signature;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use declarations::{Alias, Declarations};
pub use dependencies::Dependencies;
pub use errors::{CompileError, SourceError};
pub use member::Member;
pub use signature::{
    Access, Argument, DefaultValue, Method, Parameter, Receiver, SelfResult, Signature, TypeName,
};

#[derive(Clone, Debug, Default, Hash)]
pub struct Interface {
    exports: BTreeMap<ExportId, Export>,
    pub types: Declarations,
    /// Code that the body of every [`Export::Via`] may use.
    pub helpers: String,
    /// The name by which the course's own files call the library, if the course has one.
    pub library_name: Option<String>,
    /// The workspace member that this is the interface of, if the spec names one.
    pub member: Option<Member>,
    /// The member that each export belongs to, if it has one.
    owners: BTreeMap<ExportId, Member>,
    /// Where a spec marks several members, the interface of each. Only a part is ever built.
    parts: Vec<Interface>,
    pub strict_signatures: bool,
    pub on_compile_error: OnCompileError,
    pub optimize: bool,
    pub dependencies: Dependencies,
    pub limits: BuildLimits,
    pub scripts: ScriptSettings,
}

/// Which files hold the work, and how they are run, in a language that has no manifest to say so.
#[derive(Clone, Debug, Default, Hash)]
pub struct ScriptSettings {
    /// The file of each function that names no other.
    pub file: Option<String>,
    /// The file of each function that names one.
    pub files: BTreeMap<ExportId, String>,
    /// The files that are run as programs.
    pub programs: BTreeSet<String>,
    /// The file of the student's own tests.
    pub tests: Option<String>,
    /// A path under this folder means the case's own folder.
    pub home: Option<String>,
    /// The oldest version of the interpreter that may be used.
    pub version: Option<Vec<u32>>,
}

/// Something in a submission that the harness calls, or needs to find.
#[derive(Clone, Debug, Hash)]
pub enum Export {
    /// A function of the student's own. `module` is the module that must hold it.
    Function {
        module: Option<String>,
        signature: Signature,
    },
    /// A function whose body the instructor wrote. It can use all of the student's code.
    Via {
        signature: Signature,
        body: String,
    },
    /// A variable at the top level, as a signature with no parameters.
    Variable(Signature),
    /// A type, which is only looked for. Its methods are exports of their own.
    Type(TypeName),
    Method(Method),
}

/// Names one export of an [`Interface`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ExportId(usize);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum OnCompileError {
    /// Set aside what holds the errors, and grade the rest.
    #[default]
    Partial,
    Zero,
}

/// What one run of the compiler may use.
#[derive(Clone, Copy, Debug, Hash)]
pub struct BuildLimits {
    pub time: Duration,
    pub memory_mb: u64,
}

impl Default for BuildLimits {
    fn default() -> BuildLimits {
        BuildLimits { time: Duration::from_secs(20), memory_mb: 2048 }
    }
}

impl Interface {
    /// Adds an export, which belongs to the current [`Interface::member`].
    pub fn add(&mut self, export: Export) -> ExportId {
        let id = ExportId(self.exports.last_key_value().map_or(0, |(last, _)| last.0 + 1));
        self.exports.insert(id, export);
        if let Some(member) = &self.member {
            self.owners.insert(id, member.clone());
        }
        id
    }

    /// Shares the exports out among the members that are marked. `None` stands for the project that
    /// is found in the usual way.
    pub fn split_by_member(&self, members: &BTreeSet<Option<Member>>) -> Interface {
        let part_for = |member: &Option<Member>| {
            let mut part = Interface { member: member.clone(), ..self.clone() };
            part.exports.retain(|id, _| self.owner_of(*id) == member.as_ref());
            if let Some(member) = member {
                part.library_name = member.library_name.clone();
            }
            part
        };
        let mut parts: Vec<Interface> = members.iter().map(part_for).collect();
        if parts.len() == 1 {
            return parts.remove(0);
        }
        Interface { member: None, parts, ..self.clone() }
    }

    /// One interface for each member that is marked.
    pub fn parts(&self) -> &[Interface] {
        if self.parts.is_empty() { std::slice::from_ref(self) } else { &self.parts }
    }

    /// The interface of one member.
    pub fn part(&self, member: Option<&Member>) -> &Interface {
        self.parts.iter().find(|part| part.member.as_ref() == member).unwrap_or(self)
    }

    pub fn owner_of(&self, id: ExportId) -> Option<&Member> {
        self.owners.get(&id)
    }

    /// A copy that lacks some exports. The others keep their ids.
    pub fn without(&self, unwanted: &[ExportId]) -> Interface {
        let mut copy = self.clone();
        copy.exports.retain(|id, _| !unwanted.contains(id));
        copy
    }

    pub fn export(&self, id: ExportId) -> &Export {
        &self.exports[&id]
    }

    pub fn exports(&self) -> impl Iterator<Item = (ExportId, &Export)> {
        self.exports.iter().map(|(id, export)| (*id, export))
    }

    /// The export that generated code calls `number`. Submitted code may have made the number up.
    pub fn id_numbered(&self, number: usize) -> Option<ExportId> {
        Some(ExportId(number)).filter(|id| self.exports.contains_key(id))
    }
}

impl ExportId {
    /// What stands for the export in generated code.
    pub fn number(self) -> usize {
        self.0
    }
}

impl Export {
    /// The name of the function, the method or the type.
    pub fn name(&self) -> &str {
        match self {
            Export::Function { signature, .. }
            | Export::Via { signature, .. }
            | Export::Variable(signature) => &signature.name,
            Export::Type(ty) => ty.name(),
            Export::Method(method) => &method.signature.name,
        }
    }

    /// The name, after its module and a `separator` if it has a module.
    pub fn path(&self, separator: &str) -> String {
        match self {
            Export::Function { module: Some(module), signature } => {
                format!("{module}{separator}{}", signature.name)
            }
            _ => self.name().to_owned(),
        }
    }

    pub fn is_variable(&self) -> bool {
        matches!(self, Export::Variable(_))
    }

    /// A type has no signature, since it is never called.
    pub fn signature(&self) -> Option<&Signature> {
        match self {
            Export::Function { signature, .. }
            | Export::Via { signature, .. }
            | Export::Variable(signature) => Some(signature),
            Export::Type(_) => None,
            Export::Method(method) => Some(&method.signature),
        }
    }
}
