//! Chooses the cheapest way through overlapping matches.
//!
//! This is a shortest path over matches, not over bytes. Each node is a match with the cheapest
//! way to get to it. One that ends sooner than another without being cheaper is dropped, and so is
//! one that literals would beat, so the nodes form a stack by rising end and cost. A new match then
//! has two predecessors worth trying: the first node that reaches it, and the one before.

use core::hint::select_unpredictable;
use core::marker::PhantomData;
use core::mem::MaybeUninit;

use super::MAX_BACKWARD;
use crate::block::format::{self, EXTENDED, LAST_LITERALS, LAST_MATCH_MARGIN, MIN_MATCH, Match};
use crate::block::writer::{Full, Writer};
use crate::raw::{Isa, View, rarely};

const CAPACITY: usize = 1280;
/// How many searches [`Nodes`] have room for, with some nodes left for the path so far.
pub(super) const MAX_SEARCHES: usize = 512;
/// The node for what has been written. Those below it only save `offer` a bounds check.
const ROOT: usize = 3;
const SHORT_MATCH: u32 = format::SHORT_MATCH as u32;
/// How far past the overflow of an output that is to be cut a match may still reach back and make room.
const LAST_CHANCE: usize = 64;
/// A token and an offset.
const MATCH_COST: u32 = 3;

/// The parser's memory. It is too large for a fiber's stack, so it is part of the state.
pub(super) type Nodes = [MaybeUninit<Node>; CAPACITY];

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    start: u32,
    /// Its successor may cut it shorter.
    end: u32,
    /// The bytes from the root through this match, but for its length byte.
    cost: u32,
    offset: u16,
    /// The predecessor; or, while the path is being written, the successor.
    link: u16,
}

/// The nodes up to `top` are initialised, and `ROOT <= top < capacity - 1`.
pub(super) struct Parser<'a> {
    nodes: *mut Node,
    capacity: usize,
    top: usize,
    last_start: u32,
    match_cost: u32,
    storage: PhantomData<&'a mut [Node]>,
}

impl Node {
    #[inline(always)]
    fn as_match(self) -> Match {
        Match { start: self.start as usize, end: self.end as usize, offset: self.offset.into() }
    }

    /// The cost of everything up to `at`, which is not before the end, with literals from there.
    #[inline(always)]
    fn cost_up_to(self, at: u32) -> u32 {
        let literals = at.wrapping_sub(self.end);
        let length_bytes = u32::from(self.end - self.start > SHORT_MATCH) + u32::from(literals >= EXTENDED as u32);
        (self.cost + length_bytes).wrapping_add(literals)
    }
}

impl<'a> Parser<'a> {
    /// With `favor_decoding`, a match costs a byte more, for the time that a sequence takes.
    #[inline(always)]
    pub(super) fn new(storage: &'a mut [MaybeUninit<Node>], view: &View, favor_decoding: bool) -> Self {
        let mut parser = Self {
            nodes: storage.as_mut_ptr().cast(),
            capacity: storage.len(),
            top: ROOT,
            last_start: (view.end() - LAST_MATCH_MARGIN) as u32,
            match_cost: MATCH_COST + u32::from(favor_decoding),
            storage: PhantomData,
        };
        parser.restart(view.start());
        parser
    }

    /// Runs a hot loop on a copy, which the compiler can take apart.
    #[inline(always)]
    pub(super) fn with_copy(&mut self, work: impl FnOnce(&mut Self)) {
        let mut copy = Self { ..*self };
        work(&mut copy);
        self.top = copy.top;
    }

    #[inline(always)]
    fn restart(&mut self, anchor: usize) {
        let end = anchor as u32;
        // As a match of the least length, the root cannot be cut.
        let root = Node { start: end - MIN_MATCH as u32, end, ..Node::default() };
        // SAFETY: these are the first nodes of the storage.
        unsafe {
            self.nodes.cast::<[Node; ROOT + 1]>().write([Node::default(), Node::default(), Node::default(), root])
        };
        self.top = ROOT;
    }

    #[inline(always)]
    fn node(&self, index: usize) -> Node {
        debug_assert!(index <= self.top);
        // SAFETY: this private method is only given the index of a node on the stack.
        unsafe { *self.nodes.add(index) }
    }

    /// Whether so many searches may offer two matches each.
    #[inline(always)]
    pub(super) fn has_room(&self, searches: usize) -> bool {
        self.top + 2 * searches + 1 < self.capacity
    }

