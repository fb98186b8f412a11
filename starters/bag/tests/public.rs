//! The tests that you can run yourself. This file is given: put tests of your own in another.

use bag::{Bag, Counter};

#[test]
fn a_new_bag_is_empty() {
    let bag: Bag<i32> = Bag::default();
    assert_eq!(bag.total(), 0);
    assert_eq!(bag.count(&1), 0);
}

#[test]
fn every_copy_is_counted() {
    let mut bag = Bag::default();
    bag.add("pear");
    bag.add_many("plum", 3);
    bag.add("plum");
    assert_eq!(bag.count(&"plum"), 4);
    assert_eq!(bag.total(), 5);
    assert_eq!(bag.distinct(), 2);
}

#[test]
fn remove_takes_out_one_copy() {
    let mut bag = Bag::from_iter([7, 7, 7]);
    assert!(bag.remove(&7));
    assert!(!bag.remove(&8));
    assert_eq!(bag.count(&7), 2);
}

#[test]
fn the_most_common_items_come_first() {
    let bag: Bag<char> = "banana".chars().collect();
    assert_eq!(bag.most_common(2), [(&'a', 3), (&'n', 2)]);
}
