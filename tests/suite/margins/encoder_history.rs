//! The encoders at both ends of their history, and at the far edge of their window.

use super::encoding::{DENSE_STARTS, STARTS, WINDOW, all_levels, dense, each_rig};
use crate::support::api::{State, bound};
use crate::support::data::{Kind, sample};
use crate::support::edges::encoder::{Rig, Setup, Start, forgotten};
use crate::support::edges::{History, NOISE, history, sparse_history};
use crate::support::guarded::{Arena, Side};
use crate::{LIBRARIES, each_build, reference};

/// Compresses literals, a copy of the bytes from `source` on in the stream, and more literals. Many
/// bytes before it are dense matches.
fn compress_copy(rig: &mut Rig, source: usize, [before, len, after]: [usize; 3]) {
    let (history, mut content) = (&rig.history, if before < 100 { NOISE[..before].to_vec() } else { dense(before) });
    if source < history.len() + before {
        for at in source..source + len {
            content.push(history.get(at).copied().unwrap_or_else(|| content[at - history.len()]));
        }
        content.extend(&NOISE[1000..][..after]);
        rig.check_with_room(format_args!("{before} literals, {len} bytes from {source}, {after} literals"), &content);
    }
}

#[test]
fn matches_start_at_every_distance_from_the_oldest_byte() {
    let tiny =
        [1, 4, 7, 8, 9, 12, 33].map(|len| [History::Prefix, History::External].map(|kind| (Start::Stream(kind), len)));
    let starts =
        [&STARTS[..], tiny.as_flattened(), &[(Start::Attached, 12), (Start::Stream(History::Both), 18)]].concat();
    each_rig(&all_levels(), &starts, [Side::Start; 2], |rig| {
        for (source, before) in (0..=40).flat_map(|source| [0, 1, 9, 41].map(|before| (source, before))) {
            compress_copy(rig, source, [before, 8, 60]);
            compress_copy(rig, source, [before, 100, 60]);
        }
        if DENSE_STARTS.contains(&(rig.setup.start, rig.history.len())) {
            (0..=40).for_each(|source| compress_copy(rig, source, [603, 12, 1000]));
            (0..=40).for_each(|source| compress_copy(rig, source, [41, 100, 1000]));
        }
    });
}

#[test]
fn matches_start_at_every_distance_from_the_seam() {
    let starts: Vec<_> = STARTS
        .into_iter()
        .filter(|&(start, len)| {
            len > 0 && !matches!(start, Start::Stream(History::Prefix) | Start::Running(History::Prefix))
        })
        .collect();
    for input_side in Side::BOTH {
        each_rig(&all_levels(), &starts, [input_side, Side::End], |rig| {
            let is_split = rig.setup.start == Start::Stream(History::Both);
            let seam = if is_split { rig.history.len() / 2 } else { rig.history.len() };
            let farthest = if rig.setup.level == 1 { 300 } else { 70 };
            let shapes = match input_side {
                Side::Start => {
                    &[[0, 8, 60], [6, 12, 60], [9, 40, 60], [41, 300, 60], [0, 20, 0], [0, 21, 0], [0, 22, 0]][..]
                }
                Side::End => &[[9, 8, 12], [41, 40, 0], [41, 100, 5]],
            };
            let is_dense = rig.setup.level <= 2 && DENSE_STARTS.contains(&(rig.setup.start, rig.history.len()));
            for shape in shapes.iter().copied().chain(is_dense.then_some([603, 300, 700])) {
                (seam - farthest..seam + 40).for_each(|source| compress_copy(rig, source, shape));
            }
        });
    }
}

#[test]
fn matches_are_found_at_every_distance_from_the_start_of_the_block() {
    each_rig(&all_levels(), &STARTS[2..], [Side::Start, Side::End], |rig| {
        (0..=40).for_each(|before| compress_copy(rig, rig.history.len() - 100, [before, 12, 60]));
    });
}

/// A search may work on a copy of the block between zeros, which are not the history.
#[test]
fn zeros_precede_a_copy_of_the_first_bytes() {
    each_rig(&all_levels(), &STARTS, [Side::Start; 2], |rig| {
        for (zeros, source) in (1..=40).flat_map(|zeros| [(zeros, 0), (zeros, 1)]) {
            let content = [&[0][..source], &NOISE[..30], &vec![0; zeros], &NOISE[..12], &NOISE[100..120]].concat();
            rig.check_with_room(format_args!("{zeros} zeros before a copy from {source}"), &content);
        }
    });
}

