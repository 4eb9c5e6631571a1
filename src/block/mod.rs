//! The LZ4 block format: one decoder, and encoders for each range of levels.

mod decode;
pub(crate) mod fast;
mod format;
pub(crate) mod high;
mod measure;
mod writer;

pub(crate) use decode::{Extent, Fault, History, decode, decode_and_hash};
pub(crate) use format::{MAX_INPUT, WINDOW, bound};
pub(crate) use measure::{Breach, Rule, measure};
pub(crate) use writer::Overflow;
