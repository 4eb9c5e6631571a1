//! The search of one block, and the steps that levels 1 and 2 share.

use core::ops::Range;
use core::slice;

use super::Settings;
use super::extension::FEW_LITERALS;
use super::reach::{Anywhere, Cleared, Holds, Opening, Reach, Settled, Slots, Underlaid};
use crate::block::format::{LAST_LITERALS, LAST_MATCH_MARGIN, Match, WINDOW};
use crate::block::writer::{Full, Writer};
use crate::raw::word::load64;
use crate::raw::{Input, Isa, View, Window, rarely, with_isa};

/// Where the output is to be cut, the search goes on at least so far for a match that reaches back in time.
const LEAST_RESCUE: usize = 1024;
/// From here on, an entry is no longer a whole position.
const LAST_OPENING: usize = 2 * WINDOW - 1;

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

    /// For a block that has no history and no sequel, and an output with so much room.
    #[inline(always)]
    fn key_for_lone_block(_block: Input, _settings: Settings, _room: usize) -> Self::Key {
        Self::Key::default()
    }

    #[inline(always)]
    fn key_for_next_block(key: Self::Key, _window: Window, _settings: Settings) -> Self::Key {
        key
    }

    fn bits(self) -> u32;

    #[inline(always)]
    fn is_accelerated(self) -> bool {
        false
    }

    /// Over up to so many, a match extends backwards only by a word.
    #[inline(always)]
    fn few_literals(self) -> usize {
        FEW_LITERALS
    }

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
    /// Starts at `WINDOW` or later, unless it is for `Tagged`.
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

    /// Enters the block's first position without a probe. A match from there is mostly a poor one, which the end
    /// of the history cuts short, and a better one from the next position extends backwards.
    #[inline(always)]
    pub(super) fn pass_first(&mut self) {
        if self.at == self.view.start() && self.at < self.stop() {
            // SAFETY: the position is before the stop.
            unsafe { self.level.enter(&self.slots, &self.view, self.at) };
            self.at += 1;
        }
    }

    /// Searches to the end of the first match that reaches `pause`, or else of the block, with the
    /// cheapest reach that holds at each place.
    #[inline(always)]
    pub(super) fn stretch(&mut self, pause: usize) -> Result<(), Full> {
        let (is_split, settled) = (self.view.oldest() < self.view.seam(), self.view.seam() + WINDOW);
        while self.at < self.stop() && self.writer.anchor < pause {
            let until = self.stop().min(self.last_rescue());
            let is_opening = !is_split && self.at < LAST_OPENING;
            // SAFETY: each loop runs only where its reach holds.
            unsafe {
                match self.holds {
                    _ if self.at >= until => Err(Full),
                    Holds::PositionsOverUnderlay => L::run::<Underlaid>(self, until, pause),
                    Holds::PositionsInView if is_opening && self.level.bits() == L::BITS => {
                        L::run::<Cleared>(self, until.min(LAST_OPENING), pause)
                    }
                    Holds::Positions | Holds::PositionsInView if is_opening => {
                        L::run::<Opening>(self, until.min(LAST_OPENING), pause)
                    }
                    _ if self.at < settled => {
                        self.with_bridge(|search| L::run::<Anywhere>(search, until.min(settled), pause))
                    }
                    _ => L::run::<Settled>(self, until, pause),
                }?;
            }
        }
        Ok(())
    }

    /// Where to give up on an output that is to be cut. The longer the steps are, the later a match is found.
    #[inline(always)]
    fn last_rescue(&self) -> usize {
        if self.level.is_accelerated() {
            return usize::MAX;
        }
        self.writer.horizon().saturating_add(LEAST_RESCUE.max(self.writer.room()))
    }

    /// Whether [`Opening`] holds for the whole block.
    #[inline(always)]
    pub(super) fn is_all_opening(&self) -> bool {
        matches!(self.holds, Holds::Positions | Holds::PositionsInView)
            && self.view.oldest() == self.view.seam()
            && self.stop() <= LAST_OPENING
    }

    /// Lets the rest of a long first block use the reach that expects no older stream's entries.
    #[inline(always)]
    pub(super) fn drop_older_entries(&mut self) {
        let is_worth_it = self.view.oldest() == self.view.start() && self.view.end() - self.at >= 2 << 10;
        if self.holds == Holds::Positions && is_worth_it && self.level.bits() == L::BITS {
            let oldest = self.view.oldest() as u16;
            for range in L::used(L::BITS) {
                // SAFETY: the entries of the level's size are initialised.
                let entries = unsafe { slice::from_raw_parts_mut(self.slots.entries.add(range.start), range.len()) };
                with_isa!(|isa| isa.compile(
                    #[inline(always)]
                    || entries.iter_mut().for_each(|entry| *entry = oldest.max(*entry))
                ));
            }
            self.holds = Holds::PositionsInView;
        }
    }

    /// A candidate that crosses the seam is read from a copy, since a call in the loop would cost it its registers.
    #[inline(always)]
    pub(super) fn with_bridge<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let bridge = self.view.around_seam();
        self.slots.bridge = bridge.as_ptr().wrapping_add(bridge.len() / 2).wrapping_sub(self.view.seam());
        work(self)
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

    /// Lets `work` finish the search on a copy, so that a call in it does not force this one into memory.
    #[inline(always)]
    pub(super) fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut copy = *self;
        let outcome = work(&mut copy);
        self.writer = copy.writer;
        outcome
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
