/* A libFuzzer target for the times of lines. Aborts on a disagreement.
 *
 * An input is a head of HEAD_BYTES, which names a place, then the place's text, and then a log. */
#include "text/times.h"
#include "common.h"
#include "text/runs.h"
#include "text/timeline.h"

#define HEAD_BYTES 4u
#define ANY_NOTATION 63u

/* Each line by itself, in a buffer of its own, has the time that it has among the others. */
static void check_lines_alone(const uint8_t *text, size_t bytes, const Format *format,
                              const Stamp *stamps, size_t count) {
    size_t next = 0;
    for (size_t start = 0, stop; start < bytes; start = stop) {
        stop = line_stop(text, bytes, start);
        uint8_t *line = copy_of(text + start, stop - start);
        Stamp alone;
        if (line_times(line, stop - start, format, (uint8_t *)&alone).stamps) {
            alone.offset = start;
            require(next < count && memcmp(&alone, &stamps[next++], sizeof alone) == 0);
        }
        free(line);
    }
    require(next == count);
}

static size_t bytes_between(Stamps stamps, size_t bytes, Bound since, Bound until, bool is_kept) {
    uint8_t *edges = malloc((stamps.count + 2) * sizeof(uint64_t));
    Edges runs = {edges, select_times(stamps, bytes, since, until, &is_kept, edges)};
    require(runs.count % 2 == 0 && edges_fit(runs, bytes));
    size_t kept = bytes_in_runs(runs);
    free(edges);
    return kept;
}

/* Any bytes must be safe as stamps. True ones put each line on one side of a bound. */
static void check_timeline(Stamps stamps, size_t bytes, uint8_t choice, bool are_true) {
    uint8_t *dated = malloc(stamps.count * sizeof(Stamp));
    int64_t anchor = DAY_SECONDS * (days_to(STAND_IN_YEAR, 1, 1) + choice);
    give_years(stamps, &(Years){1970 + choice, anchor, true, -1, 0, 0}, dated);
    stamps.bytes = dated;
    if (stamps.count) {
        Extent extent = extent_of(stamps);
        Bound first = {INT64_MIN, INT64_MIN}, last = {INT64_MAX, INT64_MAX};
        Bound middle = {extent.latest, extent.earliest, choice, choice & 1};
        size_t before = bytes_between(stamps, bytes, first, middle, true);
        size_t after = bytes_between(stamps, bytes, middle, last, false);
        require(!are_true || before + after == bytes);
        require(!are_true || extent.disorder <= extent.latest - extent.earliest);
    }
    free(dated);
}

int LLVMFuzzerTestOneInput(const uint8_t *head, size_t input_bytes) {
    if (input_bytes <= HEAD_BYTES || input_bytes - HEAD_BYTES <= head[2] % 16u)
        return 0;
    size_t name_bytes = head[2] % 16u, bytes = input_bytes - HEAD_BYTES - name_bytes;
    uint8_t *name = copy_of(head + HEAD_BYTES, name_bytes);
    uint8_t *text = copy_of(head + HEAD_BYTES + name_bytes, bytes);
    StampPlace place = {head[0] % PLACE_KINDS, ANY_NOTATION, head[1] % 8, name, name_bytes};
    Format format = {{place}, place_is_valid(&place), head[3] & 1};
    Stamp *stamps = malloc(most_line_times(text, bytes) * sizeof *stamps);
    Tally tally = line_times(text, bytes, &format, (uint8_t *)stamps);
    require(tally.newlines == count_newlines(text, bytes));
    check_lines_alone(text, bytes, &format, stamps, tally.stamps);
    check_timeline((Stamps){(uint8_t *)stamps, tally.stamps}, bytes, head[3], true);
    check_timeline((Stamps){text, bytes / sizeof(Stamp)}, bytes, head[3], false);
    Stamp found[8];
    for (size_t i = 0, count = find_stamps(text, bytes, 8, (uint8_t *)found); i < count; i++)
        require(found[i].offset < bytes && (!i || found[i].offset > found[i - 1].offset));
    free(stamps);
    free(text);
    free(name);
    return 0;
}
