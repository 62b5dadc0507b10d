/* Makes states of the places that deserve one, and fixed text of the values that tell little. */
#include "common/machine.h"
#include "fields/encode/items.h"

/* Each state has a second, for the text after its value. */
#define MOST_STATES (MAX_STATES / 2 - 1)

typedef struct {
    uint32_t uses, state;
} Ending;

typedef struct {
    uint32_t uses, ending, state; /* `ending` is an index of an Ending */
} Tally;

/* The long lists under keys that are rare, such as ids, are taken to be lists of the same thing. */
static bool has_own_state(const Items *items, const Tally *tallies, uint32_t place,
                          uint32_t least_uses) {
    const Place *found = &items->places[place];
    return tallies[place].uses >= least_uses &&
           (found->repeats < MOST_REPEATS || tallies[found->anchor].uses >= least_uses);
}

/* Gives each place its state, and counts the states. */
static uint32_t number_states(const Items *items, uint32_t least_uses, Tally *tallies,
                              Ending *endings) {
    uint32_t places = items->place_keys.count, count = ODD_STATE + 1;
    for (uint32_t i = 0; i < places; i++)
        endings[i] = (Ending){0, ODD_STATE};
    for (uint32_t i = 0; i < places; i++)
        if (!has_own_state(items, tallies, i, least_uses) && items->places[i].ending)
            endings[tallies[i].ending].uses += tallies[i].uses;
    for (uint32_t i = 0; i < places; i++) {
        Ending *ending = &endings[tallies[i].ending];
        bool has_own = has_own_state(items, tallies, i, least_uses);
        if (!has_own && ending->uses >= least_uses && ending->state == ODD_STATE)
            ending->state = count++;
        tallies[i].state = has_own ? count++ : ending->state;
    }
    return count;
}

static Status choose_states(Items *items, Tally *tallies) {
    uint32_t places = items->place_keys.count, least_uses = (uint32_t)items->tuning.state_uses + 1;
    Ending *endings = allocate(places * sizeof *endings);
    Keys keys;
    Status status = keys_init(&keys, items->place_keys.hash_key);
    if (!endings)
        status = NO_MEMORY;
    for (uint32_t i = 0; status == DONE && i < places; i++)
        status = number_key(&keys, items->places[i].ending, 0, &tallies[i].ending);
    while (status == DONE &&
           (items->state_count = number_states(items, least_uses, tallies, endings)) > MOST_STATES)
        least_uses *= 2;
    free(keys.slots);
    free(endings);
    return status;
}

/* The joined text is all that lies between the item's value and `next`. */
ALWAYS_INLINE Status join_up_to(Items *items, Item *item, const Item *next) {
    size_t start =
        item->start + (item->value == NO_FIELD ? 0 : items->strings.items[item->value].length);
    return number_string(&items->strings, items->text + start, next->start - start, &item->text);
}

Status join_items(Items *items, const Joining *by_state) {
    Item *kept = items->items, *end = items->items + items->count;
    for (const Item *next = items->items; next < end; kept++) {
        const Item *first = next++;
        Item item = *first;
        for (unsigned bits = 0;
             next < end && (bits += by_state[next->place].bits) <= by_state[next->place].room &&
             next[1].start - item.start <= MAX_ITEM_TEXT && !items->starts_record[next->place];)
            next++;
        if (next > first + 1)
            TRY(join_up_to(items, &item, next));
        *kept = item;
    }
    *kept = *end;
    items->count = (size_t)(kept - items->items);
    Item *fitted = realloc(items->items, (items->count + 1) * sizeof *fitted);
    items->items = fitted ? fitted : items->items;
    return DONE;
}

Status assign_states(Items *items) {
    uint32_t places = items->place_keys.count;
    Tally *tallies = allocate_zeroed(places * sizeof *tallies);
    items->starts_record = allocate_zeroed(MOST_STATES);
    for (size_t i = 0; tallies && i < items->count; i++)
        tallies[items->items[i].place].uses++;
    Status status = tallies && items->starts_record ? choose_states(items, tallies) : NO_MEMORY;
    for (uint32_t i = 0; status == DONE && i < places; i++)
        items->starts_record[tallies[i].state] |=
            items->places[i].starts_record && tallies[i].state != ODD_STATE;
    for (size_t i = 0; status == DONE && i < items->count; i++)
        items->items[i].place = tallies[items->items[i].place].state;
    free(tallies);
    return status;
}
