//! The vector routines for aarch64, where every CPU has NEON.

use core::arch::aarch64::*;
use core::ffi::CStr;

use super::hash::FACTOR;
use super::stripes::{LANE_FACTOR, WORD_FACTOR};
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
    type Register = uint8x16_t;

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
    fn shuffle(self, bytes: uint8x16_t, places: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vqtbl1q_u8(bytes, places) }
    }

    #[inline(always)]
    unsafe fn slide(self, front: uint8x16_t, back: uint8x16_t, count: usize) -> uint8x16_t {
        // SAFETY: `self` proves NEON, and the array has 16 bytes.
        unsafe {
            let places = self.load_16(core::array::from_fn::<u8, 16, _>(|place| place as u8).as_ptr());
            vqtbl2q_u8(uint8x16x2_t(front, back), vaddq_u8(places, vdupq_n_u8(count as u8)))
        }
    }

    #[inline(always)]
    fn mix_stripe(self, lanes: uint8x16_t, stripe: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe {
            let sum = vmlaq_n_u32(vreinterpretq_u32_u8(lanes), vreinterpretq_u32_u8(stripe), WORD_FACTOR);
            vreinterpretq_u8_u32(vmulq_n_u32(vsriq_n_u32::<{ 32 - 13 }>(vshlq_n_u32::<13>(sum), sum), LANE_FACTOR))
        }
    }

    #[inline(always)]
    unsafe fn hash_32(self, hash: KeyHash, keys: *const u8, hashes: *mut u16) {
        for first in [0, 16] {
            // SAFETY: the last load starts at byte 19, and so ends at byte 35.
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
unsafe fn hash_pairs(hash: KeyHash, keys: *const u8) -> uint32x4_t {
    // SAFETY: the caller vouches for 17 bytes.
    unsafe {
        let products =
            |first: usize| vreinterpretq_u16_u32(vmulq_n_u32(vreinterpretq_u32_u8(vld1q_u8(keys.add(first))), FACTOR));
        let tops = vtrn2q_u16(products(0), products(1));
        vreinterpretq_u32_u16(vshlq_u16(tops, vdupq_n_s16(-(hash.shift as i16))))
    }
}
