/* lz4pipe: a filter from standard input to standard output, which shows lz4rs.h.
 *
 *   cc lz4pipe.c $(pkg-config --cflags --libs liblz4) -o lz4pipe
 */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

#include <lz4rs.h>

static const char USAGE[] = "usage: lz4pipe [-d] [-1 to -12] [-l | -s] [-T WORKERS] [-V] <input >output\n"
                            "  -d decodes, -l writes the legacy format, -s writes a seekable file,\n"
                            "  -V prints the library's version";

enum format { STANDARD, LEGACY, SEEKABLE };

static char *input, *output;
static size_t input_capacity, output_capacity;

static void die(const char *message) {
    fprintf(stderr, "lz4pipe: %s\n", message);
    exit(1);
}

static size_t check(size_t result) {
    if (LZ4F_isError(result)) die(LZ4F_getErrorName(result));
    return result;
}

static size_t fill_input(void) {
    size_t size = fread(input, 1, input_capacity, stdin);
    if (ferror(stdin)) die("cannot read the input");
    return size;
}

static void drain_output(size_t size) {
    if (fwrite(output, 1, size, stdout) != size) die("cannot write the output");
}

static void compress(int level, enum format format, unsigned workers) {
    LZ4F_preferences_t preferences = LZ4F_INIT_PREFERENCES;
    LZ4RS_writer *writer;
    preferences.compressionLevel = level;
    preferences.frameInfo.blockSizeID = LZ4F_max1MB; /* Larger blocks leave workers waiting for the last one. */
    preferences.frameInfo.blockMode = LZ4F_blockIndependent;
    preferences.frameInfo.contentChecksumFlag = LZ4F_contentChecksumEnabled;
    if (format == LEGACY) check(LZ4RS_createLegacyWriter(&writer, level, workers));
    else if (format == SEEKABLE) check(LZ4RS_createSeekableWriter(&writer, &preferences, 1 << 20, workers));
    else check(LZ4RS_createWriter(&writer, &preferences, workers));

    for (size_t size; (size = fill_input()) > 0;) {
        for (size_t at = 0, taken, made; at < size; at += taken) {
            taken = size - at, made = output_capacity;
            check(LZ4RS_write(writer, output, &made, input + at, &taken));
            drain_output(made);
        }
    }
    for (size_t more = 1, made; more;) {
        made = output_capacity;
        more = check(LZ4RS_writeEnd(writer, output, &made));
        drain_output(made);
    }
    LZ4RS_freeWriter(writer);
}

/* What came before a fault is still good, so it is written first. */
static size_t after_read(LZ4RS_reader *reader, size_t result, size_t made) {
    unsigned long long offset;
    const char *message = LZ4RS_readError(reader, &offset);
    drain_output(made);
    if (message) {
        fprintf(stderr, "lz4pipe: at input offset %llu: %s\n", offset, message);
        exit(1);
    }
    return check(result);
}

static void decompress(unsigned workers) {
    LZ4RS_readOptions_t options = {.workers = workers};
    LZ4RS_reader *reader;
    check(LZ4RS_createReader(&reader, &options));

    for (size_t size; (size = fill_input()) > 0;) {
        for (size_t at = 0, taken, made; at < size; at += taken) {
            taken = size - at, made = output_capacity;
            size_t result = LZ4RS_read(reader, output, &made, input + at, &taken);
            after_read(reader, result, made);
        }
    }
    for (size_t more = 1, made; more;) {
        made = output_capacity;
        size_t result = LZ4RS_readEnd(reader, output, &made);
        more = after_read(reader, result, made);
    }
    LZ4RS_freeReader(reader);
}

static int number(const char *text, int most) {
    char *end;
    long value = text ? strtol(text, &end, 10) : 0;
    if (value < 1 || value > most || *end) die(USAGE);
    return (int)value;
}

int main(int argc, char **argv) {
    enum format format = STANDARD;
    int decoding = 0, level = 1, workers = 1;
#ifdef _WIN32
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
#endif
    for (int i = 1; i < argc; i++) {
        const char *option = argv[i], *cpu;
        if (option[0] != '-') die(USAGE);
        else if (!strcmp(option, "-d")) decoding = 1;
        else if (!strcmp(option, "-l") && format != SEEKABLE) format = LEGACY;
        else if (!strcmp(option, "-s") && format != LEGACY) format = SEEKABLE;
        else if (option[1] == 'T') workers = number(option[2] ? option + 2 : argv[++i], 64);
        else if (!strcmp(option, "-V")) {
            const char *version = LZ4RS_version(&cpu);
            return printf("liblz4-rs %s (%s)\n", version, cpu) < 0;
        } else level = number(option + 1, 12);
    }

    /* Workers decode only the blocks that one call has whole, so they need large buffers. */
    input_capacity = decoding && workers > 1 ? (size_t)(workers < 8 ? workers : 8) << 23 : 1 << 18;
    output_capacity = 2 * input_capacity;
    input = malloc(input_capacity), output = malloc(output_capacity);
    if (!input || !output) die("out of memory");

    if (decoding) decompress((unsigned)workers);
    else compress(level, format, (unsigned)workers);
    if (fflush(stdout)) die("cannot write the output");
    free(input);
    free(output);
    return 0;
}
