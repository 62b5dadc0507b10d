/* Where fields begin and end: in a table, between quotes, or in running text. Every function may
 * read TEXT_MARGIN bytes to either side of the text that it is given. */
#ifndef UDZ_FIELDS_ENCODE_SYNTAX_H
#define UDZ_FIELDS_ENCODE_SYNTAX_H

#include "fields/values.h"

#define TEXT_MARGIN 16u
#define MAX_TOKEN_BYTES 255u

ALWAYS_INLINE bool is_ascii_letter(uint8_t byte) { return (uint8_t)((byte | 0x20) - 'a') < 26; }

typedef struct {
    const uint8_t *start, *end;
} Extent;

/* The number, id, address or time around `inside`, within `bounds`. */
Extent token_around(const uint8_t *inside, Extent bounds);

/* The same where its start is known. `inside` is a letter or digit. */
const uint8_t *token_end(const uint8_t *start, const uint8_t *inside, const uint8_t *limit);

/* Whether a token that does not start with a digit starts here. */
ALWAYS_INLINE bool starts_signed_or_word(const uint8_t *at) {
    return *at == '-' ? is_decimal_digit(at[1])
                      : is_ascii_letter(*at) && (at[-1] == '=' || at[-1] == ':');
}

/* A word is a run of letters or of digits with the one mark before it, or else a run of marks. */
const uint8_t *word_end(const uint8_t *start, const uint8_t *end);

/* The first digit, quote, equals sign or newline; `end` if there is none. */
const uint8_t *next_sign_of_field(const uint8_t *at, const uint8_t *end, uint8_t newline);

/* The quote on the same line that closes the one at `opening`; NULL if that opens no string. */
const uint8_t *closing_quote(const uint8_t *opening, const uint8_t *end, uint8_t newline);

/* The first of either byte, eight at a time; `end` if there is none. */
ALWAYS_INLINE const uint8_t *find_either(const uint8_t *at, const uint8_t *end, uint8_t one,
                                         uint8_t other) {
    const uint64_t ones = 0x0101010101010101u;
    for (; at < end; at += 8) {
        uint64_t word = load_le64(at), first = word ^ ones * one, second = word ^ ones * other;
        uint64_t found = (((first - ones) & ~first) | ((second - ones) & ~second)) & ones << 7;
        if (found)
            return MIN(at + trailing_zeros(found) / 8, end);
    }
    return end;
}

/* Where the quoted part of a cell ends. A quote that does not close in time is plain text. */
const uint8_t *past_quotes(const uint8_t *start, const uint8_t *end);

/* The delimiter or newline after the cell at `start`, as in CSV; `end` if there is none. */
ALWAYS_INLINE const uint8_t *cell_end(const uint8_t *start, const uint8_t *end, uint8_t delimiter,
                                      uint8_t newline) {
    return find_either(start < end && *start == '"' ? past_quotes(start, end) : start, end,
                       delimiter, newline);
}

#endif
