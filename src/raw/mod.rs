//! Small types whose invariants make the hot loops sound.

mod span;

pub(crate) use span::{Input, Output};
