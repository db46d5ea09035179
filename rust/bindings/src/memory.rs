//! The allocator, and what happens when the memory runs out.

use std::alloc::{GlobalAlloc, Layout};
use std::io::Write;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

// Each family needs many small arrays, on which the system's allocator spends up to a quarter of a run.
// Only on Linux: in a Windows library mimalloc can miss the end of a thread, and then keeps its memory for
// ever; and on macOS it has never been tried.
#[cfg(target_os = "linux")]
use mimalloc::MiMalloc as Inner;
#[cfg(not(target_os = "linux"))]
use std::alloc::System as Inner;

/// mimalloc would reserve a gigabyte of addresses at once, which under `ulimit -v` leaves Python's
/// libraries none. This runs as the library is loaded, before the first allocation.
#[cfg(target_os = "linux")]
#[used]
#[unsafe(link_section = ".init_array")]
static RESERVE_LESS: extern "C" fn() = {
    extern "C" fn set() {
        // `mi_option_arena_reserve`, for which the crate has no constant.
        const ARENA_RESERVE: libmimalloc_sys::mi_option_t = 23;
        const KIBIBYTES: std::ffi::c_long = 32 << 10;
        // SAFETY: it only sets a number, and no other thread of ours exists yet.
        unsafe { libmimalloc_sys::mi_option_set_default(ARENA_RESERVE, KIBIBYTES) }
    }
    set
};

static FAILURES: AtomicUsize = AtomicUsize::new(0);

/// How many workers have found no memory so far.
pub fn failures() -> usize {
    FAILURES.load(Relaxed)
}

/// Rust would abort the process. A worker stops for good instead, and its caller raises `MemoryError`.
#[cold]
fn give_up() -> ! {
    if rayon::current_thread_index().is_none() {
        let message = b"mulrf: error: out of memory; use fewer trees or threads, or allow more\n";
        _ = std::io::stderr().write_all(message);
        std::process::exit(2);
    }
    FAILURES.fetch_add(1, Relaxed);
    loop {
        std::thread::sleep(Duration::from_secs(3600));
    }
}

#[inline]
fn checked(memory: *mut u8) -> *mut u8 {
    if memory.is_null() { give_up() } else { memory }
}

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: each call goes to the inner allocator as it came.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { Inner.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { Inner.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { Inner.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { Inner.dealloc(memory, layout) }
    }
}
