//! The formats that a writer makes, and the jobs that it cuts their content into.
//!
//! Jobs start at fixed offsets, each from a fresh encoder and the 64 KiB before it. So the bytes
//! depend neither on the number of workers nor on how the input came.

use super::legacy;
use super::seek_table::Entry;
use crate::block::WINDOW;
use crate::frame::descriptor::{Content, END_MARK, STORED, WORD, word_at};
use crate::frame::engine::Engine;
use crate::frame::recipe::Recipe;
use crate::frame::{Descriptor, Preferences, header_len};
use crate::raw::Output;

/// Long enough that indexing the history before a job is a small part of it.
pub(super) const MIN_JOB_LEN: usize = 512 << 10;
/// Keeps the room for the headers of tiny frames within reason.
const MAX_FRAMES_IN_A_JOB: usize = 1024;

#[derive(Clone, Copy)]
pub(crate) enum Format {
    Standard(Descriptor),
    Legacy,
    /// Standard frames that each hold `frame_len` bytes, and a seek table. The descriptor's
    /// content size is that of them all.
    Seekable {
        descriptor: Descriptor,
        frame_len: usize,
    },
}

impl Format {
    #[inline(never)]
    pub(in crate::frame) fn job_len(self) -> usize {
        match self {
            Self::Standard(descriptor) => descriptor.block_size.bytes().max(MIN_JOB_LEN),
            Self::Legacy => legacy::BLOCK_LEN,
            Self::Seekable { frame_len, .. } => frame_len * MIN_JOB_LEN.div_ceil(frame_len).min(MAX_FRAMES_IN_A_JOB),
        }
    }

    /// The room for the jobs of `len` bytes, if all but the last take their whole bound.
    #[inline(never)]
    pub(super) fn bound(self, len: usize) -> usize {
        let (part_len, part_bound) = match self {
            Self::Standard(descriptor) => return descriptor.blocks_bound(len),
            Self::Legacy => (legacy::BLOCK_LEN, WORD + legacy::MAX_COMPRESSED_LEN),
            Self::Seekable { descriptor, frame_len } => {
                (frame_len, seekable_frame(descriptor, frame_len).frame_bound(frame_len))
            }
        };
        len.div_ceil(part_len).saturating_mul(part_bound)
    }

    /// How much of the content before it a job needs.
    pub(super) fn history_len(self) -> usize {
        if matches!(self, Self::Standard(descriptor) if !descriptor.independent) { WINDOW } else { 0 }
    }

    /// Compresses `job`, which follows `history`, into an empty output with room for [`Self::bound`].
    pub(super) fn write_job(
        self,
        engine: &mut Engine,
        recipe: &Recipe,
        history: &[u8],
        job: &[u8],
        output: &mut Output,
    ) -> Option<()> {
        match self {
            Self::Standard(descriptor) => write_blocks(&descriptor, engine, recipe, history, job, output)?,
            Self::Legacy => {
                output.push(&[0; WORD]);
                engine.compress_alone(recipe.level, job, output)?;
                let size = (output.len() - WORD) as u32;
                output.written_mut()[..WORD].copy_from_slice(&size.to_le_bytes());
            }
            Self::Seekable { descriptor, frame_len } => {
                job.chunks(frame_len).try_for_each(|frame| write_frame(descriptor, engine, recipe, frame, output))?;
            }
        }
        Some(())
    }
}

/// A frame of a seekable file states its size, and claims no larger blocks than it has.
fn seekable_frame(descriptor: Descriptor, len: usize) -> Preferences {
    Preferences { descriptor: Descriptor { content_size: len as u64, ..descriptor }, ..Preferences::default() }
        .for_content(len)
}

/// The seek table's entries for the `frames` that a job has made of its `content`.
pub(super) fn entries(
    descriptor: Descriptor,
    frame_len: usize,
    content: &[u8],
    mut frames: &[u8],
) -> impl Iterator<Item = Entry> {
    content.chunks(frame_len).map(move |frame| {
        let Ok(mut len) = header_len(frames) else { unreachable!("the job has written a header") };
        while let size = word_at(frames, len)
            && size != END_MARK
        {
            len += WORD + (size & !STORED) as usize + descriptor.block_checksum_len();
        }
        len += descriptor.ending_len();
        frames = &frames[len..];
        Entry { compressed_len: len as u32, decoded_len: frame.len() as u32 }
    })
}

#[inline(never)]
fn write_frame(
    descriptor: Descriptor,
    engine: &mut Engine,
    recipe: &Recipe,
    frame: &[u8],
    output: &mut Output,
) -> Option<()> {
    let (descriptor, mut content) = (seekable_frame(descriptor, frame.len()).descriptor, Content::default());
    descriptor.write(output);
    write_blocks(&descriptor, engine, recipe, &[], frame, output)?;
    content.add(frame, descriptor.content_checksum);
    content.write_ending(&descriptor, output).ok()
}

fn write_blocks(
    descriptor: &Descriptor,
    engine: &mut Engine,
    recipe: &Recipe,
    history: &[u8],
    content: &[u8],
    output: &mut Output,
) -> Option<()> {
    if !descriptor.independent {
        recipe.start_linked(engine, history.into());
    }
    let block_len = descriptor.block_size.bytes();
    (0..content.len()).step_by(block_len).try_for_each(|start| {
        let joined = &content[..content.len().min(start + block_len)];
        recipe.write_block(descriptor, engine, (history.into(), joined, start), output)
    })
}
