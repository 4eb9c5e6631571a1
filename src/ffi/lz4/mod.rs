//! `lz4.h`: blocks at level 1, and all block decoding.

mod decode_stream;
mod decoding;
mod encode_stream;
mod hidden;
mod obsolete;
mod one_shot;
pub(super) mod segment;
mod state;
mod static_only;

pub(super) use one_shot::LZ4_compressBound;
