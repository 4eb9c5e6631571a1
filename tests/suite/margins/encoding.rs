//! The encoders at both ends of their input, and at the end of their output.

use std::fmt::Arguments;

use super::{lengths, naming};
use crate::support::api::bound;
use crate::support::data::{Kind, sample};
use crate::support::edges::encoder::{Rig, Setup, Start};
use crate::support::edges::{History, NOISE, OLDEST, Probe, sparse_history};
use crate::support::guarded::Side;
use crate::support::model;
use crate::{LIBRARIES, release};

/// Level 1 as it is, with steps, and with a hasty pace.
const FAST_LEVELS: [i32; 3] = [1, -1, -30];
/// One level for each finder and style of search.
const HIGH_LEVELS: [i32; 4] = [2, 3, 6, 10];
pub(super) const WINDOW: usize = 1 << 16;

/// The encoders pick their loops by where the history is, and by whether it fills the window.
pub(super) const STARTS: [(Start, usize); 11] = [
    (Start::Alone, 0),
    (Start::Stream(History::None), 0),
    (Start::Stream(History::Prefix), 600),
    (Start::Stream(History::Prefix), WINDOW),
    (Start::Stream(History::External), 600),
    (Start::Running(History::External), WINDOW),
    (Start::Stream(History::Both), 600),
    (Start::Attached, 600),
    (Start::Attached, WINDOW),
    (Start::Running(History::Prefix), 5000),
    (Start::Running(History::Prefix), WINDOW),
];

/// One for each reach that has a loop for long blocks, and for each way to get to it.
pub(super) const DENSE_STARTS: [(Start, usize); 6] =
    [STARTS[0], STARTS[1], STARTS[4], STARTS[5], STARTS[7], STARTS[10]];

impl Rig {
    pub(super) fn check(&mut self, case: Arguments, content: &[u8], capacity: usize, cuts: bool) -> usize {
        let (setup, history_len, len) = (self.setup, self.history.len(), content.len());
        naming(
            format_args!("{setup:?}, history of {history_len}, {case}: {len} bytes into {capacity}, cut: {cuts}"),
            || self.compress(content, capacity, cuts),
        )
    }

    pub(super) fn check_with_room(&mut self, case: Arguments, content: &[u8]) -> usize {
        let size = self.check(case, content, bound(content.len()), false);
        assert!(size > 0, "{case}");
        size
    }
}

pub(super) fn each_rig(levels: &[i32], starts: &[(Start, usize)], sides: [Side; 2], mut test: impl FnMut(&mut Rig)) {
    for &level in levels {
        for &(start, history_len) in starts {
            let setup = Setup { level, start, input_side: sides[0], external_side: sides[1] };
            test(&mut Rig::new(&LIBRARIES, setup, &sparse_history(history_len)));
        }
    }
}

pub(super) fn all_levels() -> Vec<i32> {
    [&FAST_LEVELS[..], &HIGH_LEVELS].concat()
}

/// Level 1 gets every length that matters, since it is quick and has the most loops.
fn probes(level: i32) -> Vec<Probe> {
    let mut probes = Probe::all(&[0, 1, 14, 15, 33], &[6, 11, 12, 44], &[OLDEST]);
    probes.extend(Probe::all(&[1], &[9, 40, 130], &[1, 3]));
    probes.extend([Probe::new(130, 8, OLDEST), Probe::new(2, 300, OLDEST)]);
    if level == 1 {
        probes.push(Probe::new(1, 529, 3));
        probes.extend(Probe::all(&[3, 7, 11, 19], &[11], &[OLDEST]));
        probes.extend(Probe::all(&lengths(0, &[25, 26, 57, 58, 269, 270]), &[4, 6, 12], &[OLDEST]));
        probes.extend(Probe::all(&[0, 14], &lengths(4, &[43, 44, 75, 76, 235, 236, 273, 274]), &[OLDEST]));
    }
    if level == -1 {
        // A step meets these in their middle.
        probes.extend(Probe::all(&lengths(3, &[31, 32, 33, 64, 65, 269, 270]), &[20], &[OLDEST]));
        probes.extend(Probe::all(&[0, 2, 9], &lengths(4, &[35, 36, 67, 68, 273, 274]), &[OLDEST]));
    }
    probes
}

