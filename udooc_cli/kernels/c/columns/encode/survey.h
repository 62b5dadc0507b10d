/* Two quick looks at a block's bytes, before any coder runs. */
#ifndef UDZ_COLUMNS_ENCODE_SURVEY_H
#define UDZ_COLUMNS_ENCODE_SURVEY_H

#include "common/base.h"

/* Where a full block had better end: after a line, and if it can, outside a table's quotes. It is
 * `bytes` if no line ends in the last sixteenth. */
size_t block_end(const uint8_t *data, size_t bytes);

/* About what share of the data, out of REPEAT_SITES, was last seen more than `near` bytes before.
 */
#define REPEAT_SITES 64u
unsigned far_repeats(const uint8_t *data, size_t bytes, size_t near);

#endif
