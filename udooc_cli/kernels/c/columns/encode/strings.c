/* Writing values that are not taken apart, and guessing what their text will cost once packed. */
#include "columns/encode/encoder.h"

/* A run of strings that is this long gets prefix codes of its own when the strings are packed. */
#define BREAK_BYTES 3000u
/* What a copy costs, apart from the digits of its distance. */
#define COPY_BITS 10

static void add_break(Encoder *encoder, uint64_t bits) {
    uint8_t offset[4];
    store_le32(offset, (uint32_t)(bits / 8));
    write_bytes(encoder, &encoder->outputs[BREAKS], offset, sizeof offset);
}

void write_strings(Encoder *encoder, const Values *values) {
    Output *output = &encoder->outputs[TEXT];
    size_t bytes = values->count;
    for (size_t i = 0; i < values->count; i++)
        bytes += values->cells[i].size;
    reserve(encoder, output, bytes);
    if (bytes >= BREAK_BYTES)
        add_break(encoder, bits_in(output));
    uint8_t *out = output->writer.next;
    for (size_t i = 0; i < values->count; i++) {
        Cell cell = values->cells[i];
        copy_text(out, values->text + cell.at, cell.size);
        out += cell.size;
        *out++ = STRING_END;
    }
    output->writer.next = out;
    if (bytes >= BREAK_BYTES)
        add_break(encoder, bits_in(output));
}

/* A greedy parse with one candidate for each hash. Where bytes are cheap, as in DNA, a short copy
 * cannot pay, so more of them are hashed. The text has slack. */
Price text_price(Encoder *encoder, const uint8_t *text, size_t bytes) {
    uint32_t counts[256] = {0}, literals[256] = {0}, literal_count = 0;
    size_t stride = bytes / 4096 | 1, counted = 0;
    for (size_t at = 0; at < bytes; at += stride, counted++)
        counts[text[at]]++;
    Price each = 0, price = 0;
    for (unsigned byte = 0; byte < 256; byte++)
        each += uses_price(encoder, counts[byte], counted);
    each = MAX(each / (Price)MAX(counted, 1), BITS(1));
    unsigned hash_bits = MIN(bit_length(bytes / 2 + 16), 16);
    unsigned dropped = each < BITS(9) / 2 ? 8 : 24;
    uint64_t wide = each < BITS(3) && bytes > 64 ? 0xFFFFFFFF : 0;
    ArenaMark mark = encoder->scratch.top;
    uint32_t *last = TAKE_ZEROED(&encoder->scratch, uint32_t, (size_t)1 << hash_bits);
    for (uint32_t at = 0; at < bytes;) {
        uint32_t length = 0, from = at;
        if (at + 12 <= bytes) {
            uint64_t key =
                (load_le64(text + at) << dropped) + (load_le32(text + at + 7) & wide) * 0x10001;
            uint32_t *slot = &last[key * 0x9E3779B97F4A7C15u >> (64 - hash_bits)];
            from = *slot;
            *slot = at;
            length = from < at ? common_bytes(text + from, text + at, (uint32_t)bytes - at) : 0;
        }
        Price copy = BITS(COPY_BITS + bit_length(at - from));
        if (length >= 4 && length * each > copy) {
            price += copy;
            at += length;
        } else {
            literals[text[at++]]++;
            literal_count++;
        }
    }
    release_to(&encoder->scratch, mark);
    for (unsigned byte = 0; byte < 256; byte++)
        price += uses_price(encoder, literals[byte], literal_count);
    return price;
}

static uint32_t shared_bytes(const Values *values, size_t index) {
    Cell cell = values->cells[index], last = values->cells[index - 1];
    return common_bytes(values->text + cell.at, values->text + last.at, MIN(cell.size, last.size));
}

/* Whether a third of the bytes begin as the value before does. */
bool are_sorted(const Values *values) {
    size_t shared = 0, bytes = 0;
    for (size_t i = 1; i < values->count; i++) {
        shared += shared_bytes(values, i);
        bytes += values->cells[i].size;
    }
    return 3 * shared > bytes;
}

