/* Cuts a block into items, and names each one's slot. In a table that is its column. Elsewhere it
 * is the fixed text before it, with how often that has occurred in the record. A record is a line
 * and the indented lines after it. */
#include "fields/encode/cut.h"
#include "common/machine.h"

/* Fixed text shorter than this says too little, so its slot takes in the last long text too. */
#define TELLING_BYTES 8u
#define ENDING_BYTES 6u
/* Text that occurs so often in one record shows that the record is really a list of them. */
#define MOST_OCCURRENCES 128u
#define FETCHED_VALUES 64u
#define MOST_COLUMNS 2048u
/* Fixed text goes on into an indented line only while it is shorter than this. */
#define JOINED_LINE_BYTES 96

enum { RECORD_KEY, TEXT_KEY, CELL_KEY, AFTER_KEY };
/* The first slot to be named is that of a line which starts a record. */
#define RECORD_SLOT 0u

typedef struct {
    Cut *cut;
    Item *item, *last_item; /* the one whose text is being read; the last that there is room for */
    const uint8_t *text_start; /* of that text */
    uint32_t record, last_long_text;
    const Item *record_start;
    uint32_t list_marker; /* in a list of records, the text that starts each; else EMPTY_STRING */
    TableShape table;
    /* Shortcuts for the rows of that table: its delimiter as a string, and its columns' slots. */
    uint32_t delimiter_text, known_columns, column_slots[MOST_COLUMNS + 1];
} Cutter;

static Status add_slot(Cut *cut, uint32_t slot, FieldSlot fresh) {
    TRY(make_room_for(&cut->slots, slot, sizeof fresh));
    cut->slots[slot] = fresh;
    return DONE;
}

ALWAYS_INLINE Status slot_for(Cut *cut, uint64_t low, uint32_t high, bool starts_record,
                              uint32_t *slot) {
    uint32_t known = cut->slot_keys.count;
    TRY(number_key(&cut->slot_keys, low, high, slot));
    return UNLIKELY(*slot == known)
               ? add_slot(cut, *slot, (FieldSlot){.starts_record = starts_record})
               : DONE;
}

/* Most texts occur once in each record of a list, so the commonest count is that of the records. */
static uint32_t find_list_marker(const Cutter *cutter) {
    const String *strings = cutter->cut->strings.items;
    uint32_t items_with[MOST_OCCURRENCES + 1] = {0}, best = MOST_OCCURRENCES;
    for (const Item *item = cutter->record_start; item <= cutter->item; item++)
        items_with[MIN(strings[item->text].occurrences, MOST_OCCURRENCES)]++;
    for (uint32_t count = MOST_OCCURRENCES; count >= 3; count--)
        if (items_with[count] / count > items_with[best] / best)
            best = count;
    const Item *item = cutter->record_start;
    while (item < cutter->item && strings[item->text].occurrences != best)
        item++;
    return item->text;
}

ALWAYS_INLINE void start_record(Cutter *cutter) {
    cutter->record++;
    cutter->record_start = cutter->item;
    cutter->last_long_text = EMPTY_STRING;
}

static uint32_t ending_of(const String *text) {
    unsigned bytes = MIN(text->length, ENDING_BYTES);
    return (uint32_t)(mix(load_le64(text->text + text->length - bytes) & low_mask(8 * bytes)) >>
                      32) |
           1;
}

/* The slot that the text of the current item leads to. */
ALWAYS_INLINE Status slot_after_text(Cutter *cutter, uint32_t *slot) {
    Cut *cut = cutter->cut;
    uint32_t number = cutter->item->text, known = cut->slot_keys.count;
    String *text = &cut->strings.items[number];
    if (UNLIKELY(text->record == cutter->record && text->occurrences == MOST_OCCURRENCES)) {
        cutter->list_marker = find_list_marker(cutter);
        start_record(cutter);
    } else if (UNLIKELY(number == cutter->list_marker) && number != EMPTY_STRING) {
        start_record(cutter);
    }
    text->occurrences = text->record == cutter->record ? text->occurrences + 1 : 1;
    text->record = cutter->record;
    if (text->length >= TELLING_BYTES)
        cutter->last_long_text = number;
    uint32_t place = cutter->last_long_text << 8 | text->occurrences;
    if (place != text->last_place) {
        TRY(slot_for(cut, (uint64_t)place << 32 | number, TEXT_KEY, false, &text->last_slot));
        text->last_place = place;
        if (UNLIKELY(text->last_slot == known))
            cut->slots[known].ending = ending_of(text);
    }
    *slot = text->last_slot;
    return DONE;
}

