//! What `grade` writes, and how it stands up to failures and to being run again.

use crate::support::*;

fn class(spec: &str, students: &[(&str, &str)]) -> Course {
    let course = Course::new(spec);
    for (name, source) in students {
        course.write(&format!("class/{name}/lib.rs"), source);
    }
    course
}

fn results(course: &Course) -> Vec<(std::path::PathBuf, Vec<u8>)> {
    let files = files_under(course.path("out"));
    files.iter().map(|path| (path.clone(), std::fs::read(path).unwrap())).collect()
}

#[test]
fn results_are_the_same_for_any_number_of_jobs_and_agree_with_mark() {
    let course = class(
        DOUBLE_SPEC,
        &[("a", DOUBLE), ("b", HALF), ("c", "fn double(n: i64) -> i64 { x }"), ("d", "")],
    );
    course.grade(&["--jobs=1"]).exits(0);
    let first = results(&course);
    std::fs::remove_dir_all(course.path("out")).unwrap();
    course.grade(&["--jobs=4"]).exits(0);
    assert!(results(&course) == first);
    assert_eq!(
        course.grades(&["score", "double", "status"]),
        ["1|1|graded", "0.5|0.5|graded", "0|0|does not compile", "0|0|graded"]
    );
    assert_eq!(
        course.read("out/reports/b.json"),
        course.run(&["mark", "spec.toml", "class/b", "--reveal", "--format=json"]).stdout
    );
}

#[test]
fn feedback_is_safe_to_send_and_the_overview_groups_answers() {
    let cases = "{ args = [2], expect = 4 }, { args = [70707], expect = 141414, visibility = 'hidden' }, { args = [80808], expect = 1, visibility = 'secret' }";
    let constant = "// </pre><img src=x>\npub fn double(n: i64) -> i64 { println!(\"<b>{n}\"); 9 }";
    let course = class(
        &spec_of(&[("fn double(n: i64) -> i64", cases)]),
        &[("a", DOUBLE), ("b", constant), ("c", constant), ("d", DOUBLE)],
    );
    let ran = course.grade(&[]).exits(0);
    assert_has(&ran, &["check the spec", "4 of 4 fail double(80808)"]);
    assert_lacks(&ran, &["double(70707)"]);
    let feedback = course.read("out/feedback/b.html");
    assert_has(&feedback, &["double(2)", "1 secret case"]);
    assert_lacks(&feedback, &["70707", "141414", "80808", "<b>2", "href=\"../"]);
    assert_has(course.read("out/students/b.html"), &["70707", "80808", "img src=x"]);
    assert_lacks(course.read("out/students/b.html"), &["<img"]);
    assert_has(
        course.read("out/index.html"),
        &["2 students return <code>9</code>", "students/b.html", "probably wrong"],
    );
}

#[test]
fn a_regrade_says_whose_score_changed() {
    let course = class(DOUBLE_SPEC, &[("ana", HALF), ("bo", HALF), ("cy", DOUBLE)]);
    course.grade(&[]).exits(0);
    assert_has(course.grade(&[]), &["No score changed"]);
    course.write("class/ana/lib.rs", DOUBLE).write("class/bo/lib.rs", DOUBLE);
    assert_has(course.grade(&["--only-student=Ana"]).exits(0), &["ana: 0.5 -> 1"]);
    assert_eq!(course.grades(&["student", "score"]), ["ana|1", "bo|0.5", "cy|1"]);
    let ran = course.grade(&[]);
    assert_has(&ran, &["bo: 0.5 -> 1"]);
    assert_lacks(&ran, &["ana", "cy"]);
    assert_has(course.grade(&["--only-student=anna"]).exits(2), &["did you mean `ana`?"]);
    assert_has(
        course.write("out/class.json", "{\"format\": 2}").grade(&[]).exits(2),
        &["newer marksheet"],
    );
}

