/* Judges the slots of a cut block: which to open, and which deserve a state. */
#include "common/machine.h"
#include "fields/encode/cut.h"

/* Each state has a second, for the text after its value. */
#define MOST_SLOT_STATES (MAX_STATES / 2 - 1)
/* For the rare items. They are joined to the one before, where that has room. */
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
            sampled += item_bytes(item);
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
            3 * bytes[slot].novel > bytes[slot].all && bytes[slot].novel > sampled / 64;
    free(bytes);
    return DONE;
}

size_t wordy_bytes(const Cut *cut) {
    size_t bytes = 0;
    for (const String *string = cut->strings.items;
         string < cut->strings.items + cut->strings.count; string++) {
        bool is_wordy =
            string->uses == 0 || (string->length > 32 && memchr(string->text, ' ', string->length));
        bytes += is_wordy && (string->uses || string->is_text) ? string->length : 0;
    }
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
        endings[slot] = (Ending){0, ODD_STATE};
    for (uint32_t slot = 0; slot < slots; slot++)
        if (cut->slots[slot].uses < least_uses && cut->slots[slot].ending)
            endings[ending_of[slot]].uses += cut->slots[slot].uses;
    for (uint32_t slot = 0; slot < slots; slot++) {
        Ending *ending = &endings[ending_of[slot]];
        bool own = cut->slots[slot].uses >= least_uses;
        if (!own && ending->uses >= least_uses && ending->state == ODD_STATE)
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

/* The joined text is all that lies between the item's value and `next`. */
ALWAYS_INLINE Status join_up_to(Cut *cut, Item *item, const Item *next) {
    size_t start =
        item->start + (item->value == NO_VALUE_STRING ? 0 : cut->strings.items[item->value].length);
    return number_string(&cut->strings, cut->text + start, next->start - start, &item->text);
}

Status join_items(Cut *cut, const Joining *by_state) {
    Item *kept = cut->items, *end = cut->items + cut->item_count;
    for (const Item *next = cut->items; next < end; kept++) {
        const Item *first = next++;
        Item item = *first;
        for (unsigned bits = 0;
             next < end && (bits += by_state[next->slot].bits) <= by_state[next->slot].room &&
             next[1].start - item.start <= MAX_TEXT_BYTES && !cut->starts_record[next->slot];)
            next++;
        if (next > first + 1)
            TRY(join_up_to(cut, &item, next));
        *kept = item;
    }
    *kept = *end;
    cut->item_count = (size_t)(kept - cut->items);
    Item *fitted = realloc(cut->items, (cut->item_count + 1) * sizeof *fitted);
    cut->items = fitted ? fitted : cut->items;
    return DONE;
}

static Status join_rare_items(Cut *cut, const uint32_t *states) {
    bool any = false;
    for (Item *item = cut->items; item < cut->items + cut->item_count; item++)
        any |= (item->slot = states[item->slot]) == ODD_STATE;
    Joining *by_state = any ? malloc(cut->state_count * sizeof *by_state) : NULL;
    for (uint32_t state = 0; by_state && state < cut->state_count; state++)
        by_state[state] = (Joining){state == ODD_STATE ? 0 : STAYS, 0};
    Status status = by_state ? join_items(cut, by_state) : any ? NO_MEMORY : DONE;
    free(by_state);
    return status;
}

Status settle_slots(Cut *cut, uint32_t least_uses) {
    uint32_t *states = allocate(cut->slot_keys.count * sizeof *states);
    cut->starts_record = allocate_zeroed(MOST_SLOT_STATES);
    for (size_t i = 0; i < cut->item_count; i++)
        cut->slots[cut->items[i].slot].uses++;
    Status status =
        states && cut->starts_record ? choose_states(cut, least_uses, states) : NO_MEMORY;
    for (uint32_t slot = 0; status == DONE && slot < cut->slot_keys.count; slot++)
        cut->starts_record[states[slot]] |=
            cut->slots[slot].starts_record && states[slot] != ODD_STATE;
    if (status == DONE)
        status = join_rare_items(cut, states);
    free(states);
    return status;
}
