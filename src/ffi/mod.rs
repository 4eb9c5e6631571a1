//! The C interface, one module per header. Each function checks its arguments, converts them,
//! calls the code below, and maps the result.
//!
//! The doc comments on exported items are the headers' manual, and so speak of C. They also state
//! what a caller must uphold, which is what "the caller's contract" means in a `SAFETY` comment.

#![allow(non_camel_case_types, non_snake_case, reason = "these are liblz4's names")]

mod buffers;
mod lz4;
mod lz4file;
mod lz4frame;
mod lz4hc;
mod lz4rs;
