/* Merges a known set of pairs in one walk with no branch, by looking each place up in a small
 * table.
 *
 * A cell holds one pair, and of two that collide the weaker waits for the next round. So the hash
 * decides the output, and is fixed; a crafted collision only costs its own text some merges. */
#include "common/machine.h"
#include "grammar/merging.h"

#define BATCH 1024u
#define LANES 16u
#define RIGHT_FACTOR 0x9E3779B1u

/* Here a verdict's number is the id of the new symbol. */
typedef struct {
    uint32_t left, right, verdict, unused;
} Cell;

typedef struct {
    Cell *cells;
    uint32_t left_factor;
    unsigned shift;
    uint32_t *sequence;
    size_t kept;
    uint32_t swallowed; /* 1 if the next symbol went into the last pair */
} Walk;

ALWAYS_INLINE Cell *cell_of(const Walk *walk, uint32_t left, uint32_t right) {
    return &walk->cells[hash_pair(left, right, walk->left_factor, RIGHT_FACTOR) >> walk->shift];
}

ALWAYS_INLINE uint32_t verdict_at(const Walk *walk, const uint32_t *ids) {
    const Cell *cell = cell_of(walk, ids[0], ids[1]);
    return cell->verdict & (0 - (uint32_t)(((cell->left ^ ids[0]) | (cell->right ^ ids[1])) == 0));
}

/* The symbol at `end` is read, but left alone. */
static void merge_one_by_one(Walk *shared, size_t first, size_t end) {
    Walk walk = *shared;
    uint32_t verdict = verdict_at(&walk, walk.sequence + first);
    for (size_t i = first; i < end; i++) {
        uint32_t next = i + 1 < end ? verdict_at(&walk, walk.sequence + i + 1) : 0;
        uint32_t wins = ((verdict | NUMBER_MASK) >= next) & (verdict != 0) & (walk.swallowed ^ 1),
                 choice = 0 - wins;
        walk.sequence[walk.kept] = (verdict & NUMBER_MASK & choice) | (walk.sequence[i] & ~choice);
        walk.kept += walk.swallowed ^ 1;
        walk.swallowed = wins;
        verdict = next;
    }
    *shared = walk;
}

#if HAVE_X86_PATHS
TARGET_AVX512 ALWAYS_INLINE __m512i verdicts_at(const Walk *walk, const uint32_t *ids) {
    __m512i left = _mm512_loadu_si512(ids), right = _mm512_loadu_si512(ids + 1),
            none = _mm512_setzero_si512();
    __m512i mixed = _mm512_mullo_epi32(left, _mm512_set1_epi32((int)walk->left_factor));
    mixed = _mm512_add_epi32(_mm512_xor_si512(mixed, _mm512_srli_epi32(mixed, 15)), right);
    mixed = _mm512_mullo_epi32(mixed, _mm512_set1_epi32((int)RIGHT_FACTOR));
    __m512i word =
        _mm512_slli_epi32(_mm512_srlv_epi32(mixed, _mm512_set1_epi32((int)walk->shift)), 2);
    __mmask16 same =
        _mm512_cmpeq_epi32_mask(left, _mm512_i32gather_epi32(word, &walk->cells->left, 4));
    same = _mm512_mask_cmpeq_epi32_mask(
        same, right, _mm512_mask_i32gather_epi32(none, same, word, &walk->cells->right, 4));
    return _mm512_mask_i32gather_epi32(none, same, word, &walk->cells->verdict, 4);
}

/* Of each run of set bits, the first, the third and so on. Adding a run's first bit carries through
 * all of it, which tells the runs that start at even bits from the others. */
ALWAYS_INLINE uint32_t every_other(uint32_t bits) {
    uint32_t from_even = ((bits + (bits & ~(bits << 1) & 0x5555)) ^ bits) & bits;
    return (from_even & 0x5555) | (bits & ~from_even & 0xAAAA);
}

/* Takes BATCH symbols, and reads LANES + 1 more. */
TARGET_AVX512 static void merge_in_lanes(Walk *shared, size_t first) {
    Walk walk = *shared;
    uint32_t verdicts[BATCH + LANES];
    const __m512i number = _mm512_set1_epi32((int)NUMBER_MASK);
    for (size_t i = 0; i <= BATCH; i += LANES)
        _mm512_storeu_si512(verdicts + i, verdicts_at(&walk, walk.sequence + first + i));
    for (size_t i = 0; i < BATCH; i += LANES) {
        __m512i verdict = _mm512_loadu_si512(verdicts + i),
                ids = _mm512_loadu_si512(walk.sequence + first + i);
        uint32_t wins = _mm512_mask_cmpge_epu32_mask(_mm512_test_epi32_mask(verdict, verdict),
                                                     _mm512_or_si512(verdict, number),
                                                     _mm512_loadu_si512(verdicts + i + 1));
        wins = every_other(wins & ~walk.swallowed);
        __mmask16 stays = (__mmask16) ~(wins << 1 | walk.swallowed);
        ids = _mm512_mask_and_epi32(ids, (__mmask16)wins, verdict, number);
        _mm512_storeu_si512(walk.sequence + walk.kept, _mm512_maskz_compress_epi32(stays, ids));
        walk.kept += count_ones(stays);
        walk.swallowed = wins >> (LANES - 1);
    }
    *shared = walk;
}

