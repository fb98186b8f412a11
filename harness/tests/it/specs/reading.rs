//! Mistakes in a spec, and specs and CSV files as editors really save them.

use crate::support::*;

#[test]
fn all_mistakes_are_shown_at_once_with_their_lines() {
    let spec = "tolerence = 0.1
[[function]]
signature = 'fn f(n: u8) -> u8'
cases = [
  { args = [1, 2], expect = 1 },
  { args = [256], expect = 'one' },
  { args = [1], expect = 1, files = ['absent.txt'] },
]
[[function]]
signature = 'fn f(n: u8) -> u8'
cases = [{ args = [1], expect = 1 }]
[[function]]
signature = 'fn g(n: Rc<u8>)'
cases = []
";
    let ran = Course::with(spec, "").mark(&[]).exits(2);
    assert_eq!(ran.stdout, "");
    let places = [
        "spec.toml:1:1",
        "spec.toml:5:",
        "spec.toml:6:13",
        "spec.toml:6:28",
        "spec.toml:7:",
        "spec.toml:10:",
        "spec.toml:13:",
        "spec.toml:14:",
    ];
    assert_has(&ran, &places);
    assert_has(
        &ran,
        &["`tolerance`", "takes 1 argument", "absent.txt", "^^^", "help:", "has 8 mistakes"],
    );
}

#[test]
fn a_newer_format_is_refused() {
    assert_has(mark(&format!("format = 2\n{DOUBLE_SPEC}"), DOUBLE).exits(2), &["newer marksheet"]);
}

#[test]
fn a_spec_reads_the_same_in_any_encoding() {
    let spec = "title = 'Café'\n".to_owned() + DOUBLE_SPEC;
    let course = Course::with(&spec, DOUBLE);
    let clean = course.mark(&[]).exits(0).stdout;
    let latin: Vec<_> = spec.chars().map(|c| c as u8).collect();
    for bytes in
        [utf16(&spec), latin, format!("\u{feff}{}", spec.replace('\n', "\r\n")).into_bytes()]
    {
        assert_eq!(course.write("spec.toml", bytes).mark(&[]).stdout, clean);
    }
}

#[test]
fn a_csv_file_reads_the_same_however_it_was_saved() {
    let row = "pub struct Row { name: String, mass_kg: f64 }";
    let cases = "{ args = [{ csv = 'rows.csv' }], expect = 'Zoë 1.5;Bo 2;' }";
    let spec =
        format!("types = '{row}'\n") + &spec_of(&[("fn list(rows: &[Row]) -> String", cases)]);
    let source = format!(
        "{row} fn list(rows: &[Row]) -> String {{ rows.iter().map(|r| format!(\"{{}} {{}};\", r.name, r.mass_kg)).collect() }}"
    );
    let course = Course::with(&spec, &source);
    let files = [
        "name,mass_kg\nZoë,1.5\nBo,2\n".into(),
        "\u{feff}Our pets;\r\n\r\nMass (kg);NAME\r\n1,5;Zoë\r\n;\r\n2;Bo\r\n".into(),
        utf16("name\tmass_kg\r\nZoë\t1.5\r\nBo\t2"),
        b"name,mass_kg\nZo\xeb,1.5\nBo,2\n".to_vec(),
    ];
    for bytes in files {
        course.write("rows.csv", bytes).mark(&[]).gives("pass");
    }
    let ran = course.write("rows.csv", "name,mass_kg\nZoë,heavy\n").mark(&[]).exits(2);
    assert_has(ran, &["rows.csv", "line 2", "heavy"]);
}
