//! Decodes independent blocks on several threads.

use super::blocks::decode_block;
use super::{Decoder, Stage};
use crate::block::History;
use crate::frame::descriptor::{END_MARK, STORED, WORD};
use crate::frame::stream::WholeBlocks;
use crate::raw::Output;

impl Decoder<'_> {
    /// Between two blocks, decodes those that are whole in `input` and have room in `output`. It
    /// stops before one that has a fault, which [`Self::decode`] then reports.
    ///
    /// Inside a block, returns how much input is certain not to go past its end: after that much,
    /// it is worth calling again.
    pub(in crate::frame) fn decode_in_parallel(
        &mut self,
        input: &mut &[u8],
        output: &mut Output,
        workers: usize,
    ) -> Option<usize> {
        let descriptor = self.blocks.descriptor;
        if !descriptor.independent || !WholeBlocks::may_share(descriptor.block_size.bytes(), input, output) {
            return None;
        }
        match self.stage {
            Stage::FirstBlock => {
                self.blocks.begin_frame();
                self.stage = Stage::BlockSize;
            }
            Stage::BlockSize if self.field.len() == 0 => {}
            Stage::Compressed { len } => return Some(len),
            Stage::Gathering { len } => return Some(len - self.gathered.len()),
            Stage::Stored { left } => return Some(left),
            Stage::Delivering => return Some(0),
            _ => return Some(WORD - self.field.len()),
        }
        self.decode_whole_blocks(input, output, workers);
        None
    }

    fn decode_whole_blocks(&mut self, input: &mut &[u8], output: &mut Output, workers: usize) {
        let (descriptor, sums_content) = (self.blocks.descriptor, self.blocks.sums_content());
        let max_len = descriptor.block_size.bytes();
        let history = History { external: self.blocks.dictionary, prefix_len: 0 };
        let extent = |size: u32| descriptor.block_extent(size).ok().filter(|_| size != END_MARK);
        let decode = |size: u32, block: &[u8], output: &mut Output| {
            let block = descriptor.verified(block).ok()?;
            match size & STORED {
                0 => decode_block(&descriptor, block, output, history).ok().map(drop),
                _ => (block.len() <= output.room()).then(|| output.push(block)),
            }
        };
        let content = &mut self.blocks.content;
        WholeBlocks { max_len, workers, extent: &extent, decode: &decode }
            .decode(input, output, &mut |bytes| content.add(bytes, sums_content));
    }
}
