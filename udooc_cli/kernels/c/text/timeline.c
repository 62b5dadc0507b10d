/* Sums are taken in unsigned arithmetic, since Python could hand over any bytes as stamps. */
#include "text/timeline.h"

#define YEAR_SECONDS (366 * DAY_SECONDS)
#define HOUR_SECONDS 3600
/* With no years, a step back is also a step forward by the rest of a year. Up to the first of these
 * it is taken for lines out of order, from there to the second likewise but as a guess, and beyond
 * that for a quiet spell. */
#define DISORDER_SECONDS (35 * DAY_SECONDS)
#define GUESSED_DISORDER_SECONDS (66 * DAY_SECONDS)
#define LEAP_SECONDS (7 * DAY_SECONDS)
#define LAST_YEAR 9999

/* From one position to another, going forward. */
ALWAYS_INLINE int64_t distance(int64_t from, int64_t to) {
    return to >= from ? to - from : to - from + YEAR_SECONDS;
}

static void step_to(Years *years, int64_t position, bool is_new_years_day) {
    YearState *state = &years->state;
    /* Nearly every step is a short one forward. */
    if (state->position && !state->left_position &&
        (uint64_t)(position - state->position) < HOUR_SECONDS) {
        state->position = position, state->last_step = 1;
        return;
    }
    int64_t from = state->position ? state->position : position;
    int64_t forward = distance(from, position), back = YEAR_SECONDS - forward;
    if (UNLIKELY(MIN(forward, back) > LEAP_SECONDS)) {
        /* A clock that was reset starts from 1 January, which says nothing of the other lines. */
        if (is_new_years_day)
            return;
        bool comes_back = state->left_position &&
                          distance(state->left_position, position + DAY_SECONDS) < LEAP_SECONDS;
        if (comes_back) {
            from = state->left_position, state->passes = state->left_passes;
            forward = distance(from, position), back = YEAR_SECONDS - forward;
            state->left_position = 0;
        } else if (state->last_step && state->last_step <= HOUR_SECONDS) {
            state->left_position = from, state->left_passes = state->passes;
        }
    }
    bool is_back = back <= GUESSED_DISORDER_SECONDS;
    state->last_step = state->position ? MIN(forward, back) + 1 : 0, state->position = position;
    state->setbacks += back > DAY_SECONDS && back < forward;
    state->guesses += is_back && back > DISORDER_SECONDS;
    if (years->counts_passes)
        state->passes += is_back ? -(position > from && state->passes > 0) : position < from;
    /* Months later, to be near that day again is no coming back. */
    if (UNLIKELY(state->left_position) && MIN(forward, back) <= LEAP_SECONDS &&
        distance(position, state->left_position) < LEAP_SECONDS)
        state->left_position = 0;
}

/* The first time after the last, or a little before it, at which the clock shows this. */
static int64_t day_for_clock(const YearState *state, int64_t clock) {
    int64_t midnight = state->last_time - state->last_time % DAY_SECONDS;
    int64_t step = clock - state->last_time % DAY_SECONDS;
    int days = (step < -2 * HOUR_SECONDS) - (step > 23 * HOUR_SECONDS && state->was_clock_only);
    return (int64_t)((uint64_t)midnight + (uint64_t)(days * DAY_SECONDS + clock));
}

void give_years(Stamps stamps, Years *years, uint8_t *out) {
    const int64_t new_year = DAY_SECONDS * days_to(STAND_IN_YEAR, 1, 1);
    const int64_t march = DAY_SECONDS * days_to(STAND_IN_YEAR, 3, 1);
    YearState *state = &years->state;
    int64_t known_year = -1, shift = 0;
    for (size_t i = 0; i < stamps.count; i++) {
        Stamp stamp = stamp_number(stamps, i);
        /* 24:00:00 and a leap second can reach a little past the year. */
        if (stamp.traits & YEARLESS && stamp.seconds >= new_year &&
            stamp.seconds <= new_year + YEAR_SECONDS + DAY_SECONDS) {
            bool is_year_before = stamp.seconds > years->anchor;
            /* West of Greenwich a reset clock shows the evening before. */
            bool is_new_years_day = stamp.seconds < new_year + DAY_SECONDS ||
                                    stamp.seconds >= new_year + YEAR_SECONDS - DAY_SECONDS / 2;
            int64_t position = stamp.seconds - years->anchor + (is_year_before ? 0 : YEAR_SECONDS);
            step_to(years, position, is_new_years_day);
            int64_t year = MIN(MAX(years->year + state->passes - is_year_before, 0), LAST_YEAR);
            if (year != known_year)
                known_year = year, shift = DAY_SECONDS * days_to((unsigned)year, 1, 1) - new_year;
            bool lacks_leap_day = stamp.seconds >= march && !is_leap_year((unsigned)year);
            stamp.seconds += shift - (lacks_leap_day ? DAY_SECONDS : 0);
        } else if (stamp.traits & CLOCK_ONLY) {
            stamp.seconds = day_for_clock(state, stamp.seconds % (2 * DAY_SECONDS));
        }
        state->last_time = stamp.seconds, state->was_clock_only = stamp.traits & CLOCK_ONLY;
        memcpy(out + i * sizeof stamp, &stamp, sizeof stamp);
    }
}

Extent extent_of(Stamps stamps) {
    assert(stamps.count > 0);
    Extent extent = {INT64_MAX, INT64_MIN, 0, INT16_MAX, INT16_MIN};
    for (size_t i = 0; i < stamps.count; i++) {
        Stamp stamp = stamp_number(stamps, i);
        int64_t time = in_utc(stamp);
        extent.earliest = MIN(extent.earliest, time);
        extent.latest = MAX(extent.latest, time);
        extent.disorder = MAX(extent.disorder, (int64_t)((uint64_t)extent.latest - (uint64_t)time));
        extent.least_zone = MIN(extent.least_zone, stamp.zone_minutes);
        extent.greatest_zone = MAX(extent.greatest_zone, stamp.zone_minutes);
    }
    return extent;
}

ALWAYS_INLINE bool is_before(Stamp stamp, Bound bound) {
    int64_t time = bound.is_instant ? in_utc(stamp) : stamp.seconds;
    int64_t limit = stamp.traits & HAS_ZONE ? bound.seconds : bound.clock_seconds;
    return time < limit || (time == limit && stamp.nanoseconds < bound.nanoseconds);
}

/* An edge on top of the last undoes it, so no run is empty or touches the next. */
static void add_edge(uint8_t *edges, size_t *count, uint64_t edge) {
    uint64_t last = 0;
    if (*count)
        memcpy(&last, edges + (*count - 1) * sizeof last, sizeof last);
    if (*count && edge <= last)
        --*count;
    else
        memcpy(edges + (*count)++ * sizeof edge, &edge, sizeof edge);
}

size_t select_times(Stamps stamps, uint64_t bytes, Bound since, Bound until, bool *is_kept,
                    uint8_t *edges) {
    size_t count = 0;
    bool is_inside = *is_kept;
    if (is_inside)
        add_edge(edges, &count, 0);
    for (size_t i = 0; i < stamps.count; i++) {
        Stamp stamp = stamp_number(stamps, i);
        if (is_inside != (!is_before(stamp, since) && is_before(stamp, until))) {
            is_inside = !is_inside;
            add_edge(edges, &count, MIN(stamp.offset, bytes));
        }
    }
    if (is_inside)
        add_edge(edges, &count, bytes);
    assert(count % 2 == 0 && count <= stamps.count + 2);
    *is_kept = is_inside;
    return count;
}
