/* Finding the lines that hold a needle, by comparing vectors of text with a few of its places.
 *
 * All 64 starts in a stride of text are tried at once. Only a needle's probes are tested at first.
 * Those are its three rarest places, judged on a sample of the text itself, since a byte that is
 * rare in prose may be common in a log. Few strides pass them, and only those are tested further.
 */
#include "text/needles.h"
#include "common/machine.h"

#if HAVE_X86_PATHS
#include <immintrin.h>
#endif

#define PROBES 3u
#define STRIDE 64u
/* Rarity is judged on about this many bytes, from all over the text. */
#define SAMPLE_BYTES 512u

typedef struct {
    size_t at;
    NeedlePlace place;
} Probe;

typedef struct {
    const Needles *needles;
    Probe probes[MAX_NEEDLES][PROBES];
    size_t longest;
} Finder;

bool unpack_needles(Needles *needles, const uint8_t *packed, size_t bytes) {
    needles->count = 0;
    for (size_t at = 0; at < bytes; at += 1 + 3 * (size_t)packed[at]) {
        if (needles->count == MAX_NEEDLES || !packed[at] || 3u * packed[at] >= bytes - at)
            return false;
        Needle *needle = &needles->each[needles->count++];
        *needle = (Needle){packed + at + 1, packed[at]};
        for (size_t i = 0; i < needle->length; i++)
            if (fits(place_of(needle, i), '\n'))
                return false;
    }
    return true;
}

static size_t commonness(NeedlePlace place, const uint16_t counts[256]) {
    size_t total = 1;
    for (unsigned byte = place.low; byte <= place.high; byte++)
        total += counts[byte] + (place.mask ? counts[byte & ~(unsigned)place.mask] : 0u);
    return total;
}

/* A needle shorter than PROBES repeats a place. */
static void choose_probes(const Needle *needle, const uint16_t counts[256], Probe *probes) {
    size_t costs[MAX_NEEDLE_PLACES];
    for (size_t at = 0; at < needle->length; at++)
        costs[at] = commonness(place_of(needle, at), counts);
    for (size_t i = 0; i < PROBES; i++) {
        size_t best = 0;
        for (size_t at = 0; at < needle->length; at++)
            best = costs[at] < costs[best] ? at : best;
        probes[i] = (Probe){best, place_of(needle, best)};
        /* Places alike and places close by tend to fit together, so they would add little. */
        for (size_t at = 0; at < needle->length; at++) {
            bool is_alike = place_of(needle, at).low == probes[i].place.low;
            costs[at] <<= at == best ? 8 : is_alike + (at + 1 == best || at == best + 1);
        }
    }
}

static void finder_init(Finder *finder, const Needles *needles, const uint8_t *text, size_t bytes) {
    uint16_t counts[256] = {0};
    for (size_t at = 0, step = (bytes / (SAMPLE_BYTES / 8) + 8) | 1; at < bytes; at += step)
        for (size_t i = at; i < MIN(at + 8, bytes); i++)
            counts[text[i]]++;
    finder->needles = needles;
    finder->longest = 0;
    for (size_t n = 0; n < needles->count; n++) {
        choose_probes(&needles->each[n], counts, finder->probes[n]);
        finder->longest = MAX(finder->longest, needles->each[n].length);
    }
}

/* Compilers make vectors of these loops. Returns whether any start is left. */
ALWAYS_INLINE bool keep_fitting(uint8_t *restrict starts, NeedlePlace place, const uint8_t *text) {
    uint8_t any = 0;
    for (size_t i = 0; i < STRIDE; i++)
        any |= starts[i] &= fits(place, text[i]);
    return any;
}

static uint64_t starts_portably(const Finder *finder, const uint8_t *text) {
    uint64_t found = 0;
    for (size_t n = 0; n < finder->needles->count; n++) {
        const Needle *needle = &finder->needles->each[n];
        uint8_t starts[STRIDE];
        memset(starts, 1, STRIDE);
        bool any = true;
        for (const Probe *probe = finder->probes[n]; probe < finder->probes[n] + PROBES; probe++)
            any = keep_fitting(starts, probe->place, text + probe->at);
        for (size_t at = 0; any && at < needle->length; at++)
            any = keep_fitting(starts, place_of(needle, at), text + at);
        for (size_t i = 0; any && i < STRIDE; i++)
            found |= (uint64_t)starts[i] << i;
    }
    return found;
}

