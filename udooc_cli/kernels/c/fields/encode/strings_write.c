/* Spells a field block's sorted strings: each as what it shares with the one before (front coding),
 * and then in bytes and copies of earlier text (LZ77, with lazy matching). */
#include "common/machine.h"
#include "fields/encode/encode.h"

/* Copies are looked for under two hashes. The short one finds words. The long one finds what the
 * short one cannot in text with a small alphabet, where every four bytes have occurred just now. */
#define SHORT_BYTES 4u
#define LONG_BYTES 16u
/* Only one place in so many is entered under the long hash. */
#define LONG_STRIDE 4u
#define INDEXED_COPY_ENDS 12u
/* Following chains is paid for by what it saves, so that text with no short copies goes by quickly.
 * A place tried costs TRY_PRICE. A byte passed earns one, and a copy the BITs that it saves. */
#define FIRST_CREDIT (1 << 20)
#define TRY_PRICE 48

typedef struct {
    const uint8_t *text;
    unsigned copies_tried;
    int32_t copy_price;
    /* Places with the same short hash, latest first; each is stored plus one. */
    uint32_t *latest, *earlier, *latest_long;
    unsigned hash_bits;
    uint32_t indexed;
    uint32_t start, end; /* of the string being spelled */
    uint32_t previous_length;
    int32_t byte_price; /* in that string */
    int64_t credit;
} Finder;

/* The hashes are fixed, because the output depends on them. The limit on the copies tried bounds
 * the harm of collisions. */
ALWAYS_INLINE uint32_t *chain_of(const Finder *finder, uint32_t at) {
    return &finder->latest[load_le32(finder->text + at) * 0x9E3779B1u >> (32 - finder->hash_bits)];
}

ALWAYS_INLINE uint32_t *long_slot(const Finder *finder, uint32_t at) {
    uint64_t hash = load_le64(finder->text + at) * 0xD6E8FEB86659FD93u;
    hash = ((hash ^ hash >> 32) + load_le64(finder->text + at + 8)) * 0x9E3779B97F4A7C15u;
    return &finder->latest_long[hash >> (64 - finder->hash_bits)];
}

/* Digits are cheaper to spell than other bytes. */
ALWAYS_INLINE int32_t spelled_price(const Finder *finder, uint32_t at, uint32_t length) {
    int32_t digit_price = MIN(finder->byte_price, place_bits(OP_DECIMAL)), digits = 0;
    for (uint32_t i = 0; i < MIN(length, 12); i++)
        digits += is_decimal_digit(finder->text[at + i]);
    return digits * digit_price + ((int32_t)length - digits) * finder->byte_price;
}

/* Takes the copy from `place` if it is longer by enough to pay for a longer distance. */
ALWAYS_INLINE void try_copy(const Finder *finder, uint32_t place, Copy *best) {
    const uint8_t *from = finder->text + place - 1, *to = finder->text + best->at;
    if (from[best->length] != to[best->length])
        return;
    uint32_t length = common_bytes(to, from, finder->end - best->at),
             distance = (uint32_t)(to - from);
    if (length > best->length &&
        (best->distance == 0 ||
         4 * (length - best->length) + bit_length(best->distance) > bit_length(distance)))
        best->length = length, best->distance = distance;
}

ALWAYS_INLINE void index_up_to(Finder *finder, uint32_t end) {
    for (uint32_t at = finder->indexed; at < end; at++) {
        uint32_t *chain = chain_of(finder, at);
        finder->earlier[at] = *chain;
        *chain = at + 1;
        if (at % LONG_STRIDE == 0 && at + LONG_BYTES <= finder->end)
            *long_slot(finder, at) = at + 1;
    }
    finder->indexed = MAX(finder->indexed, end);
}

/* The copy at `at` that saves most, and how many BITs. */
ALWAYS_INLINE int32_t best_copy(Finder *finder, uint32_t at, Copy *best) {
    const uint8_t *text = finder->text;
    uint32_t left = finder->end - at, written = at - finder->start;
    index_up_to(finder, at);
    /* The ending of the string before needs no distance. */
    *best = (Copy){at, left, written + left};
    if (left >= 2 && left <= finder->previous_length &&
        common_bytes(text + at, text + finder->start - left, left) == left)
        return spelled_price(finder, at, left) - finder->copy_price / 2;
    *best = (Copy){at, SHORT_BYTES - 1, 0};
    uint32_t place = left >= SHORT_BYTES && ++finder->credit > 0 ? *chain_of(finder, at) : 0;
    for (unsigned tried = 0; place && tried < finder->copies_tried && best->length < left;
         tried++, place = finder->earlier[place - 1]) {
        finder->credit -= TRY_PRICE;
        try_copy(finder, place, best);
    }
    if (left >= LONG_BYTES && best->length < left && (place = *long_slot(finder, at)))
        try_copy(finder, place, best);
    return best->distance ? spelled_price(finder, at, best->length) -
                                BIT * (int32_t)bit_length(best->distance) - finder->copy_price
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
    finder->indexed = MAX(finder->indexed, at - MIN(at - finder->start, SHORT_BYTES));
    while (at < finder->end) {
        Copy later;
        int32_t saved = best_copy(finder, at++, next), saved_later;
        while (saved > 0 && next->length < 8 * finder->copies_tried &&
               next->at + next->length < finder->end &&
               (saved_later = best_copy(finder, at, &later)) > saved)
            *next = later, saved = saved_later, at++;
        if (saved <= 0)
            continue;
        at = next->at + next->length, finder->credit += saved;
        /* The middle of a long copy can be found where it was copied from. */
        if (next++->length > 2 * INDEXED_COPY_ENDS) {
            index_up_to(finder, next[-1].at + INDEXED_COPY_ENDS);
            finder->indexed = at - INDEXED_COPY_ENDS;
        }
    }
    return next;
}