/* Unless it may divide them `anywhere`, a value is not divided between two letters. */
void write_prefixed(Encoder *encoder, const Values *values, bool anywhere) {
    ArenaMark mark = encoder->scratch.top;
    uint64_t *shared = TAKE(&encoder->scratch, uint64_t, values->count);
    Values rests = {values->text, TAKE(&encoder->scratch, Cell, values->count), NULL,
                    values->count};
    for (size_t i = 0; i < values->count; i++) {
        Cell cell = values->cells[i];
        const uint8_t *text = values->text + cell.at;
        uint32_t size = i ? shared_bytes(values, i) : 0;
        while (!anywhere && size && size < cell.size && is_letter(text[size - 1]) &&
               is_letter(text[size]))
            size--;
        shared[i] = size;
        rests.cells[i] = (Cell){cell.at + size, cell.size - size};
    }
    encoder->tally.divides_letters |= anywhere;
    write_flag(encoder, PREFIXED, 3);
    write_sequence(encoder, &encoder->outputs[TREE], shared, values->count);
    write_strings(encoder, &rests);
    release_to(&encoder->scratch, mark);
}

/* The byte that nearly all the sample has at a position, or 0. It is Boyer and Moore's majority
 * vote, and then a count. */
static uint8_t fixed_byte(const Values *sample, size_t count, unsigned at) {
    uint8_t leader = 0;
    size_t lead = 0, agreeing = 0;
    for (unsigned pass = 0; pass < 2; pass++)
        for (size_t i = 0; i < count; i++) {
            Cell cell = sample->cells[i];
            uint8_t byte = at < cell.size ? sample->text[cell.at + at] : 0;
            if (pass)
                agreeing += byte == leader;
            else if (lead == 0)
                leader = byte, lead = 1;
            else
                lead = byte == leader ? lead + 1 : lead - 1;
        }
    return 16 * agreeing >= 15 * count ? leader : 0;
}

bool find_packing(const Values *sample, Packing *packing) {
    size_t count = MIN(sample->count, 256), total = 0, sign_count = 0, most = 0;
    uint32_t counts[256] = {0};
    *packing = (Packing){0};
    for (unsigned at = 0; at < MIN(sample->cells[count / 2].size, MAX_PATTERN_BYTES); at++)
        if ((packing->pattern[at] = fixed_byte(sample, MIN(count, 48), at)))
            packing->pattern_bytes = at + 1;
    for (size_t i = 0; i < count && total < 8192; i++)
        for (uint32_t at = 0; at < sample->cells[i].size; at++)
            if (at >= packing->pattern_bytes || !packing->pattern[at]) {
                most = MAX(most, counts[sample->text[sample->cells[i].at + at]] + 1);
                counts[sample->text[sample->cells[i].at + at]]++;
                total++;
            }
    for (unsigned byte = 0; byte < 256; byte++)
        sign_count += 16 * counts[byte] > most;
    if (sign_count < 2 || sign_count > 1 << MAX_SIGN_BITS)
        return false;
    packing->sign_bits = bit_length(sign_count - 1);
    /* The common bytes are signs, and then rare ones while there is room. */
    size_t room = (size_t)1 << packing->sign_bits, used = 0;
    for (unsigned rare = 0; rare < 2; rare++)
        for (unsigned byte = 0; byte < 256 && used < room; byte++)
            if (counts[byte] && (16 * counts[byte] <= most) == rare)
                packing->signs[used++] = (uint8_t)byte;
    /* Fixed widths only suit signs that are about equally common. */
    return most * room < 5 * total / 2;
}

#define NO_SIGN 64u

