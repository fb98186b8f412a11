//! Expectations of any error, of any success, and of a panic's words.

use crate::support::*;

#[test]
fn any_error_type_will_do_where_the_spec_asks_for_any_error() {
    let cases = "{ args = ['7'], expect = { Ok = 7 } }, { args = ['8'], expect = 'Ok' },
        { args = ['x'], expect = 'Err' }";
    let spec = spec_of(&[("fn parse(text: &str) -> Result<u8, String>", cases)]);
    for source in [
        "pub fn parse(text: &str) -> Result<u8, Box<dyn std::error::Error>> { Ok(text.parse()?) }",
        "pub fn parse(text: &str) -> std::io::Result<u8> { text.parse().map_err(std::io::Error::other) }",
        "pub struct Bad; type Result<T> = std::result::Result<T, Bad>;
         pub fn parse(text: &str) -> Result<u8> { text.parse().map_err(|_| Bad) }",
    ] {
        mark(&spec, source).gives("pass pass pass");
    }
    mark(&spec, "pub fn parse(_: &str) -> Result<u8, ()> { Ok(8) }").gives("wrong pass wrong");
    mark(&spec, "pub fn parse(_: &str) -> Result<u8, ()> { Err(()) }").gives("wrong wrong pass");
    let gives_option = "pub fn parse(text: &str) -> Option<u8> { text.parse().ok() }";
    mark(&spec, gives_option).gives("signature signature signature");
}

#[test]
fn a_signature_may_name_io_result_or_an_alias_called_result() {
    let cases = "{ args = ['a'], files = { a = 'xy' }, expect = { Ok = 2 } }, { args = ['b'], expect = 'Err' }";
    let source =
        "pub fn size(name: &str) -> std::io::Result<usize> { Ok(std::fs::read(name)?.len()) }";
    for (types, returns) in [
        ("", "io::Result<usize>"),
        ("", "Result<usize, Box<dyn Error>>"),
        ("types = 'type Result<T> = std::result::Result<T, std::io::Error>;'\n", "Result<usize>"),
    ] {
        let function = spec_of(&[(&format!("fn size(name: &str) -> {returns}"), cases)]);
        mark(&format!("{types}{function}"), source).gives("pass pass");
    }
}

#[test]
fn a_panic_must_have_the_words_that_the_case_names() {
    let spec = spec_of(&[("fn first(v: &[u8]) -> u8", "{ args = [[]], panics = 'is empty' }")]);
    mark(&spec, "pub fn first(v: &[u8]) -> u8 { *v.first().expect(\"v is empty\") }").gives("pass");
    let ran = mark(&spec, "pub fn first(v: &[u8]) -> u8 { v[0] }").gives("wrong");
    assert_has(ran, &["is empty", "index out of bounds"]);
}
