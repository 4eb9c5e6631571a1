//! What contexts allocate, and what happens when they cannot.

use std::collections::HashMap;
use std::ptr::{self, null};
use std::thread::{self, ThreadId};

use crate::support::api::{Api, CustomMem, Extensions, FrameInfo, Handle, NULL, Preferences, is_error, ok};
use crate::support::data::{Kind, sample};
use crate::support::disk::Disk;
use crate::support::frames::header;
use crate::{both_interfaces, each_build, reference, release};

#[derive(Default)]
struct Heap {
    live: HashMap<Handle, usize>,
    peak: usize,
    requests: usize,
    /// Which request fails, counting from 1.
    failing: usize,
    /// The only one that may call.
    thread: Option<ThreadId>,
}

unsafe extern "C" fn allocate(heap: Handle, size: usize) -> Handle {
    let heap = unsafe { &mut *heap.cast::<Heap>() };
    assert_eq!(heap.thread, Some(thread::current().id()));
    heap.requests += 1;
    if heap.requests == heap.failing {
        return NULL;
    }
    let memory = unsafe { libc::memset(libc::malloc(size), 0x5C, size) };
    heap.live.insert(memory, size);
    heap.peak = heap.peak.max(heap.live.values().sum());
    memory
}

unsafe extern "C" fn free(heap: Handle, memory: Handle) {
    assert!(memory.is_null() || unsafe { &mut *heap.cast::<Heap>() }.live.remove(&memory).is_some());
    unsafe { libc::free(memory) };
}

/// Runs `work` on a heap of its own, and checks that it gave everything back.
fn on_heap<T>(failing: usize, work: impl FnOnce(CustomMem) -> T) -> (T, Heap) {
    let mut heap = Heap { failing, thread: Some(thread::current().id()), ..Heap::default() };
    let outcome = work(CustomMem {
        alloc: Some(allocate),
        calloc: None,
        free: Some(free),
        opaque: ptr::from_mut(&mut heap).cast(),
    });
    assert!(heap.live.is_empty(), "a leak");
    (outcome, heap)
}

/// `None` means that a call has reported a failed allocation.
fn size(api: &Api, result: usize) -> Option<usize> {
    (api.error_name(result) != "ERROR_allocation_failed").then(|| ok(result))
}

fn write(
    api: &Api,
    memory: CustomMem,
    content: &[u8],
    preferences: &Preferences,
    with_dictionary: bool,
) -> Option<Vec<u8>> {
    let mut frame = vec![0; 10 << 20];
    let (dst, capacity) = (frame.as_mut_ptr(), 5 << 20);
    unsafe {
        let dictionary =
            if with_dictionary { (api.LZ4F_createCDict_advanced)(memory, content.as_ptr(), 9000) } else { NULL };
        let context = (api.LZ4F_createCompressionContext_advanced)(memory, 100);
        let calls = || {
            (!context.is_null() && dictionary.is_null() != with_dictionary).then_some(())?;
            let mut len =
                size(api, (api.LZ4F_compressBegin_usingCDict)(context, dst, capacity, dictionary, preferences))?;
            for piece in content.chunks(50_000) {
                len += size(
                    api,
                    (api.LZ4F_compressUpdate)(context, dst.add(len), capacity, piece.as_ptr(), piece.len(), null()),
                )?;
            }
            Some(len + size(api, (api.LZ4F_compressEnd)(context, dst.add(len), capacity, null()))?)
        };
        let len = calls();
        (api.LZ4F_freeCompressionContext)(context);
        (api.LZ4F_freeCDict)(dictionary);
        frame.truncate(len?);
    }
    Some(frame)
}

/// Returns how much the input decodes to, in pieces of the given size.
fn read(api: &Api, memory: CustomMem, mut input: &[u8], piece_len: usize) -> Option<usize> {
    let context = unsafe { (api.LZ4F_createDecompressionContext_advanced)(memory, 100) };
    let (mut piece, mut total) = (vec![0; piece_len], (!context.is_null()).then_some(0));
    while let Some(so_far) = total {
        let (mut taken, mut made) = (input.len().min(piece_len), piece_len);
        let result = unsafe {
            (api.LZ4F_decompress)(context, piece.as_mut_ptr(), &mut made, input.as_ptr(), &mut taken, null())
        };
        (input, total) = (&input[taken..], size(api, result).map(|_| so_far + made));
        if taken + made == 0 {
            break;
        }
    }
    assert!(!is_error(unsafe { (api.LZ4F_freeDecompressionContext)(context) }));
    total
}

fn all_preferences() -> impl Iterator<Item = Preferences> {
    (0..16).map(|bits| Preferences {
        info: FrameInfo { independent: bits & 1, block_size_id: 4 + (bits >> 1 & 1), ..FrameInfo::default() },
        auto_flush: bits >> 2 & 1,
        level: if bits < 8 { 1 } else { 3 },
        ..Preferences::default()
    })
}

