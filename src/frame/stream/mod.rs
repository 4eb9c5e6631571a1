//! Whole `.lz4` streams: standard, skippable and legacy frames in any order, on several threads.

mod boundary;
mod crew;
mod job;
mod legacy;
mod pipeline;
mod range;
mod reader;
mod seek_table;
mod whole_blocks;
mod workload;
mod writer;

use super::Error;
use super::descriptor::{SKIPPABLE_HEADER_LEN, SKIPPABLE_MAGIC};
use crate::raw::Output;
pub(crate) use job::Format;
pub(super) use pipeline::{Gathering, Pipeline};
pub(crate) use range::{RangeReader, Source};
pub(crate) use reader::{Client, Failure, Reader, SkippablePiece};
pub(super) use whole_blocks::WholeBlocks;
pub(crate) use writer::Writer;

/// Writes a skippable frame with one of the 16 magic numbers.
pub(crate) fn write_skippable(variant: u32, payload: &[u8], output: &mut Output) -> Result<(), Error> {
    let len = u32::try_from(payload.len()).map_err(|_| Error::InputTooLarge)?;
    if variant > 15 {
        return Err(Error::Parameter);
    }
    if output.room() < SKIPPABLE_HEADER_LEN + payload.len() {
        return Err(Error::OutputTooSmall);
    }
    output.push(&(SKIPPABLE_MAGIC + variant).to_le_bytes());
    output.push(&len.to_le_bytes());
    output.push(payload);
    Ok(())
}