ALWAYS_INLINE Status open_item(Cutter *cutter, const uint8_t *at, uint32_t slot) {
    if (UNLIKELY(cutter->item == cutter->last_item))
        return OVER_LIMIT;
    *++cutter->item =
        (Item){NO_VALUE_STRING, EMPTY_STRING, slot, (uint32_t)(at - cutter->cut->text)};
    cutter->text_start = at;
    return DONE;
}

static Status split_long_text(Cutter *cutter, const uint8_t *end) {
    for (uint32_t slot; (size_t)(end - cutter->text_start) > MAX_TEXT_BYTES;) {
        TRY(number_string(&cutter->cut->strings, cutter->text_start, MAX_TEXT_BYTES,
                          &cutter->item->text));
        cutter->cut->strings.items[cutter->item->text].is_text = true;
        TRY(slot_after_text(cutter, &slot));
        TRY(open_item(cutter, cutter->text_start + MAX_TEXT_BYTES, slot));
    }
    return DONE;
}

ALWAYS_INLINE Status end_text(Cutter *cutter, const uint8_t *end) {
    if (UNLIKELY((size_t)(end - cutter->text_start) > MAX_TEXT_BYTES))
        TRY(split_long_text(cutter, end));
    TRY(number_string(&cutter->cut->strings, cutter->text_start, (size_t)(end - cutter->text_start),
                      &cutter->item->text));
    cutter->cut->strings.items[cutter->item->text].is_text = true;
    return DONE;
}

ALWAYS_INLINE bool item_is_empty(const Cutter *cutter, const uint8_t *at) {
    return at == cutter->text_start && cutter->item->value == NO_VALUE_STRING;
}

/* Makes an item start at `at`, in the given slot. */
ALWAYS_INLINE Status break_into(Cutter *cutter, const uint8_t *at, uint32_t slot) {
    if (item_is_empty(cutter, at)) {
        cutter->item->slot = slot;
        return DONE;
    }
    TRY(end_text(cutter, at));
    return open_item(cutter, at, slot);
}

/* Makes an item start at `at`, in the slot that the text before it names. */
ALWAYS_INLINE Status break_after_text(Cutter *cutter, const uint8_t *at, bool quoted) {
    uint32_t slot;
    if (item_is_empty(cutter, at))
        return DONE;
    TRY(end_text(cutter, at));
    FieldSlot *last = &cutter->cut->slots[cutter->item->slot];
    last->then_text = cutter->item->text, last->then_quoted = quoted;
    TRY(slot_after_text(cutter, &slot));
    return open_item(cutter, at, slot);
}

/* The item that has just started gets the text up to `end` as its value. It holds only the length
 * until number_values. */
ALWAYS_INLINE Status take_value_to(Cutter *cutter, const uint8_t *end) {
    cutter->item->value = (uint32_t)(end - cutter->text_start);
    cutter->text_start = end;
    return DONE;
}

static Status cut_running_text(Cutter *cutter, const uint8_t *at, const uint8_t *end,
                               bool heeds_quotes);

/* The same for a cell or quoted text, which may be opened instead. What follows gets the same slots
 * either way. */
ALWAYS_INLINE Status take_enclosed_to(Cutter *cutter, const uint8_t *end) {
    uint32_t slot = cutter->item->slot, last_long_text = cutter->last_long_text, after;
    if (!cutter->cut->slots[slot].opened && (size_t)(end - cutter->text_start) <= MAX_TEXT_BYTES)
        return take_value_to(cutter, end);
    TRY(cut_running_text(cutter, cutter->text_start, end, false));
    cutter->last_long_text = last_long_text;
    TRY(slot_for(cutter->cut, slot, AFTER_KEY, false, &after));
    return break_into(cutter, end, after);
}

/* Both of these set `*at` to where the search for fields goes on. */
ALWAYS_INLINE Status cut_token(Cutter *cutter, const uint8_t **at, Extent bounds) {
    Extent token = token_around(*at, bounds);
    *at = token.end;
    TRY(break_after_text(cutter, token.start, false));
    return take_value_to(cutter, token.end);
}

/* Quoted text is a value, unless it is a key of JSON. A bare word after a key is one too. */
ALWAYS_INLINE Status cut_quoted(Cutter *cutter, const uint8_t **at, const uint8_t *end) {
    const uint8_t *inside = *at + 1, *closing = (*at)[-1] == '\\' ? NULL : closing_quote(*at, end);
    *at = closing ? closing + 1 : inside;
    if (!closing)
        return DONE;
    const uint8_t *colon = *at + (**at == ' '), *word = colon + 1 + (colon[1] == ' ');
    if (*colon != ':') {
        TRY(break_after_text(cutter, inside, true));
        return take_enclosed_to(cutter, closing);
    }
    return word < end && is_ascii_letter(*word)
               ? cut_token(cutter, (*at = word, at), (Extent){word, end})
               : DONE;
}