/// Fails each allocation of `work` in turn, and returns its result when none fails.
fn fail_each<T>(work: impl Fn(CustomMem) -> Option<T>) -> T {
    let (outcome, heap) = on_heap(0, &work);
    for failing in 1..=heap.requests {
        assert!(on_heap(failing, &work).0.is_none(), "request {failing} failed unreported");
    }
    outcome.unwrap()
}

#[test]
fn each_failed_allocation_is_reported_and_nothing_leaks() {
    let content = sample(Kind::Words, 140_000);
    each_build(|api| {
        for preferences in all_preferences() {
            fail_each(|memory| write(api, memory, &content, &preferences, true));
            let frame = fail_each(|memory| write(api, memory, &content, &preferences, false));
            assert_eq!(fail_each(|memory| read(api, memory, &frame, 5000)), content.len());
        }
    });
}

/// As [`fail_each`], for work that can do without some of its memory. It must then have the same result.
fn fail_each_or_do_without<T: PartialEq>(work: impl Fn(CustomMem) -> Option<T>) -> T {
    let (outcome, heap) = on_heap(0, &work);
    let outcomes: Vec<_> = (1..=heap.requests).map(|failing| on_heap(failing, &work).0).collect();
    assert!(outcomes[0].is_none() && outcomes.iter().all(|other| other.is_none() || *other == outcome));
    outcome.unwrap()
}

fn held(memory: CustomMem) -> usize {
    unsafe { &*memory.opaque.cast::<Heap>() }.live.values().sum()
}

/// Writes a frame with a raw dictionary and little room. After each call the context knows its size.
fn write_in_pieces(
    (api, extensions): &(Api, Extensions),
    memory: CustomMem,
    content: &[u8],
    preferences: &Preferences,
) -> Option<Vec<u8>> {
    let (mut frame, mut len) = (vec![0; 4 << 20], 0);
    let (dst, context) = (frame.as_mut_ptr(), unsafe { (api.LZ4F_createCompressionContext_advanced)(memory, 100) });
    let mut call = |call: &dyn Fn(*mut u8) -> usize| {
        let result = call(unsafe { dst.add(len) });
        assert_eq!(unsafe { (extensions.LZ4F_cctx_size)(context) }, held(memory));
        size(api, result).inspect(|written| len += written)
    };
    let mut calls = || unsafe {
        call(&|dst| (api.LZ4F_compressBegin_usingDict)(context, dst, 19, content.as_ptr(), 9000, preferences))?;
        for (piece, step) in content.chunks(content.len() / 2).zip([api.LZ4F_flush, api.LZ4F_compressEnd]) {
            call(&|dst| (api.LZ4F_compressUpdate)(context, dst, 2 << 20, piece.as_ptr(), piece.len(), null()))?;
            call(&|dst| step(context, dst, 10, null()))?;
        }
        call(&|dst| (api.LZ4F_compressEnd)(context, dst, 2 << 20, null()))
    };
    let outcome = if context.is_null() { None } else { calls() };
    assert!(is_error(unsafe { (api.LZ4F_compressEnd)(context, dst, 100, null()) }), "a cut frame gets an ending");
    unsafe { (api.LZ4F_freeCompressionContext)(context) };
    outcome.map(|_| frame[..len].to_vec())
}

#[test]
fn failed_allocations_of_workers_dictionaries_and_staged_output_are_reported_or_change_nothing() {
    let (content, [old, new]) = (sample(Kind::Words, 1_200_000), both_interfaces());
    for (build, workers, independent, level) in [(new, 0, 0, 1), (new, 0, 1, 2), (old, 2, 1, 1), (new, 2, 0, 2)] {
        let info = FrameInfo { independent, ..FrameInfo::default() };
        let preferences = Preferences { info, level, workers, ..Preferences::default() };
        let work = |memory| write_in_pieces(build, memory, &content, &preferences);
        let frame = if workers == 0 { fail_each(work) } else { fail_each_or_do_without(work) };
        assert!(reference().unframe(&frame, &content[..9000]).unwrap() == content);
    }
}

#[test]
fn a_decoding_context_knows_its_size() {
    let (api, extensions) = both_interfaces()[0];
    assert_eq!(unsafe { [(extensions.LZ4F_cctx_size)(NULL), (extensions.LZ4F_dctx_size)(NULL)] }, [0, 0]);
    let frame = reference().frame(&sample(Kind::Words, 300_000), &Preferences::default());
    let (_, heap) = on_heap(0, |memory| unsafe {
        let context = (api.LZ4F_createDecompressionContext_advanced)(memory, 100);
        for piece in frame.chunks(5000).take(9) {
            assert_eq!((extensions.LZ4F_dctx_size)(context), held(memory));
            let (mut room, mut made, mut taken) = (vec![0; 1 << 16], 1 << 16, piece.len());
            ok((api.LZ4F_decompress)(context, room.as_mut_ptr(), &mut made, piece.as_ptr(), &mut taken, null()));
        }
        (api.LZ4F_freeDecompressionContext)(context);
    });
    assert!(heap.requests >= 3);
}

