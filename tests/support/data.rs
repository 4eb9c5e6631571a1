//! Generated data of the kinds that behave differently under compression.

use fastrand::Rng;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    Words,
    Records,
    Noise,
    Zeros,
    /// One run of a byte after another, some of them alike.
    Runs,
    Integers,
    Floats,
    /// Noisy 16-bit samples.
    Samples,
    /// A random walk in cents, as doubles.
    Prices,
    /// Rising 32-bit integers, of which few are equal.
    Sorted,
    /// 64-bit times that rise by whole seconds, of which some are equal.
    Timestamps,
    /// 64-bit numbers that mostly rise by one.
    Ids,
    /// 32-bit times, of which most are equal to the last.
    Seconds,
    /// 64-bit numbers out of 200.
    Codes,
    /// 64-bit numbers out of 3000.
    Keys,
    /// Booleans, of which one in five is set.
    Flags,
    /// A few KiB of one column after another, as in a row group.
    Columns,
    /// Random bytes in hexadecimal.
    Hex,
    /// Copies and literals of every length, from every distance.
    Patchwork,
    TwoLetters,
    FourLetters,
    Fibonacci,
    BrokenRuns,
    ShortPeriods,
}

impl Kind {
    /// Those that make a match finder work hardest.
    pub(crate) const HOSTILE: [Self; 5] =
        [Self::TwoLetters, Self::FourLetters, Self::Fibonacci, Self::BrokenRuns, Self::ShortPeriods];
    pub(crate) const SORTED_COLUMNS: [Self; 3] = [Self::Timestamps, Self::Ids, Self::Seconds];
    pub(crate) const OTHER_COLUMNS: [Self; 4] = [Self::Codes, Self::Keys, Self::Integers, Self::Floats];
    pub(crate) const ALL: [Self; 23] = {
        use Kind::*;
        [
            Words,
            Words,
            Records,
            Noise,
            Zeros,
            Runs,
            Samples,
            Prices,
            Integers,
            Floats,
            Timestamps,
            Seconds,
            Codes,
            Flags,
            Columns,
            Hex,
            Patchwork,
            Patchwork,
            TwoLetters,
            FourLetters,
            Fibonacci,
            BrokenRuns,
            ShortPeriods,
        ]
    };
}

pub(crate) fn sample(kind: Kind, len: usize) -> Vec<u8> {
    generate(kind, len, &mut Rng::with_seed(1))
}

pub(crate) fn generate(kind: Kind, len: usize, rng: &mut Rng) -> Vec<u8> {
    let mut data: Vec<u8> = Vec::with_capacity(len + 1024);
    let (mut fibonacci, mut level) = ((1, 2), 100_000i32);
    let mut time = 1_700_000_000_000u64;
    while data.len() < len {
        match kind {
            Kind::Words => word(&mut data, rng),
            Kind::Records => {
                data.extend(format!("{{\"id\": {}, \"status\": \"pending\", \"name\": \"", data.len() / 50).bytes());
                word(&mut data, rng);
                data.extend(b"\"}\n");
            }
            Kind::Noise => data.extend(rng.u64(..).to_le_bytes()),
            Kind::Zeros => data.resize(len, 0),
            Kind::Runs => {
                let (run, bytes) = if rng.u8(..8) == 0 { (40, 3) } else { (any_magnitude(rng, 10), 255) };
                data.resize(data.len() + run, rng.u8(..=bytes));
            }
            Kind::Samples => data.extend((0..4).map(|_| rng.u16(..170)).sum::<u16>().to_le_bytes()),
            Kind::Prices => {
                level += rng.i32(-50..=50);
                data.extend((f64::from(level) / 100.0).to_le_bytes());
            }
            Kind::Sorted => {
                level += rng.i32(0..20);
                data.extend(level.to_le_bytes());
            }
            Kind::Timestamps | Kind::Ids => {
                let is_id = matches!(kind, Kind::Ids);
                time += if is_id { 1 + u64::from(rng.u8(..4) == 0) } else { 1000 * rng.u64(..5) * rng.u64(1..4) };
                data.extend(time.to_le_bytes());
            }
            Kind::Seconds => {
                time += u64::from(rng.u8(..10) < 3);
                data.extend((time as u32).to_le_bytes());
            }
            Kind::Codes | Kind::Keys => {
                let most = rng.u64(1..if matches!(kind, Kind::Codes) { 200 } else { 3000 });
                data.extend(Rng::with_seed(rng.u64(..most)).u64(..9000).to_le_bytes());
            }
            Kind::Columns => {
                let column = rng.choice([&Kind::SORTED_COLUMNS[..], &Kind::OTHER_COLUMNS].concat()).unwrap();
                data.extend(generate(column, 8 * rng.usize(100..2000), rng));
            }
            Kind::Flags => data.push((rng.u8(..5) == 0).into()),
            Kind::Hex => data.extend(format!("{:016x}", rng.u64(..)).bytes()),
            Kind::Integers => data.extend((any_magnitude(rng, 12) as u32).to_le_bytes()),
            Kind::Floats => data.extend((f64::from(rng.u32(..5000)) / 100.0).to_le_bytes()),
            Kind::Patchwork => {
                (0..any_magnitude(rng, 9).max(usize::from(data.is_empty()))).for_each(|_| data.push(rng.u8(..)));
                let offset = 1 + any_magnitude(rng, 17) % data.len();
                (0..any_magnitude(rng, 10)).for_each(|_| data.push(data[data.len() - offset]));
            }
            Kind::TwoLetters => data.push(rng.u8(b'a'..=b'b')),
            Kind::FourLetters => data.push(rng.u8(b'a'..=b'd')),
            Kind::Fibonacci if data.is_empty() => data.extend(b"ab"),
            Kind::Fibonacci => {
                data.extend_from_within(..fibonacci.0);
                fibonacci = (fibonacci.1, data.len());
            }
            Kind::BrokenRuns => {
                data.resize(data.len() + rng.usize(1..300), b'a');
                data.push(rng.u8(b'b'..=b'e'));
            }
            Kind::ShortPeriods => {
                data.extend(b"abcde"[..rng.usize(2..=5)].iter().cycle().take(rng.usize(1..300)));
                data.push(rng.u8(..));
            }
        }
    }
    data.truncate(len);
    data
}

pub(crate) fn any_magnitude(rng: &mut Rng, bits: u32) -> usize {
    let scale = 1 << rng.u32(..=bits);
    rng.usize(..scale)
}

/// A few words are common and most are rare, as in prose.
fn word(data: &mut Vec<u8>, rng: &mut Rng) {
    let rank = any_magnitude(rng, 13);
    let mut spelling = Rng::with_seed(rank as u64);
    let len = 2 + spelling.usize(..=(rank + 1).ilog2() as usize);
    data.extend((0..len).map(|_| b"eeettaaooiinnsshrdlucmfwypgb"[spelling.usize(..28)]));
    data.push(b' ');
}
