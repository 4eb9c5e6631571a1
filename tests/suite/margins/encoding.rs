//! The encoders at both ends of their input and history, and at the end of their output.

use std::fmt::Arguments;

use super::{REACH, lengths, naming};
use crate::LIBRARIES;
use crate::support::api::bound;
use crate::support::data::{Kind, sample};
use crate::support::edges::encoder::{Rig, Setup, Start};
use crate::support::edges::{History, NOISE, OLDEST, Probe, sparse_history};
use crate::support::guarded::Side;

/// Level 1 as it is, with steps, and with steps too long to hash ahead.
const FAST_LEVELS: [i32; 3] = [1, -1, -30];
/// One level for each finder and style of search.
const HIGH_LEVELS: [i32; 4] = [2, 3, 6, 10];
const WINDOW: usize = 1 << 16;

/// The encoders pick their loops by where the history is, and by whether it fills the window.
const STARTS: [(Start, usize); 9] = [
    (Start::Alone, 0),
    (Start::Stream(History::None), 0),
    (Start::Stream(History::Prefix), 600),
    (Start::Stream(History::Prefix), WINDOW),
    (Start::Stream(History::External), 600),
    (Start::Stream(History::External), WINDOW),
    (Start::Stream(History::Both), 600),
    (Start::Attached, 600),
    (Start::Attached, WINDOW),
];

impl Rig {
    fn check(&mut self, case: Arguments, content: &[u8], capacity: usize, cuts: bool) -> usize {
        let (setup, history_len, len) = (self.setup, self.history.len(), content.len());
        naming(
            format_args!("{setup:?}, history of {history_len}, {case}: {len} bytes into {capacity}, cut: {cuts}"),
            || self.compress(content, capacity, cuts),
        )
    }

    fn check_with_room(&mut self, case: Arguments, content: &[u8]) -> usize {
        let size = self.check(case, content, 2 * bound(content.len()) + REACH, false);
        assert!(size > 0, "{case}");
        size
    }
}

fn each_rig(levels: &[i32], starts: &[(Start, usize)], sides: [Side; 2], mut test: impl FnMut(&mut Rig)) {
    for &level in levels {
        for &(start, history_len) in starts {
            let setup = Setup { level, start, input_side: sides[0], external_side: sides[1] };
            test(&mut Rig::new(&LIBRARIES, setup, &sparse_history(history_len)));
        }
    }
}

fn all_levels() -> Vec<i32> {
    [&FAST_LEVELS[..], &HIGH_LEVELS].concat()
}

/// Level 1 gets every length that matters, since it is quick and has the most loops.
fn probes(level: i32) -> Vec<Probe> {
    let mut probes = Probe::all(&[0, 1, 14, 15, 33], &[6, 11, 12, 44], &[OLDEST]);
    probes.extend(Probe::all(&[1], &[9, 40, 130], &[1, 3]));
    probes.extend([Probe::new(130, 8, OLDEST), Probe::new(2, 300, OLDEST)]);
    if level == 1 {
        probes.extend(Probe::all(&lengths(0, &[25, 26, 57, 58, 269, 270]), &[6, 12], &[OLDEST]));
        probes.extend(Probe::all(&[0, 14], &lengths(4, &[43, 44, 75, 76, 235, 236, 273, 274]), &[OLDEST]));
    }
    probes
}

/// Repetitions of the probe, and how many bytes of them make a block in which a loop settles.
/// A far match is one of three phrases, so that it does not run on into the next.
fn repetitions(probe: Probe) -> (Vec<u8>, usize) {
    let block_len = 400 + 5 * probe.decoded_len();
    let (mut content, mut rng) = (Vec::new(), fastrand::Rng::with_seed(1));
    while content.len() < block_len + 2 * probe.decoded_len() + 16 {
        content.extend(&NOISE[2000 + content.len()..][..probe.literals]);
        match probe.offset {
            OLDEST => content.extend(&NOISE[500 * rng.usize(..3)..][..probe.len]),
            offset => (0..probe.len).for_each(|_| content.push(content[content.len().saturating_sub(offset)])),
        }
    }
    (content, block_len)
}

fn input_ends(levels: &[i32]) {
    each_rig(levels, &STARTS, [Side::End; 2], |rig| {
        for probe in probes(rig.setup.level) {
            let (content, block_len) = repetitions(probe);
            for shift in 0..probe.decoded_len().max(16) {
                rig.check_with_room(format_args!("{probe:?} from {shift}"), &content[shift..][..block_len]);
            }
        }
    });
}

#[test]
fn the_fast_levels_input_ends_at_every_distance() {
    input_ends(&FAST_LEVELS);
}

#[test]
fn the_high_levels_input_ends_at_every_distance() {
    input_ends(&HIGH_LEVELS);
}

/// A block is written if it fits and only then, and the functions that cut write what does fit.
fn check_capacities(rig: &mut Rig, probe: Probe) {
    let (content, block_len) = repetitions(probe);
    let (content, case) = (&content[..block_len], format_args!("{probe:?}"));
    let size = rig.check_with_room(case, content);
    for capacity in (size * 3 / 4..).take(probe.encoded_len().max(16)).chain(size - 1..=size + 1) {
        assert_eq!(rig.check(case, content, capacity, false), if capacity < size { 0 } else { size }, "{case}");
        if rig.setup.can_cut() {
            assert!(rig.check(case, content, capacity, true) > 0, "{case}");
        }
    }
}

