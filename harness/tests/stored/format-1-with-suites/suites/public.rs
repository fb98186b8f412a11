#[test]
fn doubles_two() {
    assert_eq!(homework::double(2), 4);
}

#[test]
#[ignore]
fn doubles_five() {
    assert_eq!(homework::double(5), 10);
}
