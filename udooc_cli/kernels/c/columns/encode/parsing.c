/* Taking values apart into shapes and integers, in one of two styles.
 *
 * As decimals, "-12.50 ms" is the integer -1250 in the shape "a decimal with two places, and then
 * ' ms'". As a mask, "14:30:07" has one place for each digit. A digit after a colon counts only to
 * five, so that one second is a step of one across a minute too. */
#include "columns/encode/interner.h"

#define STYLE_SAMPLES 48u
#define MAX_DECIMAL_DIGITS 18u

static const uint64_t powers_of_ten[MAX_DECIMAL_DIGITS + 1] = {1u,
                                                               10u,
                                                               100u,
                                                               1000u,
                                                               10000u,
                                                               100000u,
                                                               1000000u,
                                                               10000000u,
                                                               100000000u,
                                                               1000000000u,
                                                               10000000000u,
                                                               100000000000u,
                                                               1000000000000u,
                                                               10000000000000u,
                                                               100000000000000u,
                                                               1000000000000000u,
                                                               10000000000000000u,
                                                               100000000000000000u,
                                                               1000000000000000000u};

/* How many digits start the text, up to eight, and their value. All eight are worked on at once. */
ALWAYS_INLINE unsigned take_digits(const uint8_t *text, size_t most, uint64_t *value) {
    uint64_t digits = load_le64(text) ^ 0x3030303030303030u;
    uint64_t others =
        (((digits & 0x7F7F7F7F7F7F7F7Fu) + 0x7676767676767676u) | digits) & 0x8080808080808080u;
    unsigned count = (unsigned)MIN(others ? trailing_zeros(others) / 8 : 8, most);
    digits = digits << (32 - 4 * count) << (32 - 4 * count);
    digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FFu;
    digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFFu;
    *value = *value * powers_of_ten[count] + (uint32_t)(digits * 10000 + (digits >> 32));
    return count;
}

ALWAYS_INLINE unsigned take_all_digits(const uint8_t *text, size_t most, uint64_t *value) {
    unsigned count = take_digits(text, most, value);
    for (unsigned last = count; last == 8; count += last)
        last = take_digits(text + count, most - count, value);
    return count;
}

/* The first number in a value. Its leading zeros, and the sign of a zero, count as text before. */
typedef struct {
    uint64_t value;
    unsigned start, end, digits, decimals;
    bool is_negative;
} Decimal;

ALWAYS_INLINE bool find_decimal(const uint8_t *text, unsigned size, Decimal *decimal) {
    unsigned at = text[0] == '-';
    while (at < size && !is_digit(text[at]))
        at++;
    if (at >= size || size > MAX_SHAPE_BYTES)
        return false;
    bool has_sign = at > 0 && text[at - 1] == '-';
    for (; UNLIKELY(text[at] == '0' && at + 1 < size && is_digit(text[at + 1])); at++)
        has_sign = false;
    uint64_t value = 0;
    unsigned digits = take_all_digits(text + at, size - at, &value), end = at + digits,
             decimals = 0;
    if (end + 1 < size && text[end] == '.' && is_digit(text[end + 1])) {
        decimals = take_all_digits(text + end + 1, size - end - 1, &value);
        digits += decimals;
        /* The zeros that start a small number are no part of its integer. */
        for (unsigned i = at; UNLIKELY(text[i] == '0' || text[i] == '.') && digits > 1; i++)
            digits -= text[i] == '0';
        end += decimals + 1;
    }
    has_sign &= value != 0;
    *decimal = (Decimal){value, at - has_sign, end, digits, decimals, has_sign};
    return digits <= MAX_DECIMAL_DIGITS && decimals <= MAX_SCALE;
}

/* Shapes, numbered in order of first use. */
typedef struct {
    Words words;
    uint8_t *text, *has_number;
    size_t used, most;
} Shapes;

/* Enters the shape that has been written at the end of the text. NOWHERE if there are too many. */
static uint32_t enter_shape(Shapes *shapes, size_t size, bool has_number) {
    uint32_t known = shapes->words.count;
    uint32_t id =
        intern(&shapes->words, shapes->text, (Cell){(uint32_t)shapes->used, (uint32_t)size});
    shapes->used += id == known ? size : 0;
    shapes->has_number[id] = has_number;
    return id < shapes->most ? id : NOWHERE;
}

