//! The contestants take turns and each keeps its best time, so the ratios survive a noisy machine.

use std::time::{Duration, Instant};
use std::{env, fmt};

use crate::cases::{Case, Contestant, Packed, Timed, Way};
use crate::corpus::Sample;
use crate::support::api::Api;

/// The best time of each turn, in seconds, over `VERSUS_SECONDS` and at least two rounds.
pub(crate) fn best_times(turns: usize, mut turn: impl FnMut(usize)) -> Vec<f64> {
    let seconds = env::var("VERSUS_SECONDS").map_or(0.3, |value| value.parse().expect("a number of seconds"));
    let (end, mut best, mut rounds) =
        (Instant::now() + Duration::from_secs_f64(seconds), vec![f64::INFINITY; turns], 0);
    while rounds < 2 || Instant::now() < end {
        for (index, best) in best.iter_mut().enumerate() {
            let start = Instant::now();
            turn(index);
            *best = best.min(start.elapsed().as_secs_f64());
        }
        rounds += 1;
    }
    best
}

/// In MB/s, and as a share of the content.
#[derive(Clone, Copy)]
pub(crate) struct Figures {
    pub(crate) speed: f64,
    pub(crate) size: f64,
}

/// For each file: the reference's figures, ours, and lz4_flex's where it has the case.
pub(crate) struct Summary(Vec<Vec<Figures>>);

fn flex_turn(case: Case, content: &[u8], theirs: &Packed, own: &mut Packed, mut decoded: &mut [u8]) {
    if case.timed == Timed::Compressing {
        let (mut at, mut content) = (0, content);
        own.pieces.clear();
        for &(_, len) in &theirs.pieces {
            let piece = content.split_off(..len).unwrap();
            let size = lz4_flex::block::compress_into(piece, &mut own.bytes[at..]).unwrap();
            own.pieces.push((size, piece.len()));
            at += size;
        }
        return;
    }
    let mut bytes = &theirs.bytes[..];
    for &(size, len) in &theirs.pieces {
        lz4_flex::block::decompress_into(bytes.split_off(..size).unwrap(), decoded.split_off_mut(..len).unwrap())
            .unwrap();
    }
}

fn race(libraries: &[Api; 2], case: Case, file: &[u8]) -> Vec<Figures> {
    let (dictionary, content) = case.split(file);
    let dictionary = dictionary.to_vec();
    let mut contestants = libraries.each_ref().map(|api| Contestant::new(api, case, &dictionary));
    let (mut packed, mut flex_packed, mut decoded) =
        ([(); 2].map(|()| Packed::for_content(content)), Packed::for_content(content), vec![0; content.len()]);
    let writer = |side| if case.timed == Timed::Decoding { 0 } else { side };
    let reader = |side| if case.timed == Timed::Decoding { side } else { 0 };
    for side in 0..2 {
        contestants[writer(side)].pack(content, &mut packed[writer(side)]);
        decoded.fill(0xA5);
        contestants[reader(side)].unpack(&packed[writer(side)], &mut decoded);
        assert!(decoded == content, "the round trip differs");
    }
    let with_flex = case.way == Way::Blocks
        && (case.timed == Timed::Decoding || (case.timed, case.level) == (Timed::Compressing, 1));
    let times = best_times(2 + usize::from(with_flex), |side| match (side, case.timed) {
        (2, _) => flex_turn(case, content, &packed[0], &mut flex_packed, &mut decoded),
        (_, Timed::Compressing) => contestants[side].pack(content, &mut packed[side]),
        _ => contestants[reader(side)].unpack(&packed[writer(side)], &mut decoded),
    });
    let len = content.len() as f64;
    let sizes = [&packed[0], &packed[writer(1)], if case.timed == Timed::Decoding { &packed[0] } else { &flex_packed }]
        .map(Packed::len);
    times.iter().zip(sizes).map(|(time, size)| Figures { speed: len / time / 1e6, size: size as f64 / len }).collect()
}

pub(crate) fn over_files(libraries: &[Api; 2], case: Case, files: &[Sample]) -> Summary {
    let rows = files.iter().map(|file| {
        let row = race(libraries, case, &file.bytes);
        let (theirs, ours) = (row[0], row[1]);
        let (speed, size) = (ours.speed / theirs.speed, ours.size / theirs.size);
        eprintln!("  {:<20} {:8.1} -> {:8.1} MB/s  x{speed:.2}  size x{size:.4}", file.name, theirs.speed, ours.speed);
        row
    });
    let summary = Summary(rows.collect());
    eprintln!("{summary}");
    summary
}

impl Summary {
    /// The geometric mean over the files.
    pub(crate) fn mean(&self, side: usize) -> Figures {
        let mean = |pick: fn(Figures) -> f64| {
            (self.0.iter().map(|row| pick(row[side]).ln()).sum::<f64>() / self.0.len() as f64).exp()
        };
        Figures { speed: mean(|figures| figures.speed), size: mean(|figures| figures.size) }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let theirs = self.mean(0);
        let ratios = |side| (self.mean(side).speed / theirs.speed, self.mean(side).size / theirs.size);
        let slowest = self.0.iter().map(|row| row[1].speed / row[0].speed).fold(f64::INFINITY, f64::min);
        let largest = self.0.iter().map(|row| row[1].size / row[0].size).fold(0.0, f64::max);
        let (speed, size) = ratios(1);
        write!(f, "{:.0} | {speed:.2} | {slowest:.2} | {size:.4} | {largest:.3} |", theirs.speed)?;
        if self.0[0].len() > 2 { write!(f, " {:.2}, {:.3}", ratios(2).0, ratios(2).1) } else { Ok(()) }
    }
}
