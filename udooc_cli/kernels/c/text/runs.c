#include "text/runs.h"
#include "common/machine.h"

#define COUNTING_STEP 512u

bool edges_fit(Edges edges, size_t limit) {
    size_t last = 0;
    for (size_t i = 0; i < edges.count; last = edge_at(edges, i++))
        if (edge_at(edges, i) < last)
            return false;
    return last <= limit;
}

size_t bytes_in_runs(Edges runs) {
    size_t total = 0;
    for (size_t i = 0; i + 1 < runs.count; i += 2)
        total += edge_at(runs, i + 1) - edge_at(runs, i);
    return total;
}

Status append_run(Runs *runs, size_t start, size_t stop) {
    if (runs->count == runs->room) {
        size_t room = MAX(2 * runs->room, 64);
        uint64_t *edges = realloc(runs->edges, room * sizeof *edges);
        if (!edges)
            return NO_MEMORY;
        runs->edges = edges;
        runs->room = room;
    }
    runs->edges[runs->count++] = start;
    runs->edges[runs->count++] = stop;
    return DONE;
}

/* Joins it to the last run if they touch. */
static Status add_run(Runs *runs, size_t start, size_t stop) {
    if (!runs->count || runs->edges[runs->count - 1] != start)
        return append_run(runs, start, stop);
    runs->edges[runs->count - 1] = stop;
    return DONE;
}

/* The XOR turns newlines into zero bytes, and only a zero byte can be the first to borrow. */
ALWAYS_INLINE bool has_newline(uint64_t word) {
    const uint64_t ones = UINT64_MAX / 255;
    word ^= ones * '\n';
    return (word - ones) & ~word & ones << 7;
}

/* memrchr is not standard. */
static size_t line_start(const uint8_t *text, size_t at) {
    while (at >= 8 && !has_newline(load_le64(text + at - 8)))
        at -= 8;
    while (at > 0 && text[at - 1] != '\n')
        at--;
    return at;
}

Status add_line_around(Runs *runs, const uint8_t *text, size_t bytes, size_t at, size_t *stop) {
    *stop = line_stop(text, bytes, at);
    return add_run(runs, line_start(text, at), *stop);
}

Status lines_at(const uint8_t *text, size_t bytes, Edges ends, Runs *runs) {
    size_t stop = 0;
    for (size_t i = 0; i < ends.count; i++)
        if (edge_at(ends, i) > stop)
            TRY(add_line_around(runs, text, bytes, edge_at(ends, i) - 1, &stop));
    return DONE;
}

Status add_context(const uint8_t *text, size_t bytes, Edges selected, size_t before, size_t after,
                   Runs *runs) {
    for (size_t i = 0, start = 0;; start = edge_at(selected, i + 1), i += 2) {
        /* No line from `start` to `stop` is selected, and none from `near` to `far` is shown. */
        bool is_last = i + 1 >= selected.count;
        size_t stop = is_last ? bytes : edge_at(selected, i), near = start, far = stop;
        for (size_t lines = 0; lines < after && near < stop; lines++)
            near = line_stop(text, stop, near);
        for (size_t lines = 0; lines < before && far > near; lines++)
            far = near + line_start(text + near, far - 1 - near);
        if (start < near)
            TRY(append_run(runs, start, near));
        if (far < stop)
            TRY(append_run(runs, far, stop));
        if (is_last)
            return DONE;
        TRY(append_run(runs, stop, edge_at(selected, i + 1)));
    }
}

void gather_runs(const uint8_t *text, Edges runs, uint8_t *out) {
    for (size_t i = 0; i + 1 < runs.count; i += 2) {
        size_t start = edge_at(runs, i), bytes = edge_at(runs, i + 1) - start;
        memcpy(out, text + start, bytes);
        out += bytes;
    }
}

Status scatter_runs(Edges outer, Edges inner, Runs *runs) {
    /* Outer run `o` starts at `base` in the gathered text. */
    size_t o = 0, base = 0;
    for (size_t i = 0; i + 1 < inner.count; i += 2) {
        size_t at = edge_at(inner, i), stop = edge_at(inner, i + 1);
        while (at < stop && o + 1 < outer.count) {
            size_t start = edge_at(outer, o), end = base + edge_at(outer, o + 1) - start;
            if (at < end) {
                TRY(add_run(runs, start + at - base, start + MIN(stop, end) - base));
                at = MIN(stop, end);
            } else {
                base = end;
                o += 2;
            }
        }
    }
    return DONE;
}

TARGET_AVX2 static size_t newlines_avx2(const uint8_t *text, size_t bytes) {
    return count_newlines(text, bytes);
}

size_t newlines_in(const uint8_t *text, size_t bytes) {
    return HAVE_X86_PATHS && cpu_level >= CPU_AVX2 ? newlines_avx2(text, bytes)
                                                   : count_newlines(text, bytes);
}

void number_runs(const uint8_t *text, size_t bytes, Edges runs, uint8_t *numbers) {
    uint64_t number = 0;
    for (size_t run = 0, at = 0; run <= runs.count / 2; run++) {
        size_t start = run < runs.count / 2 ? edge_at(runs, 2 * run) : bytes;
        number += newlines_in(text + at, start - at);
        memcpy(numbers + run * sizeof number, &number, sizeof number);
        at = start;
    }
}

size_t after_newlines(const uint8_t *text, size_t bytes, size_t count) {
    size_t at = 0;
    for (size_t found; bytes - at >= COUNTING_STEP; at += COUNTING_STEP, count -= found)
        if ((found = newlines_in(text + at, COUNTING_STEP)) >= count)
            break;
    for (; count && at < bytes; at++)
        count -= text[at] == '\n';
    return at;
}
