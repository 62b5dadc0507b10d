/* Sets of lines. A run is whole adjacent lines of a text, given by two edges: start and stop.
 * Python passes such sets from one kernel to the next, so it never has to loop over lines. */
#ifndef UDZ_TEXT_RUNS_H
#define UDZ_TEXT_RUNS_H

#include "common/base.h"

/* Edges never fall. The caller frees `edges`, whatever the outcome. */
typedef struct {
    uint64_t *edges;
    size_t count, room;
} Runs;

/* Edges as Python hands them over, which may be unaligned. */
typedef struct {
    const uint8_t *bytes;
    size_t count;
} Edges;

ALWAYS_INLINE size_t edge_at(Edges edges, size_t index) {
    uint64_t edge;
    memcpy(&edge, edges.bytes + index * sizeof edge, sizeof edge);
    return (size_t)MIN(edge, SIZE_MAX);
}

/* Whether they never fall, and none passes `limit`. All below rely on it. */
bool edges_fit(Edges edges, size_t limit);
size_t bytes_in_runs(Edges runs);

/* Adds a run after the others, and keeps it apart from the last even if they touch. */
Status append_run(Runs *runs, size_t start, size_t stop);

/* The place after the line that holds byte `at`. */
ALWAYS_INLINE size_t line_stop(const uint8_t *text, size_t bytes, size_t at) {
    const uint8_t *newline = memchr(text + at, '\n', bytes - at);
    return newline ? (size_t)(newline - text) + 1 : bytes;
}

/* Adds the line that holds byte `at`, which lies past all runs so far. `stop` gets its end. */
Status add_line_around(Runs *runs, const uint8_t *text, size_t bytes, size_t at, size_t *stop);

/* The lines that hold the byte before each of `ends`. */
Status lines_at(const uint8_t *text, size_t bytes, Edges ends, Runs *runs);

/* The selected runs, and as runs of their own the lines of context `before` and `after` each. The
 * text's first and last lines are included too, as the possible context of its neighbours. */
Status add_context(const uint8_t *text, size_t bytes, Edges selected, size_t before, size_t after,
                   Runs *runs);

/* Copies the text of the runs to `out`, with nothing between them. */
void gather_runs(const uint8_t *text, Edges runs, uint8_t *out);

/* `inner` are runs of the text that `outer` gathered. Gives their places in the original. */
Status scatter_runs(Edges outer, Edges inner, Runs *runs);

/* The newlines before each run, and then in the whole text. */
void number_runs(const uint8_t *text, size_t bytes, Edges runs, uint8_t *numbers);

size_t newlines_in(const uint8_t *text, size_t bytes);

/* The place after the first `count` newlines; `bytes` if there are fewer. */
size_t after_newlines(const uint8_t *text, size_t bytes, size_t count);

#endif
