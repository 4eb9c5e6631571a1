/* Source as it is written for 1.10 and for 1.11. This is C90 and C++98, and compiles without a warning. */

#define LZ4_HC_STATIC_LINKING_ONLY
#include "lz4file.h"
#include "lz4hc.h"

static LZ4F_preferences_t braced = {LZ4F_INIT_FRAMEINFO, 0, 0, 0, {1, 2, 3}};
static LZ4F_preferences_t flat = {LZ4F_INIT_FRAMEINFO, 0, 0, 0, 1, 2, 3};
static LZ4F_compressOptions_t braced_options = {0, {1, 2, 3}};
static LZ4F_compressOptions_t flat_options = {LZ4F_srcStableUntilFlush, 1, 2, 3};

#define IN_ORDER(value, first) \
    ((value).first == 1 && (value).reserved1 == 2 && (value).reserved0 == 3 && (value).reserved[2] == 3)

int main(void) {
    int ok = IN_ORDER(braced, nbWorkers) && IN_ORDER(flat, nbWorkers) && sizeof flat.reserved == 3 * sizeof(unsigned);
    ok = ok && IN_ORDER(braced_options, uncompressed) && IN_ORDER(flat_options, uncompressed);
    ok = ok && flat_options.stableSrc == 2 && LZ4F_srcStable == 1 && LZ4F_srcUnstable == 0;
    ok = ok && LZ4F_ERROR_dstCapacity_tooSmall == 11 && LZ4F_ERROR_dstMaxSize_tooSmall == 11 && LZ4F_ERROR_io_read == 23;
    ok = ok && LZ4F_ENDMARK_SIZE == 4 && LZ4_ACCELERATION_DEFAULT == 1 && LZ4_ACCELERATION_MAX == 65537;
    ok = ok && LZ4_STREAMHC_EXTSIZE == 327784 && LZ4_DECODER_RING_BUFFER_SIZE(0) == (LZ4_VERSION_MINOR == 10 ? 65550 : 65600);
    return !ok;
}
