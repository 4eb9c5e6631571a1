//! The search of a small block without history, and of the opening of a longer one.
//!
//! Its chains are short and stay in the first-level cache, so what counts is how fast they are built:
//! one link per position, in a pass ahead of the search. It works on a padded copy, so position 0 ends a chain.

mod index;

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;

use super::FAST_OFFSET;
use super::best::{Best, Latest, Longest};
use super::effort::{Effort, LONG_ENOUGH, Style, for_style};
use super::padded::{PADDING, Padded};
use super::parse::{MAX_SEARCHES, Nodes, Parser};
use super::row::WAYS;
use crate::block::format::{LAST_MATCH_MARGIN, WINDOW};
use crate::block::writer::{Full, Overflow, Writer};
use crate::raw::{Input, Isa, KEY_READS, KeyHash, Output, View, Window, with_isa};
use index::Index;

pub(super) const MAX_LEN: usize = 16 << 10;
const MAX_HASH_BITS: u32 = 15;
/// As many hashes as one wide comparison takes.
const GROUP: usize = 16;
/// As many keys as are hashed at a time. The last of them may lie in the padding.
const HASHED: usize = 32;
/// An opening ends early if so many bytes shrink by this factor: few outputs are small enough to fill up in it.
const MIN_SAMPLE: usize = 1024;
const HIGH_RATIO: usize = 4;
const PADDED_LEN: usize = MAX_LEN + 2 * PADDING;

#[repr(C)]
struct Scratch {
    bytes: [MaybeUninit<u8>; PADDED_LEN],
    tables: Tables,
}

#[repr(C)]
struct Tables {
    /// The hash of each position, and then the previous position with that hash.
    links: [MaybeUninit<u16>; PADDED_LEN],
    heads: [MaybeUninit<u16>; 1 << MAX_HASH_BITS],
}

struct Search<'a> {
    index: Index<'a>,
    hash: KeyHash,
    heads: *mut u16,
    /// The first position that has no link yet.
    linked: usize,
    /// The first position at which no match may start.
    stop: usize,
    effort: Effort,
    latest: Latest,
}

/// How far a block has got.
pub(super) enum Outcome {
    /// To its end, with the result of [`Writer::write_block`].
    Ended(Option<usize>),
    /// The output has sequences for the `written` bytes, and no match starts in the `unmatched` after those.
    Opened { written: usize, unmatched: usize },
}

/// Compresses a block of at most [`MAX_LEN`] bytes, or so much of a longer one.
/// Only initialised bytes are written to `scratch`.
#[inline(always)]
pub(super) fn compress(
    block: Input,
    output: &mut Output,
    overflow: Overflow,
    effort: Effort,
    scratch: &mut [MaybeUninit<u16>; WINDOW],
    nodes: &mut Nodes,
) -> Outcome {
    const { assert!(size_of::<Scratch>() <= size_of::<[u16; WINDOW]>()) };
    // SAFETY: it fits, needs no more alignment, and may hold anything.
    let Scratch { bytes, tables } = unsafe { &mut *scratch.as_mut_ptr().cast() };
    let view = Window::without_history(block).view(PADDING, 0);
    let (mut writer, mut outcome) = (Writer::new(&view, output, overflow), Ok(None));
    if block.len() > LAST_MATCH_MARGIN {
        let copy = Padded::new(block.first(MAX_LEN), bytes);
        outcome = with_isa!(|isa| isa.compile(
            #[inline(always)]
            // SAFETY: the block has room for a match, and the writer is made for its view.
            || unsafe { Search::new(&copy, tables, effort).run(isa, &view, nodes, &mut writer) },
        ));
    }
    // SAFETY: the writer is made for these.
    unsafe {
        if let Ok(Some(resume_at)) = outcome {
            return Outcome::Opened { written: writer.commit(&view, output), unmatched: resume_at - writer.anchor };
        }
        Outcome::Ended(writer.end_block(&view, outcome.map(drop)).then(|| writer.commit(&view, output)))
    }
}

/// Whether a group of hashes is that of a run. Entered one by one, each would wait for the store of the last.
///
/// # Safety
/// The group is initialised.
#[inline(always)]
unsafe fn all_equal(isa: impl Isa, hashes: *const u16) -> bool {
    // SAFETY: the caller's promise.
    unsafe { isa.equal_front_32(hashes.cast(), [*hashes; GROUP].as_ptr().cast()) == 32 }
}

impl<'a> Search<'a> {
    /// # Safety
    /// The copy has from `LAST_MATCH_MARGIN` to `MAX_LEN` bytes.
    #[inline(always)]
    unsafe fn new(copy: &'a Padded, tables: &'a mut Tables, effort: Effort) -> Self {
        let bits = (copy.block_len().max(64).next_power_of_two().ilog2() + 2).min(MAX_HASH_BITS);
        tables.heads[..1 << bits].fill(MaybeUninit::new(0));
        tables.links[0].write(0);
        Self {
            index: Index {
                view: Window::without_history(copy.bytes()).view(0, 0),
                links: tables.links.as_mut_ptr().cast(),
            },
            hash: KeyHash::new(bits),
            heads: tables.heads.as_mut_ptr().cast(),
            linked: PADDING,
            stop: PADDING + copy.block_len() - LAST_MATCH_MARGIN + 1,
            effort,
            latest: Latest::default(),
        }
    }

