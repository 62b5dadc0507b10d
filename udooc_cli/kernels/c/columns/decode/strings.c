/* Reading the columns whose values are not taken apart: plain strings, strings that begin as the
 * one before does, and packed lists of ids or hashes. */
#include "columns/decode/decoder.h"

/* The strings end with STRING_END, and slack follows them. */
ALWAYS_INLINE Cell next_string(Decoder *decoder, size_t *at) {
    const uint64_t ones = 0x0101010101010101;
    require(decoder, *at < decoder->string_bytes, BAD_STRINGS);
    const uint8_t *start = decoder->strings + *at;
    size_t size = 0;
    for (;; size += 8) {
        uint64_t word = load_le64(start + size), ends = (word - ones) & ~word & ones << 7;
        if (ends) {
            size += trailing_zeros(ends) / 8;
            break;
        }
        if (size == 24) {
            size = strlen((const char *)start);
            break;
        }
    }
    Cell string = {(uint32_t)*at, (uint32_t)size};
    *at += size + 1;
    return string;
}

Cell read_string(Decoder *decoder) { return next_string(decoder, &decoder->at.string_at); }

static Cell *read_words(Decoder *decoder, size_t count) {
    Cell *words = TAKE(&decoder->kept, Cell, count);
    size_t at = decoder->at.string_at;
    for (size_t i = 0; i < count; i++)
        words[i] = next_string(decoder, &at);
    decoder->at.string_at = at;
    return words;
}

void read_strings(Decoder *decoder, Column *column) {
    column->text = decoder->strings;
    column->words = read_words(decoder, column->known.count);
}

/* Front coding: each string follows so many bytes of the value before. */
void read_prefixed(Decoder *decoder, Column *column) {
    size_t count = column->known.count;
    ArenaMark mark = decoder->scratch.top;
    const uint64_t *shared = read_scratch_sequence(decoder, count);
    Cell *words = read_words(decoder, count);
    uint64_t bytes = 0;
    for (size_t i = 0, last_size = 0; i < count; i++) {
        require(decoder, shared[i] <= last_size, BAD_STRINGS);
        bytes += last_size = shared[i] + words[i].size;
    }
    require(decoder, bytes <= decoder->text_bytes, BAD_TEXT_SIZE);
    uint8_t *text = take_text(decoder, bytes);
    for (uint32_t i = 0, at = 0, last = 0; i < count; i++) {
        copy_text(text + at, text + last, shared[i]);
        copy_text(text + at + shared[i], decoder->strings + words[i].at, words[i].size);
        words[i] = (Cell){last = at, (uint32_t)shared[i] + words[i].size};
        at += words[i].size;
    }
    column->text = text;
    column->words = words;
    release_to(&decoder->scratch, mark);
}

/* A packed list's strings are made of a few signs, which get a fixed number of bits each. Its
 * pattern gives the bytes that they all have at their first positions, and 0 where a sign goes. */
typedef struct {
    size_t count, pattern_bytes;
    unsigned sign_bits;
    uint8_t signs[1 << MAX_SIGN_BITS], pattern[MAX_PATTERN_BYTES];
    /* One more than each string's size; 0 for one that is among the block's strings instead. */
    const uint64_t *sizes;
    size_t bytes, sign_count;
} PackedList;

static void read_list_head(Decoder *decoder, PackedList *list, size_t most) {
    list->count = read_at_most(decoder, most);
    list->sign_bits = (unsigned)read_bits(decoder, 3);
    require(decoder, list->sign_bits >= 1 && list->sign_bits <= MAX_SIGN_BITS, BAD_STRINGS);
    for (unsigned i = 0; i < 1u << list->sign_bits; i++)
        list->signs[i] = (uint8_t)read_bits(decoder, 8);
    list->pattern_bytes = read_at_most(decoder, MAX_PATTERN_BYTES);
    uint8_t fixed_before[MAX_PATTERN_BYTES + 1] = {0};
    for (size_t at = 0; at < list->pattern_bytes; at++) {
        list->pattern[at] = read_bits(decoder, 1) ? (uint8_t)read_bits(decoder, 8) : 0;
        fixed_before[at + 1] = fixed_before[at] + (list->pattern[at] != 0);
    }
    list->sizes = read_scratch_sequence(decoder, list->count);
    decoder->at.bits.position = (decoder->at.bits.position + 7) / 8 * 8;
    list->bytes = list->sign_count = 0;
    for (size_t i = 0; i < list->count; i++) {
        uint64_t size = list->sizes[i] - (list->sizes[i] > 0);
        require(decoder, size <= decoder->text_bytes - list->bytes, BAD_TEXT_SIZE);
        list->bytes += size;
        list->sign_count += size - fixed_before[MIN(size, list->pattern_bytes)];
    }
}

/* Two signs to a look-up, and eight to a load. */
ALWAYS_INLINE void unpack_signs(BitReader bits, const uint16_t *pairs, unsigned sign_bits,
                                uint8_t *out, size_t count) {
    for (size_t at = 0; at < count; at += 8) {
        uint64_t eight = 0;
        refill(&bits);
        for (unsigned i = 0; i < 4; i++)
            eight |= (uint64_t)pairs[take_bits(&bits, 2 * sign_bits)] << 16 * i;
        store_le64(out + at, eight);
    }
}

