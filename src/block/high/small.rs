//! The search of a small block without history.
//!
//! Its chains are short and stay in the first-level cache, so what counts is how fast they are built:
//! one link per position, all in one pass. It works on a padded copy, so position 0 ends a chain.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;

use super::best::Best;
use super::effort::Effort;
use super::padded::{PADDING, Padded};
use super::parse::{MAX_SEARCHES, Nodes, Parser};
use super::row::WAYS;
use super::{FAST_OFFSET, MAX_BACKWARD};
use crate::block::format::{LAST_MATCH_MARGIN, MIN_MATCH, WINDOW};
use crate::block::writer::{Full, Overflow, Writer};
use crate::raw::{Input, Isa, KeyHash, Output, View, Window, with_isa};

pub(super) const MAX_LEN: usize = 16 << 10;
const MAX_HASH_BITS: u32 = 15;
/// As many hashes as one wide comparison takes.
const GROUP: usize = 16;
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

/// The positions of `view` are those of the block, and `PADDING` more at either end.
#[derive(Clone, Copy)]
struct Search<'a> {
    view: View<'a>,
    /// Initialised from `PADDING` to 16 positions past `stop`.
    links: *const u16,
    /// The first position at which no match may start.
    stop: usize,
    effort: Effort,
}

/// Compresses a block of at most [`MAX_LEN`] bytes. Only initialised bytes are written to `scratch`.
pub(super) fn compress(
    block: Input,
    output: &mut Output,
    overflow: Overflow,
    effort: Effort,
    scratch: &mut [MaybeUninit<u16>; WINDOW],
    nodes: &mut Nodes,
) -> Option<usize> {
    const { assert!(size_of::<Scratch>() <= size_of::<[u16; WINDOW]>()) };
    assert!(block.len() <= MAX_LEN);
    // SAFETY: it fits, needs no more alignment, and may hold anything.
    let Scratch { bytes, tables } = unsafe { &mut *scratch.as_mut_ptr().cast() };
    let view = Window::without_history(block).view(PADDING, 0);
    Writer::write_block(&view, output, overflow, |writer| {
        let copy = Padded::new(block, bytes);
        with_isa!(|isa| {
            // SAFETY: the block has room for a match, and the writer is made for its view.
            isa.compile(
                #[inline(always)]
                || unsafe { Search::new(isa, &copy, tables, effort).run(isa, &view, nodes, writer) },
            )
        })
    })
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

/// Replaces the hashes from `PADDING` to `stop`, which index `heads`, with links.
#[inline(always)]
unsafe fn link_all(isa: impl Isa, links: *mut u16, heads: *mut u16, stop: usize) {
    // SAFETY: the caller vouches for the hashes and the heads.
    unsafe {
        let link = |at: usize, head: usize| *links.add(at) = heads.add((*links.add(at)).into()).replace(head as u16);
        let mut first = PADDING;
        while first + GROUP <= stop {
            if all_equal(isa, links.add(first)) {
                link(first, first + GROUP - 1);
                (1..GROUP).for_each(|index| *links.add(first + index) = (first + index - 1) as u16);
            } else {
                (0..GROUP).for_each(|index| link(first + index, first + index));
            }
            first += GROUP;
        }
        (first..stop).for_each(|at| link(at, at));
    }
}

impl<'a> Search<'a> {
    /// # Safety
    /// The block has from `LAST_MATCH_MARGIN` to `MAX_LEN` bytes.
    #[inline(always)]
    unsafe fn new(isa: impl Isa, copy: &'a Padded, tables: &'a mut Tables, effort: Effort) -> Self {
        let (view, len) = (Window::without_history(copy.bytes()).view(0, 0), copy.block_len());
        let bits = (len.max(64).next_power_of_two().ilog2() + 2).min(MAX_HASH_BITS);
        let stop = PADDING + len - LAST_MATCH_MARGIN + 1;
        let (links, heads) = (tables.links.as_mut_ptr().cast::<u16>(), tables.heads.as_mut_ptr().cast::<u16>());
        // SAFETY: there is room for a link for each position, and a hash indexes the cleared heads.
        unsafe {
            heads.write_bytes(0, 1 << bits);
            KeyHash::<false>::new(MIN_MATCH, bits).many(
                isa,
                view.bytes(PADDING, len),
                links.add(PADDING),
                stop - PADDING,
            );
            link_all(isa, links, heads, stop);
            // A link here ends the scan for the next one.
            links.add(stop).write_bytes(1, 17);
            Self { view, links, stop, effort }
        }
    }

    /// # Safety
    /// `writer` was made for `block`, which is this search's without the padding.
    #[inline(always)]
    unsafe fn run(mut self, isa: impl Isa, block: &View, nodes: &mut Nodes, writer: &mut Writer) -> Result<(), Full> {
        let mut parser = Parser::new(nodes, block, self.effort.favors_decoding);
        let mut at = PADDING;
        // SAFETY: only positions before `stop` are searched, and their matches start in the block.
        unsafe {
            while at < self.stop {
                let first = at;
                parser.with_copy(
                    #[inline(always)]
                    |parser| at = self.stretch(isa, first, parser),
                );
                self.effort.advance(at - first);
                if !parser.has_room(MAX_SEARCHES) {
                    parser.write_settled(isa, block, writer)?;
                }
            }
            parser.write_all(isa, block, writer)
        }
    }

    /// Returns where it has got to.
    #[inline(always)]
    unsafe fn stretch(&mut self, isa: impl Isa, mut at: usize, parser: &mut Parser) -> usize {
        let until = self.stop.min(at + MAX_SEARCHES);
        // SAFETY: `at` is checked, and the parser has room.
        unsafe {
            while at < until {
                at = self.next_linked(isa, at);
                if at == self.stop {
                    break;
                }
                at = self.best(isa, at).offer(at, self.effort.overlap, parser);
            }
        }
        at
    }

    /// Most positions have no link at all.
    #[inline(always)]
    unsafe fn next_linked(&self, isa: impl Isa, mut at: usize) -> usize {
        loop {
            // SAFETY: `stop` has a link, and 16 more follow it.
            let unlinked = unsafe { isa.equal_front_32(self.links.add(at).cast(), [0; 32].as_ptr()) } / 2;
            at += unlinked;
            if unlinked < 16 {
                return at;
            }
        }
    }

    /// # Safety
    /// `at` is before `stop` and has a link.
    #[inline(always)]
    unsafe fn best(&mut self, isa: impl Isa, at: usize) -> Best {
        let mut best = Best::NONE;
        // SAFETY: a link is 0 or an earlier position of the block.
        unsafe {
            let link = |from: usize| usize::from(*self.links.add(from));
            let mut from = link(at);
            while self.effort.favors_decoding && at - from < FAST_OFFSET {
                from = link(from);
                if from == 0 {
                    return best;
                }
            }
            self.consider(isa, &mut best, at, from);
            from = link(from);
            if from == 0 {
                return best;
            }
            let depth = self.effort.candidates();
            let (mut visited, mut measuring, mut halfway_len) = (1, 0, best.longest.len());
            let key = self.view.load32::<false>(at);
            if key == key.rotate_left(8) {
                self.visit_runs(isa, &mut best, at, depth);
                return best;
            }
            while from != 0 && visited < depth {
                // A candidate that agrees beyond neither end of the longest match adds nothing.
                let (found, offset) = (best.longest.around(at), at - from);
                if found.end > self.stop + PADDING || found.start <= offset {
                    break;
                }
                let differs = |at: usize| self.view.load32::<false>(at) ^ self.view.load32::<false>(at - offset);
                if differs(found.end + 1 - MIN_MATCH).min(differs(found.start - 1)) == 0 {
                    visited += self.consider(isa, &mut best, at, from) / 64;
                    measuring += 2;
                    halfway_len = select_unpredictable(2 * visited <= depth, best.longest.len(), halfway_len);
                }
                (from, visited) = (link(from), visited + 1);
            }
            self.effort.spend(visited / WAYS, measuring, [halfway_len, best.longest.len()]);
        }
        best
    }

    /// In a run of one byte, the chain has every position of each earlier run. One is enough: that
    /// which makes the two runs end in the same place.
    #[inline(always)]
    unsafe fn visit_runs(&mut self, isa: impl Isa, best: &mut Best, at: usize, depth: usize) {
        // SAFETY: a link is 0 or an earlier position of the block, and the runs are cut at its start.
        unsafe {
            let beyond_key = (self.view.long_match_end::<false>(isa, at, at + 1) - at).saturating_sub(MIN_MATCH);
            let (mut from, mut visited) = (usize::from(*self.links.add(at)), 0);
            while from != 0 && visited < depth {
                let earlier = self.view.long_equal_before::<false>(isa, from, from + 1, from - PADDING);
                let candidate = from - earlier.min(beyond_key);
                if !self.effort.favors_decoding || at - candidate >= FAST_OFFSET {
                    visited += self.consider(isa, best, at, candidate) / 64;
                }
                (from, visited) = (usize::from(*self.links.add(from - earlier)), visited + 2 + earlier / 64);
            }
            self.effort.charge(visited);
        }
    }

    /// Returns the length that was compared.
    #[inline(always)]
    unsafe fn consider(&self, isa: impl Isa, best: &mut Best, at: usize, from: usize) -> usize {
        // SAFETY: the padding gives both positions their 32 bytes.
        let (before, after) = unsafe { self.view.equal_around::<false>(isa, from, at, MAX_BACKWARD) };
        best.add((before.min(from - PADDING), after), at - from);
        before + after
    }
}