    /// If the block is longer than the copy and the output takes more, returns where another search is to go on.
    ///
    /// # Safety
    /// `writer` was made for `block`, which starts with the copied bytes.
    #[inline(always)]
    unsafe fn run<I: Isa>(
        mut self,
        isa: I,
        block: &View,
        nodes: &mut Nodes,
        writer: &mut Writer,
    ) -> Result<Option<usize>, Full> {
        let copied = block.ending_at(PADDING + MAX_LEN);
        let is_opening = copied.end() < block.end();
        let mut parser = Parser::new(nodes, &copied, self.effort.favors_decoding);
        let (mut at, mut last_chance) = (PADDING, usize::MAX);
        // SAFETY: only linked positions are searched, and their matches start in the block.
        unsafe {
            while at < self.stop.min(last_chance) {
                let first = at;
                self.link_up_to(isa, self.stop.min((first + MAX_SEARCHES) / HASHED * HASHED));
                parser.with_copy(
                    #[inline(always)]
                    |parser| {
                        at = for_style!(I, self.effort.style, |is_quick| self.stretch(isa, first, parser, is_quick))
                    },
                );
                if at >= self.stop {
                    break;
                }
                self.effort.advance(at - first);
                last_chance = parser.last_chance(writer, at, last_chance);
                if is_opening && at - writer.anchor > MIN_SAMPLE.max(HIGH_RATIO * parser.size_up_to(at)) {
                    break;
                }
                if !parser.has_room(MAX_SEARCHES) {
                    parser.write_settled(isa, block, writer)?;
                }
            }
            if is_opening && at < last_chance {
                // The last match may go on beyond the copy, and is then left to that search.
                let at = at.min(self.stop);
                return match parser.start_of_match_past(at) {
                    Some(start) => parser.write_settled(isa, block, writer).map(|()| Some(start)),
                    None => parser.write_all(isa, block, writer).map(|()| Some(at)),
                };
            }
            parser.write_all(isa, block, writer).map(|()| None)
        }
    }

    /// # Safety
    /// `end` is from `linked` to `stop`.
    #[inline(always)]
    unsafe fn link_up_to<I: Isa>(&mut self, isa: I, end: usize) {
        let (links, heads, mut first) = (self.index.links, self.heads, self.linked);
        // SAFETY: the padding has the last keys and room for their hashes, and a hash indexes the cleared heads.
        unsafe {
            for at in (first..end).step_by(HASHED) {
                isa.hash_32(self.hash, self.index.view.bytes(at, HASHED - 1 + KEY_READS), links.add(at));
            }
            let link =
                |at: usize, head: usize| *links.add(at) = heads.add((*links.add(at)).into()).replace(head as u16);
            while I::IS_PRIMARY && first + GROUP <= end {
                if all_equal(isa, links.add(first)) {
                    link(first, first + GROUP - 1);
                    (1..GROUP).for_each(|index| *links.add(first + index) = (first + index - 1) as u16);
                } else {
                    (0..GROUP).for_each(|index| link(first + index, first + index));
                }
                first += GROUP;
            }
            (first..end).for_each(|at| link(at, at));
            // A link here ends the scan for the next one.
            links.add(end).write_bytes(1, GROUP + 1);
        }
        self.linked = end;
    }

    /// The quick style keeps one match of a position at most, and the others two from a search in depth.
    /// Returns where it has got to.
    ///
    /// # Safety
    /// The parser has room for a search at each linked position from `at` on.
    #[inline(always)]
    unsafe fn stretch(
        &mut self,
        isa: impl Isa,
        mut at: usize,
        parser: &mut Parser,
        is_quick: impl Fn() -> bool,
    ) -> usize {
        let is_dense = is_quick() && self.effort.has_many_deep_probes();
        // SAFETY: `at` is checked, a link is 0 or an earlier position of the block, and the parser has room.
        unsafe {
            while at < self.linked {
                // Where matches are sparse, a branch on the link would often be mispredicted.
                if !is_dense || self.index.link(at) == 0 {
                    at = self.next_linked(isa, at);
                    if at == self.linked {
                        break;
                    }
                }
                let mut first = self.index.link(at);
                while !is_quick() && self.effort.favors_decoding && at - first < FAST_OFFSET {
                    first = self.index.link(first);
                }
                if !is_quick() && first == 0 {
                    at += 1;
                    continue;
                }
                let (mut best, second, mut fourth) = (Best::NONE, self.index.link(first), 0);
                self.index.consider(isa, &mut best, at, first);
                // In a sorted column the nearest candidate is nearly always the best.
                if second != 0 && (!is_quick() || self.effort.can_probe_deeper() || self.index.is_in_run(at)) {
                    let nearest = best.longest;
                    fourth = self.consider_two(isa, &mut best, at, second);
                    if is_quick() {
                        self.effort.count_deep_probe(best.longest != nearest);
                    }
                }
                if is_quick() {
                    at = self.offer_longest(isa, best, at, fourth, parser);
                    continue;
                }
                if fourth != 0 {
                    self.deepen(isa, &mut best, at, fourth);
                }
                let overlap = match self.effort.style {
                    Style::Exhaustive => self.effort.overlap,
                    _ => self.latest.overlap_after(best.longest.around(at)),
                };
                at = best.offer(at, overlap, parser);
            }
        }
        at
    }

