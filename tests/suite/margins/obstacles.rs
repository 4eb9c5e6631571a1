//! Bytes that are still needed in the output's way: history in a ring, or input in place.

use super::decoding::{probes, worst_probes};
use super::encoding::all_levels;
use super::{REACH, naming};
use crate::LIBRARIES;
use crate::support::api::bound;
use crate::support::edges::block::{Block, Lead};
use crate::support::edges::{NOISE, OLDEST, Probe, history};
use crate::support::guarded::{Arena, Side};

/// In a ring, the oldest history lies a few bytes ahead of the output.
#[test]
fn history_is_at_every_distance_ahead_of_the_output() {
    let (history, mut ring) = (history(65_535), Arena::new(1 << 17));
    for (build, api) in LIBRARIES.each().enumerate() {
        // Each probe's overshoot would land on the bytes that the match after it copies.
        for probe in worst_probes().into_iter().chain(probes().into_iter().step_by(7)) {
            let mut block = Block::new(history.len(), Lead::None);
            for _ in 0..4 {
                block.push(probe, 1);
                block.push(Probe::new(0, 80, OLDEST), 1);
            }
            let block = block.ended(2 * REACH);
            let (src, len, content) = (block.bytes.as_ptr(), block.bytes.len() as i32, block.content());
            for gap in 1..REACH {
                let ring = ring.place(gap + history.len(), Side::End);
                ring[gap..][..content.len()].copy_from_slice(&history[..content.len()]);
                ring[gap + history.len() - 200..].copy_from_slice(&history[history.len() - 200..]);
                naming(format_args!("build {build}, {probe:?}, {gap} bytes ahead"), || {
                    let (dst, dict, room) = (ring.as_mut_ptr(), ring[gap..].as_ptr(), content.len() as i32);
                    assert_eq!(unsafe { (api.LZ4_decompress_safe_usingDict)(src, dst, len, room, dict, 65_535) }, room);
                    assert!(ring[..content.len()] == *content);
                });
            }
        }
    }
}

/// In place, the unread input lies ahead of the output. The last literals keep their distance.
#[test]
fn input_is_at_every_distance_ahead_of_the_output() {
    let mut arena = Arena::new(1 << 17);
    for (build, api) in LIBRARIES.each().enumerate() {
        for (lead, probe) in
            Lead::ALL.into_iter().flat_map(|lead| worst_probes().into_iter().map(move |probe| (lead, probe)))
        {
            let front = Block::new(0, lead).followed_by(probe, REACH.div_ceil(probe.decoded_len()));
            let block = front.ended(4 * REACH);
            let (len, content) = (block.bytes.len(), block.content());
            for (margin, is_trusting) in (8..REACH).flat_map(|margin| [(margin, false), (margin, true)]) {
                let buffer = arena.place(content.len().max(len) + len / 256 + margin, Side::End);
                let start = buffer.len() - len;
                buffer[start..].copy_from_slice(&block.bytes);
                let (src, dst, room) = (buffer[start..].as_ptr(), buffer.as_mut_ptr(), content.len() as i32);
                naming(format_args!("build {build}, lead {lead:?}, {probe:?}, margin {margin}"), || {
                    match is_trusting {
                        false => assert_eq!(unsafe { (api.LZ4_decompress_safe)(src, dst, len as i32, room) }, room),
                        true => assert_eq!(unsafe { (api.LZ4_decompress_fast)(src, dst, room) }, len as i32),
                    }
                    assert!(buffer[..content.len()] == *content);
                });
            }
        }
    }
}

