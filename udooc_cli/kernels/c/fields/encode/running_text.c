/* Finds the fields in running text, such as a log's lines or JSON. A field is a token with a digit
 * in it, a quoted string, or the word after an equals sign or a key. */
#include "fields/encode/tokenizer.h"

#define ENDING_BYTES 6u
/* After so much fixed text, a new line starts a new item. */
#define JOINED_LINE_BYTES 96

/* How the item after a fixed text starts. Any other ValueStart is the quote around its value. */
typedef enum { UNFORESEEN, WITH_TOKEN, WITH_RECORD } ValueStart;

static Status add_label(Items *items, String *text) {
    /* A fixed hash, since the output depends on it. A collision only joins two places. */
    uint64_t hash = 0, ending = 0;
    unsigned length = 0;
    for (unsigned at = 0; at < text->length; at++)
        if (text->text[at] != ' ' || (uint8_t)ending != ' ') {
            ending = ending << 8 | text->text[at];
            hash = (hash + text->text[at] + 1) * 0x9E3779B97F4A7C15u;
            length++;
        }
    uint32_t known = items->label_keys.count, label;
    TRY(number_key(&items->label_keys, hash, length, &label));
    text->label = label + 1;
    if (label < known)
        return DONE;
    TRY(make_room_for(&items->labels, label, sizeof(Label)));
    items->labels[label] = (Label){
        .ending = (uint32_t)(mix(ending & low_mask(8 * ENDING_BYTES)) >> 32) | 1,
        .is_telling = length >= (unsigned)items->tuning.telling_bytes,
    };
    return DONE;
}

static Status place_after_short_label(Items *items, uint32_t from, uint32_t label) {
    Place last = items->places[from];
    bool repeats = last.label == label;
    Place fresh = {.ending = items->labels[label - 1].ending,
                   .anchor = last.label ? last.anchor : from,
                   .label = label,
                   .label_before = repeats ? last.label_before : last.label,
                   .repeats = (uint8_t)(repeats ? MIN(last.repeats + 1u, MOST_REPEATS) : 0)};
    uint32_t place;
    TRY(place_for(items, SHORT_KEY, (uint64_t)fresh.anchor << 32 | fresh.label_before,
                  label * (MOST_REPEATS + 1) + fresh.repeats, fresh, &place));
    items->places[from].last_label = label, items->places[from].last_place = place;
    return DONE;
}

/* The place that the text of the current item leads to. */
ALWAYS_INLINE Status place_after_text(Tokenizer *tokenizer, uint32_t *place) {
    Items *items = tokenizer->items;
    String *text = &items->strings.items[tokenizer->item->text];
    if (UNLIKELY(text->label == 0))
        TRY(add_label(items, text));
    Label *label = &items->labels[text->label - 1];
    if (!label->is_telling) {
        uint32_t from = tokenizer->item->place;
        if (items->places[from].last_label != text->label)
            TRY(place_after_short_label(items, from, text->label));
        *place = items->places[from].last_place;
        return DONE;
    }
    label->occurrences = label->record == tokenizer->record ? label->occurrences + 1 : 1;
    label->record = tokenizer->record;
    /* A label that keeps coming shows that the record is really a list of records. */
    uint32_t key =
        tokenizer->owner << 8 | MIN(label->occurrences, (uint32_t)items->tuning.longest_record);
    if (key != label->last_key) {
        TRY(place_for(items, TELLING_KEY, key, text->label, (Place){.ending = label->ending},
                      &label->last_place));
        label->last_key = key;
    }
    *place = label->last_place;
    return DONE;
}

ALWAYS_INLINE void remember(Tokenizer *tokenizer, uint8_t value_start) {
    Place *place = &tokenizer->items->places[tokenizer->item->place];
    place->then_text = tokenizer->item->text, place->then_value = value_start;
}

/* Makes an item start at `at`, in the place that the text before it names. */
ALWAYS_INLINE Status start_after_text(Tokenizer *tokenizer, const uint8_t *at,
                                      uint8_t value_start) {
    uint32_t place;
    if (item_is_empty(tokenizer, at))
        return DONE;
    TRY(end_text(tokenizer, at));
    remember(tokenizer, value_start);
    TRY(place_after_text(tokenizer, &place));
    return open_item(tokenizer, at, place);
}

/* These three set `*at` to where the search for fields goes on. */
ALWAYS_INLINE Status read_token(Tokenizer *tokenizer, const uint8_t **at, Extent bounds) {
    Extent token = token_around(*at, bounds);
    *at = token.end;
    TRY(start_after_text(tokenizer, token.start, WITH_TOKEN));
    return take_value(tokenizer, token.end);
}