    /// Ends a quick search, whose next candidate is `from`. Returns the next position to search.
    ///
    /// # Safety
    /// `best` is of `at`, `from` is a link of its chain, and the parser has room.
    #[inline(always)]
    unsafe fn offer_longest(
        &mut self,
        isa: impl Isa,
        mut best: Best,
        at: usize,
        from: usize,
        parser: &mut Parser,
    ) -> usize {
        let found = best.longest.around(at);
        if best.longest == Longest::NONE || !self.latest.admits(found) {
            return self.latest.resume_after(at);
        }
        // SAFETY: the caller's promise is passed on, and the match is short.
        unsafe {
            if (from != 0) & (found.len() < LONG_ENOUGH) & self.latest.is_followed_by(found) {
                self.try_next_three(isa, &mut best, at, from);
            }
            self.latest.offer(best.longest.around(at), parser)
        }
    }

    /// Measures the second and third candidates of `at`, without a branch on which is better. Returns the
    /// fourth, or 0 if no more are worth a look.
    ///
    /// # Safety
    /// `at` is before `linked`, and `second` is on its chain.
    #[inline(always)]
    unsafe fn consider_two(&mut self, isa: impl Isa, best: &mut Best, at: usize, second: usize) -> usize {
        // SAFETY: a link is 0 or an earlier position of the block, whose first position stands in for 0.
        unsafe {
            if self.index.is_in_run(at) {
                let min_offset = if self.effort.favors_decoding { FAST_OFFSET } else { 1 };
                let cost;
                (*best, cost) = self.index.visit_runs(isa, *best, at, self.effort.candidates(), min_offset);
                self.effort.charge(cost);
                return 0;
            }
            let third = self.index.link(second);
            self.index.consider(isa, best, at, second);
            self.index.consider(isa, best, at, third.max(PADDING));
            self.index.link(third)
        }
    }

    /// Measures one of three more candidates from `from` on, if any passes the sieve.
    ///
    /// # Safety
    /// `best` is of `at` and shorter than the padding, and `from` is a link of the block.
    #[inline(always)]
    unsafe fn try_next_three(&self, isa: impl Isa, best: &mut Best, at: usize, mut from: usize) {
        // SAFETY: the padding has whatever the sieve needs before the block.
        unsafe {
            let Some(sieve) = self.index.sieve(*best, at) else { return };
            let mut chosen = 0;
            for _ in 0..WAYS {
                let passes = sieve.passes(from.max(PADDING), |at| self.index.word(at));
                (chosen, from) = (select_unpredictable(passes, from, chosen), self.index.link(from));
            }
            if chosen != 0 {
                self.index.consider(isa, best, at, chosen);
            }
        }
    }

    /// Most positions have no link at all.
    #[inline(always)]
    unsafe fn next_linked(&self, isa: impl Isa, mut at: usize) -> usize {
        loop {
            // SAFETY: `linked` has a link, and 16 more follow it.
            let unlinked = unsafe { isa.equal_front_32(self.index.links.add(at).cast(), [0; 32].as_ptr()) } / 2;
            at += unlinked;
            if unlinked < 16 {
                return at;
            }
        }
    }

    /// Improves on `best` with the candidates from `from` on, as far as the effort allows.
    ///
    /// # Safety
    /// `best` is of `at`, and `from` is on its chain.
    #[inline(always)]
    unsafe fn deepen(&mut self, isa: impl Isa, best: &mut Best, at: usize, mut from: usize) {
        // SAFETY: a link is 0 or an earlier position of the block, and the sieve's floor is checked.
        unsafe {
            let depth = self.effort.candidates();
            let (mut visited, mut measuring, mut halfway_len) = (WAYS, 0, best.longest.len());
            'chain: while let Some(sieve) = self.index.sieve(*best, at) {
                loop {
                    if from < sieve.floor || visited >= depth {
                        break 'chain;
                    }
                    let candidate = from;
                    (from, visited) = (self.index.link(from), visited + 1);
                    if sieve.passes(candidate, |at| self.index.word(at)) {
                        visited += self.index.consider(isa, best, at, candidate) / 64;
                        break;
                    }
                }
                measuring += 2;
                halfway_len = select_unpredictable(2 * visited <= depth, best.longest.len(), halfway_len);
            }
            self.effort.spend(visited / WAYS, measuring, [halfway_len, best.longest.len()]);
        }
    }
}
