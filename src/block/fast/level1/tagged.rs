//! Level 1's loop for the short first block of a stream, whose time goes by mispredicted branches.
//!
//! After a reset most entries are stale. This block needs so few that each can have 32 bits, half of them a tag from
//! the key. So the entry alone nearly always tells a hit from a miss, and a wrong guess shows before the candidate is loaded.

use super::Key;
use super::greedy::VALUE;
use super::probe::{GROUP, Pace, SKIP_SHIFT};
use crate::block::format::{LAST_LITERALS, LAST_MATCH_MARGIN, MIN_MATCH, Match, SHORT_MATCH};
use crate::block::writer::{Full, Writer};
use crate::raw::word::equal_front;
use crate::raw::{BASELINE, View, keep_apart, opaque};

/// A longer block pays for clearing the stale entries, and then the general loop is faster.
pub(in crate::block::fast) const LONGEST_TAGGED: usize = 2304;

/// The search of a view that starts at position 0.
pub(in crate::block::fast) struct TaggedSearch<'a> {
    view: View<'a>,
    /// Each is its tag, and below that the origin plus its position.
    entries: *mut u32,
    /// It is above the low half of every older entry, and leaves room there for the block.
    origin: u32,
    factor: u64,
    shift: u32,
}

impl<'a> TaggedSearch<'a> {
    #[inline(always)]
    pub(in crate::block::fast) fn new(view: View<'a>, entries: *mut u32, origin: u32, bits: u32) -> Self {
        Self { view, entries, origin, factor: Key::default().factor(), shift: u64::BITS - bits }
    }

    /// # Safety
    /// The entries of its size are initialised, and the writer is new and made for the view. If `ROOMY`,
    /// it has room for the block's bound.
    #[inline(always)]
    pub(in crate::block::fast) unsafe fn run<const ROOMY: bool>(&self, writer: &mut Writer) -> Result<(), Full> {
        let (view, mut at, mut guess) = (&self.view, 1, 0);
        debug_assert!(view.oldest() == 0 && view.end() <= LONGEST_TAGGED);
        if view.end() < at + LAST_MATCH_MARGIN {
            return Ok(());
        }
        let stop = view.end() - LAST_MATCH_MARGIN + 1;
        // SAFETY: each position is before the stop, and so a match that ends before it has 16 bytes at its anchor.
        unsafe {
            self.exchange(0);
            while let Some(from) = self.next_hit(&mut at, stop) {
                let tail = view.load64::<false>(from + MIN_MATCH) ^ view.load64::<false>(at + MIN_MATCH);
                let start = at - self.extension(from, at, writer.anchor);
                let mut found = Match { start, end: at + MIN_MATCH + equal_front(tail), offset: at - from };
                let is_short = tail != 0 && found.end < stop && found.end - writer.anchor <= SHORT_MATCH;
                if is_short && (ROOMY || writer.room() > 16) {
                    let anchor = writer.anchor;
                    writer.short_sequence(view, found);
                    // In a column, a sequence that covers one value follows another. A branch that says so lets
                    // the next probe start without waiting for this one.
                    if found.end == anchor + guess {
                        keep_apart();
                        found.end = opaque(anchor) + VALUE;
                        writer.anchor = found.end;
                    } else {
                        guess = if found.end == anchor + VALUE { VALUE } else { 0 };
                    }
                } else {
                    if tail == 0 {
                        found.end = view.long_match_end::<false>(BASELINE, found.end - found.offset, found.end);
                    }
                    found.end = found.end.min(view.end() - LAST_LITERALS);
                    writer.sequence(view, found)?;
                    if found.end >= stop {
                        break;
                    }
                }
                at = found.end;
                self.exchange(at - 2);
            }
        }
        Ok(())
    }

    /// Moves `at`, which is before the stop, on to the first position that repeats its candidate, and returns that.
    #[inline(always)]
    unsafe fn next_hit(&self, at: &mut usize, stop: usize) -> Option<usize> {
        let Pace { eager, first_misses: mut misses, .. } = Pace::new(1);
        let eager_end = stop.min(*at + eager);
        // SAFETY: each position is before the stop.
        unsafe {
            'eager: loop {
                for _ in 0..GROUP {
                    if let Some(from) = self.probe(*at) {
                        return Some(from);
                    }
                    if *at + 1 >= eager_end {
                        break 'eager;
                    }
                    *at = opaque(*at + 1);
                }
            }
            loop {
                (*at, misses) = (*at + (misses >> SKIP_SHIFT), misses + 1);
                if *at >= stop {
                    return None;
                }
                if let Some(from) = self.probe(*at) {
                    return Some(from);
                }
            }
        }
    }

    /// The position has 8 bytes.
    #[inline(always)]
    unsafe fn probe(&self, at: usize) -> Option<usize> {
        // SAFETY: the caller's promise, and the candidate is before it.
        unsafe {
            let from = self.exchange(at);
            (from < at && self.view.load32::<false>(from) == self.view.load32::<false>(at)).then_some(from)
        }
    }

    /// Enters the position, which has 8 bytes. Returns the one that it replaces, or else a number past the block if
    /// that had another tag or was another block's.
    #[inline(always)]
    unsafe fn exchange(&self, at: usize) -> usize {
        // SAFETY: the caller's promise, and an index has as many bits as the table.
        unsafe {
            let product = self.view.load64::<false>(at).wrapping_mul(self.factor);
            let entry = self.entries.add((product >> self.shift) as usize);
            // The factor's low zeros leave the low half free.
            let base = opaque((product as u32 + self.origin) as usize) as u32;
            entry.replace(base + at as u32).wrapping_sub(base) as usize
        }
    }

    /// By how many bytes the match of `at` with `from`, which is before it, extends backwards.
    #[inline(always)]
    unsafe fn extension(&self, from: usize, at: usize, anchor: usize) -> usize {
        let mut len = 0;
        // SAFETY: both bytes are in the view.
        while at - len > anchor
            && len < from
            && unsafe { self.view.load8::<false>(from - len - 1) == self.view.load8::<false>(at - len - 1) }
        {
            len = opaque(len + 1);
        }
        len
    }
}