fn write_file(
    (api, extensions): &(Api, Extensions),
    memory: CustomMem,
    content: &[u8],
    workers: u32,
) -> Option<Vec<u8>> {
    let (disk, preferences) = (Disk::new(&[]), Preferences { workers, ..Preferences::default() });
    disk.with_file(|file| unsafe {
        let mut writer = file;
        let opened = size(api, (extensions.LZ4F_writeOpen_advanced)(&mut writer, file, &preferences, memory));
        assert_eq!(opened.is_none(), writer.is_null());
        opened?;
        (api.LZ4F_write)(writer, content.as_ptr(), content.len());
        size(api, (api.LZ4F_writeClose)(writer))
    })?;
    Some(disk.bytes.take())
}

/// Returns the bytes after a seek to the end of `len` bytes and one back.
fn read_file((api, extensions): &(Api, Extensions), memory: CustomMem, file: &[u8], len: usize) -> Option<[u8; 99]> {
    Disk::new(file).with_file(|file| unsafe {
        let (mut reader, mut bytes) = (file, [0; 99]);
        let opened = size(api, (extensions.LZ4F_readOpen_advanced)(&mut reader, file, memory));
        assert_eq!(opened.is_none(), reader.is_null());
        opened?;
        let seek = |position| size(api, (extensions.LZ4F_seek)(reader, position as i64, libc::SEEK_SET));
        let read = seek(len)
            .and_then(|_| seek(len - 99))
            .and_then(|_| size(api, (api.LZ4F_read)(reader, bytes.as_mut_ptr(), 99)));
        ok((api.LZ4F_readClose)(reader));
        read.map(|_| bytes)
    })
}

#[test]
fn files_take_all_their_memory_from_their_allocator() {
    let content = sample(Kind::Words, 1_300_000);
    for (build, workers) in both_interfaces().into_iter().zip([2, 0]) {
        let file = fail_each_or_do_without(|memory| write_file(build, memory, &content, workers));
        assert!(reference().unframe(&file, &[]).unwrap() == content);
        assert!(content.ends_with(&fail_each_or_do_without(|memory| read_file(build, memory, &file, content.len()))));
    }
}

#[test]
fn a_file_that_is_only_read_through_keeps_a_mebibyte_of_windows_at_most() {
    let (api, extensions) = both_interfaces()[0];
    let file = reference().frame(&vec![0; 40 << 20], &Preferences::default());
    let (_, heap) = on_heap(0, |memory| {
        Disk::new(&file).with_file(|file| unsafe {
            let (mut reader, mut room) = (NULL, vec![0; 1 << 20]);
            ok((extensions.LZ4F_readOpen_advanced)(&mut reader, file, memory));
            while ok((api.LZ4F_read)(reader, room.as_mut_ptr(), room.len())) > 0 {}
            (api.LZ4F_readClose)(reader)
        })
    });
    assert!((1 << 20..3 << 19).contains(&heap.peak), "{}", heap.peak);
}

#[test]
fn contexts_take_no_more_heap_than_the_references() {
    let content = sample(Kind::Words, 300_000);
    for preferences in all_preferences() {
        let frame = reference().frame(&content, &preferences);
        let [ours, theirs] = [release(), reference()].map(|api| {
            let writing = |with_dictionary| {
                on_heap(0, |memory| write(api, memory, &content, &preferences, with_dictionary)).1.peak
            };
            [writing(false), writing(true), on_heap(0, |memory| read(api, memory, &frame, 5000)).1.peak]
        });
        assert!(
            ours.iter().zip(theirs).all(|(&ours, theirs)| ours <= theirs),
            "{ours:?} against {theirs:?} with {preferences:?}"
        );
    }
}

#[test]
fn decoding_with_room_and_a_headers_claims_allocate_only_the_context() {
    let whole = reference().frame(&sample(Kind::Words, 300_000), &Preferences::default());
    let huge_content = header(&[0x48, 0x70, 255, 255, 255, 255, 255, 255, 255, 255]);
    let huge_skippable = [&[0x50, 0x2A, 0x4D, 0x18, 255, 255, 255, 255][..], &[0; 9000]].concat();
    for (input, len) in [(whole, 300_000), (huge_content, 0), (huge_skippable, 0)] {
        let (decoded, heap) = on_heap(0, |memory| read(release(), memory, &input, 300_000));
        assert_eq!((decoded, heap.requests), (Some(len), 1));
    }
}
