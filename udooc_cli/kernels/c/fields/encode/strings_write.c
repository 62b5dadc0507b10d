/* Spells a field block's sorted strings: each as what it shares with the one before, then bytes and
 * copies of earlier text. */
#include "common/machine.h"
#include "fields/encode/encode.h"

#define HASHED_BYTES 4u
#define MOST_TRIED 8
/* In half bits, and without the distance. */
#define ENDING_PRICE 8
#define COPY_PRICE 16
/* Searching is paid for by what it saves, so that text with no copies in it goes by quickly. A
 * place tried costs TRY_PRICE; a byte passed earns one, and a copy what it saves. */
#define FIRST_CREDIT (1 << 21)
#define TRY_PRICE 8

typedef struct {
    const uint8_t *text;
    /* Places with the same hash of four bytes, latest first; each is stored plus one. */
    uint32_t *latest, *earlier;
    unsigned hash_bits;
    uint32_t indexed;
    uint32_t start, end; /* of the string being spelled */
    uint32_t previous_length;
    int64_t credit;
} Finder;

/* Fixed, because the output depends on it. MOST_TRIED bounds the harm of collisions. */
ALWAYS_INLINE uint32_t *chain_of(const Finder *finder, uint32_t at) {
    return &finder->latest[load_le32(finder->text + at) * 0x9E3779B1u >> (32 - finder->hash_bits)];
}

/* About what bytes cost when spelled, in half bits. */
static int32_t spelled_price(const uint8_t *text, uint32_t length) {
    int32_t price = 0;
    for (uint32_t at = 0; at < MIN(length, 32); at++)
        price += is_decimal_digit(text[at]) ? 7 : 11;
    return price + 8 * (int32_t)(length - MIN(length, 32));
}

/* The copy at `at` that saves most, and how much, in half bits. */
static int32_t best_copy(Finder *finder, uint32_t at, Copy *best) {
    const uint8_t *text = finder->text;
    uint32_t left = finder->end - at, written = at - finder->start;
    for (; finder->indexed < at; finder->indexed++) {
        uint32_t *chain = chain_of(finder, finder->indexed);
        finder->earlier[finder->indexed] = *chain;
        *chain = finder->indexed + 1;
    }
    /* The ending of the string before needs no distance. */
    *best = (Copy){at, left, written + left};
    if (left >= 2 && left <= finder->previous_length &&
        common_bytes(text + at, text + finder->start - left, left) == left)
        return spelled_price(text + at, left) - ENDING_PRICE;
    *best = (Copy){at, HASHED_BYTES - 1, 0};
    uint32_t place = left >= HASHED_BYTES && ++finder->credit > 0 ? *chain_of(finder, at) : 0;
    for (int tried = 0; place && tried < MOST_TRIED && best->length < left;
         tried++, place = finder->earlier[place - 1]) {
        finder->credit -= TRY_PRICE;
        if (text[place - 1 + best->length] != text[at + best->length])
            continue;
        uint32_t length = common_bytes(text + at, text + place - 1, left),
                 distance = at + 1 - place;
        if (length > best->length &&
            (best->distance == 0 ||
             4 * (length - best->length) + bit_length(best->distance) > bit_length(distance)))
            *best = (Copy){at, length, distance};
    }
    return best->distance ? spelled_price(text + at, best->length) -
                                2 * (int32_t)bit_length(best->distance) - COPY_PRICE
                          : 0;
}

static Copy *plan_string(Finder *finder, Copy *next) {
    uint32_t length = finder->end - finder->start;
    const uint8_t *text = finder->text + finder->start;
    uint32_t at =
        finder->start +
        common_bytes(text, text - finder->previous_length, MIN(length, finder->previous_length)) +
        1;
    /* What a string shares with the one before is indexed there already, but for its last bytes. */
    finder->indexed = MAX(finder->indexed, at - MIN(at - finder->start, HASHED_BYTES));
    while (at < finder->end) {
        Copy later;
        int32_t saved = best_copy(finder, at++, next), saved_later;
        while (saved > 0 && next->length < 32 && next->at + next->length < finder->end &&
               (saved_later = best_copy(finder, at, &later)) > saved)
            *next = later, saved = saved_later, at++;
        if (saved > 0)
            at = next->at + next->length, next++, finder->credit += saved;
    }
    return next;
}

