/* roundtrip FILE: compresses a file to a frame, decodes that, and says which library did it. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <lz4frame.h>

static void die(const char *what, const char *why) {
    fprintf(stderr, "roundtrip: %s: %s\n", what, why);
    exit(1);
}

static void *resize(void *memory, size_t size) {
    memory = realloc(memory, size + 1);
    if (!memory) die("allocating", "out of memory");
    return memory;
}

static size_t check(const char *what, size_t result) {
    if (LZ4F_isError(result)) die(what, LZ4F_getErrorName(result));
    return result;
}

static char *read_file(const char *path, size_t *size) {
    FILE *file = fopen(path, "rb");
    char *bytes = NULL;
    if (!file) die(path, "cannot open it");
    for (*size = 0; !feof(file);) {
        size_t more = *size + 65536;
        bytes = resize(bytes, *size + more);
        *size += fread(bytes + *size, 1, more, file);
        if (ferror(file)) die(path, "cannot read it");
    }
    fclose(file);
    return bytes;
}

static size_t round_trip(const char *content, size_t size, int level) {
    LZ4F_preferences_t preferences = LZ4F_INIT_PREFERENCES;
    preferences.compressionLevel = level;
    preferences.frameInfo.contentChecksumFlag = LZ4F_contentChecksumEnabled;
    size_t capacity = check("sizing", LZ4F_compressFrameBound(size, &preferences));
    char *frame = resize(NULL, capacity), *decoded = resize(NULL, size);
    size_t frame_size = check("compressing", LZ4F_compressFrame(frame, capacity, content, size, &preferences));

    LZ4F_dctx *context;
    size_t taken = frame_size, decoded_size = size;
    check("starting", LZ4F_createDecompressionContext(&context, LZ4F_VERSION));
    size_t missing = check("decoding", LZ4F_decompress(context, decoded, &decoded_size, frame, &taken, NULL));
    if (missing || decoded_size != size || memcmp(content, decoded, size)) die("decoding", "the result differs");

    LZ4F_freeDecompressionContext(context);
    free(frame);
    free(decoded);
    return frame_size;
}

int main(int argc, char **argv) {
    size_t size;
    Dl_info library;
    if (argc != 2) die("usage", "roundtrip FILE");
    char *content = read_file(argv[1], &size);
    printf("%s: %zu bytes\n", argv[1], size);
    for (int level = 1; level <= 9; level += 8)
        printf("level %d: %zu bytes, decoded to the same\n", level, round_trip(content, size, level));
    if (dladdr(dlsym(RTLD_DEFAULT, "LZ4F_compressFrame"), &library)) printf("library: %s\n", library.dli_fname);
    free(content);
    return 0;
}
