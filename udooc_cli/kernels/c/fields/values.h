/* The operations that change a value where it stands in the output: steps, and filling a shape.
 * A step works on the digits as text, as one adds on paper. That keeps padding and punctuation
 * in place, and a small step touches only the last digit or two. */
#ifndef UDZ_FIELDS_VALUES_H
#define UDZ_FIELDS_VALUES_H

#include "fields/format.h"

/* A step's carry makes a value longer by at most the digits of NUMBER_LIMIT. */
#define MOST_GROWTH_BYTES 11u

ALWAYS_INLINE bool is_decimal_digit(uint8_t byte) { return (uint8_t)(byte - '0') < 10; }

/* Adds or subtracts from the right, for as long as there is a carry. Returns what is left of it. */
ALWAYS_INLINE uint64_t carry_through(uint8_t *text, size_t length, uint64_t carry, bool down) {
    for (size_t at = length; at-- > 0;) {
        uint64_t digit = (uint8_t)(text[at] - '0');
        if (digit > 9)
            continue;
        /* Subtracting from a digit is adding to its complement. */
        if (UNLIKELY(counts_to_six(text, at))) {
            uint64_t sum = carry + (down ? 5 - digit : digit);
            carry = sum / 6;
            text[at] = (uint8_t)(down ? '5' - sum % 6 : '0' + sum % 6);
        } else {
            uint64_t sum = carry + (down ? 9 - digit : digit);
            carry = sum / 10;
            text[at] = (uint8_t)(down ? '9' - sum % 10 : '0' + sum % 10);
        }
        if (carry == 0)
            break;
    }
    return carry;
}

/* Returns the new length. */
static size_t put_carry_in_front(uint8_t *text, size_t length, uint64_t carry) {
    size_t digits = 0;
    for (uint64_t rest = carry; rest; rest /= 10)
        digits++;
    memmove(text + digits, text, length);
    length += digits;
    for (; digits-- > 0; carry /= 10)
        text[digits] = (uint8_t)('0' + carry % 10);
    return length;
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
    assert(amount < NUMBER_LIMIT);
    /* An empty value wraps round, and fails the same test as a long one. */
    if (UNLIKELY(*length - 1 >= MAX_STEPPED_BYTES))
        return BAD_STEP;
    uint8_t first = text[0];
    uint64_t carry = carry_through(text, *length, amount, down);
    if (UNLIKELY(carry)) {
        if (down || !is_decimal_digit(first))
            return BAD_STEP;
        *length = put_carry_in_front(text, *length, carry);
    } else if (down && UNLIKELY(text[0] == '0' && first != '0'))
        *length = drop_leading_zeros(text, *length);
    return DONE;
}

/* Fills the places of `shape`, a copy of which stands at `text`, from the right. `shape` may be
 * NULL if they are its end. */
ALWAYS_INLINE Status fill_places(uint8_t *text, const uint8_t *shape, size_t length,
                                 unsigned places, unsigned kind, const uint64_t *numbers) {
    assert(has_shape(kind) && places <= length);
    const char *digits = describe_kind(kind)->digits;
    for (size_t at = length; places > 0;) {
        uint64_t number = *numbers++;
        unsigned count = MIN(places, places_per_hole(kind));
        places -= count;
        /* A full hole with no gaps has a fixed number of digits, so this loop is unrolled. */
        if (!shape && count == places_per_hole(kind))
            for (unsigned i = 0; i < places_per_hole(kind); i++, number /= radix_of(kind))
                text[--at] = (uint8_t)digits[number % radix_of(kind)];
        else
            for (; count > 0; count--, number /= radix_of(kind)) {
                for (at--; shape && shape[at];)
                    at--;
                text[at] = (uint8_t)digits[number % radix_of(kind)];
            }
        if (UNLIKELY(number))
            return BAD_NUMBER;
    }
    return DONE;
}

#endif
