//! The vector routines for aarch64, where every CPU has NEON.

use core::arch::aarch64::*;
use core::ffi::CStr;

use super::{Isa, KeyHash};

#[derive(Clone, Copy)]
pub(crate) struct Vector(());

impl Vector {
    #[inline(always)]
    pub(crate) fn detect() -> Option<Self> {
        cfg!(target_feature = "neon").then_some(Self(()))
    }
}

impl Isa for Vector {
    const NAME: &'static CStr = c"neon";

    #[inline(never)]
    fn compile<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    unsafe fn equal_front_32(self, a: *const u8, b: *const u8) -> usize {
        // SAFETY: the caller vouches for the bytes.
        unsafe { equal_nibbles_32(a, b) }.trailing_ones() as usize / 4
    }

    #[inline(always)]
    unsafe fn equal_back_32(self, a: *const u8, b: *const u8) -> usize {
        // SAFETY: the caller vouches for the bytes.
        unsafe { equal_nibbles_32(a.sub(32), b.sub(32)) }.leading_ones() as usize / 4
    }

    #[inline(always)]
    unsafe fn hash_32<const WORDS: usize>(self, hash: KeyHash<WORDS>, keys: *const u8, hashes: *mut u16) {
        for first in [0, 16] {
            // SAFETY: the last load starts at byte 23 at most, and so ends at byte 39.
            unsafe {
                let (even, odd) =
                    (hash_every_other(hash, keys.add(first)), hash_every_other(hash, keys.add(first + 1)));
                vst2q_u16(hashes.add(first), uint16x8x2_t(even, odd));
            }
        }
    }
}

/// Four bits for each of 32 bytes, which are set where the two are equal.
#[inline(always)]
unsafe fn equal_nibbles_32(a: *const u8, b: *const u8) -> u128 {
    // SAFETY: the caller vouches for 32 bytes at each.
    let half = |at: usize| unsafe {
        let equal = vreinterpretq_u16_u8(vceqq_u8(vld1q_u8(a.add(at)), vld1q_u8(b.add(at))));
        u128::from(vget_lane_u64::<0>(vreinterpret_u64_u8(vshrn_n_u16::<4>(equal))))
    };
    half(0) | half(16) << 64
}

/// The hashes of the keys at positions 0, 2, … 14.
#[inline(always)]
unsafe fn hash_every_other<const WORDS: usize>(hash: KeyHash<WORDS>, keys: *const u8) -> uint16x8_t {
    // SAFETY: the caller vouches for 22 bytes.
    unsafe {
        let mut sum = vdupq_n_u16(0);
        for word in 0..WORDS {
            sum = vmlaq_n_u16(sum, vreinterpretq_u16_u8(vld1q_u8(keys.add(hash.place(word)))), hash.factors[word]);
        }
        vshlq_u16(sum, vdupq_n_s16(-(hash.shift as i16)))
    }
}
