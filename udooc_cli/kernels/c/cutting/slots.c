/* Judges the slots of a cut block: which to open, and which deserve a state. */
#include "basics/machine.h"
#include "cutting/cut.h"

/* Each state has a second, for the text after its value. */
#define MOST_SLOT_STATES (MAX_STATES / 2 - 1)
#define NO_STATE UINT32_MAX
/* For the rare items that are not joined to the one before. */
#define ODD_STATE 0u

static bool holds_several_fields(const String *value) {
    unsigned quotes = value->text[0] == '"';
    Extent whole = {value->text + quotes, value->text + value->length - quotes};
    const uint8_t *digit = whole.start;
    while (digit < whole.end && !is_decimal_digit(*digit))
        digit++;
    if (digit >= whole.end)
        return false;
    Extent token = token_around(digit, whole);
    return token.start > whole.start || token.end + 1 < whole.end;
}

Status open_novel_slots(Cut *cut, bool *any) {
    struct {
        size_t all, novel;
    } *bytes = allocate_zeroed(cut->slot_keys.count * sizeof *bytes);
    if (!bytes)
        return NO_MEMORY;
    /* Runs of items, so that no period of the records hides a slot. */
    size_t stride = 256 * (1 + cut->item_count / 16384), sampled = 0;
    for (size_t first = 0; first < cut->item_count; first += stride)
        for (const Item *item = cut->items + first;
             item < cut->items + MIN(first + 256, cut->item_count); item++) {
            sampled += item_bytes(cut, item);
            if (item->value == NO_VALUE_STRING)
                continue;
            const String *value = &cut->strings.items[item->value];
            bytes[item->slot].all += value->length;
            if (value->uses == 1 && value->length > 8 && holds_several_fields(value))
                bytes[item->slot].novel += value->length;
        }
    *any = false;
    for (uint32_t slot = 0; slot < cut->slot_keys.count; slot++)
        *any |= cut->slots[slot].opened =
            3 * bytes[slot].novel > bytes[slot].all && bytes[slot].novel > sampled / 200;
    free(bytes);
    return DONE;
}

size_t wordy_bytes(const Cut *cut) {
    size_t bytes = 0;
    bool *seen = allocate_zeroed(cut->strings.count);
    for (const Item *item = cut->items; seen && item < cut->items + cut->item_count; item++) {
        const String *strings = cut->strings.items;
        bytes += seen[item->text] ? 0 : strings[item->text].length;
        seen[item->text] = true;
        if (item->value == NO_VALUE_STRING || seen[item->value])
            continue;
        seen[item->value] = true;
        const String *value = &strings[item->value];
        bytes += value->length > 32 && memchr(value->text, ' ', value->length) ? value->length : 0;
    }
    free(seen);
    return bytes;
}

typedef struct {
    uint32_t uses, state;
} Ending;

/* Fills `states`, by slot, and counts them. `ending_of` has each slot's place in `endings`. */
static uint32_t number_states(const Cut *cut, uint32_t least_uses, const uint32_t *ending_of,
                              Ending *endings, uint32_t *states) {
    uint32_t slots = cut->slot_keys.count, count = ODD_STATE + 1;
    for (uint32_t slot = 0; slot < slots; slot++)
        endings[slot] = (Ending){0, NO_STATE};
    for (uint32_t slot = 0; slot < slots; slot++)
        if (cut->slots[slot].uses < least_uses && cut->slots[slot].ending)
            endings[ending_of[slot]].uses += cut->slots[slot].uses;
    for (uint32_t slot = 0; slot < slots; slot++) {
        Ending *ending = &endings[ending_of[slot]];
        bool own = cut->slots[slot].uses >= least_uses;
        if (!own && ending->uses >= least_uses && ending->state == NO_STATE)
            ending->state = count++;
        states[slot] = own ? count++ : ending->state;
    }
    return count;
}

static Status choose_states(Cut *cut, uint32_t least_uses, uint32_t *states) {
    uint32_t slots = cut->slot_keys.count, *ending_of = allocate(slots * sizeof *ending_of);
    Ending *endings = allocate(slots * sizeof *endings);
    Keys keys;
    Status status = keys_init(&keys, cut->slot_keys.hash_key);
    if (!ending_of || !endings)
        status = NO_MEMORY;
    for (uint32_t slot = 0; status == DONE && slot < slots; slot++)
        status = number_key(&keys, cut->slots[slot].ending, 0, &ending_of[slot]);
    while (status == DONE && (cut->state_count = number_states(cut, least_uses, ending_of, endings,
                                                               states)) > MOST_SLOT_STATES)
        least_uses *= 2;
    free(keys.slots);
    free(endings);
    free(ending_of);
    return status;
}

/* Joins each item that has no state to the text of the one before, as far as that has room. */
static Status join_rare_items(Cut *cut, const uint32_t *states) {
    const uint8_t *at = cut->text;
    Item *kept = cut->items, *end = cut->items + cut->item_count;
    for (const Item *next = cut->items; next < end; kept++) {
        Item item = *next++;
        item.slot = states[item.slot] == NO_STATE ? ODD_STATE : states[item.slot];
        at += item_bytes(cut, &item);
        size_t own = cut->strings.items[item.text].length, joined = 0;
        for (; next < end && states[next->slot] == NO_STATE &&
               own + joined + item_bytes(cut, next) <= MAX_TEXT_BYTES;
             next++)
            joined += item_bytes(cut, next);
        if (UNLIKELY(joined))
            TRY(number_string(&cut->strings, at - own, own + joined, &item.text));
        at += joined;
        *kept = item;
    }
    cut->item_count = (size_t)(kept - cut->items);
    kept->slot = ODD_STATE;
    return DONE;
}

Status settle_slots(Cut *cut, uint32_t least_uses) {
    uint32_t *states = allocate(cut->slot_keys.count * sizeof *states);
    cut->starts_record = allocate_zeroed(MOST_SLOT_STATES);
    for (size_t i = 0; i < cut->item_count; i++)
        cut->slots[cut->items[i].slot].uses++;
    Status status =
        states && cut->starts_record ? choose_states(cut, least_uses, states) : NO_MEMORY;
    for (uint32_t slot = 0; status == DONE && slot < cut->slot_keys.count; slot++)
        if (states[slot] != NO_STATE)
            cut->starts_record[states[slot]] |= cut->slots[slot].starts_record;
    if (status == DONE)
        status = join_rare_items(cut, states);
    free(states);
    return status;
}
