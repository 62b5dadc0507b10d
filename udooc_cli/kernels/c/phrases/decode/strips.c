/* Unpacks a table in strips, the layout for large tables. Each channel is stored by itself, so
 * streams.c can decode it in bulk. With all the values at hand, the symbols are then put
 * together with hardly a branch: where two cases are about equally likely, both are computed,
 * and a mask of all ones or all zeros, written `0 - condition`, picks one.
 *
 * Words are front-coded as in rows, but without their leading space and capital, so that `the`,
 * ` the` and ` The` are spelled once. */
#include "common/machine.h"
#include "phrases/decode/unpacker.h"

/* Words are read 16 bytes at a time, starting up to 255 bytes before their new bytes. This much
 * room before and after each strip keeps those reads inside the buffer. */
#define STRIP_MARGIN 288u
/* Parts are scattered over the table, so their entries are fetched this many parts early. */
#define PARTS_AHEAD 12u
/* The `first` of a part that goes on with a phrase, and does not start one. */
#define NO_FIRST UINT32_MAX

static Status define_long_literal(Unpacker *unpacker, const uint8_t *word, unsigned length,
                                  unsigned form) {
    uint8_t text[TEXT_BUFFER_BYTES + 1];
    unsigned spaced = (form & FORM_SPACED) != 0;
    if (length + spaced > MAX_SYMBOL_BYTES)
        return BAD_LITERAL;
    text[0] = ' ';
    memcpy(text + spaced, word, length);
    text[spaced] ^= form & FORM_CAPITAL ? 0x20 : 0;
    return define(unpacker, text, length + spaced, form % FORM_TIERS);
}

/* The word's first 16 bytes stay in `low` and `high`; only a long one is written to `word`. */
ALWAYS_INLINE Status define_literals(Unpacker *unpacker, const Strip *strips,
                                     const uint32_t *starts) {
    const uint8_t *forms = strips[STRIP_FORMS].values, *shares = strips[STRIP_SHARED].values;
    const uint8_t *bytes = strips[STRIP_BYTES].values;
    static const uint8_t edge[32] = {255, 255, 255, 255, 255, 255, 255, 255,
                                     255, 255, 255, 255, 255, 255, 255, 255};
    uint8_t word[MAX_SYMBOL_BYTES + 16];
    uint64_t low = 0, high = 0, short_bytes = 0;
    for (size_t i = 0, words = 0, length = 0, end = strips[STRIP_FORMS].count; i < end; i++) {
        size_t form = forms[i], is_new = form < FORM_SAME_WORD, start = starts[words];
        size_t shared = is_new ? shares[words] : length,
               added = (starts[words + 1] - start - 1) & (0 - is_new);
        if (UNLIKELY(shared > length || shared + added - 1 >= MAX_SYMBOL_BYTES))
            return BAD_LITERAL;
        words += is_new;
        length = shared + added;
        /* `kept` is a mask of `shared` bytes of ones. It keeps that much of the word before, and
         * takes the rest from the new bytes, which `fresh` lines up behind them. */
        const uint8_t *kept = edge + 16 - MIN(shared, 16), *fresh = bytes + start - shared;
        low = (low & load_le64(kept)) | (load_le64(fresh) & ~load_le64(kept));
        high = (high & load_le64(kept + 8)) | (load_le64(fresh + 8) & ~load_le64(kept + 8));
        if (UNLIKELY(length >= INLINE_BYTES)) {
            memcpy(word + shared, bytes + start, added);
            store_le64(word, low), store_le64(word + 8, high);
            TRY(define_long_literal(unpacker, word, (unsigned)length, (unsigned)form));
            continue;
        }
        Entry *entry;
        TRY(claim_entry(unpacker, form % FORM_TIERS, &entry));
        size_t spaced = form / FORM_SPACED & 1;
        /* The word overwrites the space unless it is to have one. FORM_CAPITAL / 2 is the bit
         * that changes the case of a letter. */
        uint8_t *text = (uint8_t *)entry;
        text[0] = ' ';
        store_le64(text + spaced, low ^ (form & FORM_CAPITAL) / 2);
        store_le64(text + 8, spaced ? high << 8 | low >> 56 : high);
        entry->length = (uint8_t)(length + spaced);
        short_bytes += length + spaced;
    }
    if (short_bytes > unpacker->symbol_bytes_left)
        return BAD_SYMBOL_SIZE;
    unpacker->symbol_bytes_left -= (uint32_t)short_bytes;
    return DONE;
}

