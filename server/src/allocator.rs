//! The allocator: mimalloc, by its entry points for ordinary alignment, and the system's for large blocks.
//!
//! The `mimalloc` crate uses the aligned entry points for everything, which take more instructions.
//! And mimalloc grows a large block by copying it, where the system can move its pages.
#![expect(unsafe_code, reason = "an allocator cannot be safe; see docs/performance.md")]

use std::alloc::{GlobalAlloc, Layout, System};

use libmimalloc_sys as mi;

const LARGE_BYTES: usize = 8 << 20;

pub(crate) struct Allocator;

/// Every block of mimalloc's is aligned to a word.
fn is_ordinary(layout: Layout) -> bool {
    layout.align() <= align_of::<usize>()
}

fn is_large(size: usize) -> bool {
    size >= LARGE_BYTES
}

// SAFETY: each call passes on the caller's size, and gives a block of the caller's alignment.
// A block is the system's exactly if its size is large. mimalloc frees and resizes the blocks of
// both kinds of entry point alike.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match is_ordinary(layout) {
            _ if is_large(layout.size()) => unsafe { System.alloc(layout) },
            true => unsafe { mi::mi_malloc(layout.size()) }.cast(),
            false => unsafe { mi::mi_malloc_aligned(layout.size(), layout.align()) }.cast(),
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        match is_large(layout.size()) {
            true => unsafe { System.alloc_zeroed(layout) },
            false => unsafe { mi::mi_zalloc_aligned(layout.size(), layout.align()) }.cast(),
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match is_large(layout.size()) {
            true => unsafe { System.dealloc(block, layout) },
            false => unsafe { mi::mi_free(block.cast()) },
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        match (is_large(layout.size()), is_large(size)) {
            (false, false) => match is_ordinary(layout) {
                true => unsafe { mi::mi_realloc(block.cast(), size) }.cast(),
                false => {
                    unsafe { mi::mi_realloc_aligned(block.cast(), size, layout.align()) }.cast()
                }
            },
            (true, true) => unsafe { System.realloc(block, layout, size) },
            // SAFETY: the caller promises that the new size suits the alignment.
            _ => unsafe {
                let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::LARGE_BYTES;

    #[test]
    fn a_block_keeps_its_contents_as_it_grows_large_and_shrinks_again() {
        let mut bytes = vec![1u8, 2, 3];
        for size in [LARGE_BYTES - 1, LARGE_BYTES, 5 * LARGE_BYTES] {
            bytes.reserve_exact(size - bytes.len());
            bytes.push(bytes.len() as u8 + 1);
        }
        bytes.shrink_to_fit();
        assert_eq!(bytes, [1, 2, 3, 4, 5, 6]);
    }
}
