/* A stride of text is tested at once for each needle's rarest few places; few starts pass that. */
#include "searching/needles.h"
#include "basics/machine.h"

#if HAVE_X86_PATHS
#include <immintrin.h>
#endif

#define PROBES 3u
#define STRIDE 64u
/* Rarity is judged on about this many bytes, from all over the text. */
#define SAMPLE_BYTES 512u

typedef struct {
    size_t place;
    uint8_t value, mask;
} Probe;

typedef struct {
    const Needles *needles;
    Probe probes[MAX_NEEDLES][PROBES];
    size_t longest;
} Finder;

bool unpack_needles(Needles *needles, const uint8_t *packed, size_t bytes) {
    needles->count = 0;
    for (size_t at = 0; at < bytes; at += 1 + 2 * (size_t)packed[at]) {
        if (needles->count == MAX_NEEDLES || !packed[at] || 2u * packed[at] >= bytes - at)
            return false;
        needles->each[needles->count++] = (Needle){packed + at + 1, packed[at]};
    }
    return true;
}

static size_t commonness(const Needle *needle, size_t place, const uint16_t counts[256]) {
    unsigned value = needle->places[2 * place], mask = needle->places[2 * place + 1];
    return counts[value] + (mask ? counts[value & ~mask] : 0u);
}

/* A needle shorter than PROBES repeats a place. */
static void choose_probes(const Needle *needle, const uint16_t counts[256], Probe *probes) {
    bool taken[256] = {false};
    for (size_t i = 0; i < PROBES; i++) {
        size_t best = 0, least = SIZE_MAX;
        for (size_t place = 0; place < needle->length; place++) {
            /* Neighbours tend to come together, so one tells less than its rarity suggests. */
            bool beside = taken[place + 1] || (place && taken[place - 1]);
            size_t cost = (commonness(needle, place, counts) + 1) << beside;
            if (!taken[place] && cost < least) {
                best = place;
                least = cost;
            }
        }
        taken[best] = true;
        probes[i] = (Probe){best, needle->places[2 * best], needle->places[2 * best + 1]};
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

static bool starts_with_needle(const Needles *needles, const uint8_t *text, size_t bytes) {
    for (const Needle *needle = needles->each; needle < needles->each + needles->count; needle++) {
        size_t place = 0;
        while (place < MIN(needle->length, bytes) && fits_place(needle, place, text[place]))
            place++;
        if (place == needle->length)
            return true;
    }
    return false;
}

/* Each of these two moves `*at` on by strides, up to `last`, until some start in the stride passes.
 * It returns a bit for each that does. */
static uint64_t probe_portably(const Finder *finder, const uint8_t *text, size_t *at, size_t last) {
    for (; *at <= last; *at += STRIDE) {
        uint8_t passed[STRIDE] = {0}, any = 0;
        for (size_t n = 0; n < finder->needles->count; n++) {
            const Probe *probes = finder->probes[n];
            for (size_t i = 0; i < STRIDE; i++) {
                uint8_t all = 1;
                for (size_t p = 0; p < PROBES; p++)
                    all &= (text[*at + i + probes[p].place] | probes[p].mask) == probes[p].value;
                passed[i] |= all;
                any |= all;
            }
        }
        uint64_t starts = 0;
        for (size_t i = 0; any && i < STRIDE; i++)
            starts |= (uint64_t)passed[i] << i;
        if (starts)
            return starts;
    }
    return 0;
}

#if HAVE_X86_PATHS
TARGET_AVX2 ALWAYS_INLINE __m256i probe_half(const Probe *probes, const uint8_t *text) {
    __m256i all = _mm256_set1_epi8(-1);
    for (size_t p = 0; p < PROBES; p++) {
        __m256i bytes = _mm256_loadu_si256((const void *)(text + probes[p].place));
        bytes = _mm256_or_si256(bytes, _mm256_set1_epi8((char)probes[p].mask));
        bytes = _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8((char)probes[p].value));
        all = _mm256_and_si256(all, bytes);
    }
    return all;
}

TARGET_AVX2 ALWAYS_INLINE uint64_t probe_for(const Finder *finder, size_t count,
                                             const uint8_t *text, size_t *at, size_t last) {
    size_t here = *at;
    uint64_t starts = 0;
    for (; here <= last; here += STRIDE) {
        __m256i low = _mm256_setzero_si256(), high = low;
        for (size_t n = 0; n < count; n++) {
            low = _mm256_or_si256(low, probe_half(finder->probes[n], text + here));
            high = _mm256_or_si256(high, probe_half(finder->probes[n], text + here + 32));
        }
        starts = (uint32_t)_mm256_movemask_epi8(low) | (uint64_t)_mm256_movemask_epi8(high) << 32;
        if (starts)
            break;
    }
    *at = here;
    return starts;
}

/* A lone needle gets a loop of its own, with its probes in registers. */
TARGET_AVX2 static uint64_t probe_avx2(const Finder *finder, const uint8_t *text, size_t *at,
                                       size_t last) {
    size_t count = finder->needles->count;
    return count == 1 ? probe_for(finder, 1, text, at, last)
                      : probe_for(finder, count, text, at, last);
}
#endif

/* The starts worth trying in the stride at `*at`, after moving it on. Near the end all are. */
static uint64_t next_starts(const Finder *finder, const uint8_t *text, size_t bytes, size_t *at) {
    uint64_t starts = 0;
    if (bytes >= STRIDE + finder->longest) {
        size_t last = bytes - STRIDE - finder->longest;
#if HAVE_X86_PATHS
        if (cpu_level >= CPU_AVX2)
            starts = probe_avx2(finder, text, at, last);
        else
#endif
            starts = probe_portably(finder, text, at, last);
    }
    return starts ? starts : bytes - *at < STRIDE ? low_mask((unsigned)(bytes - *at)) : UINT64_MAX;
}

Status find_lines(const uint8_t *text, size_t bytes, const Needles *needles, Runs *runs) {
    Finder finder;
    finder_init(&finder, needles, text, bytes);
    for (size_t at = 0; at < bytes;) {
        uint64_t starts = next_starts(&finder, text, bytes, &at);
        size_t next = at + STRIDE;
        for (; starts; starts &= starts - 1) {
            size_t start = at + trailing_zeros(starts);
            if (starts_with_needle(needles, text + start, bytes - start)) {
                TRY(add_line_around(runs, text, bytes, start, &next));
                break;
            }
        }
        at = next;
    }
    return DONE;
}
