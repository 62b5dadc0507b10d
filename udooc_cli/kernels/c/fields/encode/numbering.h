/* Gives each distinct string, or each distinct key, a number in order of first appearance. The hash
 * key is random, so no input can be built to collide; the numbers do not depend on it. */
#ifndef UDZ_FIELDS_ENCODE_NUMBERING_H
#define UDZ_FIELDS_ENCODE_NUMBERING_H

#include "grammar/grammar.h"

/* Makes room for item `count` of an array whose capacity is always 256 or a power of two. */
Status make_room_for(void *array_address, uint32_t count, size_t item_bytes);

typedef struct {
    const uint8_t *text;
    uint64_t head; /* the text itself, if it fits; else its hash */
    uint32_t uses; /* as a value */
    union {
        uint32_t label; /* while tokenizing: its label plus one, or 0 */
        uint32_t kept;  /* while spelling: how often it is not recalled */
    };
    /* While spelling: the first operation that writes it, and that one's `where`. Most strings have
     * no other, and so need no look-up. */
    uint32_t operation;
    union {
        uint32_t where;
        uint32_t place; /* while tokenizing: of its first use as a value */
    };
    uint16_t length;
    uint16_t holder; /* the state whose register last took it */
} String;

#define EMPTY_STRING 0u

typedef struct {
    String *items;
    uint32_t count, *slots; /* a slot holds a number plus one, or 0 */
    unsigned slot_bits;
    uint64_t hash_key; /* odd */
} Strings;

/* On any outcome they are fit for strings_free. */
Status strings_init(Strings *strings, uint64_t hash_key);
void strings_free(Strings *strings);
Status strings_add(Strings *strings, size_t slot, String string);

/* Half the work of `mix`, and enough for a table that takes the top bits. */
ALWAYS_INLINE uint64_t stir(uint64_t value, uint64_t hash_key) {
    return (value ^ value >> 29) * hash_key;
}

ALWAYS_INLINE size_t string_slot(const Strings *strings, uint64_t head, size_t length) {
    return (size_t)(stir(head + length * 0x9E3779B97F4A7C15u, strings->hash_key) >>
                    (64 - strings->slot_bits));
}

/* They are over eight bytes long. */
ALWAYS_INLINE bool same_text(const uint8_t *one, const uint8_t *other, size_t length) {
    if (length > 16)
        return memcmp(one, other, length) == 0;
    return ((load_le64(one) ^ load_le64(other)) |
            (load_le64(one + length - 8) ^ load_le64(other + length - 8))) == 0;
}

/* Eight bytes can be read at `text`, whatever its length. */
ALWAYS_INLINE uint64_t head_of(const Strings *strings, const uint8_t *text, size_t length) {
    uint64_t head = load_le64(text) & (length < 8 ? low_mask(8 * (unsigned)length) : UINT64_MAX);
    if (length > 8) {
        for (size_t at = 8; at + 8 < length; at += 8)
            head = stir(head, strings->hash_key) + load_le64(text + at);
        head = stir(head, strings->hash_key) + load_le64(text + length - 8);
    }
    return head;
}

/* `text` must outlive `strings`. */
ALWAYS_INLINE Status number_by_head(Strings *strings, const uint8_t *text, size_t length,
                                    uint64_t head, uint32_t *number) {
    size_t slot = string_slot(strings, head, length);
    for (; strings->slots[slot]; slot = (slot + 1) & low_mask(strings->slot_bits)) {
        const String *string = &strings->items[ *number = strings->slots[slot] - 1];
        if (string->head == head && string->length == length &&
            (length <= 8 || same_text(string->text, text, length)))
            return DONE;
    }
    *number = strings->count;
    return strings_add(strings, slot,
                       (String){.text = text, .head = head, .length = (uint16_t)length});
}

ALWAYS_INLINE Status number_string(Strings *strings, const uint8_t *text, size_t length,
                                   uint32_t *number) {
    return number_by_head(strings, text, length, head_of(strings, text, length), number);
}

typedef struct {
    uint64_t low;
    uint32_t high;
    uint32_t number; /* plus one; 0 in a free slot */
} KeySlot;

typedef struct {
    KeySlot *slots;
    uint32_t count;
    unsigned slot_bits;
    uint64_t hash_key; /* odd */
} Keys;

/* On any outcome the caller frees `slots`. */
Status keys_init(Keys *keys, uint64_t hash_key);
Status keys_grow(Keys *keys);

ALWAYS_INLINE KeySlot *key_slot(const Keys *keys, uint64_t low, uint32_t high) {
    size_t at =
        (size_t)(stir(low + high * 0x9E3779B97F4A7C15u, keys->hash_key) >> (64 - keys->slot_bits));
    while (keys->slots[at].number && (keys->slots[at].low != low || keys->slots[at].high != high))
        at = (at + 1) & low_mask(keys->slot_bits);
    return &keys->slots[at];
}

/* A new key gets the number `fresh`. */
ALWAYS_INLINE Status number_key_as(Keys *keys, uint64_t low, uint32_t high, uint32_t fresh,
                                   uint32_t *number) {
    KeySlot *slot = key_slot(keys, low, high);
    *number = slot->number - 1;
    if (slot->number)
        return DONE;
    *number = fresh;
    *slot = (KeySlot){low, high, fresh + 1};
    return ++keys->count >> (keys->slot_bits - 1) ? keys_grow(keys) : DONE;
}

/* A new key gets the number that `count` was. */
ALWAYS_INLINE Status number_key(Keys *keys, uint64_t low, uint32_t high, uint32_t *number) {
    return number_key_as(keys, low, high, keys->count, number);
}

#endif
