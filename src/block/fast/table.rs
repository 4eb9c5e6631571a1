//! Passes over all the entries of a table.
//!
//! Each takes a pointer to a finder's entries, of which those that `bits` uses are the caller's to change.

use core::slice;

use super::finder::Finder;
use crate::raw::Isa;

#[inline(always)]
pub(super) unsafe fn clear<F: Finder>(entries: *mut u16, bits: u32) {
    for range in F::used(bits).into_iter().filter(|range| !range.is_empty()) {
        // SAFETY: the caller's promise.
        unsafe { entries.add(range.start).write_bytes(0, range.len()) };
    }
}

/// Moves the stream that starts at `origin` to `new_origin`, and makes older entries name its start, as
/// those of a cleared table would.
///
/// # Safety
/// The entries are initialised.
#[inline(always)]
pub(super) unsafe fn renumber<F: Finder>(isa: impl Isa, entries: *mut u16, bits: u32, origin: u16, new_origin: u16) {
    isa.compile(
        #[inline(always)]
        move || {
            for range in F::used(bits) {
                // SAFETY: the caller's promise.
                for entry in unsafe { slice::from_raw_parts_mut(entries.add(range.start), range.len()) } {
                    *entry = entry.saturating_sub(origin).wrapping_add(new_origin);
                }
            }
        },
    );
}

/// As [`renumber`] on a full-sized table, but the older entries become those of `underlay`.
///
/// # Safety
/// Both tables are initialised.
#[inline(never)]
pub(super) unsafe fn merge<F: Finder>(entries: *mut u16, underlay: *const u16, origin: u16, new_origin: u16) {
    for range in F::used(F::BITS) {
        // SAFETY: the caller's promise, and the two are not the same.
        let (own, theirs) = unsafe {
            (
                slice::from_raw_parts_mut(entries.add(range.start), range.len()),
                slice::from_raw_parts(underlay.add(range.start), range.len()),
            )
        };
        for (entry, &other) in own.iter_mut().zip(theirs) {
            *entry = entry.checked_sub(origin).map_or(other, |since| since.wrapping_add(new_origin));
        }
    }
}
