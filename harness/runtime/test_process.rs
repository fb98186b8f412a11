//! Watches over a test executable, and tells the harness how its test ended.
//!
//! An exit code proves nothing, since submitted code can call `exit(0)`, and neither does what was
//! printed. So the runtime calls the executable's `main` itself, before the system would. Only a
//! test harness that has run its test to the end, and seen it pass, returns 0 from there.
//!
//! After a failure the test harness calls `exit`, and on Windows no code of ours runs then. So each
//! call and each panic is reported as it happens.

use std::ffi::{CString, c_char, c_int};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::call::{last_panic, record_panics};
use crate::wire::test;
use crate::{Call, Wire, channel, libc_hooks, recording};

pub type Main = unsafe extern "C" fn(c_int, *const *const c_char) -> c_int;

/// Has [`supervise`] run when the executable starts. It stands at the root of each test crate.
#[macro_export]
macro_rules! test_entry {
    () => {
        const _: () = {
            extern "C" {
                // rustc refuses a second `main` in a crate. The first byte tells LLVM to take the
                // rest as the symbol's exact name, so rustc sees another name and the linker `main`.
                #[cfg_attr(target_vendor = "apple", link_name = "\x01_main")]
                #[cfg_attr(not(target_vendor = "apple"), link_name = "\x01main")]
                fn __marksheet_main(
                    count: i32,
                    arguments: *const *const ::core::ffi::c_char,
                ) -> i32;
            }
            extern "C" fn __marksheet_start() {
                $crate::test_process::supervise(__marksheet_main)
            }
            #[used]
            #[cfg_attr(windows, link_section = ".CRT$XCU")]
            #[cfg_attr(target_vendor = "apple", link_section = "__DATA,__mod_init_func")]
            #[cfg_attr(all(unix, not(target_vendor = "apple")), link_section = ".init_array")]
            static __MARKSHEET_START: extern "C" fn() = __marksheet_start;
        };
    };
}

/// The harness's request holds the executable's arguments and, for a replay, a table of answers.
/// With no request, the executable starts as it usually would.
pub fn supervise(main: Main) {
    let file = std::env::var_os("MARKSHEET_REQUEST_FILE");
    let Some(request) = file.and_then(|file| std::fs::read(file).ok()) else { return };
    libc_hooks::activate();
    channel::reply_file();
    let mut request = Call::new(request.leak(), 0);
    let arguments = Vec::<&str>::decode(&mut request);
    recording::answer_from(&mut request);
    record_panics(report_panic);

    let arguments: Vec<_> = arguments.into_iter().flat_map(CString::new).collect();
    let mut pointers: Vec<_> = arguments.iter().map(|argument| argument.as_ptr()).collect();
    pointers.push(std::ptr::null());
    // SAFETY: these are C strings that outlive the call, in a list that ends with a null.
    let code = unsafe { main(arguments.len() as c_int, pointers.as_ptr()) };
    report(if code == 0 { test::PASSED } else { test::FAILED });
    channel::exit()
}

/// A test may catch so many panics that their messages would pass the limit of the reply.
fn report_panic(message: &str) {
    const BUDGET: usize = 16 << 20;
    const EACH_REPORT: usize = 100;
    static BYTES_SENT: AtomicUsize = AtomicUsize::new(0);
    if BYTES_SENT.fetch_add(message.len() + EACH_REPORT, Ordering::Relaxed) < BUDGET {
        report(test::RUNNING);
    }
}

/// Each report has only the calls that no earlier one had.
pub(crate) fn report(status: usize) {
    static CALLS_SENT: Mutex<usize> = Mutex::new(0);
    let mut sent = CALLS_SENT.lock().unwrap_or_else(PoisonError::into_inner);
    let (calls, bypassed) = recording::recorded_after(*sent);
    *sent += calls.len();
    let mut call = Call::new(&[], usize::MAX);
    call.begin_result();
    (status, last_panic(), calls, bypassed).encode(&mut call);
    call.finish();
}
