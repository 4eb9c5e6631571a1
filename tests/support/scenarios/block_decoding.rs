//! Any bytes as a block: we decode what the reference does, to the same bytes, and nothing that is
//! malformed, whatever the output held and without leaving the buffers.

use crate::support::Libraries;
use crate::support::api::Api;
use crate::support::choices::Choices;
use crate::support::data::any_magnitude;
use crate::support::guarded::Guarded;
use crate::support::model::{self, Sequence};

/// Sequences of every length and offset, more varied than an encoder's.
fn synthetic(choices: &mut Choices, history_len: usize) -> Vec<u8> {
    let (count, [literal_bits, match_bits]) = (choices.size(12), [(); 2].map(|()| choices.up_to(9) as u32));
    let (mut rng, mut block, mut len) = (choices.rng(), Vec::new(), history_len);
    let literals: Vec<u8> = (0..600).map(|_| rng.u8(..)).collect();
    for _ in 0..count {
        let literal_len = any_magnitude(&mut rng, literal_bits).max(usize::from(len == 0));
        len += literal_len;
        let sequence = Sequence {
            literals: &literals[rng.usize(..80)..][..literal_len],
            offset: if rng.u8(..) < 8 { len.min(65535) } else { 1 + any_magnitude(&mut rng, 16) % len.min(65535) },
            len: 4 + any_magnitude(&mut rng, match_bits),
        };
        model::write(&mut block, &sequence);
        len += sequence.len;
    }
    model::write(&mut block, &Sequence { literals: &literals[..choices.up_to(40)], offset: 0, len: 0 });
    block
}

struct Call<'a> {
    block: &'a [u8],
    history: &'a [u8],
    capacity: usize,
    is_partial: bool,
    is_prefix: bool,
    entry: usize,
    at_end: bool,
}

impl Call<'_> {
    /// `fast` is for the functions that take no input size, and returns the size that they read.
    fn decode(&self, api: &Api, filler: u8, fast: bool) -> Result<(usize, Vec<u8>), i32> {
        let prefix_len = if self.is_prefix { self.history.len() } else { 0 };
        let mut buffer = Guarded::new(prefix_len + self.capacity, self.at_end);
        buffer.fill(filler);
        buffer[..prefix_len].copy_from_slice(&self.history[..prefix_len]);
        let history = if self.is_prefix { buffer.as_ptr() } else { self.history.as_ptr() };
        let (src, dst) = (self.block.as_ptr(), buffer[prefix_len..].as_mut_ptr());
        let [len, capacity, history_len] = [self.block.len(), self.capacity, self.history.len()].map(|len| len as i32);
        let mut state = [0u64; 4];
        let stream = state.as_mut_ptr().cast();
        let result = unsafe {
            assert_eq!((api.LZ4_setStreamDecode)(stream, history, history_len), 1);
            match (fast, self.is_partial, self.entry) {
                (true, _, 0) if history_len == 0 => (api.LZ4_decompress_fast)(src, dst, capacity),
                (true, _, 1) => (api.LZ4_decompress_fast_continue)(stream, src, dst, capacity),
                (true, _, _) => (api.LZ4_decompress_fast_usingDict)(src, dst, capacity, history, history_len),
                (_, true, 0) if history_len == 0 => {
                    (api.LZ4_decompress_safe_partial)(src, dst, len, capacity + 9, capacity)
                }
                (_, true, _) => {
                    (api.LZ4_decompress_safe_partial_usingDict)(src, dst, len, capacity, capacity, history, history_len)
                }
                (_, _, 0) if history_len == 0 => (api.LZ4_decompress_safe)(src, dst, len, capacity),
                (_, _, 1) => (api.LZ4_decompress_safe_continue)(stream, src, dst, len, capacity),
                _ => (api.LZ4_decompress_safe_usingDict)(src, dst, len, capacity, history, history_len),
            }
        };
        assert!(buffer[..prefix_len] == self.history[..prefix_len]);
        let result = usize::try_from(result).map_err(|_| result)?;
        Ok((result, buffer[prefix_len..][..if fast { self.capacity } else { result }].to_vec()))
    }
}

pub(super) fn run(libraries: &Libraries, choices: &mut Choices) {
    let history = if choices.flag() { choices.content(17) } else { Vec::new() };
    let mut block = match choices.up_to(3) {
        0 => choices.raw(2000),
        1 => libraries.reference.compress(choices.pick(&[1, 3]), &choices.content(17)),
        _ => synthetic(choices, history.len()),
    };
    let natural_len = model::decode(&block, &history).map_or(1000, |content| content.len());
    if choices.flag() {
        choices.damage(&mut block);
    }
    let (block, history) = (choices.guarded(&block), choices.guarded(&history));
    let call = Call {
        block: &block,
        history: &history,
        capacity: match choices.up_to(3) {
            0 => natural_len.saturating_sub(choices.size(17)),
            1 => natural_len + choices.size(10),
            _ => natural_len,
        },
        is_partial: choices.one_in(3),
        is_prefix: choices.flag(),
        entry: choices.up_to(2),
        at_end: choices.flag(),
    };

    let ours = libraries.agreed(|api| call.decode(api, 0, false));
    assert!(ours == libraries.agreed(|api| call.decode(api, 0xFF, false)), "the old contents show");
    let (theirs, whole) = (call.decode(&libraries.reference, 0, false).ok(), model::decode(&block, &history));
    if let Err(code) = ours {
        assert!(matches!((code, call.is_partial), (-1 | -3, _) | (-2, false)), "the result is {code}");
        let lacks_room = whole.as_ref().is_some_and(|whole| whole.len() > call.capacity);
        assert!(code == -2 || !(lacks_room && model::keeps_end_rules(&block)), "too little room gives {code}");
    }
    let ours = ours.ok();
    if theirs.is_some() && !model::has_offset_zero(&block) {
        assert!(ours == theirs, "the reference decodes this");
    }
    match (&ours, &whole) {
        (Some((_, content)), _) if !call.is_partial => assert!(Some(content) == whole.as_ref()),
        (Some((_, front)), Some(whole)) => assert!(whole.starts_with(front)),
        _ => {}
    }
    // Beyond the reference, only blocks that break the end rules may pass.
    assert!(call.is_partial || ours.is_none() || theirs.is_some() || !model::keeps_end_rules(&block));

    if let Some(whole) = whole.filter(|whole| whole.len() == call.capacity && model::keeps_end_rules(&block)) {
        assert!(libraries.agreed(|api| call.decode(api, 0, true)) == Ok((block.len(), whole)));
    }
}
