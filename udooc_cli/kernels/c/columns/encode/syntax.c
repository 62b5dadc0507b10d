/* The syntaxes. None needs to be right: whatever is not taken for a value stays in the template.
 *
 * Most bytes are of no interest, so the text is first classified into bitmaps, 32 bytes at a time
 * as in simdjson, and a scanner then jumps from one bit to the next. */
#include "columns/encode/running_text.h"

#if HAVE_X86_PATHS
#include <immintrin.h>
#endif

#define BITMAP_SLACK 16u

/* A set of bytes: bit h of rows[l] is for the byte 16h + l. */
typedef struct {
    uint8_t rows[16];
    bool has_high_bytes;
} ByteSet;

static ByteSet set_of(const char *members, uint8_t other, uint8_t another) {
    ByteSet set = {{0}, false};
    for (; *members; members++)
        set.rows[*members & 15] |= (uint8_t)(1 << (*members >> 4));
    set.rows[other & 15] |= (uint8_t)(1 << (other >> 4));
    set.rows[another & 15] |= (uint8_t)(1 << (another >> 4));
    return set;
}

#if HAVE_X86_PATHS
TARGET_AVX2 static void mark_avx2(const uint8_t *text, size_t bytes, ByteSet set, uint8_t *bitmap) {
    const __m256i rows = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)set.rows));
    const __m256i bit_of =
        _mm256_broadcastsi128_si256(_mm_set_epi64x(0, (long long)0x8040201008040201u));
    uint32_t high_mask = set.has_high_bytes ? UINT32_MAX : 0;
    for (size_t at = 0; at < bytes; at += 32) {
        __m256i some = _mm256_loadu_si256((const void *)(text + at));
        __m256i high = _mm256_and_si256(_mm256_srli_epi16(some, 4), _mm256_set1_epi8(15));
        __m256i found =
            _mm256_and_si256(_mm256_shuffle_epi8(rows, some), _mm256_shuffle_epi8(bit_of, high));
        uint32_t bits =
            ~(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(found, _mm256_setzero_si256()));
        bits |= (uint32_t)_mm256_movemask_epi8(some) & high_mask;
        memcpy(bitmap + at / 8, &bits, 4);
    }
}
#endif

/* The bitmap takes in the zero after the text, and has zeros before it. */
static const uint8_t *mark_bytes(Encoder *encoder, const Scanner *scanner, ByteSet set) {
    size_t bytes = (scanner->bytes + 32) / 32 * 32;
    uint8_t *bitmap = take_bytes(&encoder->scratch, bytes / 8 + 2 * BITMAP_SLACK);
    memset(bitmap, 0, BITMAP_SLACK);
    bitmap += BITMAP_SLACK;
    memset(bitmap + bytes / 8, 0, BITMAP_SLACK);
#if HAVE_X86_PATHS
    if (cpu_level >= CPU_AVX2) {
        mark_avx2(scanner->text, bytes, set, bitmap);
        return bitmap;
    }
#endif
    uint8_t is_member[256];
    for (unsigned byte = 0; byte < 256; byte++)
        is_member[byte] = byte > 127 ? set.has_high_bytes : set.rows[byte & 15] >> (byte >> 4) & 1;
    for (size_t at = 0; at < bytes; at += 8) {
        unsigned bits = 0;
        UNROLLED
        for (unsigned i = 0; i < 8; i++)
            bits |= (unsigned)is_member[scanner->text[at + i]] << i;
        bitmap[at / 8] = (uint8_t)bits;
    }
    return bitmap;
}

