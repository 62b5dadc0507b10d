/* Finds the unique words of one span.
 *
 * A prefix code must be decoded one codeword after another, because each says where the next
 * starts. Here the UWs mark every boundary, so they are all found first, 64 bits at a time, and
 * the codewords can then be ranked independently of one another. */
#ifndef UDZ_CODEWORDS_SCAN_H
#define UDZ_CODEWORDS_SCAN_H

#include "codewords/codebook.h"

#define WINDOW_BYTES (SPAN_BYTES + SPAN_REACH_BYTES)
/* The scan and the ranking load whole words and vectors, and so run this far past their work. */
#define SCAN_SLACK 64u

/* Codeword i lies from ends[i] to the UW that ends at ends[i + 1]. */
typedef struct {
    uint8_t window[WINDOW_BYTES + SCAN_SLACK]; /* the span and its reach, then zeros */
    uint16_t ends[WINDOW_BYTES * 8 / MIN_UW_BITS + SCAN_SLACK];
    size_t codeword_count;
} Scan;

/* Scans the span that starts `payload`, from bit `phase`, for the codewords whose opening UW
 * starts in it. */
void scan_span(Scan *scan, UniqueWord uw, const uint8_t *payload, size_t payload_bytes,
               uint8_t phase);

#endif
