/* The ways to rank, among which rank_codewords chooses. All but the first need a UW of 0...01. */
#ifndef UDZ_CODEWORDS_RANK_PATHS_H
#define UDZ_CODEWORDS_RANK_PATHS_H

#include "codewords/rank.h"
#include "common/machine.h"

#define WEIGHTED_BITS 25u

uint32_t rank_bit_by_bit(const Ranker *ranker, const Scan *scan, size_t index);

typedef void RankPath(const Ranker *ranker, const Scan *scan, size_t first, size_t count,
                      uint32_t *ranks);

RankPath rank_by_halves;
#if HAVE_X86_PATHS
TARGET_AVX2 RankPath rank_avx2;
TARGET_AVX512 RankPath rank_avx512;
#endif

#endif
