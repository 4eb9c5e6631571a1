/* Prints the layouts and constants that a program gets from the headers. */

#include <stdio.h>

#define LZ4_HC_STATIC_LINKING_ONLY
#include "lz4file.h"
#include "lz4hc.h"

#define SHOW(value) printf("%s = %lld\n", #value, (long long)(value));
#define TYPE(type) SHOW(sizeof(type)) SHOW(_Alignof(type))
#define FIELD(type, field) SHOW(offsetof(type, field)) SHOW(sizeof(((type *)0)->field))
#define ERROR(name) printf("%s = %d\n", #name, LZ4F_##name);

int main(void) {
    static const LZ4F_preferences_t defaults = LZ4F_INIT_PREFERENCES;
    for (size_t i = 0; i < sizeof defaults; i++) SHOW(((const char *)&defaults)[i])
    puts(LZ4_VERSION_STRING);

    TYPE(LZ4_stream_t) TYPE(LZ4_streamDecode_t) TYPE(LZ4_streamHC_t) TYPE(LZ4F_errorCodes)
    FIELD(LZ4_streamHC_t, internal_donotuse.compressionLevel) FIELD(LZ4_streamHC_t, internal_donotuse.favorDecSpeed)
    FIELD(LZ4_streamHC_t, internal_donotuse.dirty)
    TYPE(LZ4F_frameInfo_t)
    FIELD(LZ4F_frameInfo_t, blockSizeID) FIELD(LZ4F_frameInfo_t, blockMode) FIELD(LZ4F_frameInfo_t, contentChecksumFlag)
    FIELD(LZ4F_frameInfo_t, frameType) FIELD(LZ4F_frameInfo_t, contentSize) FIELD(LZ4F_frameInfo_t, dictID)
    FIELD(LZ4F_frameInfo_t, blockChecksumFlag)
    TYPE(LZ4F_preferences_t)
    FIELD(LZ4F_preferences_t, frameInfo) FIELD(LZ4F_preferences_t, compressionLevel) FIELD(LZ4F_preferences_t, autoFlush)
    FIELD(LZ4F_preferences_t, favorDecSpeed) FIELD(LZ4F_preferences_t, reserved)
    TYPE(LZ4F_compressOptions_t) FIELD(LZ4F_compressOptions_t, stableSrc) FIELD(LZ4F_compressOptions_t, reserved)
    TYPE(LZ4F_decompressOptions_t)
    FIELD(LZ4F_decompressOptions_t, stableDst) FIELD(LZ4F_decompressOptions_t, skipChecksums)
    FIELD(LZ4F_decompressOptions_t, reserved1) FIELD(LZ4F_decompressOptions_t, reserved0)
    TYPE(LZ4F_CustomMem)
    FIELD(LZ4F_CustomMem, customAlloc) FIELD(LZ4F_CustomMem, customCalloc) FIELD(LZ4F_CustomMem, customFree)
    FIELD(LZ4F_CustomMem, opaqueState)

    SHOW(LZ4_VERSION_NUMBER) SHOW(LZ4_MAX_INPUT_SIZE) SHOW(LZ4_MEMORY_USAGE) SHOW(LZ4_HASH_SIZE_U32) SHOW(LZ4_DISTANCE_MAX)
    SHOW(LZ4_STREAM_MINSIZE) SHOW(LZ4_STREAMDECODE_MINSIZE) SHOW(LZ4_STREAMHC_MINSIZE) SHOW(LZ4HC_MAXD) SHOW(LZ4HC_HASH_MASK)
    SHOW(LZ4HC_CLEVEL_MIN) SHOW(LZ4HC_CLEVEL_DEFAULT) SHOW(LZ4HC_CLEVEL_OPT_MIN) SHOW(LZ4HC_CLEVEL_MAX)
    for (int size = -1; size < 1000000; size = 7 * size + 8) {
        SHOW(LZ4_COMPRESSBOUND(size)) SHOW(LZ4_DECODER_RING_BUFFER_SIZE(size))
        SHOW(LZ4_DECOMPRESS_INPLACE_BUFFER_SIZE(size)) SHOW(LZ4_COMPRESS_INPLACE_BUFFER_SIZE(size))
    }
    SHOW(LZ4F_VERSION) SHOW(LZ4F_MAGICNUMBER) SHOW(LZ4F_MAGIC_SKIPPABLE_START) SHOW(LZ4F_MIN_SIZE_TO_KNOW_HEADER_LENGTH)
    SHOW(LZ4F_HEADER_SIZE_MIN) SHOW(LZ4F_HEADER_SIZE_MAX) SHOW(LZ4F_BLOCK_HEADER_SIZE) SHOW(LZ4F_BLOCK_CHECKSUM_SIZE)
    SHOW(LZ4F_CONTENT_CHECKSUM_SIZE) SHOW(LZ4F_default) SHOW(LZ4F_max64KB) SHOW(LZ4F_max256KB) SHOW(LZ4F_max1MB)
    SHOW(LZ4F_max4MB) SHOW(LZ4F_blockLinked) SHOW(LZ4F_blockIndependent) SHOW(LZ4F_noContentChecksum)
    SHOW(LZ4F_contentChecksumEnabled) SHOW(LZ4F_noBlockChecksum) SHOW(LZ4F_blockChecksumEnabled) SHOW(LZ4F_frame)
    SHOW(LZ4F_skippableFrame)
    LZ4F_LIST_ERRORS(ERROR)
    return 0;
}