static void read_signs(Decoder *decoder, const PackedList *list, uint8_t *out) {
    uint16_t pairs[1 << 2 * MAX_SIGN_BITS];
    unsigned sign_bits = list->sign_bits;
    for (unsigned second = 0; second < 1u << sign_bits; second++)
        for (unsigned first = 0; first < 1u << sign_bits; first++)
            pairs[second << sign_bits | first] =
                (uint16_t)(list->signs[first] | list->signs[second] << 8);
    BitReader bits = decoder->at.bits;
    decoder->at.bits.position += list->sign_count * sign_bits;
    require(decoder, (decoder->at.bits.position + 7) / 8 == bits.bytes, BAD_STRINGS);
    if (sign_bits == 6)
        unpack_signs(bits, pairs, 6, out, list->sign_count);
    else if (sign_bits == 4)
        unpack_signs(bits, pairs, 4, out, list->sign_count);
    else
        unpack_signs(bits, pairs, sign_bits, out, list->sign_count);
}

/* Writes the list's own strings one after another. */
static void read_list_text(Decoder *decoder, const PackedList *list, uint8_t *out) {
    if (list->sign_count == list->bytes) {
        read_signs(decoder, list, out);
        return;
    }
    uint8_t *signs = take_bytes(&decoder->scratch, list->sign_count + TEXT_SLACK);
    read_signs(decoder, list, signs);
    /* The pattern as turns of fixed bytes and then signs. The last turn's signs never end. */
    uint8_t fixed[MAX_PATTERN_BYTES + STRIDE_BYTES] = {0};
    size_t signs_from[MAX_PATTERN_BYTES + 1], signs_to[MAX_PATTERN_BYTES + 1];
    memcpy(fixed, list->pattern, list->pattern_bytes);
    for (size_t at = 0, turn = 0; at != SIZE_MAX; turn++) {
        while (fixed[at])
            at++;
        for (signs_from[turn] = at; at < list->pattern_bytes && !fixed[at];)
            at++;
        signs_to[turn] = at = at < list->pattern_bytes ? at : SIZE_MAX;
    }
    for (size_t i = 0; i < list->count; i++) {
        size_t size = list->sizes[i] - (list->sizes[i] > 0);
        for (size_t at = 0, turn = 0; at < size; turn++) {
            size_t from = MIN(signs_from[turn], size), to = MIN(signs_to[turn], size);
            copy_text(out + at, fixed + at, from - at);
            copy_text(out + from, signs, to - from);
            signs += to - from;
            at = to;
        }
        out += size;
    }
}

void read_packed(Decoder *decoder, Column *column) {
    require(decoder, decoder->at.list < decoder->list_count, BAD_STRINGS);
    ArenaMark mark = decoder->scratch.top;
    BitReader resume = decoder->at.bits;
    decoder->at.bits = decoder->lists[decoder->at.list++];
    PackedList list;
    read_list_head(decoder, &list, column->known.count);
    require(decoder, list.count == column->known.count, BAD_STRINGS);
    Cell *words = TAKE(&decoder->kept, Cell, list.count);
    size_t odd_start = decoder->at.string_at, odd_count = 0;
    for (size_t i = 0, at = 0; i < list.count; i++)
        if (list.sizes[i]) {
            words[i] = (Cell){(uint32_t)at, (uint32_t)list.sizes[i] - 1};
            at += words[i].size;
        } else {
            words[i] = read_string(decoder);
            words[i].at += (uint32_t)(list.bytes - odd_start);
            odd_count++;
        }
    size_t odd_bytes = decoder->at.string_at - odd_start;
    spend_text(decoder, list.bytes + odd_bytes - odd_count);
    uint8_t *text = take_bytes(&decoder->kept, list.bytes + odd_bytes + TEXT_SLACK);
    read_list_text(decoder, &list, text);
    memcpy(text + list.bytes, decoder->strings + odd_start, odd_bytes);
    column->text = text;
    column->words = words;
    decoder->at.bits = resume;
    release_to(&decoder->scratch, mark);
}

typedef struct {
    const Visitor *visitor;
    bool *has_stopped;
} Visit;

static void visit_lists(Decoder *decoder, void *argument) {
    const Visit *visit = argument;
    const Visitor *visitor = visit->visitor;
    for (size_t i = 0, total = 0; i < decoder->list_count && !*visit->has_stopped; i++) {
        ArenaMark mark = decoder->scratch.top;
        decoder->at.bits = decoder->lists[i];
        PackedList list;
        read_list_head(decoder, &list, decoder->values_left);
        spend_values(decoder, list.count);
        require(decoder, (total += list.bytes) <= decoder->text_bytes, BAD_TEXT_SIZE);
        uint8_t used[sizeof list.signs + sizeof list.pattern];
        size_t sign_count = (size_t)1 << list.sign_bits;
        memcpy(used, list.signs, sign_count);
        memcpy(used + sign_count, list.pattern, list.pattern_bytes);
        if (visitor->wants(visitor->caller, used, sign_count + list.pattern_bytes)) {
            uint8_t *text = take_bytes(&decoder->scratch, list.bytes + TEXT_SLACK);
            read_list_text(decoder, &list, text);
            *visit->has_stopped = visitor->visit(visitor->caller, text, list.bytes);
        }
        release_to(&decoder->scratch, mark);
    }
}

Status visit_packed_lists(const ColumnBlock *block, const Visitor *visitor, bool *has_stopped) {
    *has_stopped = false;
    return with_decoder(block, false, visit_lists, &(Visit){visitor, has_stopped});
}
