//! Blocks that are built sequence by sequence, with the content that they must decode to.

use std::cell::OnceCell;

use xxhash_rust::xxh32::xxh32;

use super::{NOISE, OLDEST, Probe, history};
use crate::support::model::{self, Sequence};

/// What precedes the probes. The decoder picks its loop by the sequences that it has seen and by
/// the length of the block, so all but `None` are some kilobytes of one kind.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Lead {
    None,
    ShortSequences,
    MediumMatches,
    LongMatches,
    LongLiterals,
    BareMatches,
    NearMatches,
}

impl Lead {
    pub(crate) const ALL: [Self; 7] = {
        use Lead::*;
        [None, ShortSequences, MediumMatches, LongMatches, LongLiterals, BareMatches, NearMatches]
    };
}

#[derive(Clone)]
pub(crate) struct Block {
    pub(crate) bytes: Vec<u8>,
    /// The history, and then what the block decodes to.
    stream: Vec<u8>,
    history_len: usize,
    checksum: OnceCell<u32>,
}

impl Block {
    pub(crate) fn new(history_len: usize, lead: Lead) -> Self {
        let stream = history(history_len).to_vec();
        let mut block = Self { bytes: Vec::new(), stream, history_len, checksum: OnceCell::new() };
        let typical = match lead {
            Lead::None => return block,
            Lead::ShortSequences => Probe::new(3, 6, OLDEST),
            Lead::MediumMatches => Probe::new(2, 24, OLDEST),
            Lead::LongMatches => Probe::new(2, 40, OLDEST),
            Lead::LongLiterals => Probe::new(20, 6, OLDEST),
            Lead::BareMatches => Probe::new(0, 8, OLDEST),
            Lead::NearMatches => Probe::new(2, 6, 8),
        };
        // Sequences are sampled where a block with history starts, and else after 2 KiB, if more than a page
        // follows. Literals are the quickest way to get there.
        if history_len == 0 {
            block.push(Probe::new(2100, 4, OLDEST), 1);
        }
        let sampled_at = block.bytes.len();
        block.push(typical, 42);
        block.push(Probe::new(sampled_at + 4200 - block.bytes.len(), 4, OLDEST), 1);
        block.push(typical, 5);
        block
    }

    pub(crate) fn content(&self) -> &[u8] {
        &self.stream[self.history_len..]
    }

    /// Of the content and of the history after its first `skipped` bytes, which is always the same.
    pub(super) fn checksum(&self, skipped: usize) -> u32 {
        *self.checksum.get_or_init(|| xxh32(&self.stream[skipped..], 0))
    }

    /// How far back a match after `literals` more bytes could start.
    pub(crate) fn reach_after(&self, literals: usize) -> usize {
        self.stream.len() + literals
    }

    /// Shortens an offset that would start before the history.
    pub(crate) fn push(&mut self, probe: Probe, count: usize) {
        for _ in 0..count {
            let literals = probe.literals.max(self.stream.is_empty().into());
            let offset = probe.offset.min(self.reach_after(literals)).min(65535);
            self.push_unchecked(Probe { literals, offset, ..probe });
            let (from, end) = (self.stream.len() - offset, self.stream.len() + probe.len);
            while self.stream.len() < end {
                self.stream.extend_from_within(from..self.stream.len().min(from + end - self.stream.len()));
            }
        }
    }

    /// Leaves the match out of the content, so its offset may be anything.
    pub(crate) fn push_unchecked(&mut self, Probe { literals, len, offset }: Probe) {
        let literals = &NOISE[self.bytes.len()..][..literals];
        model::write(&mut self.bytes, &Sequence { literals, offset, len });
        self.stream.extend_from_slice(literals);
        self.checksum.take();
    }

    pub(crate) fn followed_by(&self, probe: Probe, count: usize) -> Self {
        let mut block = self.clone();
        block.push(probe, count);
        block
    }

    pub(crate) fn ended(&self, literals: usize) -> Self {
        let mut block = self.clone();
        block.push_unchecked(Probe::new(literals, 0, 0));
        block
    }
}
