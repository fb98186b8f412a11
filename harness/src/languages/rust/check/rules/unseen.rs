//! The student's code that no rule can look into.

use crate::languages::rust::crates::Crate;
use crate::languages::rust::source::{Kind, mentions, token_texts};

/// Names each `include!`, each macro that defines functions, and each `path` dependency.
pub fn code(krate: &Crate) -> Vec<String> {
    let (outline, submission) = (&krate.outline, krate.outline.submission);
    let mut unseen = Vec::new();
    for module in outline.modules.iter().filter(|module| !submission.given.contains(module.file)) {
        for item in module.items.iter().filter(|item| item.kind != Kind::Module) {
            let text = &outline.source(module.file)[item.range.clone()];
            let what = if token_texts(text).windows(2).any(|pair| pair == ["include", "!"]) {
                "what `include!` brings in".to_owned()
            } else if item.kind == Kind::MacroDefinition
                && mentions(text, "fn")
                && !mentions(text, "test")
            {
                format!("the functions that `{}!` defines", item.name)
            } else {
                continue;
            };
            let line = submission.line(module.file, item.header.start);
            unseen.push(format!("{what} ({}:{line})", module.file));
        }
    }
    for dependency in krate.package.dependencies() {
        if let Ok(package) = krate.package.local_package(dependency)
            && !dependency.is_only_for_tests
            && krate.interface.dependencies.crate_name_of(&dependency.package).is_none()
            && !package.crates().any(|target| submission.given.contains(&target.root))
        {
            unseen.push(format!("the dependency `{}`", dependency.package));
        }
    }
    unseen
}