/// Many short matches, which make a block long without the search starting to skip.
/// Each ten bytes start with three that make the place unique.
pub(super) fn dense(len: usize) -> Vec<u8> {
    NOISE[100_000..].chunks(3).flat_map(|fresh| fresh.iter().chain(b"-phrase")).take(len).copied().collect()
}

/// Repetitions of the probe, and how many bytes make a block that ends among them.
fn repetitions(probe: Probe, is_dense: bool) -> (Vec<u8>, usize) {
    let period = probe.decoded_len();
    let (mut content, block_len) = match is_dense {
        true => (dense(2200 - (4 * period).clamp(200, 1000)), 2200),
        false => (Vec::new(), 400 + 5 * period),
    };
    let mut rng = fastrand::Rng::with_seed(1);
    while content.len() < block_len + 2 * period + 16 {
        content.extend(&NOISE[2000 + content.len()..][..probe.literals]);
        // A far match has several sources, so that it does not run on into the next.
        let (start, phrase) = (10 * rng.usize(40..90), &NOISE[500 * rng.usize(..3)..][..probe.len]);
        match probe.offset {
            OLDEST if is_dense => content.extend_from_within(start..start + probe.len),
            OLDEST => content.extend(phrase),
            offset => (0..probe.len).for_each(|_| content.push(content[content.len().saturating_sub(offset)])),
        }
    }
    (content, block_len)
}

/// Runs `test` on each probe, by itself and at the end of a long block.
fn each_probe(rig: &mut Rig, mut test: impl FnMut(&mut Rig, Probe, bool)) {
    let has_long_loop = rig.setup.level <= 2 && DENSE_STARTS.contains(&(rig.setup.start, rig.history.len()));
    for probe in probes(rig.setup.level) {
        test(rig, probe, false);
        if has_long_loop {
            test(rig, probe, true);
        }
    }
}

