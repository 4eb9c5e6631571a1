//! The vector routines in plain Rust, for any CPU.

use core::ffi::CStr;

use super::cpu::whole_periods;
use super::word::{equal_back, equal_front, load64, store};
use super::{Isa, KEY_READS, KeyHash};

#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Isa for Portable {
    const NAME: &'static CStr = c"portable";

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

    /// Written over arrays so that the compiler vectorises it with what the baseline CPU has.
    #[inline(always)]
    unsafe fn hash_32<const WORDS: usize>(self, hash: KeyHash<WORDS>, keys: *const u8, hashes: *mut u16) {
        // SAFETY: the caller vouches for these bytes, and nothing writes to them meanwhile.
        let bytes = unsafe { &*keys.cast::<[u8; 31 + KEY_READS]>() };
        let word = |at: usize| u16::from(bytes[at]) | u16::from(bytes[at + 1]) << 8;
        let mut values = [0; 32];
        for (at, value) in values.iter_mut().enumerate() {
            let term = |index: usize| word(at + 2 * index).wrapping_mul(hash.factors[index]);
            *value = (0..WORDS).map(term).fold(0, u16::wrapping_add) >> hash.shift;
        }
        // SAFETY: the caller vouches for room for 32 values.
        unsafe { hashes.cast::<[u16; 32]>().write(values) }
    }

    #[inline(always)]
    unsafe fn repeat(self, to: *mut u8, period: usize, len: usize) {
        const STEPS: [u8; 16] = whole_periods(16);
        // SAFETY: reads stay within the period, and each store starts below `len`.
        unsafe {
            let mut pattern = 0u128;
            for back in 1..=period {
                pattern = pattern << 8 | u128::from(*to.sub(back));
            }
            let mut filled = period;
            while filled < 16 {
                pattern |= pattern << (8 * filled);
                filled *= 2;
            }
            let mut done = 0;
            while done < len {
                store(to.add(done), pattern.to_le_bytes());
                done += usize::from(STEPS[period % 16]);
            }
        }
    }
}
