/* Reading a column of numbers. Each value is a shape, and an integer that is a step from an earlier
 * one. */
#include "columns/decode/shapes.h"

/* The least, and how many there are from that to the greatest, unless they are `most` or more
 * apart. Then `span` is 0. */
ALWAYS_INLINE void find_range_loop(const uint64_t *numbers, size_t count, size_t most,
                                   uint64_t *low, uint64_t *span) {
    int64_t least = INT64_MAX, greatest = INT64_MIN;
    *span = 0;
    for (size_t start = 0; start < count; start += 256) {
        for (size_t i = start, end = MIN(start + 256, count); i < end; i++)
            least = MIN(least, (int64_t)numbers[i]), greatest = MAX(greatest, (int64_t)numbers[i]);
        if ((uint64_t)greatest - (uint64_t)least >= most)
            return;
    }
    *low = (uint64_t)least;
    *span = (uint64_t)greatest - (uint64_t)least + 1;
}

FOR_EACH_CPU(find_range,
             (const uint64_t *numbers, size_t count, size_t most, uint64_t *low, uint64_t *span),
             (numbers, count, most, low, span))

/* Numbers of one shape in a narrow range are printed once each, and then named by ids. Returns
 * whether these are such. `printing` has only the numbers that are present. */
static bool print_range(Decoder *decoder, Column *column, Printing printing, size_t present_count) {
    size_t numeric = 0, numeric_shapes = 0;
    for (size_t i = 0; i < printing.shape_count; i++)
        if (printing.has_number[i])
            numeric = i, numeric_shapes++;
    uint64_t low = 0, span = 0;
    if (numeric_shapes == 1)
        find_range(printing.numbers, present_count, printing.count / 4, &low, &span);
    if (span == 0)
        return false;
    size_t first = printing.shape_count, count = first + (size_t)span;
    uint64_t *numbers = TAKE(&decoder->kept, uint64_t, count);
    uint32_t *shape_ids = TAKE(&decoder->scratch, uint32_t, count);
    for (size_t i = 0; i < count; i++) {
        shape_ids[i] = (uint32_t)(i < first ? i : numeric);
        numbers[i] = i >= first ? low + (i - first) : i == numeric ? low : 0;
    }
    uint32_t *restrict ids = (uint32_t *)printing.shape_ids, offset = (uint32_t)(first - low);
    if (first == 1)
        for (size_t i = 0; i < printing.count; i++)
            ids[i] = (uint32_t)printing.numbers[i] + offset;
    else
        for (size_t i = 0, at = 0; i < printing.count; i++) {
            uint32_t shape = ids[i], id = (uint32_t)printing.numbers[at] + offset;
            ids[i] = shape == numeric ? id : shape;
            at += shape == numeric;
        }
    column->known.ids = ids;
    column->known.numbers = numbers;
    print_words(decoder, column,
                (Printing){printing.shapes, printing.has_number, shape_ids, numbers, count, first},
                decoder->text_bytes + count * MAX_PRINTED_BYTES);
    return true;
}

/* Copies the entries that stand beside a number, and drops those beside a literal. */
#define KEEP_PRESENT(to, from, printing)                                                           \
    for (size_t i_ = 0, kept_ = 0; i_ < (printing).count; i_++) {                                  \
        (to)[kept_] = (from)[i_];                                                                  \
        kept_ += (printing).has_number[(printing).shape_ids[i_]];                                  \
    }

static void add_by_key(Decoder *decoder, Column *column, const Parent *parent, Printing printing,
                       uint64_t *restrict numbers, size_t count) {
    require(decoder, has_keys(parent), BAD_PARENT);
    const uint32_t *keys =
        keys_beside(parent, column->known.rows, printing.count, &decoder->scratch);
    if (count < printing.count) {
        uint32_t *present = TAKE(&decoder->scratch, uint32_t, printing.count);
        KEEP_PRESENT(present, keys, printing);
        keys = present;
    }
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
    uint64_t *beside =
        numbers_beside(parent, column->known.rows, printing.count, &decoder->scratch);
    if (count < printing.count)
        KEEP_PRESENT(beside, beside, printing);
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
        uint64_t each_base = origin == FROM_PARENT ? base : 0;
        for (size_t i = 0; i < count; i++)
            numbers[i] = unit * unzigzag(numbers[i]) + each_base;
        numbers[0] += base - each_base;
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
    uint8_t *has_number = TAKE(&decoder->scratch, uint8_t, shape_count);
    for (size_t i = 0; i < shape_count; i++) {
        read_shape(decoder, &shapes[i]);
        has_number[i] = shapes[i].kind != LITERAL;
    }
    const uint32_t *shape_ids = read_ids(decoder, column, count, shape_count);
    Printing printing = {shapes, has_number, shape_ids, NULL, count, shape_count};
    if (memchr(has_number, false, shape_count))
        for (size_t i = present_count = 0; i < count; i++)
            present_count += has_number[shape_ids[i]];
    require(decoder, present_count > 0, BAD_SHAPE);
    const uint64_t *present = printing.numbers =
        read_present(decoder, column, printing, present_count);
    if (!print_range(decoder, column, printing, present_count)) {
        uint64_t *restrict all = TAKE(&decoder->kept, uint64_t, count);
        if (present_count == count)
            memcpy(all, present, count * sizeof *all);
        else
            for (size_t i = 0, at = 0; i < count; at += has_number[shape_ids[i++]])
                all[i] = present[at] & (0 - (uint64_t)has_number[shape_ids[i]]);
        column->known.numbers = printing.numbers = all;
        spend_text(decoder, print_words(decoder, column, printing, decoder->text_bytes));
    }
    release_to(&decoder->scratch, mark);
}
