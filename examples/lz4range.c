/* lz4range: prints a range of the content of any .lz4 file. One from `lz4pipe -s` opens at once.
 *
 *   cc lz4range.c $(pkg-config --cflags --libs liblz4) -o lz4range
 */

#define _FILE_OFFSET_BITS 64
#define _POSIX_C_SOURCE 200809L

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/types.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

#include <lz4rs.h>

static const char USAGE[] = "usage: lz4range FILE OFFSET LENGTH";

static void die(const char *message) {
    fprintf(stderr, "lz4range: %s\n", message);
    exit(1);
}

static unsigned long long number(const char *text) {
    char *end;
    errno = 0;
    unsigned long long value = strtoull(text, &end, 10);
    if (*text < '0' || *text > '9' || *end || errno) die(USAGE);
    return value;
}

static int read_at(void *file, void *dst, size_t size, unsigned long long offset) {
    return fseeko(file, (off_t)offset, SEEK_SET) || fread(dst, 1, size, file) != size;
}

int main(int argc, char **argv) {
    static char piece[1 << 18];
    if (argc != 4) die(USAGE);
    unsigned long long offset = number(argv[2]), left = number(argv[3]);
#ifdef _WIN32
    _setmode(_fileno(stdout), _O_BINARY);
#endif

    FILE *file = fopen(argv[1], "rb");
    off_t file_size = file && !fseeko(file, 0, SEEK_END) ? ftello(file) : -1;
    if (file_size < 0) {
        perror(argv[1]);
        return 1;
    }
    LZ4RS_rangeReader *reader;
    size_t result = LZ4RS_createRangeReader(&reader, read_at, file, (unsigned long long)file_size, NULL);
    if (LZ4F_isError(result)) die(LZ4F_getErrorName(result));

    size_t size;
    do {
        size = left < sizeof piece ? (size_t)left : sizeof piece;
        result = LZ4RS_readRange(reader, piece, &size, offset);
        /* What came before a fault is still good, so it is written first. */
        if (fwrite(piece, 1, size, stdout) != size) die("cannot write the output");
        if (LZ4F_isError(result)) {
            const char *message = LZ4RS_rangeError(reader, &offset);
            fprintf(stderr, "lz4range: at file offset %llu: %s\n", offset, message);
            exit(1);
        }
        offset += size, left -= size;
    } while (size == sizeof piece);

    if (fflush(stdout)) die("cannot write the output");
    LZ4RS_freeRangeReader(reader);
    fclose(file);
    return 0;
}