    /// The bytes that the path so far takes at least, with literals from it up to `at`.
    #[inline(always)]
    pub(super) fn size_up_to(&self, at: usize) -> usize {
        let top = self.node(self.top);
        (top.cost - top.cost / 4 * (self.match_cost - MATCH_COST)) as usize + at.saturating_sub(top.end as usize)
    }

    /// Where the search may end, given that it was `before` so far: soon, once the input up to `at` overflows
    /// an output to be cut, and otherwise nowhere.
    #[inline(always)]
    pub(super) fn last_chance(&self, writer: &Writer, at: usize, before: usize) -> usize {
        let overflows = writer.anchor + self.size_up_to(at) > writer.horizon().saturating_add(64);
        if overflows { before.min(at + LAST_CHANCE) } else { usize::MAX }
    }

    /// How many nodes the stack has.
    pub(super) fn len(&self) -> usize {
        self.top - ROOT
    }

    /// Where the last match starts, if it ends past `at`, as the root does not.
    pub(super) fn start_of_match_past(&self, at: usize) -> Option<usize> {
        let last = self.node(self.top);
        (last.end as usize > at).then_some(last.start as usize)
    }

    /// The last node that ends before `at`, which is past the root's end.
    ///
    /// That is nearly always one of the top four. Only a `THOROUGH` parser looks further.
    #[inline(always)]
    fn last_before<const THOROUGH: bool>(&self, at: u32) -> usize {
        let reaches = |index: usize| self.node(index).end >= at;
        let mut index = self.top - (0..3).map(|depth| usize::from(reaches(self.top - depth))).sum::<usize>();
        while THOROUGH && reaches(index) {
            index -= 1;
        }
        index
    }

    /// Takes a match that ends no sooner than any before it, and has a start where a match may.
    ///
    /// # Safety
    /// It is from one of the searches that the parser last had room for.
    #[inline(always)]
    pub(super) unsafe fn offer<const THOROUGH: bool>(&mut self, found: Match) {
        let earliest = (found.start as u32).max(self.node(ROOT).end);
        let end = (found.end as u32).min(self.last_start + (LAST_MATCH_MARGIN - LAST_LITERALS) as u32);
        let latest = (end - MIN_MATCH as u32).min(self.last_start);

        // The search has just shown whether there is a gap, so this branch is predicted well.
        let top = self.node(self.top);
        if (top.end..=latest).contains(&earliest) {
            let cost = top.cost_up_to(earliest) + self.match_cost;
            let new = Node { start: earliest, end, cost, offset: found.offset as u16, link: self.top as u16 };
            debug_assert!(self.top + 1 < self.capacity);
            self.top += 1;
            // SAFETY: the caller vouches for room.
            return unsafe { *self.nodes.add(self.top) = new };
        }

        // One way here is by literals from the last node that ends in time.
        let before = self.last_before::<THOROUGH>(earliest + 1);
        let literal_start = earliest.max(self.node(before).end);
        let literal_cost = self.node(before).cost_up_to(literal_start);

        // The other is to take over from the next node: where that would need a length byte, or else
        // as late as possible, to keep this match short.
        let next = self.top.min(before + 1);
        let cover = self.node(next);
        let short_end = cover.start + SHORT_MATCH;
        let is_long = short_end < earliest;
        let cover_start = select_unpredictable(is_long, cover.end, cover.end.min(short_end)).min(latest);
        let cover_cost = cover.cost + u32::from(is_long);
        let takes_over =
            (next > before) & (cover_start >= cover.start + MIN_MATCH as u32) & (cover_cost <= literal_cost);

        let new = Node {
            start: select_unpredictable(takes_over, cover_start, literal_start),
            end,
            cost: select_unpredictable(takes_over, cover_cost, literal_cost) + self.match_cost,
            offset: found.offset as u16,
            link: (before + usize::from(takes_over)) as u16,
        };
        if new.start > latest {
            rarely();
            return;
        }
        debug_assert!(self.top + 1 < self.capacity);
        self.push::<THOROUGH>(new);
    }

