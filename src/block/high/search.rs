//! Finds the matches that the parser chooses from.
//!
//! Every offset costs the same, so a match matters only if it reaches further than all before it.
//! One that does contains the four bytes that end just past the furthest so far. So the search goes
//! from each match's end to the next, walks the chain of those four bytes, and measures candidates
//! in both directions. That visits a fraction of the positions, and on rarer keys than average.

use core::hint::select_unpredictable;

use super::best::{Best, Latest};
use super::chains::{Chains, Three};
use super::effort::{Effort, Style};
use super::parse::{MAX_SEARCHES, Nodes, Parser};
use super::{FAST_OFFSET, MAX_BACKWARD};
use crate::block::format::{LAST_MATCH_MARGIN, MAX_OFFSET};
use crate::block::writer::{Full, Writer};
use crate::raw::{Isa, View, rarely};

/// With less history than this, the matches in its first 32 bytes are worth the checks that they need.
const YOUNG: usize = 2 << 10;
/// How far past the overflow of an output that is to be cut a match may still reach back and make room.
const LAST_CHANCE: usize = 64;

/// The search of one block.
///
/// Methods with a `SPLIT` parameter need the current position to be entered, and take candidates
/// from the view that are 1 to 65535 bytes before it. Without `SPLIT`, the history is in one piece
/// and in our own chains, 32 bytes precede the floor, and 32 follow the position.
#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub(super) view: View<'a>,
    pub(super) chains: Chains<'a>,
    pub(super) effort: Effort,
    /// In the block, and past the view's oldest position.
    pub(super) at: usize,
    pub(super) latest: Latest,
    /// The oldest candidate. Its link is still its own: later ones are entered ahead of the search.
    pub(super) floor: usize,
    /// A candidate for every position of the stretch, to measure in place of one that is too old.
    stand_in: usize,
    /// A match that reaches further than those kept starts after this, which is in the block.
    pub(super) settled: usize,
}

impl<'a> Search<'a> {
    pub(super) fn new(view: View<'a>, chains: Chains<'a>, effort: Effort) -> Self {
        let at = view.start().max(view.oldest() + 1);
        Self { view, chains, effort, at, latest: Latest::default(), floor: 0, stand_in: 0, settled: view.start() }
    }

    /// Searches the block, and writes what the parser makes of it.
    ///
    /// # Safety
    /// `writer` was made for this view, which has room for a match.
    #[inline(always)]
    pub(super) unsafe fn run(&mut self, isa: impl Isa, nodes: &mut Nodes, writer: &mut Writer) -> Result<(), Full> {
        // The search lets go of external history once it is past it, but earlier matches still wait.
        let view = self.view;
        let stop = view.end() - LAST_MATCH_MARGIN + 1;
        let mut parser = Parser::new(nodes, &self.view, self.effort.favors_decoding);
        let mut last_chance = stop;
        while self.at < last_chance {
            self.stretch(isa, stop, &mut parser);
            last_chance = match parser.overflows(writer, self.at) {
                true => last_chance.min(self.at + LAST_CHANCE),
                false => stop,
            };
            if !parser.has_room(MAX_SEARCHES) {
                // SAFETY: the caller's promise, and the matches are this view's.
                unsafe { parser.write_settled(isa, &view, writer)? };
            }
        }
        // SAFETY: as above.
        unsafe { parser.write_all(isa, &view, writer) }
    }

    #[inline(always)]
    fn stretch<I: Isa>(&mut self, isa: I, stop: usize, parser: &mut Parser) {
        let first = self.at;
        if first > self.view.seam().max(self.chains.underlay_end()) + MAX_OFFSET + MAX_BACKWARD {
            self.view = self.view.without_external();
            self.chains.drop_underlay();
        }
        self.chains.enter_through(isa, &self.view, first);
        let is_young = first - self.view.oldest() < YOUNG;
        self.floor = (self.view.oldest() + if is_young { 0 } else { 32 }).max(self.chains.entered() - 1 - MAX_OFFSET);
        self.stand_in = self.floor.max(first - FAST_OFFSET);
        let until = stop.min(self.chains.entered());
        // SAFETY: the positions before `until` are entered, and `SPLIT` is left out only where it may be.
        unsafe {
            if I::IS_PRIMARY && !is_young && self.view.oldest() == self.view.seam() && self.chains.underlay_end() == 0 {
                self.search::<false>(isa, until.min(self.view.end() - 32), parser);
            }
            self.search::<true>(isa, until, parser);
        }
        self.effort.advance(self.at - first);
    }

