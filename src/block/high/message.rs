//! The search of a short block that follows a dictionary.
//!
//! Entering its positions in the stream's chains would take longer than searching them, and be in vain if
//! the stream ends here. So the dictionary's chains are only read, and the block has small ones of its own,
//! which grow as far as the search gets. They are of a padded copy.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;

use super::best::{Best, Latest, Longest};
use super::chains::{Lookup, ROWS, Three};
use super::effort::{Effort, Style, for_style};
use super::padded::{PADDING, Padded};
use super::parse::{Node, Nodes, Parser};
use super::row::WAYS;
use super::{FAST_OFFSET, MAX_BACKWARD};
use crate::block::format::{LAST_MATCH_MARGIN, MAX_OFFSET, MIN_MATCH};
use crate::block::writer::{Full, Writer};
use crate::raw::word::load32;
use crate::raw::{Isa, KeyHash, View, rarely};

pub(super) const MAX_LEN: usize = 4 << 10;
const MAX_HASH_BITS: u32 = 10;
/// The most positions that are entered between two searches.
const MAX_ENTERED: usize = 24;
const ENTERED_AFTER_LONG_MATCH: usize = 4;
/// So many positions are entered at a time, which spares most searches a loop of unpredictable length.
const GROUP: usize = 8;
/// The searches between two checks that the parser has room.
const STRETCH: usize = 128;

/// In place of the parser's usual memory.
#[repr(C)]
struct Scratch {
    nodes: [MaybeUninit<Node>; 2 * STRETCH + 112],
    /// The latest position of each hash, and the one before each position. They count from the block's
    /// start, which also stands for none.
    heads: [MaybeUninit<u16>; 1 << MAX_HASH_BITS],
    links: [MaybeUninit<u16>; MAX_LEN],
    bytes: [MaybeUninit<u8>; MAX_LEN + 2 * PADDING],
}

/// The view's history is the dictionary, in one piece and numbered as in its chains.
struct Search<'a> {
    view: View<'a>,
    /// Where position 0 would be, seen from the dictionary and from the copy of the block.
    dictionary_bytes: *const u8,
    bytes: *const u8,
    dictionary: Lookup<'a>,
    hash: KeyHash,
    heads: *mut u16,
    links: *mut u16,
    /// How far into the block its chains have got.
    entered: usize,
    latest: Latest,
    effort: Effort,
}

/// Searches the block, and writes what the parser makes of it.
///
/// # Safety
/// The block has from `LAST_MATCH_MARGIN` to [`MAX_LEN`] bytes, and `writer` was made for its view. The
/// history is in one piece of at least 4 bytes, and `dictionary` names no position with less of it than that.
#[inline(always)]
pub(super) unsafe fn search<I: Isa>(
    isa: I,
    view: View,
    dictionary: Lookup,
    effort: Effort,
    memory: &mut Nodes,
    writer: &mut Writer,
) -> Result<(), Full> {
    const { assert!(size_of::<Scratch>() <= size_of::<Nodes>()) };
    let (len, stop) = (view.end() - view.start(), view.end() - LAST_MATCH_MARGIN + 1);
    debug_assert!(len <= MAX_LEN);
    let bits = (len.max(64).ilog2() + 2).min(MAX_HASH_BITS);
    // SAFETY: the scratch fits, and may hold anything. Only positions
    // before the stop are searched, each once, and the parser is asked for room.
    unsafe {
        let scratch = &mut *memory.as_mut_ptr().cast::<Scratch>();
        scratch.heads[..1 << bits].fill(MaybeUninit::new(0));
        let copy = Padded::new(view.block(), &mut scratch.bytes);
        let mut search = Search {
            view,
            dictionary_bytes: view.origin_of(view.oldest()),
            bytes: copy.bytes().start().add(PADDING).wrapping_sub(view.start()),
            dictionary,
            hash: KeyHash::new(bits),
            heads: scratch.heads.as_mut_ptr().cast(),
            links: scratch.links.as_mut_ptr().cast(),
            entered: 0,
            latest: Latest::default(),
            effort,
        };
        let mut parser = Parser::new(&mut scratch.nodes, &view, effort.favors_decoding);
        let mut at = view.start();
        while at < stop {
            let (first, until) = (at, stop.min(at + STRETCH));
            at = for_style!(I, effort.style, |is_quick| search.stretch(isa, at, until, &mut parser, is_quick));
            search.effort.earn(at - first);
            if !parser.has_room(STRETCH) {
                parser.write_settled(isa, &view, writer)?;
            }
        }
        parser.write_all(isa, &view, writer)
    }
}

/// The first candidates of a position: one in the block and three in the dictionary.
#[derive(Clone, Copy)]
struct First {
    own: usize,
    three: Three,
    /// The same, with a stand-in for each that is too old.
    usable: Three,
    own_repeats: bool,
    any_repeats: bool,
}

