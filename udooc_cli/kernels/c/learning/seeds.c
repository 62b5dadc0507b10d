/* Cuts a block into its first symbols: fixed groups, or words. */
#include "basics/machine.h"
#include "learning/learn.h"

#define KEY_TEXT_BYTES 15u
#define MAX_WORD_UNITS 32u
#define CHUNK_UNITS 4096u
#define WAITING_SEEDS 64u

/* A text's first bytes and its length: all there is to know of a short one. */
typedef struct {
    uint64_t low, high;
} Key;

typedef struct {
    Key key;
    uint64_t hash;
    const uint8_t *text;
} Seed;

typedef struct {
    Grammar *grammar;
    const uint8_t *data;
    uint32_t *slots; /* id + 1, or 0; at most half full */
    unsigned slot_bits;
    Key *keys; /* by id */
    Key masks[KEY_TEXT_BYTES + 1];
    /* Seeds wait here while their slots and keys are fetched into the cache. */
    Seed waiting[WAITING_SEEDS];
    size_t waiting_count;
} Interner;

/* Reads 16 bytes, whatever the length. */
ALWAYS_INLINE Key key_of(const Interner *interner, const uint8_t *text, unsigned length) {
    const Key *mask = &interner->masks[MIN(length, KEY_TEXT_BYTES)];
    return (Key){load_le64(text) & mask->low,
                 (load_le64(text + 8) & mask->high) | (uint64_t)length << 56};
}

ALWAYS_INLINE unsigned length_of(Key key) { return (unsigned)(key.high >> 56); }

ALWAYS_INLINE uint64_t hash_of(const Interner *interner, Key key, const uint8_t *text) {
    uint64_t hash = mix(key.high ^ interner->grammar->hash_key);
    for (unsigned end = length_of(key); UNLIKELY(end > KEY_TEXT_BYTES); end -= 8)
        hash = mix(hash ^ load_le64(text + end - 8));
    return mix(hash ^ key.low);
}

ALWAYS_INLINE size_t home_slot(const Interner *interner, uint64_t hash) {
    return (size_t)(hash >> (64 - interner->slot_bits));
}

static Status resize(Interner *interner, unsigned slot_bits) {
    Key *keys = realloc(interner->keys, (sizeof *keys << slot_bits) / 2);
    if (!keys)
        return NO_MEMORY;
    interner->keys = keys;
    free(interner->slots);
    interner->slots = allocate_zeroed(sizeof(uint32_t) << slot_bits);
    interner->slot_bits = slot_bits;
    return interner->slots ? DONE : NO_MEMORY;
}

static void index_symbols(Interner *interner) {
    const Grammar *grammar = interner->grammar;
    for (uint32_t id = 0; id < grammar->symbol_count; id++) {
        size_t slot =
            home_slot(interner, hash_of(interner, interner->keys[id], text_of(grammar, id)));
        while (interner->slots[slot])
            slot = (slot + 1) & low_mask(interner->slot_bits);
        interner->slots[slot] = id + 1;
    }
}

static Status start_interner(Interner *interner) {
    for (unsigned length = 0; length <= KEY_TEXT_BYTES; length++)
        interner->masks[length] = length < 8 ? (Key){low_mask(8 * length), 0}
                                             : (Key){UINT64_MAX, low_mask(8 * length - 64)};
    TRY(resize(interner, MIN(MAX(bit_length(interner->grammar->data_bytes / 32), 10), 17)));
    for (unsigned byte = 0; byte < BYTE_SYMBOLS; byte++)
        interner->keys[byte] = (Key){byte, (uint64_t)1 << 56};
    index_symbols(interner);
    return DONE;
}

