//! What the block functions of lz4rs.h must say of any bytes, by the model.

use super::api::{BlockFault, Extensions, is_error};
use super::model;

/// A rule's number, where its sequence starts, and the decoded size that goes with it.
pub(crate) type Breach = (u32, usize, usize);

fn expected(block: &[u8], history_len: usize) -> Result<usize, Breach> {
    let (sequences, is_whole) = model::parse(block);
    let (mut written, mut len, mut previous) = (Vec::new(), 0, None);
    for (index, sequence) in sequences.iter().enumerate() {
        let (at, literals) = (written.len(), sequence.literals.len());
        model::write(&mut written, sequence);
        let is_cut = !is_whole && index + 1 == sequences.len() && !has_whole_length(&block[at..], literals);
        match (sequence.len, previous) {
            (0, Some(_)) if literals < 5 => return Err((5, at, len + literals)),
            (0, Some((at, match_len))) if match_len + literals < 12 => return Err((6, at, len + literals)),
            (0, _) => return Ok(len + literals),
            _ if sequence.offset == 0 => return Err((2, at, len)),
            _ if sequence.offset > history_len.saturating_add(len + literals) => return Err((3, at, len)),
            _ if is_cut => return Err((1, at, len)),
            _ if written.len() == block.len() => return Err((4, at, len)),
            _ => (len, previous) = (len + literals + sequence.len, Some((at, sequence.len))),
        }
    }
    Err((1, written.len(), len))
}

/// Whether the match length of the sequence that `bytes` start with ends within them.
fn has_whole_length(bytes: &[u8], literals: usize) -> bool {
    bytes[0] & 15 < 15 || bytes[1 + (literals + 240) / 255 + literals + 2..].iter().any(|&byte| byte < 255)
}

impl Extensions {
    pub(crate) fn measure(&self, block: &[u8], history_len: usize) -> Result<usize, Breach> {
        let mut fault = BlockFault { message: c"stale".as_ptr(), offset: 1, decoded_size: 1, rule: 99 };
        let result = unsafe { (self.LZ4RS_measureBlock)(block.as_ptr(), block.len(), history_len, &mut fault) };
        assert_eq!((is_error(result), fault.message.is_null()), (fault.rule != 0, fault.rule == 0));
        if is_error(result) { Err((fault.rule, fault.offset, fault.decoded_size)) } else { Ok(result) }
    }

    /// How much of `input` it takes to fill `content`.
    pub(crate) fn decode_block(&self, input: &[u8], content: &mut [u8], history: &[u8]) -> Option<usize> {
        let (dst, src) = (content.as_mut_ptr(), input.as_ptr());
        let read =
            unsafe { (self.LZ4RS_decodeBlock)(dst, content.len(), src, input.len(), history.as_ptr(), history.len()) };
        (!is_error(read)).then_some(read)
    }

    /// Measures any bytes, and checks the result.
    pub(crate) fn checked_measure(&self, block: &[u8], history_len: usize) -> Result<usize, Breach> {
        let measured = self.measure(block, history_len);
        assert_eq!(measured, expected(block, history_len));
        measured
    }

    /// Decodes from any bytes, and checks that what is taken of them is a block with that content.
    pub(crate) fn checked_decode(&self, input: &[u8], content: &mut [u8], history: &[u8]) -> Option<usize> {
        let read = self.decode_block(input, content, history)?;
        assert!(model::decode(&input[..read], history).as_deref() == Some(content), "wrong bytes");
        Some(read)
    }
}
