//! A stream's entries, and what is known of them.
//!
//! An entry is the low 16 bits of a position, and only a hint: the bytes that it names are compared. The
//! loops read those bytes unchecked, which rests on the invariant of [`Table`] and on nothing else in the state.

use core::mem::MaybeUninit;
use core::slice;

use super::reach::{Holds, Slots};
use super::search::{Level, Search};
use crate::block::format::{LAST_MATCH_MARGIN, WINDOW};
use crate::block::writer::{Overflow, Writer};
use crate::raw::{Input, Output, Window, opaque};

/// What [`Table::contents`] says. Any other value says nothing. Some programs reset memory that was never
/// initialised, which is wrong but in liblz4 mostly works, so these are unlikely values. The size in bits is added to the first two.
const ORDERED: u32 = 0x4C5A_3400;
const TAGGED: u32 = 0x4C5A_3600;
const WRAPPED: u32 = 0x4C5A_3500;

/// Where `contents` is
///
/// - `ORDERED + bits`, the entries of that size are initialised. Each is 0, or a whole position that lies at
///   least [`LAST_MATCH_MARGIN`] before `position`;
/// - `TAGGED + bits`, they are initialised too, and are read in pairs. The low half of each is below `position`;
/// - `WRAPPED`, all entries are initialised, and hold anything.
///
/// A new stream starts where the last one ended, so that a reset clears nothing. Entries below its `origin`
/// count as if they named the oldest byte, as those of a cleared table do.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Table<L: Level> {
    entries: L::Entries,
    contents: u32,
    /// The low 16 bits of the next position.
    position: u16,
    /// Where the stream started, or 0 once no older entry is left.
    origin: u16,
    pub(super) key: L::Key,
}

impl<L: Level> Table<L> {
    /// Whether the entries of this size are ordered, and stay so for `len` more bytes.
    #[inline(always)]
    pub(super) fn stays_ordered(&self, bits: u32, len: usize) -> bool {
        self.stays(ORDERED, bits, len)
    }

    #[inline(always)]
    fn stays(&self, contents: u32, bits: u32, len: usize) -> bool {
        self.contents.wrapping_sub(contents + bits) <= L::BITS - bits && usize::from(self.position) + len < WINDOW
    }

    #[inline(always)]
    pub(super) fn has_wrapped(&self) -> bool {
        self.contents == WRAPPED
    }

