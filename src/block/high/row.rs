//! The latest three positions of one hash, in a word.

use crate::block::format::MAX_OFFSET;

/// How many positions a row holds, and so how many chains a hash has.
pub(super) const WAYS: usize = 3;
const FIELD_BITS: usize = 21;
/// A row holds positions as their distance from a base, which is less than this.
pub(super) const SPAN: usize = 1 << FIELD_BITS;

/// The latest position is in the lowest field. All zeros names the base three times.
// Callers align a state only as a pointer.
#[repr(C, packed(4))]
#[derive(Clone, Copy)]
pub(super) struct Row(u64);

impl Row {
    pub(super) const EMPTY: Self = Self(0);

    /// The row with `at` as its latest position, and without its oldest.
    #[inline(always)]
    pub(super) fn pushed(self, at: u32) -> Self {
        Self(self.0 << FIELD_BITS | u64::from(at))
    }

    #[inline(always)]
    pub(super) fn position(self, way: usize) -> u32 {
        (self.0 >> (way * FIELD_BITS)) as u32 % SPAN as u32
    }

    /// In halves, a vector holds twice as many.
    #[inline(always)]
    pub(super) fn halves(self) -> [u32; 2] {
        [self.0 as u32, (self.0 >> 32) as u32]
    }

    /// How far the positions of a row lie before `at`: from 1 to 65535, whatever the row holds.
    #[inline(always)]
    pub(super) fn distances([low, high]: [u32; 2], at: u32) -> [u16; WAYS] {
        let distance = |field: u32| {
            let exact = at.wrapping_sub(field % SPAN as u32) as i32;
            (exact.clamp(0, MAX_OFFSET as i32) as u16).max(1)
        };
        [
            distance(low),
            distance(low >> FIELD_BITS | high << (32 - FIELD_BITS)),
            distance(high >> (2 * FIELD_BITS - 32)),
        ]
    }

    /// The same positions from a base that is `shift` lower. Those before it become the base.
    #[inline(always)]
    pub(super) fn rebased(self, shift: i32) -> Self {
        let moved = |way| (self.position(way) as i32).wrapping_add(shift).max(0) as u32;
        (0..WAYS).rev().fold(Self::EMPTY, |row, way| row.pushed(moved(way)))
    }
}
