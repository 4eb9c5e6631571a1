//! Level 1's loop that hashes each position as it probes it.
//!
//! It has no setup and spends nothing on what it passes over. So it takes short blocks, long matches,
//! data that does not compress, and accelerations.

use super::finder::Finder;
use super::pace::SKIP_SHIFT;
use super::reach::{Anywhere, Reach, within};
use super::search::{MAX_BACKWARD, Search};
use super::single::SingleTable;
use crate::block::format::{EXTENDED, Match, WINDOW};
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
        // SAFETY: the caller's promise is passed on.
        unsafe {
            while let Some(from) = self.ordinary::<R, I>(isa, until) {
                rarely();
                self.resolve(isa, from)?;
            }
        }
        Ok(())
    }

    /// Searches and writes up to `until`. A candidate that needs more care stops it early: then it returns
    /// that, with the current position entered.
    #[inline(always)]
    unsafe fn ordinary<R: Reach, I: Isa>(&mut self, isa: I, until: usize) -> Option<usize> {
        #[cfg(avx2_path)]
        if I::HAS_AVX2 && R::HAS_ASSEMBLY {
            // SAFETY: `I` proves AVX2 and BMI, and the caller vouches for the rest.
            return unsafe { self.plain_avx2::<R, false>(until) };
        }
        self.in_registers(
            isa,
            #[inline(always)]
            // SAFETY: the caller's promise is passed on.
            move |search| unsafe {
                let safe_end = search.safe_end();
                loop {
                    let from = search.next_hit_until::<R>(until)?;
                    if search.take_ordinary::<R>(isa, from, safe_end).is_none() {
                        rarely();
                        return Some(from);
                    }
                }
            },
        )
    }

    /// [`Self::complete`] for a match that ends before `safe_end` and has nothing unusual.
    #[inline(always)]
    unsafe fn take_ordinary<R: Reach>(&mut self, isa: impl Isa, from: usize, safe_end: usize) -> Option<()> {
        if R::MAY_WRAP && self.at - from == WINDOW {
            return None;
        }
        // SAFETY: the caller vouches for the hit, and its match is checked to end before the safe end.
        unsafe {
            let is_ordinary = |found: &Match| found.end < safe_end && !self.ends_in_run(*found);
            let found = match self.measure_short::<R>(from) {
                Some(found) if !is_ordinary(&found) => return None,
                Some(found) if found.start - self.writer.anchor < EXTENDED && !self.extends_backwards::<R>(found) => {
                    self.writer.short_sequence(&self.view, found);
                    found
                }
                Some(found) => self.write_extended::<R>(found)?,
                None => {
                    let found = Some(self.measure_long::<R>(isa, from))
                        .filter(|found| is_ordinary(found) && found.len() < 255)?;
                    self.write_extended::<R>(found)?
                }
            };
            self.finder.enter(&self.table, &self.view, found.end - 2);
            (self.at, self.misses, self.matches) = (found.end, 0, self.matches + 1);
        }
        Some(())
    }

    /// Extends an ordinary match backwards and writes it, unless that goes far or it may be meagre.
    #[inline(always)]
    unsafe fn write_extended<R: Reach>(&mut self, mut found: Match) -> Option<Match> {
        let (view, anchor) = (self.view, self.writer.anchor);
        // SAFETY: the caller vouches for the match and its room.
        unsafe {
            if self.extends_backwards::<R>(found) {
                rarely();
                match within!(R, view.equal_before(found.start - found.offset, found.start, found.start - anchor)) {
                    8 => return None,
                    len => found.start -= len,
                }
            }
            if found.start - anchor >= MEAGRE_LITERALS {
                return None;
            }
            self.writer.sequence_with_room(&view, found);
        }
        Some(found)
    }

    /// Takes the match with a candidate that the ordinary loop has handed back, or else moves on.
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
            Some(R::candidate(&self.view, self.at, entry)).filter(|&from| self.repeats::<R>(from))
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
                if found.end == self.view.end() || !self.ends_in_run(found) {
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
            // Skipping finds a match late, and then there may be much before it.
            if self.extends_backwards::<R>(found) {
                found.start -=
                    self.view.equal_far_before(isa, from, found.start, MAX_BACKWARD.min(found.start - anchor));
            }
            self.take(found)?;
            let is_meagre = found.start - anchor >= MEAGRE_LITERALS && self.at - found.start == MEAGRE_MATCH;
            self.misses = if is_meagre { self.pace.first_misses.max(self.misses * 3 / 4) } else { 0 };
            self.at += usize::from(is_meagre);
        }
        Ok(())
    }

    /// An earlier run that is shorter would take two sequences, where a literal and offset 1 take one.
    ///
    /// # Safety
    /// A byte follows the match.
    #[inline(always)]
    unsafe fn ends_in_run(&self, found: Match) -> bool {
        // SAFETY: the caller's promise.
        unsafe { self.view.load32::<false>(found.end - 3) == self.view.load32::<false>(found.start) }
    }

    #[inline(always)]
    unsafe fn extends_backwards<R: Reach>(&self, found: Match) -> bool {
        let (view, from) = (&self.view, found.start - found.offset);
        // SAFETY: the bytes are checked to be in the view.
        found.start > self.writer.anchor
            && from > view.oldest()
            && unsafe { within!(R, view.load8(from - 1)) == view.load8::<false>(found.start - 1) }
    }
}