Status plan_strings(const FieldLayout *layout, unsigned copies_tried, StringPlan *plan) {
    size_t bytes = layout->counts.string_bytes;
    *plan = (StringPlan){allocate_zeroed(bytes + 8), malloc((bytes / 2 + 2) * sizeof(Copy))};
    Finder finder = {.text = plan->text,
                     .copies_tried = copies_tried,
                     .copy_price = layout->items->tuning.copy_price,
                     .hash_bits = MIN(MAX(bit_length(bytes), 8), 16),
                     .credit = FIRST_CREDIT};
    finder.latest = allocate_zeroed(2 * sizeof(uint32_t) << finder.hash_bits);
    finder.latest_long = finder.latest ? finder.latest + ((size_t)1 << finder.hash_bits) : NULL;
    Logs logs;
    logs_init(&logs);
    finder.earlier = allocate(bytes * sizeof(uint32_t));
    bool allocated = plan->text && plan->copies && finder.latest && finder.earlier;
    Copy *next = plan->copies;
    for (uint32_t i = 0; allocated && i < layout->counts.strings; i++) {
        const String *string = &layout->items->strings.items[layout->strings[i].id];
        finder.previous_length = finder.end - finder.start;
        finder.start = finder.end;
        finder.end += string->length;
        memcpy(plan->text + finder.start, string->text, string->length);
        finder.byte_price = spelled_byte_price(&logs, string->text, string->length);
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
} Cursor;

static uint32_t put_opening(Packer *packer, const Cursor *cursor) {
    const uint8_t *text = cursor->text + cursor->start, *previous = text - cursor->previous_length;
    uint32_t shared = common_bytes(text, previous, cursor->previous_length);
    put_number(packer, STRING_SHARED, MIN(cursor->previous_length, 32), shared);
    if (shared < cursor->previous_length)
        put_channel(packer, STRING_STEP, previous[shared], text[shared] - previous[shared] - 1u);
    else
        put_channel(packer, STRING_BYTE, shared ? text[shared - 1] : 0, text[shared]);
    return cursor->start + shared + 1;
}

static void put_string(Packer *packer, Cursor *cursor) {
    const uint8_t *text = cursor->text;
    uint32_t at = put_opening(packer, cursor);
    for (unsigned move = MOVE_END;;) {
        unsigned context = move_context(move, at - cursor->start, cursor->previous_length);
        const Copy *copy = cursor->copy;
        bool is_ending =
            copy->distance == cursor->end - cursor->start && at + copy->length == cursor->end;
        move = at == cursor->end ? MOVE_END
               : copy->at != at  ? MOVE_BYTES
               : is_ending       ? MOVE_ENDING
                                 : MOVE_COPY;
        put_channel(packer, STRING_MOVE, context, move);
        if (move == MOVE_BYTES) {
            put_text(packer, STRING_BYTE, text + at, MIN(cursor->end, copy->at) - at);
            at = MIN(cursor->end, copy->at);
            put_channel(packer, STRING_BYTE, text[at - 1], ESCAPE);
        } else if (move != MOVE_END) {
            put_number(packer, STRING_LENGTH, move, copy->length - 1);
            at += cursor->copy++->length;
        }
        if (move == MOVE_COPY)
            put_number(packer, STRING_DISTANCE, 0, copy->distance - 1);
        else if (move != MOVE_BYTES)
            return;
    }
}

void put_strings(Packer *packer, const FieldLayout *layout, const StringPlan *plan) {
    Cursor cursor = {.text = plan->text, .copy = plan->copies};
    for (uint32_t i = 0; i < layout->counts.strings; i++) {
        cursor.previous_length = cursor.end - cursor.start;
        cursor.start = cursor.end;
        cursor.end += layout->items->strings.items[layout->strings[i].id].length;
        put_string(packer, &cursor);
    }
}