impl Search<'_> {
    /// The quick style keeps one match of a position at most, and the others two from a search in depth.
    /// Returns where it has got to.
    ///
    /// # Safety
    /// `until` is not past the stop, `at` is past all that were searched, and the parser has room.
    #[inline(always)]
    unsafe fn stretch(
        &mut self,
        isa: impl Isa,
        mut at: usize,
        until: usize,
        parser: &mut Parser,
        is_quick: impl Fn() -> bool,
    ) -> usize {
        let is_exhaustive = self.effort.style == Style::Exhaustive;
        // Otherwise the first three candidates are most of a row, unless they have the key.
        let is_crowded = self.view.start() - self.view.oldest() > WAYS * ROWS;
        while at < until {
            // SAFETY: the caller's promise is passed on.
            unsafe {
                let (first, mut best) = (self.first(at), Best::NONE);
                let repeats = first.own_repeats | first.any_repeats;
                let may_probe = !is_quick() & ((is_crowded & self.effort.can_probe_deeper()) | is_exhaustive);
                if !(repeats | (may_probe & (first.three.last() >= self.floor(at)))) {
                    at = if is_quick() { self.latest.resume_after(at) } else { at + 1 };
                    continue;
                }
                let (depth, mut steps) = (if is_quick() { 1 } else { self.effort.allowance().max(1) }, 0);
                if first.own_repeats {
                    steps += self.consider_own(isa, &mut best, at, first.own, WAYS * depth);
                }
                // Without the key in its first candidates, a long chain is most likely that of another key.
                let depth = if first.any_repeats | is_exhaustive { depth } else { 1 };
                steps += self.consider_chains(isa, &mut best, at, first, if is_quick() { 0 } else { depth });
                if is_quick() {
                    let found = best.longest.around(at);
                    let is_kept = best.longest != Longest::NONE && self.latest.admits(found);
                    at = if is_kept { self.latest.offer(found, parser) } else { self.latest.resume_after(at) };
                    continue;
                }
                self.effort.charge(steps);
                if !repeats {
                    self.effort.count_deep_probe(best.longest != Longest::NONE);
                }
                at = best.offer(at, self.effort.overlap, parser);
            }
        }
        at
    }

    #[inline(always)]
    fn floor(&self, at: usize) -> usize {
        self.view.oldest().max(at - MAX_OFFSET)
    }

    /// Replaces the candidates that are too old with one that is quick to measure, without a branch.
    #[inline(always)]
    fn usable(&self, at: usize, Three(candidates): Three) -> Three {
        let (floor, stand_in) = (self.floor(at), self.view.oldest().max(self.view.start() - 2 * PADDING));
        Three(candidates.map(|from| select_unpredictable(from < floor, stand_in, from)))
    }

    #[inline(always)]
    unsafe fn first(&mut self, at: usize) -> First {
        // SAFETY: the position has a key, and a link is an entered position.
        unsafe {
            let (key, start) = (self.key(at), self.view.start());
            let three = self.dictionary.first_three(self.bytes.wrapping_add(at));
            let (own, usable) = (start + self.enter_through(at), self.usable(at, three));
            let own_repeats = ((self.key(own) == key) | (self.key(start + self.link(own)) == key)) & (at > start);
            First { own, three, usable, own_repeats, any_repeats: self.any_has(usable, 0, key) }
        }
    }

    /// Follows the dictionary's chains for `depth` steps after the first candidates. Returns the cost, in steps.
    #[inline(always)]
    unsafe fn consider_chains(&self, isa: impl Isa, best: &mut Best, at: usize, first: First, depth: usize) -> usize {
        let (start, floor) = (self.view.start(), self.floor(at));
        let (mut three, mut usable, mut steps) = (first.three, first.usable, 0);
        let mut may_improve = first.any_repeats && best.longest.around(at).end < self.view.end();
        // SAFETY: links are followed from the floor on, and both words are in the block.
        unsafe {
            loop {
                steps += 1 + if may_improve { self.consider_three(isa, best, at, usable) } else { 0 };
                let found = best.longest.around(at);
                if depth == 0 || steps > depth || three.oldest() < floor || found.end >= self.view.end() {
                    return steps;
                }
                three = self.dictionary.next_three(three);
                usable = self.usable(at, three);
                // The longest match covers any candidate that agrees beyond neither of its ends.
                let (ahead, back) = (found.end + 1 - MIN_MATCH - at, (at + 1 - found.start).min(at - start));
                let sooner = Three(usable.0.map(|from| from - back)).at_least(floor);
                may_improve = self.any_has(usable, ahead, self.key(at + ahead))
                    | (self.any_has(sooner, 0, self.key(at - back)) & (found.start > start));
            }
        }
    }

    /// Enters the positions up to `at` and the rest of their group, and returns the link of that.
    #[inline(always)]
    unsafe fn enter_through(&mut self, at: usize) -> usize {
        // What a long match covers is in the chains already, where it comes from.
        if at - self.view.start() > self.entered + MAX_ENTERED {
            self.entered = at - self.view.start() - ENTERED_AFTER_LONG_MATCH;
        }
        // SAFETY: the positions have keys in the copy, and a group from before the stop ends in the block.
        unsafe {
            while self.view.start() + self.entered <= at {
                debug_assert!(self.entered + GROUP <= self.view.block().len());
                for number in self.entered..self.entered + GROUP {
                    let head = self.heads.add(self.hash.one(self.bytes.wrapping_add(self.view.start() + number)));
                    *self.links.add(number) = head.replace(number as u16);
                }
                self.entered += GROUP;
            }
            self.link(at)
        }
    }

    #[inline(always)]
    unsafe fn link(&self, at: usize) -> usize {
        // SAFETY: the caller vouches that the position is entered.
        unsafe { *self.links.add(at - self.view.start()) }.into()
    }

    #[inline(always)]
    unsafe fn key(&self, at: usize) -> u32 {
        // SAFETY: the caller vouches that the position is in the block.
        unsafe { load32(self.bytes.wrapping_add(at)) }
    }

    /// Whether a candidate in the dictionary has `word` so far ahead. The dictionary's end stands in for what is beyond.
    #[inline(always)]
    unsafe fn any_has(&self, candidates: Three, ahead: usize, word: u32) -> bool {
        let last = self.view.start() - MIN_MATCH;
        candidates.0.into_iter().fold(false, |has, from| {
            let place = if ahead == 0 { from } else { select_unpredictable(from + ahead < last, from + ahead, last) };
            // SAFETY: the caller vouches for the candidates, and no word ends after the dictionary.
            has | (unsafe { load32(self.dictionary_bytes.wrapping_add(place)) } == word)
        })
    }

    /// Measures up to `depth` candidates in the block, from `from` on. Returns the cost, in steps.
    #[inline(always)]
    unsafe fn consider_own(&self, isa: impl Isa, best: &mut Best, at: usize, mut from: usize, depth: usize) -> usize {
        let (start, mut visited) = (self.view.start(), 0);
        // SAFETY: the copy is padded, and a link is an entered position.
        unsafe {
            while visited < depth {
                let mut around = self.equal_around(isa, self.bytes, from, at);
                if around.0 | around.1 >= PADDING {
                    rarely();
                    around =
                        self.view.equal_far_around::<true>(isa, from, at, around, (from - start).min(MAX_BACKWARD));
                    visited += (around.0 + around.1) / 32;
                }
                self.add(best, at, from, (around.0.min(from - start), around.1));
                if from == start || at + around.1 >= self.view.end() {
                    break;
                }
                (from, visited) = (start + self.link(from), visited + 1);
            }
        }
        visited / WAYS
    }

    /// Measures three candidates in the dictionary. Returns the cost of long comparisons, in steps.
    #[inline(always)]
    unsafe fn consider_three(&self, isa: impl Isa, best: &mut Best, at: usize, candidates: Three) -> usize {
        let (view, Three([a, b, c])) = (&self.view, candidates);
        let mut compared = 0;
        // SAFETY: the copy is padded, and the candidates are checked to have as much around them.
        unsafe {
            if candidates.oldest() >= view.oldest() + PADDING && a.max(b).max(c) + PADDING <= view.start() {
                let x = self.equal_around(isa, self.dictionary_bytes, a, at);
                let y = self.equal_around(isa, self.dictionary_bytes, b, at);
                let z = self.equal_around(isa, self.dictionary_bytes, c, at);
                if x.0 | x.1 | y.0 | y.1 | z.0 | z.1 < PADDING {
                    self.add(best, at, a, x);
                    self.add(best, at, b, y);
                    self.add(best, at, c, z);
                    return 0;
                }
            }
            rarely();
            for from in candidates.one_by_one() {
                if best.longest.around(at).end < view.end()
                    && load32(self.dictionary_bytes.wrapping_add(from)) == self.key(at)
                {
                    let limit = (at - view.start()).min(MAX_BACKWARD);
                    let around = view.equal_far_around::<true>(isa, from, at, (PADDING, PADDING), limit);
                    self.add(best, at, from, around);
                    compared += around.0 + around.1;
                }
            }
        }
        compared / 128
    }

    /// How many bytes agree before the position and from it on, up to the padding.
    #[inline(always)]
    unsafe fn equal_around(&self, isa: impl Isa, origin: *const u8, from: usize, at: usize) -> (usize, usize) {
        let (there, here) = (origin.wrapping_add(from), self.bytes.wrapping_add(at));
        // SAFETY: the caller vouches for the bytes around the candidate.
        unsafe { (isa.equal_back_32(there, here), isa.equal_front_32(there, here)) }
    }

    /// Takes a candidate, less what it has in the padding.
    #[inline(always)]
    fn add(&self, best: &mut Best, at: usize, from: usize, (before, after): (usize, usize)) {
        if !(self.effort.favors_decoding && at - from < FAST_OFFSET) {
            best.add((before.min(at - self.view.start()), after.min(self.view.end() - at)), at - from);
        }
    }
}
