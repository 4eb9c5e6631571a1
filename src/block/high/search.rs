//! Finds the matches that the parser chooses from.
//!
//! Every offset costs the same, so a match matters only if it reaches further than all before it.
//! One that does contains the four bytes that end just past the furthest so far. So the search goes
//! from each match's end to the next, walks the chain of those four bytes, and measures candidates
//! in both directions. That visits a fraction of the positions, and on rarer keys than average.

use core::hint::select_unpredictable;

use super::chains::Chains;
use super::effort::{Effort, Style};
use super::parse::Parser;
use crate::block::format::{LAST_MATCH_MARGIN, MAX_OFFSET, MIN_MATCH, Match};
use crate::block::writer::{Full, Writer};
use crate::raw::{Isa, View};

/// The search looks at its effort and its output after this much input, or sooner.
const STRETCH: usize = 256;
/// With less history than this, chains are short and rarely hold a position of another key.
const YOUNG: usize = 8 << 10;
/// A match is not extended further backwards than this.
const MAX_BACKWARD: usize = 4096;

/// The search of one block.
///
/// Methods with a `SPLIT` parameter need the current position to be entered, and take candidates
/// from the view that are 1 to 65535 bytes before it. Without `SPLIT`, the history is in one piece
/// and in our own chains, and 32 bytes follow the position.
#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub(super) view: View<'a>,
    pub(super) chains: Chains<'a>,
    pub(super) effort: Effort,
    pub(super) favor_decoding: bool,
    /// In the block, and past the view's oldest position.
    pub(super) at: usize,
    /// The last match that was kept.
    pub(super) latest: Match,
    /// The oldest position whose link is still its own: later ones are entered ahead of the search.
    pub(super) floor: usize,
}

impl<'a> Search<'a> {
    pub(super) fn new(view: View<'a>, chains: Chains<'a>, effort: Effort, favor_decoding: bool) -> Self {
        let at = view.start().max(view.oldest() + 1);
        Self { view, chains, effort, favor_decoding, at, latest: Match::default(), floor: 0 }
    }

    /// Searches the block, and writes what the parser makes of it.
    ///
    /// # Safety
    /// `writer` was made for this view, which has room for a match.
    #[inline(always)]
    pub(super) unsafe fn run(&mut self, isa: impl Isa, writer: &mut Writer) -> Result<(), Full> {
        // The search lets go of external history once it is past it, but earlier matches still wait.
        let view = self.view;
        let stop = view.end() - LAST_MATCH_MARGIN + 1;
        let mut nodes = Parser::storage();
        let mut parser = Parser::new(&mut nodes, &self.view, self.favor_decoding);
        while self.at < stop && !parser.overflows(writer, self.at) {
            self.stretch(isa, stop, &mut parser);
            if !parser.has_room() {
                // SAFETY: the caller's promise, and the matches are this view's.
                unsafe { parser.write_settled(isa, &view, writer)? };
            }
        }
        // SAFETY: as above.
        unsafe { parser.write_all(isa, &view, writer) }
    }

    #[inline(always)]
    fn stretch(&mut self, isa: impl Isa, stop: usize, parser: &mut Parser) {
        let first = self.at;
        if first >= self.view.seam().max(self.chains.underlay_end()) + MAX_OFFSET + MAX_BACKWARD {
            self.view = self.view.without_external();
            self.chains.drop_underlay();
        }
        self.chains.enter_through(isa, &self.view, first);
        self.floor = self.view.oldest().max(self.chains.entered() - 1 - MAX_OFFSET);
        let until = stop.min(self.chains.entered()).min(first + STRETCH);
        let is_young = first - self.view.oldest() < YOUNG;
        // SAFETY: the positions before `until` are entered, and `SPLIT` is left out only where it may be.
        unsafe {
            if self.view.oldest() == self.view.seam() && self.chains.underlay_end() == 0 {
                self.search::<false>(isa, is_young, until.min(self.view.end() - 32), parser);
            }
            self.search::<true>(isa, is_young, until, parser);
        }
        self.effort.advance(self.at - first);
    }

    #[inline(always)]
    unsafe fn search<const SPLIT: bool>(&mut self, isa: impl Isa, is_young: bool, until: usize, parser: &mut Parser) {
        if self.at >= until {
            return;
        }
        // SAFETY: the caller's promise is passed on.
        unsafe {
            match self.effort.style {
                Style::Quick | Style::Careful if is_young => self.in_registers(
                    isa,
                    parser,
                    #[inline(always)]
                    |search, parser| search.young::<SPLIT>(isa, until, parser),
                ),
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
                (self.at, self.latest) = (search.at, search.latest);
                (self.effort.credit, self.effort.gain) = (search.effort.credit, search.effort.gain);
            },
        );
    }

    /// The first `N` candidates of the current position, without a branch: where the chain ends,
    /// the last one stands in. Also returns where the chain has got to, which is then too old.
    #[inline(always)]
    pub(super) unsafe fn first_candidates<const SPLIT: bool, const N: usize>(&self) -> ([usize; N], usize) {
        // SAFETY: only the links of the current position and of candidates are read.
        unsafe {
            let mut from = self.at - self.chains.link::<SPLIT>(self.at);
            let mut candidates = [select_unpredictable(from >= self.view.oldest(), from, self.at - 1); N];
            for index in 1..N {
                from -= self.chains.link::<SPLIT>(candidates[index - 1]);
                candidates[index] = select_unpredictable(from >= self.floor, from, candidates[index - 1]);
            }
            (candidates, from)
        }
    }

    #[inline(always)]
    pub(super) unsafe fn any_repeats<const SPLIT: bool>(&self, candidates: &[usize]) -> bool {
        let mut difference = u32::MAX;
        for &from in candidates {
            // SAFETY: four bytes follow the current position, and so any before it.
            let other = unsafe { self.view.load32::<SPLIT>(from) ^ self.view.load32::<false>(self.at) };
            difference = select_unpredictable(other < difference, other, difference);
        }
        difference == 0
    }

    /// How far the match with a candidate extends before and after the current position.
    #[inline(always)]
    pub(super) unsafe fn measure<const SPLIT: bool>(&self, isa: impl Isa, from: usize) -> (usize, usize) {
        // SAFETY: the type's rules for `SPLIT` are those that this needs.
        unsafe { self.view.equal_around::<SPLIT>(isa, from, self.at, MAX_BACKWARD) }
    }

    /// Whether a candidate agrees with the current position just beyond either end of a match
    /// around it. If not, that match covers whatever the candidate has.
    ///
    /// # Safety
    /// The match is in the view, and a byte follows it.
    #[inline(always)]
    pub(super) unsafe fn may_extend<const SPLIT: bool>(&self, before: usize, after: usize, from: usize) -> bool {
        let ahead = after + 1 - MIN_MATCH;
        let back = (before + 1).min(from - self.view.oldest());
        // SAFETY: both words lie between the oldest position and the byte after the match.
        unsafe {
            let forward = self.view.load32::<SPLIT>(from + ahead) ^ self.view.load32::<false>(self.at + ahead);
            let backward = self.view.load32::<SPLIT>(from - back) ^ self.view.load32::<SPLIT>(self.at - back);
            forward.min(backward) == 0
        }
    }
}
