/* Interleaved Reed-Solomon parity: making it, and correcting errors with it. */
#ifndef UDZ_CHECKS_PARITY_H
#define UDZ_CHECKS_PARITY_H

#include "checks/galois.h"

/* Writes rows * lanes bytes. The data is dealt to the lanes so that its last byte is in the last.
 */
Status parity_encode(const uint8_t *data, size_t bytes, size_t lanes, unsigned rows,
                     uint8_t *parity);

/* Data followed by its parity: at least rows * lanes bytes, and at most FIELD_ORDER * lanes. */
typedef struct {
    uint8_t *bytes;
    /* For each byte, 0 if it is known to be right, and more the likelier it is wrong. May be NULL.
     */
    const uint8_t *doubts;
    size_t size, lanes;
    unsigned rows;
} Codeword;

/* The codeword's own parity less the parity of its data: all zeros if it is intact. To be freed. */
uint8_t *parity_remainders(const Codeword *word);

/* Corrects each lane that can be, and sets `unsolved[lane]` to whether it still has errors.
 * Bytes doubted `erased` times or more are taken for lost, unless it is 0 or the lane has too many.
 * Unless `bold`, a correction needs two rows to spare or must flip only lone bits. */
Status correct_lanes(const Codeword *word, unsigned erased, bool bold, uint8_t *unsolved,
                     size_t *corrected);

/* Undoes the shortest run of errors that explains the remainders and ends in a doubted byte.
 * Sets `stop` to where it ends, or to 0 if none is a few bytes shorter than the parity. */
Status correct_run(const Codeword *word, size_t *stop);

#endif
