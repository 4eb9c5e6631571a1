/* Compresses standard input in many ways, checks that each result decodes, and writes them all to
 * standard output. Every build of the library must write the same. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

#include <lz4hc.h>
#include <lz4rs.h>

#define CHECK(condition) ((condition) ? (void)0 : (fprintf(stderr, "failed: %s\n", #condition), exit(1)))

enum { MOST = 1 << 20, PIECE = 5000 };
static char plain[MOST], packed[2 * MOST], decoded[MOST];

static void emit(const char *source, int source_size, int history, int size) {
    CHECK(size > 0);
    CHECK(LZ4_decompress_safe_usingDict(packed, decoded, size, source_size, source - history, history) == source_size);
    CHECK(!memcmp(decoded, source, (size_t)source_size));
    CHECK(LZ4RS_measureBlock(packed, (size_t)size, (size_t)history, NULL) == (size_t)source_size);
    memset(decoded, 0, (size_t)source_size);
    CHECK(LZ4RS_decodeBlock(decoded, (size_t)source_size, packed, sizeof packed, source - history, (size_t)history) == (size_t)size);
    CHECK(!memcmp(decoded, source, (size_t)source_size));
    fwrite(packed, 1, (size_t)size, stdout);
}

static void blocks(int size) {
    for (int step = 1; step < 100; step *= 8) emit(plain, size, 0, LZ4_compress_fast(plain, packed, size, sizeof packed, step));
    for (int level = 2; level <= 12; level++) emit(plain, size, 0, LZ4_compress_HC(plain, packed, size, sizeof packed, level));
    int filled = LZ4_compress_destSize(plain, packed, &size, 4096);
    emit(plain, size, 0, filled);
}

static void streams(int size, int level) {
    static LZ4_stream_t fast;
    static LZ4_streamHC_t high;
    LZ4_resetStream_fast(&fast);
    LZ4_resetStreamHC_fast(&high, level);
    LZ4_loadDict(&fast, plain, PIECE);
    LZ4_loadDictHC(&high, plain, PIECE);
    for (int at = PIECE; at + PIECE <= size; at += PIECE) {
        emit(plain + at, PIECE, at,
             level == 1 ? LZ4_compress_fast_continue(&fast, plain + at, packed, PIECE, sizeof packed, 1)
                        : LZ4_compress_HC_continue(&high, plain + at, packed, PIECE, sizeof packed));
    }
}

static void skippable_and_standard_frame(size_t size, int level) {
    LZ4F_preferences_t preferences = LZ4F_INIT_PREFERENCES;
    LZ4RS_reader *reader;
    preferences.compressionLevel = level;
    preferences.frameInfo.contentSize = size;
    preferences.frameInfo.blockChecksumFlag = LZ4F_blockChecksumEnabled;
    size_t total = LZ4RS_writeSkippableFrame(packed, sizeof packed, "note", 4, 3);
    CHECK(!LZ4F_isError(total));
    size_t frame = LZ4F_compressFrame(packed + total, sizeof packed - total, plain, size, &preferences);
    CHECK(!LZ4F_isError(frame));
    fwrite(packed, 1, total += frame, stdout);

    size_t made = sizeof decoded, rest = 0;
    CHECK(LZ4RS_createReader(&reader, NULL) == 0);
    CHECK(!LZ4F_isError(LZ4RS_read(reader, decoded, &made, packed, &total)));
    CHECK(LZ4RS_readEnd(reader, NULL, &rest) == 0 && made == size && !memcmp(decoded, plain, size));
    LZ4RS_freeReader(reader);
}

int main(void) {
#ifdef _WIN32
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
#endif
    int size = (int)fread(plain, 1, MOST, stdin);
    for (int part = size; part > 0; part /= 7) blocks(part);
    for (int level = 1; level < 12; level *= 2) {
        streams(size, level);
        skippable_and_standard_frame((size_t)size, level);
    }
    return fflush(stdout) != 0;
}
