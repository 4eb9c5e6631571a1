//! Properties that hold for any choices. The tests run them from seeds, and the fuzz targets from
//! the fuzzer's bytes.

mod block_decoding;
mod block_measuring;
mod file_seeking;
mod frame_decoding;
mod frame_pieces;
mod frame_resuming;
mod frame_room;
mod frame_writing;
mod messages;
mod range_reading;
mod round_trip;
mod stream_calls;
mod stream_reading;

use super::Libraries;
use super::choices::Choices;

pub(crate) type Scenario = fn(&Libraries, &mut Choices);

pub(crate) const ALL: [(&str, Scenario); 13] = [
    ("block_decoding", block_decoding::run),
    ("block_measuring", block_measuring::run),
    ("file_seeking", file_seeking::run),
    ("frame_decoding", frame_decoding::run),
    ("frame_pieces", frame_pieces::run),
    ("frame_resuming", frame_resuming::run),
    ("frame_room", frame_room::run),
    ("frame_writing", frame_writing::run),
    ("messages", messages::run),
    ("range_reading", range_reading::run),
    ("round_trip", round_trip::run),
    ("stream_calls", stream_calls::run),
    ("stream_reading", stream_reading::run),
];

pub(crate) fn named(name: &str) -> Scenario {
    ALL.iter().find(|(known, _)| *known == name).expect("no such scenario").1
}
