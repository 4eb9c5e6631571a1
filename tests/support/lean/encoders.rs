//! The bytes are content, or else a block that decodes to it, which makes long and repetitive content
//! of few bytes. Every encoder writes a valid block of it, in any room that is enough.

use super::{Cache, Knobs, Runner, pick};
use crate::support::Libraries;
use crate::support::api::bound;
use crate::support::data::{Kind, sample};
use crate::support::edges::encoder::{Rig, Setup, Start};
use crate::support::edges::{History, sparse_history};
use crate::support::guarded::Side;

const LEVELS: [i32; 16] = [1, 1, 1, 1, 1, 1, 1, -1, -1, -6, -30, 2, 3, 5, 9, 12];

/// A history that fills the window reaches the loops that only long blocks and streams use.
const STARTS: [(Start, usize); 8] = [
    (Start::Alone, 0),
    (Start::Stream(History::None), 0),
    (Start::Stream(History::Prefix), 300),
    (Start::Running(History::Prefix), 1 << 16),
    (Start::Stream(History::External), 300),
    (Start::Running(History::External), 1 << 16),
    (Start::Stream(History::Both), 300),
    (Start::Attached, 300),
];

pub(super) fn start(libraries: &'static Libraries) -> Runner {
    let (mut rigs, mut expanded) = (Cache(Vec::new()), vec![0; 80_000]);
    // Each is long enough to select one of level 1's ways with long blocks.
    let leads = [Kind::Words, Kind::Ids, Kind::Seconds, Kind::Codes].map(|kind| sample(kind, 2000));
    Box::new(move |[mut call, mut source, shortfall, longest]: Knobs, bytes| {
        let (level, (start, history_len)) = (pick(&mut call, &LEVELS), pick(&mut call, &STARTS));
        // A prefix that moved with the input's length would have to be loaded each time.
        let side = pick(&mut call, &[Side::End, Side::Start]);
        let is_joined =
            matches!(start, Start::Stream(History::Prefix | History::Both) | Start::Running(History::Prefix));
        let setup = Setup { level, start, input_side: if is_joined { Side::Start } else { side }, external_side: side };
        let rig = rigs.get((setup, history_len), || Rig::new(libraries, setup, &sparse_history(history_len)));

        let mut content = bytes;
        if pick(&mut source, &[false, true]) {
            let room = 2000.max((i32::from(longest) - 239) * 5000);
            let (history, decode) = (&rig.history, libraries.reference.LZ4_decompress_safe_partial_usingDict);
            let (src, dst, dict) = (bytes.as_ptr(), expanded.as_mut_ptr(), history.as_ptr());
            let len = unsafe { decode(src, dst, bytes.len() as i32, room, room, dict, history.len() as i32) };
            content = usize::try_from(len).map_or(bytes, |len| &expanded[..len]);
        }
        let joined;
        if let Some(lead) = leads.get(usize::from(longest % 8)).filter(|_| level <= 1) {
            joined = [lead, content].concat();
            content = &joined;
        }
        let size = rig.compress(content, bound(content.len()), false);
        assert!(size > 0, "the bound is not enough");
        let capacity = size.saturating_sub(shortfall.into());
        match pick(&mut source, &[None, None, Some(false), Some(setup.can_cut())]) {
            None => {}
            Some(false) => assert_eq!(rig.compress(content, capacity, false), if capacity == size { size } else { 0 }),
            Some(true) => assert_eq!(rig.compress(content, capacity, true) > 0, capacity > 0),
        }
    })
}
