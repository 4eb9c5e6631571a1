//! Short cuts for level 1's short messages, where setup would be most of the time.
//!
//! They all run the loop in `level1::short`. A stream's first block does so with tagged entries. The others write what the
//! encoder's general path would, and where anything more is needed they give `None` and change nothing.

use super::LONGEST_MESSAGE;
use super::encoder::{Encoder, Settings, Stage};
use super::level1::{Key, Level1};
use super::reach::{Cleared, Opening, Reach, Settled, Underlaid};
use super::search::Level;
use super::table::Table;
use crate::block::format::{WINDOW, bound};
use crate::block::writer::Overflow;
use crate::raw::{Input, Output, Window};

/// A longer first block pays for dropping the entries of older streams, and then the general loop is faster.
const LONGEST_TAGGED: usize = 2304;
/// A page of long runs has too few sequences for that.
const PAGE: usize = 4 << 10;

/// Whether a stream's first block goes to [`Encoder::short_first_block`].
#[inline(always)]
pub(super) fn suits_tags(block: Input) -> bool {
    // A multiple of the widths of pixels and numbers.
    const PERIOD: usize = 24;
    let view = Window::without_history(block).view(0, 0);
    // SAFETY: only a block of more than `LONGEST_TAGGED` bytes is sampled.
    let is_in_run = |at: usize| u32::from(unsafe { view.load64::<false>(at) == view.load64::<false>(at + PERIOD) });
    block.len() <= LONGEST_TAGGED || (block.len() <= PAGE && is_in_run(100) + is_in_run(1100) + is_in_run(2200) >= 2)
}

/// A short block, and an output with room for its bound.
pub(crate) struct Message<'a, 'b> {
    block: Input<'a>,
    output: Output<'b>,
    acceleration: i32,
}

impl<'a, 'b> Message<'a, 'b> {
    #[inline(always)]
    pub(crate) fn new(block: Input<'a>, output: Output<'b>, acceleration: i32) -> Option<Self> {
        (block.len() <= LONGEST_MESSAGE && output.room() >= bound(block.len())).then_some(Self {
            block,
            output,
            acceleration,
        })
    }

    #[inline(always)]
    pub(crate) fn block(&self) -> Input<'a> {
        self.block
    }

    /// # Safety
    /// The table's entries are initialised, and `R` holds for the block of `window`, which is this one.
    #[inline(always)]
    unsafe fn compress<R: Reach>(
        mut self,
        table: &mut Table<Level1>,
        window: Window,
        underlay: Option<&Table<Level1>>,
    ) -> usize {
        let level = Level1::new(Level1::BITS, Key::default(), self.acceleration);
        // SAFETY: the caller's promise, and a message proves the room.
        unsafe {
            let mut search = table.search_unchecked(level, window, underlay, (&mut self.output, Overflow::Fail));
            search.pass_first();
            _ = search.short_block::<R, true>();
            search.writer.end_block_with_room(&search.view);
            search.writer.cursor.addr() - self.output.cursor().addr()
        }
    }
}

impl Encoder<Level1> {
    /// For a message without history.
    #[inline(always)]
    pub(crate) fn first_message(&mut self, mut message: Message) -> usize {
        // SAFETY: a message proves the room.
        unsafe { self.tagged::<true>(message.block, &mut message.output, message.acceleration) };
        message.output.len()
    }

    /// The same for a short block and any output. Returns its length if it fits.
    #[inline(never)]
    pub(super) fn short_first_block(&mut self, block: Input, output: &mut Output, acceleration: i32) -> Option<usize> {
        // SAFETY: it assumes no room.
        unsafe { self.tagged::<false>(block, output, acceleration) }
    }

    /// # Safety
    /// If `ROOMY`, the output has room for the block's bound.
    #[inline(always)]
    unsafe fn tagged<const ROOMY: bool>(
        &mut self,
        block: Input,
        output: &mut Output,
        acceleration: i32,
    ) -> Option<usize> {
        assert!(block.len() <= PAGE);
        self.stage = Stage::Unentered;
        let mut search = self.table.search_tagged(Self::bits_for(block.len()), acceleration, block, output);
        // SAFETY: the search is begun for this reach and this output, and the caller vouches for the room.
        unsafe {
            let outcome = search.tagged_block::<ROOMY>();
            if ROOMY {
                search.writer.end_block_with_room(&search.view);
            }
            (ROOMY || search.writer.end_block(&search.view, outcome))
                .then(|| search.writer.commit(&search.view, output))
        }
    }

    /// For a message whose `window` has a prefix, and no other history.
    #[inline(always)]
    pub(crate) fn next_message(&mut self, window: Window, message: Message) -> Option<usize> {
        let table = &mut self.table;
        // SAFETY: each reach is checked to hold.
        unsafe {
            if self.stage != Stage::Running || !matches!(table.key, Key::Five | Key::FiveAgain) {
                None
            } else if table.has_wrapped() && window.history_len() >= WINDOW {
                Some(message.compress::<Settled>(table, window, None))
            } else if table.stays_ordered(Level1::BITS, message.block.len()) {
                Some(message.compress::<Opening>(table, window, None))
            } else {
                None
            }
        }
    }

    /// For the first message after `history`, which `dictionary` has loaded.
    #[inline(always)]
    pub(crate) fn attached_message(&mut self, history: Input, dictionary: &Self, message: Message) -> Option<usize> {
        let (window, len) = (Window::new(history, message.block, 0), message.block.len());
        if (self.stage, dictionary.stage) != (Stage::Fresh, Stage::Loaded)
            || !dictionary.table.can_underlie(window)
            || !self.table.stays_ordered(Level1::BITS, 1 + len)
        {
            return None;
        }
        self.table.start_over_underlay(Key::default(), len);
        (self.stage, self.first_len) = (Stage::AfterAttached, len as u16);
        // SAFETY: just checked.
        Some(unsafe { message.compress::<Underlaid>(&mut self.table, window, Some(&dictionary.table)) })
    }
}

impl Table<Level1> {
    /// Compresses a short block without history into any output, and returns its length if it fits.
    #[inline(never)]
    pub(super) fn only_message(&mut self, block: Input, output: &mut Output, settings: Settings) -> Option<usize> {
        assert!(block.len() <= LONGEST_MESSAGE);
        let bits = Encoder::<Level1>::bits_for(settings.entries_for(block));
        let is_stale = self.stays_ordered(bits, block.len());
        let (level, window) = (Level1::new(bits, Key::Four, settings.acceleration), Window::without_history(block));
        self.start(bits, Key::Four, block.len());
        // SAFETY: the table is started for the block, and has stale entries only where the reach allows for them.
        // The writer is made for this output.
        unsafe {
            let mut search = self.search_unchecked(level, window, None, (output, Overflow::Fail));
            let outcome = match is_stale {
                true => search.apart(|search| search.whole_block::<Opening>()),
                // The table may be small, which `whole_block` would not expect of this reach.
                false => search.short_block::<Cleared, false>(),
            };
            search.writer.end_block(&search.view, outcome).then(|| search.writer.commit(&search.view, output))
        }
    }
}
