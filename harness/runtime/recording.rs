//! Stands between a student's own test and the assignment's functions.
//!
//! Each call that a test makes is recorded. In a replay it is also answered, from a table that the
//! harness has filled in from the reference or from a buggy version. The test cannot tell which.

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard};

use crate::wire::test::{MAX_CALL_BYTES, MAX_CALLS};
use crate::wire::{Token, answer, test};
use crate::{Call, Codec, Wire, channel, test_process};

#[derive(Clone, PartialEq)]
pub(crate) struct Bytes(&'static [u8]);

/// A function is known here by the number of its export.
struct State {
    /// Each row is a function, its encoded arguments and the answer. Only a replay has a table.
    /// Equal calls take their rows in order, and the last of them answers any further ones.
    answers: Option<Vec<(usize, Bytes, Bytes)>>,
    calls: Vec<(usize, Bytes)>,
    distinct_calls: usize,
    /// The functions of which a call could not be recorded, or was not answered by the table.
    bypassed: Vec<usize>,
}

static STATE: Mutex<State> =
    Mutex::new(State { answers: None, calls: Vec::new(), distinct_calls: 0, bypassed: Vec::new() });

thread_local!(static DEPTH: Cell<usize> = const { Cell::new(0) });

/// The body of a function that stands in for the student's `$function`. Each `&mut` argument is
/// listed again, with the way to swap a new value into it.
#[macro_export]
macro_rules! stand_in {
    (
        $export:tt $function:ident($($argument:ident $codec:ident $is_file:tt),*)
        $($mutable:ident $its_codec:ident $swap:ident)*
    ) => {{
        use $crate::codecs::*;
        let mut __marksheet_hook = $crate::recording::Hook::begin($export);
        let __marksheet_result = $crate::Slot::NEW;
        if false {
            __marksheet_result.__is(unsafe { $function($($crate::Slot::of(&$argument).__value()),*) });
        }
        $(let $codec = (&&$crate::Slot::of(&$argument)).__marksheet_codec(&mut __marksheet_hook.call);)*
        $(__marksheet_hook.record(&$codec, &$argument, $is_file);)*
        __marksheet_hook.end_arguments();
        let __marksheet_result = (&&__marksheet_result).__marksheet_codec(&mut __marksheet_hook.call);
        if __marksheet_hook.finds_answer() {
            if __marksheet_hook.runs_own_first {
                let _ = unsafe { $function($($argument),*) };
            }
            $($crate::recording::$swap($mutable, $its_codec.argument(&mut __marksheet_hook.call));)*
            return __marksheet_result.argument(&mut __marksheet_hook.call);
        }
        unsafe { $function($($argument),*) }
    }};
}

pub use std::mem::swap;

pub fn swap_slices<T>(ours: &mut [T], theirs: &mut [T]) {
    ours.swap_with_slice(theirs);
}

/// Reads the table of answers from the harness's request, if it has one.
pub(crate) fn answer_from(request: &mut Call) {
    state().answers = Wire::decode(request);
}

/// The calls after the first `skipped`, and the functions whose own code answered one.
pub(crate) fn recorded_after(skipped: usize) -> (Vec<(usize, Bytes)>, Vec<usize>) {
    let state = state();
    (state.calls[skipped..].to_vec(), state.bypassed.clone())
}

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// One call of an assigned function. Only calls that come straight from a test are recorded.
pub struct Hook {
    pub call: Call,
    /// Whether the student's function is run for its side effects, before the table answers.
    pub runs_own_first: bool,
    export: usize,
    is_outermost: bool,
    /// Whether the harness can read the arguments. It may do so though it cannot make the result.
    can_record: bool,
    /// Whether the call has recorded anything that the harness has not been sent.
    needs_report: bool,
}

impl Hook {
    pub fn begin(export: usize) -> Hook {
        let is_outermost = DEPTH.replace(DEPTH.get() + 1) == 0;
        let call = Call::new(&[], usize::MAX);
        Hook {
            call,
            runs_own_first: false,
            export,
            is_outermost,
            can_record: false,
            needs_report: false,
        }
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

    pub fn end_arguments(&mut self) {
        self.can_record = self.call.has_only_supported_types();
    }

    /// Whether the call's answer is now ready to be decoded. A replay that lacks it ends here.
    pub fn finds_answer(&mut self) -> bool {
        if !self.is_outermost {
            return false;
        }
        let (export, mut state) = (self.export, state());
        let arguments = std::mem::take(&mut self.call.output);
        let is_this_call = |at: usize, other: &Bytes| at == export && other.0 == arguments;
        let repeats = state.calls.iter().filter(|(at, made)| is_this_call(*at, made)).count();
        let counted = if repeats == 0 { state.distinct_calls } else { state.calls.len() };
        let is_recorded =
            self.can_record && counted < MAX_CALLS && arguments.len() <= MAX_CALL_BYTES;
        if is_recorded {
            self.needs_report = true;
            state.calls.push((export, Bytes(arguments.clone().leak())));
            state.distinct_calls += usize::from(repeats == 0);
        }
        if (is_recorded || repeats > 0) && self.call.has_only_supported_types() {
            let Some(answers) = &state.answers else { return false };
            let rows = answers.iter().filter(|(at, asked, _)| is_this_call(*at, asked));
            let found = rows.take(repeats + 1).last();
            let Some((.., Bytes(found))) = found else {
                drop(state);
                test_process::report(test::UNANSWERED);
                channel::exit()
            };
            self.call = Call::new(found, 0);
            match self.call.read() {
                Token::Variant(answer::RETURNS, _) => return true,
                Token::Variant(answer::RETURNS_AFTER_OWN, _) => {
                    self.runs_own_first = true;
                    return true;
                }
                Token::Variant(answer::PANICS, _) => {
                    drop(state);
                    panic!("{}", test::REPLAYED_PANIC)
                }
                _ => {}
            }
        }
        if !state.bypassed.contains(&export) {
            self.needs_report = true;
            state.bypassed.push(export);
        }
        false
    }
}

impl Drop for Hook {
    fn drop(&mut self) {
        DEPTH.set(DEPTH.get() - 1);
        if self.needs_report {
            test_process::report(test::RUNNING);
        }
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