static uint32_t enter_literal(Shapes *shapes, const uint8_t *text, size_t size) {
    copy_text(shapes->text + shapes->used, text, size);
    return enter_shape(shapes, size, false);
}

ALWAYS_INLINE void parse_decimals_loop(const Values *values, NumberStyle style, Shapes *shapes,
                                       uint32_t *restrict ids, uint64_t *restrict numbers,
                                       bool *fits) {
    /* The shapes with no text, by their least decimals, need no look-up. */
    uint32_t bare[MAX_SCALE + 1];
    memset(bare, 255, sizeof bare);
    for (size_t i = 0; i < values->count; i++) {
        const uint8_t *text = values->text + values->cells[i].at;
        unsigned size = values->cells[i].size;
        PREFETCH(values->text + values->cells[MIN(i + 12, values->count - 1)].at);
        Decimal found;
        if (UNLIKELY(!find_decimal(text, size, &found) ||
                     size - (found.end - found.start) + DECIMAL_MARK_BYTES > MAX_SHAPE_BYTES)) {
            numbers[i] = 0;
            if ((ids[i] = enter_literal(shapes, text, size)) == NOWHERE)
                return;
            continue;
        }
        /* A number that does not fit the column's scale keeps its own. */
        unsigned padding = style.scale - found.decimals;
        bool is_scaled =
            found.decimals <= style.scale && found.digits + padding <= MAX_DECIMAL_DIGITS;
        uint64_t value = found.value * powers_of_ten[is_scaled ? padding : 0];
        numbers[i] = found.is_negative ? 0 - value : value;
        bool is_trimmed =
            is_scaled & (found.decimals > style.least_decimals) & (text[found.end - 1] != '0');
        unsigned least = is_trimmed ? style.least_decimals : found.decimals;
        bool is_bare = is_scaled && found.end - found.start == size && !style.is_padded;
        if (is_bare && bare[least] != NOWHERE) {
            ids[i] = bare[least];
            continue;
        }
        unsigned start = found.start;
        while (style.is_padded && start > 0 && text[start - 1] == ' ')
            start--;
        uint8_t *shape = shapes->text + shapes->used;
        copy_stride(shape, text);
        shape[start] = SLOT_MARK;
        shape[start + 1] = (uint8_t)(DECIMAL_ZERO + (is_scaled ? style.scale : found.decimals));
        shape[start + 2] = (uint8_t)(DECIMAL_ZERO + least);
        shape[start + 3] = (uint8_t)(DECIMAL_ZERO + (style.is_padded ? found.end - start : 0));
        copy_stride(shape + start + DECIMAL_MARK_BYTES, text + found.end);
        ids[i] = enter_shape(shapes, start + DECIMAL_MARK_BYTES + size - found.end, true);
        if (ids[i] == NOWHERE)
            return;
        bare[least] = is_bare ? ids[i] : bare[least];
    }
    *fits = true;
}

FOR_EACH_CPU(parse_decimals,
             (const Values *values, NumberStyle style, Shapes *shapes, uint32_t *ids,
              uint64_t *numbers, bool *fits),
             (values, style, shapes, ids, numbers, fits))

/* A mask in a form that tests and reads a whole value with no branch on its bytes: the value fits
 * if each byte is from `low` to `low + range`, and then each digit is worth its unit. */
typedef struct {
    uint8_t low[MAX_SHAPE_BYTES], range[MAX_SHAPE_BYTES], places[MAX_MASK_DIGITS];
    uint64_t units[MAX_MASK_DIGITS];
    uint32_t size, digits, id;
} Mask;

/* Only the last sixteen digits get places. */
static void make_mask(const uint8_t *text, unsigned size, uint8_t *shape, Mask *mask) {
    *mask = (Mask){.size = size};
    memset(mask->range, 255, sizeof mask->range);
    uint64_t unit = 1;
    for (unsigned at = size; at--;) {
        bool is_place = is_digit(text[at]) && mask->digits < MAX_MASK_DIGITS;
        bool is_six = is_place && at > 0 && text[at - 1] == ':' && text[at] < '6' &&
                      at + 1 < size && is_digit(text[at + 1]);
        shape[at] = is_six ? SIX_MARK : is_place ? DIGIT_MARK : text[at];
        mask->low[at] = is_place ? '0' : text[at];
        mask->range[at] = is_six ? 5 : is_place ? 9 : 0;
        if (is_place) {
            mask->places[mask->digits] = (uint8_t)at;
            mask->units[mask->digits++] = unit;
            unit *= is_six ? 6 : 10;
        }
    }
}