#[test]
fn tiny_dictionaries_end_right_after_a_candidate() {
    let starts: Vec<_> = (1..=40)
        .flat_map(|len| {
            [Start::Attached, Start::Stream(History::External), Start::Running(History::External)]
                .map(|start| (start, len))
        })
        .collect();
    each_rig(&[1, 2, 3, 6], &starts, [Side::End; 2], |rig| {
        for source in 0..rig.history.len() {
            compress_copy(rig, source, [9, 20, 12]);
        }
    });
}

/// Appends zeros, `tail` and a few literals, so that `content` gets the given length. The zeros leave
/// the tables as they are, and the literals are all probed.
fn fill_up(content: &mut Vec<u8>, len: usize, tail: &[u8]) {
    content.resize(len - tail.len() - 3, 0);
    content.extend_from_slice(tail);
    content.extend(b"new");
}

/// Nothing, or short matches that end anywhere in a stretch.
fn tails(step: usize) -> impl Iterator<Item = Vec<u8>> {
    let longest = dense(8100);
    [0].into_iter().chain((6000..8100).step_by(step)).map(move |len| longest[..len].to_vec())
}

/// A match from the block's first bytes, once a whole window lies between.
#[test]
fn matches_start_at_every_distance_from_the_edge_of_the_window() {
    let check = |rig: &mut Rig, source: usize, offset: usize, tail: &[u8]| {
        let mut content = NOISE[..60].to_vec();
        fill_up(&mut content, source + offset, tail);
        content.extend(NOISE[source..60].iter().chain(&NOISE[1000..1100]));
        rig.check_with_room(format_args!("{offset} back to {source}, after {} dense bytes", tail.len()), &content);
    };
    each_rig(&[1, -1, 2, 3], &[STARTS[0], STARTS[4]], [Side::Start; 2], |rig| {
        for tail in tails(if rig.setup.level == 1 { 301 } else { 2100 }) {
            for (source, offset) in [0, 1, 7, 20]
                .into_iter()
                .flat_map(|source| (WINDOW - 9..WINDOW + 2).map(move |offset| (source, offset)))
            {
                check(rig, source, offset, &tail);
            }
        }
    });
    for (start, source, offset) in [(STARTS[4], 7, WINDOW - 1), (STARTS[4], 20, WINDOW), (STARTS[0], 0, WINDOW)] {
        each_rig(&[1], &[start], [Side::Start; 2], |rig| tails(1).for_each(|tail| check(rig, source, offset, &tail)));
    }
    // Level 2 finds the short key nearby, and the long one a byte too far.
    each_rig(&[2], &[STARTS[0]], [Side::Start; 2], |rig| check(rig, 20, WINDOW, &NOISE[20..24]));
}

/// An acceleration probes a few positions after a match without a check, and an empty entry names the first byte.
#[test]
fn the_probes_after_a_match_straddle_the_end_of_the_first_window() {
    each_rig(&[-1], &STARTS[..2], [Side::Start; 2], |rig| {
        for (literals, offset) in (0..4).flat_map(|literals| (WINDOW - 2..WINDOW + 3).map(move |far| (literals, far))) {
            for tail in [200, 300, 400].map(dense) {
                let mut content = NOISE[..60].to_vec();
                content.resize(offset - literals - tail.len(), 0);
                content.extend(tail.iter().chain(&b"new"[..literals]).chain(&NOISE[..200]));
                rig.check_with_room(format_args!("{offset} back, after {literals} literals"), &content);
            }
        }
    });
}

/// A message may count on a whole window, but its table still names the bytes before that.
#[test]
fn a_message_follows_a_little_less_than_a_window() {
    let starts: Vec<_> = (WINDOW - 4..=WINDOW).map(|len| (Start::Saved(History::Prefix), len)).collect();
    each_rig(&[1], &starts, [Side::Start; 2], |rig| {
        for source in 30..40 {
            let message = [&forgotten()[source..], &rig.history[..30]].concat();
            rig.check_with_room(format_args!("from {source}"), &message);
        }
    });
}

/// A match may take the search past the first window. It reads before each candidate.
#[test]
fn a_match_follows_the_first_window_from_each_of_its_first_bytes() {
    each_rig(&[1], &STARTS[..2], [Side::Start; 2], |rig| {
        for (tail, source) in tails(300).flat_map(|tail| (0..=8).map(move |source| (tail.clone(), source))) {
            let mut content = NOISE[..60].to_vec();
            content.resize(WINDOW - tail.len(), 0);
            content.extend(tail.iter().chain(&NOISE[source..60]).chain(&NOISE[1000..1100]));
            rig.check_with_room(format_args!("from {source}, after {} dense bytes", tail.len()), &content);
        }
    });
}

