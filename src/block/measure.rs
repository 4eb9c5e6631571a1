//! Finds a block's decoded length without decoding it, and checks every rule of the format.
//!
//! `exact` takes any one sequence, and alone decides which rule is broken and where the block ends.
//! The other steps take ordinary sequences faster. What limits them is that each token's place
//! depends on the token before, so a long block is taken in stretches: vector code first works out
//! how long a sequence would be at each byte, and finding the next token is then a single load.

use core::array;

use super::format::{EXTENDED, LAST_LITERALS, LAST_MATCH_MARGIN, MAX_OFFSET, MIN_MATCH};
use crate::raw::{Isa, with_isa};

/// A match with this many bytes after it cannot break a rule about the end of the block.
const ENDING: usize = 1 + LAST_MATCH_MARGIN - MIN_MATCH;
/// The longest ordinary sequence, and an ending.
const REACH: usize = 1 + (EXTENDED - 1) + 2 + 1 + ENDING;
const STRETCH: usize = 512;
/// A shorter block has too many long literals for stretches to pay.
const LONG_BLOCK: usize = 8 << 10;

/// What each token says. Looking that up takes fewer instructions than working it out.
struct Tokens {
    decoded_len: [u8; 256],
    /// All ones if a byte extends the match.
    extension_mask: [u8; 256],
}

static TOKENS: Tokens = {
    let (mut tokens, mut token) = (Tokens { decoded_len: [0; 256], extension_mask: [0; 256] }, 0);
    while token < 256 {
        tokens.decoded_len[token] = ((token >> 4) + (token & 15) + MIN_MATCH) as u8;
        tokens.extension_mask[token] = if token & 15 == EXTENDED { u8::MAX } else { 0 };
        token += 1;
    }
    tokens
};

/// A rule of the block format.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rule {
    /// The block holds each of its sequences whole.
    WholeSequences,
    NonzeroOffset,
    OffsetInRange,
    /// The last sequence has no match.
    LastSequence,
    /// After a match, the block ends with at least [`LAST_LITERALS`] literals.
    LastLiterals,
    /// The last match starts at least [`LAST_MATCH_MARGIN`] bytes before the end.
    LastMatch,
}

impl Rule {
    /// A block that breaks such a rule still has a meaning, and a decoder may accept it.
    pub(crate) fn is_about_the_end(self) -> bool {
        matches!(self, Self::LastLiterals | Self::LastMatch)
    }
}

/// The first rule that a block breaks.
#[derive(Clone, Copy)]
pub(crate) struct Breach {
    pub(crate) rule: Rule,
    /// Where the sequence that breaks it starts.
    pub(crate) at: usize,
    /// What the sequences before that decode to, or all of them if the rule is about the end.
    pub(crate) decoded_len: u64,
}

/// The decoded length of a block that follows `history_len` bytes.
pub(crate) fn measure(block: &[u8], history_len: usize) -> Result<u64, Breach> {
    let history_len = history_len.min(MAX_OFFSET) as u64;
    let mut cursor = Cursor { rest: block, position: history_len };
    let mut last_match = None;
    let broken = loop {
        if block.len() < LONG_BLOCK {
            cursor.one_by_one();
        } else {
            cursor = with_isa!(|isa| isa.compile(
                #[inline(always)]
                || cursor.after_stretches()
            ));
        }
        let start = block.len() - cursor.rest.len();
        match (cursor.exact(), last_match) {
            (Ok(Sequence::Match(len)), _) => last_match = Some((start, len)),
            (Ok(Sequence::Last(len)), Some(_)) if len < LAST_LITERALS as u64 => {
                break Some((Rule::LastLiterals, start));
            }
            (Ok(Sequence::Last(len)), Some((at, match_len))) if match_len + len < LAST_MATCH_MARGIN as u64 => {
                break Some((Rule::LastMatch, at));
            }
            (Ok(Sequence::Last(_)), _) => break None,
            (Err(rule), _) => break Some((rule, start)),
        }
    };
    let decoded_len = cursor.position - history_len;
    broken.map_or(Ok(decoded_len), |(rule, at)| Err(Breach { rule, at, decoded_len }))
}

/// A sequence, with the length of its match or of its literals.
enum Sequence {
    Match(u64),
    Last(u64),
}

