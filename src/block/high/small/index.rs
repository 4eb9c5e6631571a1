//! Reads the padded copy of a small block and its chains.

use crate::block::format::MIN_MATCH;
use crate::block::high::MAX_BACKWARD;
use crate::block::high::best::Best;
use crate::block::high::padded::PADDING;
use crate::block::high::sieve::Sieve;
use crate::raw::word::equal_back;
use crate::raw::{Isa, View};

/// The positions of `view` are those of the block, and `PADDING` more at either end.
#[derive(Clone, Copy)]
pub(super) struct Index<'a> {
    pub(super) view: View<'a>,
    /// Initialised at 0, and from `PADDING` to a group past the first position that has no link yet.
    pub(super) links: *mut u16,
}

impl Index<'_> {
    /// # Safety
    /// The link is initialised.
    #[inline(always)]
    pub(super) unsafe fn link(&self, at: usize) -> usize {
        // SAFETY: the caller's promise.
        unsafe { *self.links.add(at) }.into()
    }

    /// # Safety
    /// The four bytes are in the view.
    #[inline(always)]
    pub(super) unsafe fn word(&self, at: usize) -> u32 {
        // SAFETY: the caller's promise.
        unsafe { self.view.load32::<false>(at) }
    }

    /// # Safety
    /// `at` is in the block.
    #[inline(always)]
    pub(super) unsafe fn is_in_run(&self, at: usize) -> bool {
        // SAFETY: the caller's promise, and the padding.
        let key = unsafe { self.word(at) };
        key == key.rotate_left(8)
    }

    /// Measures a candidate of the block, and returns the length that was compared.
    #[inline(always)]
    pub(super) unsafe fn consider(&self, isa: impl Isa, best: &mut Best, at: usize, from: usize) -> usize {
        // SAFETY: the padding gives both positions their 32 bytes.
        let (before, after) = unsafe { self.view.equal_around::<false>(isa, from, at, MAX_BACKWARD) };
        best.add((before.min(from - PADDING), after), at - from);
        before + after
    }

    /// Unless the longest match reaches the end.
    ///
    /// # Safety
    /// `best` is of `at`, which is in the block.
    #[inline(always)]
    pub(super) unsafe fn sieve(&self, best: Best, at: usize) -> Option<Sieve> {
        let found = best.longest.around(at);
        (found.end < self.view.end()).then(|| {
            // SAFETY: the match starts in the block, and has a byte after it.
            let words = [found.end + 1 - MIN_MATCH, found.start - 1].map(|at| unsafe { self.word(at) });
            Sieve::new(found, at, words, at + 1 - found.start)
        })
    }

    /// In a run of one byte, the chain has every position of each earlier run. One is enough: that
    /// which makes the two runs end in the same place. Also returns the cost, in steps.
    #[inline(always)]
    pub(super) unsafe fn visit_runs(
        self,
        isa: impl Isa,
        mut best: Best,
        at: usize,
        depth: usize,
        min_offset: usize,
    ) -> (Best, usize) {
        isa.compile(
            #[inline(always)]
            // SAFETY: a link is 0 or an earlier position of the block, and the runs are cut at its start.
            move || unsafe {
                let beyond_key = (self.view.long_match_end::<false>(isa, at, at + 1) - at).saturating_sub(MIN_MATCH);
                let (mut from, mut visited, mut sieve) = (self.link(at), 0, self.sieve(best, at));
                while from != 0
                    && visited < depth
                    && let Some(current) = sieve
                {
                    let earlier = self.run_before(isa, from);
                    let candidate = from - earlier.min(beyond_key);
                    if at - candidate >= min_offset && current.passes(candidate.max(current.floor), |at| self.word(at))
                    {
                        visited += self.consider(isa, &mut best, at, candidate) / 64;
                        sieve = self.sieve(best, at);
                    }
                    (from, visited) = (self.link(from - earlier), visited + 2 + earlier / 64);
                }
                (best, visited)
            },
        )
    }

    /// How many of the block's bytes before `from` equal the one there.
    #[inline(always)]
    unsafe fn run_before(&self, isa: impl Isa, from: usize) -> usize {
        // SAFETY: the caller vouches that the position is in the block, and so has the padding before it.
        unsafe {
            match self.view.load64::<false>(from - 8) ^ self.view.load64::<false>(from - 7) {
                0 => self.view.long_equal_before::<false>(isa, from, from + 1, from - PADDING),
                difference => equal_back(difference).min(from - PADDING),
            }
        }
    }
}
