//! The vector routines in plain Rust, for any CPU.

use core::ffi::CStr;
use core::hint::black_box;

use super::word::{equal_back, equal_front, load64};
use super::{Isa, KeyHash};

#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Isa for Portable {
    const NAME: &'static CStr = c"portable";
    const IS_VECTOR: bool = false;

    #[inline(never)]
    fn compile<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    unsafe fn equal_front_32(self, a: *const u8, b: *const u8) -> usize {
        for done in [0, 8, 16, 24] {
            // SAFETY: these are among the 32 bytes that the caller vouches for.
            let difference = unsafe { load64(a.add(done)) ^ load64(b.add(done)) };
            if difference != 0 {
                return done + equal_front(difference);
            }
        }
        32
    }

    #[inline(always)]
    unsafe fn equal_back_32(self, a: *const u8, b: *const u8) -> usize {
        for done in [0, 8, 16, 24] {
            // SAFETY: these are among the 32 bytes that the caller vouches for.
            let difference = unsafe { load64(a.sub(done + 8)) ^ load64(b.sub(done + 8)) };
            if difference != 0 {
                return done + equal_back(difference);
            }
        }
        32
    }

    /// Keys that are two bytes apart have their words side by side. So the even and the odd positions
    /// are hashed as two arrays, which the compiler vectorises with what the baseline CPU has.
    #[inline(always)]
    unsafe fn hash_32<const WORDS: usize>(self, hash: KeyHash<WORDS>, keys: *const u8, hashes: *mut u16) {
        // A compiler that sees the loads overlap puts slow shuffles in their place.
        let one = black_box(1);
        let every_other = |first: usize| {
            let mut sums = [0u16; 16];
            for (index, factor) in hash.factors.into_iter().enumerate() {
                // SAFETY: these are words of the 32 keys that the caller vouches for.
                let words = unsafe { keys.add(first + one * hash.place(index)).cast::<[u16; 16]>().read_unaligned() };
                for (sum, word) in sums.iter_mut().zip(words) {
                    *sum = sum.wrapping_add(u16::from_le(word).wrapping_mul(factor));
                }
            }
            sums
        };
        let (even, odd) = (every_other(0), every_other(1));
        let pairs: [[u16; 2]; 16] = core::array::from_fn(|at| [even[at] >> hash.shift, odd[at] >> hash.shift]);
        // SAFETY: the caller vouches for room for 32 values.
        unsafe { hashes.cast::<[[u16; 2]; 16]>().write(pairs) }
    }
}
