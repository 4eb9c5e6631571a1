//! `lz4hc.h`: blocks at levels 2 to 12.

mod obsolete;
mod one_shot;
mod state;
mod static_only;
mod stream;
