//! The greedy search of levels 1 and 2, and the steps that their loops share.
//!
//! The choice of a [`Reach`] changes no result.

use super::finder::{Finder, Table};
use super::key::KeyChoice;
use super::pace::Pace;
use super::reach::{Anywhere, CleanOpening, Opening, Reach, Settled, Underlaid, within};
use crate::block::format::{LAST_LITERALS, LAST_MATCH_MARGIN, MIN_MATCH, Match, WINDOW};
use crate::block::writer::{Full, Writer};
use crate::raw::word::equal_front;
use crate::raw::{Isa, View, rarely, with_isa};

/// A match is not extended further backwards than this.
pub(super) const MAX_BACKWARD: usize = 1024;
/// The longest match whose end shows in the word after its key.
pub(super) const WORD_MATCH: usize = MIN_MATCH + 7;

/// A level's loops. They need the table to be as the search says.
pub(crate) trait Greedy: Finder {
    /// Only that gains enough from the rarer reaches.
    const IS_LEVEL_1: bool = false;

    /// Searches up to `until`, which is not past the stop, and up to which `R` holds. Where it is made to
    /// pause changes nothing.
    unsafe fn plain<R: Reach, I: Isa>(search: &mut Search<Self>, isa: I, until: usize) -> Result<(), Full>;

    /// Searches a whole long block, with a table of this size. A young stream might have an underlay.
    #[inline(always)]
    unsafe fn long_block(
        search: &mut Search<Self>,
        isa: impl Isa,
        _bits: u32,
        _key: &mut KeyChoice,
        _is_young: bool,
    ) -> Result<(), Full> {
        // SAFETY: the caller's promise is passed on.
        unsafe { search.plain_to_end(isa) }
    }
}

/// What is known of a table's entries at the start of a block.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Entries {
    /// Positions have wrapped since it was cleared.
    Wrapped,
    /// Each is the position itself, and before the block.
    Ordered,
    /// The same, and an underlay stands in for those before the table's origin.
    Underlaid,
    /// The same, and the underlay is as [`super::reach::Underlaid`] needs it.
    UnderlaidInOrder,
}

/// Where a search stands: `writer.anchor <= at`, and `at` is past the view's oldest position.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a, F> {
    /// Starts at `WINDOW` or later.
    pub(super) view: View<'a>,
    pub(super) table: Table,
    pub(super) entries: Entries,
    pub(super) finder: F,
    pub(super) writer: Writer,
    pub(super) at: usize,
    /// The rest is level 1's.
    pub(super) pace: Pace,
    /// 0 while every position is probed, and then counts on from the pace's first.
    pub(super) misses: usize,
    pub(super) matches: usize,
    /// Matches that the plain loop has passed over, since they end inside a run.
    pub(super) cut_runs: usize,
}

impl<'a, F: Finder> Search<'a, F> {
    #[inline(always)]
    pub(super) fn new(
        view: View<'a>,
        table: Table,
        entries: Entries,
        finder: F,
        writer: Writer,
        acceleration: i32,
    ) -> Self {
        let (at, pace) = (view.start() + usize::from(view.oldest() == view.start()), Pace::new(acceleration));
        Self { view, table, entries, finder, writer, at, pace, misses: 0, matches: 0, cut_runs: 0 }
    }

    /// The first position at which no match may start.
    #[inline(always)]
    pub(super) fn stop(&self) -> usize {
        self.view.end() - LAST_MATCH_MARGIN + 1
    }

