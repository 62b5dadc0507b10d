/* Divides rare values into smaller ones.
 *
 * A value that recurs is spelled once in the table, and is cheap however long it is. One that does
 * not is paid for in full. Its parts may recur though it does not: the numbers in "0/1:23,4:27", or
 * the words of a sentence. So the plan can have a place's rare values read again, as running text
 * or as words. Words get a place that leads back to itself. */
#include "common/machine.h"
#include "fields/encode/tokenizer.h"

ALWAYS_INLINE bool is_rare(const Items *items, const String *string) {
    return string->uses - 1 < (uint32_t)items->tuning.rare_uses && string->length;
}

void measure_rare_values(const Items *items, uint32_t *by_place) {
    const Strings *strings = &items->strings;
    for (const String *value = strings->items; value < strings->items + strings->count; value++)
        by_place[value->place] += is_rare(items, value) ? value->length : 0;
}

/* Neighbours are taken together, since a value often resembles the one before. Of long values that
 * would leave too few runs. */
#define SAMPLED_RUN 4u
#define LONGEST_IN_RUN 128u

/* A fixed hash of a value. A sample that is chosen by content stays the same when lines are
 * added or removed elsewhere, and so do the choices that are made on it. */
ALWAYS_INLINE uint32_t lot_of(const String *value) {
    uint64_t hash = value->length <= 8 ? value->head : load_le64(value->text + value->length - 8);
    for (unsigned at = 0; at + 8 < value->length; at += 8)
        hash = (hash ^ hash >> 29) * 0x9E3779B97F4A7C15u + load_le64(value->text + at);
    return (uint32_t)(mix(hash) >> 32);
}

void sample_rare_values(const Items *items, RareSample *by_place, size_t room) {
    const Strings *strings = &items->strings;
    for (const String *value = strings->items; value < strings->items + strings->count; value++) {
        RareSample *sample = &by_place[value->place];
        if (!sample->share || !is_rare(items, value))
            continue;
        uint32_t run = value->length <= LONGEST_IN_RUN ? SAMPLED_RUN : 1;
        if (lot_of(value) < sample->share / run)
            sample->left += run;
        if (sample->left == 0 || sample->bytes + value->length >= room)
            continue;
        sample->left--;
        memcpy(sample->text + sample->bytes, value->text, value->length);
        sample->bytes += value->length;
        sample->text[sample->bytes++] = items->newline;
    }
}

/* The item has just been started, with no value. Its text is left for `end_text`. */
static Status divide(Tokenizer *tokenizer, const uint8_t *end, Syntax syntax) {
    uint32_t words, place = tokenizer->item->place;
    tokenizer->record++, tokenizer->owner = place + 1;
    if (syntax != AS_WORDS)
        return read_running_text(tokenizer, tokenizer->text_start, end);
    TRY(place_for(tokenizer->items, WORD_KEY, place, 0, (Place){.starts_record = false}, &words));
    TRY(read_words(tokenizer, tokenizer->text_start, end, words));
    return open_item(tokenizer, end, words);
}

static Status divide_all(Tokenizer *tokenizer, const uint8_t *by_place) {
    const Items *items = tokenizer->items;
    for (const Item *item = items->items; item < items->items + items->count; item++) {
        const String *value = &items->strings.items[item->value == NO_FIELD ? 0 : item->value];
        /* A value is divided alike wherever it stands, or the table would still have it whole. */
        Syntax syntax = is_rare(items, value) ? by_place[value->place] : AS_VALUES;
        const uint8_t *start = tokenizer->text_start, *end = start + value->length;
        if (syntax == AS_WORDS ||
            (syntax == AS_FIELDS && next_sign_of_field(start, end, items->newline) < end)) {
            TRY(divide(tokenizer, end, syntax));
            TRY(end_text(tokenizer, items->text + item[1].start));
        } else {
            *tokenizer->item = *item;
        }
        TRY(open_item(tokenizer, items->text + item[1].start, item[1].place));
    }
    return finish_items(tokenizer);
}

Status divide_rare_values(Items *items, const uint8_t *by_place) {
    Tokenizer tokenizer;
    Status status = tokenizer_init(&tokenizer, items);
    if (status == DONE) {
        tokenizer.item->place = items->items->place;
        status = divide_all(&tokenizer, by_place);
    }
    free(tokenizer.first);
    return status;
}

static Status renumber_wide(Items *items, Strings *wide) {
    for (Item *item = items->items; item < items->items + items->count; item++) {
        const uint8_t *at = items->text + (item->start *= 2);
        if (item->value != NO_FIELD) {
            size_t length = 2 * (size_t)items->strings.items[item->value].length;
            TRY(number_string(wide, at, length, &item->value));
            wide->items[item->value].uses++;
            at += length;
        }
        TRY(number_string(wide, at, 2 * (size_t)items->strings.items[item->text].length,
                          &item->text));
    }
    items->items[items->count].start *= 2;
    return DONE;
}

Status widen_items(Items *items, const uint8_t *data) {
    free(items->padded);
    items->bytes *= 2;
    if (!(items->padded = allocate_zeroed(items->bytes + 2 * TEXT_MARGIN)))
        return NO_MEMORY;
    items->text = memcpy(items->padded + TEXT_MARGIN, data, items->bytes);
    Strings wide;
    Status status = strings_init(&wide, items->strings.hash_key);
    if (status == DONE)
        status = renumber_wide(items, &wide);
    strings_free(&items->strings);
    items->strings = wide;
    return status;
}