/// Decodes the front of the block, with its history or with its own bytes `gap` bytes ahead of the output.
fn decode_before_obstacle(arena: &mut Arena, probe: Probe, block: &Block, is_ring: bool, [gap, capacity]: [usize; 2]) {
    let (history, buffer) = (history(400), arena.place(1 << 12, Side::End));
    let (obstacle, len) = (if is_ring { history } else { &block.bytes }, block.bytes.len() as i32);
    for (build, api) in LIBRARIES.each().enumerate() {
        buffer[..gap].fill(0);
        buffer[gap..][..obstacle.len()].copy_from_slice(obstacle);
        let (dst, ahead, room) = (buffer.as_mut_ptr(), buffer[gap..].as_ptr(), capacity as i32);
        let (src, dict) = if is_ring { (block.bytes.as_ptr(), ahead) } else { (ahead, history.as_ptr()) };
        naming(format_args!("build {build}, {probe:?}, ring: {is_ring}, {gap} ahead, {len} bytes into {room}"), || {
            let made = unsafe { (api.LZ4_decompress_safe_partial_usingDict)(src, dst, len, room, room, dict, 400) };
            assert!(made == room && buffer[..capacity] == block.content()[..capacity]);
        });
    }
}

/// A short history does not recede as the output grows, and a first sequence may be read twice. The
/// capacity reaches past the obstacle by a few bytes, or by all the literals that end the block.
#[test]
fn an_obstacle_is_at_every_distance_from_the_first_sequence() {
    let mut arena = Arena::new(1 << 12);
    for (probe, is_ring) in worst_probes().into_iter().flat_map(|probe| [(probe, false), (probe, true)]) {
        let front = Block::new(400, Lead::None).followed_by(probe, 1).followed_by(Probe::new(0, 4, OLDEST), 1);
        let (front_len, short, long) = (front.content().len(), front.ended(40), front.ended(4 * REACH));
        for gap in (front_len..).take(REACH) {
            for capacity in [gap + 1, long.content().len()] {
                decode_before_obstacle(&mut arena, probe, &long, is_ring, [gap, capacity]);
            }
        }
        // A short block has a test of its own for obstacles. No decoded byte may land on one that is still needed.
        for gap in if is_ring { probe.decoded_len() } else { probe.literals } + 1..front_len + 20 {
            let most = if is_ring || gap >= front_len { gap + 20 } else { probe.decoded_len() };
            for capacity in gap + 1..=most.min(gap + 20) {
                decode_before_obstacle(&mut arena, probe, &short, is_ring, [gap, capacity]);
            }
        }
    }
}

/// Literals use up the bound's slack, and a run that is longer than the margin is copied onto itself.
/// What follows it is the end of the block, or matches from as far back as the output has come.
#[test]
fn literals_are_compressed_in_place_at_every_length_around_the_margin() {
    const MARGIN: usize = 65_535 + 32;
    let (mut arena, mut expected) = (Arena::new(1 << 19), vec![0; 1 << 18]);
    for level in all_levels() {
        let step = if level == 1 { 1 } else { 23 };
        for (literals, has_matches) in (MARGIN - 40..MARGIN + 360)
            .step_by(step)
            .chain([100_000, 2 * MARGIN + 600])
            .flat_map(|literals| [(literals, false), (literals, true)])
        {
            let mut content = NOISE[..literals].to_vec();
            if has_matches {
                content.extend([0; 300]);
                content.extend_from_within(content.len() - 65_535..content.len() - 63_535);
            }
            let (len, room) = (content.len() as i32, bound(content.len()) as i32);
            for (build, api) in LIBRARIES.each().enumerate() {
                let compress = |src, dst| match level {
                    ..=1 => unsafe { (api.LZ4_compress_fast)(src, dst, len, room, 2 - level) },
                    _ => unsafe { (api.LZ4_compress_HC)(src, dst, len, room, level) },
                };
                let buffer = arena.place(room as usize + MARGIN, Side::End);
                let start = buffer.len() - content.len();
                buffer[start..].copy_from_slice(&content);
                naming(format_args!("build {build}, level {level}, {literals} literals of {len} bytes"), || {
                    let (size, dst) = (compress(content.as_ptr(), expected.as_mut_ptr()), buffer.as_mut_ptr());
                    assert!(size > 0 && compress(dst.wrapping_add(start), dst) == size);
                    assert!(buffer[..size as usize] == expected[..size as usize]);
                });
            }
        }
    }
}