    /// Whether all entries are initialised.
    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.contents == WRAPPED || self.contents == ORDERED + L::BITS
    }

    /// Whether another table may read through to this one for the block of `window`: each entry names a
    /// place that has 12 bytes in the external history, and that every position of the block can reach.
    #[inline(always)]
    pub(super) fn can_underlie(&self, window: Window) -> bool {
        let [external, prefix] = window.history();
        self.stays_ordered(L::BITS, window.block().len())
            && prefix.is_empty()
            && (LAST_MATCH_MARGIN..=external.len()).contains(&self.position.into())
    }

    #[inline(always)]
    pub(super) fn clear(&mut self, bits: u32) {
        for range in L::used(bits) {
            // SAFETY: a level uses only its own entries.
            unsafe { self.entries().add(range.start).write_bytes(0, range.len()) };
        }
        (self.contents, self.position, self.origin) = (ORDERED + bits, 0, 0);
    }

    /// Empties the entries of this size, for a stream that starts with `len` bytes.
    #[inline(always)]
    pub(super) fn start(&mut self, bits: u32, key: L::Key, len: usize) {
        if !self.stays_ordered(bits, len) {
            self.clear(bits);
        }
        (self.origin, self.key) = (self.position, key);
    }

    /// The same for a block that reads through to an underlay, where an empty entry must not look like its first.
    #[inline(always)]
    pub(super) fn start_over_underlay(&mut self, key: L::Key, len: usize) {
        self.start(L::BITS, key, 1 + len);
        self.position += 1;
        self.origin = self.position;
    }

    /// Enters positions of the stream's next bytes, a `step` apart.
    pub(super) fn enter(&mut self, bytes: Input, step: usize) {
        const GROUP: usize = 16;
        debug_assert!(bytes.len() <= WINDOW, "more would be wasted, and could make a stream quadratic");
        self.make_room(L::BITS, bytes.len());
        let view = Window::without_history(bytes).view(WINDOW + usize::from(self.position), 0);
        let (slots, level) = (self.slots(), L::new(L::BITS, self.key, 1));
        let (mut at, stop) = (view.start(), view.end() + 1 - LAST_MATCH_MARGIN);
        // SAFETY: the table has the level's size, and each key is in the view.
        unsafe {
            while at + GROUP * step < stop {
                for _ in 0..GROUP {
                    level.enter(&slots, &view, at);
                    at = opaque(at + step);
                }
                // Or else steps of 5 would meet the same few columns in each line of 70 or 80 bytes.
                at -= usize::from(step > 1);
            }
            while at < stop {
                level.enter(&slots, &view, at);
                at = opaque(at + step);
            }
        }
        self.position = self.position.wrapping_add(bytes.len() as u16);
    }

    /// Copies in the entries of `underlay` that the stream has not replaced.
    #[inline(never)]
    pub(super) fn merge(&mut self, underlay: &Self) {
        assert!(self.is_full() && underlay.is_full());
        let shift = underlay.position.wrapping_sub(self.origin);
        for range in L::used(L::BITS) {
            // SAFETY: all entries of both are initialised.
            let (own, theirs) = unsafe {
                (
                    slice::from_raw_parts_mut(self.entries().add(range.start), range.len()),
                    slice::from_raw_parts((&raw const underlay.entries).cast::<u16>().add(range.start), range.len()),
                )
            };
            for (entry, &other) in own.iter_mut().zip(theirs) {
                *entry = if *entry >= self.origin { entry.wrapping_add(shift) } else { other };
            }
        }
        (self.contents, self.position, self.origin) = (WRAPPED, self.position.wrapping_add(shift), 0);
    }

    /// Steps back over input that was cut off. Its entries stay, and name places a window earlier.
    pub(super) fn take_back(&mut self, len: usize) {
        self.make_room(L::BITS, WINDOW);
        self.position = self.position.wrapping_sub(len as u16);
    }

    /// Begins the search of the next block, and counts its positions as entered.
    ///
    /// It panics unless the table is full, or has the level's size for a whole stream.
    #[inline(always)]
    pub(super) fn search<'a>(
        &mut self,
        level: L,
        window: Window<'a>,
        underlay: Option<&Self>,
        (output, overflow): (&mut Output, Overflow),
    ) -> Search<'a, L> {
        // A block that makes the positions wrap still starts with ordered entries, and runs on them as far as it can.
        let (len, has_wrapped) = (window.block().len(), self.has_wrapped());
        self.make_room(level.bits(), len);
        let mut holds = match () {
            _ if has_wrapped => Holds::LowBits,
            _ if usize::from(self.position) <= window.history_len() => Holds::PositionsInView,
            _ => Holds::Positions,
        };
        if let Some(underlay) = underlay {
            assert!(self.contents != WRAPPED && self.origin == self.position && underlay.can_underlie(window));
            holds = Holds::PositionsOverUnderlay;
        }
        // SAFETY: just checked.
        Search { holds, ..unsafe { self.search_unchecked(level, window, underlay, (output, overflow)) } }
    }

    /// The same for a caller that picks the reach itself.
    ///
    /// # Safety
    /// The entries of the level's size are initialised. If they are ordered, the block keeps them so.
    #[inline(always)]
    pub(super) unsafe fn search_unchecked<'a>(
        &mut self,
        level: L,
        window: Window<'a>,
        underlay: Option<&Self>,
        (output, overflow): (&mut Output, Overflow),
    ) -> Search<'a, L> {
        // Seeing through it, the compiler would set up a register or a stack slot for each address in the loop.
        let position = opaque(self.position.into()) as u16;
        let (view, mut slots) = (window.view(WINDOW + usize::from(position), WINDOW), self.slots());
        if let Some(underlay) = underlay {
            slots.underlay = (&raw const underlay.entries).cast();
            slots.underlay_origin = view.start() - usize::from(underlay.position);
        }
        self.position = self.position.wrapping_add(window.block().len() as u16);
        Search::new(level, view, slots, Holds::LowBits, Writer::new(&view, output, overflow))
    }

    /// Begins the search of a short block for the reach `Tagged`, with the memory of a table of this size. No stream goes on from it.
    #[inline(always)]
    pub(super) fn search_tagged<'a>(
        &mut self,
        bits: u32,
        acceleration: i32,
        block: Input<'a>,
        output: &mut Output,
    ) -> Search<'a, L> {
        if !self.stays(TAGGED, bits, block.len()) {
            self.clear(bits);
            (self.contents, self.position) = (TAGGED + bits, 1);
        }
        let (view, slots) = (Window::without_history(block).view(0, 0), self.slots());
        let slots = Slots { tagged_origin: self.position.into(), ..slots };
        self.position += block.len() as u16;
        let (level, writer) =
            (L::new(bits - 1, L::Key::default(), acceleration), Writer::new(&view, output, Overflow::Fail));
        Search::new(level, view, slots, Holds::LowBits, writer)
    }

    #[inline(always)]
    fn entries(&mut self) -> *mut u16 {
        (&raw mut self.entries).cast()
    }

    #[inline(always)]
    fn slots(&mut self) -> Slots {
        Slots {
            entries: self.entries(),
            underlay: core::ptr::null(),
            underlay_origin: 0,
            tagged_origin: 0,
            bridge: core::ptr::null(),
        }
    }

    /// Gives up the order if `len` more bytes would break it. The entries of older streams go first, before they could
    /// pass for this one's.
    #[inline(always)]
    fn make_room(&mut self, bits: u32, len: usize) {
        if !self.stays_ordered(bits, len) {
            assert!(self.is_full());
            if self.origin > 0 {
                self.renumber();
            }
            if !self.stays_ordered(bits, len) {
                self.contents = WRAPPED;
            }
        }
    }

    /// Moves the stream to position 0, where the older entries end up too.
    #[inline(never)]
    fn renumber(&mut self) {
        let origin = core::mem::take(&mut self.origin);
        for range in L::used(L::BITS) {
            // SAFETY: only a full table is renumbered.
            for entry in unsafe { slice::from_raw_parts_mut(self.entries().add(range.start), range.len()) } {
                *entry = entry.saturating_sub(origin);
            }
        }
        self.position = self.position.wrapping_sub(origin);
    }
}

/// An entry, in a level's array of them.
pub(super) type Entry = MaybeUninit<u16>;
