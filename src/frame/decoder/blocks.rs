//! Turns a frame's blocks into its content: where each is decoded, and with what history.

use crate::block::{self, Extent, History, WINDOW};
use crate::frame::backlog::Backlog;
use crate::frame::descriptor::Content;
use crate::frame::{Descriptor, Error};
use crate::interface;
use crate::raw::{Input, Output};
use crate::sys::Allocator;

pub(super) struct Blocks<'a> {
    pub(super) allocator: Allocator,
    pub(super) descriptor: Descriptor,
    pub(super) dictionary: Input<'a>,
    pub(super) content: Content,
    pub(super) skips_checksums: bool,
    /// Whether decoding began inside the frame, so that its content cannot be summed.
    pub(super) is_resumed: bool,
    pub(super) backlog: Backlog<'a>,
    /// How much of the end of this call's output is not in the backlog.
    unsaved: usize,
    /// How much of the end of the backlog's buffer the output has not had yet.
    undelivered: usize,
    /// Whether the last block fitted the room that the output had for it.
    last_one_fitted: bool,
}

impl<'a> Blocks<'a> {
    pub(super) fn new(allocator: Allocator) -> Self {
        Self {
            allocator,
            descriptor: Descriptor::default(),
            dictionary: Input::EMPTY,
            content: Content::default(),
            skips_checksums: false,
            is_resumed: false,
            backlog: Backlog::EMPTY,
            unsaved: 0,
            undelivered: 0,
            last_one_fitted: true,
        }
    }

    pub(super) fn begin_frame(&mut self) {
        self.backlog.restart(Backlog::capacity_for(self.descriptor.block_size.bytes(), self.is_linked()));
        if self.is_linked() {
            self.backlog.borrow(self.dictionary);
        }
        self.content = Content::default();
    }

    pub(super) fn end_frame(&mut self) {
        (self.dictionary, self.skips_checksums, self.is_resumed) = (Input::EMPTY, false, false);
        (self.unsaved, self.undelivered) = (0, 0);
    }

    pub(super) fn is_linked(&self) -> bool {
        !self.descriptor.independent
    }

    pub(super) fn sums_content(&self) -> bool {
        self.descriptor.content_checksum && !self.skips_checksums && !self.is_resumed
    }

    /// Takes a piece of a stored block, which the output has room for.
    pub(super) fn copy(&mut self, piece: &[u8], output: &mut Output) {
        output.push(piece);
        self.content.add(piece, self.sums_content());
        self.unsaved += piece.len();
    }

    /// Decodes a compressed block into the output, or else for [`Self::deliver`].
    ///
    /// Only decoding tells how long a block is. So with less room than the largest needs, the
    /// output is still tried first for as long as that has been working.
    pub(super) fn decode(&mut self, block: &[u8], output: &mut Output) -> Result<(), Error> {
        let block = match interface::SKIPS_EVERY_CHECKSUM && self.skips_checksums {
            true => &block[..block.len() - self.descriptor.block_checksum_len()],
            false => self.descriptor.verified(block)?,
        };
        let (room, max_len) = (output.room(), self.descriptor.block_size.bytes());
        if room >= max_len || (self.last_one_fitted && room >= block.len()) {
            match self.decode_direct(block, output) {
                Err(_) if room < max_len => {}
                outcome => return outcome,
            }
        }
        self.decode_buffered(block, output)?;
        self.last_one_fitted = self.undelivered <= room;
        Ok(())
    }

    fn decode_direct(&mut self, block: &[u8], output: &mut Output) -> Result<(), Error> {
        let history = match self.is_linked() {
            true => History { external: self.backlog.history(), prefix_len: self.unsaved },
            false => History { external: self.dictionary, prefix_len: 0 },
        };
        let sums_content = self.sums_content();
        self.unsaved += decode_content(&self.descriptor, block, output, history, &mut self.content, sums_content)?;
        Ok(())
    }

    fn decode_buffered(&mut self, block: &[u8], output: &Output) -> Result<(), Error> {
        self.save(output, |_| None)?;
        if !self.is_linked() {
            self.backlog.buffer.clear();
        }
        self.backlog.make_room(self.allocator, self.descriptor.block_size.bytes())?;
        let external = if self.is_linked() { Input::EMPTY } else { self.dictionary };
        let (sums_content, buffer) = (self.sums_content(), &mut self.backlog.buffer);
        let history = History { external, prefix_len: buffer.len() };
        self.undelivered = buffer.append(|buffer| {
            decode_content(&self.descriptor, block, buffer, history, &mut self.content, sums_content)
        })?;
        Ok(())
    }

    /// Moves what waits in the buffer to the output. Returns whether that was all.
    pub(super) fn deliver(&mut self, output: &mut Output) -> bool {
        if self.undelivered > 0 {
            let buffer = &self.backlog.buffer;
            self.undelivered -= output.push_some(&buffer[buffer.len() - self.undelivered..]);
        }
        self.undelivered == 0
    }

    /// Keeps what later blocks need of an output that the next call will not see.
    pub(super) fn leave(
        &mut self,
        output: &Output,
        stable: impl FnOnce(&[u8]) -> Option<Input<'a>>,
    ) -> Result<(), Error> {
        // liblz4 relies on the promise only for an output that holds a whole block, so a program
        // may be breaking it unnoticed with a smaller one.
        let relies = output.len() + output.room() >= self.descriptor.block_size.bytes().max(WINDOW);
        self.save(output, |bytes| stable(bytes).filter(|_| relies))
    }

    fn save(&mut self, output: &Output, stable: impl FnOnce(&[u8]) -> Option<Input<'a>>) -> Result<(), Error> {
        let unsaved = core::mem::take(&mut self.unsaved);
        if self.is_linked() && unsaved > 0 {
            let bytes = &output.written()[output.len() - unsaved..];
            self.backlog.remember(self.allocator, bytes.into(), stable(bytes))?;
        }
        Ok(())
    }

    pub(super) fn check_size(&self) -> Result<(), Error> {
        self.descriptor.check_content_size(self.content.len)
    }

    pub(super) fn check_content(&self, stated: u32) -> Result<(), Error> {
        if !self.sums_content() || stated == self.content.checksum.value() {
            Ok(())
        } else {
            Err(Error::ContentChecksum)
        }
    }
}

/// As [`decode_block`], and adds the block to `content`.
#[inline(never)]
fn decode_content(
    descriptor: &Descriptor,
    block: &[u8],
    output: &mut Output,
    history: History,
    content: &mut Content,
    with_checksum: bool,
) -> Result<usize, Error> {
    let (start, mut lanes) = (output.len(), content.checksum.lanes().filter(|_| with_checksum));
    let hashed = output
        .with_room(descriptor.block_size.bytes(), |output| {
            block::decode_and_hash(block.into(), output, history, lanes.as_mut())
        })
        .map_err(|_| Error::CorruptBlock)?;
    if let Some(lanes) = lanes.filter(|_| hashed > 0) {
        content.checksum.resume(lanes, hashed);
        content.len = content.len.wrapping_add(hashed as u64);
    }
    content.add(&output.written()[start + hashed..], with_checksum);
    Ok(output.len() - start)
}

/// Returns the decoded length.
#[inline(always)]
pub(super) fn decode_block(
    descriptor: &Descriptor,
    block: &[u8],
    output: &mut Output,
    history: History,
) -> Result<usize, Error> {
    let start = output.len();
    output
        .with_room(descriptor.block_size.bytes(), |output| block::decode(block.into(), output, history, Extent::Whole))
        .map_err(|_| Error::CorruptBlock)?;
    Ok(output.len() - start)
}
