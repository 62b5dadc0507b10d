/* A tokenized block spelled as operations: a grammar to merge, and what only a field block has. */
#ifndef UDZ_FIELDS_ENCODE_SPELLING_H
#define UDZ_FIELDS_ENCODE_SPELLING_H

#include "fields/encode/model.h"

/* State s of the items is state 2s of the grammar; 2s + 1 has the text that follows its values. */
typedef struct {
    uint64_t argument; /* a string, or the amount of a step */
    uint32_t tail;
    uint16_t state, next_state;
    uint16_t source; /* a state of the grammar that owns the register */
    uint8_t kind, holes;
} Spelled;

/* In `Symbol.parts`: not an operation, but the end of a frame. It is too long to be merged. */
#define FRAME_END UINT32_MAX

typedef struct {
    Spelled *operations;
    uint32_t operation_count;
    uint64_t *holes; /* their numbers, in order */
    size_t hole_count;
    uint32_t *frame_sizes;
    uint32_t frame_count;
    uint16_t
        *registers; /* by state of the items: the state of the grammar that owns its register */
} Spelling;

/* On any outcome both results are fit to be freed. */
Status spell_fields(Model *model, const uint8_t *policies, size_t frame_bytes, Spelling *spelling,
                    Grammar *grammar);
void spelling_free(Spelling *spelling);

#endif
