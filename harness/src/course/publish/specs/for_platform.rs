//! The copy of a spec that a platform marks with. It is whole, and has all that it names beside it.

use anyhow::{Context, Result};
use toml::de::{DeTable, DeValue};

use super::writer::{MISREAD, SpecWriter, list};
use crate::course::publish::tree::Tree;
use crate::spec::Spec;
use crate::value::quoted;

/// Adds `spec.toml` in the folder `home`. `limits` is TOML for the limits that the spec does not
/// set itself.
pub fn add(spec: &Spec, limits: &str, tree: &mut Tree, home: &str) -> Result<()> {
    let defaults = format!("title = {}\n[limits]\n{limits}", quoted(&spec.title));
    let mut root = DeTable::parse(&spec.source)?.into_inner();
    fill_in(&mut root, DeTable::parse(&defaults)?.into_inner());
    let mut writer = SpecWriter::new(spec, tree, home);
    let mut text = writer.lines(&root, &[], &keys_other_than("suite", &root))?;
    for (node, suite) in list(&root, "suite").iter().zip(spec.suites()) {
        let table = node.get_ref().as_table().context(MISREAD)?;
        text += "\n[[suite]]\n";
        if let Some(source) = &suite.files {
            let file = writer.store_suite(&source.root, &source.files);
            text += &format!("file = {}\n", quoted(&file));
        }
        text += &writer.lines(table, &["suite"], &keys_other_than("file", table))?;
    }
    tree.add(&format!("{home}spec.toml"), text);
    Ok(())
}

fn keys_other_than<'t>(unwanted: &str, table: &'t DeTable) -> Vec<&'t str> {
    table.keys().map(|key| key.get_ref().as_ref()).filter(|key| *key != unwanted).collect()
}

/// Gives a table the keys that it lacks, at any depth.
fn fill_in<'t>(table: &mut DeTable<'t>, defaults: DeTable<'t>) {
    for (key, default) in defaults {
        let value = table.entry(key).or_insert(default.clone()).get_mut();
        if let (DeValue::Table(value), DeValue::Table(inner)) = (value, default.into_inner()) {
            fill_in(value, inner);
        }
    }
}