#[cfg(unix)]
#[test]
fn our_failure_is_an_empty_score_and_running_again_builds_only_what_is_left() {
    let course = class(DOUBLE_SPEC, &[("ana", DOUBLE), ("bo", &format!("// unlucky\n{DOUBLE}"))]);
    let log = course.path("log");
    let fault = course.write("fault", "").path("fault");
    let script = format!(
        "case \"$*\" in *cdylib*) test -e {fault:?} && grep -q unlucky lib.rs && exit 101; echo >> {log:?};; esac"
    );
    let rustc = course.rustc_wrapper(&script);
    let grade = || Ran::of(course.grade_command(&["--no-sandbox"]).env("RUSTC", &rustc));
    assert_has(grade().exits(3), &["bo: not graded"]);
    assert_eq!(course.grades(&["score", "status"]), ["1|graded", "|not graded"]);
    std::fs::remove_file(fault).unwrap();
    assert_has(grade().exits(0), &["bo: not graded -> 1"]);
    assert_eq!(course.read("log").lines().count(), 2);
}

/// A limit on the size of files stands in for a full disk, or for a kill in the middle of a write.
#[cfg(target_os = "linux")]
#[test]
#[allow(unsafe_code, reason = "it limits the binary before it starts")]
fn a_write_that_fails_leaves_earlier_results_whole() {
    use std::os::unix::process::CommandExt;
    let course = class(DOUBLE_SPEC, &[("ana", DOUBLE), ("bo", HALF)]);
    course.grade(&[]).exits(0);
    let pages = || {
        ["grades.csv", "index.html", "class.json", "feedback/ana.html"]
            .map(|name| course.read(&format!("out/{name}")))
    };
    let before = pages();
    // Once it is escaped, the hint makes each page larger than the limit. All else fits within it.
    let with_hint = format!("expect = 5, hint = '{}'", "<".repeat(300_000));
    course.write("spec.toml", DOUBLE_SPEC.replace("expect = 4", &with_hint));
    for (disposition, code) in [(libc::SIG_DFL, -1), (libc::SIG_IGN, 3)] {
        let limit = move || {
            let size = rustix::process::Rlimit { current: Some(1 << 20), maximum: None };
            // SAFETY: ignoring a signal, or not, runs no code of ours.
            unsafe { libc::signal(libc::SIGXFSZ, disposition) };
            Ok(rustix::process::setrlimit(rustix::process::Resource::Fsize, size)?)
        };
        let mut command = course.grade_command(&[]);
        // SAFETY: only makes system calls.
        Ran::of(unsafe { command.pre_exec(limit) }).exits(code);
        assert_eq!(pages(), before);
    }
    assert_has(course.grade(&[]).exits(0), &["ana: 1 -> 0.5"]);
    assert_eq!(results(&course).len(), 6 + 2 * 4);
}

#[test]
fn submitted_code_sees_every_processor_however_the_class_is_shared_out() {
    let source = "fn cores() -> usize { std::thread::available_parallelism().unwrap().get() }";
    let spec = "reference = 'class/0'\n".to_owned()
        + &spec_of(&[("fn cores() -> usize", "{ args = [] }")]);
    let course = Course::new(&spec);
    let cores = std::thread::available_parallelism().unwrap().get();
    for number in 0..=cores {
        course.write(&format!("class/{number}/lib.rs"), source);
    }
    course.grade(&[]).exits(0);
    assert_eq!(course.grades(&["score"]), vec!["1"; cores]);
}

#[test]
fn the_specs_note_needs_no_look_and_a_departed_student_leaves_no_feedback() {
    let spec = format!("note = 'Ask on the forum.'\n{DOUBLE_SPEC}");
    let course = class(&spec, &[("ana", DOUBLE), ("bo", HALF), ("cy", HALF)]);
    assert_lacks(course.grade(&[]).exits(0), &["forum"]);
    assert_has(course.read("out/feedback/bo.html"), &["forum"]);
    std::fs::remove_dir_all(course.path("class/bo")).unwrap();
    let ran = course.write("out/gradebook.csv", "old").grade(&[]);
    assert_has(ran, &["bo: no longer in the class", "gradebook.csv is from an earlier run"]);
    assert_eq!(files_under(course.path("out/feedback")).len(), 2);
}

