//! Runs one of a student's own tests, and stands between it and the assignment's functions.
//!
//! Each call that a test makes is recorded. In a replay it is also answered, from a table that the
//! harness has filled in from the reference or from a buggy version. The test cannot tell which.

use std::cell::Cell;
use std::panic;
use std::sync::{Mutex, MutexGuard};

use crate::call::describe_panic;
use crate::wire::{Token, answer, test};
use crate::{Call, Codec, Wire};

/// Further calls of one test, and larger ones, go to the student's own function unrecorded.
const MAX_CALLS: usize = 500;
const MAX_CALL_BYTES: usize = 1 << 20;

const REPLAYED: &str = "the function panicked";

pub struct Test {
    pub name: &'static str,
    pub file: &'static str,
    pub line: u32,
    /// A piece of the message, which may be empty.
    pub should_panic: Option<&'static str>,
    pub is_ignored: bool,
    pub run: fn() -> bool,
}

#[derive(Clone, PartialEq)]
struct Bytes(&'static [u8]);

struct State {
    tests: Vec<Test>,
    /// By the function's position and the encoded arguments. Absent unless this is a replay.
    answers: Option<Vec<(usize, Bytes, Bytes)>>,
    calls: Vec<(usize, Bytes)>,
    /// The functions whose own code ran, though the call came straight from the test.
    bypassed: Vec<usize>,
}

static STATE: Mutex<State> =
    Mutex::new(State { tests: Vec::new(), answers: None, calls: Vec::new(), bypassed: Vec::new() });

thread_local!(static DEPTH: Cell<usize> = const { Cell::new(0) });

/// Registers a test when the library is loaded. It stands just after the test's function.
#[macro_export]
macro_rules! test {
    ($name:ident, $line:literal, $is_ignored:literal $(, $should_panic:literal)?) => {
        const _: () = {
            extern "C" fn __register() {
                use $crate::tests::{ExitCode, Termination};
                $crate::tests::register($crate::tests::Test {
                    name: concat!(module_path!(), "::", stringify!($name)),
                    file: file!(),
                    line: $line,
                    should_panic: $crate::names::Option::None $(.or(Some($should_panic)))?,
                    is_ignored: $is_ignored,
                    run: || $name().report() == ExitCode::SUCCESS,
                })
            }
            #[used]
            #[cfg_attr(windows, link_section = ".CRT$XCU")]
            #[cfg_attr(target_vendor = "apple", link_section = "__DATA,__mod_init_func")]
            #[cfg_attr(all(unix, not(target_vendor = "apple")), link_section = ".init_array")]
            static __REGISTER: extern "C" fn() = __register;
        };
    };
}

/// Exports the way in to the tests. It stands in the crate's root.
#[macro_export]
macro_rules! tests {
    () => {
        #[no_mangle]
        fn __marksheet_tests(call: &mut $crate::Call) {
            $crate::tests::serve(call)
        }
    };
}

/// The body of a function that stands in for the student's `$own`. Each `&mut` argument is listed
/// again, with the way to swap a new value into it.
#[macro_export]
macro_rules! hook {
    ($position:literal $own:ident($($argument:ident $codec:ident $is_file:literal),*) $($lent:ident $by:ident $swap:ident)*) => {{
        use $crate::{Supported as _, Unsupported as _};
        let mut __hook = $crate::tests::Hook::begin($position);
        let __result = $crate::Slot::NEW;
        if false {
            __result.__is(unsafe { $own($($crate::Slot::of(&$argument).__value()),*) });
        }
        let __result = __result.__codec(&mut __hook.call);
        $(let $codec = $crate::Slot::of(&$argument).__codec(&mut __hook.call);)*
        $(__hook.record(&$codec, &$argument, $is_file);)*
        if __hook.finds_answer() {
            $($crate::tests::$swap($lent, $by.argument(&mut __hook.call));)*
            return __result.argument(&mut __hook.call);
        }
        unsafe { $own($($argument),*) }
    }};
}

pub use std::mem::swap;
pub use std::process::{ExitCode, Termination};

pub fn swap_slices<T>(ours: &mut [T], theirs: &mut [T]) {
    ours.swap_with_slice(theirs);
}

pub fn register(test: Test) {
    state().tests.push(test);
}

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// Given no test's number, lists the tests.
pub fn serve(call: &mut Call) {
    call.read();
    state().tests.sort_by_key(|test| (test.file, test.line, test.name));
    let Some(number) = Option::<usize>::decode(call) else {
        let list = Vec::from_iter(
            state().tests.iter().map(|test| (test.name, test.file, test.line, test.is_ignored)),
        );
        reply(&list)
    };
    state().answers = Wire::decode(call);
    let Test { run, should_panic, .. } = state().tests[number];
    if let Ok(folder) = std::env::current_dir() {
        for name in ["TMPDIR", "CARGO_MANIFEST_DIR"] {
            // SAFETY: the test, which could start threads, has not begun.
            unsafe { std::env::set_var(name, &folder) };
        }
    }
    let complaint = |words: &str| (words.to_owned(), String::new(), 0);
    let failure =
        match (panic::catch_unwind(run).map_err(|payload| describe_panic(&*payload)), should_panic)
        {
            (Ok(true), None) => None,
            (Ok(false), None) => Some(complaint("it returned an error")),
            (Ok(_), Some(_)) => Some(complaint("it should have panicked, and did not")),
            // The words of a replayed panic are the reference's, which the student could not know.
            (Err((message, ..)), Some(piece)) if message.contains(piece) || message == REPLAYED => {
                None
            }
            (Err(panic), _) => Some(panic),
        };
    report(if failure.is_some() { test::FAILED } else { test::PASSED }, failure.unwrap_or_default())
}

fn report(status: usize, failure: (String, String, u32)) -> ! {
    let state = state();
    reply(&(status, failure, state.calls.clone(), state.bypassed.clone()))
}

fn reply(value: &impl Wire) -> ! {
    let mut call = Call::new(&[], usize::MAX);
    call.begin_result();
    value.encode(&mut call);
    call.finish();
    crate::call::exit()
}

/// One call of an assigned function. Only those that come straight from a test count.
pub struct Hook {
    pub call: Call,
    position: usize,
    is_outermost: bool,
}

impl Hook {
    pub fn begin(position: usize) -> Hook {
        let is_outermost = DEPTH.replace(DEPTH.get() + 1) == 0;
        Hook { call: Call::new(&[], usize::MAX), position, is_outermost }
    }

    /// A file's name is recorded as `Err`, or as `Ok` of its contents if it can be read.
    pub fn record<T>(&mut self, codec: &Codec<T>, argument: &T, is_file: bool) {
        if !self.is_outermost || !self.call.has_only_supported_types() {
            return;
        }
        let start = self.call.output.len();
        (codec.encode)(argument, &mut self.call);
        let encoded = if is_file { self.call.output.split_off(start) } else { return };
        if let Some(Token::Text(name)) = Token::read(&mut &encoded[..]) {
            let contents = std::fs::read(&*String::from_utf8_lossy(name)).ok();
            self.call.write(Token::Variant(usize::from(contents.is_none()), 1));
            self.call.write(Token::Text(contents.as_deref().unwrap_or(name)));
        }
    }

    /// Whether the call's answer is now ready to be decoded. A replay that lacks it ends here.
    pub fn finds_answer(&mut self) -> bool {
        if !self.is_outermost {
            return false;
        }
        let (position, mut state) = (self.position, state());
        let arguments = std::mem::take(&mut self.call.output);
        let is_known =
            state.calls.iter().any(|(at, known)| *at == position && known.0 == arguments);
        let has_room = state.calls.len() < MAX_CALLS && arguments.len() <= MAX_CALL_BYTES;
        let is_recorded = is_known || (has_room && self.call.has_only_supported_types());
        if is_recorded && !is_known {
            state.calls.push((position, Bytes(arguments.clone().leak())));
        }
        if let Some(answers) = state.answers.as_ref().filter(|_| is_recorded) {
            let found =
                answers.iter().find(|(at, asked, _)| *at == position && asked.0 == arguments);
            let Some((.., Bytes(found))) = found else {
                drop(state);
                report(test::UNANSWERED, Default::default())
            };
            self.call = Call::new(found, 0);
            match self.call.read() {
                Token::Variant(answer::RETURNS, _) => return true,
                Token::Variant(answer::PANICS, _) => {
                    drop(state);
                    panic!("{REPLAYED}")
                }
                _ => {}
            }
        }
        if !state.bypassed.contains(&position) {
            state.bypassed.push(position);
        }
        false
    }
}

impl Drop for Hook {
    fn drop(&mut self) {
        DEPTH.set(DEPTH.get() - 1);
    }
}

impl Wire for Bytes {
    fn decode(call: &mut Call) -> Self {
        Bytes(if let Token::Text(bytes) = call.read() { bytes } else { &[] })
    }

    fn encode(&self, call: &mut Call) {
        call.write(Token::Text(self.0));
    }
}
