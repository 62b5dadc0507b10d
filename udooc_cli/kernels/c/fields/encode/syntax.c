#include "fields/encode/syntax.h"

#if defined(__SSE2__)
#include <emmintrin.h>
#endif

#define LONGEST_QUOTED_CELL 4096u
#define ROWS_JUDGED 16u

ALWAYS_INLINE bool is_token_byte(uint8_t byte) {
    return is_decimal_digit(byte) || is_ascii_letter(byte) || byte == '+' || byte == '-' ||
           byte == '.' || byte == '_';
}

#if defined(__SSE2__)
ALWAYS_INLINE __m128i in_range(__m128i bytes, char first, char count) {
    return _mm_cmplt_epi8(_mm_add_epi8(bytes, _mm_set1_epi8((char)(128 - first))),
                          _mm_set1_epi8((char)(count - 128)));
}

ALWAYS_INLINE __m128i either(__m128i bytes, char one, char other) {
    return _mm_or_si128(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(one)),
                        _mm_cmpeq_epi8(bytes, _mm_set1_epi8(other)));
}
#endif

/* The first byte from `at` that is no token's; `limit` if there is none before that. */
ALWAYS_INLINE const uint8_t *past_token_bytes(const uint8_t *at, const uint8_t *limit) {
#if defined(__SSE2__)
    for (; at < limit; at += 16) {
        __m128i bytes = _mm_loadu_si128((const void *)at);
        __m128i letters = in_range(_mm_or_si128(bytes, _mm_set1_epi8(0x20)), 'a', 26);
        __m128i marks = _mm_or_si128(in_range(bytes, '-', 2), either(bytes, '+', '_'));
        unsigned others = (unsigned)_mm_movemask_epi8(_mm_or_si128(_mm_or_si128(letters, marks),
                                                                   in_range(bytes, '0', 10))) ^
                          0xFFFF;
        if (others)
            return MIN(at + trailing_zeros(others), limit);
    }
    return limit;
#else
    while (at < limit && is_token_byte(*at))
        at++;
    return at;
#endif
}

ALWAYS_INLINE bool is_two_digits(const uint8_t *at) {
    return is_decimal_digit(at[0]) && is_decimal_digit(at[1]) && !is_decimal_digit(at[2]);
}

ALWAYS_INLINE bool is_clock(const uint8_t *at) {
    return at[2] == ':' && at[5] == ':' && is_two_digits(at) && is_two_digits(at + 3);
}

/* A date and its time are one field, so that one step moves them on. */
ALWAYS_INLINE bool joins_date(const uint8_t *at) {
    if (!is_decimal_digit(at[1]) || !is_decimal_digit(at[-1]))
        return false;
    return *at == ':'   ? is_two_digits(at + 1)
           : *at == ' ' ? is_clock(at + 1)
           : *at == ',' ? is_clock(at - 8)
                        : *at == '/';
}

/* In "Jun  9 06:06:20" the name of the month belongs to the date. */
static const uint8_t *month_before(const uint8_t *day, const uint8_t *first) {
    const uint8_t *month = day - 4 - (day[-2] == ' '), *space = day + 1 + is_decimal_digit(day[1]);
    bool named = month >= first && *space == ' ' && is_clock(space + 1) &&
                 (uint8_t)(month[0] - 'A') < 26 && is_ascii_letter(month[1]) &&
                 is_ascii_letter(month[2]);
    return named ? month : day;
}

const uint8_t *token_end(const uint8_t *start, const uint8_t *inside, const uint8_t *limit) {
    const uint8_t *end = inside;
    limit = start + MIN((size_t)(limit - start), MAX_TOKEN_BYTES);
    do
        end = past_token_bytes(end + 1, limit);
    while (end < limit && joins_date(end));
    while (end[-1] < '0')
        end--;
    return end;
}

