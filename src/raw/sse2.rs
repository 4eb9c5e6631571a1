//! The portable path's routines on x86-64, where every CPU has SSE2.

use core::arch::x86_64::*;

use super::KeyHash;
use super::hash::FACTOR;

/// A bit for each of 32 bytes, which is set where the two are equal.
#[inline(always)]
pub(super) unsafe fn equal_bits(a: *const u8, b: *const u8) -> u32 {
    // SAFETY: the caller vouches for 32 bytes at each.
    let half = |at: usize| unsafe {
        _mm_movemask_epi8(_mm_cmpeq_epi8(_mm_loadu_si128(a.add(at).cast()), _mm_loadu_si128(b.add(at).cast()))) as u32
    };
    half(0) | half(16) << 16
}

#[inline(always)]
pub(super) unsafe fn equal_from(a: *const u8, b: *const u8, skipped: usize) -> usize {
    // SAFETY: the caller vouches for the bytes.
    (u64::from(unsafe { equal_bits(a, b) } >> skipped) + 1).trailing_zeros() as usize
}

#[inline(always)]
pub(super) unsafe fn equal_back_32(a: *const u8, b: *const u8) -> usize {
    // SAFETY: the caller vouches for the bytes.
    unsafe { equal_bits(a.sub(32), b.sub(32)) }.leading_ones() as usize
}

/// SSE2 multiplies 16-bit words, so this puts the top half of each product together from those, for the even and the odd positions.
#[inline(always)]
pub(super) unsafe fn hash_32(hash: KeyHash, keys: *const u8, hashes: *mut u16) {
    // SAFETY: the last load starts at byte 19, and so ends at byte 35.
    unsafe {
        let load = |place: usize| _mm_loadu_si128(keys.add(place).cast());
        let (low, high) = (_mm_set1_epi16(FACTOR as i16), _mm_set1_epi16((FACTOR >> 16) as i16));
        let every_other = |first: usize| {
            let a = load(first);
            let top = _mm_add_epi16(
                _mm_add_epi16(_mm_mulhi_epu16(a, low), _mm_mullo_epi16(a, high)),
                _mm_mullo_epi16(load(first + 2), low),
            );
            _mm_srl_epi16(top, _mm_cvtsi32_si128(hash.shift as i32))
        };
        for first in [0, 16] {
            let (even, odd) = (every_other(first), every_other(first + 1));
            _mm_storeu_si128(hashes.add(first).cast(), _mm_unpacklo_epi16(even, odd));
            _mm_storeu_si128(hashes.add(first + 8).cast(), _mm_unpackhi_epi16(even, odd));
        }
    }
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
            for skipped in 0..32 {
                let next = [first, second, 32].into_iter().find(|&at| at >= skipped).unwrap();
                assert_eq!([equal_from(a, b, skipped), scalar::equal_from(a, b, skipped)], [next - skipped; 2]);
            }
            assert_eq!(equal_bits(a, b), scalar::equal_bits(a, b));
            assert_eq!(equal_back_32(a.add(32), b.add(32)), scalar::equal_back_32(a.add(32), b.add(32)));
        }
    }
}

#[test]
fn both_hash_as_one_key_at_a_time_does() {
    let keys: [u8; 1 << 10] = core::array::from_fn(|at| ((at * at * 0x9E37) >> 7) as u8);
    for hash in [9, 13, 16].map(KeyHash::new) {
        for keys in keys.windows(39).map(<[u8]>::as_ptr) {
            let (mut vector, mut scalar) = ([0; 32], [0; 32]);
            // SAFETY: there are 32 keys, and room for their hashes.
            unsafe {
                hash_32(hash, keys, vector.as_mut_ptr());
                super::scalar::hash_32(hash, keys, scalar.as_mut_ptr());
                assert_eq!([vector, scalar], [core::array::from_fn(|at| hash.one(keys.add(at)) as u16); 2]);
            }
        }
    }
}
