/* Reading shapes, and printing numbers in them, eight digits at a time. */
#include "columns/decode/shapes.h"

#if HAVE_X86_PATHS
#include <immintrin.h>
#endif

#define ASCII_ZEROS 0x3030303030303030u

static void parse_decimal(Decoder *decoder, Shape *shape, const uint8_t *text, uint32_t mark) {
    Cell whole = shape->before;
    require(decoder, mark + DECIMAL_MARK_BYTES <= whole.size, BAD_SHAPE);
    shape->kind = DECIMAL;
    shape->before.size = mark;
    mark += DECIMAL_MARK_BYTES;
    shape->after = (Cell){whole.at + mark, whole.size - mark};
    shape->decimal.scale = (uint8_t)(text[mark - 3] - DECIMAL_ZERO);
    shape->decimal.least_decimals = (uint8_t)(text[mark - 2] - DECIMAL_ZERO);
    shape->decimal.width = (uint8_t)(text[mark - 1] - DECIMAL_ZERO);
    require(decoder,
            shape->decimal.scale <= MAX_SCALE &&
                shape->decimal.least_decimals <= shape->decimal.scale &&
                shape->decimal.width <= MAX_SHAPE_BYTES,
            BAD_SHAPE);
}

static void parse_mask(Decoder *decoder, Shape *shape, const uint8_t *text) {
    shape->kind = MASK;
    shape->limit = 1;
    uint64_t unit = 1;
    for (unsigned at = shape->before.size, digits = 0; at--;) {
        bool is_place = text[at] == DIGIT_MARK || text[at] == SIX_MARK;
        shape->picks[at] = is_place ? (uint8_t)(MAX_MASK_DIGITS - 1 - digits) : 128;
        shape->fixed[at] = is_place ? 0 : text[at];
        if (!is_place)
            continue;
        require(decoder, ++digits <= MAX_MASK_DIGITS, BAD_SHAPE);
        if (text[at] == SIX_MARK)
            shape->six_units[shape->sixes++] = unit;
        shape->limit *= text[at] == SIX_MARK ? 6 : 10;
        unit *= 10;
    }
}

void read_shape(Decoder *decoder, Shape *shape) {
    *shape = (Shape){.before = read_string(decoder)};
    const uint8_t *text = decoder->strings + shape->before.at;
    unsigned slots = 0, places = 0, mark = 0;
    for (uint32_t at = 0; at < shape->before.size; at++) {
        slots += text[at] == SLOT_MARK;
        places += text[at] == DIGIT_MARK || text[at] == SIX_MARK;
        mark = text[at] == SLOT_MARK ? at : mark;
    }
    if (slots + places == 0)
        return;
    require(decoder, shape->before.size <= MAX_SHAPE_BYTES && slots + (places > 0) == 1, BAD_SHAPE);
    if (slots)
        parse_decimal(decoder, shape, text, mark);
    else
        parse_mask(decoder, shape, text);
}

/* Eight decimal digits, as values from 0 to 9 with the first in the lowest byte. */
ALWAYS_INLINE uint64_t eight_digits(uint32_t value) {
    return four_digits[value / 10000] | (uint64_t)four_digits[value % 10000] << 32;
}

ALWAYS_INLINE unsigned zeros_before(uint64_t digits) { return trailing_zeros(digits) / 8; }

/* Up to eight digits, of which fewer than eight are decimals, fit one word. If they `follow` other
 * digits, which is 1 or 0, then their leading zeros are printed. */
ALWAYS_INLINE uint8_t *print_short(uint8_t *out, Decimal decimal, uint32_t value, uint64_t follow) {
    uint64_t digits = eight_digits(value);
    unsigned point = 8 - decimal.scale;
    unsigned first = zeros_before(digits | follow | (uint64_t)1 << 8 * (point - 1));
    store_le64(out, (digits | ASCII_ZEROS) >> 8 * first);
    out += point - first;
    if (decimal.scale == 0)
        return out;
    unsigned last = 8 - leading_zeros(digits | 1) / 8;
    unsigned decimals = MAX(last, point + decimal.least_decimals) - point;
    *out = '.';
    store_le64(out + 1, (digits | ASCII_ZEROS) >> (8 * point & 63));
    return out + decimals + (decimals > 0);
}

