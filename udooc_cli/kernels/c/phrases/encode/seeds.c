/* Tokenizes a block into its first symbols: fixed groups, or words. */
#include "phrases/encode/seeds.h"
#include "common/machine.h"
#include "phrases/encode/interner.h"

#if defined(__SSE2__)
#include <emmintrin.h>
#endif

#define MAX_WORD_UNITS 32u
#define CHUNK_UNITS 4096u

static Status append_groups(Interner *interner, size_t start, size_t end, unsigned group_bytes) {
    uint32_t edges[CHUNK_UNITS + 1];
    while (start < end) {
        size_t count = 0;
        for (edges[0] = (uint32_t)start; count < CHUNK_UNITS && start < end;)
            edges[++count] = (uint32_t)(start = MIN(start + group_bytes, end));
        TRY(append_seeds(interner, edges, count));
    }
    return DONE;
}

Status seed_groups(Grammar *grammar, const uint8_t *data, unsigned group_bytes) {
    if (group_bytes == 1) {
        for (size_t at = 0; at < grammar->data_bytes; at++)
            grammar->sequence[at] = data[at];
        grammar->sequence_length = grammar->data_bytes;
        grammar_count_uses(grammar);
        return DONE;
    }
    Interner interner;
    Status status = interner_init(&interner, grammar, data);
    if (status == DONE)
        status = append_groups(&interner, 0, grammar->data_bytes, group_bytes);
    interner_free(&interner);
    return status;
}

/* A UTF-16 unit is judged as a UTF-8 byte of the same kind would be. */
ALWAYS_INLINE uint8_t unit_at(const uint8_t *data, size_t index, WordRules rules) {
    if (rules.unit_bytes == 1)
        return data[index];
    uint8_t high = data[2 * index + rules.high_byte_index];
    uint8_t low = data[2 * index + 1 - rules.high_byte_index];
    return high == 0 && low < 0x80 ? low : high < 0x20 || (high & 0xFC) == 0xDC ? 0xC3 : 0xE4;
}

ALWAYS_INLINE uint8_t is_digit(uint8_t unit) { return (uint8_t)(unit - '0') < 10; }

ALWAYS_INLINE uint8_t is_letter(uint8_t unit, uint8_t last_high_letter) {
    return ((uint8_t)((unit | 0x20) - 'a') < 26) | ((unit >= 0x80) & (unit <= last_high_letter));
}

ALWAYS_INLINE uint8_t is_mark(uint8_t unit) {
    return ((uint8_t)(unit - '!') < 94) & (is_letter(unit, 0) ^ 1) & (is_digit(unit) ^ 1);
}

/* A word is letters with the space or underscore before them (ended by camelCase humps), digits, or
 * a run of one other byte. Merging would soon join a line's end to the mark before it and the
 * indent after it, and a tag to its brackets, so those start out joined. `units` has one more on
 * each side than `starts`. Free of branches, so that compilers vectorise it. */
ALWAYS_INLINE void mark_word_starts(const uint8_t *restrict units, uint8_t *restrict starts,
                                    size_t count, uint8_t last_high_letter) {
    for (size_t i = 0; i < count; i++) {
        uint8_t before = units[i], unit = units[i + 1], after = units[i + 2];
        uint8_t hump = ((uint8_t)(before - 'a') < 26) & ((uint8_t)(unit - 'A') < 26);
        uint8_t opens = (is_letter(before, 0xFF) | (before == ' ')) & (hump ^ 1);
        uint8_t joins = (opens & is_letter(unit, last_high_letter)) |
                        (is_digit(before) & is_digit(unit)) | ((before == unit) & (unit < 0x80));
        uint8_t ends_line = (unit == '\n') | (unit == '\r');
        uint8_t lays_out = (is_mark(before) & ends_line) | ((before == '\r') & (unit == '\n')) |
                           ((before == '\n') & ((unit == ' ') | (unit == '\t'))) |
                           ((before == ' ') & is_mark(unit));
        uint8_t tags =
            ((before == '<') & ((unit == '/') | is_letter(unit, last_high_letter))) | (unit == '>');
        uint8_t names = (before == '_') & (is_letter(unit, last_high_letter) | is_digit(unit));
        joins |= lays_out | tags | names;
        starts[i] = (uint8_t)((joins ^ 1) | ((unit == ' ') & is_letter(after, last_high_letter)));
    }
}

