//! Classes as they come from course sites and from students. Every name here is invented.

use std::io::{Cursor, Read};

use crate::support::*;

const RIGHT: &[u8] = DOUBLE.as_bytes();
const WRONG: &[u8] = HALF.as_bytes();

fn tar_gz(add: impl FnOnce(&mut tar::Builder<Vec<u8>>)) -> Vec<u8> {
    let mut tar = tar::Builder::new(Vec::new());
    add(&mut tar);
    let mut bytes = Vec::new();
    let tar = Cursor::new(tar.into_inner().unwrap());
    flate2::read::GzEncoder::new(tar, flate2::Compression::fast()).read_to_end(&mut bytes).unwrap();
    bytes
}

/// Writes the header by hand, since the crate refuses a name that climbs.
fn append(
    tar: &mut tar::Builder<Vec<u8>>,
    name: &str,
    kind: tar::EntryType,
    size: u64,
    bytes: &[u8],
) {
    let mut header = tar::Header::new_gnu();
    header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
    header.set_entry_type(kind);
    header.set_size(size);
    header.set_cksum();
    tar.append(&header, bytes).unwrap();
}

/// Grades the same files unpacked, zipped, and zipped inside a folder. All must agree.
fn graded(files: &[(&str, &[u8])], columns: &[&str]) -> (Vec<String>, Ran) {
    let course = Course::new(DOUBLE_SPEC);
    course.write_all("class", files);
    let ran = course.grade(&[]).exits(0);
    let unpacked = course.read("out/grades.csv");
    for prefix in ["", "export/"] {
        let names: Vec<_> = files.iter().map(|(name, _)| format!("{prefix}{name}")).collect();
        let entries: Vec<_> =
            names.iter().zip(files).map(|(name, (_, bytes))| (name.as_str(), *bytes)).collect();
        course
            .write("class.zip", zip(&entries))
            .run(&["grade", "spec.toml", "class.zip", "--out=out"])
            .exits(0);
        assert_eq!(course.read("out/grades.csv"), unpacked);
    }
    (course.grades(columns), ran)
}

#[test]
fn a_folder_of_folders_archives_and_loose_files() {
    let tarred = tar_gz(|tar| {
        append(tar, "./hw/src/lib.rs", tar::EntryType::Regular, RIGHT.len() as u64, RIGHT);
    });
    let files: &[(&str, &[u8])] = &[
        ("ana/src/lib.rs", RIGHT),
        ("ana/backup.zip", b"damaged"),
        ("bo.zip", &zip(&[("hw\\src\\lib.rs", WRONG), ("__MACOSX/hw/src/._lib.rs", b"\0")])),
        ("cy.tar.gz", &tarred),
        ("di.zip", &zip(&[("inner.ZIP", &zip(&[("deep.tgz", &tarred)]))])),
        ("ed/lib.rs", WRONG),
        ("ed/lib-1.rs", RIGHT),
        ("ed/test.rs", b"#[test] fn t() { assert_eq!(hw::double(1), 2) }"),
        ("flo.rs", RIGHT),
        ("gus/essay.pdf", b""),
        ("李 明/lib.rs", RIGHT),
        ("syllabus.pdf", b""),
        (".DS_Store", b""),
    ];
    let (rows, ran) = graded(files, &["student", "score", "status"]);
    let expected = [
        "ana|1|graded",
        "bo|0.5|graded",
        "cy|1|graded",
        "di|1|graded",
        "ed|1|graded",
        "flo|1|graded",
        "gus|0|refused",
        "李 明|1|graded",
    ];
    assert_eq!(rows, expected);
    assert_has(
        &ran,
        &[
            "syllabus.pdf: it is hidden, or is not",
            "`lib.rs` was handed in more than once",
            "no Rust source",
        ],
    );
    assert_lacks(&ran, &["DS_Store"]);
}

#[test]
fn a_bad_archive_is_refused_for_its_student_alone() {
    let course = Course::new(DOUBLE_SPEC);
    let model = course.write("model.rs", DOUBLE).path("model.rs");
    let mut linked = zip::ZipWriter::new(Cursor::new(Vec::new()));
    linked
        .add_symlink("lib.rs", model.to_str().unwrap(), zip::write::SimpleFileOptions::default())
        .unwrap();
    let escaped = course.path("escaped.rs");
    let nested = (0..6).fold(zip(&[("lib.rs", RIGHT)]), |inner, _| zip(&[("inner.zip", &inner)]));
    let tarred = |name, kind, size, bytes| tar_gz(|tar| append(tar, name, kind, size, bytes));
    course
        .write("class/absolute.zip", zip(&[(escaped.to_str().unwrap(), RIGHT)]))
        .write("class/bomb.tar.gz", tarred("big.bin", tar::EntryType::Regular, 1 << 30, b""))
        .write("class/clash.zip", zip(&[("lib.rs", RIGHT), ("a.rs", b""), ("a.rs/b.rs", b"")]))
        .write("class/climbs.tar.gz", tarred("../../escaped.rs", tar::EntryType::Regular, 0, b""))
        .write("class/cut-short.zip", &zip(&[("lib.rs", RIGHT)])[..60])
        .write("class/fine/lib.rs", DOUBLE)
        .write("class/linked.zip", linked.finish().unwrap().into_inner())
        .write(
            "class/long-name.tar.gz",
            tarred("x", tar::EntryType::GNULongName, 4 << 20, &vec![b'a'; 4 << 20]),
        )
        .write("class/nested.zip", nested);
    let ran = course.grade(&[]).exits(0);
    let expected = [
        "0|refused",
        "0|refused",
        "1|graded",
        "0|refused",
        "|unreadable",
        "1|graded",
        "0|refused",
        "|unreadable",
        "0|refused",
    ];
    assert_eq!(course.grades(&["score", "status"]), expected);
    assert_has(
        ran,
        &[
            "points outside its archive",
            "limit of 256 MB",
            "is a link",
            "nested deeper",
            "cannot be unpacked",
        ],
    );
    assert!(!escaped.exists());
}

