//! The hash of the match finders.

use super::Isa;
use super::word::load64;

/// The bytes that are read for a key of any length.
pub(crate) const KEY_READS: usize = 8;

/// Hashes a key of up to `WORDS` 16-bit words to at most 16 bits.
///
/// The words are multiplied and summed. That is weaker than one wide multiplication, but a vector
/// unit does it for 16 positions at once, which takes hashing off the critical path from the end
/// of one match to the start of the next.
#[derive(Clone, Copy)]
pub(crate) struct KeyHash<const WORDS: usize> {
    /// A word beyond the key has the factor 0, and half a word has one that sheds the other half.
    pub(super) factors: [u16; WORDS],
    pub(super) shift: u32,
}

impl<const WORDS: usize> KeyHash<WORDS> {
    /// A word's upper byte meets only the lower byte of its factor. Those are chosen so that no
    /// small multiples of them cancel, as digits and counters would make them.
    const FACTORS: [u16; 4] = [0x6F79, 0x10BB, 0x8B91, 0x3C6F];

    /// A hash of `key_len` bytes whose values are below `1 << bits`.
    #[inline(always)]
    pub(crate) fn new(key_len: usize, bits: u32) -> Self {
        const { assert!(2 * WORDS <= KEY_READS) };
        debug_assert!(key_len <= 2 * WORDS && (1..=16).contains(&bits));
        Self {
            factors: core::array::from_fn(|word| match key_len.saturating_sub(2 * word) {
                0 => 0,
                1 => Self::FACTORS[word] << 8,
                _ => Self::FACTORS[word],
            }),
            shift: 16 - bits,
        }
    }

    /// The same hash, if the key fits in `FEWER` words.
    #[inline(always)]
    pub(crate) fn narrow<const FEWER: usize>(self) -> Option<KeyHash<FEWER>> {
        let (&factors, rest) = self.factors.split_first_chunk()?;
        rest.iter().all(|&factor| factor == 0).then_some(KeyHash { factors, shift: self.shift })
    }

    /// # Safety
    /// [`KEY_READS`] bytes are readable at `key`.
    #[inline(always)]
    pub(crate) unsafe fn one(self, key: *const u8) -> u16 {
        let factor = |word: usize| {
            if word < WORDS { u64::from(self.factors[word]) } else { 0 }
        };
        // Words that are 32 bits apart share a multiplication: its upper half sums their products.
        let pair = |words: u64, first: usize| {
            (words & 0xFFFF_0000_FFFF).wrapping_mul(factor(first) << 32 | factor(first + 2)) >> 32
        };
        // SAFETY: the caller's promise.
        let words = unsafe { load64(key) };
        (pair(words, 0) + pair(words >> 16, 1)) as u16 >> self.shift
    }

    /// Hashes the keys at `count` positions in a row.
    ///
    /// # Safety
    /// Each of those keys has [`KEY_READS`] readable bytes, and `hashes` has room for `count`.
    #[inline(always)]
    pub(crate) unsafe fn many(self, isa: impl Isa, keys: *const u8, hashes: *mut u16, count: usize) {
        // SAFETY: every position that is hashed is below `count`.
        unsafe {
            let Some(last) = count.checked_sub(32) else {
                return self.few(keys, hashes, count);
            };
            let mut index = 0;
            while index < last {
                isa.hash_32(self, keys.add(index), hashes.add(index));
                index += 32;
            }
            isa.hash_32(self, keys.add(last), hashes.add(last));
        }
    }

    #[inline(never)]
    unsafe fn few(self, keys: *const u8, hashes: *mut u16, count: usize) {
        for index in 0..count {
            // SAFETY: as for `many`.
            unsafe { *hashes.add(index) = self.one(keys.add(index)) };
        }
    }
}