    /// Puts a node on the stack in place of those that are no cheaper, unless literals beat it.
    #[inline(always)]
    fn push<const THOROUGH: bool>(&mut self, new: Node) {
        let is_useless = new.cost_up_to(new.end) > self.node(self.top).cost_up_to(new.end);
        let is_beaten = |index: usize| (self.node(index).cost >= new.cost) & !is_useless;
        let beats_top = is_beaten(self.top);
        let mut slot = self.top + 1 - usize::from(beats_top) - usize::from(beats_top & is_beaten(self.top - 1));
        while THOROUGH && is_beaten(slot - 1) {
            slot -= 1;
        }
        // SAFETY: the slot is at most one above the top, and above the predecessor, which is cheaper.
        unsafe { *self.nodes.add(slot) = new };
        self.top = slot - usize::from(is_useless);
    }

    /// Writes the best path but for its last match, which later ones may still cut or replace.
    ///
    /// # Safety
    /// As for [`Self::write_all`].
    #[inline(never)]
    pub(super) unsafe fn write_settled(&mut self, isa: impl Isa, view: &View, writer: &mut Writer) -> Result<(), Full> {
        let last = self.node(self.top);
        // SAFETY: the caller's promise is passed on.
        unsafe { self.write_path(isa, view, writer, last.link.into(), last.start)? };
        // SAFETY: the stack has just been emptied.
        unsafe { self.offer_again(last) };
        Ok(())
    }

    /// # Safety
    /// The stack has room.
    #[inline(never)]
    unsafe fn offer_again(&mut self, node: Node) {
        // SAFETY: the caller's promise.
        unsafe { self.offer::<true>(node.as_match()) }
    }

    /// # Safety
    /// The parser and the writer were made for `view`, and the matches offered lie in it.
    #[inline(always)]
    pub(super) unsafe fn write_all(&mut self, isa: impl Isa, view: &View, writer: &mut Writer) -> Result<(), Full> {
        // SAFETY: the caller's promise is passed on.
        unsafe { self.write_path(isa, view, writer, self.top, u32::MAX) }
    }

    /// Cuts each node of the path to `last` where the next starts, and links it to that. Returns the first.
    #[inline(always)]
    fn reverse_path(&mut self, last: usize, mut cut: u32) -> usize {
        let (mut index, mut next) = (last, ROOT);
        while index != ROOT {
            // SAFETY: links lead to nodes on the stack.
            let node = unsafe { &mut *self.nodes.add(index) };
            (node.end, cut) = (node.end.min(cut), node.start);
            (index, next) = (core::mem::replace(&mut node.link, next as u16).into(), index);
        }
        next
    }

    /// Writes the path to the node `last`, which is cut at `cut`, and starts afresh after it.
    #[inline(always)]
    unsafe fn write_path(
        &mut self,
        isa: impl Isa,
        view: &View,
        writer: &mut Writer,
        last: usize,
        cut: u32,
    ) -> Result<(), Full> {
        isa.compile(
            #[inline(always)]
            || {
                let (view, mut copy, mut next) = (*view, *writer, self.reverse_path(last, cut));
                let mut outcome = Ok(());
                while next != ROOT && outcome.is_ok() {
                    let node = self.node(next);
                    let mut found = node.as_match();
                    if found.len() >= MAX_BACKWARD {
                        rarely();
                        // SAFETY: the match is in the view.
                        found.start -= unsafe {
                            view.equal_far_before(
                                isa,
                                found.start - found.offset,
                                found.start,
                                found.start - copy.anchor,
                            )
                        };
                    }
                    // SAFETY: `offer` has kept the matches in order, long enough and within the rules.
                    outcome = unsafe { copy.sequence(&view, found) };
                    next = node.link.into();
                }
                *writer = copy;
                outcome
            },
        )?;
        self.restart(writer.anchor);
        Ok(())
    }
}

#[test]
fn drops_a_match_that_could_only_start_too_near_the_end() {
    let bytes = [0; 100];
    let view = crate::raw::Window::without_history(bytes[..].into()).view(100, 0);
    let last_start = view.end() - LAST_MATCH_MARGIN;
    for (anchor, nodes) in [(last_start, 1), (last_start + 1, 0)] {
        let mut storage = [MaybeUninit::uninit(); ROOT + 4];
        let mut parser = Parser::new(&mut storage, &view, false);
        parser.restart(anchor);
        // SAFETY: the storage has room.
        unsafe { parser.offer::<true>(Match { start: 150, end: view.end(), offset: 1 }) };
        assert_eq!(parser.top - ROOT, nodes);
    }
}
