/* Interleaved Reed-Solomon parity: making it, and correcting errors with it.
 *
 * A Reed-Solomon code over GF(256) guards at most 255 bytes. So the data is dealt, byte by byte,
 * into *lanes*, and each lane gets `rows` bytes of parity. Dealing spreads a run of damage
 * thinly over all the lanes. There are two ways to correct. parity_lanes.c treats each lane by
 * itself, which suits scattered errors. parity_run.c treats them all as one code, and so finds a
 * single run nearly twice as long. Either can be fooled by heavy damage, so the caller always
 * confirms a repair with a CRC. */
#ifndef UDZ_CHECKS_PARITY_H
#define UDZ_CHECKS_PARITY_H

#include "checks/galois.h"

/* Writes rows * lanes bytes. The last byte of the data belongs to the last lane. */
Status parity_encode(const uint8_t *data, size_t bytes, size_t lanes, unsigned rows,
                     uint8_t *parity);

/* Data followed by its parity: at least rows * lanes bytes, and at most GF_ORDER * lanes. */
typedef struct {
    uint8_t *bytes;
    /* A level for each byte, or NULL. It is 0 for a byte that is known to be right, and higher
     * the likelier the byte is to be wrong. */
    const uint8_t *suspicion;
    size_t size, lanes;
    unsigned rows;
} ParityWord;

/* The word's own parity less the parity of its data: all zeros if it is intact. To be freed. */
uint8_t *parity_remainders(const ParityWord *word);

/* Corrects each lane that can be, and sets `unsolved[lane]` to whether it still has errors.
 * Bytes whose suspicion is `erased` or more are taken for lost, unless it is 0 or the lane has too
 * many. Unless `bold`, a correction needs two rows to spare or must flip only lone bits. */
Status correct_lanes(const ParityWord *word, unsigned erased, bool bold, uint8_t *unsolved,
                     size_t *corrected);

/* Undoes the shortest run of errors that explains the remainders and ends in a suspect byte.
 * Sets `stop` to where it ends, or to 0 if none is a few bytes shorter than the parity. */
Status correct_run(const ParityWord *word, size_t *stop);

#endif