/// A place between two sequences.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    rest: &'a [u8],
    /// The length of the history and of the content so far.
    position: u64,
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    fn starts_a_stretch(&self) -> Option<&'a [u8; STRETCH + REACH]> {
        self.rest.first_chunk().filter(|bytes| usize::from(bytes[0] >> 4) < EXTENDED)
    }

    #[inline(always)]
    fn after_stretches(mut self) -> Self {
        loop {
            // Waiting for an ordinary token keeps stretches away from sparse data.
            let Some(bytes) = self.starts_a_stretch() else {
                match self.fairly_short() {
                    Some(()) => continue,
                    None => return self,
                }
            };
            let steps: [u8; STRETCH] = array::from_fn(|at| ordinary_len(bytes[at]));
            let (start, mut at) = (self.rest, 0);
            loop {
                let mut position = self.position;
                while at < STRETCH
                    && let Some(len) = bytes[at..].first_chunk().and_then(|bytes| ordinary(bytes, position))
                {
                    position += len;
                    at += usize::from(steps[at]);
                }
                (self.rest, self.position) = (&start[at..], position);
                if at >= STRETCH {
                    break;
                }
                if self.fairly_short().is_none() {
                    return self;
                }
                at = start.len() - self.rest.len();
            }
        }
    }

    #[inline(always)]
    fn one_by_one(&mut self) {
        loop {
            while let Some(bytes) = self.rest.first_chunk()
                && let Some(len) = ordinary(bytes, self.position)
            {
                self.position += len;
                self.rest = &self.rest[ordinary_len(bytes[0]).into()..];
            }
            if self.fairly_short().is_none() {
                return;
            }
        }
    }

    /// Takes a sequence that has at most one more byte for each length, and is not near the end.
    #[inline(always)]
    fn fairly_short(&mut self) -> Option<()> {
        let &[token, more] = self.rest.first_chunk()?;
        let (token, is_extended) = (usize::from(token), usize::from(token >> 4) == EXTENDED);
        let more = if is_extended { more } else { 0 };
        let literal_len = (token >> 4) + usize::from(more);
        let tail = self.rest.get(1 + usize::from(is_extended) + literal_len..)?;
        let &[low, high, extension, ..] = tail.first_chunk::<{ 3 + ENDING }>()?;
        let mask = TOKENS.extension_mask[token];
        if more == u8::MAX || !is_plain_match([low, high], extension & mask, self.position + literal_len as u64) {
            return None;
        }
        self.position += u64::from(TOKENS.decoded_len[token]) + u64::from(more) + u64::from(extension & mask);
        self.rest = &tail[2 + usize::from(mask & 1)..];
        Some(())
    }

    /// Takes the next sequence, unless it breaks a rule by itself.
    #[inline(always)]
    fn exact(&mut self) -> Result<Sequence, Rule> {
        let mut rest = self.rest;
        let token = *rest.split_off_first().ok_or(Rule::WholeSequences)?;
        let literals = length(token >> 4, &mut rest)?;
        rest = usize::try_from(literals).ok().and_then(|len| rest.get(len..)).ok_or(Rule::WholeSequences)?;
        if rest.is_empty() {
            self.position += literals;
            return Ok(Sequence::Last(literals));
        }
        let (&offset, mut rest) = rest.split_first_chunk().ok_or(Rule::WholeSequences)?;
        match u16::from_le_bytes(offset).into() {
            0 => return Err(Rule::NonzeroOffset),
            offset if self.position + literals < offset => return Err(Rule::OffsetInRange),
            _ => {}
        }
        let match_len = length(token & 15, &mut rest)? + MIN_MATCH as u64;
        if rest.is_empty() {
            return Err(Rule::LastSequence);
        }
        self.rest = rest;
        self.position += literals + match_len;
        Ok(Sequence::Match(match_len))
    }
}

/// What the sequence that `bytes` start with decodes to, if it is valid, has fewer than 15 literals,
/// and at most one more byte for its match's length.
#[inline(always)]
fn ordinary(bytes: &[u8; REACH], position: u64) -> Option<u64> {
    let (token, literal_len) = (usize::from(bytes[0]), usize::from(bytes[0] >> 4));
    if literal_len == EXTENDED {
        return None;
    }
    let extension = bytes[literal_len + 3] & TOKENS.extension_mask[token];
    // Leaving the literals out of the position spares a step, and seldom refuses a valid match.
    is_plain_match([bytes[literal_len + 1], bytes[literal_len + 2]], extension, position)
        .then(|| u64::from(TOKENS.decoded_len[token]) + u64::from(extension))
}

/// How many bytes an ordinary sequence has. A match field of 15 carries into the literals' field.
#[inline(always)]
fn ordinary_len(token: u8) -> u8 {
    (token.wrapping_add(1) >> 4) + 3
}

#[inline(always)]
fn is_plain_match(offset: [u8; 2], extension: u8, position: u64) -> bool {
    extension < u8::MAX && u64::from(u16::from_le_bytes(offset)).wrapping_sub(1) < position
}

/// The length that starts with a token's `field`.
#[inline(always)]
fn length(field: u8, rest: &mut &[u8]) -> Result<u64, Rule> {
    if usize::from(field) < EXTENDED {
        return Ok(field.into());
    }
    let mut full = 0;
    while rest[full..].first_chunk() == Some(&[u8::MAX; 8]) {
        full += 8;
    }
    full += rest[full..].iter().position(|&byte| byte < u8::MAX).ok_or(Rule::WholeSequences)?;
    let len = EXTENDED as u64 + 255 * full as u64 + u64::from(rest[full]);
    *rest = &rest[full + 1..];
    Ok(len)
}