/* Most text is what followed the same slot last time, and then needs neither search nor hash.
 * Returns the end of the value after it; NULL if the guess is wrong. */
ALWAYS_INLINE const uint8_t *foreseen_value_end(const Cutter *cutter, const FieldSlot *slot,
                                                const uint8_t *end, bool heeds_quotes) {
    const String *text = &cutter->cut->strings.items[slot->then_text];
    const uint8_t *start = cutter->text_start + text->length;
    if (text->length == 0 || text->length >= end - cutter->text_start ||
        common_bytes(text->text, cutter->text_start, text->length) != text->length)
        return NULL;
    if (slot->then_quoted)
        return heeds_quotes ? closing_quote(start - 1, end) : NULL;
    bool is_word = start[-1] == '=' || start[-1] == ':';
    return is_decimal_digit(*start) || (is_word && is_ascii_letter(*start))
               ? token_end(start, start, end)
               : NULL;
}

ALWAYS_INLINE Status cut_foreseen(Cutter *cutter, const uint8_t **at, const uint8_t *end,
                                  bool heeds_quotes) {
    for (uint32_t next;;) {
        FieldSlot slot = cutter->cut->slots[cutter->item->slot];
        const uint8_t *value_end = foreseen_value_end(cutter, &slot, end, heeds_quotes);
        if (!value_end)
            return DONE;
        cutter->cut->strings.items[cutter->item->text = slot.then_text].is_text = true;
        TRY(slot_after_text(cutter, &next));
        TRY(open_item(
            cutter, cutter->text_start + cutter->cut->strings.items[slot.then_text].length, next));
        TRY(slot.then_quoted ? take_enclosed_to(cutter, value_end)
                             : take_value_to(cutter, value_end));
        *at = value_end + slot.then_quoted;
    }
}

static Status cut_running_text(Cutter *cutter, const uint8_t *at, const uint8_t *end,
                               bool heeds_quotes) {
    const Item *guessed = at == cutter->text_start ? NULL : cutter->item;
    for (const uint8_t *start = at;;) {
        if (guessed != cutter->item) {
            TRY(cut_foreseen(cutter, &at, end, heeds_quotes));
            guessed = cutter->item;
        }
        if ((at = next_sign_of_field(at, end)) >= end)
            return DONE;
        if (is_decimal_digit(*at))
            TRY(cut_token(cutter, &at, (Extent){MAX(start, cutter->text_start), end}));
        else if (*at == '"' && heeds_quotes)
            TRY(cut_quoted(cutter, &at, end));
        else if (*at++ == '=' && at < end && is_ascii_letter(*at))
            TRY(cut_token(cutter, &at, (Extent){at, end}));
    }
}

ALWAYS_INLINE Status open_cell(Cutter *cutter, const uint8_t *at, uint32_t column) {
    uint32_t *slot = &cutter->column_slots[column];
    if (UNLIKELY(column == cutter->known_columns)) {
        uint64_t table = (uint64_t)cutter->table.columns << 8 | cutter->table.delimiter;
        TRY(slot_for(cutter->cut, table, column << 2 | CELL_KEY, column == 0, slot));
        TRY(number_string(&cutter->cut->strings, at - (column > 0), column > 0,
                          &cutter->delimiter_text));
        cutter->known_columns++;
    }
    if (column == 0 || at != cutter->text_start + 1)
        return break_into(cutter, at, *slot);
    cutter->item->text = cutter->delimiter_text;
    return open_item(cutter, at, *slot);
}

static Status cut_row(Cutter *cutter, const uint8_t **row, const uint8_t *end) {
    uint8_t delimiter = cutter->table.delimiter, newline = cutter->cut->newline;
    const uint8_t *at = *row;
    start_record(cutter);
    for (uint32_t column = 0;; column += column < MOST_COLUMNS) {
        const uint8_t *stop = cell_end(at, end, delimiter, newline);
        bool last = stop == end || *stop == newline;
        TRY(open_cell(cutter, at, column));
        TRY(take_enclosed_to(cutter, stop - (last && stop > at && stop[-1] == '\r')));
        *row = at = stop + (stop < end);
        if (last)
            return DONE;
    }
}

