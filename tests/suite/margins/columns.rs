//! Level 1's ways with columns of numbers, at both ends of the input and at the end of the output.

use super::encoding::{STARTS, each_rig};
use super::lengths;
use crate::support::data::{Kind, sample};
use crate::support::edges::encoder::Rig;
use crate::support::edges::{NOISE, Probe};
use crate::support::guarded::Side;

/// More than a message, so that the block is reviewed.
const LEAD: usize = 1100;

/// Records that each differ from the last in their first byte, which selects the loop for one offset.
fn sorted(width: usize, len: usize) -> Vec<u8> {
    let record = |number: usize| [number as u8].into_iter().chain(NOISE[500..][..width - 1].iter().copied());
    (0..).flat_map(record).take(len).collect()
}

/// A sorted column that goes on with the probe, at the column's own offset. Also the length of its front.
fn column_of(probe: Probe) -> (Vec<u8>, usize) {
    let mut content = if probe.offset == 1 { runs() } else { sorted(probe.offset, LEAD) };
    let front_len = content.len();
    while content.len() < front_len + 3 * probe.decoded_len() + 200 {
        content.extend(&NOISE[2000 + content.len()..][..probe.literals]);
        (0..probe.len).for_each(|_| content.push(content[content.len() - probe.offset]));
    }
    (content, front_len)
}

/// Each is longer than the last of its byte, so that the table does worse than offset 1.
fn runs() -> Vec<u8> {
    (0..).flat_map(|run: usize| vec![run as u8 % 7; 5 + run / 7]).take(LEAD).collect()
}

/// Every length of literals and of match that the loop tells apart.
fn probes() -> Vec<Probe> {
    [
        Probe::all(&lengths(1, &[61, 62, 123, 124]), &[4, 7], &[8]),
        Probe::all(&[1, 8], &lengths(4, &[59, 60, 61, 62, 273, 274]), &[8]),
        Probe::all(&[1, 9], &[4, 63, 64, 130], &[1, 32]),
    ]
    .concat()
}

/// A block is written if it fits and only then, and the functions that cut write what does fit.
fn check_last_capacities(rig: &mut Rig, name: &str, content: &[u8], count: usize) {
    let case = format_args!("{name}");
    let size = rig.check_with_room(case, content);
    for capacity in size - count..size + 40 {
        assert_eq!(rig.check(case, content, capacity, false), if capacity < size { 0 } else { size }, "{case}");
        if rig.setup.can_cut() {
            assert!(rig.check(case, content, capacity, true) > 0, "{case}");
        }
    }
}

#[test]
fn a_sorted_column_ends_at_every_distance() {
    each_rig(&[1], &[STARTS[0], STARTS[5], STARTS[7]], [Side::End; 2], |rig| {
        for probe in probes() {
            let (content, front_len) = column_of(probe);
            for len in (front_len + 80..).take(probe.decoded_len().max(64)) {
                rig.check_with_room(format_args!("{probe:?}"), &content[..len]);
            }
        }
    });
}

#[test]
fn a_sorted_column_meets_every_capacity() {
    each_rig(&[1], &STARTS[..1], [Side::End; 2], |rig| {
        for probe in probes() {
            check_last_capacities(rig, &format!("{probe:?}"), &column_of(probe).0, 150);
        }
    });
}

/// The first sample reaches back by a stride from where the first stretch ends.
#[test]
fn a_sorted_column_is_sampled_at_every_distance_from_the_start() {
    each_rig(&[1], &[STARTS[0], STARTS[4]], [Side::Start; 2], |rig| {
        for (width, skipped) in (5..=33).flat_map(|width| (0..width).map(move |skipped| (width, skipped))) {
            rig.check_with_room(format_args!("records of {width}"), &sorted(width, LEAD + skipped)[skipped..]);
        }
    });
}

#[test]
fn a_column_of_few_values_ends_at_every_distance() {
    let values: Vec<_> = NOISE.chunks(8).take(20).collect();
    let content: Vec<u8> = NOISE[200..700].iter().flat_map(|&byte| values[usize::from(byte) % 20]).copied().collect();
    for content in [content, sample(Kind::Codes, 20_000)] {
        each_rig(&[1, -1], &STARTS, [Side::End; 2], |rig| {
            (content.len() - 64..content.len())
                .for_each(|len| _ = rig.check_with_room(format_args!(""), &content[..len]));
        });
        each_rig(&[1], &STARTS[..1], [Side::End; 2], |rig| check_last_capacities(rig, "few values", &content, 60));
    }
}