ALWAYS_INLINE bool fits_mask(const Mask *mask, const uint8_t *text, unsigned size) {
    uint8_t misfits = 0;
    for (unsigned at = 0; at < MAX_SHAPE_BYTES; at++)
        misfits |= (uint8_t)(text[at] - mask->low[at]) > mask->range[at];
    return !misfits && size == mask->size;
}

ALWAYS_INLINE void parse_masks_loop(const Values *values, Shapes *shapes, uint32_t *restrict ids,
                                    uint64_t *restrict numbers, bool *fits) {
    /* The last mask of each size. */
    Mask masks[MAX_SHAPE_BYTES + 1];
    for (unsigned size = 0; size <= MAX_SHAPE_BYTES; size++)
        masks[size] = (Mask){.size = NOWHERE};
    for (size_t i = 0; i < values->count; i++) {
        const uint8_t *text = values->text + values->cells[i].at;
        unsigned size = values->cells[i].size;
        PREFETCH(values->text + values->cells[MIN(i + 12, values->count - 1)].at);
        numbers[i] = 0;
        if (UNLIKELY(size > MAX_SHAPE_BYTES)) {
            if ((ids[i] = enter_literal(shapes, text, size)) == NOWHERE)
                return;
            continue;
        }
        Mask *mask = &masks[size];
        if (UNLIKELY(!fits_mask(mask, text, size))) {
            make_mask(text, size, shapes->text + shapes->used, mask);
            if ((mask->id = enter_shape(shapes, size, mask->digits > 0)) == NOWHERE)
                return;
        }
        uint64_t value = 0;
        for (unsigned digit = 0; digit < mask->digits; digit++)
            value += (text[mask->places[digit]] & 15u) * mask->units[digit];
        numbers[i] = value;
        ids[i] = mask->id;
    }
    *fits = true;
}

FOR_EACH_CPU(parse_masks,
             (const Values *values, Shapes *shapes, uint32_t *ids, uint64_t *numbers, bool *fits),
             (values, shapes, ids, numbers, fits))

bool parse_numbers(Encoder *encoder, const Values *values, NumberStyle style, Numbers *numbers) {
    size_t count = values->count, most = MIN(count / 4 + 2, MAX_SHAPES), long_bytes = 0;
    for (size_t i = 0; i < count; i++)
        long_bytes += values->cells[i].size > MAX_SHAPE_BYTES ? values->cells[i].size : 0;
    Shapes shapes = {
        new_words(encoder, 4),
        take_bytes(&encoder->scratch, (most + 2) * MAX_SHAPE_BYTES + long_bytes + TEXT_SLACK),
        take_bytes(&encoder->scratch, most + 1), 0, most};
    uint32_t *ids = TAKE(&encoder->scratch, uint32_t, count);
    uint64_t *integers = TAKE(&encoder->kept, uint64_t, count);
    bool fits = false;
    if (style.is_masked)
        parse_masks(values, &shapes, ids, integers, &fits);
    else
        parse_decimals(values, style, &shapes, ids, integers, &fits);
    uint32_t shape_count = shapes.words.count;
    *numbers = (Numbers){{.known = {count, values->rows, ids, NULL, shape_count}},
                         {shapes.text, shapes.words.words, NULL, shape_count},
                         shapes.has_number,
                         integers};
    return fits && memchr(shapes.has_number, true, shape_count);
}

static size_t count_distinct(const uint64_t *hashes, size_t count) {
    size_t distinct = 0;
    for (size_t i = 0, j; i < count; i++) {
        for (j = 0; hashes[j] != hashes[i];)
            j++;
        distinct += j == i;
    }
    return distinct;
}

/* Where a double that was printed in full has its run of nines or zeros; 0 if it has none. */
static unsigned noise_start(const uint8_t *decimals, unsigned count) {
    for (unsigned at = 1; at + 6 <= count; at++)
        if (!memcmp(decimals + at, "99999", 5) || !memcmp(decimals + at, "00000", 5))
            return decimals[0] == '0' && decimals[at - 1] == '0' ? 0 : at;
    return 0;
}

