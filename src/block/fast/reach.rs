//! How a table entry becomes a candidate, at each place in a stream.
//!
//! [`Anywhere`] is the general way. The others give the same candidates with less work, and each loop is compiled
//! once for each. So which of them runs changes no result, but for [`Tagged`], which the block alone decides on.

use core::hint::select_unpredictable;

use crate::block::format::{LAST_MATCH_MARGIN, WINDOW};
use crate::raw::{Isa, View, keep_apart, opaque};

/// What a table's entries are at the start of a block.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holds {
    /// Positions before the block, less a window.
    Positions,
    /// The same, and none before the history.
    PositionsInView,
    /// The same, and a dictionary's entries stand in for them.
    PositionsOverUnderlay,
    /// Any 16 bits.
    LowBits,
}

/// Where a key belongs in a table.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    pub(super) index: usize,
    /// For [`Tagged`], some more bits of the key, in the upper half.
    pub(super) tag: u32,
}

impl From<usize> for Slot {
    #[inline(always)]
    fn from(index: usize) -> Self {
        Self { index, tag: 0 }
    }
}

/// A table's entries, in use for one block.
#[derive(Clone, Copy)]
pub(crate) struct Slots {
    pub(super) entries: *mut u16,
    /// A dictionary's entries, or null.
    pub(super) underlay: *const u16,
    /// The position that its entry 0 names.
    pub(super) underlay_origin: usize,
    /// For [`Tagged`], what is added to a position. It is above those of older entries, and leaves them 16 bits.
    pub(super) tagged_origin: u32,
    /// For [`Anywhere`], where position 0 would be, seen from a copy of the bytes around the seam.
    pub(super) bridge: *const u8,
}

impl Slots {
    /// # Safety
    /// The index is in the table.
    #[inline(always)]
    pub(super) unsafe fn enter(&self, index: usize, at: usize) {
        // SAFETY: the caller's promise.
        unsafe { *self.entries.add(index) = at as u16 }
    }

    /// The load stays where it is written: before a branch, it outlasts a wrong guess of that.
    ///
    /// # Safety
    /// That entry is initialised.
    #[inline(always)]
    unsafe fn get(&self, index: usize) -> usize {
        // SAFETY: the caller's promise.
        unsafe { self.entries.add(index).read_volatile() }.into()
    }
}

/// The methods need the reach to hold for `at`, which has 12 bytes in the block, and the candidate to be that of `at`.
pub(crate) trait Reach {
    /// In the form from which its bytes are had soonest.
    type Candidate: Copy;
    /// Whether the history may be in two parts.
    const IS_SPLIT: bool = false;
    /// Whether it mostly serves long blocks or long streams, which have a full table and many matches.
    const IS_LONG: bool = true;
    /// Whether a candidate may be 65536 bytes back, which is a byte too far for an offset.
    const MAY_BE_TOO_FAR: bool = false;
    /// Whether it mostly serves blocks that have a dictionary or a window behind them.
    const HAS_HISTORY: bool = Self::IS_SPLIT || Self::MAY_BE_TOO_FAR;

    /// What the entry in `slot` names for `at`.
    unsafe fn candidate(slots: &Slots, view: &View, slot: Slot, at: usize) -> Self::Candidate;

    #[inline(always)]
    unsafe fn enter(slots: &Slots, slot: Slot, at: usize) {
        // SAFETY: the caller's promise.
        unsafe { slots.enter(slot.index, at) }
    }

    /// Only such a candidate has a position and an address.
    #[inline(always)]
    fn is_present(_candidate: Self::Candidate, _at: usize) -> bool {
        true
    }

    /// The same, and `at` takes its place.
    #[inline(always)]
    unsafe fn exchange(slots: &Slots, view: &View, index: usize, at: usize) -> Self::Candidate {
        // SAFETY: the caller's promise.
        unsafe {
            let candidate = Self::candidate(slots, view, index.into(), at);
            Self::enter(slots, index.into(), at);
            candidate
        }
    }

    /// It is in the view, 1 to 65536 bytes back.
    fn position(candidate: Self::Candidate, at: usize) -> usize;

    /// The address of a candidate's first 12 bytes.
    #[inline(always)]
    fn address(_slots: &Slots, view: &View, candidate: Self::Candidate, at: usize) -> *const u8 {
        view.bytes(Self::position(candidate, at), LAST_MATCH_MARGIN)
    }

    #[inline(always)]
    fn is_too_far(from: usize, at: usize) -> bool {
        Self::MAY_BE_TOO_FAR && at - from == WINDOW
    }

    /// Where the bytes from `at` on first differ from those from `from` on, or the end of the block.
    #[inline(always)]
    unsafe fn match_end(isa: impl Isa, view: &View, from: usize, at: usize) -> usize {
        // SAFETY: the caller's promise.
        unsafe { within!(Self, view.long_match_end(isa, from, at)) }
    }
}

/// The history is contiguous with the block, and the positions have not wrapped since the table was cleared.
pub(super) struct Opening;
/// The same, and no entry is older than the history.
pub(super) struct Cleared;
/// The position has 64 KiB of contiguous history.
pub(super) struct Settled;
/// The history may be short, or in two parts.
pub(super) struct Anywhere;
/// The history is an attached dictionary, whose own table is read in place.
pub(super) struct Underlaid;
/// The block is short, starts at position 0, and has the table to itself, as half as many entries of 32 bits.
///
/// With its tag, an entry alone nearly always tells a hit from a miss, so a wrong guess of that branch shows before
/// the candidate is loaded. This one reach has other candidates, so a block that suits it always gets it.
pub(super) struct Tagged;

impl Reach for Opening {
    type Candidate = usize;
    const IS_LONG: bool = false;

