//! The allocator: mimalloc, by its entry points for ordinary alignment.
//!
//! The `mimalloc` crate uses the aligned ones for everything, which take more instructions.
#![expect(unsafe_code, reason = "an allocator cannot be safe; see docs/performance.md")]

use std::alloc::{GlobalAlloc, Layout};

use libmimalloc_sys as mi;

pub(crate) struct Allocator;

/// Every block of mimalloc's is aligned to a word.
fn is_ordinary(layout: Layout) -> bool {
    layout.align() <= align_of::<usize>()
}

// SAFETY: each call passes on the caller's size, and gives a block of the caller's alignment.
// mimalloc frees and resizes the blocks of both kinds of entry point alike.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match is_ordinary(layout) {
            true => unsafe { mi::mi_malloc(layout.size()) }.cast(),
            false => unsafe { mi::mi_malloc_aligned(layout.size(), layout.align()) }.cast(),
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe { mi::mi_zalloc_aligned(layout.size(), layout.align()) }.cast()
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        unsafe { mi::mi_free(block.cast()) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        match is_ordinary(layout) {
            true => unsafe { mi::mi_realloc(block.cast(), size) }.cast(),
            false => unsafe { mi::mi_realloc_aligned(block.cast(), size, layout.align()) }.cast(),
        }
    }
}
