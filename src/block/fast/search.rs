//! The search of one block, and the steps that levels 1 and 2 share.

use core::ops::Range;

use super::reach::{Anywhere, Cleared, Holds, Opening, Reach, Settled, Slots, Underlaid, within};
use crate::block::format::{LAST_LITERALS, LAST_MATCH_MARGIN, Match, WINDOW};
use crate::block::writer::{Full, Writer};
use crate::raw::word::{equal_back, load64};
use crate::raw::{Input, Isa, View, Window, keep_rolled, opaque, rarely};

/// Where the output is to be cut, the search gives up on a match that would reach back further than this.
const LONGEST_RESCUE: usize = 1024;

/// With one byte more, a short match could need a length byte.
const SHORT_EXTENSION: usize = 7;
const FEW_LITERALS: usize = 32;

/// A level: the layout of its table, its hashes, and its loop.
pub(crate) trait Level: Copy {
    /// An array of entries.
    type Entries: Copy;
    /// What is hashed, where that varies. The default is all zeros, and starts a stream.
    type Key: Copy + Default + PartialEq;
    /// The size of the table, unless a short first block needs less.
    const BITS: u32;
    /// How many entries a first block gets for each of its bytes, as a power of two.
    const SPARE_BITS: u32;

    /// The entries that a table of this size uses.
    fn used(bits: u32) -> impl Iterator<Item = Range<usize>>;

    fn new(bits: u32, key: Self::Key, acceleration: i32) -> Self;

    /// For a block that has no history and no sequel.
    #[inline(always)]
    fn key_for_lone_block(_block: Input, _is_plain: bool) -> Self::Key {
        Self::Key::default()
    }

    #[inline(always)]
    fn key_for_next_block(key: Self::Key, _window: Window, _is_plain: bool) -> Self::Key {
        key
    }

    fn bits(self) -> u32;

    /// # Safety
    /// The position has 8 bytes in the block, and the table has the level's size.
    unsafe fn enter(self, slots: &Slots, view: &View, at: usize);

    /// Searches up to `until`, which changes no result, or to the end of a match that reaches `pause`.
    ///
    /// # Safety
    /// The position is before `until`, which is not past the stop, and up to which `R` holds.
    unsafe fn run<R: Reach>(search: &mut Search<Self>, until: usize, pause: usize) -> Result<(), Full>;

    /// Searches the whole block.
    #[inline(always)]
    fn block(search: &mut Search<Self>) -> Result<(), Full> {
        search.stretch(usize::MAX)
    }
}

/// Where a search stands: `writer.anchor <= at`, and `at` is past the view's oldest position.
///
/// Only a table begins one, and vouches that its slots have the level's size and are as `holds` says.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a, L> {
    pub(super) level: L,
    /// Starts at `WINDOW` or later.
    pub(super) view: View<'a>,
    pub(super) slots: Slots,
    pub(super) holds: Holds,
    pub(super) writer: Writer,
    pub(super) at: usize,
}

impl<'a, L: Level> Search<'a, L> {
    #[inline(always)]
    pub(super) fn new(level: L, view: View<'a>, slots: Slots, holds: Holds, writer: Writer) -> Self {
        Self { level, view, slots, holds, writer, at: view.start() + usize::from(view.oldest() == view.start()) }
    }

    /// The first position at which no match may start.
    #[inline(always)]
    pub(super) fn stop(&self) -> usize {
        self.view.end() - LAST_MATCH_MARGIN + 1
    }

