/* The operations that change a value where it stands in the output: steps, and filling a shape. */
#ifndef UDZ_FIELDS_VALUES_H
#define UDZ_FIELDS_VALUES_H

#include "fields/format.h"

/* A step's carry makes a value longer by at most the digits of NUMBER_LIMIT. */
#define MOST_GROWTH_BYTES 11u

ALWAYS_INLINE bool is_decimal_digit(uint8_t byte) { return (uint8_t)(byte - '0') < 10; }

/* Adds or subtracts from the right, for as long as there is a carry. Returns what is left of it. */
ALWAYS_INLINE uint64_t carry_through(uint8_t *text, size_t length, uint64_t carry, bool down) {
    for (size_t at = length; carry && at-- > 0;) {
        uint64_t digit = (uint8_t)(text[at] - '0');
        if (digit > 9)
            continue;
        /* Subtracting from a digit is adding to its complement. */
        bool six = counts_to_six(text, at);
        uint64_t highest = six ? 5 : 9, sum = carry + (down ? highest - digit : digit);
        carry = six ? sum / 6 : sum / 10;
        digit = sum - carry * (highest + 1);
        text[at] = (uint8_t)('0' + (down ? highest - digit : digit));
    }
    return carry;
}

static Status put_carry_in_front(uint8_t *text, size_t *length, uint64_t carry) {
    if (*length == 0 || !is_decimal_digit(text[0]))
        return BAD_STEP;
    size_t digits = 0;
    for (uint64_t rest = carry; rest; rest /= 10)
        digits++;
    memmove(text + digits, text, *length);
    *length += digits;
    for (; digits-- > 0; carry /= 10)
        text[digits] = (uint8_t)('0' + carry % 10);
    return DONE;
}

static size_t drop_leading_zeros(uint8_t *text, size_t length) {
    size_t zeros = 0;
    while (zeros + 1 < length && text[zeros] == '0' && is_decimal_digit(text[zeros + 1]))
        zeros++;
    memmove(text, text + zeros, length - zeros);
    return length - zeros;
}

/* `text` has room for MOST_GROWTH_BYTES more. */
ALWAYS_INLINE Status step(uint8_t *text, size_t *length, uint64_t amount, bool down) {
    if (UNLIKELY(*length - 1 >= MAX_STEPPED_BYTES))
        return BAD_STEP;
    uint8_t first = text[0];
    uint64_t carry = carry_through(text, *length, amount, down);
    if (UNLIKELY(carry))
        return down ? BAD_STEP : put_carry_in_front(text, length, carry);
    if (UNLIKELY(text[0] == '0' && first != '0'))
        *length = drop_leading_zeros(text, *length);
    return DONE;
}

/* Fills the places of `shape`, a copy of which stands at `text`, from the right. */
ALWAYS_INLINE Status fill_places(uint8_t *text, const uint8_t *shape, size_t length,
                                 unsigned places, unsigned kind, const uint64_t *numbers) {
    static const char upper_first[] =
        "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
    const char *digits = kind == OP_LOWER_HEX ? "0123456789abcdef" : upper_first;
    for (size_t at = length; places > 0;) {
        uint64_t number = *numbers++;
        unsigned count = MIN(places, places_per_hole(kind));
        for (places -= count; count > 0; count--, number /= radix_of(kind)) {
            while (shape[--at])
                continue;
            text[at] = (uint8_t)digits[number % radix_of(kind)];
        }
        if (UNLIKELY(number))
            return BAD_NUMBER;
    }
    return DONE;
}

#endif
