//! The shortcuts in building, each of which must give the report that a plain build gives.

use crate::support::*;

#[test]
fn plain_builds_give_the_same_report_as_quick_ones() {
    let spec = spec_of(&[
        ("fn double(n: i64) -> i64", "{ args = [2], expect = 4 }, { args = [3], expect = 6 }"),
        ("fn first(items: &[u8]) -> u8", "{ args = [[]], expect = 0 }"),
        ("fn broken() -> u8", "{ args = [], expect = 0 }"),
    ]);
    let others = "pub fn first(items: &[u8]) -> u8 { print!(\"!\"); items[0] }
        pub fn broken() -> u8 { nothing }";
    let course = Course::with(&spec, &format!("{HALF}{others}"));
    let quick = course.mark_afresh("0", &[]).gives("pass wrong panic compile_error");
    let plain = course.mark_afresh("1", &[]);
    assert_eq!(quick.stdout, plain.stdout);
    assert_has(&plain.stderr, &["--crate-name=__marksheet"]);
    assert_lacks(&quick.stderr, &["--crate-name=__marksheet"]);
    assert_lacks(&plain.stderr, &["prefer-dynamic"]);
    if cfg!(all(target_os = "linux", target_env = "gnu")) {
        assert_has(&quick.stderr, &["prefer-dynamic"]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_quick_link_that_fails_is_followed_by_a_plain_one() {
    let no_object = "case \"$*\" in *emit=obj*) exit 0;; esac";
    let bad_flag = "case \"$*\" in *prefer-dynamic*) set -- \"$@\" -Cno-such;; esac";
    for fault in [no_object, bad_flag] {
        let course = Course::with(DOUBLE_SPEC, DOUBLE);
        let mut command = course.afresh(course.mark_command(&["--no-sandbox"]));
        command.env("RUSTC", course.rustc_wrapper(fault));
        let log = Ran::of(&mut command).exits(0).stderr;
        assert_eq!(log.matches("--crate-type=cdylib").count(), 2, "{log}");
    }
}

/// Each line of the function needs something that the linker or the loader has to find.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn the_shared_runtime_computes_what_a_plain_build_does() {
    let source = r#"
        thread_local!(static COUNT: std::cell::Cell<u8> = std::cell::Cell::new(1));
        pub fn all(x: f64, n: i128) -> String {
            let maths = [x.cbrt(), (-x).ln(), (-x).powf(0.5), x.exp(), x % 0.7, x.powi(n as i32), n as f64];
            let wide = (n.pow(30) / (n + 4), n.checked_mul(n << 123), (x * 1e30) as i128);
            let in_thread = std::thread::spawn(|| COUNT.replace(2) + COUNT.get()).join().unwrap();
            let caught = std::panic::catch_unwind(|| vec![n].remove(1)).is_err();
            let order = std::collections::HashSet::<i128>::from_iter(0..n * 5);
            format!("{:?} {wide:?} {in_thread} {caught} {order:?}", maths.map(f64::to_bits))
        }"#;
    let spec =
        spec_of(&[("fn all(x: f64, n: i128) -> String", "{ args = [2.7, 7], expect = '' }")]);
    let course = Course::with(&spec, source);
    let quick = course.mark_afresh("0", &[]).gives("wrong");
    assert_has(&quick.stderr, &["--no-undefined"]);
    assert_eq!(quick.stderr.matches("--crate-type=cdylib").count(), 1);
    assert_eq!(quick.stdout, course.mark_afresh("1", &[]).stdout);
}

/// Without these files, the tools' allocators silently do without huge pages.
#[cfg(target_os = "linux")]
#[test]
fn the_confined_compiler_can_read_the_kernels_memory_settings() {
    let settings = [
        "/sys/kernel/mm/transparent_hugepage/enabled",
        "/sys/kernel/mm/transparent_hugepage/hpage_pmd_size",
        "/proc/sys/vm/overcommit_memory",
    ];
    let present = settings.into_iter().filter(|path| std::path::Path::new(path).exists());
    let reads: String = present.map(|path| format!("include_bytes!({path:?});")).collect();
    mark(DOUBLE_SPEC, &DOUBLE.replace("{ ", &format!("{{ {reads}"))).gives("pass pass");
}

/// `labs` is in libc. `_Unwind_GetIP` is in libgcc_s, which the small link leaves out.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn the_small_link_refuses_an_undefined_symbol_and_the_plain_link_takes_over() {
    for (declaration, call, builds) in [
        ("fn labs(n: i64) -> i64;", "labs(-2)", 1),
        ("fn _Unwind_GetIP(at: usize) -> i64;", "_Unwind_GetIP(0)", 2),
    ] {
        let source = format!(
            "extern \"C\" {{ {declaration} }}
            pub fn double(n: i64) -> i64 {{ if n == 0 {{ unsafe {{ {call} }} }} else {{ n * 2 }} }}"
        );
        let log =
            Course::with(DOUBLE_SPEC, &source).mark_afresh("0", &[]).gives("pass pass").stderr;
        assert_eq!(log.matches("--crate-type=cdylib").count(), builds, "{log}");
    }
}

/// Each header reads as the spec's does, so the short glue is tried first.
#[test]
fn the_general_glue_takes_over_where_the_short_glue_does_not_compile() {
    let spec = spec_of(&[
        ("fn double(n: i64) -> i64", "{ args = [2], expect = 4 }"),
        ("fn size(items: Vec<u8>) -> usize", "{ args = [[7]], expect = 1 }"),
        ("fn name() -> String", "{ args = [], expect = 'a' }"),
    ]);
    let source = format!(
        "{DOUBLE}pub struct String;
        pub fn size(items: Vec<u8>) -> usize {{ items.len() }}
        pub fn name() -> String {{ String }}
        #[test] fn t() {{ name(); assert_eq!(size(vec![7]), 1) }}"
    );
    let course =
        Course::with(&format!("tests = {{ points = 1, examples = 'all' }}\n{spec}"), &source);
    let mut command = course.afresh(course.mark_command(&[]));
    let quick = Ran::of(command.env("MARKSHEET_KEEP_SOURCE", course.path("kept")));
    assert_eq!(quick.stdout, course.mark_afresh("1", &[]).stdout);
    // The test's call of `size` was recorded, and it never calls `double`.
    assert_eq!(quick.gives("pass pass signature").findings(), "test-coverage:1");
    let kept = files_under(course.path("kept")).into_iter().flat_map(std::fs::read_to_string);
    assert_has(
        kept.collect::<String>(),
        &["call0 self::r#name", "[self::r#name]", "short_glue::stand_in0", "stand_in!"],
    );
}

#[test]
fn the_short_glue_passes_each_number_of_arguments_in_order() {
    let mut spec = String::new();
    let mut source = String::new();
    for count in 0..=5 {
        let each = |form: fn(u8) -> String| (0..count).map(form).collect::<Vec<_>>().join(", ");
        let header = format!("fn f{count}({}) -> Vec<u8>", each(|at| format!("p{at}: u8")));
        let numbers = each(|at| at.to_string());
        spec += &spec_of(&[(&header, &format!("{{ args = [{numbers}], expect = [{numbers}] }}"))]);
        source += &format!(
            "pub {header} {{ vec![{}] }}
            #[test] fn t{count}() {{ assert_eq!(f{count}({numbers}), [{numbers}]) }}\n",
            each(|at| format!("p{at}"))
        );
    }
    let course =
        Course::with(&format!("tests = {{ points = 1, examples = 'all' }}\n{spec}"), &source);
    let quick = course.mark_afresh("0", &[]).exits(0);
    assert_eq!(quick.stdout, course.mark_afresh("1", &[]).stdout);
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn unit_tests_are_a_real_executable() {
    for body in [
        "thread_local!(static N: u8 = const { 1 }); assert_eq!(N.with(|n| *n), 1)",
        "assert!(std::env::current_exe().unwrap().is_file())",
        "static mut N: u8 = 0; fn early() { unsafe { N = 1 } }
         #[used] #[unsafe(link_section = \".preinit_array\")] static EARLY: fn() = early;
         assert!(unsafe { N } == 1)",
    ] {
        let course = Course::with(DOUBLE_SPEC, &format!("{DOUBLE}#[test] fn t() {{ {body} }}"));
        let ran = Ran::of(&mut course.afresh(course.command(&["run", "spec.toml", "work"])));
        assert_eq!(ran.exits(0).stderr.matches("\"--test\"").count(), 1, "{body}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn statics_may_fill_the_memory_of_a_test_or_a_program_and_no_more() {
    let program = "[[program]]\nname = 'memo'\ncases = [{ stdout = '' }]";
    let spec =
        format!("limits = {{ memory_mb = 64, build_memory_mb = 4096 }}\n{DOUBLE_SPEC}\n{program}");
    for (megabytes, exit_code) in [(60, 0), (70, 1), (700, 1)] {
        // An array of zeros takes the same room, but the compiler would spend seconds filling it.
        let memo = format!(
            "use std::mem::MaybeUninit;
             static mut MEMO: MaybeUninit<[u8; {megabytes} << 20]> = MaybeUninit::uninit();
             #[cfg_attr(test, test)] fn main() {{ std::hint::black_box(&raw mut MEMO); }}"
        );
        let course = Course::with(&spec, &format!("{DOUBLE}{memo}"));
        course.write("work/src/main.rs", memo);
        for (verb, plain) in [("run", "0"), ("run", "1"), ("mark", "0")] {
            let mut command = course.command(&[verb, "spec.toml", "work"]);
            let ran = Ran::of(command.env("MARKSHEET_PLAIN_BUILDS", plain)).exits(exit_code);
            assert_eq!(ran.stdout.contains("`static` items alone"), exit_code == 1, "{megabytes}");
        }
    }
}