    /// Searches to the end of the first match that reaches `pause`, or else of the block, with the
    /// cheapest reach that holds at each place.
    #[inline(always)]
    pub(super) fn stretch(&mut self, pause: usize) -> Result<(), Full> {
        const LAST_OPENING: usize = 2 * WINDOW - 1;
        let (is_split, settled) = (self.view.oldest() < self.view.seam(), self.view.seam() + WINDOW);
        while self.at < self.stop() && self.writer.anchor < pause {
            let until = self.stop().min(self.writer.horizon().saturating_add(LONGEST_RESCUE));
            // SAFETY: each loop runs only where its reach holds.
            unsafe {
                match self.holds {
                    _ if self.at >= until => Err(Full),
                    Holds::PositionsOverUnderlay => L::run::<Underlaid>(self, until, pause),
                    Holds::Positions if !is_split && self.at < LAST_OPENING => {
                        match self.view.oldest() <= WINDOW && self.level.bits() == L::BITS {
                            true => L::run::<Cleared>(self, until.min(LAST_OPENING), pause),
                            false => L::run::<Opening>(self, until.min(LAST_OPENING), pause),
                        }
                    }
                    _ if self.at < settled => self.run_anywhere(until.min(settled), pause),
                    _ => L::run::<Settled>(self, until, pause),
                }?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    unsafe fn run_anywhere(&mut self, until: usize, pause: usize) -> Result<(), Full> {
        let bridge = self.view.around_seam();
        self.slots.bridge = bridge.as_ptr().wrapping_add(bridge.len() / 2).wrapping_sub(self.view.seam());
        // SAFETY: the caller's promise, and the bridge outlives the loop.
        unsafe { L::run::<Anywhere>(self, until, pause) }
    }

    /// The 8 bytes that lie `skipped` into a candidate's first 12.
    ///
    /// # Safety
    /// It is that of `at`, which has 12 bytes, and for which `R` holds.
    #[inline(always)]
    pub(super) unsafe fn word<R: Reach>(&self, candidate: R::Candidate, at: usize, skipped: usize) -> u64 {
        debug_assert!(skipped + 8 <= LAST_MATCH_MARGIN);
        // SAFETY: the caller's promise.
        unsafe { load64(R::address(&self.slots, &self.view, candidate, at).add(skipped)) }
    }

    /// Runs a hot loop as a function of its own, on a copy that the compiler can take apart.
    #[inline(always)]
    pub(super) fn in_registers<T>(&mut self, isa: impl Isa, work: impl FnOnce(&mut Self) -> T) -> T {
        isa.compile(
            #[inline(always)]
            move || {
                let mut copy = *self;
                let outcome = work(&mut copy);
                (self.writer.cursor, self.writer.anchor) = (copy.writer.cursor, copy.writer.anchor);
                (self.at, self.level) = (copy.at, copy.level);
                outcome
            },
        )
    }

    /// By how many bytes a match of `at` with `from` extends backwards, if one word shows that. After few literals, which
    /// were all probed, that is [`SHORT_EXTENSION`] at most.
    ///
    /// # Safety
    /// Both are in the view, and `from` is in reach.
    #[inline(always)]
    pub(super) unsafe fn extension_in_word<R: Reach>(&self, from: usize, at: usize) -> Option<usize> {
        let (view, literal_len) = (&self.view, at - self.writer.anchor);
        if from < 8 + if R::IS_SPLIT { view.oldest() } else { view.seam() } || (R::IS_SPLIT && at < view.seam() + 8) {
            return None;
        }
        // SAFETY: just checked.
        let difference = unsafe { load64(within!(R, view.unbroken(from - 8, 8))?) ^ load64(view.bytes(at - 8, 8)) };
        let len = equal_back(difference | 1).min(literal_len);
        if literal_len > FEW_LITERALS {
            rarely();
            keep_rolled();
            return Some(len).filter(|&len| len < SHORT_EXTENSION);
        }
        Some(len)
    }

    /// The same in any case.
    #[inline(always)]
    pub(super) unsafe fn extension(&self, from: usize, at: usize) -> usize {
        let (view, literal_len, mut len) = (&self.view, at - self.writer.anchor, 0);
        let limit = if literal_len > FEW_LITERALS { literal_len } else { literal_len.min(SHORT_EXTENSION) };
        let limit = limit.min(from - view.oldest());
        while len + 8 <= limit
            && from - len >= view.seam() + 8
            // SAFETY: the words are within that limit, and after the seam.
            && unsafe { view.load64::<false>(from - len - 8) == view.load64::<false>(at - len - 8) }
        {
            len = opaque(len + 8);
        }
        // SAFETY: the bytes are within that limit.
        while len < limit && unsafe { view.load8::<true>(from - len - 1) == view.load8::<false>(at - len - 1) } {
            len = opaque(len + 1);
        }
        len
    }

    /// Writes a match, and moves past it.
    ///
    /// # Safety
    /// It is in the view, and starts from the anchor on and before the stop.
    #[inline(always)]
    pub(super) unsafe fn take(&mut self, mut found: Match) -> Result<(), Full> {
        if found.end > self.view.end() - LAST_LITERALS {
            rarely();
            found.end = core::hint::black_box(self.view.end() - LAST_LITERALS);
        }
        self.at = found.end;
        // SAFETY: the caller's promise, and the end is within the rules now.
        unsafe { self.writer.sequence(&self.view, found) }
    }
}