ALWAYS_INLINE uint8_t *print_long(uint8_t *out, Decimal decimal, uint64_t value) {
    uint8_t text[24 + STRIDE_BYTES];
    uint64_t top =
        value < 10000000000000000 ? 0 : eight_digits((uint32_t)(value / 10000000000000000));
    uint64_t middle = eight_digits((uint32_t)(value / 100000000 % 100000000));
    uint64_t bottom = eight_digits((uint32_t)(value % 100000000));
    store_le64(text, top | ASCII_ZEROS);
    store_le64(text + 8, middle | ASCII_ZEROS);
    store_le64(text + 16, bottom | ASCII_ZEROS);
    unsigned point = 24 - decimal.scale;
    unsigned first = top      ? zeros_before(top)
                     : middle ? 8 + zeros_before(middle)
                              : 16 + zeros_before(bottom | (uint64_t)1 << 63);
    unsigned last = bottom   ? 24 - leading_zeros(bottom) / 8
                    : middle ? 16 - leading_zeros(middle) / 8
                             : 8 - leading_zeros(top | 1) / 8;
    first = MIN(first, point - 1);
    unsigned decimals = MAX(last, point + decimal.least_decimals) - point;
    memcpy(out, text + first, 24);
    out += point - first;
    *out = '.';
    memcpy(out + 1, text + point, 24);
    return out + decimals + (decimals > 0);
}

ALWAYS_INLINE uint8_t *print_bare(uint8_t *out, Decimal decimal, uint64_t number) {
    uint64_t value = magnitude(number);
    *out = '-';
    out += number >> 63;
    if (UNLIKELY(decimal.scale >= 8 || value >= 10000000000000000))
        return print_long(out, decimal, value);
    if (value < 100000000)
        return print_short(out, decimal, (uint32_t)value, 0);
    uint64_t digits = eight_digits((uint32_t)(value / 100000000));
    store_le64(out, (digits | ASCII_ZEROS) >> 8 * zeros_before(digits));
    return print_short(out + 8 - zeros_before(digits), decimal, (uint32_t)(value % 100000000), 1);
}

ALWAYS_INLINE uint8_t *print_decimal(uint8_t *out, const uint8_t *strings, const Shape *shape,
                                     uint64_t number) {
    copy_stride(out, strings + shape->before.at);
    uint8_t *start = out + shape->before.size;
    out = print_bare(start, shape->decimal, number);
    if ((size_t)(out - start) < shape->decimal.width) {
        size_t padding = shape->decimal.width - (size_t)(out - start);
        copy_stride(start + padding, start);
        memset(start, ' ', padding);
        out += padding;
    }
    copy_stride(out, strings + shape->after.at);
    return out + shape->after.size;
}

#if HAVE_X86_PATHS
TARGET_AVX2 static inline void pick_digits_avx2(uint8_t *out, const Shape *shape, uint64_t high,
                                                uint64_t low) {
    __m256i digits = _mm256_broadcastsi128_si256(_mm_set_epi64x((long long)low, (long long)high));
    digits = _mm256_shuffle_epi8(digits, _mm256_loadu_si256((const void *)shape->picks));
    _mm256_storeu_si256((void *)out,
                        _mm256_or_si256(digits, _mm256_loadu_si256((const void *)shape->fixed)));
}
#endif

/* What the last mask's number came to. The next is usually in the same minute. */
typedef struct {
    const Shape *shape;
    uint64_t start, length, added; /* to all the numbers in this range, to make them decimal */
    uint64_t high_value, high_digits;
} Recent;

