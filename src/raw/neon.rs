//! The vector routines for aarch64, where every CPU has NEON.

use core::arch::aarch64::*;
use core::ffi::CStr;

use super::hash::HEAD_FACTOR;
use super::{Isa, KeyHash};

#[derive(Clone, Copy)]
pub(crate) struct Vector;

impl Vector {
    #[inline(always)]
    pub(crate) fn detect() -> Option<Self> {
        cfg!(target_feature = "neon").then_some(Self)
    }
}

impl Isa for Vector {
    const NAME: &'static CStr = c"neon";

    #[inline(never)]
    fn compile<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    unsafe fn equal_from(self, a: *const u8, b: *const u8, skipped: usize) -> usize {
        // SAFETY: the caller vouches for the bytes.
        (!unsafe { differing_32(a, b) } >> (2 * skipped)).trailing_ones() as usize / 2
    }

    #[inline(always)]
    unsafe fn equal_back_32(self, a: *const u8, b: *const u8) -> usize {
        // SAFETY: the caller vouches for the bytes.
        unsafe { differing_32(a.sub(32), b.sub(32)) }.leading_zeros() as usize / 2
    }

    #[inline(always)]
    unsafe fn equal_bits_64(self, a: *const u8, b: *const u8) -> u64 {
        // SAFETY: the caller vouches for the bytes.
        unsafe {
            let places = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
            let quarter = |at: usize| vandq_u8(places, vceqq_u8(vld1q_u8(a.add(at)), vld1q_u8(b.add(at))));
            let fours = vpaddq_u8(vpaddq_u8(quarter(0), quarter(16)), vpaddq_u8(quarter(32), quarter(48)));
            vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)))
        }
    }

    #[inline(always)]
    unsafe fn hash_32<const TAIL: bool>(self, hash: KeyHash<TAIL>, keys: *const u8, hashes: *mut u16) {
        for first in [0, 16] {
            // SAFETY: the last load starts at byte 21 at most, and so ends at byte 37.
            unsafe {
                let (front, back) = (hash_pairs(hash, keys.add(first)), hash_pairs(hash, keys.add(first + 2)));
                vst1q_u16(hashes.add(first), vreinterpretq_u16_u32(vzip1q_u32(front, back)));
                vst1q_u16(hashes.add(first + 8), vreinterpretq_u16_u32(vzip2q_u32(front, back)));
            }
        }
    }
}

/// Two bits for each of 32 bytes, which are set where the two differ.
#[inline(always)]
unsafe fn differing_32(a: *const u8, b: *const u8) -> u64 {
    // SAFETY: the caller vouches for 32 bytes at each.
    unsafe {
        let places = vreinterpretq_u8_u32(vdupq_n_u32(0xC030_0C03));
        let half = |at: usize| vbicq_u8(places, vceqq_u8(vld1q_u8(a.add(at)), vld1q_u8(b.add(at))));
        let pairs = vpaddq_u8(half(0), half(16));
        vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(pairs, pairs)))
    }
}

/// The hashes of the keys at positions 0, 1, 4, 5, … 13.
#[inline(always)]
unsafe fn hash_pairs<const TAIL: bool>(hash: KeyHash<TAIL>, keys: *const u8) -> uint32x4_t {
    // SAFETY: the caller vouches for 19 bytes.
    unsafe {
        let words = |place: usize| vreinterpretq_u32_u8(vld1q_u8(keys.add(place)));
        let sums = |first: usize| {
            let tails = if TAIL { words(first + hash.tail_place()) } else { vdupq_n_u32(0) };
            vreinterpretq_u16_u32(vmlaq_n_u32(tails, words(first), HEAD_FACTOR))
        };
        let mut tops = vtrn2q_u16(sums(0), sums(1));
        if TAIL {
            tops = vshlq_u16(tops, vdupq_n_s16(hash.skipped_bits() as i16));
        }
        vreinterpretq_u32_u16(vshlq_u16(tops, vdupq_n_s16(-(hash.word_shift() as i16))))
    }
}
