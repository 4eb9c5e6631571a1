/* Takes a few functions of each kind of state from the archive. With an argument, it loads that
 * library too, which its linker has not seen. */

#include <dlfcn.h>
#include <stdio.h>

#include <lz4frame.h>
#include <lz4hc.h>

int use_library(void);

static int use_archive(void) {
    static LZ4_stream_t fast;
    static LZ4_streamHC_t high;
    static const char plain[1000];
    char packed[100];
    LZ4F_cctx *context;
    return LZ4_compress_fast_continue(LZ4_initStream(&fast, sizeof fast), plain, packed, sizeof plain, sizeof packed, 1) > 0 &&
           LZ4_compress_HC_continue(LZ4_initStreamHC(&high, sizeof high), plain, packed, sizeof plain, sizeof packed) > 0 &&
           !LZ4F_createCompressionContext(&context, LZ4F_VERSION) && !LZ4F_freeCompressionContext(context);
}

static int use_plugin(const char *path) {
    void *plugin = dlopen(path, RTLD_NOW);
    int (*use)(void) = plugin ? (int (*)(void))dlsym(plugin, "use_plugin") : NULL;
    return use && use();
}

int main(int count, char **arguments) {
    if (!use_archive()) return puts("the archive failed");
    if (!use_library()) return puts("the shared side failed");
    return count > 1 && !use_plugin(arguments[1]) ? puts("the plugin failed") : 0;
}
