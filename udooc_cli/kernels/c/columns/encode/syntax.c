/* The syntaxes. None needs to be right: whatever is not taken for a value stays in the template.
 *
 * Most bytes are of no interest, so the text is first classified into bitmaps, 32 bytes at a time
 * as in simdjson, and a scanner then jumps from one bit to the next. */
#include "columns/encode/syntax.h"

#if HAVE_X86_PATHS
#include <immintrin.h>
#endif

/* A longer line is cut into records, at the ends of its bracketed parts. */
#define LONG_LINE_BYTES 16384u
#define TEXT_RECORD_VALUES 2048u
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

/* The first bit from `at` on that is set, or with `flip` all ones, that is clear. There is one. */
ALWAYS_INLINE uint32_t next_bit(const uint8_t *bitmap, uint32_t at, uint64_t flip) {
    for (;; at += 56) {
        uint64_t bits = (load_le64(bitmap + at / 8) ^ flip) >> at % 8;
        if (bits)
            return at + trailing_zeros(bits);
    }
}

/* Where the run of set bits that ends before `at` starts, if it is shorter than 56. */
ALWAYS_INLINE uint32_t run_start(const uint8_t *bitmap, uint32_t at) {
    return at - leading_zeros(~load_le64(bitmap + at / 8 - 7) << (8 - at % 8) | 128);
}

/* The state of one record's scan, kept apart from the Scanner so that it stays in registers. */
typedef struct {
    const uint8_t *text;
    Cell *values;
    uint8_t *skeleton;
    uint32_t fixed; /* where the text that is not yet in the skeleton starts */
    bool divides_letters;
} Record;

ALWAYS_INLINE void add_fixed(Record *record, uint32_t end) {
    copy_text(record->skeleton, record->text + record->fixed, end - record->fixed);
    record->skeleton += end - record->fixed;
}

ALWAYS_INLINE bool joins_letters(const uint8_t *edge) {
    return is_letter(edge[0]) & is_letter(edge[-1]);
}

ALWAYS_INLINE void add_value(Record *record, uint32_t start, uint32_t end, uint8_t sort) {
    assert(record->fixed <= start && start <= end);
    add_fixed(record, start);
    *record->skeleton++ = sort;
    *record->values++ = (Cell){start, end - start};
    record->fixed = end;
    record->divides_letters |=
        joins_letters(record->text + start) | joins_letters(record->text + end);
}

ALWAYS_INLINE bool ends_record(const Scanner *scanner, uint8_t byte) {
    return byte == STRING_END || (byte == '\n' && scanner->is_root);
}