/* 64 marks of 0 or 1, as bits. */
ALWAYS_INLINE uint64_t gather_marks(const uint8_t *marks) {
    uint64_t bits = 0;
#if defined(__SSE2__)
    for (unsigned at = 0; at < 64; at += 16)
        bits |= (uint64_t)_mm_movemask_epi8(
                    _mm_slli_epi64(_mm_loadu_si128((const void *)(marks + at)), 7))
                << at;
#else
    for (unsigned at = 0; at < 64; at += 8)
        bits |= load_le64(marks + at) * 0x0102040810204080u >> 56 << at;
#endif
    return bits;
}

/* Marks where words start among `count` units from `first`, and none up to the next 64. */
ALWAYS_INLINE void find_words(const uint8_t *data, size_t unit_count, size_t first, size_t count,
                              WordRules rules, uint8_t *starts) {
    uint8_t units[CHUNK_UNITS + 2];
    units[0] = first ? unit_at(data, first - 1, rules) : 0;
    if (rules.unit_bytes == 1)
        memcpy(units + 1, data + first, count);
    else
        for (size_t i = 0; i < count; i++)
            units[i + 1] = unit_at(data, first + i, rules);
    units[count + 1] = first + count < unit_count ? unit_at(data, first + count, rules) : 0;
    mark_word_starts(units, starts, count, rules.wide_letters ? 0xFF : 0xDF);
    memset(starts + count, 0, 64);
    starts[0] &= first > 0;
}

/* Takes full pieces off the word that starts at `*edge`, until no more than one is left before
 * `end`. */
ALWAYS_INLINE uint32_t *split_long_word(const uint8_t *data, uint32_t *edge, size_t end,
                                        WordRules rules) {
    size_t most = is_digit(unit_at(data, *edge >> (rules.unit_bytes - 1), rules))
                      ? rules.most_digits
                      : MAX_WORD_UNITS;
    for (most *= rules.unit_bytes; UNLIKELY(end - *edge > most); edge++)
        edge[1] = (uint32_t)(edge[0] + most);
    return edge;
}

ALWAYS_INLINE Status append_words(Interner *interner, WordRules rules) {
    uint8_t starts[CHUNK_UNITS + 64];
    /* The word that a chunk leaves open starts at the first edge of the next. */
    uint32_t edges[CHUNK_UNITS + MAX_WORD_UNITS + 2] = {0};
    const uint8_t *data = interner->data;
    size_t unit_count = interner->grammar->data_bytes / rules.unit_bytes;
    for (size_t first = 0; first < unit_count; first += CHUNK_UNITS) {
        size_t count = MIN(CHUNK_UNITS, unit_count - first);
        uint32_t *edge = edges;
        find_words(data, unit_count, first, count, rules, starts);
        for (size_t at = 0; at < count; at += 64)
            for (uint64_t marks = gather_marks(starts + at); marks; marks &= marks - 1) {
                size_t end = (first + at + trailing_zeros(marks)) * rules.unit_bytes;
                edge = split_long_word(data, edge, end, rules);
                *++edge = (uint32_t)end;
            }
        edge = split_long_word(data, edge, (first + count) * rules.unit_bytes, rules);
        if (first + count == unit_count)
            *++edge = (uint32_t)(unit_count * rules.unit_bytes);
        TRY(append_seeds(interner, edges, (size_t)(edge - edges)));
        edges[0] = *edge;
    }
    return append_groups(interner, edges[0], interner->grammar->data_bytes, 1);
}

/* Bytes get a loop of their own, with no multiplying by the size of a unit. */
ALWAYS_INLINE Status append_words_by_unit(Interner *interner, WordRules rules) {
    return rules.unit_bytes == 1
               ? append_words(interner, (WordRules){1, 0, rules.wide_letters, rules.most_digits})
               : append_words(interner, rules);
}

TARGET_AVX2 static Status append_words_avx2(Interner *interner, WordRules rules) {
    return append_words_by_unit(interner, rules);
}

Status seed_words(Grammar *grammar, const uint8_t *data, WordRules rules) {
    Interner interner;
    Status status = interner_init(&interner, grammar, data);
    if (status == DONE)
        status = cpu_level >= CPU_AVX2 ? append_words_avx2(&interner, rules)
                                       : append_words_by_unit(&interner, rules);
    interner_free(&interner);
    return status;
}
