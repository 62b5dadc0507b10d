/* Which frames of a field block may hold a needle, found without decoding them. */
#ifndef UDZ_FIELDS_FILTER_FRAME_FILTER_H
#define UDZ_FIELDS_FILTER_FRAME_FILTER_H

#include "fields/decode/frames.h"
#include "text/shift_and.h"

/* As filter_spans, for the `count` entries of a whole frame list. */
Status filter_frames(const FieldTable *table, const uint8_t *entries, size_t count, Stretch payload,
                     const Needles *needles, unsigned steps, uint8_t *verdicts);

#endif
