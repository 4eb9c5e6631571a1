/* What the objects of lz4rs.h allocate, and what they do when they cannot. It is linked with the
 * archive and with --wrap=malloc,--wrap=free, and takes some compressible content as its input. */

#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <lz4rs.h>

#define CHECK(condition) ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)))

enum { SIZE = 12 << 20, RANGE = 5000 };
static char plain[SIZE], packed[2 * SIZE], expected[2 * SIZE];
static size_t plain_size, packed_size, expected_size, frame_size;
static unsigned workers = 2;
static LZ4F_preferences_t preferences;
static LZ4RS_rangeOptions_t options;

/* Requests count from 1. */
static size_t requests, failing, refusals, live, peak;

void *__real_malloc(size_t size);
void __real_free(void *memory);

void *__wrap_malloc(size_t size) {
    void *memory = ++requests == failing ? NULL : __real_malloc(size);
    live += malloc_usable_size(memory);
    if (live > peak) peak = live;
    return memory;
}

void __wrap_free(void *memory) {
    live -= malloc_usable_size(memory);
    __real_free(memory);
}

/* Whether a call has reported a failed allocation. No other error may occur. */
static int refused(size_t result) {
    if (!LZ4F_isError(result)) return 0;
    CHECK(LZ4F_getErrorCode(result) == LZ4F_ERROR_allocation_failed);
    return (int)++refusals;
}

/* Runs `work` with each of its allocations failing in turn, and then with none. Returns its peak. */
static size_t fail_each(void (*work)(void)) {
    for (failing = 1;; failing++) {
        requests = refusals = peak = 0;
        work();
        CHECK(live == 0 && refusals == (requests >= failing));
        if (!refusals) break;
    }
    CHECK(failing > 1);
    failing = 0;
    return peak;
}

/* A frame size of 0 writes one frame. */
static void write_file(void) {
    LZ4RS_writer *writer;
    if (refused(frame_size ? LZ4RS_createSeekableWriter(&writer, &preferences, frame_size, workers)
                           : LZ4RS_createWriter(&writer, &preferences, workers)))
        return;
    size_t taken = plain_size, made = sizeof packed, at_creation = requests;
    size_t result = LZ4RS_write(writer, packed, &made, plain, &taken), rest = sizeof packed - made;
    size_t end_result = LZ4RS_writeEnd(writer, packed + made, &rest);
    CHECK(result == 0 || end_result == result);
    if (!refused(end_result)) {
        CHECK(end_result == 0 && taken == plain_size);
        packed_size = made + rest;
        if (failing > at_creation && failing <= requests) {
            /* Only the other workers were refused, and the bytes do not depend on them. */
            CHECK(packed_size == expected_size && !memcmp(packed, expected, packed_size));
            refusals++;
        }
    }
    LZ4RS_freeWriter(writer);
}

static int read_at(void *file, void *dst, size_t size, unsigned long long offset) {
    memcpy(dst, (char *)file + offset, size);
    return 0;
}

/* A refused read is tried again. */
static void read_ranges(void) {
    LZ4RS_rangeReader *reader;
    if (refused(LZ4RS_createRangeReader(&reader, read_at, packed, packed_size, &options))) return;
    for (size_t step = 1; step <= 4; step++) {
        char range[RANGE];
        size_t offset = (plain_size - RANGE) / step, size;
        do size = RANGE;
        while (refused(LZ4RS_readRange(reader, range, &size, offset)));
        CHECK(size == RANGE && !memcmp(range, plain + offset, RANGE));
    }
    LZ4RS_freeRangeReader(reader);
}

static size_t reading_peak(size_t frames, LZ4F_blockMode_t mode, unsigned long long limit) {
    frame_size = frames, preferences.frameInfo.blockMode = mode, options.memoryLimit = limit;
    write_file();
    memcpy(expected, packed, expected_size = packed_size);
    fail_each(write_file);
    return fail_each(read_ranges);
}

static size_t writing_peak(size_t size, size_t frames, unsigned count) {
    plain_size = size, frame_size = frames, workers = count, peak = 0;
    write_file();
    return peak;
}

/* Sets a word of the table, and returns the peak of a read that must then fail. */
static size_t forged_peak(size_t from_end, unsigned char value) {
    LZ4RS_rangeReader *reader;
    char byte;
    size_t size = 1;
    write_file();
    memset(packed + packed_size - from_end, value, 4);
    peak = 0;
    CHECK(LZ4RS_createRangeReader(&reader, read_at, packed, packed_size, NULL) == 0);
    CHECK(LZ4F_getErrorCode(LZ4RS_readRange(reader, &byte, &size, 0)) == LZ4F_ERROR_frameSize_wrong);
    LZ4RS_freeRangeReader(reader);
    return peak;
}

int main(void) {
    const size_t buffers = 800 << 10;
    plain_size = fread(plain, 1, SIZE, stdin);
    CHECK(plain_size == SIZE);

    CHECK(reading_peak(0, LZ4F_blockIndependent, 0) < buffers);
    CHECK(reading_peak(0, LZ4F_blockLinked, 0) > 10 * 65536 + buffers / 2);
    CHECK(reading_peak(0, LZ4F_blockLinked, 200000) < 200000 + buffers);
    CHECK(reading_peak(3000, LZ4F_blockLinked, 0) < 200000);
    CHECK(reading_peak(SIZE, LZ4F_blockLinked, 200000) < 200000 + buffers);

    /* A short stream takes the memory of one worker. A second would take 16 KiB, and malloc rounds by less. */
    for (size_t size = 1000; size < 500000; size *= 20)
        for (size_t frames = 0; frames <= 3000; frames += 3000)
            CHECK(writing_peak(size, frames, 64) < writing_peak(size, frames, 1) + 12000);

    plain_size = frame_size = 1000;
    for (size_t from_end = 9; from_end <= 17; from_end += 4)
        for (unsigned value = 1; value < 256; value += 127) CHECK(forged_peak(from_end, (unsigned char)value) < 300000);

    requests = 0;
    CHECK(LZ4RS_measureBlock("\x10x", 2, 0, NULL) == 1 && LZ4RS_decodeBlock(plain, 1, "\x10x", 2, NULL, 0) == 2);
    CHECK(requests == 0);
    return 0;
}