Status plan_strings(const FieldLayout *layout, StringPlan *plan) {
    size_t bytes = layout->counts.string_bytes;
    *plan = (StringPlan){allocate_zeroed(bytes + 8), malloc((bytes / 2 + 2) * sizeof(Copy))};
    Finder finder = {.text = plan->text,
                     .hash_bits = MIN(MAX(bit_length(bytes), 8), 17),
                     .credit = FIRST_CREDIT};
    finder.latest = allocate_zeroed(sizeof(uint32_t) << finder.hash_bits);
    finder.earlier = allocate(bytes * sizeof(uint32_t));
    bool allocated = plan->text && plan->copies && finder.latest && finder.earlier;
    Copy *next = plan->copies;
    for (uint32_t i = 0; allocated && i < layout->counts.strings; i++) {
        const String *string = &layout->cut->strings.items[layout->strings[i].id];
        finder.previous_length = finder.end - finder.start;
        finder.start = finder.end;
        finder.end += string->length;
        memcpy(plan->text + finder.start, string->text, string->length);
        next = plan_string(&finder, next);
    }
    if (allocated)
        *next = (Copy){UINT32_MAX, 0, 0};
    free(finder.latest);
    free(finder.earlier);
    return allocated ? DONE : NO_MEMORY;
}

typedef struct {
    const uint8_t *text;
    uint32_t start, end, previous_length;
    const Copy *copy;
} Place;

static uint32_t put_opening(Packer *packer, const Place *place) {
    const uint8_t *text = place->text + place->start, *previous = text - place->previous_length;
    uint32_t shared = common_bytes(text, previous, place->previous_length);
    put_number(packer, STRING_SHARED, MIN(place->previous_length, 32), shared);
    if (shared < place->previous_length)
        put_channel(packer, STRING_STEP, previous[shared], text[shared] - previous[shared] - 1u);
    else
        put_channel(packer, STRING_BYTE, shared ? text[shared - 1] : 0, text[shared]);
    return place->start + shared + 1;
}

static void put_string(Packer *packer, Place *place) {
    const uint8_t *text = place->text;
    uint32_t at = put_opening(packer, place);
    for (unsigned move = MOVE_END;;) {
        unsigned context = move_context(move, at - place->start, place->previous_length);
        const Copy *copy = place->copy;
        bool is_ending =
            copy->distance == place->end - place->start && at + copy->length == place->end;
        move = at == place->end ? MOVE_END
               : copy->at != at ? MOVE_BYTES
               : is_ending      ? MOVE_ENDING
                                : MOVE_COPY;
        put_channel(packer, STRING_MOVE, context, move);
        if (move == MOVE_BYTES) {
            for (; at < MIN(place->end, copy->at); at++)
                put_channel(packer, STRING_BYTE, text[at - 1], text[at]);
            put_channel(packer, STRING_BYTE, text[at - 1], ESCAPE);
        } else if (move != MOVE_END) {
            put_number(packer, STRING_LENGTH, move, copy->length - 1);
            at += place->copy++->length;
        }
        if (move == MOVE_COPY)
            put_number(packer, STRING_DISTANCE, 0, copy->distance - 1);
        else if (move != MOVE_BYTES)
            return;
    }
}

void put_strings(Packer *packer, const FieldLayout *layout, const StringPlan *plan) {
    Place place = {.text = plan->text, .copy = plan->copies};
    for (uint32_t i = 0; i < layout->counts.strings; i++) {
        place.previous_length = place.end - place.start;
        place.start = place.end;
        place.end += layout->cut->strings.items[layout->strings[i].id].length;
        put_string(packer, &place);
    }
}
