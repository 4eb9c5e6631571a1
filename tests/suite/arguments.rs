//! Return values at the edges: the reference's where it has one, and a failure where it would crash.

use std::ptr::{null, null_mut};

use crate::support::api::{Api, FrameInfo, NULL, Preferences, State, is_error, ok};
use crate::support::data::{Kind, sample};
use crate::{each_build, reference};

const TOO_LARGE: i32 = 0x7E00_0001;

fn same<T: PartialEq + std::fmt::Debug>(call: impl Fn(&Api) -> T) {
    let expected = call(reference());
    each_build(|api| assert_eq!(call(api), expected));
}

#[test]
fn bounds_are_the_references() {
    for size in [i32::MIN, -1, 0, 1, 15, 16, 254, 255, 65536, TOO_LARGE - 1, TOO_LARGE, i32::MAX] {
        same(|api| unsafe { ((api.LZ4_compressBound)(size), (api.LZ4_decoderRingBufferSize)(size)) });
    }
    (0..10).for_each(|id| same(|api| unsafe { (api.LZ4F_getBlockSize)(id) }));
    for size in [0, 1, 65535, 65536, 65537, 262_144, 1_000_000, 4 << 20, (4 << 20) + 1, 1 << 31] {
        same(|api| unsafe { ((api.LZ4F_compressBound)(size, null()), (api.LZ4F_compressFrameBound)(size, null())) });
        for (block_size_id, flags) in [0, 4, 5, 6, 7].into_iter().flat_map(|id| (0..16).map(move |flags| (id, flags))) {
            let info = FrameInfo {
                block_size_id,
                independent: flags & 1,
                content_checksum: flags >> 1 & 1,
                block_checksums: flags >> 2 & 1,
                ..FrameInfo::default()
            };
            let preferences = Preferences { info, auto_flush: flags >> 3, ..Preferences::default() };
            same(|api| unsafe {
                ((api.LZ4F_compressBound)(size, &preferences), (api.LZ4F_compressFrameBound)(size, &preferences))
            });
        }
    }
    each_build(|api| assert!(is_error(unsafe { (api.LZ4F_compressBound)(usize::MAX - 1000, null()) })));
}

#[test]
fn error_numbers_and_names_are_the_references() {
    for result in (0..30).chain(usize::MAX - 30..=usize::MAX) {
        same(|api| unsafe { ((api.LZ4F_isError)(result), (api.LZ4F_getErrorCode)(result), api.error_name(result)) });
    }
}

#[test]
fn empty_and_tiny_blocks_give_the_references_results() {
    let content = [b'x'; 16];
    for (len, capacity, level) in
        (0..13).flat_map(|len| (0..16).flat_map(move |capacity| [1, 2, 9].map(|level| (len, capacity, level))))
    {
        same(|api| api.compress_into(level, &content[..len], &mut [0; 16][..capacity]));
    }
    for (block, capacity) in [&[][..], &[0], &[5], &[0x10], &[0x10, 1], &[0, 0], &[0xF0]]
        .into_iter()
        .flat_map(|block| [(block, 0), (block, 1), (block, 99)])
    {
        same(|api| api.decode(block, capacity, &[]));
    }
    same(|api| unsafe {
        [
            (api.LZ4_compress_default)(null(), [0; 16].as_mut_ptr(), 0, 16),
            (api.LZ4_compress_default)(null(), null_mut(), 0, 0),
            (api.LZ4_decompress_safe)([0].as_ptr(), null_mut(), 1, 0),
        ]
    });
}

#[test]
fn loading_and_saving_dictionaries_give_the_references_sizes() {
    let dictionary = sample(Kind::Words, 70_000);
    for (level, len, room) in [1, 2, 9].into_iter().flat_map(|level| {
        [0, 7, 8, 999, 70_000].into_iter().flat_map(move |len| [0, 3, 4, 500, 70_000].map(|room| (level, len, room)))
    }) {
        same(|api| {
            let (mut state, save) = (State::new(), if level == 1 { api.LZ4_saveDict } else { api.LZ4_saveDictHC });
            let loaded = api.load_dictionary(state.handle(), level, &dictionary[..len]);
            (level, len, room, loaded, unsafe { save(state.handle(), vec![0; room].as_mut_ptr(), room as i32) })
        });
    }
}

