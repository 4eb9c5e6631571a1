//! The hash of the match finders.

use super::Isa;
use super::word::load16;

/// The bytes that are read for a key of any length.
pub(crate) const KEY_READS: usize = 8;

/// Hashes a key of up to `WORDS` 16-bit words to at most 16 bits.
///
/// The words are multiplied and summed. That is weaker than one wide multiplication, but a vector
/// unit does it for 16 positions at once, which takes hashing off the critical path from the end
/// of one match to the start of the next.
///
/// With most factors, some two bytes of the key cancel each other, and a column of numbers crowds into
/// few values. Ours come from a search for those that spread every pair about as a random hash would.
#[derive(Clone, Copy)]
pub(crate) struct KeyHash<const WORDS: usize> {
    /// A word beyond the key has the factor 0.
    pub(super) factors: [u16; WORDS],
    /// Where the last word starts. It may overlap the others, which are side by side.
    last: usize,
    pub(super) shift: u32,
}

impl KeyHash<3> {
    /// A hash of four bytes that also has the middle two as a word. Without it, 16-bit samples at odd
    /// positions crowd into 256 values.
    #[inline(always)]
    pub(crate) fn thorough(bits: u32) -> Self {
        Self { factors: [0x8BBF, 0x9B0F, 0x9DBD], last: 1, shift: 16 - bits }
    }
}

impl<const WORDS: usize> KeyHash<WORDS> {
    const FACTORS: [u16; 4] = [0x13DD, 0xE0C3, 0xF10D, 0x3C6F];

    /// A hash of `key_len` bytes whose values are below `1 << bits`.
    #[inline(always)]
    pub(crate) fn new(key_len: usize, bits: u32) -> Self {
        const { assert!(2 * WORDS <= KEY_READS) };
        debug_assert!((2 * WORDS - 2..=2 * WORDS).contains(&key_len) && (1..=16).contains(&bits));
        Self {
            factors: core::array::from_fn(|word| if 2 * word < key_len { Self::FACTORS[word] } else { 0 }),
            last: key_len.clamp(2, 2 * WORDS) - 2,
            shift: 16 - bits,
        }
    }

    /// The same hash, if the key fits in `FEWER` words.
    #[inline(always)]
    pub(crate) fn narrow<const FEWER: usize>(self) -> Option<KeyHash<FEWER>> {
        let (&factors, rest) = self.factors.split_first_chunk()?;
        rest.iter().all(|&factor| factor == 0).then_some(KeyHash { factors, last: 2 * FEWER - 2, shift: self.shift })
    }

    /// Where a word starts in the key: at most `2 * word`.
    #[inline(always)]
    pub(super) fn place(self, word: usize) -> usize {
        if word + 1 == WORDS { self.last } else { 2 * word }
    }

    /// # Safety
    /// [`KEY_READS`] bytes are readable at `key`.
    #[inline(always)]
    pub(crate) unsafe fn one(self, key: *const u8) -> u16 {
        let mut sum = 0u16;
        for word in 0..WORDS {
            // SAFETY: the caller's promise.
            sum = sum.wrapping_add(unsafe { load16(key.add(self.place(word))) }.wrapping_mul(self.factors[word]));
        }
        sum >> self.shift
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