/// The chains are filled ahead in batches, and reach least far back from the last position of one.
/// A short match nearby makes the search look further, where a long one is a byte too far.
#[test]
fn the_edge_of_the_window_is_at_every_place_in_a_batch() {
    each_rig(&[3, 6], &STARTS[..1], [Side::Start; 2], |rig| {
        for source in 40..40 + 512 {
            let mut content = NOISE[..600].to_vec();
            fill_up(&mut content, source + WINDOW, &NOISE[source..][..5]);
            content.extend(NOISE[source..][..30].iter().chain(&NOISE[1000..1050]));
            rig.check_with_room(format_args!("a window back to {source}"), &content);
        }
    });
}

/// The tables name bytes before the history: just before the block, or a window before a later place.
#[test]
fn forgotten_bytes_are_at_every_distance_before_the_oldest() {
    let check = |rig: &mut Rig, mut content: Vec<u8>, count: usize| {
        let front_len = content.len();
        content.extend(forgotten()[forgotten().len() - count..].iter().chain(&rig.history[..20]).chain(&NOISE[..100]));
        rig.check_with_room(format_args!("{count} forgotten bytes after {front_len}"), &content);
    };
    for kind in [History::Prefix, History::External] {
        each_rig(&all_levels(), &[600, WINDOW - 1].map(|len| (Start::Saved(kind), len)), [Side::Start; 2], |rig| {
            for (count, before) in (1..=40).flat_map(|count| [(count, 0), (count, 1), (count, 9)]) {
                check(rig, NOISE[1000..][..before].to_vec(), count);
            }
        });
        each_rig(&[1], &[(Start::Saved(kind), 600)], [Side::Start; 2], |rig| {
            for tail in tails(1) {
                let mut content = Vec::new();
                fill_up(&mut content, WINDOW - 600 - 1, &tail);
                check(rig, content, 1);
            }
        });
    }
}

/// The block starts with a long match, whose positions are not entered. So a later copy of the stream
/// around the seam is found only beyond that, and extends backwards all the way.
#[test]
fn matches_extend_backwards_across_the_seam_from_every_distance() {
    let history = history(1200);
    for level in [1, 2, 3] {
        let setup =
            Setup { level, start: Start::Stream(History::External), input_side: Side::Start, external_side: Side::End };
        let mut rig = Rig::new(&LIBRARIES, setup, history);
        let each_len = (8..1100).step_by(if level == 1 { 1 } else { 13 }).map(|len| (len, len % 13));
        let near_the_longest = (1010..1030).flat_map(|len| (0..13).map(move |phase| (len, phase)));
        for (len, phase) in each_len.chain(near_the_longest) {
            let front = [&history[..len], &NOISE[..100]].concat();
            // The search skips through the first of these, which has no key from before the seam.
            let skipped = [&NOISE[2000..2300 + phase], &history[history.len() - 3..]].concat();
            let found = &history[history.len() - 70 - phase..];
            for (offset, lead) in [(2000, found), (WINDOW - 1, found), (WINDOW - 1, &skipped)] {
                let mut content = front.clone();
                fill_up(&mut content, offset - lead.len(), &[]);
                content.extend(lead.iter().chain(&front).chain(&NOISE[1000..1020]));
                rig.check_with_room(format_args!("{len} bytes from the seam, {offset} back"), &content);
            }
        }
    }
}

/// The last bytes of a block are not entered. But once positions have wrapped, an empty entry names one of them.
#[test]
fn empty_entries_name_every_distance_from_the_seam() {
    for (level, distance) in [1, 2].into_iter().flat_map(|level| (1..300).map(move |distance| (level, distance))) {
        let start = Start::Running(History::External);
        let setup = Setup { level, start, input_side: Side::Start, external_side: Side::End };
        let mut rig = Rig::new(&LIBRARIES, setup, &sparse_history(WINDOW + distance));
        for shape in [[9, 300, 60], [603, 300, 700]] {
            compress_copy(&mut rig, WINDOW, shape);
        }
    }
}

#[test]
fn messages_take_the_positions_right_up_to_their_wrap() {
    let (content, mut input) = (sample(Kind::Words, 140 << 10), Arena::new(1 << 10));
    each_build(|api| {
        let mut state = State::new();
        for message in content.chunks(1 << 10) {
            api.reset(state.handle(), 1);
            let block = api.compress_next(state.handle(), 1, input.copy(message, Side::End), bound(message.len()));
            assert!(reference().decode(&block.unwrap(), message.len(), &[]).as_deref() == Some(message));
        }
    });
}