ALWAYS_INLINE uint8_t *print_mask(Decoder *decoder, uint8_t *out, const Shape *shape,
                                  uint64_t value, Recent *recent, bool avx2) {
    if (UNLIKELY(shape != recent->shape || value - recent->start >= recent->length)) {
        require(decoder, value < shape->limit, BAD_SHAPE);
        /* From the last digit on, a carry at 6 becomes one at 10. */
        uint64_t decimal = value, length = shape->sixes ? 6 * shape->six_units[0] : shape->limit;
        for (unsigned i = 0; i < shape->sixes; i++)
            decimal += decimal / (6 * shape->six_units[i]) * 4 * shape->six_units[i];
        recent->shape = shape;
        recent->start = value - value % length;
        recent->length = length;
        recent->added = decimal - value;
    }
    value += recent->added;
    if (value / 100000000 != recent->high_value) {
        recent->high_value = value / 100000000;
        recent->high_digits = eight_digits((uint32_t)recent->high_value);
    }
    uint64_t high = recent->high_digits | ASCII_ZEROS;
    uint64_t low = eight_digits((uint32_t)(value % 100000000)) | ASCII_ZEROS;
#if HAVE_X86_PATHS
    if (avx2) {
        pick_digits_avx2(out, shape, high, low);
        return out + shape->before.size;
    }
#endif
    uint8_t digits[MAX_MASK_DIGITS + 1] = {0};
    store_le64(digits, high);
    store_le64(digits + 8, low);
    for (unsigned at = 0; at < shape->before.size; at++)
        out[at] = digits[MIN(shape->picks[at], MAX_MASK_DIGITS)] | shape->fixed[at];
    return out + shape->before.size;
}

/* The literals come first in the text, once each. Returns its size. */
ALWAYS_INLINE size_t print_all(Decoder *decoder, Printing printing, Cell *restrict words,
                               uint8_t *text, size_t room, bool avx2) {
    const uint8_t *strings = decoder->strings;
    Cell *literals = TAKE(&decoder->scratch, Cell, printing.shape_count);
    uint8_t *out = text;
    Recent recent = {0};
    for (size_t i = 0; i < printing.shape_count; i++)
        if (printing.shapes[i].kind == LITERAL) {
            literals[i] = (Cell){(uint32_t)(out - text), printing.shapes[i].before.size};
            require(decoder, literals[i].size <= room - literals[i].at, BAD_TEXT_SIZE);
            copy_text(out, strings + printing.shapes[i].before.at, literals[i].size);
            out += literals[i].size;
        }
    const uint8_t *limit = text + room;
    const uint32_t *ids = printing.shape_ids;
    /* By runs of one shape, whose fields then stay in registers. */
    for (size_t i = 0; i < printing.count;) {
        const uint32_t id = ids[i];
        const Shape *shape = &printing.shapes[id];
        const Decimal decimal = shape->decimal;
#define PRINT_RUN(printer)                                                                         \
    do {                                                                                           \
        uint8_t *start = out;                                                                      \
        out = printer;                                                                             \
        words[i] = (Cell){(uint32_t)(start - text), (uint32_t)(out - start)};                      \
        require(decoder, out <= limit, BAD_TEXT_SIZE);                                             \
    } while (++i < printing.count && ids[i] == id)
        if (shape->kind == LITERAL)
            words[i++] = literals[id];
        else if (shape->kind == MASK)
            PRINT_RUN(print_mask(decoder, out, shape, printing.numbers[i], &recent, avx2));
        else if (!shape->before.size && !shape->after.size && !decimal.width)
            PRINT_RUN(print_bare(out, decimal, printing.numbers[i]));
        else
            PRINT_RUN(print_decimal(out, strings, shape, printing.numbers[i]));
    }
    return (size_t)(out - text);
}

TARGET_AVX2 static size_t print_all_avx2(Decoder *decoder, Printing printing, Cell *words,
                                         uint8_t *text, size_t room) {
    return print_all(decoder, printing, words, text, room, true);
}

size_t print_words(Decoder *decoder, Column *column, Printing printing, size_t most) {
    size_t literal_bytes = 0, longest = 0;
    for (const Shape *shape = printing.shapes; shape < printing.shapes + printing.shape_count;
         shape++)
        if (shape->kind == LITERAL)
            literal_bytes += shape->before.size;
        else
            longest = MAX(longest, shape->before.size + shape->after.size +
                                       (shape->kind == MASK ? 0 : MAX(shape->decimal.width, 26)));
    Cell *words = TAKE(&decoder->kept, Cell, printing.count);
    size_t room = MIN(literal_bytes + longest * printing.count, most);
    uint8_t *text = take_bytes(&decoder->kept, room + MAX_PRINTED_BYTES + TEXT_SLACK);
    size_t bytes = cpu_level >= CPU_AVX2 ? print_all_avx2(decoder, printing, words, text, room)
                                         : print_all(decoder, printing, words, text, room, false);
    shorten_last(&decoder->kept, room - bytes);
    column->text = text;
    column->words = words;
    return bytes;
}