#[test]
fn an_entry_of_the_class_cannot_climb_into_another_students_folder() {
    let course = Course::new(DOUBLE_SPEC);
    course.write(
        "class",
        zip(&[("ana/lib.rs", RIGHT), ("bo/lib.rs", WRONG), ("bo/../ana/lib.rs", WRONG)]),
    );
    assert_has(course.grade(&[]).exits(0), &["bo/../ana/lib.rs: it points outside"]);
    assert_eq!(course.grades(&["score"]), ["1", "0.5"]);
}

#[test]
fn canvas() {
    let files: &[(&str, &[u8])] = &[
        ("kimalex_101_9001_lib.rs", WRONG),
        ("kimalex_101_9007_lib-1.rs", RIGHT),
        ("kimalex_101_9008_my_2_3_tests.rs", b"#[test] fn t() {}"),
        ("kimalex_LATE_102_9002_hw.zip", &zip(&[("hw/src/lib.rs", WRONG)])),
        ("de_la_peñazoë_103_9003_lib-2.rs", RIGHT),
        ("anon_aB3xY_9004_lib.rs", RIGHT),
        ("roypat_104_text.html", b""),
    ];
    let (rows, ran) = graded(files, &["student", "id", "score"]);
    assert_eq!(
        rows,
        [
            "anon_aB3xY|aB3xY|1",
            "de_la_peñazoë|103|1",
            "kimalex (101)|101|1",
            "kimalex (102)|102|0.5"
        ]
    );
    assert_has(ran, &["Canvas", "roypat_104_text.html"]);
    assert_has(&graded(files, &["lateness"]).0[3], &["late by Canvas's mark", "no penalty"]);
}

#[test]
fn moodle() {
    let files: &[(&str, &[u8])] = &[
        ("Alex Kim_11_assignsubmission_file_/lib.rs", RIGHT),
        ("Alex Kim_12_assignsubmission_file/hw.zip", &zip(&[("src/lib.rs", WRONG)])),
        ("Ирина Ли_13_assignsubmission_file_lib.rs", b"mod my_part; pub use my_part::double;"),
        ("Ирина Ли_13_assignsubmission_file_my_part.rs", RIGHT),
    ];
    assert_eq!(
        graded(files, &["student", "score"]).0,
        ["Alex Kim (11)|1", "Alex Kim (12)|0.5", "Ирина Ли|1"]
    );
}

#[test]
fn gradescope() {
    let metadata = "---
submission_1:
  :submitters:
  - :name: Ana Ruiz
    :sid: '00123'
    :email: ana@example.edu
  - :name: \"Bo \\u00C5s\"
    :sid: 00456
    :email: bo@example.edu
  :created_at: &1 2027-01-14 23:10:05.123456000 Z
  :history:
  - :created_at: 2027-02-01 00:00:00.000000000 Z
submission_2:
  :submitters:
  - :name: Cy Oh
    :sid:
    :email: cy@example.edu
  :created_at: *1
";
    let files: &[(&str, &[u8])] = &[
        ("submission_metadata.yml", metadata.as_bytes()),
        ("submission_1/lib.rs", RIGHT),
        ("submission_3/lib.rs", RIGHT),
    ];
    let (rows, ran) = graded(files, &["student", "id", "score", "handed_in"]);
    let time = "2027-01-14T23:10:05+00:00";
    assert_eq!(
        rows,
        ["Ana Ruiz|00123|1|", "Bo Ås|00456|1|", "Cy Oh|||"].map(|row| format!("{row}{time}"))
    );
    assert_has(ran, &["submission_3: ", "does not hold it"]);
}

#[test]
fn what_is_no_class_is_a_mistake_on_the_command_line() {
    let course = Course::with(DOUBLE_SPEC, DOUBLE);
    course.write("empty/.keep", "");
    for (class, words) in [
        ("work", "one crate"),
        ("empty", "no submissions"),
        ("spec.toml", "not a whole zip"),
        ("absent", "cannot open"),
    ] {
        assert_has(course.run(&["grade", "spec.toml", class, "--out=out"]).exits(2), &[words]);
    }
}

#[test]
fn the_kind_of_download_can_be_named_and_a_lone_download_is_opened() {
    let course = Course::new(DOUBLE_SPEC);
    course
        .write(
            "class/submissions.zip",
            zip(&[("cs_101_1_ana.rs", RIGHT), ("cs_101_2_bo.rs", RIGHT)]),
        )
        .grade(&[])
        .exits(0);
    assert_eq!(course.grades(&["student"]), ["cs_101_1_ana", "cs_101_2_bo"]);
    course
        .run(&["grade", "spec.toml", "class/submissions.zip", "--out=out", "--from=canvas"])
        .exits(0);
    assert_eq!(course.grades(&["student"]), ["cs"]);
    assert_eq!(
        graded(&[("target/lib.rs", RIGHT), ("bo/lib.rs", RIGHT)], &["student"]).0,
        ["bo", "target"]
    );
}
