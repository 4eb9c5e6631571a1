//! Short cuts for a level-1 stream of short messages, where setup would be most of the time.
//!
//! Each writes what [`Encoder::compress`] would, in one of a stream's three steady states. Where anything
//! more is needed, such as clearing the table, it gives `None` and leaves that to `compress`.

use super::{Encoder, stage};
use crate::block::fast::finder::Finder;
use crate::block::fast::key::KeyChoice;
use crate::block::fast::reach::{Anywhere, Opening, Reach, Settled, Underlaid};
use crate::block::fast::scan::DENSE_FROM;
use crate::block::fast::search::{Entries, Search};
use crate::block::fast::single::SingleTable;
use crate::block::format::{WINDOW, bound};
use crate::block::writer::{Overflow, Writer};
use crate::raw::{Input, Output, Window};

/// A short block, and an output with room for its bound.
pub(crate) struct Message<'a, 'b> {
    block: Input<'a>,
    output: Output<'b>,
}

impl<'a, 'b> Message<'a, 'b> {
    #[inline(always)]
    pub(crate) fn new(block: Input<'a>, output: Output<'b>) -> Option<Self> {
        #[cfg(avx2_path)]
        crate::raw::Vector::detect()?;
        (block.len() < DENSE_FROM && output.room() >= bound(block.len())).then_some(Self { block, output })
    }

    #[inline(always)]
    pub(crate) fn block(&self) -> Input<'a> {
        self.block
    }
}

impl Encoder<SingleTable> {
    /// For a message without history. Returns its compressed size, as the others do.
    #[inline(always)]
    pub(crate) fn first_message(&mut self, message: Message) -> Option<usize> {
        let (len, bits) = (message.block.len(), Self::bits_for(message.block.len()));
        if self.stage > stage::UNENTERED || !self.can_start(bits, len) {
            return None;
        }
        (self.origin, self.key, self.stage) = (self.position, KeyChoice::for_stream(), Self::stage_after_first(bits));
        // SAFETY: the table is ordered, and the positions do not wrap.
        unsafe { self.message::<Opening>(Window::without_history(message.block), message, bits, None) }
    }

    /// For a message whose `window` has a prefix, and no other history.
    #[inline(always)]
    pub(crate) fn next_message(&mut self, window: Window, message: Message) -> Option<usize> {
        // SAFETY: a running stream has a full table, and each reach is checked to hold.
        unsafe {
            match (self.stage, self.ordered_bits) {
                (stage::RUNNING, 0) if window.history_len() >= WINDOW => {
                    self.message::<Settled<false>>(window, message, SingleTable::BITS, None)
                }
                (stage::RUNNING, 0) => self.message::<Anywhere<false>>(window, message, SingleTable::BITS, None),
                (stage::RUNNING, _) if self.can_start(SingleTable::BITS, message.block.len()) => {
                    self.message::<Opening>(window, message, SingleTable::BITS, None)
                }
                _ => None,
            }
        }
    }

    /// For the first message after `history`, which `dictionary` has loaded.
    #[inline(always)]
    pub(crate) fn attached_message(&mut self, history: Input, dictionary: &Self, message: Message) -> Option<usize> {
        const { assert!(DENSE_FROM <= SingleTable::UNDERLAY_LIFE) };
        if self.stage != stage::FRESH || !dictionary.is_in_order(history.len()) || !self.can_attach() {
            return None;
        }
        self.attach(dictionary);
        self.recent = message.block.len() as u16;
        let window = Window::new(history, message.block, 0);
        // SAFETY: the dictionary is in order, and so is our table.
        unsafe { self.message::<Underlaid>(window, message, SingleTable::BITS, Some(dictionary)) }
    }

    /// # Safety
    /// The table of this size is initialised, and `R` holds for the block of `window`, which is the message's.
    #[inline(always)]
    unsafe fn message<R: Reach>(
        &mut self,
        window: Window,
        mut message: Message,
        bits: u32,
        underlay: Option<&Self>,
    ) -> Option<usize> {
        let (view, table) = (window.view(WINDOW + usize::from(self.position), WINDOW), self.table(underlay));
        self.position = self.position.wrapping_add(message.block.len() as u16);
        let writer = Writer::new(&view, &mut message.output, Overflow::Fail);
        let mut search = Search::new(view, table, Entries::Ordered, SingleTable::new(bits, self.key), writer, 1);
        // SAFETY: the caller's promise, and a message proves the CPU and the room.
        unsafe {
            #[cfg(avx2_path)]
            assert!(search.plain_avx2::<R, true>(search.stop()).is_none());
            #[cfg(not(avx2_path))]
            crate::raw::with_isa!(|isa| search.plain::<R, _>(isa, search.stop())).ok()?;
            search.writer.end_block_with_room(&view);
            search.writer.commit(&view, &mut message.output);
        }
        Some(message.output.len())
    }
}
