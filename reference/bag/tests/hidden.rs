//! The tests that students do not see.

use bag::{Bag, Counter};

#[test]
fn an_item_whose_last_copy_is_removed_is_gone() {
    let mut bag = Bag::from_iter([4, 9]);
    assert!(bag.remove(&4));
    assert_eq!(bag.distinct(), 1);
    assert_eq!(bag.most_common(5), [(&9, 1)]);
    assert!(!bag.remove(&4));
}

#[test]
fn adding_no_copies_adds_no_item() {
    let mut bag = Bag::default();
    bag.add_many('q', 0);
    assert_eq!(bag.distinct(), 0);
}

#[test]
fn a_tie_goes_to_the_smaller_item() {
    let bag = Bag::from_iter("mississippi".chars());
    assert_eq!(bag.most_common(3), [(&'i', 4), (&'s', 4), (&'p', 2)]);
}

#[test]
fn a_limit_may_be_zero_or_more_than_there_are() {
    let bag = Bag::from_iter([true, true, false]);
    assert_eq!(bag.most_common(0), []);
    assert_eq!(bag.most_common(7), [(&true, 2), (&false, 1)]);
}

#[test]
fn items_need_not_be_clone() {
    #[derive(PartialEq, Eq, PartialOrd, Ord)]
    struct Ticket(u32);

    let bag = Bag::from_iter([Ticket(8), Ticket(3), Ticket(8)]);
    assert_eq!(bag.count(&Ticket(8)), 2);
    assert_eq!(bag.most_common(1)[0].0.0, 8);
}

#[test]
fn a_bag_works_as_any_counter() {
    fn add_a_dozen(counter: &mut dyn Counter<&'static str>) {
        counter.add_many("egg", 12);
    }

    let mut bag = Bag::default();
    add_a_dozen(&mut bag);
    add_a_dozen(&mut bag);
    assert_eq!(bag.total(), 24);
}
