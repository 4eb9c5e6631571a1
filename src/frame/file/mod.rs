//! Frames in a `FILE`. No failure can pass for success.

mod reader;
mod source;
mod writer;

pub(crate) use reader::Reader;
pub(crate) use writer::Writer;