/// The message's phrase is about a window after its first copy, and all but its first byte are nearer too. The message
/// crosses the wrap of the positions, or comes after that.
#[test]
fn a_linked_message_ends_at_every_distance_from_a_match_that_is_too_far() {
    let phrase = &NOISE[..12];
    for (lead, offset) in [4, 5000].into_iter().flat_map(|lead| (WINDOW - 1..=WINDOW + 1).map(move |far| (lead, far))) {
        let mut stream = Vec::new();
        fill_up(&mut stream, lead, &[]);
        stream.extend(phrase);
        fill_up(&mut stream, lead + offset - 100, &[b"near", &phrase[1..]].concat());
        fill_up(&mut stream, lead + offset, &[]);
        stream.extend(phrase.iter().chain(&NOISE[100..120]));
        let (history, message) = stream.split_at(lead + offset - 50);
        let start = Start::Running(History::Prefix);
        let mut rig =
            Rig::new(&LIBRARIES, Setup { level: 1, start, input_side: Side::End, external_side: Side::End }, history);
        (50..message.len()).for_each(|len| _ = rig.check_with_room(format_args!("{offset} back"), &message[..len]));
    }
}

#[test]
fn a_block_may_overwrite_the_first_byte_of_an_attached_dictionary() {
    let dictionary = history(300);
    let message = [&NOISE[..10], &[!dictionary[0]], &dictionary[1..20], &NOISE[10..40], &[!dictionary[0]]].concat();
    each_build(|api| {
        let (mut state, mut shared, mut ring) = (State::new(), State::new(), [&message[1..], dictionary].concat());
        api.load_dictionary(shared.handle(), 1, &ring[message.len() - 1..]);
        api.attach(state.handle(), 1, shared.handle());
        ring[..message.len()].copy_from_slice(&message);
        let block = api.compress_next(state.handle(), 1, &ring[..message.len()], 100).unwrap();
        assert!(reference().decode(&block, message.len(), dictionary).unwrap() == message);
    });
}

/// The tables of a long stream have wrapped, while all but a little of its history is gone.
#[test]
fn a_message_follows_a_long_stream_of_which_little_was_saved() {
    let (content, mut input) = (sample(Kind::Words, 70_000), Arena::new(1 << 10));
    each_build(|api| {
        for kept in [1, 12, 100, 500] {
            let (mut state, buffer) = (State::new(), input.place(kept + 300, Side::Start));
            api.reset(state.handle(), 1);
            api.compress_next(state.handle(), 1, &content, bound(content.len())).unwrap();
            unsafe { (api.LZ4_saveDict)(state.handle(), buffer.as_mut_ptr(), kept as i32) };
            buffer[kept..].copy_from_slice(&content[content.len() - 600..][..300]);
            let (history, message) = buffer.split_at(kept);
            let block = api.compress_next(state.handle(), 1, message, bound(300)).unwrap();
            assert!(reference().decode(&block, 300, history).as_deref() == Some(message));
        }
    });
}

/// The chains take a short period at once, after comparing some of it before the first position of a batch.
#[test]
fn a_period_crosses_the_seam_at_every_distance_from_a_batch() {
    let start = Start::Stream(History::External);
    let setup = Setup { level: 3, start, input_side: Side::Start, external_side: Side::End };
    for (period, history_len) in [1, 7, 8].into_iter().flat_map(|period| (470..512).map(move |len| (period, len))) {
        let stream = [&NOISE[..period].repeat(700)[..700], &NOISE[..4300]].concat();
        let (history, content) = stream.split_at(history_len);
        Rig::new(&LIBRARIES, setup, history).check_with_room(format_args!("a period of {period}"), content);
    }
}

/// An empty entry names the stream's first byte, whether or not that is still there.
#[test]
fn the_history_lacks_the_first_bytes_of_its_stream() {
    let content = sample(Kind::Words, 9000);
    each_build(|api| {
        for lacking in 0..3 {
            let (mut state, mut arena) = (State::new(), Arena::new(content.len()));
            let kept = arena.copy(&content[lacking..], Side::Start);
            let (history, block) = kept.split_at_mut(5000 - lacking);
            api.compress_next(state.handle(), 1, &content[..5000], bound(5000)).unwrap();
            unsafe { (api.LZ4_saveDict)(state.handle(), history.as_mut_ptr(), history.len() as i32) };
            let packed = api.compress_next(state.handle(), 1, block, bound(block.len())).unwrap();
            assert!(api.decode(&packed, block.len(), history).unwrap() == *block);
        }
    });
}
