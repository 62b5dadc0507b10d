/* What depends on the order of lines: the year of a stamp that has none, how far lines are out of
 * order, and which lines are in a range. These go over the stamps that `line_times` wrote, not over
 * the text, so one thread can do them for a whole file, and carry a state from piece to piece. */
#ifndef UDZ_TEXT_TIMELINE_H
#define UDZ_TEXT_TIMELINE_H

#include "text/stamps.h"

/* Stamps as Python hands them over, which may be unaligned. */
typedef struct {
    const uint8_t *bytes;
    size_t count;
} Stamps;

ALWAYS_INLINE Stamp stamp_number(Stamps stamps, size_t index) {
    Stamp stamp;
    memcpy(&stamp, stamps.bytes + index * sizeof stamp, sizeof stamp);
    return stamp;
}

ALWAYS_INLINE int64_t in_utc(Stamp stamp) {
    return (int64_t)((uint64_t)stamp.seconds - (uint64_t)(60 * stamp.zone_minutes));
}

/* What carries over from one stamp to the next. Python keeps it as bytes, all zeros at first. */
typedef struct {
    int64_t passes;   /* how often the anniversary has been passed */
    int64_t setbacks; /* how often the time went back by more than a day */
    int64_t guesses;  /* how often it went back so far that it may have gone on to the next year */
    int64_t last_time;
    int64_t position;  /* how far into its twelve months the last stamp was; 0 before any */
    int64_t last_step; /* 0 before any, and otherwise at least 1 */
    /* The position and passes from which a busy log last leapt, in case it comes back there. */
    int64_t left_position, left_passes;
    int64_t was_clock_only;
} YearState;

/* A stamp with no year is put in the twelve months that end with the `anchor`, a time of `year`.
 * Each time that the log runs over the anchor's anniversary, later stamps get one year more. */
typedef struct {
    int year;
    int64_t anchor;     /* as a stamp with no year has it */
    bool counts_passes; /* false for lines in no order, whose steps mean nothing */
    YearState state;
} Years;

/* Copies the stamps to `out`, each with its year. A mere clock follows on from the stamp before. */
void give_years(Stamps stamps, Years *years, uint8_t *out);

/* Times here are whole seconds in UTC, with a clock that has no zone taken as it is. */
typedef struct {
    int64_t earliest, latest;
    int64_t disorder; /* the most by which a line is earlier than one before it */
    int least_zone, greatest_zone;
} Extent;

/* There is at least one stamp. */
Extent extent_of(Stamps stamps);

/* One end of a range. A stamp with a zone is compared with `seconds`: in UTC if `is_instant`, and
 * otherwise as written. A stamp with no zone is compared with `clock_seconds`. */
typedef struct {
    int64_t seconds, clock_seconds;
    uint32_t nanoseconds;
    bool is_instant;
} Bound;

/* Writes the runs of lines from `since` up to `until` in a text of `bytes`, and returns the number
 * of edges, at most two more than there are stamps. A line with no time goes with the one before,
 * and `*is_kept` says so of the text's first lines, and afterwards of those that follow it. */
size_t select_times(Stamps stamps, uint64_t bytes, Bound since, Bound until, bool *is_kept,
                    uint8_t *edges);

#endif
