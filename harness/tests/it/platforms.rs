//! Gradescope, Ed, GitHub and other CI, and a class graded in shards.

use serde_json::json;

use crate::support::*;

const CASES: &str = "cases = [{ args = [2], expect = 4 }, { args = [70707], visibility = 'hidden' }, { args = [80808], visibility = 'secret' }, { args = [0] }]";
const HOSTILE: &str = r###"pub fn double(n: i64) -> i64 { println!("\n::error::x\n##[error]\x1b\0</failure>]]>&\u{ffff}"); panic!("{n}%0A\r::warning::y") }"###;

fn assignment(source: &str) -> Course {
    Course::against(DOUBLE, "fn double(n: i64) -> i64", &format!("points = 4\n{CASES}"), source)
}

fn formatted(course: &Course, format: &str) -> Ran {
    Ran::of(
        course
            .command(&["mark", "spec.toml", "work", "--format", format])
            .env("GITHUB_STEP_SUMMARY", course.path("summary.md")),
    )
}

#[test]
fn no_format_leaks_and_none_is_broken_by_what_a_student_prints() {
    let course = assignment(HOSTILE);
    for format in ["junit", "html", "github", "gradescope", "ed"] {
        assert_lacks(
            formatted(&course, format).exits(1),
            &["70707", "80808", "141414", "\x1b", "##["],
        );
    }
    let xml = formatted(&course, "junit").stdout;
    let document = roxmltree::Document::parse(&xml).unwrap();
    assert_eq!(document.descendants().filter(|node| node.has_tag_name("failure")).count(), 3);
    let log = formatted(&course, "github").stdout;
    let commands =
        Vec::from_iter(log.split(['\n', '\r']).filter(|line| line.trim_start().starts_with("::")));
    assert_eq!(commands.len(), 1);
    assert!(
        commands[0].starts_with("::error file=work/src/lib.rs,line=1,title=double::")
            && commands[0].contains("2%250A")
    );
    assert!(course.read("summary.md").lines().all(|line| line.is_empty()
        || line.starts_with("    ")
        || line.starts_with("## Score: 0 / 3")));
}

#[test]
fn min_score_is_the_gate() {
    let course = Course::with(DOUBLE_SPEC, HALF);
    for (least, code) in [("0.5", 0), ("0.51", 1), ("50%", 0), ("51%", 1), ("101%", 2), ("half", 2)]
    {
        course.mark(&["--min-score", least]).exits(code);
    }
}

#[test]
fn a_site_gets_results_with_no_score_when_we_fail() {
    let course = assignment(DOUBLE);
    for format in ["gradescope", "ed"] {
        let ran = Ran::of(
            course
                .command(&["mark", "spec.toml", "work", "--format", format])
                .env("RUSTC", "absent"),
        )
        .exits(3);
        assert_lacks(ran.json(), &["\"score\""]);
    }
}

