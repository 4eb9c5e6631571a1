//! The bytes are frames. The frame decoder does with them as the reference does, and the stream reader
//! gives the same content and verdict in any pieces.

use xxhash_rust::xxh32::xxh32;

use super::blocks::Leads;
use super::{Knobs, Runner, pick};
use crate::support::Libraries;
use crate::support::api::{Extensions, FrameInfo, NULL, Preferences, ReadOptions, is_error, ok};
use crate::support::data::{Kind, sample};
use crate::support::edges::history;
use crate::support::frames::{Decoder, has_disputed_block, skippable_frame};
use crate::support::guarded::{Arena, Side};

/// More than the longest input can decode to.
const ROOM: usize = 1 << 20;
/// After so many calls the pieces are whole, so that long content stays quick.
const SMALL_CALLS: usize = 12;

pub(super) fn seeds(libraries: &Libraries) -> Vec<Vec<u8>> {
    let (reference, content) = (&libraries.reference, sample(Kind::Records, 200));
    let standard = (0..16).map(|bits| {
        let [independent, block_checksums, content_checksum, sized] = [0, 1, 2, 3].map(|bit| bits >> bit & 1);
        let info = FrameInfo {
            independent,
            block_checksums,
            content_checksum,
            content_size: sized.into(),
            ..FrameInfo::default()
        };
        // Only a frame of several blocks keeps them linked.
        let content = if bits == 0 { &vec![0; 66_000] } else { &content };
        reference.frame(content, &Preferences { info, ..Preferences::default() })
    });
    let mut seeds: Vec<_> = standard.chain([reference.legacy_frame(&[&content, b"more"])]).collect();
    seeds.push([skippable_frame(1, b"payload"), reference.frame(b"abc", &Preferences::default())].concat());
    seeds
}

/// Gives a first frame the header checksum that a fuzzer would seldom find, and its first block a lead.
fn repair(bytes: &[u8], lead: &[u8], stream: &mut Vec<u8>) {
    stream.clear();
    stream.extend_from_slice(bytes);
    let &[0x04, 0x22, 0x4D, 0x18, flags, ..] = bytes else { return };
    let descriptor_end = 6 + usize::from(flags & 8) + 4 * usize::from(flags & 1);
    if let Some(&[_, a, b, c, d]) = bytes.get(descriptor_end..descriptor_end + 5) {
        let size = u32::from_le_bytes([a, b, c, d]).wrapping_add(lead.len() as u32);
        let checksum = (xxh32(&bytes[4..descriptor_end], 0) >> 8) as u8;
        stream.truncate(descriptor_end);
        for part in [&[checksum][..], &size.to_le_bytes(), lead, &bytes[descriptor_end + 5..]] {
            stream.extend_from_slice(part);
        }
    }
}

/// Feeds a stream in pieces, each against an unreadable page, as is each piece of output.
struct Pump {
    input: Arena,
    output: Arena,
    content: Vec<u8>,
}

impl Pump {
    fn new() -> Self {
        Self { input: Arena::new(1 << 16), output: Arena::new(ROOM), content: Vec::new() }
    }

    /// `call` returns its result and how much it took and made. Runs until `is_final` or until
    /// nothing moves, and returns the last result and how much input is left.
    fn run(
        &mut self,
        mut stream: &[u8],
        pieces: [u8; 2],
        is_final: impl Fn(usize) -> bool,
        mut call: impl FnMut(&[u8], &mut [u8]) -> (usize, usize, usize),
    ) -> (usize, usize) {
        self.content.clear();
        for calls in 0.. {
            let [most_in, room] = pieces.map(|len| if len == 0 || calls >= SMALL_CALLS { ROOM } else { len.into() });
            let output = self.output.place(room, Side::End);
            let (result, taken, made) = call(self.input.copy(&stream[..stream.len().min(most_in)], Side::End), output);
            self.content.extend_from_slice(&output[..made]);
            stream = &stream[taken..];
            if is_final(result) || taken + made == 0 {
                return (result, stream.len());
            }
        }
        unreachable!()
    }

