#include "phrases/encode/interner.h"
#include "common/machine.h"

/* In `recent`, the high word has up to four bytes of text, then the length, then the id. */
#define RECENT_TEXT_BYTES 12u
#define RECENT_ID_SHIFT 40u
/* So many seeds at a time have their slots and keys fetched into the cache. */
#define FETCHED_SEEDS 64u

typedef struct {
    Key key;
    uint64_t hash;
    const uint8_t *text;
} Seed;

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

Status interner_init(Interner *interner, Grammar *grammar, const uint8_t *data) {
    *interner = (Interner){.grammar = grammar,
                           .data = data,
                           .recent_bits = MIN(bit_length(grammar->data_bytes / 16 + 1), 14)};
    interner->recent = allocate_zeroed(sizeof(Key) << interner->recent_bits);
    if (!interner->recent)
        return NO_MEMORY;
    for (unsigned length = 0; length <= KEY_TEXT_BYTES; length++)
        interner->masks[length] = length < 8 ? (Key){low_mask(8 * length), 0}
                                             : (Key){UINT64_MAX, low_mask(8 * length - 64)};
    TRY(resize(interner, MIN(MAX(bit_length(interner->grammar->data_bytes / 32), 10), 17)));
    for (unsigned byte = 0; byte < BYTE_SYMBOLS; byte++)
        interner->keys[byte] = (Key){byte, (uint64_t)1 << 56};
    index_symbols(interner);
    return DONE;
}

void interner_free(Interner *interner) {
    free(interner->slots);
    free(interner->keys);
    free(interner->recent);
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

/* A collision here costs only the slower path, so the hash needs no key. */
ALWAYS_INLINE size_t recent_slot(Key key, unsigned shift) {
    return (size_t)((key.low + key.high * 0xD6E8FEB86659FD93u) * 0x9E3779B97F4A7C15u >> shift);
}

static Seed seed_at(const Interner *interner, const uint32_t *edge) {
    const uint8_t *text = interner->data + edge[0], *readable = text;
    uint8_t padded[sizeof(Key)];
    if (UNLIKELY(interner->grammar->data_bytes - edge[0] < sizeof padded))
        readable = memcpy(memset(padded, 0, sizeof padded), text, edge[1] - edge[0]);
    Key key = key_of(interner, readable, edge[1] - edge[0]);
    return (Seed){key, hash_of(interner, key, text), text};
}

ALWAYS_INLINE Status look_up(Interner *interner, const uint32_t *edges, const uint16_t *missed,
                             size_t count, uint32_t *ids) {
    Seed seeds[FETCHED_SEEDS];
    for (size_t i = 0; i < count; i++) {
        seeds[i] = seed_at(interner, edges + missed[i]);
        PREFETCH(interner->slots + home_slot(interner, seeds[i].hash));
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t found = interner->slots[home_slot(interner, seeds[i].hash)];
        PREFETCH(interner->keys + found - (found > 0));
    }
    for (size_t i = 0; i < count; i++) {
        TRY(find_or_add(interner, &seeds[i], &ids[missed[i]]));
        uint64_t length = length_of(seeds[i].key);
        if (UNLIKELY(length > RECENT_TEXT_BYTES))
            continue;
        Key key = {seeds[i].key.low, (uint32_t)seeds[i].key.high | length << 32};
        interner->recent[recent_slot(key, 64 - interner->recent_bits)] =
            (Key){key.low, key.high | (uint64_t)ids[missed[i]] << RECENT_ID_SHIFT};
    }
    return DONE;
}

/* Gives each seed the id in its recent slot, and lists those for which that is wrong. */
ALWAYS_INLINE size_t guess_ids(const Interner *interner, const uint32_t *edges, size_t count,
                               uint32_t *ids, uint16_t *missed) {
    const uint8_t *data = interner->data;
    const Key *recent = interner->recent, *masks = interner->masks;
    unsigned shift = 64 - interner->recent_bits;
    size_t misses = 0, readable = count;
    while (readable && edges[readable - 1] + sizeof(Key) > interner->grammar->data_bytes)
        readable--;
    for (size_t i = 0; i < readable; i++) {
        uint64_t length = edges[i + 1] - edges[i];
        /* A long text may take the wrong mask, but its length matches nothing. */
        const Key *mask = &masks[length & KEY_TEXT_BYTES];
        Key key = {load_le64(data + edges[i]) & mask->low,
                   (uint32_t)(load_le64(data + edges[i] + 8) & mask->high) | length << 32};
        Key found = recent[recent_slot(key, shift)];
        ids[i] = (uint32_t)(found.high >> RECENT_ID_SHIFT);
        missed[misses] = (uint16_t)i;
        misses += ((found.low ^ key.low) | (found.high ^ key.high) << (64 - RECENT_ID_SHIFT)) != 0;
    }
    while (readable < count)
        missed[misses++] = (uint16_t)readable++;
    return misses;
}

ALWAYS_INLINE Status append_all(Interner *interner, const uint32_t *edges, size_t count) {
    uint16_t missed[MOST_SEEDS_AT_ONCE];
    uint32_t *ids = interner->grammar->sequence + interner->grammar->sequence_length;
    size_t misses = guess_ids(interner, edges, count, ids, missed);
    for (size_t done = 0; done < misses; done += FETCHED_SEEDS)
        TRY(look_up(interner, edges, missed + done, MIN(misses - done, FETCHED_SEEDS), ids));
    for (size_t i = 0; i < count; i++)
        interner->grammar->uses[ids[i]]++;
    interner->grammar->sequence_length += count;
    return DONE;
}

TARGET_AVX2 static Status append_all_avx2(Interner *interner, const uint32_t *edges, size_t count) {
    return append_all(interner, edges, count);
}

Status append_seeds(Interner *interner, const uint32_t *edges, size_t count) {
    return cpu_level >= CPU_AVX2 ? append_all_avx2(interner, edges, count)
                                 : append_all(interner, edges, count);
}
