//! The portable path's routines for CPUs whose vectors we do not name.

use core::hint::black_box;

use super::KeyHash;
use super::hash::FACTOR;
use super::word::{equal_back, equal_front, load64};

/// A bit for each of 32 bytes, which is set where the two are equal.
#[inline(always)]
pub(super) unsafe fn equal_bits(a: *const u8, b: *const u8) -> u32 {
    const LOW_BITS: u64 = 0x7F7F_7F7F_7F7F_7F7F;
    (0..4).fold(0, |bits, word| {
        // SAFETY: these are among the 32 bytes that the caller vouches for.
        let difference = unsafe { load64(a.add(8 * word)) ^ load64(b.add(8 * word)) };
        // The top bit of each byte that is zero. The product gathers them in its top byte.
        let tops = !(((difference & LOW_BITS) + LOW_BITS) | difference | LOW_BITS);
        bits | ((tops.wrapping_mul(0x0002_0408_1020_4081) >> 56) as u32) << (8 * word)
    })
}

#[inline(always)]
pub(super) unsafe fn equal_from(a: *const u8, b: *const u8, skipped: usize) -> usize {
    for first in [0, 8, 16, 24].map(|done| skipped + done) {
        if first >= 32 {
            break;
        }
        // The last word overlaps those before it.
        let place = first.min(24);
        // SAFETY: these are among the 32 bytes that the caller vouches for.
        let difference = unsafe { load64(a.add(place)) ^ load64(b.add(place)) } >> (8 * (first - place));
        if difference != 0 {
            return first - skipped + equal_front(difference);
        }
    }
    32 - skipped
}

#[inline(always)]
pub(super) unsafe fn equal_back_32(a: *const u8, b: *const u8) -> usize {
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
#[inline(never)]
pub(super) unsafe fn hash_32(hash: KeyHash, keys: *const u8, hashes: *mut u16) {
    // A compiler that sees the loads overlap puts slow shuffles in their place.
    let one = black_box(1);
    let (low, high) = (FACTOR as u16, (FACTOR >> 16) as u16);
    let every_other = |first: usize| {
        // SAFETY: these are words of the 32 keys that the caller vouches for.
        let words = |place: usize| unsafe { keys.add(first + one * place).cast::<[u16; 16]>().read_unaligned() };
        let [a, b] = [0, 2].map(words);
        // The top half of the 32-bit product, from its 16-bit terms.
        core::array::from_fn::<u16, 16, _>(|at| {
            let [a, b] = [a[at], b[at]].map(u16::from_le);
            let upper = ((u32::from(a) * u32::from(low)) >> 16) as u16;
            upper.wrapping_add(a.wrapping_mul(high)).wrapping_add(b.wrapping_mul(low))
        })
    };
    let (even, odd) = (every_other(0), every_other(1));
    let pairs: [[u16; 2]; 16] = core::array::from_fn(|at| [even[at] >> hash.shift, odd[at] >> hash.shift]);
    // SAFETY: the caller vouches for room for 32 values.
    unsafe { hashes.cast::<[[u16; 2]; 16]>().write(pairs) }
}
