//! `lz4frame.h`: standard frames.
//!
//! `aliases`, `types` and `memory` have the types, `convert` and `results` translate, and the other
//! modules have the exported functions.

mod aliases;
mod compress;
mod convert;
mod decompress;
mod dictionary;
mod errors;
pub(super) mod memory;
pub(super) mod results;
mod static_only;
mod types;

pub(super) use convert::preferences;
pub(super) use types::LZ4F_preferences_t;
