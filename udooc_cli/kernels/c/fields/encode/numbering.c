#include "fields/encode/numbering.h"
#include "common/machine.h"

#define FIRST_CAPACITY 256u
#define FIRST_SLOT_BITS 11u
/* Fewer slots than this are kept a quarter full, for speed; more, half full, for memory. */
#define ROOMY_SLOT_BITS 20u

Status make_room_for(void *array_address, uint32_t count, size_t item_bytes) {
    if (count && (count < FIRST_CAPACITY || (count & (count - 1))))
        return DONE;
    if (count >= MAX_SYMBOLS)
        return OVER_LIMIT;
    void *array;
    memcpy(&array, array_address, sizeof array);
    array = realloc(array, MAX(2 * (size_t)count, FIRST_CAPACITY) * item_bytes);
    if (!array)
        return NO_MEMORY;
    memcpy(array_address, &array, sizeof array);
    return DONE;
}

static Status index_strings(Strings *strings, unsigned slot_bits) {
    free(strings->slots);
    strings->slots = allocate_zeroed(sizeof(uint32_t) << slot_bits);
    strings->slot_bits = slot_bits;
    for (uint32_t i = 0; strings->slots && i < strings->count; i++) {
        size_t slot = string_slot(strings, strings->items[i].head, strings->items[i].length);
        while (strings->slots[slot])
            slot = (slot + 1) & low_mask(slot_bits);
        strings->slots[slot] = i + 1;
    }
    return strings->slots ? DONE : NO_MEMORY;
}

Status strings_init(Strings *strings, uint64_t hash_key) {
    static const uint8_t nothing[8];
    uint32_t empty;
    *strings = (Strings){.hash_key = mix(hash_key + 1) | 1};
    TRY(index_strings(strings, FIRST_SLOT_BITS));
    return number_string(strings, nothing, 0, &empty);
}

void strings_free(Strings *strings) {
    free(strings->items);
    free(strings->slots);
}

Status strings_add(Strings *strings, size_t slot, String string) {
    TRY(make_room_for(&strings->items, strings->count, sizeof string));
    strings->items[strings->count++] = string;
    strings->slots[slot] = strings->count;
    bool crowded =
        strings->count >> (strings->slot_bits - (strings->slot_bits < ROOMY_SLOT_BITS ? 2 : 1));
    return crowded ? index_strings(strings, strings->slot_bits + 1) : DONE;
}

Status keys_init(Keys *keys, uint64_t hash_key) {
    *keys = (Keys){allocate_zeroed(sizeof(KeySlot) << FIRST_SLOT_BITS), 0, FIRST_SLOT_BITS,
                   mix(hash_key + 1) | 1};
    return keys->slots ? DONE : NO_MEMORY;
}

Status keys_grow(Keys *keys) {
    Keys grown = *keys;
    grown.slots = allocate_zeroed(sizeof(KeySlot) << ++grown.slot_bits);
    if (!grown.slots)
        return NO_MEMORY;
    for (size_t at = 0; at >> keys->slot_bits == 0; at++)
        if (keys->slots[at].number)
            *key_slot(&grown, keys->slots[at].low, keys->slots[at].high) = keys->slots[at];
    free(keys->slots);
    *keys = grown;
    return DONE;
}
