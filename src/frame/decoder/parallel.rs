//! Decodes independent blocks on several threads.

use super::blocks::{decode_block, verified};
use super::{Decoder, Stage};
use crate::block::History;
use crate::frame::descriptor::{END_MARK, STORED, WORD};
use crate::frame::stream::WholeBlocks;
use crate::raw::Output;

impl Decoder<'_> {
    pub(in crate::frame) fn is_independent(&self) -> bool {
        self.blocks.descriptor.independent
    }

    /// How much input is certain not to go past the end of the current block. After that much,
    /// [`Self::decode_in_parallel`] may be able to go on.
    pub(in crate::frame) fn input_to_next_block(&self) -> usize {
        match self.stage {
            Stage::Compressed { len } => len,
            Stage::Gathering { len } => len - self.gathered.len(),
            Stage::Stored { left } => left,
            Stage::FirstBlock | Stage::Delivering => 0,
            _ => WORD - self.field.len(),
        }
    }

    /// Between two blocks, decodes those that are whole in `input` and have room in `output`.
    /// It stops before one that has a fault, which [`Self::decode`] then reports.
    pub(in crate::frame) fn decode_in_parallel(&mut self, input: &mut &[u8], output: &mut Output, workers: usize) {
        let (descriptor, sums_content) = (self.blocks.descriptor, self.blocks.sums_content());
        if self.stage != Stage::BlockSize || self.field.len() > 0 || !descriptor.independent {
            return;
        }
        let max_len = descriptor.block_size.bytes();
        let history = History { external: self.blocks.dictionary, prefix_len: 0 };
        let extent = |size: u32| {
            let len = (size & !STORED) as usize;
            (size != END_MARK && len <= max_len).then(|| len + descriptor.block_checksum_len())
        };
        let decode = |size: u32, block: &[u8], output: &mut Output| {
            let block = verified(&descriptor, block).ok()?;
            match size & STORED {
                0 => decode_block(&descriptor, block, output, history).ok().map(drop),
                _ => (output.push_some(block) == block.len()).then_some(()),
            }
        };
        let content = &mut self.blocks.content;
        WholeBlocks { max_len, workers }
            .decode(input, output, extent, decode, |bytes| content.add(bytes, sums_content));
    }
}
