//! The decoder at the ends of its input and output, and at both ends of its history.

use super::{REACH, lengths, naming};
use crate::support::data::{Kind, sample};
use crate::support::edges::block::{Block, Lead};
use crate::support::edges::decoder::Entry::{self, Bounded, Framed, Partial, Safe, Trusting};
use crate::support::edges::decoder::Rig;
use crate::support::edges::{History, OLDEST, Probe};
use crate::support::guarded::{Arena, Side};
use crate::{LIBRARIES, each_build, reference};

const HISTORY_LEN: usize = 400;

/// Each of the three numbers takes every value that matters, with the worst few of the others.
pub(super) fn probes() -> Vec<Probe> {
    [
        Probe::all(&lengths(0, &[269, 270, 289]), &[4, 19], &[1, OLDEST]),
        Probe::all(&[0, 14, 64], &lengths(4, &[257, 273, 274, 289]), &[1, 16, OLDEST]),
        Probe::all(&[14], &[4, 18, 32, 33, 65], &lengths(2, &[])),
        // The longest that come from a register, and the farthest.
        Probe::all(&[14], &[47, 48, 49], &[15, 16, 17]),
        // A period's last store starts one byte before the end.
        Probe::all(&[14], &[63, 94, 121], &[1, 15]),
        worst_probes(),
    ]
    .concat()
}

/// The longest lengths that a fixed copy takes, and the shortest that need one more.
pub(super) fn worst_probes() -> Vec<Probe> {
    Probe::all(&[0, 1, 14, 15, 33, 64, 65], &[4, 18, 19, 33, 65], &[3, OLDEST])
}

/// One build, with one kind of history and one lead.
struct Setting {
    rig: Rig,
    name: String,
    start: Block,
}

impl Setting {
    fn each(leads: &[Lead], histories: &[History], history_len: usize, side: Side, mut test: impl FnMut(&mut Self)) {
        for (build, (api, extensions)) in LIBRARIES.ours.iter().enumerate() {
            for (&lead, &history) in leads.iter().flat_map(|lead| histories.iter().map(move |history| (lead, history)))
            {
                let history_len = if history == History::None { 0 } else { history_len };
                test(&mut Self {
                    rig: Rig::new(api, history, history_len, side).with_extensions(extensions),
                    name: format!(
                        "build {build}, lead {lead:?}, history {history:?} of {history_len}, guard at {side:?}"
                    ),
                    start: Block::new(history_len, lead),
                });
            }
        }
    }

    /// Runs `test` for each loop and probe. All probes go through the functions of lz4.h with no history
    /// or an external one. The worst go through every entry with every history.
    fn each_probe(mut test: impl FnMut(&mut Self, Probe, &dyn Fn(Entry) -> bool)) {
        for (histories, probes, is_used) in [
            (
                &[History::None, History::External][..],
                probes(),
                (|entry| !matches!(entry, Bounded | Framed)) as fn(_) -> _,
            ),
            (&[History::None, History::External], worst_probes(), |entry| matches!(entry, Bounded | Framed)),
            (&[History::Prefix, History::Both], worst_probes(), |_| true),
        ] {
            Self::each(&Lead::ALL, histories, HISTORY_LEN, Side::End, |setting| {
                probes.iter().for_each(|&probe| test(setting, probe, &is_used));
            });
        }
    }

    /// Decodes the first `input_len` bytes through each entry, and asks whether the result is right.
    fn check(
        &mut self,
        entries: &[Entry],
        probe: Probe,
        block: &Block,
        [input_len, capacity]: [usize; 2],
        is_right: impl Fn(Entry, Option<usize>) -> bool,
    ) {
        let (name, [encoded, decoded]) = (&self.name, [block.bytes.len(), block.content().len()]);
        for entry in self.rig.usable(entries) {
            naming(
                format_args!(
                    "{name}, {probe:?}, {entry:?}: {input_len} of {encoded} bytes into {capacity} of {decoded}"
                ),
                || assert!(is_right(entry, self.rig.decode(entry, block, input_len, capacity))),
            );
        }
    }

