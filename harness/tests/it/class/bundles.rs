//! The platforms' bundles, run by their own scripts in folders laid out as the platforms' are.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use serde_json::json;

use super::platforms::assignment;
use crate::sandbox::confinement::without_landlock;
use crate::support::*;

/// Makes the course's folder into Gradescope's container, with the instructor's own files gone.
fn container(course: &Course) -> Command {
    course.run(&["publish", "spec.toml", "--for=gradescope", "--out=upload.zip"]).exits(0);
    let upload = std::fs::File::open(course.path("upload.zip")).unwrap();
    zip::ZipArchive::new(upload).unwrap().extract(course.path("source")).unwrap();
    std::fs::remove_dir_all(course.path("model")).unwrap();
    std::fs::rename(course.path("work"), course.path("submission")).unwrap();
    std::fs::remove_file(course.path("spec.toml")).unwrap();
    let mode = course.path("source/run_autograder").metadata().unwrap().permissions().mode();
    assert_eq!(mode & 0o111, 0o111);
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
    course.prepend_to_spec("due = 2027-01-01T00:00:00Z\nlate.percent_per_day = 25");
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
    assert_eq!(tests.collect::<Vec<_>>(), ["3.0 \"visible\"", "1.0 \"after_published\""]);
    let broken =
        results(course.write("submission/src/lib.rs", "fn double(v: Vec<String>) {"), &mut command);
    assert_has(&broken, &["\"score\":0.0", "does not compile"]);
    assert_eq!(
        results(course.write("source/marksheet", "exit 9"), &mut command).get("score"),
        None
    );
}

#[test]
fn gradescopes_bundle_has_all_that_suites_programs_and_given_files_need() {
    let course = crate::publishing::suites_and_programs::assignment(DOUBLE);
    let mut command = container(course.write("submission_metadata.json", "{}"));
    for folder in ["start", "grading"] {
        std::fs::remove_dir_all(course.path(folder)).unwrap();
    }
    let tests = results(&course, &mut command)["tests"].as_array().unwrap().clone();
    assert_eq!(tests.iter().map(|test| test["score"].as_f64().unwrap()).sum::<f64>(), 62.0);
}

/// Only root can change user, and Gradescope's scripts run as root.
#[test]
fn without_landlock_another_user_and_file_modes_keep_the_spec() {
    let course = assignment("");
    let spec = course.path("source/assignment/spec.toml");
    course.write("work/src/lib.rs", format!("pub fn double(n: i64) -> i64 {{ if std::fs::read({spec:?}).is_ok() {{ 1 }} else {{ n * 2 }} }}"));
    let mut command = container(course.write("submission_metadata.json", "{}"));
    // As setup.sh does, puts the toolchain where any user can read it.
    let copy = "mkdir rust && (cp -al \"$0/bin\" \"$0/lib\" rust || cp -a \"$0/bin\" \"$0/lib\" rust) && chmod 755 .";
    Ran::of(Command::new("sh").args(["-c", copy, &sysroot()]).current_dir(course.path("")))
        .exits(0);
    command.env("RUSTC", course.path("rust/bin/rustc")).env_remove("LD_LIBRARY_PATH");
    let expected = if rustix::process::geteuid().is_root() { 4.0 } else { 0.0 };
    assert_eq!(results(&course, without_landlock(&mut command))["score"], expected);
}

#[test]
fn eds_folder_and_githubs_starter_mark_with_their_own_copy() {
    let course = assignment(HALF);
    course.run(&["publish", "spec.toml", "--for=ed", "--out=work"]).exits(0);
    let mut script = Command::new("bash");
    script.arg("mark.sh").current_dir(course.path("work"));
    let ran = Ran::of(script.env("MARKSHEET_CACHE", course.path("cache")));
    let cases = ran.array("testcases");
    let cases = cases.iter().map(|case| format!("{} {}", case["score"], case["hidden"]));
    assert_eq!(cases.collect::<Vec<_>>(), ["2.0 false", "0.0 true"]);

    course.run(&["publish", "spec.toml", "--for=github", "--out=repo"]).exits(0);
    let workflow = course.read("repo/.github/workflows/mark.yml");
    let step = workflow.lines().last().unwrap().trim_start().strip_prefix("- run: ").unwrap();
    let mut shell = Command::new("sh");
    shell.args(["-c", step]).current_dir(course.path("repo"));
    shell.env("MARKSHEET_CACHE", course.path("cache")).env_remove("GITHUB_STEP_SUMMARY");
    let ran = Ran::of(&mut shell);
    assert_has(ran.exits(1), &["::error file=src/lib.rs"]);
}

/// Writes a shell script as the program `tools/NAME`.
fn fake_tool(course: &Course, name: &str, script: &str) {
    let path = format!("tools/{name}");
    course.write(&path, format!("#!/bin/sh\n{script}\n"));
    std::fs::set_permissions(course.path(&path), PermissionsExt::from_mode(0o755)).unwrap();
}

#[test]
fn setup_installs_with_dnf_where_there_is_no_apt() {
    let course = assignment(DOUBLE);
    container(&course);
    for tool in ["curl", "sh", "chmod", "rm"] {
        fake_tool(&course, tool, "");
    }
    course.write("source/marksheet", "#!/bin/sh\n");
    let mut setup = Command::new("/bin/bash");
    setup.arg(course.path("source/setup.sh"));
    setup.env("AUTOGRADER_ROOT", course.path("")).env("PATH", course.path("tools"));
    assert_has(Ran::of(&mut setup).exits(1), &["neither apt-get nor dnf"]);
    fake_tool(&course, "dnf", "echo dnf $@");
    assert_eq!(
        Ran::of(&mut setup).exits(0).stdout,
        "dnf install -y -q ca-certificates gcc glibc-devel\n"
    );
}

