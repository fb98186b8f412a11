//! The allowed crates are linked into one shared library, which changes no result.

use crate::support::*;

const LIBRARY: &str = "lib__marksheet_allowed.so";
const PRIMES: &str = "pub fn two() -> i64 { 2 }\n";
const USES_PRIMES: &str = "pub fn double(n: i64) -> i64 { n * primes::two() }\n";

/// An allocator that counts, and a function that is right only if it sees what `std` allocates.
const COUNTING: &str = "
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
static COUNT: AtomicUsize = AtomicUsize::new(0);
struct Counting;
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 { COUNT.fetch_add(1, SeqCst); System.alloc(layout) }
    unsafe fn dealloc(&self, at: *mut u8, layout: Layout) { System.dealloc(at, layout) }
}
#[global_allocator]
static ALLOCATOR: Counting = Counting;
pub fn two() -> i64 {
    let before = COUNT.load(SeqCst);
    drop(std::env::current_dir());
    if COUNT.load(SeqCst) > before { 2 } else { 0 }
}
";

/// A course whose spec allows the crate `primes`, which has this source.
fn allowing(primes: &str, spec: &str, source: &str) -> Course {
    let course = Course::with(&format!("{spec}\n[dependencies]\nprimes.path = 'primes'"), source);
    course.write("primes/Cargo.toml", "[package]\nname = 'primes'\nedition = '2021'\n");
    course.write("primes/src/lib.rs", primes);
    course
}

/// Marks with a cache that only this course uses.
fn mark_with(course: &Course, variables: &[(&str, &str)]) -> Ran {
    let mut command = course.mark_command(&[]);
    Ran::of(command.env("MARKSHEET_CACHE", course.path("cache")).envs(variables.iter().copied()))
}

#[test]
fn functions_tests_suites_and_programs_give_the_same_report_with_it_and_without() {
    // The crate tells where its code was loaded from, and the student's code prints that.
    let primes = format!(
        "{PRIMES}
        #[repr(C)] struct Place(*const std::ffi::c_char, [usize; 3]);
        extern \"C\" {{ fn dladdr(address: *const u8, place: &mut Place) -> i32; }}
        #[inline(never)] pub fn is_shared() -> bool {{
            let mut place = Place(std::ptr::null(), [0; 3]);
            unsafe {{ dladdr(\"here\".as_ptr(), &mut place) }};
            unsafe {{ std::ffi::CStr::from_ptr(place.0) }}.to_string_lossy().ends_with({LIBRARY:?})
        }}"
    );
    let spec = "[style]\npoints = 1\n[tests]\npoints = 1
        [[function]]\nsignature = 'fn is_shared() -> bool'\ncases = [{ args = [], expect = true }]
        [[suite]]\nfile = 'suite.rs'
        [[program]]\nname = 'homework'\ncases = [{ stdout = 'true' }]";
    let source = "pub fn is_shared() -> bool { return primes::is_shared(); }
        #[test] fn own_test() { assert!(is_shared()); }";
    let course = allowing(&primes, spec, source);
    course.write("suite.rs", "#[test] fn shared() { assert!(homework::is_shared()); }");
    course.write("work/src/main.rs", "fn main() { println!(\"{}\", homework::is_shared()); }");
    let ran = mark_with(&course, &[]).gives("pass pass pass");
    assert_has(&ran.stderr, &["Compiling primes"]);
    assert_has(ran.findings(), &["needless_return"]);
    let plain = mark_with(&course, &[("MARKSHEET_PLAIN_BUILDS", "1")]);
    assert_lacks(plain.verdicts(), &["pass"]);
    assert_lacks(&plain.stderr, &["Compiling"]);

    // Code that does not look at how it was linked cannot tell the difference.
    course.write("primes/src/lib.rs", "pub fn is_shared() -> bool { true }");
    let plain = mark_with(&course, &[("MARKSHEET_PLAIN_BUILDS", "1")]).gives("pass pass pass");
    let shared = mark_with(&course, &[]).gives("pass pass pass");
    for part in ["score", "sections", "findings"] {
        assert_eq!(shared.json()[part], plain.json()[part]);
        assert_eq!(ran.json()[part], plain.json()[part]);
    }
}

#[test]
fn a_students_allocator_sees_every_allocation() {
    let source =
        format!("{COUNTING}\npub fn double(n: i64) -> i64 {{ n * two() * primes::two() / 2 }}");
    allowing(PRIMES, DOUBLE_SPEC, &source).mark(&[]).gives("pass pass");
}

#[test]
fn an_allowed_crate_with_an_allocator_is_linked_plainly() {
    let course = allowing(COUNTING, DOUBLE_SPEC, USES_PRIMES);
    let note = "cannot be linked into one shared library";
    assert_has(mark_with(&course, &[]).gives("pass pass"), &[note, "global_allocator"]);
    assert_lacks(mark_with(&course, &[]).gives("pass pass"), &[note]);
}

#[test]
fn an_allowed_crate_that_the_student_does_not_use_cannot_spoil_type_inference() {
    let primes = "pub struct Prime;
        impl PartialEq<Prime> for i64 { fn eq(&self, _: &Prime) -> bool { true } }";
    let source = "pub fn double(n: i64) -> i64 { if n == Default::default() { 0 } else { n * 2 } }";
    allowing(primes, DOUBLE_SPEC, source).mark(&[]).gives("pass pass");
}

#[test]
fn a_full_cache_keeps_the_allowed_crates_and_a_damaged_one_builds_them_again() {
    let course = allowing(PRIMES, DOUBLE_SPEC, USES_PRIMES);
    let no_room = [("MARKSHEET_CACHE_MB", "0")];
    assert_has(mark_with(&course, &no_room).gives("pass pass"), &["Building", "Linking"]);

    // Another spec's crates arrive in the same cache.
    let other = allowing("", DOUBLE_SPEC, DOUBLE);
    let cache = course.path("cache");
    mark_with(&other, &[no_room[0], ("MARKSHEET_CACHE", cache.to_str().unwrap())]).exits(0);
    course.write("work/src/lib.rs", format!("// Changed.\n{USES_PRIMES}"));
    assert_lacks(mark_with(&course, &no_room).gives("pass pass"), &["Building", "Linking"]);

    for library in files_under(cache).iter().filter(|file| file.ends_with(LIBRARY)) {
        std::fs::write(library, "damaged").unwrap();
    }
    assert_has(mark_with(&course, &no_room).gives("pass pass"), &["Linking"]);
}