    /// For a valid block.
    fn check_capacity(&mut self, entries: &[Entry], probe: Probe, block: &Block, capacity: usize) {
        let len = block.content().len();
        self.check(entries, probe, block, [block.bytes.len(), capacity], |entry, result| match entry {
            Safe | Trusting | Bounded if capacity < len => result.is_none(),
            _ => result == Some(len.min(capacity)),
        });
    }

    /// For the front of a valid block, which may be one too.
    fn check_cut(&mut self, entries: &[Entry], probe: Probe, block: &Block, input_len: usize) {
        self.check(entries, probe, block, [input_len, block.content().len() + 2 * REACH], |_, _| true);
    }

    fn check_short(&mut self, probe: Probe, block: &Block, with_every_size: bool) {
        let len = block.content().len();
        self.check_capacity(&[Safe, Partial, Trusting, Bounded, Framed], probe, block, len);
        self.check_capacity(&[Safe, Partial], probe, block, len + 2 * REACH);
        if with_every_size {
            (0..len + 40).for_each(|capacity| self.check_capacity(&[Safe, Partial], probe, block, capacity));
            (0..len).for_each(|capacity| self.check_capacity(&[Trusting, Bounded], probe, block, capacity));
            for input_len in 0..block.bytes.len() {
                self.check_cut(&[Safe, Partial], probe, block, input_len);
                self.check(&[Bounded], probe, block, [input_len, len], |_, result| result.is_none());
                // The last literals then run out in both buffers at about the same place.
                let front_len = (len + input_len).saturating_sub(block.bytes.len());
                self.check(&[Safe, Partial], probe, block, [input_len, front_len + 1], |_, _| true);
            }
        }
    }

    fn check_refused(&mut self, probe: Probe, block: &Block) {
        let sizes = [block.bytes.len(), block.content().len() + probe.len];
        self.check(&[Safe, Partial, Trusting, Bounded, Framed], probe, block, sizes, |_, result| result.is_none());
    }
}

fn only(entries: &[Entry], is_used: &dyn Fn(Entry) -> bool) -> Vec<Entry> {
    entries.iter().copied().filter(|&entry| is_used(entry)).collect()
}

/// The fewest literals that may end a block after the probe.
fn least_ending(probe: Probe) -> usize {
    12usize.saturating_sub(probe.len).max(5)
}

#[test]
fn the_output_ends_at_every_distance() {
    Setting::each_probe(|setting, probe, is_used| {
        let front = setting.start.followed_by(probe, REACH.div_ceil(probe.decoded_len()));
        let (block, entries) = (front.followed_by(probe, 2).ended(2 * REACH), only(&[Safe, Partial, Framed], is_used));
        for capacity in (front.content().len()..).take(probe.decoded_len()) {
            setting.check_capacity(&entries, probe, &block, capacity);
        }
    });
}

#[test]
fn the_input_ends_at_every_distance() {
    Setting::each_probe(|setting, probe, is_used| {
        let front = setting.start.followed_by(probe, REACH.div_ceil(probe.encoded_len()));
        let (block, entries) = (front.followed_by(probe, 1).ended(12), only(&[Safe, Partial, Framed], is_used));
        for input_len in (front.bytes.len()..).take(probe.encoded_len()) {
            setting.check_cut(&entries, probe, &block, input_len);
        }
    });
}

/// The sequence after the probe is cut, and asks for more length bytes than there are.
#[test]
fn length_bytes_run_up_to_the_end_of_the_input() {
    Setting::each(&Lead::ALL, &[History::None, History::External], HISTORY_LEN, Side::End, |setting| {
        let with_length_bytes = (1..8).map(|count| Probe::new(14, 19 + 255 * count, OLDEST));
        for probe in worst_probes().into_iter().chain(with_length_bytes) {
            let front = setting.start.followed_by(probe, REACH.div_ceil(probe.encoded_len()));
            for fields in [&[0xFF][..], &[0x0F, 1, 0]] {
                let mut block = front.clone();
                block.bytes.extend(fields.iter().chain(&[255; 80]));
                (front.bytes.len()..block.bytes.len()).for_each(|len| setting.check_cut(&[Safe], probe, &block, len));
            }
        }
    });
}