static Status add_seed(Interner *interner, size_t slot, const Seed *seed) {
    Grammar *grammar = interner->grammar;
    TRY(grammar_add_literal(grammar, seed->text, length_of(seed->key)));
    interner->keys[grammar->symbol_count - 1] = seed->key;
    interner->slots[slot] = grammar->symbol_count;
    if (grammar->symbol_count == 1u << (interner->slot_bits - 1)) {
        TRY(resize(interner, interner->slot_bits + 1));
        index_symbols(interner);
    }
    return DONE;
}

ALWAYS_INLINE bool is_symbol(const Interner *interner, const Seed *seed, uint32_t id) {
    Key key = interner->keys[id];
    return ((key.low ^ seed->key.low) | (key.high ^ seed->key.high)) == 0 &&
           (length_of(key) <= KEY_TEXT_BYTES ||
            memcmp(text_of(interner->grammar, id), seed->text, length_of(key)) == 0);
}

ALWAYS_INLINE Status find_or_add(Interner *interner, const Seed *seed, uint32_t *id) {
    size_t slot = home_slot(interner, seed->hash);
    for (; interner->slots[slot]; slot = (slot + 1) & low_mask(interner->slot_bits))
        if (is_symbol(interner, seed, *id = interner->slots[slot] - 1))
            return DONE;
    *id = interner->grammar->symbol_count;
    return add_seed(interner, slot, seed);
}

static Status append_waiting(Interner *interner) {
    size_t count = interner->waiting_count;
    uint32_t *ids = interner->grammar->sequence + interner->grammar->sequence_length;
    interner->waiting_count = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t found = interner->slots[home_slot(interner, interner->waiting[i].hash)];
        PREFETCH(interner->keys + found - (found > 0));
    }
    for (size_t i = 0; i < count; i++)
        TRY(find_or_add(interner, &interner->waiting[i], &ids[i]));
    interner->grammar->sequence_length += count;
    return DONE;
}

ALWAYS_INLINE Status append_seed(Interner *interner, size_t start, unsigned length) {
    const uint8_t *text = interner->data + start, *readable = text;
    uint8_t padded[sizeof(Key)];
    if (UNLIKELY(interner->grammar->data_bytes - start < sizeof padded))
        readable = memcpy(memset(padded, 0, sizeof padded), text, length);
    Key key = key_of(interner, readable, length);
    uint64_t hash = hash_of(interner, key, text);
    PREFETCH(interner->slots + home_slot(interner, hash));
    interner->waiting[interner->waiting_count++] = (Seed){key, hash, text};
    return interner->waiting_count == WAITING_SEEDS ? append_waiting(interner) : DONE;
}

static Status finish(Interner *interner, Status status) {
    if (status == DONE)
        status = append_waiting(interner);
    free(interner->slots);
    free(interner->keys);
    grammar_count_uses(interner->grammar);
    return status;
}

static Status append_groups(Interner *interner, size_t start, size_t end, unsigned group_bytes) {
    for (; start < end; start += group_bytes)
        TRY(append_seed(interner, start, (unsigned)MIN(group_bytes, end - start)));
    return DONE;
}

Status seed_groups(Grammar *grammar, const uint8_t *data, unsigned group_bytes) {
    Interner interner = {.grammar = grammar, .data = data};
    if (group_bytes == 1) {
        for (size_t at = 0; at < grammar->data_bytes; at++)
            grammar->sequence[at] = data[at];
        grammar->sequence_length = grammar->data_bytes;
        return finish(&interner, DONE);
    }
    Status status = start_interner(&interner);
    if (status == DONE)
        status = append_groups(&interner, 0, grammar->data_bytes, group_bytes);
    return finish(&interner, status);
}

/* A UTF-16 unit is judged as a UTF-8 byte of the same kind would be. */
ALWAYS_INLINE uint8_t unit_at(const uint8_t *data, size_t index, WordRules rules) {
    if (rules.unit_bytes == 1)
        return data[index];
    uint8_t high = data[2 * index + rules.high_byte_index];
    uint8_t low = data[2 * index + 1 - rules.high_byte_index];
    return high == 0 && low < 0x80 ? low : high < 0x20 || (high & 0xFC) == 0xDC ? 0xC3 : 0xE4;
}

