//! How a table entry becomes a candidate, at each place in a stream.

use core::hint::select_unpredictable;

use crate::block::format::WINDOW;
use crate::raw::View;

/// Turns an entry into a candidate for `at`: a position in the view, 1 to 65536 bytes back.
/// Where more than one applies, they agree.
pub(crate) trait Reach {
    /// Whether the history may be in two parts.
    const SPLIT: bool = false;
    const HAS_UNDERLAY: bool = false;
    /// Whether a candidate may be 65536 bytes back, which is too far.
    const MAY_WRAP: bool = true;
    #[cfg(avx2_path)]
    const HAS_ASSEMBLY: bool = true;
    #[cfg(avx2_path)]
    const IS_CLEAN: bool = false;

    fn candidate(view: &View, at: usize, entry: u16) -> usize;

    /// Eight of the first 12 bytes of a candidate.
    ///
    /// # Safety
    /// Its position has 12 bytes.
    #[inline(always)]
    unsafe fn word(view: &View, from: usize) -> u64 {
        // SAFETY: the caller's promise.
        unsafe { if Self::SPLIT { view.load64::<true>(from) } else { view.load64::<false>(from) } }
    }
}

/// The positions have not wrapped since the table was cleared, so an entry is the position itself.
pub(super) struct Opening;
/// The same, and no entry is older than the view.
pub(super) struct CleanOpening;
/// The position has 64 KiB of history.
pub(super) struct Settled<const SPLIT: bool>;
/// The history may be short, or in two parts.
pub(super) struct Anywhere<const HAS_UNDERLAY: bool>;
/// The external history is a dictionary, whose table is the underlay. That names only places with 12
/// bytes of it, and at level 1 none is out of reach.
pub(super) struct Underlaid;

impl Reach for Opening {
    const MAY_WRAP: bool = false;

    #[inline(always)]
    fn candidate(view: &View, _: usize, entry: u16) -> usize {
        // As a maximum of two positions, the compiler would make it a branch.
        let is_older = i32::from(entry) < view.oldest().wrapping_sub(WINDOW) as i32;
        select_unpredictable(is_older, view.oldest(), WINDOW + usize::from(entry))
    }
}

impl Reach for CleanOpening {
    #[cfg(avx2_path)]
    const IS_CLEAN: bool = true;
    const MAY_WRAP: bool = false;

    #[inline(always)]
    fn candidate(_: &View, _: usize, entry: u16) -> usize {
        WINDOW + usize::from(entry)
    }
}

impl<const SPLIT: bool> Reach for Settled<SPLIT> {
    const SPLIT: bool = SPLIT;

    #[inline(always)]
    fn candidate(_: &View, at: usize, entry: u16) -> usize {
        at.wrapping_add(usize::from(entry).wrapping_sub(at) | WINDOW.wrapping_neg())
    }
}

impl<const HAS_UNDERLAY: bool> Reach for Anywhere<HAS_UNDERLAY> {
    const SPLIT: bool = true;
    const HAS_UNDERLAY: bool = HAS_UNDERLAY;
    #[cfg(avx2_path)]
    const HAS_ASSEMBLY: bool = !HAS_UNDERLAY;

    #[inline(always)]
    fn candidate(view: &View, at: usize, entry: u16) -> usize {
        at_least_oldest(view, Settled::<true>::candidate(view, at, entry))
    }
}

impl Reach for Underlaid {
    const SPLIT: bool = true;
    const HAS_UNDERLAY: bool = true;
    const MAY_WRAP: bool = false;

    #[inline(always)]
    unsafe fn word(view: &View, from: usize) -> u64 {
        // SAFETY: the caller's promise, and no candidate's first 12 bytes cross the seam.
        unsafe { view.load64_from_one_part(from) }
    }

    #[inline(always)]
    fn candidate(view: &View, at: usize, entry: u16) -> usize {
        Settled::<true>::candidate(view, at, entry)
    }
}

#[inline(always)]
fn at_least_oldest(view: &View, from: usize) -> usize {
    select_unpredictable(from < view.oldest(), view.oldest(), from)
}

/// Calls a method of the view that has a `SPLIT` parameter, with that of a [`Reach`].
macro_rules! within {
    ($reach:ty, $view:ident.$method:ident($($argument:expr),*)) => {
        if <$reach>::SPLIT { $view.$method::<true>($($argument),*) } else { $view.$method::<false>($($argument),*) }
    };
}
pub(super) use within;
