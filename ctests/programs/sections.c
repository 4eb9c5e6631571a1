/* The optional sections of the headers appear on a second inclusion. This is C90, C99 and C++11. */

#define LZ4F_ENABLE_OBSOLETE_ENUMS
#define LZ4F_DISABLE_DEPRECATE_WARNINGS
#include "lz4.h"
#include "lz4frame.h"
#include "lz4hc.h"

#if defined(LZ4_DISTANCE_MAX) || defined(LZ4F_LIST_ERRORS)
#error "a static-only section is declared without being asked for"
#endif

#define LZ4_HC_STATIC_LINKING_ONLY
#define LZ4F_STATIC_LINKING_ONLY
#include "lz4frame.h"
#include "lz4hc.h"

static union LZ4_stream_u fast;
static union LZ4_streamHC_u high;

int main(void) {
    LZ4F_preferences_t preferences = LZ4F_INIT_PREFERENCES;
    struct LZ4F_cctx_s *context = LZ4F_createCompressionContext_advanced(LZ4F_defaultCMem, LZ4F_VERSION);
    blockSizeID_t old_name = max64KB;
    char block[LZ4_COMPRESSBOUND(1)];
    int ok = context != NULL && preferences.frameInfo.blockSizeID == old_name;

    LZ4_setCompressionLevel(&high, 99);
    ok = ok && high.internal_donotuse.compressionLevel == LZ4HC_CLEVEL_MAX;
    ok = ok && LZ4_compress_fast_extState_fastReset(&fast, "x", block, 1, (int)sizeof block, 1) == 2;
    ok = ok && LZ4F_getErrorCode(LZ4F_compressBegin(context, block, 1, NULL)) == LZ4F_ERROR_dstMaxSize_tooSmall;
    LZ4F_freeCompressionContext(context);
    return !ok;
}
