//! The decoder with bytes that it still needs in its output's way: history in a ring, or input in place.

use super::decoding::{probes, worst_probes};
use super::{REACH, naming};
use crate::LIBRARIES;
use crate::support::edges::block::{Block, Lead};
use crate::support::edges::{OLDEST, Probe, history};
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

/// A short history does not recede as the output grows, and a first sequence may be read twice. The
/// capacity reaches past the obstacle by one byte, or by all the literals that end the block.
#[test]
fn an_obstacle_is_at_every_distance_from_the_first_sequence() {
    let (history, mut arena) = (history(400), Arena::new(1 << 12));
    for (build, api) in LIBRARIES.each().enumerate() {
        for (probe, is_ring) in worst_probes().into_iter().flat_map(|probe| [(probe, false), (probe, true)]) {
            let front =
                Block::new(history.len(), Lead::None).followed_by(probe, 1).followed_by(Probe::new(0, 4, OLDEST), 1);
            let block = front.ended(4 * REACH);
            let (len, content) = (block.bytes.len() as i32, block.content());
            for gap in (front.content().len()..).take(REACH) {
                for capacity in [gap + 1, content.len()] {
                    let (buffer, obstacle) =
                        (arena.place(1 << 12, Side::End), if is_ring { history } else { &block.bytes });
                    buffer[gap..][..obstacle.len()].copy_from_slice(obstacle);
                    let (dst, ahead, room) = (buffer.as_mut_ptr(), buffer[gap..].as_ptr(), capacity as i32);
                    let (src, dict) = if is_ring { (block.bytes.as_ptr(), ahead) } else { (ahead, history.as_ptr()) };
                    naming(format_args!("build {build}, {probe:?}, ring: {is_ring}, {gap} ahead, into {room}"), || {
                        let made = unsafe {
                            (api.LZ4_decompress_safe_partial_usingDict)(src, dst, len, room, room, dict, 400)
                        };
                        assert!(made == room && buffer[..capacity] == content[..capacity]);
                    });
                }
            }
        }
    }
}
