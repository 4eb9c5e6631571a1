//! A block at any level, through every one-shot entry point: the same bytes from each, valid for
//! the reference, in a buffer of exactly their size and in place.

use crate::support::api::{Api, State, bound};
use crate::support::choices::Choices;
use crate::support::guarded::Guarded;
use crate::support::{Libraries, model};

fn with_state(api: &Api, level: i32, content: &[u8], is_garbage: bool) -> Vec<u8> {
    let (mut state, mut block) = (State::new(), Guarded::new(bound(content.len()), true));
    let (entry, setting) = match (level, is_garbage) {
        (..=1, true) => (api.LZ4_compress_fast_extState, 2 - level),
        (..=1, false) => (api.LZ4_compress_fast_extState_fastReset, 2 - level),
        (_, true) => (api.LZ4_compress_HC_extStateHC, level),
        (_, false) => (api.LZ4_compress_HC_extStateHC_fastReset, level),
    };
    let mut compress = |state: &mut State, content: &[u8]| {
        let len = unsafe {
            entry(
                state.handle(),
                content.as_ptr(),
                block.as_mut_ptr(),
                content.len() as i32,
                block.len() as i32,
                setting,
            )
        };
        block[..len as usize].to_vec()
    };
    match is_garbage {
        true => state.0.fill(0x0102_0304_0502_0102),
        false => drop(compress(&mut state, &content[content.len() / 2..])),
    }
    compress(&mut state, content)
}

fn front_that_fits(api: &Api, level: i32, content: &[u8], capacity: usize) -> (Vec<u8>, usize) {
    let (mut state, mut block, mut consumed) = (State::new(), Guarded::new(capacity, true), content.len() as i32);
    let (src, dst) = (content.as_ptr(), block.as_mut_ptr());
    let len = match level {
        1 => unsafe { (api.LZ4_compress_destSize)(src, dst, &mut consumed, capacity as i32) },
        ..1 => unsafe {
            (api.LZ4_compress_destSize_extState)(state.handle(), src, dst, &mut consumed, capacity as i32, 2 - level)
        },
        _ => unsafe { (api.LZ4_compress_HC_destSize)(state.handle(), src, dst, &mut consumed, capacity as i32, level) },
    };
    (block[..len as usize].to_vec(), consumed as usize)
}

fn in_place(api: &Api, level: i32, content: &[u8], block: &[u8]) {
    let (len, capacity) = (content.len() as i32, bound(content.len()));
    let mut buffer = Guarded::new(capacity + 65535 + 32, true);
    let start = buffer.len() - content.len();
    buffer[start..].copy_from_slice(content);
    let dst = buffer.as_mut_ptr();
    let size = match level {
        ..=1 => unsafe { (api.LZ4_compress_fast)(dst.add(start), dst, len, capacity as i32, 2 - level) },
        _ => unsafe { (api.LZ4_compress_HC)(dst.add(start), dst, len, capacity as i32, level) },
    };
    assert!(buffer[..size as usize] == *block, "compressing in place gives other bytes");

    if block.len() < content.len() {
        let mut buffer = Guarded::new(content.len() + (block.len() >> 8) + 32, true);
        let start = buffer.len() - block.len();
        buffer[start..].copy_from_slice(block);
        let dst = buffer.as_mut_ptr();
        assert_eq!(unsafe { (api.LZ4_decompress_safe)(dst.add(start), dst, block.len() as i32, len) }, len);
        assert!(buffer[..content.len()] == *content, "decoding in place gives other bytes");
    }
}

pub(super) fn run(libraries: &Libraries, choices: &mut Choices) {
    let level = choices.level();
    let content = choices.content(if level < 10 { 19 } else { 17 });
    let content = choices.guarded(&content);
    let block = libraries.agreed(|api| api.compress(level, &content));
    assert!(model::keeps_end_rules(&block));
    assert!(libraries.reference.decode(&block, content.len(), &[]).as_deref() == Some(&*content));

    let (check, at_end, shortfall) = (choices.up_to(4), choices.flag(), choices.size(16));
    match check {
        0 => libraries.each().for_each(|api| {
            let mut exact = Guarded::new(block.len(), at_end);
            assert_eq!(api.compress_into(level, &content, &mut exact), block.len());
            assert!(*exact == *block);
            assert!(api.decode(&block, content.len(), &[]).as_deref() == Some(&*content));
        }),
        1 => libraries.each().for_each(|api| {
            let capacity = (block.len() - 1).saturating_sub(shortfall);
            assert_eq!(api.compress_into(level, &content, &mut Guarded::new(capacity, at_end)), 0);
        }),
        2 => assert!(libraries.agreed(|api| with_state(api, level, &content, at_end)) == block),
        3 => libraries.each().for_each(|api| in_place(api, level, &content, &block)),
        _ => {
            let capacity = block.len().saturating_sub(shortfall).max(1);
            let (front, consumed) = libraries.agreed(|api| front_that_fits(api, level, &content, capacity));
            assert!(model::keeps_end_rules(&front));
            assert!(libraries.reference.decode(&front, consumed, &[]).as_deref() == Some(&content[..consumed]));
            assert!(consumed == content.len() || front.len() + 1 >= capacity, "the output is not filled");
            assert!(capacity < block.len() || consumed == content.len());
        }
    }
}
