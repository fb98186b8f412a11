//! Every item of a submission in one list, to tell which item a place in the source belongs to.

use std::ops::Index;

use crate::languages::rust::crates::Parsed;
use crate::languages::rust::source::Item;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ItemId(pub usize);

#[derive(Clone, Copy)]
pub struct IndexedItem<'a> {
    pub file: &'a str,
    pub item: &'a Item,
    /// The module or the `impl` block around this item.
    pub parent: Option<ItemId>,
    /// The item just before this one, under the same parent.
    pub previous: Option<ItemId>,
}

/// Items stand in the order of their files, and of their starts within a file. A file that cannot
/// be split into items has none.
pub struct ItemIndex<'a>(Vec<IndexedItem<'a>>);

impl<'a> ItemIndex<'a> {
    pub fn new(parsed: &'a Parsed) -> ItemIndex<'a> {
        let mut index = ItemIndex(Vec::new());
        for (name, file) in parsed.files.iter().filter(|(_, file)| !file.is_broken) {
            index.add(name, &file.items, None);
        }
        index
    }

    fn add(&mut self, file: &'a str, items: &'a [Item], parent: Option<ItemId>) {
        let mut previous = None;
        for item in items {
            let id = ItemId(self.0.len());
            self.0.push(IndexedItem { file, item, parent, previous: previous.replace(id) });
            self.add(file, &item.children, Some(id));
        }
    }

    pub fn all(&self) -> impl Iterator<Item = (ItemId, IndexedItem<'a>)> {
        self.0.iter().enumerate().map(|(number, entry)| (ItemId(number), *entry))
    }

    pub fn numbered(&self, number: usize) -> Option<ItemId> {
        (number < self.0.len()).then_some(ItemId(number))
    }

    /// The innermost item that holds byte `at`, or ends just before it.
    pub fn at(&self, file: &str, at: usize) -> Option<ItemId> {
        let after =
            self.0.partition_point(|entry| (entry.file, entry.item.range.start) <= (file, at));
        let holds = |&id: &ItemId| self[id].file == file && at <= self[id].item.range.end;
        self.ancestors(ItemId(after.checked_sub(1)?)).find(holds)
    }

    /// An item, then each item that it is inside.
    pub fn ancestors(&self, id: ItemId) -> impl Iterator<Item = ItemId> {
        std::iter::successors(Some(id), |&id| self[id].parent)
    }
}

impl<'a> Index<ItemId> for ItemIndex<'a> {
    type Output = IndexedItem<'a>;

    fn index(&self, id: ItemId) -> &IndexedItem<'a> {
        &self.0[id.0]
    }
}
