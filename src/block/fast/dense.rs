//! The loop for data with many short matches, which probes every position of a chunk that is hashed ahead.
//!
//! Its speed is the latency from the end of one match to the end of the next: table entry, candidate,
//! comparison, length. Hashing ahead takes a third off that, and costs a little for every byte.

use core::mem::MaybeUninit;

use super::finder::Finder;
use super::hashes::{Ahead, GROUP};
use super::reach::{Reach, within};
use super::search::Search;
use crate::block::format::{LAST_MATCH_MARGIN, WINDOW};
use crate::block::writer::Full;
use crate::raw::{Isa, KEY_READS, rarely};

/// With one byte more, a short match could need a length byte.
const MAX_BACKWARD: usize = 7;

impl<F: Finder> Search<'_, F> {
    /// Searches up to `until`, or a little further.
    ///
    /// # Safety
    /// `until` is at most a chunk ahead and not past the stop. `R` holds for a group more.
    #[inline(always)]
    pub(super) unsafe fn dense<R: Reach>(&mut self, isa: impl Isa, until: usize) -> Result<(), Full> {
        const { assert!(GROUP + KEY_READS <= LAST_MATCH_MARGIN) };
        self.in_registers(
            isa,
            #[inline(always)]
            // SAFETY: the chunk's keys are in the block by the assertion above, and `R` holds for it.
            move |search| unsafe {
                let mut room = MaybeUninit::uninit();
                let hashes = Ahead::new(&mut room, search.at, until);
                search.finder.prepare(isa, &search.view, hashes);
                while search.at < hashes.end {
                    let Some(from) = search.next_hit::<R, _>(isa, hashes) else { continue };
                    if search.at >= search.stop() || search.at - from == WINDOW {
                        rarely();
                        search.at += 1;
                        continue;
                    }
                    let found = search.measure::<R>(isa, from);
                    let mut found = search.finder.settle::<R, _>(isa, &search.table, &search.view, hashes, found);
                    let (view, limit) = (&search.view, MAX_BACKWARD.min(found.start - search.writer.anchor));
                    found.start -= within!(R, view.equal_before(found.start - found.offset, found.start, limit));
                    search.take(found)?;
                }
                Ok(())
            },
        )
    }

    /// Moves to the next position whose candidate repeats it, or else past a group.
    #[inline(always)]
    unsafe fn next_hit<R: Reach, I: Isa>(&mut self, _: I, hashes: Ahead) -> Option<usize> {
        #[cfg(avx2_path)]
        if I::HAS_AVX2 {
            // SAFETY: the vector path proves AVX2 and BMI, and the caller vouches for the rest.
            let unusual = unsafe { self.dense_avx2::<R>(hashes) };
            if unusual.is_some() || self.at >= hashes.end {
                return unusual;
            }
        }
        for _ in 0..GROUP {
            // SAFETY: the group starts in the chunk, so it is hashed and `R` holds for it.
            unsafe {
                let from = R::candidate(
                    &self.view,
                    self.at,
                    self.finder.exchange::<R>(&self.table, &self.view, hashes, self.at),
                );
                if self.repeats::<R>(from) {
                    return Some(self.finder.prefer::<R>(&self.view, self.at, from));
                }
            }
            self.at += 1;
        }
        None
    }
}