    /// A match that ends before this has 12 bytes after it, and its sequence has room.
    #[inline(always)]
    pub(super) fn safe_end(&self) -> usize {
        self.stop().min(self.writer.roomy_end())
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
                (self.at, self.misses, self.matches, self.cut_runs) =
                    (copy.at, copy.misses, copy.matches, copy.cut_runs);
                outcome
            },
        )
    }

    /// # Safety
    /// `from` is a candidate for the current position, which has 4 bytes.
    #[inline(always)]
    pub(super) unsafe fn repeats<R: Reach>(&self, from: usize) -> bool {
        let view = &self.view;
        // SAFETY: the caller's promise.
        unsafe { within!(R, view.load32(from)) == view.load32::<false>(self.at) }
    }

    /// The same, unless the candidate is a byte too far for an offset.
    #[inline(always)]
    pub(super) unsafe fn is_hit<R: Reach>(&self, from: usize) -> bool {
        // SAFETY: the caller's promise is passed on.
        (unsafe { self.repeats::<R>(from) }) && !(R::MAY_WRAP && self.at - from == WINDOW)
    }

    /// # Safety
    /// `from` is a hit for the current position, which is before the stop.
    #[inline(always)]
    pub(super) unsafe fn measure<R: Reach>(&self, isa: impl Isa, from: usize) -> Match {
        // SAFETY: the caller's promise is passed on.
        unsafe {
            self.measure_short::<R>(from).unwrap_or_else(
                #[inline(always)]
                || self.measure_long::<R>(isa, from),
            )
        }
    }

    /// The same, for at most [`WORD_MATCH`] bytes. That is most matches, and a word gives its answer sooner than a vector does.
    #[inline(always)]
    pub(super) unsafe fn measure_short<R: Reach>(&self, from: usize) -> Option<Match> {
        let (start, rest) = (self.at, self.at + MIN_MATCH);
        // SAFETY: LAST_MATCH_MARGIN bytes follow `start`.
        let difference = unsafe { R::word(&self.view, from + MIN_MATCH) ^ self.view.load64::<false>(rest) };
        (difference != 0).then(|| Match { start, end: rest + equal_front(difference), offset: start - from })
    }

    /// The same, for a longer one.
    #[inline(always)]
    pub(super) unsafe fn measure_long<R: Reach>(&self, isa: impl Isa, from: usize) -> Match {
        let (view, start) = (&self.view, self.at);
        // SAFETY: LAST_MATCH_MARGIN bytes follow `start`.
        let end = unsafe { within!(R, view.long_match_end(isa, from + WORD_MATCH + 1, start + WORD_MATCH + 1)) };
        Match { start, end, offset: start - from }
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
        self.matches += 1;
        // SAFETY: the caller's promise, and the end is within the rules now.
        unsafe { self.writer.sequence(&self.view, found) }
    }
}

impl<F: Greedy> Search<'_, F> {
    /// Searches a whole block with the plain loop, and ends it. Returns false if it does not fit.
    ///
    /// # Safety
    /// The table is as the search says.
    #[inline(never)]
    pub(super) unsafe fn short_block(&mut self) -> bool {
        // SAFETY: the caller's promise is passed on.
        let outcome = with_isa!(|isa| unsafe { self.plain_up_to(isa, self.stop()) });
        self.writer.end_block(&self.view, outcome)
    }

    /// Searches the rest of the block, or as much as an output that is to be cut could hold.
    #[inline(always)]
    pub(super) unsafe fn plain_to_end(&mut self, isa: impl Isa) -> Result<(), Full> {
        while self.at < self.stop() {
            // SAFETY: the caller's promise is passed on.
            unsafe { self.plain_stretch(isa, self.stop().min(self.horizon()?))? };
        }
        Ok(())
    }

    /// Where not even a match that reaches back can make room any more, unless the search is there already.
    #[inline(always)]
    pub(super) fn horizon(&self) -> Result<usize, Full> {
        Some(self.writer.horizon().saturating_add(MAX_BACKWARD)).filter(|&horizon| self.at < horizon).ok_or(Full)
    }

    /// Searches up to `until`, which is not past the stop, and pauses wherever a faster [`Reach`] ends or begins.
    #[inline(never)]
    pub(super) unsafe fn plain_stretch(&mut self, isa: impl Isa, until: usize) -> Result<(), Full> {
        while self.at < until {
            let pause = [2 * WINDOW - 1, self.settled()].into_iter().filter(|&at| at > self.at).fold(until, usize::min);
            // SAFETY: the caller's promise is passed on.
            unsafe { self.plain_up_to(isa, pause)? };
        }
        Ok(())
    }

    /// From here on all matches are contiguous with the block, even when extended backwards.
    #[inline(always)]
    fn settled(&self) -> usize {
        self.view.seam() + WINDOW + if self.view.oldest() < self.view.seam() { MAX_BACKWARD + 32 } else { 0 }
    }

    /// `until` is not past the stop.
    #[inline(never)]
    unsafe fn plain_up_to<I: Isa>(&mut self, isa: I, until: usize) -> Result<(), Full> {
        let is_split = self.view.oldest() < self.view.seam();
        // SAFETY: each loop runs only where its `Reach` holds.
        unsafe {
            let is_opening = self.entries == Entries::Ordered && !is_split && until < 2 * WINDOW;
            match self.entries {
                _ if is_opening && I::IS_PRIMARY && F::IS_LEVEL_1 && self.view.oldest() == WINDOW => {
                    F::plain::<CleanOpening, I>(self, isa, until)
                }
                _ if is_opening && (I::IS_PRIMARY || F::IS_LEVEL_1) => F::plain::<Opening, I>(self, isa, until),
                Entries::UnderlaidInOrder if I::IS_PRIMARY => F::plain::<Underlaid, I>(self, isa, until),
                Entries::Underlaid | Entries::UnderlaidInOrder => F::plain::<Anywhere<true>, I>(self, isa, until),
                _ if self.at >= self.settled() && (I::IS_PRIMARY || F::IS_LEVEL_1) => {
                    F::plain::<Settled<false>, I>(self, isa, until)
                }
                _ => F::plain::<Anywhere<false>, I>(self, isa, until),
            }
        }
    }
}
