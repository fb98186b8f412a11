//! Replaces two functions of the C library, so that hash order is fixed and threads have room.
//!
//! This file is compiled into the runtime, the case server and the `marksheet` binary. The dynamic
//! loader prefers an executable's definition of a function to the C library's. A program therefore
//! uses the runtime's copy, and a library uses the copy of the program that loads it. Only the shared
//! runtime is bound to its own. Until [`activate`] finds a seed, both functions only pass the call on.
//!
//! Nothing here uses Rust's allocator, because a submission may count its own allocations.

use std::ffi::CStr;

/// The variable that holds the hash seed, in decimal.
pub const HASH_SEED: &CStr = c"MARKSHEET_HASH_SEED";
/// The variable that names a folder to create when the hash seed is first used.
pub const SEED_USED_MARKER: &CStr = c"MARKSHEET_SEED_USED";
/// The variable that names a folder to create when a thread cannot be started.
pub const THREAD_REFUSED_MARKER: &CStr = c"MARKSHEET_THREAD_REFUSED";
/// If this variable is set, the hash seed also decides the order in which new threads start.
/// An interpreter reads it too, and draws other random numbers.
#[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only Linux can order threads"))]
pub const OTHER_LUCK: &CStr = c"MARKSHEET_OTHER_LUCK";
/// If this variable is set, `file_hooks.rs` kills a process that is refused a file.
#[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only Linux refuses files"))]
pub const KILL_ON_REFUSED_FILE: &CStr = c"MARKSHEET_KILL_ON_REFUSED_FILE";

/// Reads the seed and its related variables. Only one thread may be running at the time.
pub extern "C" fn activate() {
    #[cfg(all(target_os = "linux", target_env = "gnu", not(target_feature = "crt-static")))]
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    glibc::activate();
}