void start_scanner(Encoder *encoder, Scanner *scanner) {
    static const char *const stops[SYNTAX_COUNT] = {[RUNNING_TEXT] = "0123456789./\"'=>",
                                                    [TABLE] = "",
                                                    [SPACED] = " \t",
                                                    [WHOLE_LINES] = "",
                                                    [DIGIT_RUNS] = "0123456789"};
    SyntaxKind kind = scanner->syntax.kind;
    uint8_t newline = scanner->is_root ? '\n' : STRING_END;
    ByteSet set = set_of(stops[kind], newline, kind == TABLE ? scanner->syntax.delimiter : newline);
    set.rows[STRING_END] |= 1;
    scanner->stops = mark_bytes(encoder, scanner, set);
    scanner->is_rfc_4180 = kind == TABLE;
    if (kind != RUNNING_TEXT)
        return;
    scanner->quotes = mark_bytes(encoder, scanner, set_of("\"\\", newline, STRING_END));
    set = set_of("0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-/+%", '_', '@');
    set.has_high_bytes = true;
    scanner->words = mark_bytes(encoder, scanner, set);
}

ALWAYS_INLINE uint32_t before_return(const Scanner *scanner, uint32_t start, uint32_t end) {
    return end - (scanner->text[end] == '\n' && end > start && scanner->text[end - 1] == '\r');
}

/* Just past the quote that closes the cell at `at`. If the quoting is not by the rules, it is `at`,
 * so that one stray quote does not swallow the rows after it. */
static uint32_t past_quoted_cell(Scanner *scanner, uint32_t at) {
    const uint8_t *text = scanner->text;
    for (uint32_t end = at + 1;; end += 2) {
        const uint8_t *quote = memchr(text + end, '"', scanner->bytes - end);
        if (!quote)
            break;
        end = (uint32_t)(quote - text);
        if (quote[1] == '"')
            continue;
        if (quote[1] == scanner->syntax.delimiter || ends_record(scanner, quote[1]) ||
            (quote[1] == '\r' && quote[2] == '\n'))
            return end + 1;
        break;
    }
    scanner->is_rfc_4180 = false;
    return at;
}

/* The first full row of each width is likely to be a header, and would spoil its columns. */
static bool is_header(Scanner *scanner, const Cell *cells, size_t width) {
    size_t filled = 0;
    if (!scanner->is_root || scanner->has_header[width % 256] > 4)
        return false;
    for (size_t i = 0; i < width; i++)
        filled += cells[i].size > 0;
    scanner->has_header[width % 256] += 2 * filled > width ? 5 : 1;
    return true;
}

ALWAYS_INLINE uint32_t scan_row(Scanner *scanner, Record *record, uint32_t at, bool *is_as_before) {
    const uint8_t *text = record->text, *stops = scanner->stops;
    const uint8_t delimiter = scanner->syntax.delimiter;
    Cell *first = record->values, *cell = first, *limit = first + RECORD_VALUES;
    uint32_t end, base = at & ~7u;
    /* The stops are taken one by one from a word, so that no cell waits for the one before. */
    uint64_t bits = load_le64(stops + base / 8) >> at % 8 << at % 8;
    for (bool has_quotes = scanner->is_root;; at = end + 1, bits &= bits - 1) {
        if (text[at] == '"' && has_quotes) {
            end = past_quoted_cell(scanner, at);
            base = end & ~7u;
            bits = load_le64(stops + base / 8) >> end % 8 << end % 8;
        }
        while (!bits)
            bits = load_le64(stops + (base += 64) / 8);
        end = base + trailing_zeros(bits);
        *cell++ = (Cell){at, end - at};
        if (text[end] != delimiter || (cell == limit && has_quotes))
            break;
    }
    cell[-1].size = before_return(scanner, at, end) - at;
    scanner->is_rfc_4180 &= text[end] != delimiter;
    uint32_t ending = at + cell[-1].size, next = past_end(text, end);
    size_t width = (size_t)(cell - first);
    uint64_t row = (uint64_t)width << 2 | (next - ending);
    if (row != scanner->last_row && (ending == record->fixed || is_header(scanner, first, width))) {
        scanner->last_row = 0;
        return next;
    }
    record->values = cell;
    record->fixed = ending;
    *is_as_before = row == scanner->last_row;
    scanner->last_row = row;
    for (size_t i = 0; !*is_as_before && i < width; i++) {
        *record->skeleton++ = OTHER_VALUE;
        *record->skeleton = delimiter;
        record->skeleton += i + 1 < width;
    }
    return next;
}