/* starts[w] is where the new bytes of word w start. There are as many as STRIP_SHARED says. */
ALWAYS_INLINE Status find_words(const Strip *strips, uint8_t end_byte, uint32_t *starts) {
    const uint8_t *bytes = strips[STRIP_BYTES].values, *forms = strips[STRIP_FORMS].values;
    size_t count = strips[STRIP_BYTES].count, words = strips[STRIP_SHARED].count;
    size_t ends = count_bytes(bytes, count, end_byte);
    uint32_t new_words = 0;
    for (size_t i = 0; i < strips[STRIP_FORMS].count; i++)
        new_words += forms[i] < FORM_SAME_WORD;
    if (ends != words || new_words != words || (count && bytes[count - 1] != end_byte))
        return BAD_LITERAL;
    starts[0] = starts[words + 1] = 0;
    UNROLLED
    for (size_t at = 0, next = 1; at < count; at++) {
        /* Every position is stored, but only that after the end of a word is kept. */
        starts[next] = (uint32_t)at + 1;
        next += bytes[at] == end_byte;
    }
    return DONE;
}

/* A bad bucket reads as a number past every rank. */
ALWAYS_INLINE uint32_t number_in_bucket(BitReader *reader, unsigned bucket) {
    if (UNLIKELY(bucket >= NUMBER_BUCKETS))
        return MAX_SYMBOLS;
    unsigned low_bits = (bucket >> 1) - (bucket > 1);
    refill(reader);
    return (bucket - 2 * low_bits) << low_bits | take_bits(reader, low_bits);
}

/* A part after a phrase's first, with that first if it is the second. */
typedef struct {
    uint32_t first, rank;
} Part;

ALWAYS_INLINE Status list_parts(const Strip *strips, BitReader *reader, uint32_t symbols,
                                uint32_t *firsts, Part *parts) {
    size_t gaps = strips[STRIP_GAPS].count, used = 0;
    firsts[0] = 0;
    for (size_t i = 0; i < gaps; i++) {
        uint32_t first = firsts[i] + 1 + number_in_bucket(reader, strips[STRIP_GAPS].values[i]);
        firsts[i + 1] = first - (first >= symbols ? symbols : 0);
        if (UNLIKELY(firsts[i + 1] >= symbols))
            return BAD_PART;
    }
    for (uint32_t i = 0, second = 0; i < strips[STRIP_PARTS].count; i++) {
        uint32_t value = strips[STRIP_PARTS].values[i], kind = value & ~(PART_BUCKETS - 1);
        uint32_t further = 0 - (uint32_t)(kind == PART_FURTHER);
        uint32_t rank = number_in_bucket(reader, value % PART_BUCKETS) +
                        (second & (0 - (uint32_t)(kind == PART_AFTER_SAME_FIRST)));
        used += kind == PART_AFTER_NEW_FIRST;
        if (UNLIKELY(rank >= symbols || used > gaps || kind > PART_FURTHER))
            return BAD_PART;
        second = (second & further) | (rank & ~further);
        parts[i] = (Part){firsts[used] | further, rank};
    }
    return used == gaps ? DONE : BAD_PART;
}

/* Phrases are joined at the free end of `long_bytes`, and a long one then stays there. */
ALWAYS_INLINE Status append_part(const Table *table, uint32_t rank, uint8_t *text, size_t *length,
                                 size_t room) {
    const Entry *entry = &table->entries[rank];
    size_t added = entry->length;
    assert(rank < table->symbol_count && *length <= room);
    /* A part that is not yet defined has length 0, which wraps round and fails the same test. */
    if (UNLIKELY(added - 1 >= room - *length))
        return added ? BAD_SYMBOL_SIZE : BAD_PART;
    const uint8_t *places[2] = {
        entry->bytes,
        table->long_bytes + (load_le32(entry->bytes) & (0 - (uint32_t)(added > INLINE_BYTES)))};
    const uint8_t *from = places[added > INLINE_BYTES];
    copy_stride(text + *length, from);
    for (size_t at = STRIDE_BYTES; UNLIKELY(at < added); at += STRIDE_BYTES)
        copy_stride(text + *length + at, from + at);
    *length += added;
    return DONE;
}

