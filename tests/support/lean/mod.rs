//! Fuzz targets that take the fuzzer's bytes as they are, in buffers that are set up once. They check
//! less than the scenarios do, and run hundreds of times as often.
//!
//! The first [`Knobs`] of an input say how to call the library, and the rest is what it is given.

mod blocks;
mod encoders;
mod frames;
mod ranges;

use super::Libraries;

pub(crate) type Knobs = [u8; 4];
pub(crate) type Runner = Box<dyn FnMut(Knobs, &[u8])>;

pub(crate) struct Target {
    pub(crate) name: &'static str,
    /// Sets up the buffers.
    start: fn(&'static Libraries) -> Runner,
    /// Valid inputs, without knobs, for a fuzzer to start from.
    seeds: fn(&Libraries) -> Vec<Vec<u8>>,
}

/// `make fuzz` and `make test` run each target that has a line here.
pub(crate) const ALL: &[Target] = &[
    Target::new("block_bytes", blocks::start, blocks::seeds),
    Target::new("frame_bytes", frames::start_decoder, frames::seeds),
    Target::new("stream_bytes", frames::start_reader, frames::seeds),
    Target::new("range_bytes", ranges::start_reader, ranges::seeds),
    Target::new("measure_bytes", ranges::start_measuring, blocks::seeds),
    Target::new("encoder_bytes", encoders::start, blocks::seeds),
];

impl Target {
    const fn new(
        name: &'static str,
        start: fn(&'static Libraries) -> Runner,
        seeds: fn(&Libraries) -> Vec<Vec<u8>>,
    ) -> Self {
        Self { name, start, seeds }
    }

    pub(crate) fn start(&self, libraries: &'static Libraries) -> impl FnMut(&[u8]) + use<> {
        let mut runner = (self.start)(libraries);
        move |input| _ = input.split_first_chunk().map(|(&knobs, bytes)| runner(knobs, bytes))
    }

    pub(crate) fn seeds(&self, libraries: &Libraries) -> Vec<Vec<u8>> {
        let mut rng = fastrand::Rng::with_seed(1);
        let with_knobs = |seed: Vec<u8>| [0, rng.u32(..)].map(|knobs| [&knobs.to_le_bytes(), &seed[..]].concat());
        (self.seeds)(libraries).into_iter().flat_map(with_knobs).collect()
    }
}

/// Takes one digit off a knob, in the base that `options` gives.
fn pick<T: Copy>(knob: &mut u8, options: &[T]) -> T {
    let (knob_value, base) = (usize::from(*knob), options.len());
    *knob = (knob_value / base) as u8;
    options[knob_value % base]
}

/// What has been set up so far, by the settings that it is for.
struct Cache<K, V>(Vec<(K, V)>);

impl<K: PartialEq, V> Cache<K, V> {
    fn get(&mut self, key: K, make: impl FnOnce() -> V) -> &mut V {
        let index = self.0.iter().position(|(known, _)| *known == key).unwrap_or_else(|| {
            self.0.push((key, make()));
            self.0.len() - 1
        });
        &mut self.0[index].1
    }
}
