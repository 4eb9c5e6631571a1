//! The blocks of a legacy frame: each a size and then compressed data, with no end mark.

use super::WholeBlocks;
use super::boundary::{Kind, could_start_a_frame, padding_len};
use crate::block::{self, Extent, History};
use crate::frame::Error;
use crate::frame::descriptor::WORD;
use crate::frame::error::other_format;
use crate::raw::Output;
use crate::sys::{Allocator, Buffer};

pub(super) const BLOCK_LEN: usize = 8 << 20;
pub(super) const MAX_COMPRESSED_LEN: usize = block::bound(BLOCK_LEN);

/// The length of the block after a word, if the word can be a block's size.
fn block_len(word: u32) -> Option<usize> {
    Some(word as usize).filter(|len| (1..=MAX_COMPRESSED_LEN).contains(len))
}

/// What a word is that follows the magic number or a block.
pub(super) enum Word {
    BlockSize(usize),
    /// The frame has ended, and this many of the word's bytes come before the next one.
    End(usize),
}

impl Word {
    /// `total` is what the frame has decoded to, and `next` the byte after the word, if there is one.
    pub(super) fn of(word: u32, total: u32, next: Option<u8>) -> Result<Self, Error> {
        // A kernel image appends the decoded size. Only the empty block starts with a zero.
        if word == total && next.is_none_or(|byte| byte == 0 && word != 1 && Kind::of(word).is_none()) {
            return Ok(Self::End(WORD));
        }
        if let Some(len) = block_len(word) {
            return Ok(Self::BlockSize(len));
        }
        let bytes = word.to_le_bytes();
        let zeros = padding_len(&bytes);
        if could_start_a_frame(&bytes[zeros..]) {
            Ok(Self::End(zeros))
        } else {
            Err(blame(word, Error::LegacyBlockSize(word)))
        }
    }
}

/// A fault in what follows `word` is explained if that is another format's magic number.
pub(super) fn blame(word: u32, error: Error) -> Error {
    let is_in_the_data = matches!(error, Error::LegacyBlockSize(_) | Error::CorruptBlock | Error::Cut);
    if is_in_the_data && other_format(word).is_some() { Error::TrailingBytes(word) } else { error }
}

fn decode(block: &[u8], output: &mut Output) -> Option<()> {
    output
        .with_room(BLOCK_LEN, |output| block::decode(block.into(), output, History::NONE, Extent::Whole))
        .ok()
        .map(drop)
}

pub(super) struct Decoder {
    gathered: Buffer,
    decoded: Buffer,
    delivered: usize,
    /// What the frame has decoded to, modulo 2^32.
    pub(super) total: u32,
}

impl Decoder {
    pub(super) const NEW: Self = Self { gathered: Buffer::EMPTY, decoded: Buffer::EMPTY, delivered: 0, total: 0 };

    /// Takes input for a block of `len` bytes, and decodes it once it is whole. Returns whether it was.
    pub(super) fn take(&mut self, len: usize, input: &mut &[u8], output: &mut Output) -> Result<bool, Error> {
        let block = if self.gathered.is_empty() && input.len() >= len {
            let block;
            (block, *input) = input.split_at(len);
            block
        } else {
            if !input.is_empty() {
                self.gathered.reserve(Allocator::LIBC, MAX_COMPRESSED_LEN)?;
            }
            if !self.gathered.fill_to(len, input) {
                return Ok(false);
            }
            &self.gathered
        };
        let decoded_len = if output.room() >= BLOCK_LEN {
            let start = output.len();
            decode(block, output).ok_or(Error::CorruptBlock)?;
            output.len() - start
        } else {
            self.decoded.reserve(Allocator::LIBC, BLOCK_LEN)?;
            self.decoded.clear();
            self.delivered = 0;
            self.decoded.append(|buffer| decode(block, buffer)).ok_or(Error::CorruptBlock)?;
            self.decoded.len()
        };
        self.total = self.total.wrapping_add(decoded_len as u32);
        self.gathered.clear();
        Ok(true)
    }

    /// Moves what waits in the buffer to the output. Returns whether that was all.
    pub(super) fn deliver(&mut self, output: &mut Output) -> bool {
        self.delivered += output.push_some(&self.decoded[self.delivered..]);
        self.delivered == self.decoded.len()
    }

    /// Between two blocks, decodes those that are whole in `input` and have room in `output`.
    pub(super) fn decode_in_parallel(&mut self, input: &mut &[u8], output: &mut Output, workers: usize) {
        if WholeBlocks::may_share(BLOCK_LEN, input, output) {
            let decode = |_, block: &[u8], output: &mut Output| decode(block, output);
            let mut count = |bytes: &[u8]| self.total = self.total.wrapping_add(bytes.len() as u32);
            WholeBlocks { max_len: BLOCK_LEN, workers, extent: &block_len, decode: &decode }
                .decode(input, output, &mut count);
        }
    }
}