Extent token_around(const uint8_t *inside, Extent bounds) {
    const uint8_t *start = inside;
    while (start > bounds.start && inside - start < MAX_TOKEN_BYTES / 2 && is_token_byte(start[-1]))
        start--;
    if (start[-1] == ' ')
        start = month_before(start, bounds.start);
    return (Extent){start, token_end(start, inside, bounds.end)};
}

const uint8_t *next_sign_of_field(const uint8_t *at, const uint8_t *end) {
#if defined(__SSE2__)
    for (; at < end; at += 16) {
        __m128i bytes = _mm_loadu_si128((const void *)at);
        unsigned found = (unsigned)_mm_movemask_epi8(
            _mm_or_si128(in_range(bytes, '0', 10), either(bytes, '"', '=')));
        if (found)
            return MIN(at + trailing_zeros(found), end);
    }
    return end;
#else
    while (at < end && !is_decimal_digit(*at) && *at != '"' && *at != '=')
        at++;
    return at;
#endif
}

const uint8_t *closing_quote(const uint8_t *opening, const uint8_t *end) {
    const uint8_t *at = opening + 1;
    while ((at = find_either(at, end, '"', '\\')) < end && *at == '\\')
        at += 2;
    return at < end ? at : NULL;
}

const uint8_t *past_quotes(const uint8_t *start, const uint8_t *end) {
    const uint8_t *limit = start + MIN((size_t)(end - start), LONGEST_QUOTED_CELL), *at = start + 1;
    while ((at = find_either(at, limit, '"', '"')) < limit && at[1] == '"')
        at += 2;
    return at < limit ? at : start;
}

/* The number of cells that three rows in four have; 0 if they do not agree. A delimiter that ends a
 * line, as in code and in indented JSON, opens no cell. */
static uint32_t usual_columns(const uint8_t *at, const uint8_t *end, uint8_t delimiter,
                              uint8_t newline) {
    uint32_t cells[ROWS_JUDGED] = {0}, rows = 0;
    for (; at < end && rows < ROWS_JUDGED; at++) {
        const uint8_t *start = at;
        at = cell_end(at, end, delimiter, newline);
        bool ends_row = at < end && *at == newline;
        cells[rows] += !(ends_row && cells[rows] == 1 && at - start <= (*start == '\r'));
        rows += ends_row;
    }
    for (uint32_t row = 0; rows >= 2 && row <= rows / 4; row++) {
        uint32_t same = 0;
        for (uint32_t other = 0; other < rows; other++)
            same += cells[other] == cells[row];
        if (4 * same >= 3 * rows)
            return cells[row];
    }
    return 0;
}

TableShape table_shape(const uint8_t *start, const uint8_t *end, uint8_t newline) {
    const uint8_t *limit = start + MIN((size_t)(end - start), 1 << 16), *seen = start;
    while (seen < limit && *seen == ' ')
        seen++;
    if (*seen == '{')
        return (TableShape){0, 0, (size_t)(seen - start)};
    for (unsigned row = 0; row < ROWS_JUDGED && seen < limit && (row < 4 || seen - start < 4096);
         row++)
        seen = find_either(seen, limit - 1, newline, newline) + 1;
    /* Commas come last, since they also stand in numbers and in prose. */
    for (const char *delimiter = "\t;|,"; *delimiter; delimiter++) {
        const uint8_t *first = memchr(start, *delimiter, (size_t)(seen - start));
        uint32_t columns = first ? usual_columns(start, seen, *first, newline) : 0;
        /* An indent, or the fraction of a second, does not make a table. */
        bool is_false = (first == start && columns <= 3) || (columns == 2 && joins_date(first));
        if (columns >= 2 && !is_false)
            return (TableShape){*first, columns, (size_t)(seen - start)};
    }
    return (TableShape){0, 0, (size_t)(seen - start)};
}

uint8_t newline_of(const uint8_t *text, size_t bytes) {
    size_t sampled = MIN(bytes, 1 << 14), returns = 0;
    for (size_t at = 0; at < sampled; at++)
        returns += text[at] == '\r';
    return returns > 4 * count_newlines(text, sampled) ? '\r' : '\n';
}
