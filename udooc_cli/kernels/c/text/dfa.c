/* Building the states of a lazy DFA, and keeping them in a hash table. dfa.h has the idea. */
#include "text/dfa.h"

#include <assert.h>

/* With a full arena of the smallest states, a chain of the hash table holds about ten. */
#define BUCKET_BITS 16u
#define FIRST_ARENA_WORDS 4096u
/* Place 0 of the arena is left unused, so that it can stand for no state. */
#define FIRST_STATE 1u
/* Openings that no longer fit in this many threads are worked out anew each time. */
#define OPENING_ROOM ((size_t)1 << 20)
/* The instructions that are visited between two calls of `should_stop`. */
#define WORK_BETWEEN_ASKING ((size_t)1 << 22)

ALWAYS_INLINE StepKind kind_of(uint32_t step) { return (StepKind)(step >> ARGUMENT_BITS); }
ALWAYS_INLINE uint32_t argument_of(uint32_t step) { return step & low_mask(ARGUMENT_BITS); }

static bool instruction_is_valid(const Program *program, size_t at) {
    uint32_t step = program->steps[at];
    int64_t target = (int64_t)at + program->forks[at];
    if (step >> ARGUMENT_BITS > STEP_ACCEPT || target < 0 || target >= (int64_t)program->length)
        return false;
    bool reads = kind_of(step) <= STEP_READ_REQUIRED;
    if (reads && argument_of(step) / 8 >= program->set_bytes)
        return false;
    return kind_of(step) == STEP_ACCEPT || at + 1 < program->length;
}

bool program_is_valid(const Program *program) {
    bool is_valid = program->length && program->length <= MAX_INSTRUCTIONS &&
                    program->characters >= 256 && program->classes <= UINT16_MAX + 1u;
    for (size_t at = 0; is_valid && at < program->length; at++)
        is_valid = instruction_is_valid(program, at);
    for (size_t at = 0; is_valid && at < program->characters; at++)
        is_valid = program->class_of[at] < program->classes &&
                   (program->class_of[at] == NEWLINE_CLASS) == (at == '\n');
    for (size_t at = 0; is_valid && at < program->classes; at++)
        is_valid = program->contexts[at] < CONTEXTS;
    return is_valid;
}

Status dfa_init(Dfa *dfa, const Program *program, size_t budget_bytes) {
    *dfa = (Dfa){.program = *program, .columns = program->classes + 1, .used = FIRST_STATE};
    dfa->budget = MIN(budget_bytes, STATE_MASK) / sizeof *dfa->arena;
    for (unsigned byte = 0; byte < 256; byte++) {
        bool needs_decoding = program->is_utf8 && byte >= 0x80;
        dfa->column_of[byte] =
            needs_decoding ? (uint32_t)program->classes : program->class_of[byte];
    }
    dfa->buckets = calloc((size_t)1 << BUCKET_BITS, sizeof *dfa->buckets);
    dfa->stamps = calloc(program->length, sizeof *dfa->stamps);
    dfa->waiting = malloc(program->length * sizeof *dfa->waiting);
    /* Before they are normalised, a state's threads and an opening's may be the same ones twice. */
    dfa->threads = malloc(2 * program->length * sizeof *dfa->threads);
    dfa->openings = calloc(CONTEXTS * program->classes, sizeof *dfa->openings);
    size_t opening_room =
        MIN((uint64_t)CONTEXTS * program->classes * program->length, OPENING_ROOM);
    dfa->opening_threads = malloc(opening_room * sizeof *dfa->opening_threads);
    bool has_tables = dfa->buckets && dfa->openings && dfa->opening_threads;
    return has_tables && dfa->stamps && dfa->waiting && dfa->threads ? DONE : NO_MEMORY;
}

void dfa_free(Dfa *dfa) {
    free(dfa->arena);
    free(dfa->buckets);
    free(dfa->openings);
    free(dfa->opening_threads);
    free(dfa->stamps);
    free(dfa->waiting);
    free(dfa->threads);
}

