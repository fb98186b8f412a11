//! Gives each crate of a package the flags and the environment variables that Cargo would.

use anyhow::Result;

use crate::languages::rust::build::allowed_crates::link_as;
use crate::languages::rust::build::builder::Builder;
use crate::languages::rust::build::toolchain::{Options, manifest_variables, slot_of};
use crate::languages::rust::crates::{Crate, Package, Target};
use crate::languages::rust::source::is_identifier;
use crate::sandbox::TEMPORARY;

/// The options for one crate of the marked package, without its kind or its local dependencies.
pub fn options_for(builder: &Builder, krate: &Crate, target: &Target) -> Result<Options> {
    let options = options_in(builder, krate, &krate.package, target)?;
    let is_marked = krate.targets().iter().any(|marked| marked.root == target.root);
    Ok(options.with((is_marked && krate.outline.cfg.has_tests()).then_some("--cfg=test")))
}

/// The name that the compiler is given for a crate. A library must not pass for a standard one.
pub(super) fn crate_name(target: &Target, is_library: bool) -> String {
    let name = target.crate_name();
    let is_valid = !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let is_taken = is_library && ["std", "core", "alloc", "test"].contains(&name.as_str());
    if is_valid && !is_taken { name } else { "submission".to_owned() }
}

pub(super) fn options_in(
    builder: &Builder,
    krate: &Crate,
    package: &Package,
    target: &Target,
) -> Result<Options> {
    let name = crate_name(target, package.is_library(&target.root) || package.library.is_none());
    let mut options = (builder.base_options()?)
        .with([format!("--crate-name={name}"), format!("-Cmetadata={}", target.root)])
        .with(package.enabled_features().iter().map(|name| format!("--cfg=feature={name:?}")));

    if let Some(built) = builder.allowed_crates()? {
        options = built.link(options);
        // The student's manifest may have another name for an allowed crate, or ask for one of its
        // versions. No name of the spec's may come to mean another package, though.
        let allowed = &builder.interface.dependencies;
        for dependency in package.dependencies() {
            let alias = dependency.crate_name();
            let is_free = allowed.crate_names().all(|name| name != alias)
                || allowed.published_as(&dependency.package).any(|other| other.name == alias);
            if let Some(chosen) = allowed.choose(&dependency.package, &alias, &dependency.version)
                && let Some(library) = built.libraries.get(&chosen.name)
                && is_free
                && is_identifier(&alias)
            {
                options = link_as(options, &alias, library);
            }
        }
    }

    let slot = slot_of(krate.outline.submission);
    options.slot = Some(slot);
    options.variables = package.variables();
    options.variables.extend(manifest_variables(builder.sandbox, slot, &package.folder));
    let mut set = |name: &str, value: &str| options.variables.push((name.into(), value.into()));
    set("CARGO", "cargo");
    set("CARGO_CRATE_NAME", &name);
    set("CARGO_PRIMARY_PACKAGE", "1");
    set("CARGO_TARGET_TMPDIR", &format!("{}/{TEMPORARY}", builder.sandbox.folder_path(slot)));
    for program in package.programs.iter().filter(|program| !program.name.contains(['=', '\0'])) {
        set(&format!("CARGO_BIN_EXE_{}", program.name), &format!("target/debug/{}", program.name));
        if program.root == target.root {
            set("CARGO_BIN_NAME", &program.name);
        }
    }
    options.directory = krate.home().to_owned();
    Ok(options)
}