fn input_ends(levels: &[i32]) {
    each_rig(levels, &STARTS, [Side::End; 2], |rig| {
        each_probe(rig, |rig, probe, is_dense| {
            let (content, block_len) = repetitions(probe, is_dense);
            for shift in 0..probe.decoded_len().max(16) {
                rig.check_with_room(format_args!("{probe:?} from {shift}"), &content[shift..][..block_len]);
            }
        });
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
fn check_capacities(rig: &mut Rig, probe: Probe, is_dense: bool) {
    let (content, block_len) = repetitions(probe, is_dense);
    let (content, case) = (&content[..block_len], format_args!("{probe:?}"));
    let size = rig.check_with_room(case, content);
    for capacity in (size - (size / 2).min(2 * probe.encoded_len() + 80)..)
        .take(probe.encoded_len().max(16))
        .chain(size - 1..=size + 1)
    {
        assert_eq!(rig.check(case, content, capacity, false), if capacity < size { 0 } else { size }, "{case}");
        if rig.setup.can_cut() {
            assert!(rig.check(case, content, capacity, true) > 0, "{case}");
        }
    }
}

#[test]
fn the_output_ends_at_every_distance() {
    let mut test = |rig: &mut Rig| each_probe(rig, check_capacities);
    each_rig(&FAST_LEVELS, &STARTS, [Side::End; 2], &mut test);
    each_rig(&HIGH_LEVELS, &[STARTS[0], STARTS[4]], [Side::End; 2], &mut test);
}

#[test]
fn short_blocks_meet_every_capacity() {
    let mut contents =
        [Kind::Noise, Kind::Zeros, Kind::Records, Kind::ShortPeriods].map(|kind| sample(kind, 600)).to_vec();
    // The shortest sequence, with nothing saved before it.
    contents.push([&[7; 5], &NOISE[..600]].concat());
    let mut test = |rig: &mut Rig| {
        for (index, content) in contents.iter().enumerate() {
            let case = format_args!("content {index}");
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
    };
    each_rig(&[1, -1, 2, 3], &[STARTS[0], STARTS[4]], [Side::End; 2], &mut test);
    each_rig(&[1, -1], &[STARTS[1], STARTS[7], STARTS[9], STARTS[10]], [Side::End; 2], &mut test);
}

const KINDS: [Kind; 8] = {
    use Kind::*;
    [Words, Noise, Zeros, Runs, Samples, Patchwork, TwoLetters, ShortPeriods]
};

/// Short blocks, and the end of a block at every distance from the end of a stretch.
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

/// At a hasty pace the loop itself writes literals with several length bytes.
#[test]
fn long_literals_meet_every_capacity() {
    each_rig(&[-30], &STARTS[..2], [Side::End; 2], |rig| {
        for literals in [525, 780, 1035].into_iter().flat_map(|edge| edge - 13..edge + 2) {
            let mut content = vec![0; 100];
            for fresh in NOISE.chunks(literals).take(4) {
                content.extend(fresh.iter().chain(&[0; 100]));
            }
            let case = format_args!("{literals} literals");
            let size = rig.check_with_room(case, &content);
            assert!(size < 4 * literals + 150, "{case}: {size}");
            for capacity in size - literals - 50..=size {
                assert_eq!(
                    rig.check(case, &content, capacity, false),
                    if capacity < size { 0 } else { size },
                    "{case}"
                );
            }
        }
    });
}

/// The first step lands on a match of four bytes. With these literals the copy overshoots most, or the output outgrows the input.
#[test]
fn sequences_that_save_nothing_meet_every_capacity() {
    for literals in [33, 65, 270] {
        let mut content = [&[0; 100][..], b"four", &[0; 3000]].concat();
        NOISE[..literals * 200].chunks(literals).for_each(|fresh| content.extend(fresh.iter().chain(b"four")));
        each_rig(&[4 - literals as i32], &STARTS[..1], [Side::End; 2], |rig| {
            let case = format_args!("{literals} literals");
            let size = rig.check_with_room(case, &content);
            let sequences = model::parse(&release().compress(rig.setup.level, &content)).0.len();
            assert!(sequences > 50, "{case}: {sequences} sequences");
            for capacity in (0..300).chain((size / 4..).take(300)) {
                assert_eq!(rig.check(case, &content, capacity, false), 0, "{case}");
            }
        });
    }
}

/// Positions inside it are entered at a stride.
#[test]
fn a_long_copy_ends_the_block_at_every_distance() {
    each_rig(&[1], &STARTS[..1], [Side::End; 2], |rig| {
        for len in 2100..2100 + 130 {
            rig.check_with_room(format_args!("{len} bytes"), &[&NOISE[..3000], &NOISE[..len]].concat());
        }
    });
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

/// A short block after a dictionary has tables that are just large enough.
#[test]
fn messages_end_around_their_greatest_length() {
    for kind in [Kind::Words, Kind::Noise, Kind::TwoLetters] {
        let content = sample(kind, 5000);
        each_rig(&[3, 6], &[STARTS[4], STARTS[7]], [Side::End; 2], |rig| {
            (4090..4130).for_each(|len| _ = rig.check_with_room(format_args!("{kind:?}"), &content[..len]));
        });
    }
}

/// So many keys name the last row of the dictionary's table too.
#[test]
fn messages_look_up_every_row_of_the_dictionary() {
    each_rig(&[3], &[STARTS[7]], [Side::End; 2], |rig| {
        NOISE.chunks(4000).for_each(|message| _ = rig.check_with_room(format_args!("noise"), message));
    });
}
