/* Fails unless an unwinder finds its way from an allocator, through the library, back to main(). */

#include <stdlib.h>
#include <unwind.h>

#define LZ4F_STATIC_LINKING_ONLY
#include <lz4frame.h>

static void *main_returns_to;
static int allocations, complete_traces;

static _Unwind_Reason_Code visit(struct _Unwind_Context *frame, void *unused) {
    (void)unused;
    complete_traces += (void *)_Unwind_GetIP(frame) == main_returns_to;
    return _URC_NO_REASON;
}

static void *allocate(void *unused, size_t size) {
    allocations++;
    _Unwind_Backtrace(visit, unused);
    return malloc(size);
}

int main(void) {
    static char plain[1000], packed[1 << 17];
    LZ4F_CustomMem memory = {allocate, NULL, NULL, NULL};
    main_returns_to = __builtin_return_address(0);
    LZ4F_cctx *context = LZ4F_createCompressionContext_advanced(memory, LZ4F_VERSION);
    LZ4F_compressBegin(context, packed, sizeof packed, NULL);
    LZ4F_compressUpdate(context, packed, sizeof packed, plain, sizeof plain, NULL);
    LZ4F_compressEnd(context, packed, sizeof packed, NULL);
    LZ4F_freeCompressionContext(context);
    return allocations < 2 || complete_traces != allocations;
}
