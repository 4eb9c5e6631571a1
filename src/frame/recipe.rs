//! How content becomes the blocks of a standard frame, on the caller's thread or on a worker's.

use super::descriptor::{STORED, WORD};
use super::engine::Engine;
use super::{Descriptor, Dictionary, Level, checksum};
use crate::raw::{Input, Output, Window};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Coding {
    Compressed,
    Stored,
}

#[derive(Clone, Copy)]
pub(super) struct Recipe<'a> {
    pub(super) level: Level,
    pub(super) coding: Coding,
    /// Comes before each independent block, or before the first of linked ones.
    pub(super) dictionary: Option<&'a Dictionary>,
}

impl Recipe<'_> {
    pub(super) fn plain(level: Level) -> Self {
        Self { level, coding: Coding::Compressed, dictionary: None }
    }

    /// Starts linked blocks after `history`, which is the dictionary if there is one.
    pub(super) fn start_linked(&self, engine: &mut Engine, history: Input) {
        match self.dictionary {
            _ if self.coding == Coding::Stored => {}
            Some(dictionary) => engine.attach(self.level, dictionary),
            None => engine.restart(self.level, history),
        }
    }

    /// Writes `joined[prefix_len..]`, which follows `external` and the prefix in the stream. It is
    /// stored if that is no longer. With room for [`Descriptor::blocks_bound`] this cannot fail.
    #[inline(never)]
    pub(super) fn write_block(
        &self,
        descriptor: &Descriptor,
        engine: &mut Engine,
        (external, joined, prefix_len): (Input, &[u8], usize),
        output: &mut Output,
    ) -> Option<()> {
        let (level, block) = (self.level, &joined[prefix_len..]);
        let compress = |output: &mut Output| {
            let window = match self.dictionary {
                _ if self.coding == Coding::Stored => return None,
                _ if !descriptor.independent => Window::new(external, joined.into(), prefix_len),
                Some(dictionary) => {
                    engine.attach(level, dictionary);
                    Window::new(dictionary.bytes(), block.into(), 0)
                }
                None => return engine.compress_alone(level, block, output),
            };
            engine.compress(level, window, self.dictionary, output)
        };
        let room = output.room().checked_sub(WORD + descriptor.block_checksum_len())?;
        output.push(&[0; WORD]);
        let start = output.len();
        let size = match output.with_room(room.min(block.len() - 1), compress) {
            Some(_) => (output.len() - start) as u32,
            None if room < block.len() => return None,
            None => {
                output.push(block);
                block.len() as u32 | STORED
            }
        };
        output.written_mut()[start - WORD..start].copy_from_slice(&size.to_le_bytes());
        if descriptor.block_checksums {
            output.push(&checksum::of(&output.written()[start..]).to_le_bytes());
        }
        Some(())
    }
}
