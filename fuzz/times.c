/* A libFuzzer target for the times of lines. Aborts on a disagreement.
 *
 * An input is a head of HEAD_BYTES, which names a place, then the place's text, and then a log.
 * The head may make that text a pattern too, and the log a table. */
#include "text/times.h"
#include "common.h"
#include "text/merge.h"
#include "text/runs.h"

#define HEAD_BYTES 4u
#define ANY_NOTATION (63u | SHORT_YEAR)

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
    give_years(stamps, &(Years){.year = 1970 + choice, .anchor = anchor, .counts_passes = true},
               dated);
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

/* A log that is gathered whole is unchanged, and can be merged with itself. */
static void check_merge(const uint8_t *text, size_t bytes, Stamps stamps) {
    uint64_t whole[] = {0, bytes};
    uint8_t *out = malloc(bytes + 1), *entries = malloc((stamps.count + 1) * sizeof(Entry));
    Entry key = {.seconds = INT64_MIN}, limit = {.seconds = INT64_MAX};
    size_t count = gather_entries(text, (Edges){(uint8_t *)whole, 2}, stamps, (Form){text, 0}, &key,
                                  out, entries);
    require(key.stop == bytes + (text[bytes - 1] != '\n') && memcmp(out, text, bytes) == 0);
    Batch batches[2] = {{.text = out, .entries = entries, .bytes = key.stop, .count = count}},
          *heap[2];
    batches[1] = batches[0];
    uint8_t *both = malloc(2 * key.stop), *list = malloc(2 * count * sizeof(Entry));
    size_t taken = merge_entries(batches, heap, 2, limit, both, 2 * key.stop, list, 2 * count);
    require(taken == batches[0].next + batches[1].next &&
            MAX(batches[0].next, batches[1].next) == count);
    free(list);
    free(both);
    free(entries);
    free(out);
}

int LLVMFuzzerTestOneInput(const uint8_t *head, size_t input_bytes) {
    if (input_bytes <= HEAD_BYTES || input_bytes - HEAD_BYTES <= head[2] % 16u)
        return 0;
    size_t name_bytes = head[2] % 16u, bytes = input_bytes - HEAD_BYTES - name_bytes;
    uint8_t *name = copy_of(head + HEAD_BYTES, name_bytes);
    uint8_t *text = copy_of(head + HEAD_BYTES + name_bytes, bytes);
    StampPlace place = {head[0] % PLACE_KINDS, ANY_NOTATION, head[1] % 8, name, name_bytes};
    char pattern[16] = {0};
    memcpy(pattern, name, head[3] & 8 ? name_bytes : 0);
    Format format = {
        .places = {place},
        .count = place_is_valid(&place),
        .clock_place = {ANYWHERE, head[3] & 16 ? CLOCK_ONLY : 0, 0, name, 0},
        .style = {head[3] & 1, head[3] >> 1 & 3, {{"PST", 480}, {"UTC", 0}}, pattern},
        .delimiter = head[3] & 32 ? ',' : 0,
        .model = text,
        .model_bytes = line_stop(text, bytes, 0),
    };
    Stamp *stamps = malloc(most_line_times(text, bytes) * sizeof *stamps);
    Tally tally = line_times(text, bytes, &format, (uint8_t *)stamps);
    require(tally.newlines == count_newlines(text, bytes));
    if (!tally.folded_rows)
        check_lines_alone(text, bytes, &format, stamps, tally.stamps);
    check_merge(text, bytes, (Stamps){(uint8_t *)stamps, tally.stamps});
    check_timeline((Stamps){(uint8_t *)stamps, tally.stamps}, bytes, head[3], true);
    check_timeline((Stamps){text, bytes / sizeof(Stamp)}, bytes, head[3], false);
    Stamp found[8];
    Reading reading = {.style = &format.style, .is_clock_only = head[3] & 64};
    for (size_t i = 0, count = find_stamps(text, bytes, reading, 8, (uint8_t *)found); i < count;
         i++)
        require(found[i].offset < bytes && (!i || found[i].offset > found[i - 1].offset));
    free(stamps);
    free(text);
    free(name);
    return 0;
}
