//! The vector routines with only what every CPU of the architecture has.

use core::ffi::CStr;

#[cfg(not(target_arch = "x86_64"))]
use super::scalar as baseline;
#[cfg(target_arch = "x86_64")]
use super::sse2 as baseline;
use super::{Isa, KeyHash};

#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Isa for Portable {
    const NAME: &'static CStr = c"portable";
    const IS_PRIMARY: bool = !cfg!(vector_path);

    #[inline(never)]
    fn compile<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    unsafe fn equal_from(self, a: *const u8, b: *const u8, skipped: usize) -> usize {
        // SAFETY: the caller's promise is passed on.
        unsafe { baseline::equal_from(a, b, skipped) }
    }

    #[inline(always)]
    unsafe fn equal_back_32(self, a: *const u8, b: *const u8) -> usize {
        // SAFETY: the caller's promise is passed on.
        unsafe { baseline::equal_back_32(a, b) }
    }

    #[inline(always)]
    unsafe fn equal_bits_64(self, a: *const u8, b: *const u8) -> u64 {
        // SAFETY: the caller's promise is passed on.
        unsafe { u64::from(baseline::equal_bits(a, b)) | u64::from(baseline::equal_bits(a.add(32), b.add(32))) << 32 }
    }

    #[inline(always)]
    unsafe fn hash_32<const TAIL: bool>(self, hash: KeyHash<TAIL>, keys: *const u8, hashes: *mut u16) {
        // SAFETY: the caller's promise is passed on.
        unsafe { baseline::hash_32(hash, keys, hashes) }
    }
}