/* A word keeps all but one of the spaces before it, so that numbers can be padded to a width. */
ALWAYS_INLINE uint32_t scan_spaced(Scanner *scanner, Record *record, uint32_t at) {
    const uint8_t *text = record->text;
    for (size_t count = 0;; count++) {
        uint32_t start = at;
        while (text[at] == ' ')
            at++;
        uint32_t end = next_bit(scanner->stops, at, 0), stop = before_return(scanner, at, end);
        /* One or two letters that start a line say what kind of line it is. */
        if (stop > at && (count || stop - start > 2 || !is_letter(text[start])))
            add_value(record, start, stop, OTHER_VALUE);
        if (ends_record(scanner, text[end]) || count == RECORD_VALUES)
            return end + (text[end] != STRING_END);
        at = end + 1;
    }
}

ALWAYS_INLINE uint32_t scan_lines(Scanner *scanner, Record *record, uint32_t at) {
    for (unsigned line = 0; line < scanner->syntax.detail && at < scanner->bytes; line++) {
        uint32_t end = next_bit(scanner->stops, at, 0);
        add_value(record, at, before_return(scanner, at, end), OTHER_VALUE);
        at = past_end(record->text, end);
    }
    return at;
}

ALWAYS_INLINE uint32_t past_digits(const uint8_t *text, uint32_t at, uint32_t most) {
    for (uint32_t end = at + most; at < end && is_digit(text[at]);)
        at++;
    return at;
}

ALWAYS_INLINE uint32_t scan_digit_runs(Scanner *scanner, Record *record, uint32_t at) {
    const uint8_t *text = record->text;
    for (size_t count = 0; count < RECORD_VALUES || !scanner->is_root; count++) {
        uint32_t start = next_bit(scanner->stops, at, 0);
        if (!is_digit(text[start]))
            return past_end(text, start);
        const uint8_t *before = text + start - 1;
        at = past_digits(text, start, 16);
        /* One point makes a decimal. More make an address or a version. */
        if (text[at] == '.' && is_digit(text[at + 1]) && *before != '.' &&
            text[past_digits(text, at + 1, 24)] != '.')
            at = past_digits(text, at + 1, scanner->syntax.detail);
        start -= start > record->fixed && *before == '-' && !is_letter(before[-1]) &&
                 !is_digit(before[-1]);
        add_value(record, start, at, NUMBER_VALUE);
    }
    return at;
}

ALWAYS_INLINE void scan_any_loop(Scanner *scanner, uint32_t *at, bool *is_as_before) {
    Record record = {scanner->text, scanner->values, scanner->skeleton, *at, false};
    SyntaxKind kind = scanner->syntax.kind;
    uint32_t end = kind == TABLE          ? scan_row(scanner, &record, *at, is_as_before)
                   : kind == RUNNING_TEXT ? scan_text(scanner, &record, *at)
                   : kind == SPACED       ? scan_spaced(scanner, &record, *at)
                   : kind == WHOLE_LINES  ? scan_lines(scanner, &record, *at)
                                          : scan_digit_runs(scanner, &record, *at);
    if (!*is_as_before)
        add_fixed(&record, end);
    scanner->values = record.values;
    scanner->skeleton = record.skeleton;
    scanner->divides_letters |= record.divides_letters || joins_letters(record.text + end);
    *at = end + !scanner->is_root;
}

FOR_EACH_CPU(scan_any, (Scanner * scanner, uint32_t *at, bool *is_as_before),
             (scanner, at, is_as_before))

uint32_t scan_record(Scanner *scanner, uint32_t at, bool *is_as_before) {
    *is_as_before = false;
    scan_any(scanner, &at, is_as_before);
    return at;
}
