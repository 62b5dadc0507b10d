/* Ruling out a column block for a search, without decoding its columns.
 *
 * Where the encoder has divided no run of letters, each such run lies whole in the block's strings
 * or in one of its packed lists. So a needle can only be in the text if its letters are there. The
 * same holds for any one byte that no number is printed with. */
#ifndef UDZ_COLUMNS_FILTER_LETTERS_H
#define UDZ_COLUMNS_FILTER_LETTERS_H

#include "columns/decode/decode.h"
#include "text/needles.h"

/* Only for a block that says that it keeps its letters. `has_points` is false if it also says that
 * no number is printed with a decimal point. */
Status filter_columns(const ColumnBlock *block, bool has_points, const Needles *needles,
                      bool *may_hold);

#endif
