#include "fields/encode/syntax.h"

#if defined(__SSE2__)
#include <emmintrin.h>
#endif

#define LONGEST_QUOTED_CELL 4096u
#define MAX_WORD_BYTES 64u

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
    /* In "a71f.png" the ending is fixed text, so the id is the same wherever it stands. */
    const uint8_t *ending = end;
    while (is_ascii_letter(ending[-1]) && ending > inside)
        ending--;
    if (ending[-1] == '.' && ending > inside + 1 && is_decimal_digit(ending[-2]))
        end = ending;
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

enum { MARK, DIGIT, LETTER };

ALWAYS_INLINE unsigned sort_of(uint8_t byte) {
    return is_decimal_digit(byte) | (is_ascii_letter(byte) | byte >> 7) << 1;
}

const uint8_t *word_end(const uint8_t *start, const uint8_t *end) {
    const uint8_t *at = start + 1;
    end = start + MIN((size_t)(end - start), MAX_WORD_BYTES);
    unsigned sort = sort_of(*start) == MARK ? sort_of(*at) : sort_of(*start);
    while (at < end && sort_of(*at) == sort)
        at++;
    /* The last of several marks goes with the word after them. */
    return at - (sort == MARK && at < end);
}

const uint8_t *next_sign_of_field(const uint8_t *at, const uint8_t *end, uint8_t newline) {
#if defined(__SSE2__)
    for (; at < end; at += 16) {
        __m128i bytes = _mm_loadu_si128((const void *)at);
        __m128i marks = _mm_or_si128(either(bytes, '"', '\''), either(bytes, '=', (char)newline));
        unsigned found = (unsigned)_mm_movemask_epi8(_mm_or_si128(in_range(bytes, '0', 10), marks));
        if (found)
            return MIN(at + trailing_zeros(found), end);
    }
    return end;
#else
    while (at < end && !is_decimal_digit(*at) && *at != '"' && *at != '\'' && *at != '=' &&
           *at != newline)
        at++;
    return MIN(at, end);
#endif
}

/* The first quote, backslash or newline; `end` if there is none. */
ALWAYS_INLINE const uint8_t *next_in_string(const uint8_t *at, const uint8_t *end, uint8_t quote,
                                            uint8_t newline) {
#if defined(__SSE2__)
    for (; at < end; at += 16) {
        __m128i bytes = _mm_loadu_si128((const void *)at);
        unsigned found = (unsigned)_mm_movemask_epi8(_mm_or_si128(
            either(bytes, (char)quote, '\\'), either(bytes, (char)newline, (char)newline)));
        if (found)
            return MIN(at + trailing_zeros(found), end);
    }
#else
    for (; at < end; at++)
        if (*at == quote || *at == '\\' || *at == newline)
            return at;
#endif
    return end;
}

const uint8_t *closing_quote(const uint8_t *opening, const uint8_t *end, uint8_t newline) {
    uint8_t quote = *opening;
    /* An apostrophe opens nothing. */
    if (opening[-1] == '\\' || (quote == '\'' && sort_of(opening[-1]) != MARK))
        return NULL;
    const uint8_t *at = opening + 1;
    /* A quote is escaped by a backslash, as in JSON, or by another, as in SQL. */
    while ((at = next_in_string(at, end, quote, newline)) < end &&
           (*at == '\\' || (*at == '\'' && at[1] == '\'')))
        at += 2;
    return at < end && *at == quote ? at : NULL;
}

const uint8_t *past_quotes(const uint8_t *start, const uint8_t *end) {
    const uint8_t *limit = start + MIN((size_t)(end - start), LONGEST_QUOTED_CELL), *at = start + 1;
    while ((at = find_either(at, limit, '"', '"')) < limit && at[1] == '"')
        at += 2;
    return at < limit ? at : start;
}