#[test]
fn merged_shards_equal_one_run_and_a_missing_one_is_an_error() {
    let course = Course::new(DOUBLE_SPEC);
    for (name, source) in [("a", DOUBLE), ("b", HALF), ("c", HALF), ("d", "")] {
        course.write(&format!("class/{name}/lib.rs"), source);
    }
    course
        .write("class/stray.pdf", "")
        .write("roster.csv", "name\na\nb\nc\nd\nabsent")
        .grade(&["--roster=roster.csv"])
        .exits(0);
    let shard = |part: &str, out: &str| {
        course.run(&[
            "grade",
            "spec.toml",
            "class",
            "--roster=roster.csv",
            "--shard",
            part,
            "--out",
            out,
        ])
    };
    [("1/3", "s1"), ("2/3", "s2"), ("3/3", "s3")]
        .into_iter()
        .for_each(|(part, out)| _ = shard(part, out).exits(0));
    assert_has(
        course.run(&["merge", "s1", "s3", "--out=merged"]).exits(2),
        &["shard 2/3 is missing"],
    );
    course.run(&["merge", "s3", "s1", "s2", "--out=merged"]).exits(0);
    let contents = |folder| {
        Vec::from_iter(
            files_under(course.path(folder)).iter().map(|file| std::fs::read(file).unwrap()),
        )
    };
    assert!(contents("merged") == contents("out"));
    course.write("spec.toml", DOUBLE_SPEC.replace("-5", "-6"));
    shard("2/3", "s2").exits(0);
    assert_has(
        course.run(&["merge", "s1", "s2", "s3", "--out=merged"]).exits(2),
        &["differ in their spec"],
    );
}

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod bundles {
    use std::os::unix::fs::PermissionsExt;
    use std::process::Command;

    use super::*;

    /// Laid out as Gradescope's container is, in the course's folder, with the instructor's own files gone.
    fn container(course: &Course) -> Command {
        course.run(&["publish", "spec.toml", "--for=gradescope", "--out=upload.zip"]).exits(0);
        zip::ZipArchive::new(std::fs::File::open(course.path("upload.zip")).unwrap())
            .unwrap()
            .extract(course.path("source"))
            .unwrap();
        std::fs::remove_dir_all(course.path("model"))
            .and_then(|()| std::fs::rename(course.path("work"), course.path("submission")))
            .unwrap();
        std::fs::remove_file(course.path("spec.toml")).unwrap();
        assert_eq!(
            course.path("source/run_autograder").metadata().unwrap().permissions().mode() & 0o111,
            0o111
        );
        Ran::of(Command::new("bash").arg("-n").arg(course.path("source/setup.sh"))).exits(0);
        let mut command = Command::new("bash");
        command.arg(course.path("source/run_autograder")).env("AUTOGRADER_ROOT", course.path(""));
        command
    }

    fn results(course: &Course, command: &mut Command) -> serde_json::Value {
        let ran = Ran::of(command).exits(0);
        let results: serde_json::Value =
            serde_json::from_str(&course.read("results/results.json")).unwrap();
        eprintln!("{ran}\n{results}");
        results
    }

    #[test]
    fn gradescopes_own_script_marks_applies_the_late_policy_and_always_leaves_results() {
        let course = assignment(DOUBLE);
        course.write(
            "spec.toml",
            format!(
                "due = 2027-01-01T00:00:00Z\nlate.percent_per_day = 25\n{}",
                course.read("spec.toml")
            ),
        );
        let mut command = container(&course);
        let metadata = json!({ "created_at": "2027-01-15T01:00:00.000000-08:00", "assignment": { "due_date": "2027-01-14T23:59:00.000000-08:00" }, "users": [{}] });
        let late =
            results(course.write("submission_metadata.json", metadata.to_string()), &mut command);
        assert_eq!(late["score"], 3.0);
        let tests = late["tests"]
            .as_array()
            .unwrap()
            .iter()
            .map(|test| format!("{} {}", test["score"], test["visibility"]));
        assert_eq!(Vec::from_iter(tests), ["3.0 \"visible\"", "1.0 \"after_published\""]);
        let broken = results(
            course.write("submission/src/lib.rs", "fn double(v: Vec<String>) {"),
            &mut command,
        );
        assert_has(&broken, &["\"score\":0.0", "does not compile"]);
        assert_eq!(
            results(course.write("source/marksheet", "exit 9"), &mut command).get("score"),
            None
        );
    }

    /// Only root can change user, and Gradescope's scripts run as root.
    #[test]
    fn without_landlock_another_user_and_file_modes_keep_the_spec() {
        let course = assignment("");
        let spec = course.path("source/assignment/spec.toml");
        course.write("work/src/lib.rs", format!("pub fn double(n: i64) -> i64 {{ if std::fs::read({spec:?}).is_ok() {{ 1 }} else {{ n * 2 }} }}"));
        let mut command = container(course.write("submission_metadata.json", "{}"));
        // As setup.sh does, puts the toolchain where any user can read it.
        let sysroot = Ran::of(Command::new("rustc").arg("--print=sysroot")).stdout;
        let copy = "mkdir rust && (cp -al \"$0/bin\" \"$0/lib\" rust || cp -a \"$0/bin\" \"$0/lib\" rust) && chmod 755 .";
        Ran::of(Command::new("sh").args(["-c", copy, sysroot.trim()]).current_dir(course.path("")))
            .exits(0);
        command.env("RUSTC", course.path("rust/bin/rustc")).env_remove("LD_LIBRARY_PATH");
        let expected = if rustix::process::geteuid().is_root() { 4.0 } else { 0.0 };
        assert_eq!(
            results(&course, crate::confinement::without_landlock(&mut command))["score"],
            expected
        );
    }

    #[test]
    fn eds_folder_and_githubs_starter_mark_with_their_own_copy() {
        let course = assignment(HALF);
        course.run(&["publish", "spec.toml", "--for=ed", "--out=work"]).exits(0);
        let mut script = Command::new("bash");
        let ran = Ran::of(
            script
                .arg("mark.sh")
                .current_dir(course.path("work"))
                .env("MARKSHEET_CACHE", course.path("cache")),
        );
        let cases = ran.json()["testcases"].as_array().unwrap().clone();
        assert_eq!(
            Vec::from_iter(
                cases.iter().map(|case| format!("{} {}", case["score"], case["hidden"]))
            ),
            ["2.0 false", "0.0 true"]
        );

        course.run(&["publish", "spec.toml", "--for=github", "--out=repo"]).exits(0);
        let workflow = course.read("repo/.github/workflows/mark.yml");
        let step = workflow.lines().last().unwrap().trim_start().strip_prefix("- run: ").unwrap();
        let mut shell = Command::new("sh");
        let ran = Ran::of(
            shell
                .args(["-c", step])
                .current_dir(course.path("repo"))
                .env("MARKSHEET_CACHE", course.path("cache"))
                .env_remove("GITHUB_STEP_SUMMARY"),
        );
        assert_has(ran.exits(1), &["::error file=src/lib.rs"]);
    }
}
