//! The block functions of lz4rs.h.

use std::ptr::{null, null_mut};

use crate::support::api::{BlockFault, text};
use crate::support::measuring::Breach;
use crate::support::model::{self, Sequence};
use crate::{LIBRARIES, reference};

#[test]
fn each_rule_is_named_with_its_place() {
    let blocks: [(&[u8], Breach, &str); 8] = [
        (b"", (1, 0, 0), "the block is cut short inside a sequence"),
        (b"\x10a\x01\x00\x50abcd", (1, 4, 5), "the block is cut short inside a sequence"),
        (b"\x1Fa\x01\x00\xFF", (1, 0, 0), "the block is cut short inside a sequence"),
        (b"\x10a\x01\x00\x00\x00\x00\x80abcdefgh", (2, 4, 5), "a match has offset 0"),
        (b"\x10a\x04\x00\x80abcdefgh", (3, 0, 0), "a match starts before the history"),
        (b"\x10a\x03\x00", (4, 0, 0), "the block ends with a match"),
        (b"\x1Ea\x01\x00\x40abcd", (5, 4, 23), "the block ends with fewer than 5 literals"),
        (b"\x10a\x01\x00\x70abcdefg", (6, 0, 12), "the last match starts fewer than 12 bytes before the end"),
    ];
    for (_, api) in &LIBRARIES.ours {
        for (block, breach, message) in blocks {
            assert_eq!(api.checked_measure(block, 2), Err(breach));
            let mut fault = BlockFault { message: null(), offset: 0, decoded_size: 0, rule: 0 };
            let result = unsafe { (api.LZ4RS_measureBlock)(block.as_ptr(), block.len(), 2, &mut fault) };
            assert_eq!(result, unsafe { (api.LZ4RS_measureBlock)(block.as_ptr(), block.len(), 2, null_mut()) });
            assert_eq!(
                (reference().error_name(result), text(fault.message)),
                ("ERROR_decompressionFailed".into(), message.into())
            );
        }
        assert_eq!(api.measure(b"\0", 0), Ok(0));
        assert_eq!(api.measure(b"\x10a\xFF\xFF\x80abcdefgh", usize::MAX), Ok(13));
        assert_eq!(unsafe { (api.LZ4RS_decodeBlock)(null_mut(), 0, [0, 7].as_ptr(), 2, null(), 0) }, 1);
        for result in unsafe {
            [
                (api.LZ4RS_measureBlock)(null(), 1, 0, null_mut()),
                (api.LZ4RS_decodeBlock)(null_mut(), 1, &0, 1, null(), 0),
            ]
        } {
            assert_eq!(reference().error_name(result), "ERROR_parameter_null");
        }
    }
}

/// The fast steps must leave each of these to the exact one, in short blocks and in long ones.
#[test]
fn the_last_sequences_are_judged_alike_at_every_length() {
    let literals = [b'x'; 300];
    for count in [0, 2100] {
        let mut lead = Vec::new();
        (0..count).for_each(|_| model::write(&mut lead, &Sequence { literals: b"y", offset: 1, len: 4 }));
        for literal_len in [0, 1, 13, 14, 15, 16, 269, 270] {
            let reach = 1 + 5 * count + literal_len;
            for (len, offset) in [4, 6, 7, 18, 19, 273, 274]
                .into_iter()
                .flat_map(|len| [0, reach, reach + 1].map(|offset| (len, offset)))
            {
                for last in (0..10).chain([300]) {
                    let mut block = lead.clone();
                    model::write(&mut block, &Sequence { literals: &literals[..literal_len], offset, len });
                    model::write(&mut block, &Sequence { literals: &literals[..last], offset: 0, len: 0 });
                    _ = LIBRARIES.ours[1].1.checked_measure(&block, 1);
                }
            }
        }
    }
}

#[test]
fn a_size_beyond_32_bits_is_exact() {
    let block = [&b"\x1Fa\x01\x00"[..], &vec![255; 17 << 20], b"\x00\x50abcde"].concat();
    assert_eq!(LIBRARIES.ours[1].1.measure(&block, 0), Ok(1 + 19 + 255 * (17 << 20) + 5));
}
