/* Memory that is taken as from a stack, and failure that unwinds in one jump.
 *
 * Coding a block makes thousands of arrays at every depth of a recursion. They all come from
 * arenas, so nothing needs freeing on the way out, and any step may give up by jumping back to the
 * entry point with a Status. */
#ifndef UDZ_COLUMNS_ARENA_H
#define UDZ_COLUMNS_ARENA_H

#include <setjmp.h>

#include "common/base.h"

typedef struct {
    jmp_buf entry;
    Status status;
} Escape;

_Noreturn void give_up(Escape *escape, Status status);

typedef struct Chunk Chunk;

typedef struct {
    Chunk *chunk;
    size_t used;
} ArenaMark;

/* All zeros, but for `escape`, is an empty arena. */
typedef struct {
    Escape *escape;
    ArenaMark top;
    Chunk *spare; /* released, and kept because fresh memory costs a fault for each page */
} Arena;

/* Not zeroed. It gives up with NO_MEMORY. */
void *take_bytes(Arena *arena, size_t bytes);
void *take_zeroed(Arena *arena, size_t bytes);

#define TAKE(arena, type, count) ((type *)take_bytes(arena, sizeof(type) * (count)))
#define TAKE_ZEROED(arena, type, count) ((type *)take_zeroed(arena, sizeof(type) * (count)))

/* Gives back so many bytes from the end of the last array that was taken. */
ALWAYS_INLINE void shorten_last(Arena *arena, size_t bytes) { arena->top.used -= bytes; }

/* Releases all that was taken since `arena->top` was `mark`. */
void release_to(Arena *arena, ArenaMark mark);
void arena_free(Arena *arena);

#endif
