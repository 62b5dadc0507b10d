#include "common/sort.h"

/* Up to this many items, insertion sort's quadratic cost is less than that of the 256 counters. */
#define FEW_ITEMS 48u

static void insertion_sort(Keyed *items, size_t count) {
    for (size_t i = 1; i < count; i++) {
        Keyed item = items[i];
        size_t at = i;
        for (; at > 0 && items[at - 1].key > item.key; at--)
            items[at] = items[at - 1];
        items[at] = item;
    }
}

/* A counting sort on one byte of the keys. */
static void sort_by_byte(const Keyed *from, Keyed *to, size_t count, unsigned shift) {
    size_t next[257] = {0};
    for (size_t i = 0; i < count; i++)
        next[(from[i].key >> shift & 255) + 1]++;
    for (unsigned byte = 1; byte < 256; byte++)
        next[byte] += next[byte - 1];
    for (size_t i = 0; i < count; i++)
        to[next[from[i].key >> shift & 255]++] = from[i];
}

/* Least significant byte first. A byte that is the same in every key needs no pass. */
void sort_by_key(Keyed *items, Keyed *spare, size_t count) {
    if (count <= FEW_ITEMS) {
        insertion_sort(items, count);
        return;
    }
    uint64_t varying = 0;
    for (size_t i = 1; i < count; i++)
        varying |= items[i].key ^ items[0].key;
    Keyed *from = items, *to = spare;
    for (unsigned shift = 0; shift < 64; shift += 8)
        if (varying >> shift & 255) {
            sort_by_byte(from, to, count, shift);
            Keyed *sorted = to;
            to = from;
            from = sorted;
        }
    if (from != items)
        memcpy(items, from, count * sizeof *items);
}

/* A key holds seven bytes of text. Its lowest byte says how many remain, so that a text sorts
 * before a longer one that goes on with zeros. */
#define KEY_BYTES 7u

/* Most significant bytes first: sorts texts that agree up to `depth` by their next bytes, and
 * then each run of equal keys by the rest. */
static void sort_from(unsigned depth, Keyed *items, Keyed *spare, size_t count, TextOf *text_of,
                      const void *texts) {
    for (size_t i = 0; i < count; i++) {
        unsigned length;
        const uint8_t *text = text_of(texts, items[i].id, &length) + depth;
        assert(length >= depth);
        items[i].key = MIN(length - depth, KEY_BYTES + 1);
        for (unsigned at = 0; at < MIN(length - depth, KEY_BYTES); at++)
            items[i].key |= (uint64_t)text[at] << (56 - 8 * at);
    }
    sort_by_key(items, spare, count);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && items[end].key == items[first].key)
            end++;
        if (end - first > 1 && (items[first].key & 255) > KEY_BYTES)
            sort_from(depth + KEY_BYTES, items + first, spare, end - first, text_of, texts);
    }
}

void sort_by_text(Keyed *items, Keyed *spare, size_t count, TextOf *text_of, const void *texts) {
    sort_from(0, items, spare, count, text_of, texts);
}
