//! Level 1's loop that hashes each position as it probes it.
//!
//! It has no setup and spends nothing on what it passes over. So it takes short blocks, long matches,
//! data that does not compress, and accelerations.

use super::finder::Finder;
use super::pace::SKIP_SHIFT;
#[cfg(avx2_path)]
use super::reach::Anywhere;
use super::reach::{Reach, within};
use super::search::{MAX_BACKWARD, Search};
use super::single::SingleTable;
use crate::block::format::Match;
use crate::block::writer::Full;
use crate::raw::{Isa, rarely};

/// A match of just the usual key's length, after so many literals, is chance: hexadecimal text has those.
pub(super) const MEAGRE_MATCH: usize = 5;
pub(super) const MEAGRE_LITERALS: usize = 64;

impl Search<'_, SingleTable> {
    /// Searches up to `until`. Where it is made to pause changes nothing.
    ///
    /// # Safety
    /// `R` holds up to there, which is not past the stop.
    #[inline(always)]
    pub(super) unsafe fn plain<R: Reach, I: Isa>(&mut self, isa: I, until: usize) -> Result<(), Full> {
        #[cfg(avx2_path)]
        if I::HAS_AVX2 && R::HAS_ASSEMBLY {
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
                    search.complete::<R>(isa, from)?;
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
        self.at += self.misses >> SKIP_SHIFT;
        self.misses += 1;
    }

    #[inline(always)]
    unsafe fn probe<R: Reach>(&mut self) -> Option<usize> {
        // SAFETY: the caller vouches for the position.
        unsafe {
            let entry = self.table.exchange::<R>(self.finder.index(&self.view, self.at), self.at);
            Some(R::candidate(&self.view, self.at, entry)).filter(|&from| self.is_hit::<R>(from))
        }
    }

    /// Takes the match of the current position with `from`, or a better one.
    #[inline(always)]
    unsafe fn complete<R: Reach>(&mut self, isa: impl Isa, mut from: usize) -> Result<(), Full> {
        let anchor = self.writer.anchor;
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
            if found.end <= self.stop() {
                self.finder.enter(&self.table, &self.view, found.end - 2);
            }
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
