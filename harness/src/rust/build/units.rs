//! Every item of a crate in one numbered list, to tell which one a place in the source belongs to.

use std::collections::BTreeMap;

use crate::rust::submission::{Item, Outline};

pub struct Unit<'a> {
    pub file: &'a str,
    pub item: &'a Item,
    /// The module or `impl` block around it.
    pub parent: Option<usize>,
    /// The item just before it, under the same parent.
    pub previous: Option<usize>,
}

/// In the order of files, and of starts within a file. A file that cannot be split has none.
pub struct Units<'a> {
    pub all: Vec<Unit<'a>>,
}

impl<'a> Units<'a> {
    pub fn new(outline: &Outline<'a>) -> Units<'a> {
        // A file's own module comes before those written inside it, so it is the one that stays.
        let files: BTreeMap<_, _> =
            outline.modules.iter().rev().map(|module| (module.file, module)).collect();
        let mut units = Units { all: Vec::new() };
        for module in files.values().filter(|module| !module.is_broken) {
            units.add(module.file, module.items, None);
        }
        units
    }

    fn add(&mut self, file: &'a str, items: &'a [Item], parent: Option<usize>) {
        let mut previous = None;
        for item in items {
            let number = self.all.len();
            self.all.push(Unit { file, item, parent, previous: previous.replace(number) });
            self.add(file, &item.children, Some(number));
        }
    }

    /// The innermost item that holds byte `at`, or ends just before it.
    pub fn at(&self, file: &str, at: usize) -> Option<usize> {
        let after =
            self.all.partition_point(|unit| (unit.file, unit.item.range.start) <= (file, at));
        let holds = |&number: &usize| {
            self.all[number].file == file && at <= self.all[number].item.range.end
        };
        self.outwards(after.checked_sub(1)?).find(holds)
    }

    /// An item, then each that it is inside.
    pub fn outwards(&self, number: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(number), |&number| self.all[number].parent)
    }
}