#[test]
fn files_that_grade_did_not_write_are_moved_aside() {
    let course = class(DOUBLE_SPEC, &[("a", DOUBLE)]);
    course.write("out/grades.csv", "mine").write("out/old-grades.csv", "older");
    assert_has(course.grade(&[]).exits(0), &["it is now old-old-grades.csv"]);
    assert_lacks(course.grade(&[]).exits(0), &["it is now"]);
    assert_eq!(course.read("out/old-old-grades.csv"), "mine");
    assert_eq!(course.read("out/old-grades.csv"), "older");
}

#[test]
fn results_from_two_versions_of_the_spec_are_listed() {
    let course = class(DOUBLE_SPEC, &[("a", DOUBLE), ("b", DOUBLE)]);
    course.grade(&[]).exits(0);
    course.write("spec.toml", DOUBLE_SPEC.replace("expect = 4", "expect = 5"));
    assert_has(course.grade(&["--only-student=a"]).exits(0), &["another version", "(`b`)"]);
    assert_has(course.read("out/index.html"), &["another version"]);
    assert_lacks(course.grade(&["--only-student=b"]).exits(0), &["another version"]);
}

#[test]
fn one_student_is_not_marked_again_under_a_new_key() {
    let course = class(DOUBLE_SPEC, &[("ann lee", DOUBLE)]);
    course.grade(&[]).exits(0);
    let ran = course.write("class/Ann-Lee/lib.rs", HALF).grade(&["--only-student=ann lee"]);
    assert_has(ran.exits(2), &["namesake"]);
}

#[test]
fn the_overview_does_not_mix_answers_to_different_random_inputs() {
    let course = Course::against(DOUBLE, "fn double(n: i64) -> i64", "random = 50", "");
    for (student, test, wrong) in [("a", "<", 777), ("b", ">", 888), ("c", ">", 888)] {
        let body = format!("if n {test} 0 {{ {wrong} }} else {{ n * 2 }}");
        course.write(
            &format!("class/{student}.rs"),
            format!("fn double(n: i64) -> i64 {{ {body} }}"),
        );
    }
    assert_has(course.grade(&[]).exits(0), &["3 of 3 fail double: random inputs"]);
    let page = course.read("out/index.html");
    assert_has(&page, &["double(1)", "2 students return <code>888", "1 student fails in another"]);
    assert_lacks(&page, &["<code>777", "<b><code>double(1)"]);
}

#[test]
fn the_staffs_pages_link_to_each_other_and_show_findings_at_their_lines() {
    let spec = "[rules]\nforbid = ['loops']\n".to_owned()
        + &spec_of(&[(
            "fn size(path: &str) -> usize",
            "{ args = ['in.txt'], files = { 'in.txt' = 'abc' }, expect = 3 }",
        )]);
    let source = "pub fn size(_: &str) -> usize {\n    for _ in 0..1 {}\n    0\n}\n";
    let course = class(&spec, &[("a", source), ("c", source)]);
    course.write("roster.csv", "name\na\nb\nc").grade(&["--roster=roster.csv"]).exits(0);
    let page = course.read("out/students/a.html");
    assert_has(&page, &["href=\"c.html\" rel=\"next\"", "<span class=\"keyword\">for</span>"]);
    let second_line = page.split("<pre id=").find(|line| line.starts_with("\"f0-2\"")).unwrap();
    assert_has(second_line, &["class=\"remark", "loop"]);
    assert_has(course.read("out/index.html"), &["in.txt = ", "abc"]);
}

#[test]
fn the_summary_says_when_its_averages_cover_under_half_of_the_class() {
    let course = super::lab("", &[("Ivo/lib.rs", DOUBLE)]);
    let summary = |roster: &str| {
        course.write("roster.csv", roster).grade(&["--roster=roster.csv"]).exits(0).stdout
    };
    assert_lacks(summary("name\nIvo\nMina"), &["cover only"]);
    assert_has(summary("name\nIvo\nMina\nNoor"), &["those figures cover only 1 student\n"]);
}
