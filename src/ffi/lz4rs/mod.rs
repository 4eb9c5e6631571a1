//! `lz4rs.h`: what liblz4 leaves to its command-line program.

mod blocks;
mod identity;
mod message;
mod options;
mod range_reader;
mod ranges;
mod read;
mod reader;
mod write;