    /// Returns the fault's offset and message.
    fn read(
        &mut self,
        api: &Extensions,
        stream: &[u8],
        options: ReadOptions,
        pieces: [u8; 2],
    ) -> Option<(u64, Vec<u8>)> {
        let (mut reader, mut offset) = (NULL, 0);
        ok(unsafe { (api.LZ4RS_createReader)(&mut reader, &options) });
        let (result, _) = self.run(stream, pieces, is_error, |src, dst| {
            let (mut taken, mut made) = (src.len(), dst.len());
            let result = match src {
                [] => unsafe { (api.LZ4RS_readEnd)(reader, dst.as_mut_ptr(), &mut made) },
                _ => unsafe { (api.LZ4RS_read)(reader, dst.as_mut_ptr(), &mut made, src.as_ptr(), &mut taken) },
            };
            (result, taken, made)
        });
        let message = unsafe { (api.LZ4RS_readError)(reader, &mut offset) };
        assert!(is_error(result) != message.is_null() && (result == 0 || is_error(result)), "no verdict");
        let fault =
            is_error(result).then(|| (offset, unsafe { std::ffi::CStr::from_ptr(message) }.to_bytes().to_vec()));
        unsafe { (api.LZ4RS_freeReader)(reader) };
        fault
    }
}

pub(super) fn start_decoder(libraries: &'static Libraries) -> Runner {
    let (leads, mut stream) = (Leads::new(0), Vec::new());
    let mut sides = [&libraries.ours[0].0, &libraries.reference].map(|api| (api, Decoder::new(api), Pump::new()));
    Box::new(move |[mut call, lead, most_in, most_out]: Knobs, bytes| {
        let dictionary = history(pick(&mut call, &[0, 0, 200, 70_000]));
        let options = [0, pick(&mut call, &[0, 1]), 0, 0];
        repair(bytes, &leads.pick(lead).bytes, &mut stream);
        let [ours, theirs] = sides.each_mut().map(|(api, decoder, pump)| {
            unsafe { (api.LZ4F_resetDecompressionContext)(decoder.1) };
            let is_final = |result| result == 0 || is_error(result);
            let (result, left) = pump
                .run(&stream, [most_in, most_out], is_final, |src, dst| decoder.step(src, dst, dictionary, options));
            // After an error, the reference does not say what the last call took and made.
            (result, (!is_error(result)).then_some((left, &pump.content)))
        });
        assert!(ours == theirs || has_disputed_block(&libraries.reference, &stream), "{} against {}", ours.0, theirs.0);
    })
}

pub(super) fn start_reader(libraries: &'static Libraries) -> Runner {
    let (leads, mut stream, [mut whole, mut in_pieces]) = (Leads::new(0), Vec::new(), [Pump::new(), Pump::new()]);
    Box::new(move |[limit, lead, most_in, most_out]: Knobs, bytes| {
        let (api, max_output) = (&libraries.ours[0].1, u64::from(limit.saturating_sub(200)) * 4);
        repair(bytes, &leads.pick(lead).bytes, &mut stream);
        let options = ReadOptions { max_output, ..ReadOptions::default() };
        let [fault, other] = [
            whole.read(api, &stream, options, [0, 0]),
            in_pieces.read(
                api,
                &stream,
                ReadOptions { workers: u32::from(limit % 2) + 1, ..options },
                [most_in, most_out],
            ),
        ];
        assert!(whole.content == in_pieces.content && (max_output == 0 || whole.content.len() as u64 <= max_output));
        // How far the input has got when the output reaches its limit does depend on the pieces.
        let verdict = |fault: Option<(u64, _)>| {
            fault.map(|(offset, message)| (if max_output == 0 { offset } else { 0 }, message))
        };
        assert_eq!(verdict(fault), verdict(other));
    })
}
