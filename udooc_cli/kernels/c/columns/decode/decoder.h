/* What the parts of the decoder share. */
#ifndef UDZ_COLUMNS_DECODE_DECODER_H
#define UDZ_COLUMNS_DECODE_DECODER_H

#include "columns/arena.h"
#include "columns/codes.h"
#include "columns/decode/decode.h"
#include "columns/parents.h"

/* Where the next bit, string and packed list are read. */
typedef struct {
    BitReader bits;
    size_t string_at, list;
} Position;

typedef struct Layout Layout;
typedef struct Column Column;

/* Value i is words[known.ids[i]], or words[i] if there are no ids. */
struct Column {
    Parent known;
    const uint8_t *text;
    const Cell *words;
    /* A column's rows are only worked out if a parent of another length needs them. They follow
     * from the layout that it fills slots of, or from the dictionary whose words it lists. */
    Layout *layout;
    Column *dictionary;
    bool is_decoded;
};

typedef struct {
    uint32_t column;
    Cell tail; /* the fixed text after it */
} Slot;

typedef struct {
    Cell head; /* the fixed text before the first slot */
    uint32_t first_slot, uses;
} Template;

/* A column in the form PARTS. After the last template stands one more, for its first_slot. */
struct Layout {
    Column order; /* which template each value has */
    Column *whole;
    const uint8_t *text;
    Template *templates;
    Slot *slots;
    const uint32_t *slot_columns; /* as in `slots` */
    Column *columns;
    uint32_t template_count, column_count;
};

typedef struct {
    Escape escape;
    Arena kept, scratch;
    Position at;
    const uint8_t *strings;
    size_t string_bytes, text_bytes, record_count;
    Spelling spelling;
    BitReader *lists;
    size_t list_count;
    /* Where each of the root's columns starts, and where the last ends; NULL if it is not said. */
    Position *directory;
    size_t directory_size;
    Layout *root;
    /* The columns that may be parents: the earlier ones of each layout that is being decoded. */
    Column **stack;
    size_t stack_size, stack_floor, hidden;
    unsigned depth, detours;
    size_t values_left, columns_left, made_bytes[MAX_DEPTH + 1];
} Decoder;

ALWAYS_INLINE void require(Decoder *decoder, bool condition, Status otherwise) {
    if (UNLIKELY(!condition))
        give_up(&decoder->escape, otherwise);
}

/* block.c. Opens the block, runs `work`, and frees all. */
Status with_decoder(const ColumnBlock *block, bool needs_strings,
                    void (*work)(Decoder *decoder, void *argument), void *argument);
Layout *read_root(Decoder *decoder);

/* sequences.c. A sequence may be written up to SEQUENCE_SLACK integers past its end. */
#define SEQUENCE_SLACK 8u
uint64_t read_bits(Decoder *decoder, unsigned width);
uint64_t read_integer(Decoder *decoder, unsigned low_bits);
uint32_t read_at_most(Decoder *decoder, size_t most);
void read_sequence(Decoder *decoder, uint64_t *values, size_t count);
uint64_t *read_scratch_sequence(Decoder *decoder, size_t count);

/* ids.c. `column` gives the count and rows, and is NULL where there can be no parent. */
uint32_t *read_ids(Decoder *decoder, Column *column, size_t count, uint32_t distinct);

/* numbers.c, strings.c */
void read_numbers(Decoder *decoder, Column *column);
Cell read_string(Decoder *decoder);
void read_strings(Decoder *decoder, Column *column);
void read_prefixed(Decoder *decoder, Column *column);
void read_packed(Decoder *decoder, Column *column);

/* columns.c */
void read_column(Decoder *decoder, Column *column);
void read_layout(Decoder *decoder, Column *whole, Layout *layout);
void read_layout_columns(Decoder *decoder, Layout *layout);
void read_listed_column(Decoder *decoder, size_t number);
/* Reads which column it is, and makes sure of both columns' rows if they are needed. */
const Parent *read_parent(Decoder *decoder, Column *child);
void spend_values(Decoder *decoder, size_t count);
/* Room for text that a column makes. The columns of one depth never make more than the block. */
uint8_t *take_text(Decoder *decoder, size_t bytes);
void spend_text(Decoder *decoder, size_t bytes);

/* join.c. `words`, if it is not NULL, gets where each filled template lies in `out`. */
uint64_t joined_size(Decoder *decoder, const Layout *layout);
void join(Decoder *decoder, const Layout *layout, uint8_t *out, size_t bytes, Cell *words);

#endif
