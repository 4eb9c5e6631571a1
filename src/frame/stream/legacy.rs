//! The blocks of a legacy frame: each a size and then compressed data, with no end mark.

use super::boundary::{could_start_a_frame, padding_len};
use super::{Failure, WholeBlocks};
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
        if word == total && next.is_none_or(|byte| is_only_a_size(word, byte)) {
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
            Err(other_format(word).map_or(Error::LegacyBlockSize(word), |_| Error::TrailingBytes(word)))
        }
    }
}

/// A kernel image appends the decoded size. Whether a word of that value can be nothing else before the byte `next`.
fn is_only_a_size(word: u32, next: u8) -> bool {
    // Only the empty block starts without literals.
    if block_len(word).is_some() {
        return next < 0x10 && word != 1;
    }
    let [a, b, c, d] = word.to_le_bytes();
    let bytes = [a, b, c, d, next];
    let zeros = padding_len(&bytes[..WORD]);
    zeros == WORD || !could_start_a_frame(&bytes[zeros..bytes.len().min(zeros + WORD)])
}

/// What was taken for a block, and is cut or does not decode.
pub(super) struct Suspect {
    /// Where its size is in the stream.
    pub(super) start: u64,
    pub(super) len: usize,
    /// As by [`lead`].
    pub(super) lead: u32,
    /// What the frame has decoded to before it, modulo 2^32.
    pub(super) total: u32,
}

/// The first word of a block's bytes, or 0 if they are fewer.
pub(super) fn lead(bytes: &[u8]) -> u32 {
    bytes.first_chunk().map_or(0, |&word| u32::from_le_bytes(word))
}

impl Suspect {
    /// It was no block if its size is the one that a kernel image appends, or another format's magic number.
    #[inline(never)]
    pub(super) fn blame(&self, failure: Failure) -> Failure {
        let word = self.len as u32;
        match failure.error {
            Error::CorruptBlock | Error::Cut if word == self.total => {
                Error::TrailingBytes(self.lead).at(self.start + WORD as u64)
            }
            Error::CorruptBlock | Error::Cut if other_format(word).is_some() => {
                Error::TrailingBytes(word).at(self.start)
            }
            _ => failure,
        }
    }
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
    /// Of the block that is being taken.
    pub(super) lead: u32,
}

impl Decoder {
    pub(super) const NEW: Self =
        Self { gathered: Buffer::EMPTY, decoded: Buffer::EMPTY, delivered: 0, total: 0, lead: 0 };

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
            self.gathered.fill_to(len, input);
            &self.gathered
        };
        self.lead = lead(block);
        if block.len() < len {
            return Ok(false);
        }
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
