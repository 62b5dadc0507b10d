#include "common/prefix_code.h"
#include "common/sort.h"

/* A code is numbered with its first bit highest, but a bit stream has its first bit lowest. */
static uint16_t reverse_bits(unsigned bits, unsigned length) {
    bits = (bits & 0x5555) << 1 | (bits >> 1 & 0x5555);
    bits = (bits & 0x3333) << 2 | (bits >> 2 & 0x3333);
    bits = (bits & 0x0F0F) << 4 | (bits >> 4 & 0x0F0F);
    return (uint16_t)(((bits & 0xFF) << 8 | bits >> 8) >> (16 - length));
}

/* The canonical assignment: values of one length get consecutive numbers, shortest length first. */
static void assign_bits(PrefixCode *code) {
    unsigned with_length[MAX_PREFIX_BITS + 1] = {0}, next[MAX_PREFIX_BITS + 1] = {0};
    for (unsigned i = 0; i < code->size; i++)
        with_length[code->lengths[code->values[i]]]++;
    for (unsigned length = 1; length <= MAX_PREFIX_BITS; length++)
        next[length] = (next[length - 1] + with_length[length - 1]) << 1;
    for (unsigned i = 0; i < code->size; i++) {
        unsigned value = code->values[i], length = code->lengths[value];
        code->bits[value] = reverse_bits(next[length]++, length);
    }
}

/* Huffman's algorithm with two queues. The leaves are sorted, and new nodes are made in order of
 * weight, so the lightest is always at the front of one or the other. No leaf counts as lighter
 * than `floor`. Returns the greatest depth. */
static unsigned huffman_lengths(PrefixCode *code, const Keyed *leaves, uint64_t floor) {
    assert(code->size >= 1 && code->size <= CHANNEL_VALUES);
    uint64_t weights[2 * CHANNEL_VALUES];
    unsigned parents[2 * CHANNEL_VALUES], depths[2 * CHANNEL_VALUES];
    unsigned size = code->size, next_leaf = 0, next_node = size, root = 2 * size - 2;
    for (unsigned i = 0; i < size; i++)
        weights[i] = MAX(leaves[i].key, floor);
    for (unsigned node = size; node <= root; node++) {
        weights[node] = 0;
        for (unsigned side = 0; side < 2; side++) {
            bool leaf =
                next_leaf < size && (next_node == node || weights[next_leaf] <= weights[next_node]);
            unsigned child = leaf ? next_leaf++ : next_node++;
            weights[node] += weights[child];
            parents[child] = node;
        }
    }
    unsigned deepest = depths[root] = 0;
    for (unsigned node = root; node-- > 0;) {
        depths[node] = depths[parents[node]] + 1;
        deepest = MAX(deepest, depths[node]);
    }
    for (unsigned i = 0; i < size; i++)
        code->lengths[leaves[i].id] = (uint8_t)depths[i];
    return deepest;
}

void prefix_code_design(PrefixCode *code, const uint32_t counts[CHANNEL_VALUES]) {
    Keyed leaves[CHANNEL_VALUES], spare[CHANNEL_VALUES];
    code->size = 0;
    for (uint16_t value = 0; value < CHANNEL_VALUES; value++)
        if (counts[value]) {
            leaves[code->size] = (Keyed){counts[value], value};
            code->values[code->size++] = value;
        }
    if (code->size == 0)
        return;
    sort_by_key(leaves, spare, code->size);
    /* Short limits cost little size, and keep the reader's look-up tables in its nearest cache. */
    unsigned limit = MIN(MAX(bit_length(code->size) + 2, 7), MAX_PREFIX_BITS);
    /* Raising the rarest weights flattens the tree until it fits. That is not optimal, as
     * package-merge would be, but it is far shorter and changes only the rare values. */
    for (uint64_t floor = 1; huffman_lengths(code, leaves, floor) > limit;)
        floor *= 2;
    assign_bits(code);
}

/* The description is a list of counts: the size, then each value's gap and change of length. The
 * change is zigzag-coded: a rise is odd and a fall is even. */
static unsigned describe(const PrefixCode *code, uint32_t *counts) {
    unsigned used = 0, next_value = 0, last_length = 0;
    counts[used++] = code->size;
    for (unsigned i = 0; i < code->size; i++) {
        unsigned value = code->values[i], length = code->lengths[value];
        counts[used++] = value - next_value;
        counts[used++] =
            length > last_length ? 2 * (length - last_length) - 1 : 2 * (last_length - length);
        next_value = value + 1;
        last_length = length;
    }
    return used;
}

unsigned prefix_code_description_bits(const PrefixCode *code) {
    uint32_t counts[2 * CHANNEL_VALUES + 1];
    unsigned bits = 0;
    for (unsigned i = describe(code, counts); i-- > 0;)
        bits += count_bits(counts[i]);
    return bits;
}

void prefix_code_write(const PrefixCode *code, BitWriter *writer) {
    uint32_t counts[2 * CHANNEL_VALUES + 1];
    for (unsigned i = 0, used = describe(code, counts); i < used; i++)
        put_count(writer, counts[i]);
}

Status prefix_code_read(PrefixCode *code, BitReader *reader) {
    uint32_t value = 0, length = 0, coverage = 0;
    code->size = read_count(reader);
    if (code->size > CHANNEL_VALUES)
        return BAD_PREFIX_CODE;
    for (unsigned i = 0; i < code->size; i++, value++) {
        value += read_count(reader);
        uint32_t change = read_count(reader);
        length += change & 1 ? (change + 1) / 2 : 0 - change / 2;
        if (value >= CHANNEL_VALUES || length > MAX_PREFIX_BITS)
            return BAD_PREFIX_CODE;
        code->values[i] = (uint16_t)value;
        code->lengths[value] = (uint8_t)length;
        coverage += 1u << (MAX_PREFIX_BITS - length);
    }
    /* Kraft's sum must be exactly 1. Then every entry of the decoder's table is filled, once. */
    if (code->size && coverage != 1u << MAX_PREFIX_BITS)
        return BAD_PREFIX_CODE;
    assign_bits(code);
    return DONE;
}

/* A value of n bits fills every entry whose lowest n bits are its own. */
PrefixDecoder prefix_decoder(const PrefixCode *code, uint16_t *entries) {
    unsigned longest = 0;
    for (unsigned i = 0; i < code->size; i++)
        longest = MAX(longest, code->lengths[code->values[i]]);
    assert(longest <= MAX_PREFIX_BITS);
    entries[0] = NO_VALUE << 4;
    for (unsigned i = 0; i < code->size; i++) {
        unsigned value = code->values[i], length = code->lengths[value];
        for (unsigned ahead = code->bits[value]; ahead >> longest == 0; ahead += 1u << length)
            entries[ahead] = (uint16_t)(value << 4 | length);
    }
    return (PrefixDecoder){entries, (uint32_t)low_mask(longest)};
}