#[test]
fn a_pre_release_of_rust_is_named_by_its_channel() {
    let course = Course::with(&format!("starter = 'work'\n{DOUBLE_SPEC}"), HALF);
    let rustc = format!("{}/bin/rustc", sysroot());
    fake_tool(
        &course,
        "rustc",
        &format!("'{rustc}' \"$@\" | sed 's/^release: .*/release: 1.99.0-beta.2/'"),
    );
    let mut publish = course.command(&[
        "publish",
        "spec.toml",
        "--for=gradescope",
        "--binary=none",
        "--out=a.zip",
    ]);
    let ran = Ran::of(publish.env("RUSTC", course.path("tools/rustc"))).exits(0);
    assert_has(ran, &["1.99.0-beta.2, is a pre-release"]);
    let mut bundle =
        zip::ZipArchive::new(std::fs::File::open(course.path("a.zip")).unwrap()).unwrap();
    let setup = std::io::read_to_string(bundle.by_name("setup.sh").unwrap()).unwrap();
    assert_has(setup, &["--default-toolchain beta\n"]);
}

/// `apt-get` and `curl` are fakes. So is Cargo, since `.ci/run` builds the bundle's source itself.
#[test]
fn setup_builds_marksheet_only_where_the_bundled_copy_does_not_run() {
    let course = assignment(DOUBLE);
    let mut autograder = container(course.write("submission_metadata.json", "{}"));
    let build =
        format!("r=$(dirname $4)/target/release && test -f $4 && mkdir -p $r && cp {BINARY} $r");
    for (tool, script) in [("apt-get", ""), ("curl", ""), ("cargo", &build)] {
        fake_tool(&course, tool, script);
    }
    let path = format!("{}:{}", course.path("tools").display(), std::env::var("PATH").unwrap());
    let mut setup = Command::new("bash");
    setup.arg(course.path("source/setup.sh")).env("AUTOGRADER_ROOT", course.path(""));
    // The real toolchain stands in for the one that would have been installed.
    setup.env("PATH", path).env("RUSTC", format!("{}/bin/rustc", sysroot()));

    course.write("source/marksheet", "#!/bin/sh\necho 'GLIBC_2.99 not found' >&2; exit 1");
    assert_has(Ran::of(&mut setup).exits(0), &["Building marksheet", "the reference passes"]);
    assert_lacks(Ran::of(&mut setup).exits(0), &["Building marksheet"]);
    assert_eq!(results(&course, &mut autograder)["score"], 4.0);
    course.write("source/assignment/.data/0/model/lib.rs", "");
    Ran::of(&mut setup).exits(1);
}

#[test]
fn gradescopes_compiler_is_held_to_the_containers_memory_unless_the_spec_says_otherwise() {
    for (limits, expected) in [("limits.seconds = 1", 640), ("limits.build_memory_mb = 999", 999)] {
        let course = assignment(DOUBLE);
        container(course.prepend_to_spec(limits));
        let spec: toml::Table = course.read("source/assignment/spec.toml").parse().unwrap();
        assert_eq!(spec["limits"]["build_memory_mb"].as_integer(), Some(expected));
    }
}

#[test]
fn with_no_binary_github_gets_the_source_and_ed_is_refused() {
    let course = assignment(DOUBLE);
    let publish = |audience| {
        course.run(&["publish", "spec.toml", "--binary=none", "--for", audience, "--out=repo"])
    };
    assert_has(publish("ed").exits(2), &["--binary"]);
    publish("github").exits(0);
    assert_has(course.read("repo/.github/marksheet"), &["cargo build"]);
    let workflow =
        yaml_rust2::YamlLoader::load_from_str(&course.read("repo/.github/workflows/mark.yml"));
    let steps = &workflow.unwrap()[0]["jobs"]["mark"]["steps"];
    let built = ".github/marksheet-source/target/release/marksheet";
    assert_eq!(steps[2]["with"]["path"].as_str(), Some(built));
    assert_eq!(steps[2]["with"]["path"], steps[4]["with"]["path"]);

    // With the cache restored, the launcher builds nothing.
    let cached = format!("repo/{built}");
    course.write(&cached, "#!/bin/sh\necho restored $1");
    std::fs::set_permissions(course.path(&cached), PermissionsExt::from_mode(0o755)).unwrap();
    let mut shell = Command::new("sh");
    shell.args(["-c", steps[3]["run"].as_str().unwrap()]).current_dir(course.path("repo"));
    assert_eq!(Ran::of(&mut shell).stdout, "restored --version\n");
    course.run(&["mark", "repo", "--format=json"]).gives("panic panic");
}

#[test]
fn only_marksheet_is_taken_for_a_binary() {
    let course = assignment(DOUBLE);
    let publish =
        |binary| course.run(&["publish", "spec.toml", "--for=ed", "--out=ed", "--binary", binary]);
    assert_has(publish("/bin/sh").exits(2), &["/bin/sh is not marksheet"]);
    publish(BINARY).exits(0);
}