/* One state always gets its room, even if it is larger than the whole budget. */
static Status make_room(Dfa *dfa, size_t words) {
    if (dfa->used + words > dfa->budget) {
        memset(dfa->buckets, 0, sizeof *dfa->buckets << BUCKET_BITS);
        memset(dfa->starts, 0, sizeof dfa->starts);
        dfa->used = FIRST_STATE;
        dfa->flushes++;
    }
    if (dfa->used + words <= dfa->room)
        return DONE;
    size_t room = MAX(MIN(MAX(2 * dfa->room, FIRST_ARENA_WORDS), dfa->budget), dfa->used + words);
    uint32_t *arena = realloc(dfa->arena, room * sizeof *arena);
    if (!arena)
        return NO_MEMORY;
    dfa->arena = arena;
    dfa->room = room;
    return DONE;
}

/* Finds or adds the state that has this context and the first `count` of `dfa->threads`. */
static Status intern_state(Dfa *dfa, unsigned context, size_t count, uint32_t *state) {
    uint64_t hash = context;
    for (size_t i = 0; i < count; i++)
        hash = (hash + (hash >> 32) + dfa->threads[i] + 1) * 0x9E3779B97F4A7C15u;
    uint32_t *bucket = &dfa->buckets[hash >> (64 - BUCKET_BITS)];
    size_t thread_bytes = count * sizeof *dfa->threads;
    for (*state = *bucket; *state; *state = state_details(dfa, *state)[STATE_CHAIN]) {
        const uint32_t *known = state_details(dfa, *state);
        if (known[STATE_CONTEXT] == context && known[STATE_COUNT] == count &&
            !memcmp(known + STATE_THREADS, dfa->threads, thread_bytes))
            return DONE;
    }
    size_t words = dfa->columns + STATE_THREADS + count;
    TRY(make_room(dfa, words));
    uint32_t *row = dfa->arena + dfa->used, *details = row + dfa->columns;
    memset(row, 0xFF, dfa->columns * sizeof *row);
    details[STATE_CHAIN] = *bucket;
    details[STATE_CONTEXT] = context;
    details[STATE_COUNT] = (uint32_t)count;
    memcpy(details + STATE_THREADS, dfa->threads, thread_bytes);
    *bucket = *state = (uint32_t)dfa->used;
    dfa->used += words;
    assert(dfa->used <= STATE_MASK);
    return DONE;
}

Status dfa_start(Dfa *dfa, unsigned context, uint32_t *state) {
    if ((*state = dfa->starts[context]))
        return DONE;
    dfa->threads[0] = 0;
    TRY(intern_state(dfa, context, !dfa->program.is_floating, state));
    dfa->starts[context] = *state;
    return DONE;
}

ALWAYS_INLINE void visit(Dfa *dfa, uint32_t at, size_t *waiting) {
    if (dfa->stamps[at] != dfa->stamp) {
        dfa->stamps[at] = dfa->stamp;
        dfa->waiting[(*waiting)++] = at;
    }
}

/* Follows every fork and check from some threads (their epsilon closure), and puts in `out` those
 * that can read a character of the class. Returns how many they are. */
static size_t advance(Dfa *dfa, const uint32_t *threads, size_t given, unsigned context,
                      unsigned class, uint32_t *out, bool *has_matched) {
    const Program *program = &dfa->program;
    const uint8_t *sets = program->sets + class * program->set_bytes;
    unsigned situation = CONTEXTS * context + program->contexts[class];
    if (++dfa->stamp == 0) {
        memset(dfa->stamps, 0, program->length * sizeof *dfa->stamps);
        dfa->stamp = 1;
    }
    size_t count = 0, waiting = 0, visited = 0;
    for (size_t i = 0; i < given; i++) {
        for (visit(dfa, threads[i], &waiting); waiting; visited++) {
            uint32_t at = dfa->waiting[--waiting], argument = argument_of(program->steps[at]);
            StepKind kind = kind_of(program->steps[at]);
            if (kind != STEP_READ_REQUIRED)
                visit(dfa, at + (uint32_t)program->forks[at], &waiting);
            if (kind == STEP_ACCEPT)
                *has_matched |= argument >> situation & 1;
            else if (kind == STEP_CHECK && argument >> situation & 1)
                visit(dfa, at + 1, &waiting);
            else if (kind != STEP_CHECK && sets[argument / 8] >> argument % 8 & 1)
                out[count++] = at + 1;
        }
    }
    dfa->work_since_asking += visited;
    return count;
}

