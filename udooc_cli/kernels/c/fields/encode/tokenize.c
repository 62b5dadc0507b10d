/* Turns a block into items, under one syntax: as a table, as running text, as lines or as words. */
#include "common/machine.h"
#include "fields/encode/tokenizer.h"

/* Later cells share the last one's place. */
#define MOST_COLUMNS 2048u
#define FETCHED_VALUES 64u
#define STEADY_STREAK 16u

Status place_for(Items *items, PlaceKind kind, uint64_t key, uint32_t more_key, Place fresh,
                 uint32_t *place) {
    uint32_t known = items->place_keys.count;
    assert(more_key >> (32 - PLACE_KIND_BITS) == 0);
    TRY(number_key(&items->place_keys, key, more_key << PLACE_KIND_BITS | kind, place));
    if (*place < known)
        return DONE;
    TRY(make_room_for(&items->places, *place, sizeof fresh));
    items->places[*place] = fresh;
    return DONE;
}

Status tokenizer_init(Tokenizer *tokenizer, Items *items) {
    Item *first = allocate((items->most_items + 1) * sizeof *first);
    *tokenizer = (Tokenizer){items, first, first, first + items->most_items, items->text, 1, 0};
    if (!first)
        return NO_MEMORY;
    *first = (Item){NO_FIELD, EMPTY_STRING, RECORD_PLACE, 0};
    return DONE;
}

/* Many places hardly ever change their value, and comparing is faster than looking up. */
ALWAYS_INLINE bool takes_steady_value(Items *items, Item *item) {
    const Place *place = &items->places[item->place];
    if (place->streak < STEADY_STREAK)
        return false;
    String *last = &items->strings.items[place->last_value];
    if (item->value != UNNUMBERED_VALUE + last->length ||
        common_bytes(last->text, items->text + item->start, last->length) != last->length)
        return false;
    item->value = place->last_value, last->uses++;
    return true;
}

ALWAYS_INLINE void note_value(Items *items, const Item *item) {
    String *value = &items->strings.items[item->value];
    Place *place = &items->places[item->place];
    value->place = value->uses++ ? value->place : item->place;
    place->streak = (place->streak + 1) * (place->last_value == item->value);
    place->last_value = item->value;
}

/* Many values are new, and their slots are not in the cache, so each is fetched before its turn. */
static Status number_values(Items *items) {
    Strings *strings = &items->strings;
    for (Item *item = items->items, *end = item + items->count; item < end;) {
        Item *waiting[FETCHED_VALUES];
        uint64_t heads[FETCHED_VALUES];
        size_t count = 0;
        for (; count < FETCHED_VALUES && item < end; item++) {
            size_t length = item->value - UNNUMBERED_VALUE;
            if (length > MAX_ITEM_TEXT || takes_steady_value(items, item))
                continue;
            heads[count] = head_of(strings, items->text + item->start, length);
            PREFETCH(strings->slots + string_slot(strings, heads[count], length));
            waiting[count++] = item;
        }
        for (size_t i = 0; i < count; i++) {
            uint32_t *value = &waiting[i]->value;
            TRY(number_by_head(strings, items->text + waiting[i]->start, *value - UNNUMBERED_VALUE,
                               heads[i], value));
            note_value(items, waiting[i]);
        }
    }
    return DONE;
}

Status finish_items(Tokenizer *tokenizer) {
    Items *items = tokenizer->items;
    TRY(start_item(tokenizer, items->text + items->bytes, 0));
    free(items->items);
    items->items = tokenizer->first;
    items->count = (size_t)(tokenizer->item - tokenizer->first);
    tokenizer->first = NULL;
    Item *fitted = realloc(items->items, (items->count + 1) * sizeof *fitted);
    items->items = fitted ? fitted : items->items;
    return number_values(items);
}

/* A dump has many tables, so a place is named by the number of columns as well as its own. */
typedef struct {
    Reading reading;
    uint32_t columns, delimiter_text;
    uint32_t named, places[MOST_COLUMNS + 1];
} Table;

ALWAYS_INLINE Status read_cell(Tokenizer *tokenizer, Table *table, Extent cell, uint32_t column) {
    if (UNLIKELY(column == table->named))
        TRY(place_for(tokenizer->items, CELL_KEY, table->columns, column,
                      (Place){.starts_record = column == 0}, &table->places[table->named++]));
    if (table->reading.strips_quotes && *cell.start == '"' && cell.end - cell.start >= 2 &&
        cell.end[-1] == '"')
        cell.start++, cell.end--;
    if (column > 0 && cell.start == tokenizer->text_start + 1) {
        tokenizer->item->text = table->delimiter_text;
        TRY(open_item(tokenizer, cell.start, table->places[column]));
    } else {
        TRY(start_item(tokenizer, cell.start, table->places[column]));
    }
    return take_value(tokenizer, cell.end);
}

/* `stop` is the end of the first cell. It moves `*row` on to the next line. */
static Status read_row(Tokenizer *shared, Table *table, const uint8_t **row, const uint8_t *stop,
                       uint32_t *cells) {
    Tokenizer tokenizer = *shared;
    const uint8_t *at = *row, *end = tokenizer.items->text + tokenizer.items->bytes;
    uint8_t delimiter = table->reading.delimiter, newline = table->reading.newline;
    uint32_t count = 0;
    for (; *stop == delimiter; stop = cell_end(at = stop + 1, end, delimiter, newline), count++)
        TRY(read_cell(&tokenizer, table, (Extent){at, stop}, MIN(count, MOST_COLUMNS)));
    TRY(read_cell(&tokenizer, table, (Extent){at, stop - (stop > at && stop[-1] == '\r')},
                  MIN(count, MOST_COLUMNS)));
    *shared = tokenizer, *row = stop + (stop < end), *cells = count + 1;
    return DONE;
}

