//! The hash of the high levels' chains.

use super::Isa;
use super::word::load32;

/// The bytes that may be read for a key.
pub(crate) const KEY_READS: usize = 8;

pub(super) const FACTOR: u32 = 0x9E37_79B1;

/// Hashes a key of 4 bytes to at most 16 bits: the top of a 32-bit product.
#[derive(Clone, Copy)]
pub(crate) struct KeyHash {
    /// From the top 16 bits of the product to the hash.
    pub(super) shift: u32,
}

impl KeyHash {
    /// A hash whose values are below `1 << bits`.
    #[inline(always)]
    pub(crate) fn new(bits: u32) -> Self {
        debug_assert!((1..=16).contains(&bits));
        Self { shift: 16 - bits }
    }

    /// # Safety
    /// [`KEY_READS`] bytes are readable at `key`.
    #[inline(always)]
    pub(crate) unsafe fn one(self, key: *const u8) -> usize {
        // SAFETY: the caller's promise.
        (unsafe { load32(key) }.wrapping_mul(FACTOR) >> (16 + self.shift)) as usize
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
            unsafe { *hashes.add(index) = self.one(keys.add(index)) as u16 };
        }
    }
}
