//! The loop that hashes each position as it probes it.
//!
//! It has no setup and spends nothing on what it passes over. So it takes short blocks, long matches,
//! data that does not compress, and accelerations.

use super::finder::Finder;
use super::hashes::OnDemand;
#[cfg(avx2_path)]
use super::reach::Anywhere;
use super::reach::{Reach, within};
use super::search::Search;
use crate::block::format::Match;
use crate::block::writer::Full;
use crate::raw::{Isa, rarely};

/// A match is not extended further backwards than this.
pub(super) const MAX_BACKWARD: usize = 1024;
/// A match of just the usual key's length, after so many literals, is chance: hexadecimal text has those.
pub(super) const MEAGRE_MATCH: usize = 5;
pub(super) const MEAGRE_LITERALS: usize = 64;
const MAX_ACCELERATION: i32 = 65537;

/// How soon the search starts to skip, and with what step.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// Matches come in runs, so this many positions after one are all probed.
    pub(super) eager: usize,
    /// From there on, the step is the count of misses shifted down. This is where that starts.
    pub(super) first_misses: usize,
}

impl Pace {
    #[inline(always)]
    pub(super) fn new<F: Finder>(acceleration: i32) -> Self {
        if acceleration <= 1 {
            return Self { eager: 1 << F::SKIP_SHIFT, first_misses: 2 << F::SKIP_SHIFT };
        }
        rarely();
        Self { eager: 2, first_misses: (acceleration.min(MAX_ACCELERATION) as usize) << F::SKIP_SHIFT }
    }

    #[inline(always)]
    pub(super) fn is_accelerated(self) -> bool {
        self.eager == 2
    }
}

impl<F: Finder> Search<'_, F> {
    /// Searches up to `until`. Where it is made to pause changes nothing.
    ///
    /// # Safety
    /// `R` holds up to there, which is not past the stop.
    #[inline(always)]
    pub(super) unsafe fn plain<R: Reach, I: Isa>(&mut self, isa: I, until: usize) -> Result<(), Full> {
        #[cfg(avx2_path)]
        if I::HAS_AVX2 && F::IS_SINGLE && R::HAS_ASSEMBLY {
            // SAFETY: `I` proves AVX2 and BMI, and the caller vouches for the rest.
            unsafe {
                while let Some(from) = self.plain_avx2::<R, false>(until) {
                    rarely();
                    self.resolve(isa, from)?;
                }
            }
            return Ok(());
        }
        self.in_registers(
            isa,
            #[inline(always)]
            // SAFETY: the caller's promise is passed on.
            move |search| unsafe {
                while let Some(from) = search.next_hit_until::<R>(until) {
                    search.complete::<R>(isa, search.finder.prefer::<R>(&search.view, search.at, from))?;
                }
                Ok(())
            },
        )
    }

    /// Takes the match with a candidate that the assembly has handed back, or else moves on.
    #[cfg(avx2_path)]
    #[inline(never)]
    unsafe fn resolve(&mut self, isa: impl Isa, from: usize) -> Result<(), Full> {
        isa.compile(
            #[inline(always)]
            // SAFETY: the position is before the stop, and this reach holds anywhere.
            move || unsafe {
                if self.is_hit::<Anywhere<false>>(from) {
                    return self.complete::<Anywhere<false>>(isa, from);
                }
                if self.misses == 0 {
                    self.at += 1
                } else {
                    self.skip()
                }
                Ok(())
            },
        )
    }

    #[inline(always)]
    unsafe fn next_hit_until<R: Reach>(&mut self, until: usize) -> Option<usize> {
        // SAFETY: each position is before `until`.
        unsafe {
            if self.misses == 0 {
                let eager_end = until.min(self.writer.anchor + self.pace.eager);
                while self.at < eager_end {
                    if let Some(from) = self.probe::<R>() {
                        return Some(from);
                    }
                    self.at += 1;
                }
                if self.at >= until {
                    return None;
                }
                self.misses = self.pace.first_misses;
            }
            while self.at < until {
                if let Some(from) = self.probe::<R>() {
                    return Some(from);
                }
                self.skip();
            }
        }
        None
    }

    #[inline(always)]
    fn skip(&mut self) {
        let step = self.misses >> F::SKIP_SHIFT;
        self.at += step;
        // Level 2 starts to skip later, and then makes up for it.
        self.misses += if F::IS_SINGLE { 1 } else { step };
    }

    #[inline(always)]
    unsafe fn probe<R: Reach>(&mut self) -> Option<usize> {
        let hashes = OnDemand { end: self.stop() };
        // SAFETY: the caller vouches for the position.
        unsafe {
            let entry = self.finder.exchange::<R>(&self.table, &self.view, hashes, self.at);
            Some(R::candidate(&self.view, self.at, entry)).filter(|&from| self.is_hit::<R>(from))
        }
    }

    /// Takes the match of the current position with `from`, or a better one.
    #[inline(always)]
    unsafe fn complete<R: Reach>(&mut self, isa: impl Isa, mut from: usize) -> Result<(), Full> {
        let (anchor, hashes) = (self.writer.anchor, OnDemand { end: self.stop() });
        // SAFETY: the positions before the stop have keys, and the caller vouches for the hit.
        unsafe {
            let mut found = loop {
                let found = self.measure::<R>(isa, from);
                // An earlier run that is shorter would take two sequences, where a literal and offset 1 take one.
                if found.end == self.view.end()
                    || self.view.load32::<false>(found.end - 3) != self.view.load32::<false>(self.at)
                {
                    break found;
                }
                rarely();
                (from, self.at, self.cut_runs) = (self.at, self.at + 1, self.cut_runs + 1);
                if self.at >= self.stop() || !self.is_hit::<R>(from) {
                    return Ok(());
                }
            };
            found = self.finder.settle::<R, _>(isa, &self.table, &self.view, hashes, found);
            found.start -= self.backward_len::<R>(isa, found);
            self.take(found)?;
            let is_meagre = found.start - anchor >= MEAGRE_LITERALS && self.at - found.start == MEAGRE_MATCH;
            self.misses = if is_meagre { self.pace.first_misses.max(self.misses * 3 / 4) } else { 0 };
            self.at += usize::from(is_meagre);
        }
        Ok(())
    }

    /// Skipping finds a match late, and then there may be much before it.
    #[inline(always)]
    unsafe fn backward_len<R: Reach>(&self, isa: impl Isa, found: Match) -> usize {
        let (view, from) = (&self.view, found.start - found.offset);
        // SAFETY: the bytes are checked to be in the view.
        unsafe {
            if found.start == self.writer.anchor
                || from == view.oldest()
                || within!(R, view.load8(from - 1)) != view.load8::<false>(found.start - 1)
            {
                return 0;
            }
            rarely();
            let limit = MAX_BACKWARD.min(found.start - self.writer.anchor);
            match within!(R, view.equal_before(from, found.start, limit)) {
                8 => view.equal_far_before(isa, from, found.start, limit),
                len => len,
            }
        }
    }
}