#[test]
fn invalid_block_arguments_fail() {
    let (content, mut room) = ([0x10; 100], [0; 200]);
    let (src, dst) = (content.as_ptr(), room.as_mut_ptr());
    each_build(|api| unsafe {
        for (src, dst, len, capacity) in [
            (src, dst, -1, 200),
            (src, dst, i32::MIN, 200),
            (src, dst, 2, -1),
            (null(), dst, 2, 200),
            (src, null_mut(), 2, 200),
            (src, dst, TOO_LARGE, 200),
        ] {
            let (mut fast, mut high, mut size) = (State::new(), State::new(), len);
            let compressed = [
                (api.LZ4_compress_default)(src, dst, len, capacity),
                (api.LZ4_compress_destSize)(src, dst, &mut size, capacity),
                (api.LZ4_compress_fast_continue)(fast.handle(), src, dst, len, capacity, 1),
                (api.LZ4_compress_HC)(src, dst, len, capacity, 9),
                (api.LZ4_compress_HC_continue)(high.handle(), src, dst, len, capacity),
                (api.LZ4_compress_HC_destSize)(high.handle(), src, dst, &mut size, capacity, 2),
            ];
            assert_eq!((compressed, size), ([0; 6], len));
            if len != TOO_LARGE {
                assert!((api.LZ4_decompress_safe)(src, dst, len, capacity) < 0);
                assert!((api.LZ4_decompress_safe_partial)(src, dst, len, capacity, 200) < 0);
            }
        }
        assert_eq!((api.LZ4_compress_destSize)(src, dst, null_mut(), 200), 0);
        assert_eq!((api.LZ4_compress_fast_extState)(NULL, src, dst, 2, 200, 1), 0);
        assert_eq!((api.LZ4_compress_fast_continue)(NULL, src, dst, 2, 200, 1), 0);
        assert_eq!((api.LZ4_compress_HC_continue)(NULL, src, dst, 2, 200), 0);
        assert!((api.LZ4_decompress_safe_continue)(NULL, src, dst, 2, 200) < 0);
        assert!((api.LZ4_decompress_safe_usingDict)(src, dst, 2, 200, src, -1) < 0);
        assert!((api.LZ4_decompress_fast)(src, dst, -1) < 0);
        for (load, save) in [(api.LZ4_loadDict, api.LZ4_saveDict), (api.LZ4_loadDictHC, api.LZ4_saveDictHC)] {
            let mut state = State::new();
            assert_eq!(
                [load(NULL, src, 100), load(state.handle(), src, -1), load(state.handle(), null(), 100)],
                [0; 3]
            );
            assert_eq!(
                [load(state.handle(), src, 100), save(state.handle(), dst, -1), save(state.handle(), null_mut(), 9)],
                [100, 0, 0]
            );
        }
    });
}

#[test]
fn a_length_that_would_overflow_fails() {
    for start in [&[0xF0][..], &[0x1F, 1, 1, 0]] {
        let block = [start, &vec![255; (1 << 32) / 255], &[0; 40]].concat();
        each_build(|api| assert_eq!(api.decode(&block, 100_000, &[]), None));
    }
}

