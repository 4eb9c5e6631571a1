//! The portable path's comparisons on x86-64, where every CPU has SSE2.

use core::arch::x86_64::*;

/// A bit for each of 32 bytes, which is set where the two are equal.
#[inline(always)]
unsafe fn equal_bits(a: *const u8, b: *const u8) -> u32 {
    // SAFETY: the caller vouches for 32 bytes at each.
    let half = |at: usize| unsafe {
        _mm_movemask_epi8(_mm_cmpeq_epi8(_mm_loadu_si128(a.add(at).cast()), _mm_loadu_si128(b.add(at).cast()))) as u32
    };
    half(0) | half(16) << 16
}

#[inline(always)]
pub(super) unsafe fn equal_front_32(a: *const u8, b: *const u8) -> usize {
    // SAFETY: the caller vouches for the bytes.
    unsafe { equal_bits(a, b) }.trailing_ones() as usize
}

#[inline(always)]
pub(super) unsafe fn equal_back_32(a: *const u8, b: *const u8) -> usize {
    // SAFETY: the caller vouches for the bytes.
    unsafe { equal_bits(a.sub(32), b.sub(32)) }.leading_ones() as usize
}

#[test]
fn agrees_with_the_scalar_comparisons() {
    use super::scalar;
    for (first, second) in (0..=32).flat_map(|first| (first..=32).map(move |second| (first, second))) {
        let (a, mut b) = ([7; 33], [7; 33]);
        (b[first], b[second]) = (6, 135);
        // SAFETY: each has 32 bytes.
        unsafe {
            let (a, b) = (a.as_ptr(), b.as_ptr());
            assert_eq!([equal_front_32(a, b), scalar::equal_front_32(a, b)], [first; 2]);
            assert_eq!(equal_back_32(a.add(32), b.add(32)), scalar::equal_back_32(a.add(32), b.add(32)));
        }
    }
}
