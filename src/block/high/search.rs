//! Finds the matches that the parser chooses from.
//!
//! Every offset costs the same, so a match matters only if it reaches further than all before it.
//! One that does contains the four bytes that end just past the furthest so far. So the search goes
//! from each match's end to the next, walks the chain of those four bytes, and measures candidates
//! in both directions. That visits a fraction of the positions, and on rarer keys than average.

use core::hint::{black_box, select_unpredictable};
use core::mem::take;

use super::FAST_OFFSET;
use super::best::{Best, Latest};
use super::chains::{Chains, Three};
use super::effort::{Effort, Style};
use super::keys::{Keys, Tally};
use super::parse::{MAX_SEARCHES, Nodes, Parser};
use super::seam::Bridge;
use crate::block::format::{LAST_MATCH_MARGIN, MAX_OFFSET};
use crate::block::writer::{Full, Writer};
use crate::raw::{Isa, View, rarely};

/// With less history than this, the matches in its first 32 bytes are worth the checks that they need.
const YOUNG: usize = 2 << 10;

/// The search of one block.
///
/// Methods with a `SPLIT` parameter need the current position to be entered, and take candidates
/// from the view that are 1 to 65535 bytes before it. Without `SPLIT`, the history is in one piece
/// and in our own chains, 32 bytes precede the floor, and 32 follow the position.
#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub(super) view: View<'a>,
    bridge: &'a Bridge,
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
    /// Whether the chains are those of [`super::context`].
    pub(super) has_contexts: bool,
    /// The positions of the stretch at which the exhaustive style has found no candidate.
    pub(super) misses: usize,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        view: View<'a>,
        bridge: &'a Bridge,
        chains: Chains<'a>,
        effort: Effort,
        unmatched: usize,
    ) -> Self {
        let at = (view.start() + unmatched).max(view.oldest() + 1);
        Self {
            view,
            bridge,
            chains,
            effort,
            at,
            latest: Latest::default(),
            floor: 0,
            stand_in: 0,
            settled: view.start(),
            has_contexts: false,
            misses: 0,
        }
    }

    /// Searches the block, and writes what the parser makes of it.
    ///
    /// # Safety
    /// `writer` was made for this view, which has room for a match.
    #[inline(always)]
    pub(super) unsafe fn run(
        &mut self,
        isa: impl Isa,
        keys: &mut Keys,
        nodes: &mut Nodes,
        writer: &mut Writer,
    ) -> Result<(), Full> {
        // The search lets go of external history once it is past it, but earlier matches still wait.
        let view = self.view;
        let stop = view.end() - LAST_MATCH_MARGIN + 1;
        let mut parser = Parser::new(nodes, &self.view, self.effort.favors_decoding);
        let mut last_chance = usize::MAX;
        while self.at < stop.min(last_chance) {
            self.stretch(isa, stop, keys, &mut parser);
            last_chance = parser.last_chance(writer, self.at, last_chance);
            if !parser.has_room(MAX_SEARCHES) {
                // SAFETY: the caller's promise, and the matches are this view's.
                unsafe { parser.write_settled(isa, &view, writer)? };
            }
        }
        // SAFETY: as above.
        unsafe { parser.write_all(isa, &view, writer) }
    }

    #[inline(always)]
    fn stretch<I: Isa>(&mut self, isa: I, stop: usize, keys: &mut Keys, parser: &mut Parser) {
        let (first, credit, nodes) = (self.at, self.effort.credit, parser.len());
        if first > self.view.seam().max(self.chains.underlay_end()) + MAX_OFFSET + self.effort.backward {
            self.view = self.view.without_external();
            self.chains.drop_underlay();
        }
        self.chains.enter_through(isa, &self.view, first, keys.contexts.as_ref());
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
        self.review(keys, first, credit - self.effort.credit, parser.len().saturating_sub(nodes));
    }

    /// Adapts the keys and the effort to the stretch from `first`, which has added so many `matches` in so many `steps`.
    #[inline(never)]
    fn review(&mut self, keys: &mut Keys, first: usize, steps: usize, matches: usize) {
        let tally = Tally { steps, matches, misses: take(&mut self.misses) };
        if self.effort.style == Style::Exhaustive && keys.review(&self.view, self.at, tally) {
            self.chains.start_over();
            self.has_contexts = keys.contexts.is_some();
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
                // Few positions need `SPLIT`, so there the two share a loop, which the compiler must not split again.
                style if SPLIT => self.in_registers(
                    isa,
                    parser,
                    #[inline(always)]
                    |search, parser| search.deep::<SPLIT>(isa, until, parser, || black_box(style) == Style::Exhaustive),
                ),
                Style::Careful => self.in_registers(
                    isa,
                    parser,
                    #[inline(always)]
                    |search, parser| search.deep::<SPLIT>(isa, until, parser, || false),
                ),
                Style::Exhaustive => self.in_registers(
                    isa,
                    parser,
                    #[inline(always)]
                    |search, parser| search.deep::<SPLIT>(isa, until, parser, || true),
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
                self.misses = search.misses;
                self.effort.take_accounts(&search.effort);
            },
        );
    }

    /// The four bytes at `from`, which are in the view.
    #[inline(always)]
    pub(super) unsafe fn key<const SPLIT: bool>(&self, from: usize) -> u32 {
        // SAFETY: the caller's promise is passed on.
        unsafe { self.bridge.key::<SPLIT>(&self.view, from) }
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
            let other = unsafe { self.key::<SPLIT>(from) ^ self.key::<false>(self.at) };
            difference = select_unpredictable(other < difference, other, difference);
        }
        difference == 0
    }

    /// What is before the block is written already.
    #[inline(always)]
    fn backward_limit(&self) -> usize {
        (self.at - self.view.start()).min(self.effort.backward).max(32)
    }

    /// Measures a candidate, and returns the length that was compared.
    #[inline(always)]
    pub(super) unsafe fn consider<const SPLIT: bool>(&self, isa: impl Isa, best: &mut Best, from: usize) -> usize {
        // SAFETY: the type's rules for `SPLIT` are those that this needs.
        let (before, after) = unsafe { self.view.equal_around::<SPLIT>(isa, from, self.at, self.backward_limit()) };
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
                best = best_of_long::<SPLIT>(isa, self.view, self.at, candidates, self.backward_limit());
            }
        }
        best
    }
}

/// Measures candidates of any length, in a function that all the loops share.
///
/// # Safety
/// As for [`View::equal_around`] of each.
#[inline(always)]
unsafe fn best_of_long<const SPLIT: bool>(isa: impl Isa, view: View, at: usize, three: Three, limit: usize) -> Best {
    isa.compile(
        #[inline(always)]
        move || {
            let mut best = Best::NONE;
            for from in three.one_by_one() {
                // SAFETY: the caller's promise is passed on.
                let around = unsafe {
                    match view.equal_around_32::<SPLIT>(isa, from, at) {
                        known if SPLIT => view.equal_far_around::<true>(isa, from, at, known, limit),
                        // Most of the time on long matches goes here, so this copy makes no calls.
                        (before, after) => (
                            if before == 32 { view.long_equal_before::<false>(isa, from, at, limit) } else { before },
                            if after == 32 { view.long_match_end::<false>(isa, from, at) - at } else { after },
                        ),
                    }
                };
                best.add(around, at - from);
            }
            best
        },
    )
}
