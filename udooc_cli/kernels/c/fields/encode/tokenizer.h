/* Writing items one after another. The readers of rows, running text and rare values share this.
 *
 * In running text a value's place is named by the fixed text before it, its label. A long label,
 * such as " authentication failure for ", is telling: it names the place, together with how often
 * it has occurred in the record. A short one, such as ",", says too little. Its place is named by
 * the last telling place (the anchor), by the last other label, and by how often it has repeated.
 * So a field that is missing from some records disturbs only the places right after it. */
#ifndef UDZ_FIELDS_ENCODE_TOKENIZER_H
#define UDZ_FIELDS_ENCODE_TOKENIZER_H

#include "fields/encode/items.h"

/* Until `finish_items` looks it up, a new item's value is this plus its length. */
#define UNNUMBERED_VALUE ((uint32_t)1 << 30)

typedef enum { RECORD_KEY, TELLING_KEY, SHORT_KEY, CELL_KEY, LINE_KEY, WORD_KEY } PlaceKind;
#define PLACE_KIND_BITS 3u
/* The first place to be named is that of a line which starts a record. */
#define RECORD_PLACE 0u

typedef struct {
    Items *items;
    Item *first, *item, *last; /* `item` is the one whose text is being read */
    const uint8_t *text_start; /* of that text */
    uint32_t record;
    uint32_t owner; /* while a rare value is being divided, its place plus one; else 0 */
} Tokenizer;

/* On any outcome the caller frees `first`. */
Status tokenizer_init(Tokenizer *tokenizer, Items *items);

/* Numbers the new values, and makes the tokenizer's items those of the block. */
Status finish_items(Tokenizer *tokenizer);

/* `fresh` is used if the place is new. */
Status place_for(Items *items, PlaceKind kind, uint64_t key, uint32_t more_key, Place fresh,
                 uint32_t *place);

/* Both leave the text after the last value unfinished. `read_words` starts a new item. */
Status read_running_text(Tokenizer *tokenizer, const uint8_t *at, const uint8_t *end);
Status read_words(Tokenizer *tokenizer, const uint8_t *at, const uint8_t *end, uint32_t place);

ALWAYS_INLINE Status open_item(Tokenizer *tokenizer, const uint8_t *at, uint32_t place) {
    if (UNLIKELY(tokenizer->item == tokenizer->last))
        return OVER_LIMIT;
    *++tokenizer->item =
        (Item){NO_FIELD, EMPTY_STRING, place, (uint32_t)(at - tokenizer->items->text)};
    tokenizer->text_start = at;
    return DONE;
}

ALWAYS_INLINE bool item_is_empty(const Tokenizer *tokenizer, const uint8_t *at) {
    return at == tokenizer->text_start && tokenizer->item->value == NO_FIELD;
}

ALWAYS_INLINE Status number_text(Tokenizer *tokenizer, size_t length) {
    return number_string(&tokenizer->items->strings, tokenizer->text_start, length,
                         &tokenizer->item->text);
}

ALWAYS_INLINE Status end_text(Tokenizer *tokenizer, const uint8_t *end) {
    while (UNLIKELY((size_t)(end - tokenizer->text_start) > MAX_ITEM_TEXT)) {
        TRY(number_text(tokenizer, MAX_ITEM_TEXT));
        TRY(open_item(tokenizer, tokenizer->text_start + MAX_ITEM_TEXT, tokenizer->item->place));
    }
    return number_text(tokenizer, (size_t)(end - tokenizer->text_start));
}

/* Makes an item start at `at`, in the given place. */
ALWAYS_INLINE Status start_item(Tokenizer *tokenizer, const uint8_t *at, uint32_t place) {
    if (item_is_empty(tokenizer, at)) {
        tokenizer->item->place = place;
        return DONE;
    }
    TRY(end_text(tokenizer, at));
    return open_item(tokenizer, at, place);
}

/* The item that has just started gets the text up to `end` as its value. */
ALWAYS_INLINE Status take_value(Tokenizer *tokenizer, const uint8_t *end) {
    while (UNLIKELY((size_t)(end - tokenizer->text_start) > MAX_ITEM_TEXT)) {
        tokenizer->item->value = UNNUMBERED_VALUE + MAX_ITEM_TEXT;
        TRY(open_item(tokenizer, tokenizer->text_start + MAX_ITEM_TEXT, tokenizer->item->place));
    }
    tokenizer->item->value = UNNUMBERED_VALUE + (uint32_t)(end - tokenizer->text_start);
    tokenizer->text_start = end;
    return DONE;
}

#endif
