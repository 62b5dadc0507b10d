/* Interleaved Reed-Solomon parity over GF(256), polynomial 0x11D, roots 2^0 upward. */
#ifndef UDZ_PARITY_H
#define UDZ_PARITY_H

#include "basics/base.h"

#define MAX_PARITY_ROWS 8u

/* Writes rows * lanes bytes. The data is dealt to the lanes so that its last byte is in the last.
 */
Status parity_encode(const uint8_t *data, size_t bytes, size_t lanes, unsigned rows,
                     uint8_t *parity);

#endif