    #[inline(always)]
    unsafe fn search<const SPLIT: bool>(&mut self, isa: impl Isa, until: usize, parser: &mut Parser) {
        if self.at >= until {
            return;
        }
        // SAFETY: the caller's promise is passed on.
        unsafe {
            match self.effort.style {
                Style::Quick => self.in_registers(
                    isa,
                    parser,
                    #[inline(always)]
                    |search, parser| search.quick::<SPLIT>(isa, until, parser),
                ),
                Style::Careful => self.in_registers(
                    isa,
                    parser,
                    #[inline(always)]
                    |search, parser| search.careful::<SPLIT>(isa, until, parser),
                ),
                Style::Exhaustive => self.in_registers(
                    isa,
                    parser,
                    #[inline(always)]
                    |search, parser| search.exhaustive::<SPLIT>(isa, until, parser),
                ),
            }
        }
    }

    /// Runs a hot loop on copies, which the compiler can take apart.
    #[inline(always)]
    fn in_registers(&mut self, isa: impl Isa, parser: &mut Parser, work: impl FnOnce(&mut Self, &mut Parser)) {
        isa.compile(
            #[inline(always)]
            || {
                let mut search = *self;
                parser.with_copy(
                    #[inline(always)]
                    |parser| work(&mut search, parser),
                );
                (self.at, self.latest, self.settled) = (search.at, search.latest, search.settled);
                self.effort.take_accounts(&search.effort);
            },
        );
    }

    /// Replaces the candidates that are too old, without a branch.
    #[inline(always)]
    pub(super) fn usable(&self, Three([a, b, c]): Three) -> Three {
        let usable = |from: usize| select_unpredictable(from < self.floor, self.stand_in, from);
        Three([usable(a), usable(b), usable(c)])
    }

    #[inline(always)]
    pub(super) unsafe fn any_repeats<const SPLIT: bool>(&self, candidates: Three) -> bool {
        let mut difference = u32::MAX;
        for from in candidates.0 {
            // SAFETY: four bytes follow the current position, and so any before it.
            let other = unsafe { self.view.load32::<SPLIT>(from) ^ self.view.load32::<false>(self.at) };
            difference = select_unpredictable(other < difference, other, difference);
        }
        difference == 0
    }

    /// Measures a candidate, and returns the length that was compared.
    #[inline(always)]
    pub(super) unsafe fn consider<const SPLIT: bool>(&self, isa: impl Isa, best: &mut Best, from: usize) -> usize {
        // What is before the block is written already.
        let limit = (self.at - self.view.start()).clamp(32, MAX_BACKWARD);
        // SAFETY: the type's rules for `SPLIT` are those that this needs.
        let (before, after) = unsafe { self.view.equal_around::<SPLIT>(isa, from, self.at, limit) };
        best.add((before, after), self.at - from);
        before + after
    }

    /// The same for three, with one branch for all that are long.
    #[inline(always)]
    pub(super) unsafe fn best_of<const SPLIT: bool>(&self, isa: impl Isa, candidates: Three) -> Best {
        let mut best = Best::NONE;
        // SAFETY: as for `consider`.
        unsafe {
            let Three([a, b, c]) = candidates;
            let x = self.view.equal_around_32::<SPLIT>(isa, a, self.at);
            let y = self.view.equal_around_32::<SPLIT>(isa, b, self.at);
            let z = self.view.equal_around_32::<SPLIT>(isa, c, self.at);
            if x.0 | x.1 | y.0 | y.1 | z.0 | z.1 < 32 {
                best.add(x, self.at - a);
                best.add(y, self.at - b);
                best.add(z, self.at - c);
            } else {
                rarely();
                for from in candidates.0 {
                    self.consider::<SPLIT>(isa, &mut best, from);
                }
            }
        }
        best
    }
}
