//! Level 1's two loops in x86-64 assembly, for ordinary sequences. They hand anything else back to their
//! twins in Rust, which the compiler cannot fit in the registers.

mod dense;
mod plain;