/* Writes a value's signs, unless it does not fit. The writer has room. */
ALWAYS_INLINE bool put_signs(BitWriter *shared, const uint8_t *text, uint32_t size,
                             const Packing *packing, const uint8_t *codes) {
    BitWriter writer = *shared;
    unsigned width = packing->sign_bits, seen = 0;
    uint32_t at = 0;
    for (; at < MIN(size, packing->pattern_bytes); at++)
        if (packing->pattern[at])
            seen |= text[at] == packing->pattern[at] ? 0 : NO_SIGN;
        else {
            seen |= codes[text[at]];
            put_bits(&writer, codes[text[at]] % NO_SIGN, width);
        }
    for (; at < size; at += 8) {
        unsigned count = MIN(size - at, 8);
        uint64_t bits = 0, flags = 0;
        for (unsigned i = 0; i < 8; i++) {
            bits |= (uint64_t)(codes[text[at + i]] % NO_SIGN) << i * width;
            flags |= (uint64_t)(codes[text[at + i]] / NO_SIGN) << i;
        }
        seen |= flags & low_mask(count) ? NO_SIGN : 0;
        put_bits(&writer, bits & low_mask(count * width), count * width);
    }
    if (seen < NO_SIGN)
        *shared = writer;
    return seen < NO_SIGN;
}

ALWAYS_INLINE void pack_all_loop(BitWriter *writer, const Values *values, const Packing *packing,
                                 uint64_t *sizes, Values *odd) {
    uint8_t codes[256];
    memset(codes, NO_SIGN, sizeof codes);
    for (unsigned code = 1u << packing->sign_bits; code--;)
        codes[packing->signs[code]] = (uint8_t)code;
    for (size_t i = 0; i < values->count; i++) {
        Cell cell = values->cells[i];
        bool fits = put_signs(writer, values->text + cell.at, cell.size, packing, codes);
        sizes[i] = fits ? cell.size + 1 : 0;
        if (!fits)
            odd->cells[odd->count++] = cell;
    }
}

FOR_EACH_CPU(pack_all,
             (BitWriter * writer, const Values *values, const Packing *packing, uint64_t *sizes,
              Values *odd),
             (writer, values, packing, sizes, odd))

void write_packed(Encoder *encoder, const Values *values, const Packing *packing) {
    ArenaMark mark = encoder->scratch.top;
    size_t bytes = 0;
    for (size_t i = 0; i < values->count; i++)
        bytes += values->cells[i].size;
    uint8_t *signs = take_bytes(&encoder->scratch, bytes + TEXT_SLACK);
    BitWriter packed = {.next = signs};
    uint64_t *sizes = TAKE(&encoder->scratch, uint64_t, values->count);
    Values odd = {values->text, TAKE(&encoder->scratch, Cell, values->count), NULL, 0};
    pack_all(&packed, values, packing, sizes, &odd);

    Output *list = &encoder->outputs[LISTS];
    uint64_t start = bits_in(list);
    write_integer(encoder, list, values->count, 0);
    write_bits(encoder, list, packing->sign_bits, 3);
    for (unsigned i = 0; i < 1u << packing->sign_bits; i++)
        write_bits(encoder, list, packing->signs[i], 8);
    write_integer(encoder, list, packing->pattern_bytes, 0);
    for (unsigned at = 0; at < packing->pattern_bytes; at++) {
        uint8_t fixed = packing->pattern[at];
        write_bits(encoder, list, (unsigned)fixed << 1 | (fixed != 0), fixed ? 9 : 1);
    }
    write_sequence(encoder, list, sizes, values->count);
    end_byte(encoder, list);
    write_bytes(encoder, list, signs, (size_t)(packed.next - signs));
    write_bits(encoder, list, packed.pending, packed.pending_bits);
    end_byte(encoder, list);
    uint64_t list_bytes = (bits_in(list) - start) / 8;
    write_bytes(encoder, &encoder->outputs[LIST_SIZES], &list_bytes, sizeof list_bytes);
    write_flag(encoder, PACKED, 3);
    write_strings(encoder, &odd);
    release_to(&encoder->scratch, mark);
}
