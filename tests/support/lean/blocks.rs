//! The bytes are a block, or the end of a long one. We decode what the reference does, and beyond
//! that only what the model does.

use super::{Cache, Knobs, Runner, pick};
use crate::support::data::{Kind, sample};
use crate::support::edges::block::{Block, Lead};
use crate::support::edges::decoder::{Entry, Rig};
use crate::support::edges::{History, history};
use crate::support::guarded::Side;
use crate::support::{Libraries, model};

const HISTORY_LEN: usize = 200;

pub(super) fn seeds(libraries: &Libraries) -> Vec<Vec<u8>> {
    Kind::ALL
        .iter()
        .flat_map(|&kind| [30, 300].map(|len| libraries.reference.compress(9, &sample(kind, len))))
        .collect()
}

/// The leads reach the loops that only long blocks use. They are slow, so most inputs get none.
pub(super) struct Leads([Block; Lead::ALL.len()]);

impl Leads {
    pub(super) fn new(history_len: usize) -> Self {
        Self(Lead::ALL.map(|lead| Block::new(history_len, lead)))
    }

    pub(super) fn pick(&self, knob: u8) -> &Block {
        self.0.get(usize::from(knob % 32)).unwrap_or(&self.0[0])
    }
}

pub(super) fn start(libraries: &'static Libraries) -> Runner {
    let (leads, mut rigs, mut block) = ([0, HISTORY_LEN].map(Leads::new), Cache(Vec::new()), Vec::new());
    Box::new(move |[mut call, lead, low, high]: Knobs, bytes| {
        let (kind, side) = (pick(&mut call, &History::ALL), pick(&mut call, &[Side::End, Side::Start]));
        let entry = if kind == History::Both { Entry::Safe } else { pick(&mut call, &[Entry::Safe, Entry::Partial]) };
        let history_len = if kind == History::None { 0 } else { HISTORY_LEN };
        let [ours, theirs] = rigs.get((kind, side), || {
            [&libraries.ours[0].0, &libraries.reference].map(|api| Rig::new(api, kind, history_len, side))
        });
        let lead = leads[usize::from(history_len > 0)].pick(lead);
        let capacity = lead.content().len() + usize::from(u16::from_le_bytes([low, high % 16]) ^ 511);
        block.clear();
        block.extend_from_slice(&lead.bytes);
        block.extend_from_slice(bytes);

        let (decoded, expected) =
            (ours.decode_bytes(entry, &block, capacity), theirs.decode_bytes(entry, &block, capacity));
        if decoded != expected {
            match (expected, entry) {
                (Some(_), _) => assert!(model::has_offset_zero(&block), "the reference decodes this"),
                (None, Entry::Safe) => {
                    assert!(decoded == model::decode(&block, history(history_len)).as_deref(), "wrong bytes");
                    assert!(!model::keeps_end_rules(&block), "the reference refuses this");
                }
                (None, _) => {}
            }
        } else if let Some(content) = expected.filter(|_| entry == Entry::Safe && model::keeps_end_rules(bytes)) {
            // The reference takes no block but a single zero for an empty output.
            for entry in [Entry::Safe, Entry::Trusting].into_iter().filter(|_| !content.is_empty()) {
                let is_right = ours.decode_bytes(entry, &block, content.len()) == Some(content);
                assert!(is_right || !model::keeps_end_rules(&block), "{entry:?} fails at the exact size");
            }
        }
    })
}