#[test]
fn enum_fields_out_of_range_give_an_error_or_a_valid_frame() {
    let content = sample(Kind::Words, 100_000);
    let defaults = FrameInfo::default();
    for (info, expected) in [
        (FrameInfo { block_size_id: 3, ..defaults }, Some("ERROR_maxBlockSize_invalid")),
        (FrameInfo { independent: 3, ..defaults }, Some("ERROR_blockMode_invalid")),
        (FrameInfo { content_checksum: 3, ..defaults }, Some("ERROR_parameter_invalid")),
        (FrameInfo { block_checksums: 2, ..defaults }, Some("ERROR_parameter_invalid")),
        (FrameInfo { block_size_id: 8, ..defaults }, None),
        (FrameInfo { independent: 2, content_checksum: 2, frame_type: 9, ..defaults }, None),
    ] {
        let preferences = Preferences { info, ..Preferences::default() };
        each_build(|api| match expected {
            Some(name) => assert_eq!(
                api.error_name(unsafe {
                    (api.LZ4F_compressFrame)(
                        vec![0; 200_000].as_mut_ptr(),
                        200_000,
                        content.as_ptr(),
                        content.len(),
                        &preferences,
                    )
                }),
                name
            ),
            None => assert_eq!(api.frame(&content, &preferences)[..7], reference().frame(&content, &preferences)[..7]),
        });
    }
}

#[test]
fn frame_calls_in_the_wrong_order_or_without_room_fail() {
    let (content, mut room) = (sample(Kind::Noise, 70_000), vec![0; 200_000]);
    let (src, dst) = (content.as_ptr(), room.as_mut_ptr());
    same(|api| unsafe {
        let (mut context, mut preferences) = (NULL, Preferences::default());
        preferences.info.content_size = 5;
        ok((api.LZ4F_createCompressionContext)(&mut context, 100));
        let results = [
            (api.LZ4F_compressUpdate)(context, dst, 200_000, src, 9, null()),
            (api.LZ4F_flush)(context, dst, 200_000, null()),
            (api.LZ4F_compressBegin)(context, dst, 18, null()),
            (api.LZ4F_compressBegin)(context, dst, 19, &preferences),
            (api.LZ4F_compressUpdate)(context, dst, 65543, src, 70_000, null()),
            (api.LZ4F_compressUpdate)(context, dst, 65544, src, 70_000, null()),
            (api.LZ4F_flush)(context, dst, 4471, null()),
            (api.LZ4F_compressEnd)(context, dst, 200_000, null()),
            (api.LZ4F_compressUpdate)(context, dst, 200_000, src, 9, null()),
            (api.LZ4F_compressFrame)(dst, 70_030, src, 70_000, null()),
            (api.LZ4F_headerSize)(null(), 9),
            (api.LZ4F_freeCompressionContext)(context),
        ];
        results.map(|result| (result, api.error_name(result)))
    });
    each_build(|api| unsafe {
        let (mut context, mut decoder) = (NULL, crate::support::frames::Decoder::new(api));
        ok((api.LZ4F_createCompressionContext)(&mut context, 100));
        assert_eq!(
            api.error_name((api.LZ4F_compressEnd)(context, dst, 99, null())),
            "ERROR_compressionState_uninitialized"
        );
        for result in [
            (api.LZ4F_createCompressionContext)(null_mut(), 100),
            (api.LZ4F_compressBegin)(NULL, dst, 99, null()),
            (api.LZ4F_compressBegin)(context, null_mut(), 99, null()),
            (api.LZ4F_compressFrame)(dst, 99, null(), 5, null()),
            (api.LZ4F_decompress)(NULL, dst, &mut 9, src, &mut 9, null()),
            (api.LZ4F_decompress)(decoder.1, dst, null_mut(), src, &mut 9, null()),
            (api.LZ4F_decompress)(decoder.1, dst, &mut 9, null(), &mut 9, null()),
            (api.LZ4F_getFrameInfo)(decoder.1, null_mut(), src, &mut 19),
        ] {
            assert_eq!(api.error_name(result), "ERROR_parameter_null");
        }
        assert!(decoder.frame(&mut &api.frame(b"still usable", &Preferences::default())[..], &[]).is_ok());
        (api.LZ4F_freeCompressionContext)(context);
    });
}
