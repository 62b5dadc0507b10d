/* Reading a column of numbers. Each value is a shape, and an integer that is a step from an earlier
 * one. */
#include "columns/decode/shapes.h"

/* Numbers of one shape in a narrow range are printed once each, and then named by ids. Returns
 * whether these are such. */
static bool print_range(Decoder *decoder, Column *column, Printing printing,
                        const uint64_t *present, size_t present_count) {
    size_t numeric = 0, numeric_shapes = 0;
    for (size_t i = 0; i < printing.shape_count; i++)
        if (printing.shapes[i].kind != LITERAL)
            numeric = i, numeric_shapes++;
    if (numeric_shapes != 1)
        return false;
    /* With the sign bit flipped, unsigned order is signed order. */
    const uint64_t sign = (uint64_t)1 << 63;
    uint64_t low = UINT64_MAX, high = 0;
    for (size_t start = 0; start < present_count; start += 256) {
        for (size_t i = start; i < MIN(start + 256, present_count); i++)
            low = MIN(low, present[i] ^ sign), high = MAX(high, present[i] ^ sign);
        if (high - low >= printing.count / 4)
            return false;
    }
    size_t first = printing.shape_count, count = first + (size_t)(high - low) + 1;
    uint64_t *numbers = TAKE(&decoder->kept, uint64_t, count);
    uint32_t *shape_ids = TAKE(&decoder->scratch, uint32_t, count);
    low ^= sign;
    for (size_t i = 0; i < count; i++) {
        shape_ids[i] = (uint32_t)(i < first ? i : numeric);
        numbers[i] = i >= first ? low + (i - first) : i == numeric ? low : 0;
    }
    uint32_t *ids = (uint32_t *)printing.shape_ids;
    for (size_t i = 0; i < printing.count; i++)
        ids[i] = ids[i] == numeric ? (uint32_t)(printing.numbers[i] - low + first) : ids[i];
    column->known.ids = ids;
    column->known.numbers = numbers;
    print_words(decoder, column, (Printing){printing.shapes, shape_ids, numbers, count, first},
                decoder->text_bytes + count * MAX_PRINTED_BYTES);
    return true;
}

/* Drops, in place, the entries that stand beside a literal. */
#define KEEP_PRESENT(array, printing)                                                              \
    for (size_t i_ = 0, kept_ = 0; i_ < (printing).count; i_++) {                                  \
        (array)[kept_] = (array)[i_];                                                              \
        kept_ += (printing).shapes[(printing).shape_ids[i_]].kind != LITERAL;                      \
    }

static void add_by_key(Decoder *decoder, Column *column, const Parent *parent, Printing printing,
                       uint64_t *restrict numbers, size_t count) {
    require(decoder, has_keys(parent), BAD_PARENT);
    uint32_t *keys = TAKE(&decoder->scratch, uint32_t, printing.count);
    keys_beside(parent, column->known.rows, printing.count, keys);
    if (count < printing.count)
        KEEP_PRESENT(keys, printing);
    /* One more than the index of each key's last number. */
    uint32_t *after =
        TAKE_ZEROED(&decoder->scratch, uint32_t, key_table_size(parent, printing.count));
    after[keys[0]] = 1;
    for (uint32_t i = 1; i < count; i++) {
        numbers[i] += numbers[(after[keys[i]] ? after[keys[i]] : i) - 1];
        after[keys[i]] = i + 1;
    }
}

static void add_parent(Decoder *decoder, Column *column, const Parent *parent, Printing printing,
                       uint64_t *restrict numbers, size_t count) {
    require(decoder, parent->numbers, BAD_PARENT);
    uint64_t *beside = TAKE(&decoder->scratch, uint64_t, printing.count);
    numbers_beside(parent, column->known.rows, printing.count, beside);
    if (count < printing.count)
        KEEP_PRESENT(beside, printing);
    for (size_t i = 0; i < count; i++)
        numbers[i] += beside[i];
}

/* The integers of the `count` values that are not literals, in scratch memory. */
static uint64_t *read_present(Decoder *decoder, Column *column, Printing printing, size_t count) {
    Origin origin = (Origin)read_bits(decoder, 3);
    require(decoder, origin < ORIGIN_COUNT, BAD_GUESS);
    const Parent *parent = origin >= FROM_KEY ? read_parent(decoder, column) : NULL;
    size_t lag = origin == FROM_EARLIER ? read_at_most(decoder, count - 1) + 1 : 1;
    uint64_t base = unzigzag(read_integer(decoder, read_bits(decoder, 1) ? 24 : 0));
    uint64_t unit = read_integer(decoder, 0) + 1;
    uint64_t *numbers = read_scratch_sequence(decoder, count);
    if (origin == FROM_BASE) {
        for (size_t i = 0; i < count; i++)
            numbers[i] = base + unit * numbers[i];
        return numbers;
    }
    if (lag == 1 && (origin == FROM_EARLIER || origin == WITH_PARENT))
        for (size_t i = 0; i < count; i++)
            numbers[i] = base += unit * unzigzag(numbers[i]);
    else {
        for (size_t i = 0; i < count; i++)
            numbers[i] = unit * unzigzag(numbers[i]) + (origin == FROM_PARENT || !i ? base : 0);
        for (size_t i = 1; origin == FROM_EARLIER && i < count; i++)
            numbers[i] += numbers[i - (i < lag ? 1 : lag)];
    }
    if (origin == FROM_KEY)
        add_by_key(decoder, column, parent, printing, numbers, count);
    else if (parent)
        add_parent(decoder, column, parent, printing, numbers, count);
    return numbers;
}

void read_numbers(Decoder *decoder, Column *column) {
    size_t count = column->known.count, present_count = count;
    uint32_t shape_count = read_at_most(decoder, MIN(count, MAX_SHAPES) - 1) + 1;
    ArenaMark mark = decoder->scratch.top;
    Shape *shapes = TAKE(&decoder->scratch, Shape, shape_count);
    bool has_literals = false;
    for (size_t i = 0; i < shape_count; i++) {
        read_shape(decoder, &shapes[i]);
        has_literals |= shapes[i].kind == LITERAL;
    }
    Printing printing = {shapes, read_ids(decoder, column, count, shape_count), NULL, count,
                         shape_count};
    for (size_t i = 0; has_literals && i < count; i++)
        present_count -= shapes[printing.shape_ids[i]].kind == LITERAL;
    require(decoder, present_count > 0, BAD_SHAPE);
    const uint64_t *present = printing.numbers =
        read_present(decoder, column, printing, present_count);
    if (has_literals) {
        uint64_t *all = TAKE(&decoder->scratch, uint64_t, count);
        for (size_t i = 0, at = 0; i < count; i++) {
            bool is_present = shapes[printing.shape_ids[i]].kind != LITERAL;
            all[i] = present[at] & (0 - (uint64_t)is_present);
            at += is_present;
        }
        printing.numbers = all;
    }
    if (!print_range(decoder, column, printing, present, present_count)) {
        column->known.numbers =
            memcpy(TAKE(&decoder->kept, uint64_t, count), printing.numbers, 8 * count);
        spend_text(decoder, print_words(decoder, column, printing, decoder->text_bytes));
    }
    release_to(&decoder->scratch, mark);
}