/* Quoted text is a value, unless it is a key of JSON. A bare word after a key is one too. */
ALWAYS_INLINE Status read_quoted(Tokenizer *tokenizer, const uint8_t **at, const uint8_t *end) {
    const uint8_t *opening = (*at)++,
                  *closing = closing_quote(opening, end, tokenizer->items->newline);
    if (!closing)
        return DONE;
    *at = closing + 1;
    const uint8_t *colon = *at + (**at == ' '), *word = colon + 1 + (colon[1] == ' ');
    if (*colon != ':') {
        TRY(start_after_text(tokenizer, opening + 1, *opening));
        return take_value(tokenizer, closing);
    }
    return word < end && is_ascii_letter(*word)
               ? read_token(tokenizer, (*at = word, at), (Extent){word, end})
               : DONE;
}

/* Most text is what followed the same place last time, and then needs neither search nor hash. */
ALWAYS_INLINE Status read_foreseen(Tokenizer *tokenizer, const uint8_t **at, const uint8_t *end) {
    const Items *items = tokenizer->items;
    for (uint32_t place;;) {
        const Place *last = &items->places[tokenizer->item->place];
        const String *text = &items->strings.items[last->then_text];
        uint8_t how = last->then_value;
        if (how == UNFORESEEN || text->length >= end - tokenizer->text_start ||
            common_bytes(text->text, tokenizer->text_start, text->length) != text->length)
            return DONE;
        const uint8_t *start = tokenizer->text_start + text->length, *value_end = NULL;
        if (how > WITH_RECORD)
            value_end = closing_quote(start - 1, end, items->newline);
        else if (is_decimal_digit(*start) || (how == WITH_TOKEN && starts_signed_or_word(start)))
            value_end = token_end(start, start, end);
        if (!value_end || text->length == 0)
            return DONE;
        tokenizer->item->text = last->then_text;
        if (how == WITH_RECORD)
            place = RECORD_PLACE, tokenizer->record++;
        else
            TRY(place_after_text(tokenizer, &place));
        TRY(open_item(tokenizer, start, place));
        TRY(take_value(tokenizer, value_end));
        *at = value_end + (how > WITH_RECORD);
    }
}

/* A record is a line with the indented and blank lines after it. Lines with no field, such as the
 * head of an SQL statement, label what follows them, unless that plainly starts afresh. */
ALWAYS_INLINE Status start_line(Tokenizer *tokenizer, const uint8_t *at, const uint8_t **line) {
    if (*at == '\n' || *at == '\r')
        return DONE;
    bool follows_field = tokenizer->text_start > *line,
         is_afresh = is_decimal_digit(*at) || *at == '[' || *at == '{';
    *line = at;
    if (*at != ' ' && *at != '\t' && (follows_field || is_afresh)) {
        tokenizer->record++;
        if (item_is_empty(tokenizer, at))
            return start_item(tokenizer, at, RECORD_PLACE);
        TRY(end_text(tokenizer, at));
        remember(tokenizer, WITH_RECORD);
        return open_item(tokenizer, at, RECORD_PLACE);
    }
    return at - tokenizer->text_start >= JOINED_LINE_BYTES
               ? start_after_text(tokenizer, at, UNFORESEEN)
               : DONE;
}

Status read_running_text(Tokenizer *shared, const uint8_t *at, const uint8_t *end) {
    Tokenizer copy = *shared, *tokenizer = &copy;
    const uint8_t *line = at;
    uint8_t newline = tokenizer->items->newline;
    const Item *guessed = at == tokenizer->text_start ? NULL : tokenizer->item;
    for (const uint8_t *start = at;;) {
        if (guessed != tokenizer->item) {
            TRY(read_foreseen(tokenizer, &at, end));
            guessed = tokenizer->item;
        }
        if ((at = next_sign_of_field(at, end, newline)) >= end)
            break;
        if (is_decimal_digit(*at))
            TRY(read_token(tokenizer, &at, (Extent){MAX(start, tokenizer->text_start), end}));
        else if (*at == '"' || *at == '\'')
            TRY(read_quoted(tokenizer, &at, end));
        else if (*at++ == newline)
            TRY(at < end && !tokenizer->owner ? start_line(tokenizer, at, &line) : DONE);
        else if (at < end && is_ascii_letter(*at))
            TRY(read_token(tokenizer, &at, (Extent){at, end}));
    }
    *shared = copy;
    return DONE;
}
