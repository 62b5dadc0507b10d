/* Ruling out a column block for a search, without decoding its columns.
 *
 * Where the encoder has divided no run of letters, each such run lies whole in the block's strings
 * or in one of its packed lists. So a needle can only be in the text if its letters are there. */
#ifndef UDZ_COLUMNS_FILTER_LETTERS_H
#define UDZ_COLUMNS_FILTER_LETTERS_H

#include "columns/decode/decode.h"
#include "text/needles.h"

/* Only for a block that says that it keeps its letters. */
Status filter_columns(const ColumnBlock *block, const Needles *needles, bool *may_hold);

#endif
