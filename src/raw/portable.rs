//! The vector routines with only what every CPU of the architecture has.

use core::ffi::CStr;

#[cfg(not(target_arch = "x86_64"))]
use super::scalar as baseline;
#[cfg(target_arch = "x86_64")]
use super::sse2 as baseline;
use super::{Isa, KeyHash, stripes};

#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Isa for Portable {
    const NAME: &'static CStr = c"portable";
    const IS_PRIMARY: bool = !cfg!(vector_path);
    const HAS_SHUFFLE: bool = false;
    type Register = [u8; 16];

    #[inline(never)]
    fn compile<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    unsafe fn equal_from(self, a: *const u8, b: *const u8, skipped: usize) -> usize {
        // SAFETY: the caller's promise is passed on.
        unsafe { baseline::equal_from(a, b, skipped) }
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    unsafe fn all_equal_32(self, a: *const u8, b: *const u8) -> bool {
        // SAFETY: the caller's promise is passed on.
        unsafe { baseline::equal_bits(a, b) == u32::MAX }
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

    fn shuffle(self, bytes: [u8; 16], places: [u8; 16]) -> [u8; 16] {
        places.map(|place| bytes[usize::from(place)])
    }

    unsafe fn slide(self, front: [u8; 16], back: [u8; 16], count: usize) -> [u8; 16] {
        core::array::from_fn(|place| [front, back].as_flattened()[count + place])
    }

    fn mix_stripe(self, lanes: [u8; 16], stripe: [u8; 16]) -> [u8; 16] {
        let words = core::array::from_fn(|lane| u32::from_ne_bytes(lanes.as_chunks().0[lane]));
        let mixed = stripes::mix(words, &[stripe]).map(u32::to_ne_bytes);
        core::array::from_fn(|place| mixed.as_flattened()[place])
    }

    #[inline(always)]
    unsafe fn hash_32(self, hash: KeyHash, keys: *const u8, hashes: *mut u16) {
        // SAFETY: the caller's promise is passed on.
        unsafe { baseline::hash_32(hash, keys, hashes) }
    }
}