ALWAYS_INLINE uint8_t is_digit(uint8_t unit) { return (uint8_t)(unit - '0') < 10; }

ALWAYS_INLINE uint8_t is_letter(uint8_t unit, uint8_t last_high_letter) {
    return ((uint8_t)((unit | 0x20) - 'a') < 26) | ((unit >= 0x80) & (unit <= last_high_letter));
}

/* A word is letters with the space before them (cut at camelCase humps), digits, or a run of one
 * other byte. `units` has one more on each side than `starts`. Free of branches, so that compilers
 * vectorise it. */
static void mark_word_starts(const uint8_t *restrict units, uint8_t *restrict starts, size_t count,
                             uint8_t last_high_letter) {
    for (size_t i = 0; i < count; i++) {
        uint8_t before = units[i], unit = units[i + 1], after = units[i + 2];
        uint8_t hump = ((uint8_t)(before - 'a') < 26) & ((uint8_t)(unit - 'A') < 26);
        uint8_t opens = (is_letter(before, 0xFF) | (before == ' ')) & (hump ^ 1);
        uint8_t joins = (opens & is_letter(unit, last_high_letter)) |
                        (is_digit(before) & is_digit(unit)) | ((before == unit) & (unit < 0x80));
        starts[i] = (uint8_t)((joins ^ 1) | ((unit == ' ') & is_letter(after, last_high_letter)));
    }
}

/* Lists where words start among `count` units from `first`. */
static size_t find_words(const uint8_t *data, size_t unit_count, size_t first, size_t count,
                         WordRules rules, uint16_t *offsets) {
    uint8_t units[CHUNK_UNITS + 2], starts[CHUNK_UNITS];
    units[0] = first ? unit_at(data, first - 1, rules) : 0;
    if (rules.unit_bytes == 1)
        memcpy(units + 1, data + first, count);
    else
        for (size_t i = 0; i < count; i++)
            units[i + 1] = unit_at(data, first + i, rules);
    units[count + 1] = first + count < unit_count ? unit_at(data, first + count, rules) : 0;
    mark_word_starts(units, starts, count, rules.wide_letters ? 0xFF : 0xDF);
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        offsets[found] = (uint16_t)i;
        found += starts[i];
    }
    return found;
}

ALWAYS_INLINE Status append_words(Interner *interner, WordRules rules) {
    uint16_t offsets[CHUNK_UNITS + 1];
    size_t unit_count = interner->grammar->data_bytes / rules.unit_bytes, start = 0;
    for (size_t first = 0; first < unit_count; first += CHUNK_UNITS) {
        size_t count = MIN(CHUNK_UNITS, unit_count - first);
        size_t found = find_words(interner->data, unit_count, first, count, rules, offsets);
        if (first + count == unit_count)
            offsets[found++] = (uint16_t)count;
        for (size_t i = 0; i < found; i++) {
            size_t end = first + offsets[i];
            size_t most = is_digit(unit_at(interner->data, start, rules)) ? rules.most_digits
                                                                          : MAX_WORD_UNITS;
            if (UNLIKELY(end - start - 1 >= most))
                TRY(append_groups(interner, start * rules.unit_bytes, end * rules.unit_bytes,
                                  (unsigned)most * rules.unit_bytes));
            else
                TRY(append_seed(interner, start * rules.unit_bytes,
                                (unsigned)(end - start) * rules.unit_bytes));
            start = end;
        }
    }
    return append_groups(interner, start * rules.unit_bytes, interner->grammar->data_bytes, 1);
}

Status seed_words(Grammar *grammar, const uint8_t *data, WordRules rules) {
    Interner interner = {.grammar = grammar, .data = data};
    Status status = start_interner(&interner);
    if (status == DONE)
        status = append_words(&interner, rules);
    return finish(&interner, status);
}
