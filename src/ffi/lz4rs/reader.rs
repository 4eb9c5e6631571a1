//! A stream reader with its C callbacks and its message.

use core::ptr;

use super::message::Message;
use super::options::LZ4RS_readOptions_t;
use crate::ffi::buffers;
use crate::frame::Error;
use crate::frame::stream::{Client, Reader, SkippablePiece};
use crate::raw::Input;

pub(super) struct LZ4RS_reader {
    pub(super) reader: Reader<'static, Callbacks>,
    pub(super) message: Message,
}

/// Options whose functions are as the header describes them.
#[derive(Clone, Copy)]
pub(super) struct Callbacks(LZ4RS_readOptions_t);

impl LZ4RS_reader {
    /// # Safety
    /// The options' functions are as the header describes them.
    pub(super) unsafe fn new(options: LZ4RS_readOptions_t) -> Result<Self, Error> {
        if options.reserved != [0; 3] {
            return Err(Error::Parameter);
        }
        let max_output = if options.maxOutputSize == 0 { u64::MAX } else { options.maxOutputSize };
        Ok(Self {
            reader: Reader::new(Callbacks(options), options.workers as usize, max_output),
            message: Message::EMPTY,
        })
    }
}

impl Callbacks {
    /// # Safety
    /// The options' functions are as the header describes them.
    pub(super) unsafe fn new(options: LZ4RS_readOptions_t) -> Self {
        Self(options)
    }
}

impl Client<'static> for Callbacks {
    fn skippable(&mut self, piece: SkippablePiece) -> Option<()> {
        let Some(receive) = self.0.receiveSkippable else {
            return Some(());
        };
        let (start, len) = (piece.bytes.as_ptr().cast(), piece.bytes.len());
        // SAFETY: the function is as the header describes it.
        let refusal = unsafe {
            receive(self.0.opaqueState, piece.variant, start, len, piece.offset as usize, piece.total as usize)
        };
        (refusal == 0).then_some(())
    }

    fn dictionary(&mut self, id: u32) -> Option<Input<'static>> {
        let (mut start, mut len) = (ptr::null(), 0);
        // SAFETY: the function is as the header describes it, and so keeps the dictionary in place.
        unsafe {
            let refusal = self.0.findDictionary.map_or(0, |find| find(self.0.opaqueState, id, &mut start, &mut len));
            if refusal == 0 { buffers::input(start, len) } else { None }
        }
    }
}
