/* Estimates what a sample's items would cost in a field block, many times faster than coding them.
 *
 * It reads the items as an adaptive coder would, and charges each by what came before it. An item
 * that has followed the same item before is nearly free, since merging would join the two. One that
 * its place has had before costs a codeword. A new one costs a step from the place's last value,
 * or else its spelling in the table. The hashes are fixed, because the output depends on the
 * result. A collision only makes an item look commoner than it is. */
#include "fields/encode/model.h"

#define COUNT_BITS 15u
#define COPY_BITS 12u
#define LEAST_COPY_BYTES 6u
#define LONGEST_WORD 15u
#define LONGEST_NAME 80u
#define SHORT_NUMBER_DIGITS 2u

typedef struct {
    uint32_t uses, last_value;
} PlaceSoFar;

typedef struct {
    const Items *items;
    Logs logs;
    uint16_t counts[1u << COUNT_BITS];
    uint32_t copies[1u << COPY_BITS]; /* by hash: where some bytes were last spelled */
    uint32_t bytes[256], byte_total;  /* how often each byte was spelled */
    bool *is_spelled;                 /* by string */
    PlaceSoFar places[];
} Estimator;

/* How often the key has been seen before. */
ALWAYS_INLINE uint32_t count_key(Estimator *estimator, uint64_t key) {
    uint16_t *count = &estimator->counts[mix(key) >> (64 - COUNT_BITS)];
    uint32_t before = *count;
    *count += before < UINT16_MAX;
    return before;
}

ALWAYS_INLINE int32_t surprise(const Estimator *estimator, uint32_t all, uint32_t some) {
    return MAX(log_bits(&estimator->logs, all) - log_bits(&estimator->logs, some), 0);
}

/* As strings_write.c would spell it: in bytes, and in copies of earlier text (greedy LZ77). */
static int32_t spelling_price(Estimator *estimator, uint32_t number) {
    const Items *items = estimator->items;
    const String *string = &items->strings.items[number];
    if (estimator->is_spelled[number] || string->length == 0)
        return 0;
    estimator->is_spelled[number] = true;
    int32_t price = items->tuning.string_entry,
            byte_price = spelled_byte_price(&estimator->logs, string->text, string->length);
    for (const uint8_t *at = string->text, *end = at + string->length; at < end;) {
        uint32_t *copy =
            &estimator
                 ->copies[(load_le64(at) << (64 - 8 * LEAST_COPY_BYTES)) * 0x9E3779B97F4A7C15u >>
                          (64 - COPY_BITS)];
        uint32_t length = common_bytes(
            at, items->padded + *copy,
            (uint32_t)MIN(end - at, items->text + items->bytes - (items->padded + *copy)));
        *copy = (uint32_t)(at - items->padded);
        int32_t each = surprise(estimator, ++estimator->byte_total + 16, ++estimator->bytes[*at]);
        /* A copy at the start is front coding, which needs no distance. */
        int32_t copied = items->tuning.copy_price + (at == string->text ? 0 : COPY_BITS * BIT);
        bool copies = length >= LEAST_COPY_BYTES && copied < byte_price * (int32_t)length;
        price += copies ? copied : each;
        at += copies ? length : 1;
    }
    return price;
}

/* Which sum the spelling of a new string belongs to. A capital after a small letter, a hump, is a
 * sign of an id or a name. */
static uint64_t *sum_for(Estimate *estimate, const String *string) {
    if (string->length > LONGEST_WORD)
        return string->length > LONGEST_NAME && memchr(string->text, ' ', string->length)
                   ? &estimate->sentences
                   : &estimate->names;
    unsigned digits = 0, humps = 0;
    for (unsigned at = 0; at < string->length; at++) {
        digits += is_decimal_digit(string->text[at]);
        humps += at > 0 && string->text[at - 1] - 'a' + 0u < 26 && string->text[at] - 'A' + 0u < 26;
    }
    return digits <= SHORT_NUMBER_DIGITS && !humps ? &estimate->words : &estimate->names;
}

/* A value that is not foreseen: as a codeword of its place, or as a recall or step. */
static int32_t value_price(Estimator *estimator, const Item *item, const PlaceSoFar *place,
                           uint32_t seen, Estimate *estimate) {
    const Items *items = estimator->items;
    Step step = {0, false};
    int32_t as_step = NO_PRICE;
    if (place->last_value == item->value ||
        find_step(&items->strings, place->last_value, item->value, &step)) {
        uint32_t steps =
            count_key(estimator, step.amount << 24 ^ item->place ^ (uint64_t)step.down << 23);
        as_step = MIN(hole_price(&estimator->logs, step.amount),
                      steps ? in_codeword(surprise(estimator, place->uses, steps)) : NO_PRICE);
    }
    if (seen)
        return MIN(as_step, in_codeword(surprise(estimator, place->uses, seen)));
    if (as_step < 4 * BIT * items->strings.items[item->value].length + items->tuning.string_entry)
        return as_step;
    /* Sorting the table pays for most of the bits that tell a new string from the others. */
    bool is_known = estimator->is_spelled[item->value];
    *sum_for(estimate, &items->strings.items[item->value]) +=
        (uint64_t)(spelling_price(estimator, item->value) + items->tuning.keep_entry);
    /* One that another place has had must still be told from all the strings. */
    return is_known ? in_codeword(surprise(estimator, MAX(place->uses, items->strings.count), 1))
                    : 0;
}

Status estimate_bits(const Items *items, Estimate *estimate) {
    Estimator *estimator =
        calloc(1, sizeof *estimator + items->place_keys.count * sizeof(PlaceSoFar) +
                      items->strings.count * sizeof(bool));
    if (!estimator)
        return NO_MEMORY;
    estimator->items = items;
    estimator->is_spelled = (bool *)(estimator->places + items->place_keys.count);
    logs_init(&estimator->logs);
    *estimate = (Estimate){.bytes = items->bytes};
    uint64_t last_key = 0;
    uint32_t last_seen = 0;
    for (const Item *item = items->items; item < items->items + items->count; item++) {
        if (item->start <= items->bytes / 3)
            *estimate = (Estimate){.bytes = items->bytes - item->start};
        PlaceSoFar *place = &estimator->places[item->place];
        uint64_t key = mix((uint64_t)item->value << 32 | item->place),
                 text_key = mix((uint64_t)item->text << 32 | item->place) + 1;
        uint32_t seen = count_key(estimator, key),
                 followed = count_key(estimator, key + 3 * last_key),
                 text_seen = count_key(estimator, text_key);
        place->uses++;
        int32_t price =
            item->value == NO_FIELD ? 0 : value_price(estimator, item, place, seen, estimate);
        if (followed && seen)
            price = MIN(price, in_codeword(surprise(estimator, last_seen + 1, followed)));
        else
            price += items->tuning.unjoined_price;
        price += in_codeword(surprise(estimator, place->uses, MAX(text_seen + 1, 1)));
        if (!text_seen)
            *sum_for(estimate, &items->strings.items[item->text]) +=
                (uint64_t)(spelling_price(estimator, item->text) + 2 * items->tuning.keep_entry);
        estimate->choices += (uint64_t)price;
        place->last_value = item->value == NO_FIELD ? place->last_value : item->value;
        last_key = key, last_seen = seen;
    }
    free(estimator);
    return DONE;
}