/* The same for a thread at the program's first instruction, from memory if possible. */
static size_t advance_opening(Dfa *dfa, unsigned context, unsigned class, uint32_t *out,
                              bool *has_matched) {
    Opening *opening = &dfa->openings[CONTEXTS * class + context];
    if (opening->is_known) {
        memcpy(out, dfa->opening_threads + opening->first, opening->count * sizeof *out);
    } else {
        const uint32_t start = 0;
        size_t count = advance(dfa, &start, 1, context, class, out, &opening->has_matched);
        opening->count = (uint32_t)count;
        if ((opening->is_known = count <= OPENING_ROOM - dfa->openings_used)) {
            opening->first = (uint32_t)dfa->openings_used;
            memcpy(dfa->opening_threads + opening->first, out, count * sizeof *out);
            dfa->openings_used += count;
        }
    }
    *has_matched |= opening->has_matched;
    return opening->count;
}

static int compare_threads(const void *one, const void *other) {
    return (int)*(const uint32_t *)one - (int)*(const uint32_t *)other;
}

/* Where the copies of a counted character end, if instruction `at` is one of them. Otherwise 0. */
ALWAYS_INLINE uint32_t end_of_copies(const Program *program, uint32_t at) {
    StepKind kind = kind_of(program->steps[at]);
    bool is_copy = kind == STEP_READ_OPTIONAL || kind == STEP_READ_REQUIRED;
    return is_copy ? at + (uint32_t)program->forks[at] : 0;
}

/* Sorts the threads, so that equal sets look alike, and returns how many are worth keeping.
 *
 * Within x{0,n}, the thread that has read the fewest copies can do all that the others can, so it
 * alone is kept. Without that, a.{0,200}b would have a state for each pattern of recent a's. Within
 * x{n,} the same holds for the thread that has read the most. */
static size_t normalise(Dfa *dfa, size_t count) {
    uint32_t *threads = dfa->threads, last_end = 0;
    size_t sorted = 1, kept = 0;
    while (sorted < count && threads[sorted - 1] <= threads[sorted])
        sorted++;
    if (sorted < count)
        qsort(threads, count, sizeof *threads, compare_threads);
    for (size_t i = 0; i < count; i++) {
        uint32_t at = threads[i], end = end_of_copies(&dfa->program, at);
        if (end && end == last_end) {
            if (kind_of(dfa->program.steps[at]) == STEP_READ_REQUIRED)
                threads[kept - 1] = at;
        } else if (!kept || threads[kept - 1] != at) {
            threads[kept++] = at;
        }
        last_end = end;
    }
    return kept;
}

Status dfa_build(Dfa *dfa, uint32_t state, unsigned class, uint32_t *transition) {
    assert(state >= FIRST_STATE && state < dfa->used && class < dfa->program.classes);
    /* Clearing a state's transitions is work too, if there are thousands of classes. */
    if ((dfa->work_since_asking += dfa->columns / 8) >= WORK_BETWEEN_ASKING) {
        dfa->work_since_asking = 0;
        if (dfa->should_stop && dfa->should_stop(dfa->caller))
            return OVER_LIMIT;
    }
    const uint32_t *details = state_details(dfa, state);
    unsigned context = details[STATE_CONTEXT];
    bool has_matched = false, is_floating = dfa->program.is_floating;
    size_t count =
        is_floating ? advance_opening(dfa, context, class, dfa->threads, &has_matched) : 0;
    dfa->work_since_asking += count;
    count += advance(dfa, details + STATE_THREADS, details[STATE_COUNT], context, class,
                     dfa->threads + count, &has_matched);
    count = normalise(dfa, count);
    uint64_t flushes = dfa->flushes;
    if (class == NEWLINE_CLASS) {
        TRY(dfa_start(dfa, 0, transition));
    } else {
        TRY(intern_state(dfa, dfa->program.contexts[class], count, transition));
        *transition |= count || is_floating ? 0 : NO_THREADS;
    }
    *transition |= has_matched ? MATCH_ENDED : 0;
    if (flushes == dfa->flushes)
        dfa->arena[state + class] = *transition;
    return DONE;
}