#[test]
fn the_output_ends_at_every_distance() {
    let mut test = |rig: &mut Rig| probes(rig.setup.level).into_iter().for_each(|probe| check_capacities(rig, probe));
    each_rig(&FAST_LEVELS, &STARTS, [Side::End; 2], &mut test);
    each_rig(&HIGH_LEVELS, &[STARTS[0], STARTS[4]], [Side::End; 2], &mut test);
}

#[test]
fn short_blocks_meet_every_capacity() {
    each_rig(&[1, -1, 2, 3], &[STARTS[0], STARTS[4]], [Side::End; 2], |rig| {
        for kind in [Kind::Noise, Kind::Zeros, Kind::Records, Kind::ShortPeriods] {
            let (content, case) = (sample(kind, 600), format_args!("{kind:?}"));
            for len in (0..=40).chain([64, 100, 269, 270, 271, 525]) {
                let size = rig.check_with_room(case, &content[..len]);
                for capacity in (0..size + 40).filter(|&capacity| capacity < 40 || capacity + 40 > size) {
                    assert_eq!(rig.check(case, &content[..len], capacity, false) > 0, capacity >= size, "{case}");
                    if rig.setup.can_cut() {
                        assert_eq!(rig.check(case, &content[..len], capacity, true) > 0, capacity > 0, "{case}");
                    }
                }
            }
        }
    });
}

/// Compresses literals, a copy of the bytes from `source` on in the stream, and more literals.
fn compress_copy(rig: &mut Rig, source: usize, [before, len, after]: [usize; 3]) {
    let (history, mut content) = (&rig.history, NOISE[..before].to_vec());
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
        [&STARTS[..], tiny.as_flattened(), &[(Start::Attached, 9), (Start::Stream(History::Both), 18)]].concat();
    each_rig(&all_levels(), &starts, [Side::Start; 2], |rig| {
        for (source, before) in (0..=40).flat_map(|source| [0, 1, 9, 41].map(|before| (source, before))) {
            compress_copy(rig, source, [before, 8, 60]);
            compress_copy(rig, source, [before, 100, 60]);
        }
    });
}

#[test]
fn matches_start_at_every_distance_from_the_seam() {
    let starts: Vec<_> =
        STARTS.into_iter().filter(|&(start, len)| len > 0 && start != Start::Stream(History::Prefix)).collect();
    for input_side in Side::BOTH {
        each_rig(&all_levels(), &starts, [input_side, Side::End], |rig| {
            let is_split = rig.setup.start == Start::Stream(History::Both);
            let seam = if is_split { rig.history.len() / 2 } else { rig.history.len() };
            let farthest = if rig.setup.level == 1 { 300 } else { 70 };
            let shapes = match input_side {
                Side::Start => [[0, 8, 60], [9, 40, 60], [41, 300, 60]],
                Side::End => [[9, 8, 12], [41, 40, 0], [41, 100, 5]],
            };
            for shape in shapes {
                (seam - farthest..seam + 40).for_each(|source| compress_copy(rig, source, shape));
            }
        });
    }
}

const KINDS: [Kind; 8] = {
    use Kind::*;
    [Words, Noise, Zeros, Runs, Samples, Patchwork, TwoLetters, ShortPeriods]
};

/// Short blocks, and the end of a block at every distance from the end of a chunk that is hashed ahead.
#[test]
fn blocks_of_every_length_fit_both_sides_of_their_buffer() {
    for kind in KINDS {
        let stream = sample(kind, 3000);
        for (level, side) in all_levels().into_iter().flat_map(|level| Side::BOTH.map(|side| (level, side))) {
            for start in [Start::Alone, Start::Stream(History::None), Start::Stream(History::Prefix), Start::Attached] {
                let mut rig =
                    Rig::new(&LIBRARIES, Setup { level, start, input_side: side, external_side: side }, &stream[..100]);
                let longest = match (side, level) {
                    (Side::End, 1) => 2400,
                    (Side::End, _) if start != Start::Stream(History::Prefix) => 300,
                    _ => 70,
                };
                (0..=longest).for_each(|len| _ = rig.check_with_room(format_args!("{kind:?}"), &stream[100..][..len]));
            }
        }
    }
}

/// Around the lengths at which an encoder changes its tables, its key or its loop.
#[test]
fn long_blocks_end_around_each_threshold() {
    for (index, kind) in KINDS.into_iter().enumerate() {
        let content = sample(kind, 140_000);
        each_rig(&[1, -1, 2, 3], &STARTS[..2], [Side::End; 2], |rig| {
            for threshold in [4 << 10, 16 << 10, WINDOW, 2 * WINDOW + 1000] {
                // The kinds take turns at the greater lengths.
                let step = if threshold < WINDOW || rig.setup.level == 1 { 1 } else { KINDS.len() };
                for len in (threshold - 16 + index % step..threshold + 24).step_by(step) {
                    rig.check_with_room(format_args!("{kind:?}"), &content[..len]);
                }
            }
        });
    }
}