/* The same in eights. Plain loads beat a gather here, and x86 reads a pair as one word. */
TARGET_AVX2 static void merge_in_eights(Walk *shared, size_t first) {
    Walk walk = *shared;
    const uint32_t *ids = walk.sequence + first;
    uint32_t verdicts[BATCH + 8];
    for (size_t i = 0; i < BATCH + 8; i++)
        verdicts[i] =
            (hash_pair(ids[i], ids[i + 1], walk.left_factor, RIGHT_FACTOR) >> walk.shift) *
            (uint32_t)sizeof(Cell);
    UNROLLED
    for (size_t i = 0; i < BATCH + 8; i++) {
        const Cell *cell = (const Cell *)((const uint8_t *)walk.cells + verdicts[i]);
        verdicts[i] = cell->verdict & (0 - (uint32_t)(load_le64((const uint8_t *)cell) ==
                                                      load_le64((const uint8_t *)(ids + i))));
    }
    const __m256i number = _mm256_set1_epi32((int)NUMBER_MASK),
                  bits = _mm256_setr_epi32(1, 2, 4, 8, 16, 32, 64, 128);
    for (size_t i = 0; i < BATCH; i += 8) {
        __m256i verdict = _mm256_loadu_si256((const void *)(verdicts + i));
        __m256i strength = _mm256_or_si256(verdict, number);
        __m256i holds = _mm256_cmpeq_epi32(
            strength,
            _mm256_max_epu32(strength, _mm256_loadu_si256((const void *)(verdicts + i + 1))));
        uint32_t wins = lanes_set(
            _mm256_andnot_si256(_mm256_cmpeq_epi32(verdict, _mm256_setzero_si256()), holds));
        wins = every_other(wins & ~walk.swallowed);
        __m256i has_won =
            _mm256_cmpeq_epi32(_mm256_and_si256(_mm256_set1_epi32((int)wins), bits), bits);
        /* Not a blend of bytes, which gcc 12 gets wrong where char is unsigned. */
        __m256i merged = _mm256_or_si256(
            _mm256_andnot_si256(has_won, _mm256_loadu_si256((const void *)(ids + i))),
            _mm256_and_si256(has_won, _mm256_and_si256(verdict, number)));
        walk.kept +=
            pack_eight(walk.sequence + walk.kept, merged, ~(wins << 1 | walk.swallowed) & 255);
        walk.swallowed = wins >> 7;
    }
    *shared = walk;
}
#endif

static Status fill_cells(Walk *walk, Grammar *grammar, const Pair *pairs, uint32_t count) {
    for (const Pair *pair = pairs + 1; pair <= pairs + count; pair++) {
        Cell *cell = cell_of(walk, pair->left, pair->right);
        if (pair->verdict > cell->verdict)
            *cell = (Cell){pair->left, pair->right, pair->verdict, 0};
    }
    for (const Pair *pair = pairs + 1; pair <= pairs + count; pair++) {
        Cell *cell = cell_of(walk, pair->left, pair->right);
        if (cell->left != pair->left || cell->right != pair->right)
            continue;
        cell->verdict = (pair->verdict & ~NUMBER_MASK) | grammar->symbol_count;
        TRY(grammar_add_pair(grammar, pair->left, pair->right));
    }
    return DONE;
}

Status merge_everywhere(Grammar *grammar, const Pair *pairs, uint32_t count) {
    size_t length = grammar->sequence_length, at = 0;
    unsigned cell_bits = MIN(MAX(bit_length(count) + 3, 12), 22);
    Walk walk = {allocate_zeroed(sizeof(Cell) << cell_bits),
                 (uint32_t)(mix(length) >> 32) | 1,
                 32 - cell_bits,
                 grammar->sequence,
                 0,
                 0};
    Status status = walk.cells ? fill_cells(&walk, grammar, pairs, count) : NO_MEMORY;
    if (status == DONE) {
        /* No pair ends with this. */
        grammar->sequence[length] = UINT32_MAX;
#if HAVE_X86_PATHS
        for (; cpu_level >= CPU_AVX2 && at + BATCH + LANES < length; at += BATCH)
            (cpu_level >= CPU_AVX512 ? merge_in_lanes : merge_in_eights)(&walk, at);
#endif
        merge_one_by_one(&walk, at, length);
        grammar->sequence_length = walk.kept;
        grammar_count_uses(grammar);
    }
    free(walk.cells);
    return status;
}
