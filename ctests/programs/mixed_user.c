/* A library that was written for the system's liblz4. Its function USE makes the round trip that
 * -DBLOCKS, -DHC_STREAMS or -DFRAMES picks. It refers to nothing else, since linkers go by that. */

#include <string.h>

#include <lz4frame.h>
#include <lz4hc.h>

enum { PIECE = 1 << 16, SIZE = 5 * PIECE };
static char plain[SIZE], packed[2 * SIZE], decoded[SIZE];

static void fill(void) {
    for (unsigned i = 0, seed = 1; i < SIZE; i++) {
        seed = seed * 1103515245 + 12345;
        plain[i] = i % 97 > 20 && i > 30000 ? plain[i - 30000] : (char)('a' + (seed >> 28));
    }
}

#if defined(BLOCKS) || defined(HC_STREAMS)
static char history[PIECE];

static int piece_decodes(int at, int size) {
    return size > 0 && LZ4_decompress_safe_usingDict(packed, decoded, size, PIECE, plain + at - PIECE, PIECE) == PIECE &&
           !memcmp(decoded, plain + at, PIECE);
}
#endif

#if defined(BLOCKS)
static int round_trip(void) {
    LZ4_stream_t *stream = LZ4_createStream();
    LZ4_loadDict(stream, plain, PIECE);
    for (int at = PIECE; at < SIZE; at += PIECE) {
        if (!piece_decodes(at, LZ4_compress_fast_continue(stream, plain + at, packed, PIECE, sizeof packed, 1))) return 0;
        if (LZ4_saveDict(stream, history, PIECE) != PIECE) return 0;
    }
    return !LZ4_freeStream(stream);
}
#elif defined(HC_STREAMS)
static int round_trip(void) {
    LZ4_streamHC_t *stream = LZ4_createStreamHC();
    LZ4_resetStreamHC_fast(stream, 5);
    LZ4_loadDictHC(stream, plain, PIECE);
    for (int at = PIECE; at < SIZE; at += PIECE) {
        if (!piece_decodes(at, LZ4_compress_HC_continue(stream, plain + at, packed, PIECE, sizeof packed))) return 0;
        if (LZ4_saveDictHC(stream, history, PIECE) != PIECE) return 0;
    }
    return !LZ4_freeStreamHC(stream);
}
#elif defined(FRAMES)
static int frame_decodes(size_t size) {
    LZ4F_dctx *context;
    size_t made = SIZE;
    return !LZ4F_createDecompressionContext(&context, LZ4F_VERSION) &&
           !LZ4F_decompress(context, decoded, &made, packed, &size, NULL) && !LZ4F_freeDecompressionContext(context) &&
           made == SIZE && !memcmp(decoded, plain, SIZE);
}

static int round_trip(void) {
    LZ4F_preferences_t preferences = LZ4F_INIT_PREFERENCES;
    LZ4F_cctx *context;
    if (LZ4F_createCompressionContext(&context, LZ4F_VERSION)) return 0;
    for (preferences.compressionLevel = 1; preferences.compressionLevel < 9; preferences.compressionLevel += 4) {
        size_t size = LZ4F_compressBegin(context, packed, sizeof packed, &preferences);
        for (int at = 0; at < SIZE && size < SIZE; at += PIECE / 2)
            size += LZ4F_compressUpdate(context, packed + size, sizeof packed - size, plain + at, PIECE / 2, NULL);
        if (size >= SIZE || !frame_decodes(size + LZ4F_compressEnd(context, packed + size, SIZE, NULL))) return 0;
    }
    return !LZ4F_freeCompressionContext(context);
}
#endif

int USE(void) {
    fill();
    return round_trip();
}
