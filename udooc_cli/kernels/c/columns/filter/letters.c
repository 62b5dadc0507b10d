#include "columns/filter/letters.h"

/* So many of a needle's runs of letters are looked for, the longest first. */
#define RUNS_TRIED 3u

/* Whether every byte that fits the place is in the class. */
static bool fits_only(NeedlePlace place, bool (*is_member)(uint8_t)) {
    for (unsigned byte = place.low & ~place.mask; byte <= place.high; byte++)
        if (fits(place, (uint8_t)byte) && !is_member((uint8_t)byte))
            return false;
    return true;
}

static bool is_letter_byte(uint8_t byte) { return is_letter(byte); }
static bool is_mark_byte(uint8_t byte) { return byte < FIRST_ORDINARY_BYTE; }

/* Numbers make these, so they need not be in the strings. A point is looked for apart. */
static bool may_be_printed(NeedlePlace place) {
    for (const char *printed = "0123456789- ."; *printed; printed++)
        if (fits(place, (uint8_t)*printed))
            return true;
    return false;
}

/* A needle with no letters may still have a sign that the block lacks. */
static Needle any_sign(const Needle *needle, bool has_points) {
    for (size_t at = 0; at < needle->length; at++) {
        NeedlePlace place = place_of(needle, at);
        bool is_point = place.mask == 0 && place.low == '.' && place.high == '.';
        if (is_point ? !has_points : !may_be_printed(place))
            return (Needle){needle->places + 3 * at, 1};
    }
    return (Needle){NULL, 0};
}

/* Fills `runs`, with the longest again where there are too few. False if the needle has a byte
 * that only an escaped block can hold, and so cannot be in this one. */
static bool find_runs(const Needle *needle, Needle runs[RUNS_TRIED]) {
    memset(runs, 0, RUNS_TRIED * sizeof *runs);
    for (size_t at = 0, start = 0; at <= needle->length; at++) {
        if (at < needle->length && fits_only(place_of(needle, at), is_letter_byte))
            continue;
        if (at < needle->length && fits_only(place_of(needle, at), is_mark_byte))
            return false;
        Needle run = {needle->places + 3 * start, at - start};
        for (unsigned i = 0; i < RUNS_TRIED; i++)
            if (run.length > runs[i].length) {
                Needle shorter = runs[i];
                runs[i] = run;
                run = shorter;
            }
        start = at + 1;
    }
    for (unsigned i = 1; i < RUNS_TRIED; i++)
        runs[i] = runs[i].length > 2 ? runs[i] : runs[0];
    return true;
}

/* Each needle has one run in each set. If no run of some set is found, no needle is there. */
typedef struct {
    Needles sets[RUNS_TRIED];
    bool is_found[RUNS_TRIED];
    size_t set_count;
    Status status;
} Search;

static bool search_text(void *argument, const uint8_t *text, size_t bytes) {
    Search *search = argument;
    bool are_all_found = true;
    for (size_t i = 0; i < search->set_count && search->status == DONE; i++) {
        Runs lines = {0};
        if (!search->is_found[i])
            search->status = find_lines(text, bytes, &search->sets[i], &lines);
        are_all_found &= search->is_found[i] |= lines.count > 0;
        free(lines.edges);
    }
    return are_all_found || search->status != DONE;
}

static bool is_spelled_by(const Needle *run, const uint8_t *bytes, size_t count) {
    for (size_t at = 0, i; at < run->length; at++) {
        for (i = 0; i < count && !fits(place_of(run, at), bytes[i]);)
            i++;
        if (i == count)
            return false;
    }
    return true;
}

/* Most words cannot be spelled in hexadecimal digits. */
static bool may_spell(void *argument, const uint8_t *bytes, size_t count) {
    const Search *search = argument;
    for (size_t i = 0; i < search->set_count; i++)
        for (size_t j = 0; !search->is_found[i] && j < search->sets[i].count; j++)
            if (is_spelled_by(&search->sets[i].each[j], bytes, count))
                return true;
    return false;
}

Status filter_columns(const ColumnBlock *block, bool has_points, const Needles *needles,
                      bool *may_hold) {
    Search search = {.set_count = 1};
    *may_hold = true;
    for (const Needle *needle = needles->each; needle < needles->each + needles->count; needle++) {
        Needle runs[RUNS_TRIED];
        if (!find_runs(needle, runs))
            continue;
        if (runs[0].length == 0)
            runs[0] = runs[1] = runs[2] = any_sign(needle, has_points);
        if (runs[0].length == 0)
            return DONE;
        for (unsigned i = 0; i < RUNS_TRIED; i++) {
            search.sets[i].each[search.sets[i].count++] = runs[i];
            if (runs[i].places != runs[0].places)
                search.set_count = MAX(search.set_count, i + 1);
        }
    }
    *may_hold = search.sets[0].count > 0;
    if (*may_hold && !search_text(&search, block->strings, block->string_bytes))
        TRY(visit_packed_lists(block, &(Visitor){may_spell, search_text, &search}, may_hold));
    return search.status;
}