    #[inline(always)]
    unsafe fn candidate(slots: &Slots, view: &View, slot: Slot, _: usize) -> usize {
        // SAFETY: the caller's promise.
        let entry = unsafe { slots.get(slot.index) };
        at_least(entry, view.oldest().saturating_sub(WINDOW))
    }

    #[inline(always)]
    fn position(entry: usize, _: usize) -> usize {
        WINDOW + entry
    }
}

impl Reach for Cleared {
    type Candidate = usize;

    #[inline(always)]
    unsafe fn candidate(slots: &Slots, _: &View, slot: Slot, _: usize) -> usize {
        // SAFETY: the caller's promise.
        unsafe { slots.get(slot.index) }
    }

    #[inline(always)]
    fn position(entry: usize, _: usize) -> usize {
        WINDOW + entry
    }
}

impl Reach for Settled {
    /// From the position to the candidate, so negative.
    type Candidate = isize;
    const MAY_BE_TOO_FAR: bool = true;

    #[inline(always)]
    unsafe fn candidate(slots: &Slots, _: &View, slot: Slot, at: usize) -> isize {
        // SAFETY: the caller's promise.
        (unsafe { slots.get(slot.index) }.wrapping_sub(at) | WINDOW.wrapping_neg()) as isize
    }

    #[inline(always)]
    fn position(distance: isize, at: usize) -> usize {
        at.wrapping_add_signed(distance)
    }

    #[inline(always)]
    fn address(_: &Slots, view: &View, distance: isize, at: usize) -> *const u8 {
        debug_assert!(Self::position(distance, at) >= view.seam());
        view.bytes(at, LAST_MATCH_MARGIN).wrapping_offset(distance)
    }
}

impl Reach for Anywhere {
    type Candidate = usize;
    const IS_SPLIT: bool = true;
    const MAY_BE_TOO_FAR: bool = true;

    #[inline(always)]
    unsafe fn candidate(slots: &Slots, view: &View, slot: Slot, at: usize) -> usize {
        // SAFETY: the caller's promise.
        let from = Settled::position(unsafe { Settled::candidate(slots, view, slot, at) }, at);
        at_least(from, view.oldest())
    }

    #[inline(always)]
    fn position(from: usize, _: usize) -> usize {
        from
    }

    #[inline(always)]
    fn address(slots: &Slots, view: &View, from: usize, _: usize) -> *const u8 {
        view.unbroken::<true>(from, LAST_MATCH_MARGIN).unwrap_or_else(|| {
            keep_apart();
            slots.bridge.wrapping_add(from)
        })
    }
}

impl Reach for Underlaid {
    /// Its position, and the origin of its part of the view. None crosses the seam.
    type Candidate = (usize, *const u8);
    const IS_SPLIT: bool = true;
    const IS_LONG: bool = false;

    #[inline(always)]
    unsafe fn candidate(slots: &Slots, view: &View, slot: Slot, _: usize) -> Self::Candidate {
        // SAFETY: the caller's promise, and the underlay is as large.
        let (own, theirs) = unsafe { (slots.get(slot.index), usize::from(*slots.underlay.add(slot.index))) };
        let is_older = own < view.seam() - WINDOW;
        let [joined, external] = [view.seam(), view.oldest()].map(|part| view.origin_of(part));
        (
            select_unpredictable(is_older, slots.underlay_origin + theirs, WINDOW + own),
            select_unpredictable(is_older, external, joined),
        )
    }

    #[inline(always)]
    fn position((from, _): Self::Candidate, _: usize) -> usize {
        from
    }

    #[inline(always)]
    fn address(_: &Slots, view: &View, (from, origin): Self::Candidate, _: usize) -> *const u8 {
        debug_assert!(view.unbroken::<true>(from, LAST_MATCH_MARGIN) == Some(origin.wrapping_add(from)));
        origin.wrapping_add(from)
    }
}

impl Reach for Tagged {
    /// Past the block, if the entry has another tag or is older.
    type Candidate = usize;
    const IS_LONG: bool = false;

    #[inline(always)]
    unsafe fn candidate(slots: &Slots, _: &View, slot: Slot, _: usize) -> usize {
        // SAFETY: the caller's promise.
        unsafe { *slots.entries.cast::<u32>().add(slot.index) }.wrapping_sub(Self::base(slots, slot)) as usize
    }

    #[inline(always)]
    unsafe fn enter(slots: &Slots, slot: Slot, at: usize) {
        // SAFETY: the caller's promise.
        unsafe { *slots.entries.cast::<u32>().add(slot.index) = Self::base(slots, slot) + at as u32 }
    }

    #[inline(always)]
    fn is_present(from: usize, at: usize) -> bool {
        from < at
    }

    #[inline(always)]
    fn position(from: usize, _: usize) -> usize {
        from
    }
}

impl Tagged {
    /// The entry for position 0.
    #[inline(always)]
    fn base(slots: &Slots, slot: Slot) -> u32 {
        debug_assert!(slot.tag as u16 == 0);
        opaque((slot.tag + slots.tagged_origin) as usize) as u32
    }
}

/// The compiler would make a branch of a maximum that it recognises.
#[inline(always)]
fn at_least(value: usize, least: usize) -> usize {
    select_unpredictable(value < opaque(least), least, value)
}

/// Calls a method of the view that has a `SPLIT` parameter, with that of a [`Reach`].
macro_rules! within {
    ($reach:ty, $view:ident.$method:ident($($argument:expr),*)) => {
        if <$reach>::IS_SPLIT { $view.$method::<true>($($argument),*) } else { $view.$method::<false>($($argument),*) }
    };
}
pub(super) use within;