static Status cut_line(Cutter *cutter, const uint8_t *at, const uint8_t *end) {
    if (*at != ' ' && *at != '\t') {
        TRY(break_into(cutter, at, RECORD_SLOT));
        start_record(cutter);
        cutter->list_marker = EMPTY_STRING;
    } else if (at - cutter->text_start >= JOINED_LINE_BYTES) {
        TRY(break_after_text(cutter, at, false));
    }
    return cut_running_text(cutter, at, end, true);
}

/* Many values are new, and their slots are not in the cache, so each is fetched well before its
 * turn. */
static Status number_values(Cut *cut) {
    Strings *strings = &cut->strings;
    for (size_t first = 0; first < cut->item_count; first += FETCHED_VALUES) {
        Item *items = cut->items + first;
        size_t count = MIN(cut->item_count - first, FETCHED_VALUES);
        uint64_t heads[FETCHED_VALUES];
        for (size_t i = 0; i < count; i++) {
            size_t length = items[i].value == NO_VALUE_STRING ? 0 : items[i].value;
            heads[i] = head_of(strings, cut->text + items[i].start, length);
            PREFETCH(strings->slots + string_slot(strings, heads[i], length));
        }
        for (size_t i = 0; i < count; i++)
            if (items[i].value != NO_VALUE_STRING) {
                TRY(number_by_head(strings, cut->text + items[i].start, items[i].value, heads[i],
                                   &items[i].value));
                strings->items[items[i].value].uses++;
            }
    }
    return DONE;
}

static Status cut_lines(Cut *cut, size_t most_items) {
    const uint8_t *at = cut->text, *end = at + cut->bytes;
    Cutter cutter = {.cut = cut,
                     .item = cut->items,
                     .last_item = cut->items + most_items - 1,
                     .text_start = at,
                     .record = 1,
                     .record_start = cut->items};
    *cut->items = (Item){NO_VALUE_STRING, EMPTY_STRING, 0, 0};
    TRY(slot_for(cut, 0, RECORD_KEY, true, &cut->items->slot));
    /* A table may start below a title, or anywhere in a tar, so the question is put again and
     * again. */
    for (size_t next_look = 0; at < end;) {
        size_t offset = (size_t)(at - cut->text);
        if (offset >= next_look) {
            cutter.table = table_shape(at, end, cut->newline);
            cutter.known_columns = 0;
            next_look = offset + MIN(offset + 256, MAX(16 * cutter.table.bytes_seen, 1 << 14));
        }
        const uint8_t *newline = memchr(at, cut->newline, (size_t)(end - at)),
                      *stop = newline ? newline + 1 : end;
        if (cutter.table.delimiter && memchr(at, cutter.table.delimiter, (size_t)(stop - at))) {
            TRY(cut_row(&cutter, &at, end));
        } else {
            TRY(cut_line(&cutter, at, stop));
            at = stop;
        }
    }
    if (!item_is_empty(&cutter, end))
        TRY(break_into(&cutter, end, 0));
    cut->item_count = (size_t)(cutter.item - cut->items);
    cutter.item->slot = 0;
    return number_values(cut);
}

Status cut_block(Cut *cut, const uint8_t *data, size_t bytes, uint64_t hash_key) {
    size_t most_items = bytes * 5 / 8 + 16;
    *cut = (Cut){.padded = allocate(bytes + 2 * TEXT_MARGIN),
                 .bytes = bytes,
                 .newline = newline_of(data, bytes),
                 .items = allocate(most_items * sizeof(Item))};
    if (!cut->padded || !cut->items)
        return NO_MEMORY;
    memset(cut->padded, 0, TEXT_MARGIN);
    cut->text = memcpy(cut->padded + TEXT_MARGIN, data, bytes);
    memset(cut->padded + TEXT_MARGIN + bytes, 0, TEXT_MARGIN);
    TRY(strings_init(&cut->strings, hash_key));
    TRY(keys_init(&cut->slot_keys, hash_key));
    TRY(cut_lines(cut, most_items));
    bool opened;
    TRY(open_novel_slots(cut, &opened));
    for (String *string = cut->strings.items;
         opened && string < cut->strings.items + cut->strings.count; string++)
        string->uses = string->record = 0, string->is_text = false;
    return opened ? cut_lines(cut, most_items) : DONE;
}

void cut_free(Cut *cut) {
    free(cut->padded);
    strings_free(&cut->strings);
    free(cut->slot_keys.slots);
    free(cut->slots);
    free(cut->items);
    free(cut->starts_record);
}
