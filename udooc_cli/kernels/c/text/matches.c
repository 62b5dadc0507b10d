/* The scans that run a lazy DFA over text. matches.h says what each one finds. */
#include "text/matches.h"

/* Checkpoints are at least this far apart. Closer ones would stop a useless scan sooner, but would
 * cost every long match more. */
#define CHECKPOINT_BYTES 64u

typedef struct {
    unsigned class, bytes;
} Character;

ALWAYS_INLINE Character classed(const Program *program, uint32_t point, unsigned bytes) {
    return (Character){program->class_of[MIN(point, program->characters - 1)], bytes};
}

/* The character that starts at `at`. Overlong forms and surrogates are stray bytes. */
ALWAYS_INLINE Character character_at(const Program *program, const uint8_t *text, size_t at,
                                     size_t end) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    uint8_t lead = text[at];
    if (lead < 0x80 || !program->is_utf8)
        return (Character){program->class_of[lead], 1};
    unsigned bytes = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    bool is_valid = lead >= 0xC2 && lead <= 0xF4 && bytes <= end - at;
    uint32_t point = lead & (0x7Fu >> bytes);
    for (unsigned i = 1; is_valid && i < bytes; i++) {
        is_valid = (text[at + i] & 0xC0) == 0x80;
        point = point << 6 | (text[at + i] & 0x3F);
    }
    if (is_valid && point >= least[bytes] && point <= 0x10FFFF && point >> 11 != 0xD800 >> 11)
        return classed(program, point, bytes);
    return classed(program, STRAY_BASE + lead, 1);
}

/* The character that ends at `end`. Before the text there is a newline of no bytes. */
ALWAYS_INLINE Character character_before(const Program *program, const uint8_t *text, size_t end) {
    if (!end)
        return (Character){NEWLINE_CLASS, 0};
    size_t at = end - 1;
    while (program->is_utf8 && at && end - at < 4 && (text[at] & 0xC0) == 0x80)
        at--;
    Character whole = character_at(program, text, at, end);
    return at + whole.bytes == end ? whole : character_at(program, text, end - 1, end);
}

/* The inner loop of a search. It follows transitions that are built and have no flag, and returns
 * the place of the first byte that needs more than that. */
ALWAYS_INLINE size_t run_quietly(const Dfa *dfa, const uint8_t *text, size_t at, size_t end,
                                 uint32_t *state) {
    const uint32_t *arena = dfa->arena;
    size_t current = *state;
    for (; at < end; at++) {
        uint32_t next = (arena + dfa->column_of[text[at]])[current];
        if (UNLIKELY(next > STATE_MASK))
            break;
        current = next;
    }
    *state = (uint32_t)current;
    return at;
}

Status select_lines(Dfa *dfa, const uint8_t *text, size_t bytes, Runs *lines) {
    uint32_t state;
    TRY(dfa_start(dfa, 0, &state));
    for (size_t at = 0; (at = run_quietly(dfa, text, at, bytes, &state)) < bytes;) {
        Character next = character_at(&dfa->program, text, at, bytes);
        TRY(dfa_step(dfa, state, next.class, &state));
        if (state <= STATE_MASK) {
            at += next.bytes;
            continue;
        }
        /* The line is settled one way or the other, so the rest of it is passed over. */
        if (state & MATCH_ENDED)
            TRY(add_line_around(lines, text, bytes, at, &at));
        else
            at = line_stop(text, bytes, at);
        TRY(dfa_start(dfa, 0, &state));
    }
    return DONE;
}

static Status mark_starts(Dfa *dfa, const uint8_t *text, size_t bytes, uint64_t *starts) {
    uint32_t state;
    TRY(dfa_start(dfa, 0, &state));
    for (size_t at = bytes - 1;;) {
        Character next = character_before(&dfa->program, text, at);
        TRY(dfa_step(dfa, state & STATE_MASK, next.class, &state));
        if (state & MATCH_ENDED)
            starts[at / 64] |= (uint64_t)1 << at % 64;
        if (!at)
            return DONE;
        at -= next.bytes;
    }
}

/* To find the longest match, a scan may have to go far past that match's stop. If each scan did so,
 * as with a|a.*b in a long line of a's, the time would be quadratic. So each checkpoint has a bit
 * for each thread that has passed it (Reps's memoisation for "maximal munch"). A scan meets only
 * checkpoints beyond all earlier matches, so the threads noted there led to no match. */
typedef struct {
    uint8_t *passed;
    /* It is no less than the program's length, so there is at most a bit for a byte of text. */
    size_t spacing;
} Checkpoints;

/* Notes a state's threads at a checkpoint, and returns whether any of them is new there. */
static bool pass_checkpoint(const Checkpoints *checkpoints, size_t place, const uint32_t *details) {
    bool is_any_new = false;
    for (size_t i = 0; i < details[STATE_COUNT]; i++) {
        size_t bit = place + details[STATE_THREADS + i];
        is_any_new |= !(checkpoints->passed[bit / 8] >> bit % 8 & 1);
        checkpoints->passed[bit / 8] |= (uint8_t)(1u << bit % 8);
    }
    return is_any_new;
}

static Status find_longest(Dfa *dfa, const uint8_t *text, size_t bytes, size_t start,
                           const Checkpoints *checkpoints, size_t *stop) {
    const Program *program = &dfa->program;
    size_t checkpoint = (start | (checkpoints->spacing - 1)) + 1;
    uint32_t state;
    TRY(dfa_start(dfa, program->contexts[character_before(program, text, start).class], &state));
    for (size_t at = *stop = start; at < bytes; state &= STATE_MASK) {
        if (UNLIKELY(at >= checkpoint)) {
            if (!pass_checkpoint(checkpoints, checkpoint, state_details(dfa, state)))
                break;
            checkpoint += checkpoints->spacing;
        }
        Character next = character_at(program, text, at, bytes);
        TRY(dfa_step(dfa, state, next.class, &state));
        *stop = state & MATCH_ENDED ? at : *stop;
        if (state & NO_THREADS || next.class == NEWLINE_CLASS)
            break;
        at += next.bytes;
    }
    return DONE;
}

static Status extend_starts(Dfa *dfa, const uint8_t *text, size_t bytes, const uint64_t *starts,
                            const Checkpoints *checkpoints, Runs *matches) {
    for (size_t at = 0, stop; at < bytes;) {
        uint64_t later = starts[at / 64] >> at % 64;
        if (!later) {
            at = (at | 63) + 1;
            continue;
        }
        at += trailing_zeros(later);
        TRY(find_longest(dfa, text, bytes, at, checkpoints, &stop));
        if (stop > at)
            TRY(append_run(matches, at, stop));
        at = MAX(stop, at + 1);
    }
    return DONE;
}

Status find_matches(Dfa *backward, Dfa *forward, const uint8_t *text, size_t bytes, Runs *matches) {
    if (!bytes)
        return DONE;
    Checkpoints checkpoints = {NULL, CHECKPOINT_BYTES};
    while (checkpoints.spacing < forward->program.length)
        checkpoints.spacing *= 2;
    checkpoints.passed = calloc(bytes < checkpoints.spacing ? 1 : bytes / 4 + 1, 1);
    uint64_t *starts = calloc(bytes / 64 + 1, sizeof *starts);
    Status status = starts && checkpoints.passed ? DONE : NO_MEMORY;
    if (status == DONE)
        status = mark_starts(backward, text, bytes, starts);
    if (status == DONE)
        status = extend_starts(forward, text, bytes, starts, &checkpoints, matches);
    free(starts);
    free(checkpoints.passed);
    return status;
}