/* `parts` is followed by PARTS_AHEAD more, of rank 0. */
ALWAYS_INLINE Status define_phrases(Unpacker *unpacker, const Strip *strips, const Part *parts) {
    const Table *table = unpacker->table;
    const Part *end = parts + strips[STRIP_PARTS].count;
    size_t left = unpacker->symbol_bytes_left, used = unpacker->long_bytes_used;
    for (size_t i = 0; i < strips[STRIP_TIERS].count; i++) {
        size_t length = 0, room = MIN(left, MAX_SYMBOL_BYTES);
        uint8_t *text = table->long_bytes + used;
        if (UNLIKELY(parts == end || parts->first == NO_FIRST))
            return BAD_PART;
        TRY(append_part(table, parts->first, text, &length, room));
        do {
            PREFETCH(&table->entries[parts[PARTS_AHEAD].rank]);
            TRY(append_part(table, parts++->rank, text, &length, room));
        } while (parts->first == NO_FIRST);
        Entry *entry;
        TRY(claim_entry(unpacker, strips[STRIP_TIERS].values[i], &entry));
        uint64_t is_long = 0 - (uint64_t)(length > INLINE_BYTES);
        store_le64((uint8_t *)entry, (load_le64(text) & ~is_long) | (used & is_long));
        store_le64((uint8_t *)entry + 8, load_le64(text + 8));
        entry->length = (uint8_t)length;
        used += length & is_long;
        left -= length;
    }
    return parts != end ? BAD_PART : left ? BAD_SYMBOL_SIZE : DONE;
}

/* `scratch` holds where the words start, and later the first parts and the others. */
ALWAYS_INLINE Status unpack(Unpacker *unpacker, BitReader reader, const Strip *strips,
                            uint32_t *scratch) {
    uint32_t sizes[STRIP_COUNT * STRIP_STREAMS];
    for (unsigned i = 0; i < STRIP_COUNT * STRIP_STREAMS; i++)
        sizes[i] = read_count(&reader);
    uint64_t start = (reader.position + 7) / 8;
    for (unsigned i = 0; i < STRIP_COUNT; i++)
        TRY(decode_strip(unpacker->codes.decoders[i], &reader, sizes + i * STRIP_STREAMS, &start,
                         strips[i]));
    TRY(find_words(strips, (uint8_t)unpacker->longest_literal, scratch));
    TRY(define_literals(unpacker, strips, scratch));
    Part *parts = (Part *)(scratch + strips[STRIP_GAPS].count + 1);
    reader.position = 8 * start;
    TRY(list_parts(strips, &reader, unpacker->table->symbol_count, scratch, parts));
    memset(parts + strips[STRIP_PARTS].count, 0, (PARTS_AHEAD + 1) * sizeof *parts);
    TRY(define_phrases(unpacker, strips, parts));
    return (reader.position + 7) / 8 == reader.bytes ? DONE : BAD_TABLE_END;
}

TARGET_AVX2 static Status unpack_avx2(Unpacker *unpacker, BitReader reader, const Strip *strips,
                                      uint32_t *scratch) {
    return unpack(unpacker, reader, strips, scratch);
}

static Status count_values(const Unpacker *unpacker, BitReader *reader, Strip *strips) {
    size_t literals = unpacker->literal_count, phrases = unpacker->table->symbol_count - literals;
    size_t most_values = MIN(literals + unpacker->symbol_bytes_left, 32 * (uint64_t)reader->bytes);
    strips[STRIP_FORMS].count = literals;
    strips[STRIP_TIERS].count = phrases;
    for (unsigned i = STRIP_SHARED; i <= STRIP_PARTS; i++)
        strips[i].count = read_count(reader);
    bool fits = strips[STRIP_SHARED].count <= literals && strips[STRIP_GAPS].count <= phrases &&
                strips[STRIP_BYTES].count <= most_values &&
                strips[STRIP_PARTS].count <= MIN(most_values, 2 * MAX_SYMBOLS);
    return fits ? DONE : BAD_TABLE_COUNTS;
}

Status read_strips(Unpacker *unpacker, BitReader reader) {
    Strip strips[STRIP_COUNT];
    TRY(count_values(unpacker, &reader, strips));
    TRY(channel_codes_read(&unpacker->codes, &reader, STRIP_COUNT));
    size_t bytes = STRIP_MARGIN;
    size_t words =
        MAX(strips[STRIP_SHARED].count + 2,
            strips[STRIP_GAPS].count + 1 + 2 * (strips[STRIP_PARTS].count + PARTS_AHEAD + 1));
    for (unsigned i = 0; i < STRIP_COUNT; i++)
        bytes += strips[i].count + STRIP_MARGIN;
    uint32_t *scratch = malloc(words * sizeof *scratch + bytes);
    if (!scratch)
        return NO_MEMORY;
    uint8_t *next = (uint8_t *)(scratch + words);
    for (unsigned i = 0; i < STRIP_COUNT; next += strips[i++].count)
        strips[i].values = next = (uint8_t *)memset(next, 0, STRIP_MARGIN) + STRIP_MARGIN;
    Status status = cpu_level >= CPU_AVX2 ? unpack_avx2(unpacker, reader, strips, scratch)
                                          : unpack(unpacker, reader, strips, scratch);
    free(scratch);
    return status;
}
