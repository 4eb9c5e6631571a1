//! The hash of the match finders.

use super::Isa;
use super::word::{load32, load64};

/// The bytes that are read for a key of any length.
pub(crate) const KEY_READS: usize = 8;

/// Hashes a key of 4 bytes, or with `TAIL` of 4 to 6, to at most 16 bits.
///
/// The hash is the top of one 64-bit product, which is as short as scalar code gets. The lower half of the
/// factor is a power of two, so a vector unit gets the same from a 32-bit product and a sum: that of the
/// key's first four bytes, plus its last four.
#[derive(Clone, Copy)]
pub(crate) struct KeyHash<const TAIL: bool> {
    factor: u64,
    /// From the whole product to the hash.
    shift: u32,
}

/// The upper half of the factor.
pub(super) const HEAD_FACTOR: u32 = 0x9E37_79B1;

#[allow(dead_code)]
impl<const TAIL: bool> KeyHash<TAIL> {
    /// A hash of `key_len` bytes whose values are below `1 << bits`.
    #[inline(always)]
    pub(crate) fn new(key_len: usize, bits: u32) -> Self {
        const HEAD: u64 = (HEAD_FACTOR as u64) << 32;
        const FACTORS: [u64; 4] = [HEAD, HEAD | 1 << 24, HEAD | 1 << 16, HEAD];
        debug_assert!((4..=if TAIL { 6 } else { 4 }).contains(&key_len) && (1..=16).contains(&bits));
        // The fifth byte is the lower half of the top 16 bits. Its low bits tell more than the high ones of the sixth.
        let skipped_bits = if key_len == 6 { (16 - bits).min(3) } else { 0 };
        Self { factor: FACTORS[key_len % 4] << skipped_bits, shift: 64 - bits }
    }

    /// The same hash, if the key has no tail.
    #[inline(always)]
    pub(crate) fn without_tail(self) -> Option<KeyHash<false>> {
        (self.factor as u32 == 0).then_some(KeyHash { factor: self.factor, shift: self.shift })
    }

    /// The factor and the shift.
    #[cfg(avx2_path)]
    #[inline(always)]
    pub(crate) fn scalar_terms(self) -> (u64, u64) {
        (self.factor, self.shift.into())
    }

    /// Where the key's last four bytes start, if it has a tail.
    #[inline(always)]
    pub(super) fn tail_place(self) -> usize {
        1 + usize::from((self.factor as u32) < 1 << 24)
    }

    /// By how much the factor is shifted up. A vector unit shifts its sums instead.
    #[inline(always)]
    pub(super) fn skipped_bits(self) -> u32 {
        (self.factor >> 32).trailing_zeros()
    }

    /// From the top 16 bits of the product to the hash.
    #[inline(always)]
    pub(super) fn word_shift(self) -> u32 {
        self.shift - 48
    }

    /// # Safety
    /// [`KEY_READS`] bytes are readable at `key`.
    #[inline(always)]
    pub(crate) unsafe fn one(self, key: *const u8) -> usize {
        // SAFETY: the caller's promise.
        unsafe {
            match TAIL {
                true => (load64(key).wrapping_mul(self.factor) >> self.shift) as usize,
                false => (load32(key).wrapping_mul(HEAD_FACTOR) >> (self.shift - 32)) as usize,
            }
        }
    }

    /// Hashes the keys at `count` positions in a row.
    ///
    /// # Safety
    /// With `TAIL` the key has one. Each of those keys has [`KEY_READS`] readable bytes, and `hashes` has room for `count`.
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
            unsafe { *hashes.add(index) = self.one(keys.add(index)) as u16 };
        }
    }
}
