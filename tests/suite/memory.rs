//! What contexts allocate, and what happens when they cannot.

use std::collections::HashMap;
use std::ptr::{self, null};

use crate::support::api::{Api, CustomMem, FrameInfo, Handle, NULL, Preferences, is_error, ok};
use crate::support::data::{Kind, sample};
use crate::support::frames::header;
use crate::{each_build, reference, release};

#[derive(Default)]
struct Heap {
    live: HashMap<Handle, usize>,
    peak: usize,
    requests: usize,
    /// Which request fails, counting from 1.
    failing: usize,
}

unsafe extern "C" fn allocate(heap: Handle, size: usize) -> Handle {
    let heap = unsafe { &mut *heap.cast::<Heap>() };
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
    let mut heap = Heap { failing, ..Heap::default() };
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