#if HAVE_X86_PATHS
/* A NeedlePlace in vectors. AVX2 compares only signed bytes, so adding `shift` moves the place's
 * lowest byte to -128, and then one comparison with `bound` tests both ends of its range. */
typedef struct {
    __m256i mask, shift, bound;
} WidePlace;

TARGET_AVX2 ALWAYS_INLINE WidePlace widen(NeedlePlace place) {
    return (WidePlace){_mm256_set1_epi8((char)place.mask),
                       _mm256_set1_epi8((char)(128 - place.low)),
                       _mm256_set1_epi8((char)(place.high - place.low - 127))};
}

TARGET_AVX2 ALWAYS_INLINE __m256i fitting(const WidePlace *place, const uint8_t *text) {
    __m256i bytes = _mm256_or_si256(_mm256_loadu_si256((const void *)text), place->mask);
    return _mm256_cmpgt_epi8(place->bound, _mm256_add_epi8(bytes, place->shift));
}

TARGET_AVX2 ALWAYS_INLINE uint64_t bits_of(__m256i low, __m256i high) {
    return (uint32_t)_mm256_movemask_epi8(low) | (uint64_t)_mm256_movemask_epi8(high) << 32;
}

TARGET_AVX2 ALWAYS_INLINE uint64_t starts_avx2(const Needle *needle, const Probe *probes,
                                               const WidePlace *wide, const uint8_t *text) {
    __m256i low = _mm256_set1_epi8(-1), high = low;
    for (size_t p = 0; p < PROBES; p++) {
        low = _mm256_and_si256(low, fitting(&wide[p], text + probes[p].at));
        high = _mm256_and_si256(high, fitting(&wide[p], text + probes[p].at + 32));
    }
    uint64_t starts = bits_of(low, high);
    for (size_t at = 0; UNLIKELY(starts) && at < needle->length; at++) {
        WidePlace place = widen(place_of(needle, at));
        starts &= bits_of(fitting(&place, text + at), fitting(&place, text + at + 32));
    }
    return starts;
}

TARGET_AVX2 ALWAYS_INLINE size_t first_of(const Finder *finder, size_t count, const uint8_t *text,
                                          size_t at, size_t end) {
    WidePlace wide[MAX_NEEDLES][PROBES];
    for (size_t n = 0; n < count; n++)
        for (size_t p = 0; p < PROBES; p++)
            wide[n][p] = widen(finder->probes[n][p].place);
    for (; at < end; at += STRIDE) {
        uint64_t starts = 0;
        for (size_t n = 0; n < count; n++)
            starts |= starts_avx2(&finder->needles->each[n], finder->probes[n], wide[n], text + at);
        if (starts)
            return at + trailing_zeros(starts);
    }
    return SIZE_MAX;
}

/* A lone needle gets a loop of its own, with its probes in registers. */
TARGET_AVX2 static size_t first_avx2(const Finder *finder, const uint8_t *text, size_t at,
                                     size_t end) {
    size_t count = finder->needles->count;
    return count == 1 ? first_of(finder, 1, text, at, end) : first_of(finder, count, text, at, end);
}
#endif

/* Where the first needle from `at` starts. One that starts before `end` is not missed, and the text
 * goes on past that for a stride and a needle. SIZE_MAX if there is none. */
static size_t first_start(const Finder *finder, const uint8_t *text, size_t at, size_t end) {
#if HAVE_X86_PATHS
    if (cpu_level >= CPU_AVX2)
        return first_avx2(finder, text, at, end);
#endif
    for (; at < end; at += STRIDE) {
        uint64_t starts = starts_portably(finder, text + at);
        if (starts)
            return at + trailing_zeros(starts);
    }
    return SIZE_MAX;
}

Status find_lines(const uint8_t *text, size_t bytes, const Needles *needles, Runs *runs) {
    Finder finder;
    finder_init(&finder, needles, text, bytes);
    /* The end of the text is searched in a copy, with newlines after it. */
    uint8_t copy[2 * (STRIDE + MAX_NEEDLE_PLACES)];
    size_t copied = MIN(bytes, STRIDE + finder.longest), end = bytes - copied, at = 0;
    memset(copy, '\n', sizeof copy);
    memcpy(copy, text + end, copied);
    for (size_t start; (start = first_start(&finder, text, at, end)) != SIZE_MAX;)
        TRY(add_line_around(runs, text, bytes, start, &at));
    at = MAX(at, end);
    for (size_t start; (start = first_start(&finder, copy, at - end, copied)) != SIZE_MAX;)
        TRY(add_line_around(runs, text, bytes, end + start, &at));
    return DONE;
}
