#include "columns/arena.h"
#include "common/machine.h"

#include <stdatomic.h>

/* Under AddressSanitizer each array is an allocation of its own, so that an overrun shows. */
#if defined(__SANITIZE_ADDRESS__)
#define SHARES_CHUNKS 0
#elif defined(__has_feature)
#define SHARES_CHUNKS !__has_feature(address_sanitizer)
#else
#define SHARES_CHUNKS 1
#endif

#define FIRST_CHUNK_BYTES ((size_t)256 << 10)
/* A little more than a usual block. */
#define LARGE_CHUNK_BYTES ((size_t)4100 << 10)

struct Chunk {
    Chunk *below;
    size_t capacity;
    _Alignas(16) uint8_t bytes[];
};

void give_up(Escape *escape, Status status) {
    escape->status = status;
    longjmp(escape->entry, 1);
}

/* Where large buffers go back to the system when they are freed, each block would fault its memory
 * in anew. So a few chunks are kept for the next. They are of one size, and cannot fragment. */
#define KEPT_CHUNKS 6u
static _Atomic(Chunk *) kept_chunks[KEPT_CHUNKS];

static void free_chunks(Chunk *chunk) {
    for (Chunk *below; chunk; chunk = below) {
        below = chunk->below;
        bool may_keep = SHARES_CHUNKS && returns_buffers && chunk->capacity == LARGE_CHUNK_BYTES;
        for (size_t i = 0; may_keep && chunk && i < KEPT_CHUNKS; i++)
            chunk = atomic_exchange(&kept_chunks[i], chunk);
        free(chunk);
    }
}

static Chunk *next_chunk(Arena *arena, size_t bytes) {
    for (Chunk **link = &arena->spare; SHARES_CHUNKS && *link; link = &(*link)->below)
        if ((*link)->capacity >= bytes) {
            Chunk *chunk = *link;
            *link = chunk->below;
            return chunk;
        }
    free_chunks(arena->spare);
    arena->spare = NULL;
    size_t usual = arena->top.chunk ? LARGE_CHUNK_BYTES : FIRST_CHUNK_BYTES;
    size_t capacity = SHARES_CHUNKS ? MAX(bytes, usual) : bytes;
    Chunk *chunk = NULL;
    for (size_t i = 0; capacity == LARGE_CHUNK_BYTES && !chunk && i < KEPT_CHUNKS; i++)
        chunk = atomic_exchange(&kept_chunks[i], NULL);
    chunk = chunk ? chunk : allocate(sizeof *chunk + capacity);
    if (!chunk)
        give_up(arena->escape, NO_MEMORY);
    chunk->capacity = capacity;
    return chunk;
}

void *take_bytes(Arena *arena, size_t bytes) {
    size_t start = (arena->top.used + 15) & ~(size_t)15;
    if (!SHARES_CHUNKS || !arena->top.chunk || start + bytes > arena->top.chunk->capacity) {
        Chunk *chunk = next_chunk(arena, bytes);
        chunk->below = arena->top.chunk;
        arena->top.chunk = chunk;
        start = 0;
    }
    arena->top.used = start + bytes;
    return arena->top.chunk->bytes + start;
}

void *take_zeroed(Arena *arena, size_t bytes) { return memset(take_bytes(arena, bytes), 0, bytes); }

void release_to(Arena *arena, ArenaMark mark) {
    while (arena->top.chunk != mark.chunk) {
        Chunk *chunk = arena->top.chunk;
        arena->top.chunk = chunk->below;
        chunk->below = arena->spare;
        arena->spare = chunk;
    }
    arena->top = mark;
}

void arena_free(Arena *arena) {
    free_chunks(arena->top.chunk);
    free_chunks(arena->spare);
    *arena = (Arena){.escape = arena->escape};
}