typedef struct {
    size_t tried, numeric, masked, padded, noisy, compound;
    uint64_t as_decimals[STYLE_SAMPLES], as_masks[STYLE_SAMPLES];
    unsigned by_decimals[MAX_SCALE + 1], by_zero_ending[MAX_SCALE + 1], by_noise[MAX_SCALE + 1];
} StyleCounts;

static void count_style(StyleCounts *counts, const uint8_t *text, unsigned size) {
    Decimal found = {0};
    bool is_numeric = find_decimal(text, size, &found);
    uint64_t as_decimal = 0, as_mask = 0;
    unsigned digits = 0;
    counts->tried++;
    for (unsigned at = 0; at < size && size <= MAX_SHAPE_BYTES; at++) {
        digits += is_digit(text[at]);
        as_mask = as_mask * 131 + (is_digit(text[at]) ? 1 : text[at]);
        if (at >= found.end || (at < found.start && text[at] != ' '))
            as_decimal = as_decimal * 131 + text[at] + (at < found.start);
    }
    if (digits && digits < 24)
        counts->as_masks[counts->masked++] = as_mask;
    if (!is_numeric)
        return;
    counts->as_decimals[counts->numeric++] = as_decimal;
    /* Several numbers in one value, which are not a date or a time. */
    counts->compound +=
        digits > found.digits + 2 && !memchr(text, ':', size) && !memchr(text, '-', size);
    counts->padded += found.start > 0 && text[0] == ' ' && text[found.start - 1] == ' ';
    counts->by_decimals[found.decimals]++;
    counts->by_zero_ending[found.decimals] += found.decimals && text[found.end - 1] == '0';
    if (found.decimals >= 11) {
        unsigned start = noise_start(text + found.end - found.decimals, found.decimals);
        counts->by_noise[start]++;
        counts->noisy += start > 0;
    }
}

static NumberStyle decimal_style(const StyleCounts *counts) {
    NumberStyle style = {.is_padded = 4 * counts->padded > counts->numeric};
    bool has_least = false;
    for (unsigned decimals = 0, noisy = 0; decimals <= MAX_SCALE; decimals++) {
        if (16 * counts->by_decimals[decimals] > counts->numeric)
            style.scale = decimals;
        /* Trailing zeros are trimmed down to the fewest decimals that any number has. */
        if (!has_least && counts->by_decimals[decimals])
            has_least = true, style.least_decimals = decimals;
        if (decimals && 2 * counts->noisy > counts->numeric && 2 * noisy < counts->noisy)
            noisy += counts->by_noise[style.noisy_from = decimals];
    }
    if (!counts->by_zero_ending[style.least_decimals] && style.least_decimals < style.scale)
        style.least_decimals = MIN(style.least_decimals, 1);
    style.least_decimals = MIN(style.least_decimals, style.scale);
    return style;
}

bool look_like_numbers(const Values *values, NumberStyle *style) {
    StyleCounts counts = {0};
    for (size_t i = 0, count = MIN(values->count, MIN(values->count / 16 + 12, STYLE_SAMPLES));
         i < count; i++) {
        Cell cell = values->cells[(2 * i + 1) * values->count / (2 * count)];
        count_style(&counts, values->text + cell.at, cell.size);
        if (i == 7 && counts.masked + counts.numeric == 0 && values->count < 1000)
            return false;
    }
    size_t decimal_shapes = count_distinct(counts.as_decimals, counts.numeric) +
                            (counts.masked - MIN(counts.numeric, counts.masked));
    size_t mask_shapes = count_distinct(counts.as_masks, counts.masked);
    *style = decimal_style(&counts);
    style->is_masked = mask_shapes < decimal_shapes && counts.masked;
    /* A date that stays the same looks like a year with a suffix. */
    style->is_masked |=
        mask_shapes == decimal_shapes && counts.as_decimals[0] > 131 * 131 * 131 * 131;
    size_t fitting = style->is_masked ? counts.masked : counts.numeric;
    size_t shapes = style->is_masked ? mask_shapes : decimal_shapes;
    style->is_doubtful = style->noisy_from || 8 * (counts.tried - fitting) > counts.tried ||
                         (style->is_masked && 2 * counts.compound > fitting);
    return 2 * fitting > counts.tried && 3 * shapes <= fitting + 3;
}