#[test]
fn a_valid_block_ends_at_every_distance() {
    Setting::each_probe(|setting, probe, is_used| {
        let front = setting.start.followed_by(probe, REACH.div_ceil(probe.decoded_len()));
        let entries = only(&[Safe, Trusting, Bounded, Framed], is_used);
        for literals in (least_ending(probe)..).take(probe.decoded_len().clamp(16, 80)) {
            let block = front.ended(literals);
            setting.check_capacity(&entries, probe, &block, block.content().len());
        }
    });
}

/// The functions that are not told the input's size have only the output's to go by.
#[test]
fn little_input_is_left_for_much_output() {
    Setting::each(&Lead::ALL, &[History::None, History::External], HISTORY_LEN, Side::End, |setting| {
        for probe in worst_probes() {
            let front = setting.start.followed_by(probe, 3);
            for len in (4..=18).chain((1..80).map(|length_bytes| 18 + 255 * length_bytes)) {
                let last = Probe::new(0, len, 1);
                let block = front.followed_by(last, 1).ended(least_ending(last));
                setting.check_capacity(&[Safe, Trusting], probe, &block, block.content().len());
            }
        }
    });
}

/// Past one length byte, and around the lengths that get a copy routine of their own.
#[test]
fn very_long_sequences_end_at_every_distance() {
    let long = [524, 525, 528, 529, 545, 1025, 1057, 1313, 2111, 2112, 2113, 2145, 2177];
    let probes = [Probe::all(&long, &[4], &[OLDEST]), Probe::all(&[14], &long, &[1, 15, 16, 32, OLDEST])].concat();
    Setting::each(&Lead::ALL[..2], &History::ALL, 3000, Side::End, |setting| {
        for &probe in &probes {
            let (first, front) = (setting.start.bytes.len(), setting.start.followed_by(probe, 1));
            let block = front.ended(2 * REACH);
            for distance in 0..REACH {
                setting.check_capacity(&[Safe, Partial], probe, &block, front.content().len() - 20 + distance);
                setting.check_cut(&[Safe, Partial], probe, &block, (front.bytes.len() + distance).saturating_sub(20));
                setting.check_cut(&[Safe, Partial], probe, &block, first + distance);
                let ended = front.ended(8 + distance);
                setting.check_capacity(&[Safe, Trusting], probe, &ended, ended.content().len());
            }
        }
    });
}

/// Both buffers are near their ends from the first byte on, and near their starts too.
#[test]
fn short_blocks_fit_both_sides_of_their_buffers() {
    let literals = [0, 1, 7, 8, 14, 15, 16, 17, 33];
    let probes = Probe::all(&literals, &[4, 8, 9, 16, 17, 18, 19, 33], &[1, 7, 8, 16, OLDEST]);
    for side in Side::BOTH {
        Setting::each(&[Lead::None], &History::ALL, 40, side, |setting| {
            for literals in 1..300 {
                setting.check_short(Probe::new(literals, 0, 0), &setting.start.ended(literals), true);
            }
            for (&probe, count) in probes.iter().flat_map(|probe| [(probe, 1), (probe, 2)]) {
                let front = setting.start.followed_by(probe, count);
                for literals in least_ending(probe)..=34 {
                    setting.check_short(probe, &front.ended(literals), literals == least_ending(probe));
                }
            }
        });
    }
}

#[test]
fn every_short_period_repeats_up_to_the_last_literals() {
    let [lens, periods] = [4..=70, 1..=17].map(Vec::from_iter);
    Setting::each(&[Lead::None], &[History::None], 0, Side::End, |setting| {
        for probe in Probe::all(&[17], &lens, &periods) {
            let block = setting.start.followed_by(probe, 1).ended(least_ending(probe));
            setting.check_capacity(&[Safe, Trusting], probe, &block, block.content().len());
        }
    });
}