#[cfg(all(target_os = "linux", target_env = "gnu", not(target_feature = "crt-static")))]
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod glibc {
    use std::cell::Cell;
    use std::ffi::{CStr, c_char, c_int, c_long, c_uint, c_void};
    use std::ptr::null_mut;
    use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU64, Ordering::Relaxed};
    use std::sync::{Mutex, OnceLock};

    const SYS_GETRANDOM: c_long = if cfg!(target_arch = "x86_64") { 318 } else { 278 };
    const GRND_INSECURE: c_uint = 4;
    const EAGAIN: c_int = 11;
    const RLIMIT_AS: c_int = 9;
    const RTLD_NEXT: *mut c_void = -1_isize as *mut c_void;

    /// What a thread maps besides its stack: a guard page, and a stack for signal handlers.
    const THREAD_OVERHEAD: usize = 128 << 10;

    type ThreadMain = unsafe extern "C-unwind" fn(*mut c_void) -> *mut c_void;
    type PthreadCreate =
        unsafe extern "C" fn(*mut c_void, *const c_void, ThreadMain, *mut c_void) -> c_int;

    unsafe extern "C" {
        fn dlsym(handle: *mut c_void, name: *const c_char) -> *mut c_void;
        fn syscall(number: c_long, ...) -> c_long;
        fn getenv(name: *const c_char) -> *mut c_char;
        fn mkdir(path: *const c_char, mode: c_uint) -> c_int;
        fn malloc(size: usize) -> *mut c_void;
        fn free(memory: *mut c_void);
        fn getrlimit(resource: c_int, soft_and_hard: *mut [u64; 2]) -> c_int;
        fn setrlimit(resource: c_int, soft_and_hard: *const [u64; 2]) -> c_int;
        fn pthread_attr_getstacksize(attributes: *const c_void, size: *mut usize) -> c_int;
        safe fn usleep(microseconds: c_uint) -> c_int;
    }

    /// The loader calls this before `main`.
    #[used]
    #[unsafe(link_section = ".init_array")]
    static ON_LOAD: extern "C" fn() = super::activate;

    static IS_ACTIVE: AtomicBool = AtomicBool::new(false);
    static ORDERS_THREADS: AtomicBool = AtomicBool::new(false);
    static PROCESS_SEED: AtomicU64 = AtomicU64::new(0);
    static SEED_USED: Marker = Marker(AtomicPtr::new(null_mut()));
    static THREAD_REFUSED: Marker = Marker(AtomicPtr::new(null_mut()));

    thread_local! {
        /// A thread's seed follows from its parent's seed and from how many threads the parent had
        /// started before, so it does not depend on which thread runs first. Seeds differ between
        /// threads because moving entries between two maps with equal keys can take quadratic time.
        static THREAD_SEED: Cell<u64> = const { Cell::new(0) };
        static THREADS_STARTED: Cell<u64> = const { Cell::new(0) };
    }

    /// The path of a folder whose existence tells the harness that something happened. Unlike a
    /// reply, it needs no descriptor and survives a crash.
    struct Marker(AtomicPtr<c_char>);

    impl Marker {
        fn create(&self) {
            let path = self.0.swap(null_mut(), Relaxed);
            if !path.is_null() {
                // SAFETY: the C library never frees a string of the environment.
                unsafe { mkdir(path, 0o700) };
            }
        }
    }

    pub fn activate() {
        // SAFETY: the name is a C string, and no other thread is changing the environment.
        let variable = |name: &CStr| unsafe { getenv(name.as_ptr()) };
        let seed = variable(super::HASH_SEED);
        if seed.is_null() {
            return;
        }
        // SAFETY: `getenv` returned a C string.
        let seed = unsafe { CStr::from_ptr(seed) }.to_str().unwrap_or_default();
        THREAD_SEED.set(seed.parse().unwrap_or_default());
        THREADS_STARTED.set(0);
        PROCESS_SEED.store(THREAD_SEED.get(), Relaxed);
        ORDERS_THREADS.store(!variable(super::OTHER_LUCK).is_null(), Relaxed);
        SEED_USED.0.store(variable(super::SEED_USED_MARKER), Relaxed);
        THREAD_REFUSED.0.store(variable(super::THREAD_REFUSED_MARKER), Relaxed);
        IS_ACTIVE.store(true, Relaxed);
    }

    /// Gives number `index` of the SplitMix64 sequence that starts at `seed`.
    fn split_mix(seed: u64, index: u64) -> u64 {
        let mut bits = seed.wrapping_add((index + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ (bits >> 31)
    }

    /// `std` asks for 16 "insecure" bytes once in each thread that makes a `RandomState`. Every
    /// other request, such as those of the `rand` crate, gets real random bytes.
    #[unsafe(no_mangle)]
    unsafe extern "C" fn getrandom(buffer: *mut u8, length: usize, flags: c_uint) -> isize {
        if IS_ACTIVE.load(Relaxed) && flags == GRND_INSECURE && length == 16 {
            SEED_USED.create();
            let keys = [0, 1].map(|index| split_mix(THREAD_SEED.get(), index));
            // SAFETY: the caller gave room for 16 bytes.
            unsafe { buffer.cast::<[u64; 2]>().write_unaligned(keys) };
            return 16;
        }
        // SAFETY: the kernel gets the caller's own arguments.
        unsafe { syscall(SYS_GETRANDOM, buffer, length, flags) as isize }
    }

    fn original_pthread_create() -> PthreadCreate {
        static ORIGINAL: OnceLock<PthreadCreate> = OnceLock::new();
        *ORIGINAL.get_or_init(|| {
            // SAFETY: `dlsym` returns null, or the C library's function, which has this type.
            let original: Option<PthreadCreate> =
                unsafe { std::mem::transmute(dlsym(RTLD_NEXT, c"pthread_create".as_ptr())) };
            original.expect("the C library has no `pthread_create`")
        })
    }

    struct NewThread {
        main: ThreadMain,
        argument: *mut c_void,
        seed: u64,
        pause: c_uint,
    }

    /// How many microseconds a new thread waits before it runs, and its parent before it goes on.
    #[derive(Default)]
    struct Pauses {
        child: c_uint,
        parent: c_uint,
    }

    impl Pauses {
        /// Under seed 0 the last thread to be started runs first, and under seed 1 each runs ahead
        /// of its parent. Other seeds shuffle the threads.
        fn for_next_thread() -> Pauses {
            const TURNS: u64 = 8;
            static STARTED: AtomicU64 = AtomicU64::new(0);
            if !ORDERS_THREADS.load(Relaxed) {
                return Pauses::default();
            }
            SEED_USED.create();
            let number = STARTED.fetch_add(1, Relaxed);
            // The turns get shorter, so that all the pauses of a process last about a second at most.
            let turn = match number {
                0..16 => 5000,
                16..512 => 250,
                _ => 0,
            };
            let (child, parent) = match PROCESS_SEED.load(Relaxed) {
                0 => (TURNS - number % TURNS, 0),
                1 => (0, 2),
                seed => (split_mix(seed, number) % TURNS, 0),
            };
            Pauses { child: child as c_uint * turn, parent: parent * turn }
        }
    }

    fn sleep_for(microseconds: c_uint) {
        if microseconds > 0 {
            usleep(microseconds);
        }
    }

    #[unsafe(no_mangle)]
    unsafe extern "C" fn pthread_create(
        thread: *mut c_void,
        attributes: *const c_void,
        main: ThreadMain,
        argument: *mut c_void,
    ) -> c_int {
        let create = original_pthread_create();
        // SAFETY: the C library's function gets the caller's arguments. The `NewThread` is freed
        // once: by the new thread if it starts, and otherwise here.
        unsafe {
            if !IS_ACTIVE.load(Relaxed) {
                return create(thread, attributes, main, argument);
            }
            let mut stack_size = 8 << 20;
            if !attributes.is_null() {
                pthread_attr_getstacksize(attributes, &mut stack_size);
            }
            raise_address_space_limit(stack_size.saturating_add(THREAD_OVERHEAD));

            let earlier_threads = THREADS_STARTED.replace(THREADS_STARTED.get() + 1);
            // The first two numbers of the sequence are this thread's own keys.
            let seed = split_mix(THREAD_SEED.get(), 2 + earlier_threads);
            let new_thread = malloc(size_of::<NewThread>());
            if new_thread.is_null() {
                return EAGAIN;
            }
            let pauses = Pauses::for_next_thread();
            let pause = pauses.child;
            new_thread.cast::<NewThread>().write(NewThread { main, argument, seed, pause });
            let error = create(thread, attributes, run_new_thread, new_thread);
            if error != 0 {
                free(new_thread);
                THREAD_REFUSED.create();
            }
            sleep_for(pauses.parent);
            error
        }
    }

    unsafe extern "C-unwind" fn run_new_thread(new_thread: *mut c_void) -> *mut c_void {
        // SAFETY: `pthread_create` above wrote a `NewThread` there, and gave it to this thread.
        unsafe {
            let NewThread { main, argument, seed, pause } = new_thread.cast::<NewThread>().read();
            free(new_thread);
            THREAD_SEED.set(seed);
            sleep_for(pause);
            main(argument)
        }
    }

    /// A thread reserves a whole stack and uses little of it, so the stack is added to the soft
    /// RLIMIT_AS. The sandbox leaves room for this, and watches the memory that is really used.
    fn raise_address_space_limit(bytes: usize) {
        static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
        let _guard = ONE_AT_A_TIME.lock();
        let mut limits = [0; 2];
        // SAFETY: each call is given the two numbers that make up an `rlimit`.
        unsafe {
            if getrlimit(RLIMIT_AS, &mut limits) == 0 {
                let [soft, hard] = limits;
                setrlimit(RLIMIT_AS, &[soft.saturating_add(bytes as u64).min(hard), hard]);
            }
        }
    }
}
