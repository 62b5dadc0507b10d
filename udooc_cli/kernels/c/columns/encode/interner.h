/* Numbering distinct strings in order of first use, with a hash table and linear probing. The hash
 * is keyed, so no input can be made to collide. */
#ifndef UDZ_COLUMNS_ENCODE_INTERNER_H
#define UDZ_COLUMNS_ENCODE_INTERNER_H

#include "columns/encode/encoder.h"

/* A string of up to seven bytes is its own tag, so that most look-ups never touch the text. A
 * longer one's tag is a hash, with the top bit set. */
#define LONGEST_TAGGED 7u

typedef struct {
    Arena *arena;
    uint64_t key;
    uint32_t *slots; /* one more than an id */
    unsigned shift;
    uint64_t *tags;
    Cell *words;
    uint32_t count;
} Words;

/* A small table is kept sparse, since each collision is a mispredicted branch. */
ALWAYS_INLINE size_t word_limit(unsigned shift) {
    return ((size_t)1 << (64 - shift)) / (shift > 48 ? 8 : 2);
}

/* The same words in a table of 2^(64 - shift) slots. */
Words resized_words(Words words, unsigned shift);

/* In scratch memory. `expected` only spares a short column a large table. */
ALWAYS_INLINE Words new_words(Encoder *encoder, size_t expected) {
    return resized_words((Words){.arena = &encoder->scratch, .key = encoder->hash_key | 1},
                         64 - MIN(bit_length(expected) + 3, 11));
}

ALWAYS_INLINE uint64_t stir(uint64_t value, uint64_t key) {
    value *= key;
    return value ^ value >> 32;
}

ALWAYS_INLINE uint64_t tag_of(const uint8_t *text, uint32_t size, uint64_t key) {
    if (size <= LONGEST_TAGGED)
        return (load_le64(text) & low_mask(8 * size)) | (uint64_t)size << 56;
    uint64_t one = key + size, other = ~key;
    uint32_t at = 0;
    for (; at + 16 < size; at += 16) {
        one = stir(one ^ load_le64(text + at), key);
        other = stir(other ^ load_le64(text + at + 8), key);
    }
    one = stir(one ^ load_le64(text + MIN(at, size - 8)), key);
    return (stir(one, key) + stir(other ^ load_le64(text + size - 8), key)) | (uint64_t)1 << 63;
}

ALWAYS_INLINE bool same_text(const uint8_t *one, const uint8_t *other, uint32_t size) {
    if (size < 8)
        return ((load_le64(one) ^ load_le64(other)) & low_mask(8 * size)) == 0;
    if (size > 16)
        return memcmp(one, other, size) == 0;
    return load_le64(one) == load_le64(other) &&
           load_le64(one + size - 8) == load_le64(other + size - 8);
}

ALWAYS_INLINE size_t home_slot(const Words *words, uint64_t tag) {
    return (size_t)(stir(tag, words->key) * 0x9E3779B97F4A7C15u >> words->shift);
}

/* The slot that has the word, or the empty one where it would go. `text` is NULL where the tag is
 * all that there is to compare. */
ALWAYS_INLINE size_t find_slot(const Words *words, uint64_t tag, const uint8_t *text, Cell cell) {
    size_t slot = home_slot(words, tag), mask = (size_t)(UINT64_MAX >> words->shift);
    for (; words->slots[slot]; slot = (slot + 1) & mask) {
        uint32_t id = words->slots[slot] - 1;
        if (words->tags[id] == tag &&
            (!text || cell.size <= LONGEST_TAGGED ||
             (words->words[id].size == cell.size &&
              same_text(text + words->words[id].at, text + cell.at, cell.size))))
            break;
    }
    return slot;
}

ALWAYS_INLINE bool has_word(const Words *words, const uint8_t *text, Cell cell) {
    return words
        ->slots[find_slot(words, tag_of(text + cell.at, cell.size, words->key), text, cell)];
}

ALWAYS_INLINE uint32_t intern_tag(Words *words, uint64_t tag, const uint8_t *text, Cell cell) {
    size_t slot = find_slot(words, tag, text, cell);
    if (words->slots[slot])
        return words->slots[slot] - 1;
    words->tags[words->count] = tag;
    words->words[words->count] = cell;
    words->slots[slot] = ++words->count;
    if (UNLIKELY(words->count == word_limit(words->shift)))
        *words = resized_words(*words, words->shift - 2);
    return words->count - 1;
}

ALWAYS_INLINE uint32_t intern(Words *words, const uint8_t *text, Cell cell) {
    return intern_tag(words, tag_of(text + cell.at, cell.size, words->key), text, cell);
}

#endif
