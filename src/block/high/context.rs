//! Longer keys for input of few different bytes, such as flags and DNA.
//!
//! Four such bytes recur thousands of times in a window, and no search can afford to visit them all.
//! So a key also takes in the bytes before it, until together they are rare. Its chain is then short,
//! and still has every match that is about as long as the usual ones.

use crate::block::format::MIN_MATCH;
use crate::raw::{View, keep_rolled};

/// Information is counted in parts of a bit.
const BIT: u32 = 16;
/// A context with this much recurs 32 times in a window at most, and seldom less than 4 times.
const ENOUGH: u32 = 11 * BIT;
/// Less than the bits of the hash, in which each byte is turned by its place.
const MAX_LEN: usize = 60;
/// How many bytes tell which are common.
const SAMPLE: usize = 2048;
const FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;

pub(super) struct Contexts {
    /// Of each byte value, by how often it has lately occurred.
    information: [u8; 256],
}

impl Contexts {
    /// For input like that before `at`, unless its keys are mostly rare enough as they are.
    #[inline(never)]
    pub(super) fn before(view: &View, at: usize) -> Option<Self> {
        assert!(at <= view.end());
        let (len, mut counts) = (SAMPLE.min(at.saturating_sub(view.oldest())), [0u16; 256]);
        for at in at - len..at {
            // SAFETY: the position is in the view.
            counts[usize::from(unsafe { view.load8::<true>(at) })] += 1;
        }
        let (mut information, mut total) = ([0; 256], 0);
        for (information, count) in information.iter_mut().zip(&counts) {
            let count = u32::from(*count);
            *information = (log2(len as u32 + 1) - log2(count.max(1))) as u8;
            total += count * u32::from(*information);
            keep_rolled();
        }
        (total * (MIN_MATCH as u32) < ENOUGH * len as u32).then_some(Self { information })
    }

    /// Hashes the keys from `first` on, each with as few bytes before it as make it rare.
    ///
    /// # Safety
    /// `count` keys are in the view, and `hashes` has room for as many.
    #[inline(never)]
    pub(super) unsafe fn hash(&self, view: View, first: usize, hashes: *mut u16, count: usize) {
        let terms = |at: usize| {
            // SAFETY: no position is before the oldest or after the last key.
            let byte = unsafe { view.load8::<true>(at) };
            ((u64::from(byte) + 1).wrapping_mul(FACTOR), u32::from(self.information[usize::from(byte)]))
        };
        let first_last = first + MIN_MATCH - 1;
        let earliest = view.oldest().max(first_last.saturating_sub(MAX_LEN));
        let (mut start, mut hash, mut information) = (earliest, 0u64, 0);
        for last in earliest..first_last + count {
            let (term, added) = terms(last);
            (hash, information) = (hash.rotate_left(1) ^ term, information + added);
            while last - start >= MIN_MATCH {
                let (term, dropped) = terms(start);
                if information - dropped < ENOUGH && last - start < MAX_LEN {
                    break;
                }
                (hash, information) = (hash ^ term.rotate_left((last - start) as u32), information - dropped);
                start += 1;
            }
            if let Some(index) = last.checked_sub(first_last) {
                // SAFETY: the index is below `count`.
                unsafe { *hashes.add(index) = (hash.wrapping_mul(FACTOR) >> 48) as u16 };
            }
        }
    }
}

/// In parts of a bit, and linear between the powers of two.
fn log2(number: u32) -> u32 {
    BIT * number.ilog2() + ((BIT * number) >> number.ilog2()) - BIT
}

#[test]
fn a_context_hashes_alike_wherever_it_lies_and_the_hashing_starts() {
    const HALF: usize = 3000;
    let bytes: [u8; 2 * HALF] =
        core::array::from_fn(|at| (((at % HALF).pow(2) as u64).wrapping_mul(FACTOR) >> 60 == 0).into());
    let view = crate::raw::Window::without_history(bytes[..].into()).view(0, 0);
    let contexts = Contexts::before(&view, HALF).unwrap();
    let mut together = [0; HALF - MIN_MATCH];
    // SAFETY: the keys are in the view, and their hashes have room.
    unsafe {
        contexts.hash(view, 0, together.as_mut_ptr(), together.len());
        for (at, &expected) in together.iter().enumerate().skip(MAX_LEN) {
            let mut alone = 0;
            contexts.hash(view, HALF + at, &mut alone, 1);
            assert_eq!(alone, expected, "at {at}");
        }
    }
    together.sort_unstable();
    assert!(together.chunk_by(u16::eq).count() > 200, "four such bytes have 16 values");
}