/* A newline is part of its record. */
ALWAYS_INLINE uint32_t past_end(const uint8_t *text, uint32_t at) {
    return at + (text[at] == '\n');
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

ALWAYS_INLINE bool are_two_digits(const uint8_t *text) {
    return is_digit(text[0]) && is_digit(text[1]) && !is_digit(text[2]);
}

/* Takes in a name such as "Jul" that stands before `start`, and then one such as "Sun". */
ALWAYS_INLINE uint32_t with_date_names(const Record *record, uint32_t start) {
    for (unsigned names = 0; names < 2; names++) {
        const uint8_t *space = record->text + start - 1;
        space -= space[0] == ' ' && space[-1] == ' ';
        const uint8_t *name = space - 3;
        if (*space != ' ' || name < record->text + record->fixed || (uint8_t)(name[0] - 'A') > 25 ||
            (uint8_t)(name[1] - 'a') > 25 || (uint8_t)(name[2] - 'a') > 25 || is_letter(name[-1]))
            break;
        start = (uint32_t)(name - record->text);
    }
    return start;
}

/* A word with a digit, a dot or a slash in it. A date and its time of day are one value. */
ALWAYS_INLINE uint32_t scan_word(const Scanner *scanner, Record *record, uint32_t at) {
    const uint8_t *text = record->text, *words = scanner->words;
    uint32_t start = MAX(run_start(words, at), record->fixed),
             end = next_bit(words, at, UINT64_MAX);
    if (UNLIKELY(text[end] == ' ' && is_digit(text[end - 1]) && text[end + 3] == ':' &&
                 are_two_digits(text + end + 1) && are_two_digits(text + end + 4))) {
        start = with_date_names(record, start);
        end += 3;
    }
    bool has_clock = false;
    while (text[end] == ':' && is_digit(text[end - 1]) && are_two_digits(text + end + 1) &&
           (has_clock || text[end + 3] == ':' || end - start < 3 || text[end - 3] == ' ' ||
            text[end - 3] == 'T')) {
        end = next_bit(words, end + 1, UINT64_MAX);
        has_clock = true;
    }
    if (has_clock && text[end] == ',' && is_digit(text[end + 1]) && are_two_digits(text + end + 2))
        end += 4;
    uint32_t resume = end;
    while (end > start && (text[end - 1] == '.' || text[end - 1] == '-'))
        end--;
    if (end <= at + !is_digit(text[at]) || (text[end] == '=' && !is_digit(text[end - 1])))
        return resume;
    bool is_number = is_digit(text[start + (text[start] == '-')]);
    bool is_address = is_number && !has_clock && end - start >= 7 && end - start <= 15 &&
                      count_bytes(text + start, end - start, '.') == 3;
    add_value(record, start, end,
              is_address               ? ADDRESS_VALUE
              : is_number || has_clock ? NUMBER_VALUE
                                       : OTHER_VALUE);
    return resume;
}

/* What follows a key is a value even if it has no digit, such as `true` or a user's name. */
ALWAYS_INLINE uint32_t scan_keyed(const Scanner *scanner, Record *record, uint32_t at) {
    uint32_t end = next_bit(scanner->words, at, UINT64_MAX);
    if (end == at || record->text[end] == '=' || record->text[end] == ':')
        return at;
    add_value(record, at, end, OTHER_VALUE);
    return end;
}

/* A string keeps its quotes. A key is fixed text, unless it is a number. */
ALWAYS_INLINE uint32_t scan_string(const Scanner *scanner, Record *record, uint32_t at) {
    const uint8_t *text = record->text;
    uint32_t end = next_bit(scanner->quotes, at + 1, 0);
    while (UNLIKELY(text[end] == '\\'))
        end = next_bit(scanner->quotes, end + 1 + !ends_record(scanner, text[end + 1]), 0);
    /* A string that is a whole value is being split so as to look inside it. */
    if (text[end++] != '"' || (!scanner->is_root && !text[end] && !(text + at)[-1]))
        return at + 1;
    uint32_t colon = end + (text[end] == ' ');
    if (text[colon] != ':' || (is_digit(text[at + 1]) && is_digit(text[end - 2]) && end - at > 5)) {
        add_value(record, at, end, OTHER_VALUE);
        return end;
    }
    return scan_keyed(scanner, record, colon + 1 + (text[colon + 1] == ' '));
}

/* As in SQL: it opens after a bracket, a comma or an equals sign, perhaps with a prefix of N. */
static uint32_t single_quoted_end(const Scanner *scanner, uint32_t at) {
    const uint8_t *text = scanner->text, *before = text + at - 1;
    before -= *before == 'N';
    before -= *before == ' ';
    if (*before != '(' && *before != ',' && *before != '=' && *before != '[')
        return 0;
    for (at++; !ends_record(scanner, text[at]); at++)
        if ((text[at] == '\\' || text[at] == '\'') && text[at + 1] == '\'')
            at++;
        else if (text[at] == '\'')
            return at + 1;
    return 0;
}

/* The end of the text that an XML element holds, if that is all that it holds. */
static uint32_t element_text_end(const Scanner *scanner, uint32_t at) {
    const uint8_t *text = scanner->text;
    uint32_t end = at;
    while (text[end] != '<' && text[end] != '>' && !ends_record(scanner, text[end]))
        end++;
    return end > at && text[end] == '<' && text[end + 1] == '/' ? end : 0;
}

/* Where a long line may be cut, if a bracketed part ends between `from` and `at`. */
ALWAYS_INLINE uint32_t bracket_end(const uint8_t *text, uint32_t from, uint32_t at) {
    for (; from + 1 < at; from++)
        if ((text[from + 1] == ',' &&
             (text[from] == '}' || text[from] == ']' || text[from] == ')')) ||
            (text[from] == '>' && text[from + 1] == '<'))
            return from + 1 + (text[from] != '>');
    return 0;
}

ALWAYS_INLINE uint32_t scan_text(Scanner *scanner, Record *record, uint32_t at) {
    const uint8_t *text = record->text;
    const Cell *first = record->values;
    if (scanner->is_root && at >= scanner->line_end) {
        const uint8_t *newline = memchr(text + at, '\n', scanner->bytes - at);
        scanner->line_end = newline ? (uint32_t)(newline - text) + 1 : scanner->bytes;
        scanner->is_long_line = scanner->line_end - at > LONG_LINE_BYTES;
    }
    for (bool is_long = scanner->is_long_line;;) {
        uint32_t from = at, end;
        at = next_bit(scanner->stops, at, 0);
        if (UNLIKELY(is_long) && record->values > first) {
            if ((end = bracket_end(text, MAX(from - 1, record->fixed), at + 1)))
                return end;
            if (record->values - first >= TEXT_RECORD_VALUES)
                return record->fixed;
        }
        if (text[at] == '"')
            at = scan_string(scanner, record, at);
        else if (text[at] >= '.' && text[at] <= '9')
            at = scan_word(scanner, record, at);
        else if (text[at] == '=')
            at = scan_keyed(scanner, record, at + 1);
        else if (text[at] == '\'') {
            if ((end = single_quoted_end(scanner, at)))
                add_value(record, at + 1, end - 1, OTHER_VALUE);
            at = MAX(end, at + 1);
        } else if (text[at] == '>') {
            if ((end = element_text_end(scanner, at + 1)))
                add_value(record, at + 1, end, OTHER_VALUE);
            at = MAX(end, at + 1);
        } else
            return past_end(text, at);
    }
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
    scanner->divides_letters |= record.divides_letters | joins_letters(record.text + end);
    *at = end + !scanner->is_root;
}

FOR_EACH_CPU(scan_any, (Scanner * scanner, uint32_t *at, bool *is_as_before),
             (scanner, at, is_as_before))

uint32_t scan_record(Scanner *scanner, uint32_t at, bool *is_as_before) {
    *is_as_before = false;
    scan_any(scanner, &at, is_as_before);
    return at;
}
