//! A short frame that the input holds whole, as a message is. It needs no state.

use super::blocks::decode_block;
use crate::block::History;
use crate::frame::descriptor::{END_MARK, MAGIC, MIN_HEADER_LEN, STORED, WORD, word_at};
use crate::frame::{Descriptor, checksum};
use crate::raw::{Input, Output};

/// A longer block pays for the usual steps, and they take its checksum while they decode it.
const LONGEST_BLOCK: usize = 1 << 10;

/// Decodes a valid frame of one short block, and returns the input after it. For anything else it gives
/// `None`, and may have written to the output.
#[inline(always)]
pub(super) fn decode<'a>(input: &'a [u8], output: &mut Output, dictionary: Input) -> Option<&'a [u8]> {
    if input.len() < MIN_HEADER_LEN || word_at(input, 0) != MAGIC {
        return None;
    }
    let (descriptor, header_len) = Descriptor::parse(input).ok()??;
    let (size, rest) = split_word(input.get(header_len..)?)?;
    let len = (size & !STORED) as usize;
    if size == END_MARK || len > LONGEST_BLOCK || descriptor.block_checksums {
        return None;
    }
    let (block, rest) = rest.split_at_checked(len)?;
    let (END_MARK, rest) = split_word(rest)? else { return None };

    let start = output.len();
    if size & STORED == 0 {
        decode_block(&descriptor, block, output, History { external: dictionary, prefix_len: 0 }).ok()?;
    } else if len <= output.room() {
        output.push(block);
    } else {
        return None;
    }
    let content = &output.written()[start..];
    descriptor.check_content_size(content.len() as u64).ok()?;
    if !descriptor.content_checksum {
        return Some(rest);
    }
    split_word(rest).filter(|&(stated, _)| stated == checksum::of_content(content)).map(|(_, rest)| rest)
}

#[inline(always)]
fn split_word(bytes: &[u8]) -> Option<(u32, &[u8])> {
    bytes.split_first_chunk::<WORD>().map(|(word, rest)| (u32::from_le_bytes(*word), rest))
}
