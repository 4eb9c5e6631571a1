/* A program built against the installed library, as C or C++. Only ours has LZ4RS_version(). */

#include <stdio.h>
#include <string.h>

#include <lz4hc.h>
#include <lz4rs.h>

int main(void) {
    const char text[] = "to be or not to be, to be or not to be, to be or not to be";
    char block[LZ4_COMPRESSBOUND(sizeof text)], decoded[sizeof text];
    int size = LZ4_compress_HC(text, block, (int)sizeof text, (int)sizeof block, 9);
    int decoded_size = LZ4_decompress_safe(block, decoded, size, (int)sizeof decoded);
    printf("%s, as liblz4 %s\n", LZ4RS_version(NULL), LZ4_versionString());
    if (LZ4_versionNumber() != LZ4_VERSION_NUMBER) return puts("the headers are of another version");
    return decoded_size != (int)sizeof text || size >= decoded_size || memcmp(text, decoded, sizeof text) != 0;
}
