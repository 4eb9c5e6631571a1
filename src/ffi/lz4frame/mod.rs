//! `lz4frame.h`: standard frames.

mod compress;
mod convert;
mod decompress;
mod dictionary;
mod errors;
pub(super) mod results;
mod static_only;
mod types;

pub(super) use convert::preferences;
pub(super) use types::LZ4F_preferences_t;