/* A row with nothing in any cell is fixed text, like a blank line. Returns the next line if so. */
ALWAYS_INLINE const uint8_t *past_blank_row(const uint8_t *at, Reading reading) {
    while (*at == reading.delimiter)
        at++;
    at += *at == '\r' && at[1] == reading.newline;
    return *at == reading.newline ? at + 1 : NULL;
}

/* Whether so many rows from `at` all have that many cells. */
static bool rows_agree(const uint8_t *at, const uint8_t *end, Reading reading, int32_t rows,
                       uint32_t cells) {
    for (; rows > 0 && at < end; at++, rows--) {
        for (const uint8_t *next; (next = past_blank_row(at, reading));)
            at = next;
        uint32_t count = 1;
        for (; *(at = cell_end(at, end, reading.delimiter, reading.newline)) == reading.delimiter;
             at++)
            count++;
        if (count != cells)
            return false;
    }
    return true;
}

static Status read_table(Tokenizer *tokenizer, Reading reading) {
    Items *items = tokenizer->items;
    const uint8_t *at = items->text, *end = at + items->bytes;
    const uint8_t *delimiter = memchr(at, reading.delimiter, items->bytes);
    Table table = {.reading = reading};
    TRY(number_string(&items->strings, delimiter ? delimiter : at, delimiter != NULL,
                      &table.delimiter_text));
    for (const uint8_t *next; at < end; at = next) {
        if ((next = past_blank_row(at, reading)))
            continue;
        const uint8_t *stop = cell_end(at, end, reading.delimiter, reading.newline);
        tokenizer->record++;
        if (*stop != reading.delimiter) {
            TRY(start_item(tokenizer, at, RECORD_PLACE));
            TRY(read_running_text(tokenizer, at, stop));
            next = stop + 1;
            continue;
        }
        Tokenizer before = *tokenizer;
        Item open = *before.item;
        uint32_t cells;
        next = at;
        TRY(read_row(tokenizer, &table, &next, stop, &cells));
        /* One odd row does not start another table. If this one does, it is read again. */
        if (cells != table.columns &&
            rows_agree(next, end, reading, items->tuning.rows_to_start_table, cells)) {
            *tokenizer = before, *before.item = open, next = at;
            table.columns = cells, table.named = 0;
        }
    }
    return DONE;
}

static Status read_lines(Tokenizer *tokenizer) {
    Items *items = tokenizer->items;
    uint32_t place;
    TRY(place_for(items, LINE_KEY, 0, 0, (Place){.starts_record = false}, &place));
    for (const uint8_t *at = items->text, *end = at + items->bytes, *stop; at < end;
         at = stop + 1) {
        stop = find_either(at, end, items->newline, items->newline);
        size_t length = (size_t)(stop - at) - (stop > at && stop[-1] == '\r');
        if (length == 0)
            continue;
        TRY(start_item(tokenizer, at, place));
        TRY(take_value(tokenizer, at + length));
    }
    return DONE;
}

Status read_words(Tokenizer *shared, const uint8_t *at, const uint8_t *end, uint32_t place) {
    Tokenizer tokenizer = *shared;
    assert(at == tokenizer.text_start);
    for (; at < end; at = tokenizer.text_start) {
        TRY(open_item(&tokenizer, at, place));
        TRY(take_value(&tokenizer, word_end(at, end)));
    }
    *shared = tokenizer;
    return DONE;
}

static Status read_block(Tokenizer *tokenizer, Reading reading) {
    Items *items = tokenizer->items;
    const uint8_t *end = items->text + items->bytes;
    uint32_t place;
    TRY(place_for(items, RECORD_KEY, 0, 0, (Place){.starts_record = true}, &place));
    TRY(reading.syntax == AS_TABLE    ? read_table(tokenizer, reading)
        : reading.syntax == AS_FIELDS ? read_running_text(tokenizer, items->text, end)
        : reading.syntax == AS_WORDS  ? read_words(tokenizer, items->text, end, place)
                                      : read_lines(tokenizer));
    return finish_items(tokenizer);
}

Status tokenize_block(Items *items, const uint8_t *data, size_t bytes, Reading reading,
                      uint64_t hash_key) {
    items->bytes = bytes, items->newline = reading.newline;
    if (!(items->padded = allocate(bytes + 2 * TEXT_MARGIN)))
        return NO_MEMORY;
    memset(items->padded, 0, TEXT_MARGIN);
    items->text = memcpy(items->padded + TEXT_MARGIN, data, bytes);
    memset(items->padded + TEXT_MARGIN + bytes, 0, TEXT_MARGIN);
    TRY(strings_init(&items->strings, hash_key));
    TRY(keys_init(&items->place_keys, hash_key));
    TRY(keys_init(&items->label_keys, hash_key));
    Tokenizer tokenizer;
    Status status = tokenizer_init(&tokenizer, items);
    if (status == DONE)
        status = read_block(&tokenizer, reading);
    free(tokenizer.first);
    return status;
}

void items_free(Items *items) {
    free(items->padded);
    strings_free(&items->strings);
    free(items->place_keys.slots);
    free(items->label_keys.slots);
    free(items->places);
    free(items->labels);
    free(items->items);
    free(items->starts_record);
}