/// The longest history of each kind leaves the loops that watch for its start just in time.
#[test]
fn matches_start_at_every_distance_from_the_oldest_byte() {
    let probes = Probe::all(&[0, 14, 15, 65], &[4, 18, 32, 64, 65, 300], &[OLDEST]);
    for (leads, history_len) in [(&Lead::ALL[..], HISTORY_LEN), (&[Lead::None], 2), (&[Lead::None], 65_534 - 65)] {
        Setting::each(leads, &History::ALL, history_len, Side::Start, |setting| {
            for (&probe, ending) in probes.iter().flat_map(|probe| [(probe, 8), (probe, 2 * REACH)]) {
                let reach = setting.start.reach_after(probe.literals);
                for offset in reach.saturating_sub(34).max(1)..=reach {
                    let probe = Probe { offset, ..probe };
                    let block = setting.start.followed_by(probe, 1).ended(ending);
                    setting.check_capacity(&[Safe, Partial, Trusting], probe, &block, block.content().len());
                }
                for offset in [0, reach + 1, reach + 2, reach + 17, 65_535].map(|offset| offset.min(65_535)) {
                    let (probe, mut block) = (Probe { offset, ..probe }, setting.start.clone());
                    block.push_unchecked(probe);
                    setting.check_refused(probe, &block.ended(ending));
                }
            }
        });
    }
}

#[test]
fn matches_end_at_every_distance_from_the_end_of_external_history() {
    let probes = Probe::all(&[0, 15], &lengths(4, &[257, 273, 274, 289]), &[OLDEST]);
    Setting::each(&Lead::ALL, &[History::External, History::Both], 1000, Side::End, |setting| {
        let external_len = setting.rig.external_len();
        for &probe in &probes {
            // One block has them all, as each only reads.
            let mut block = setting.start.clone();
            for before_end in (1..70).chain(probe.len.saturating_sub(2).max(70)..probe.len + 70) {
                block.push(Probe { offset: block.reach_after(probe.literals) - external_len + before_end, ..probe }, 1);
            }
            let block = block.ended(2 * REACH);
            setting.check_capacity(&[Safe, Partial, Trusting, Bounded, Framed], probe, &block, block.content().len());
        }
    });
}

/// The loop for near matches, and any for a match that overlaps itself, load the last 16 bytes of the output.
#[test]
fn a_period_starts_at_every_distance_from_the_start_of_the_output() {
    Setting::each(&[Lead::None], &[History::None, History::External], HISTORY_LEN, Side::Start, |setting| {
        for probe in Probe::all(&lengths(1, &[]), &[6, 30], &[1, 8]) {
            let near = Probe::new(2, 6, probe.offset);
            let block = setting.start.followed_by(probe, 1).followed_by(near, 1000).ended(2 * REACH);
            setting.check_capacity(&[Safe], probe, &block, block.content().len());
        }
    });
}

/// The checksum gains on sequences that are shorter than its stripe, until it has caught up with the output.
#[test]
fn the_checksum_catches_up_at_every_distance() {
    Setting::each(&Lead::ALL[1..], &[History::None, History::Prefix], HISTORY_LEN, Side::End, |setting| {
        for phase in 0..32 {
            let probe = Probe::new(0, 4, OLDEST);
            let front = setting.start.followed_by(Probe::new(phase, 4, OLDEST), 1).followed_by(probe, 2500);
            let block = front.ended(2 * REACH);
            setting.check_capacity(&[Framed], probe, &block, block.content().len());
        }
    });
}

/// Programs claim a prefix for their first block too. liblz4 reads only the bytes that a match names.
#[test]
fn a_prefix_that_no_match_names_is_not_read() {
    for kind in Kind::ALL {
        for len in [300, 3000, 30_000] {
            let content = sample(kind, len);
            let (block, mut arena) = (reference().compress(1, &content), Arena::new(len));
            each_build(|api| {
                let output = arena.place(len, Side::Start);
                let (from, to) = (block.as_ptr(), output.as_mut_ptr());
                let size = unsafe {
                    (api.LZ4_decompress_safe_usingDict)(
                        from,
                        to,
                        block.len() as i32,
                        len as i32,
                        to.wrapping_sub(1 << 16),
                        1 << 16,
                    )
                };
                assert!(size == len as i32 && *output == content, "{kind:?}, {len} bytes");
            });
        }
    }
}
