/* Decodes standard input, as a block with -DBLOCK and as a frame with -DFRAME. With neither it only
 * copies, which gives the size of a program without the library. */

#include <stdio.h>
#include <string.h>

#include <lz4.h>
#include <lz4frame.h>

static char input[1 << 20], output[1 << 20];

static size_t decode(size_t size) {
#if defined(BLOCK)
    int made = LZ4_decompress_safe(input, output, (int)size, (int)sizeof output);
    return made < 0 ? 0 : (size_t)made;
#elif defined(FRAME)
    LZ4F_dctx *context;
    size_t made = sizeof output;
    if (LZ4F_isError(LZ4F_createDecompressionContext(&context, LZ4F_VERSION))) return 0;
    size_t result = LZ4F_decompress(context, output, &made, input, &size, NULL);
    if (LZ4F_isError(result)) fprintf(stderr, "%s\n", LZ4F_getErrorName(result));
    LZ4F_freeDecompressionContext(context);
    return made;
#else
    memcpy(output, input, size);
    return size;
#endif
}

int main(void) {
    size_t size = decode(fread(input, 1, sizeof input, stdin));
    return fwrite(output, 1, size, stdout) != size;
}
