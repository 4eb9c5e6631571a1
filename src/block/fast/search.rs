//! The greedy search of levels 1 and 2, and the steps that its two loops share.

use super::finder::{Finder, Table};
use super::plain::Pace;
use super::reach::{Reach, within};
use crate::block::format::{LAST_LITERALS, LAST_MATCH_MARGIN, MIN_MATCH, Match, WINDOW};
use crate::block::writer::{Full, Writer};
use crate::raw::{Isa, View, rarely};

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
pub(super) struct Search<'a, F> {
    /// Starts at `WINDOW` or later.
    pub(super) view: View<'a>,
    pub(super) table: Table,
    pub(super) entries: Entries,
    pub(super) finder: F,
    pub(super) writer: Writer,
    pub(super) at: usize,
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
        let (at, pace) = (view.start() + usize::from(view.oldest() == view.start()), Pace::new::<F>(acceleration));
        Self { view, table, entries, finder, writer, at, pace, misses: 0, matches: 0, cut_runs: 0 }
    }

    /// The first position at which no match may start.
    #[inline(always)]
    pub(super) fn stop(&self) -> usize {
        self.view.end() - LAST_MATCH_MARGIN + 1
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
        let (view, start) = (&self.view, self.at);
        // SAFETY: LAST_MATCH_MARGIN bytes follow `start`.
        let end = unsafe { within!(R, view.match_end(isa, from + MIN_MATCH, start + MIN_MATCH)) };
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
