/* What each operation of a field block can do to a search for needles, whatever its registers hold.
 *
 * A needle wholly within a recalled value is not reported: it is also where that value was first
 * written, earlier in the same frame. The same goes for a stepped value, unless the needle has a
 * place for a digit. */
#ifndef UDZ_FIELD_EFFECTS_H
#define UDZ_FIELD_EFFECTS_H

#include "fields/field_table.h"
#include "searching/chains.h"

/* `effects` gets one for each operation, of its value and its tail together. OVER_LIMIT if that
 * would mean going through more than `most_bytes` of strings, which operations may share. */
Status operation_effects(const FieldTable *table, const Chains *chains, size_t most_bytes,
                         Effect *effects);

#endif
