//! `lz4rs.h`: what liblz4 leaves to its command-line program.

mod identity;
mod options;
mod read;
mod reader;
mod write;
