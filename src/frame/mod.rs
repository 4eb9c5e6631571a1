//! The LZ4 frame format, and the streams and files made of frames.

#![forbid(unsafe_code)]

mod backlog;
mod checksum;
mod decoder;
mod descriptor;
mod dictionary;
mod encoder;
mod engine;
mod error;
mod field;
pub(crate) mod file;
mod marks;
mod preferences;
mod recipe;
mod staged;
pub(crate) mod stream;

pub(crate) use decoder::{DecodeOptions, Decoder, Header};
pub(crate) use descriptor::{BlockSize, Descriptor, header_len};
pub(crate) use dictionary::Dictionary;
pub(crate) use encoder::{Encoder, Primer, compress};
pub(crate) use engine::Level;
pub(crate) use error::Error;
pub(crate) use preferences::Preferences;
pub(crate) use recipe::Coding;
