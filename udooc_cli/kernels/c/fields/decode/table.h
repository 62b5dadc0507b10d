/* A field block's table, unpacked for decoding. Read-only once built, so threads share it. */
#ifndef UDZ_FIELDS_DECODE_TABLE_H
#define UDZ_FIELDS_DECODE_TABLE_H

#include "codewords/long_ranks.h"
#include "common/channel_reader.h"
#include "fields/format.h"

/* Writes a value and keeps it in register `target`, then writes its tail. Registers count from 1
 * here: `source` 0 takes the value from `string`, and `target` 0 is never read. */
typedef struct {
    const uint8_t *string; /* the text to keep, or the shape */
    uint64_t amount;       /* of a step */
    uint32_t tail;         /* an offset in FieldTable.text */
    uint16_t length, tail_length, source, target;
    uint8_t places; /* in the shape */
    uint8_t kind;
    uint8_t traits; /* those of its kind, copied to save the decoder a look-up */
    bool is_dense;  /* the places are the end of the shape, with nothing between them */
} Operation;

/* An entry of FieldTable.programs is twice an operation's index, plus this in a symbol's first.
 * Adding that bit to a pointer steps over the symbol's own codeword, to its holes, with no
 * branch. */
#define OPENS_SYMBOL 1u

typedef struct {
    uint32_t program;    /* an offset in FieldTable.programs */
    uint32_t next_first; /* `first` and `coded` of the state that it leads to */
    uint32_t next_coded;
    uint32_t operation_count : 8; /* 0 until the symbol is defined */
    uint32_t holes : 24;
} FieldSymbol;

/* The state's symbol of rank r is FieldTable.symbols[first + r]. */
typedef struct {
    uint32_t first, coded, size;
} State;

typedef struct {
    unsigned uw_bits;
    FieldCounts counts;
    size_t longest_string;
    NumberRanker ranker;
    uint8_t *text;           /* every string, one after another */
    uint32_t *string_starts; /* string i lies from string_starts[i] to string_starts[i + 1] */
    State *states;
    Operation *operations;
    FieldSymbol *symbols;
    uint32_t *programs;
} FieldTable;

/* Programs are copied so many entries at a time. */
#define PROGRAM_STRIDE (STRIDE_BYTES / 4)

/* On any outcome the table is fit for field_table_free. */
Status field_table_read(FieldTable *table, const uint8_t *packed, size_t packed_bytes,
                        unsigned uw_bits, size_t data_bytes);
void field_table_free(FieldTable *table);

/* Fills `text` and `string_starts`. String 0 is the empty one. */
Status strings_read(FieldTable *table, const ChannelCodes *codes, BitReader *reader);

#endif
