/* Sums are taken in unsigned arithmetic, since Python could hand over any bytes as stamps. */
#include "text/timeline.h"

#define YEAR_SECONDS (366 * DAY_SECONDS)
/* A fall of over ten months is a step forward of under two, over the anniversary. A smaller one is
 * a line out of order, as when a clock starts from 1 January. */
#define PASS_SECONDS (300 * DAY_SECONDS)
#define SETBACK_SECONDS (30 * DAY_SECONDS)
#define LAST_YEAR 9999

ALWAYS_INLINE Stamp stamp_at(Stamps stamps, size_t index) {
    Stamp stamp;
    memcpy(&stamp, stamps.bytes + index * sizeof stamp, sizeof stamp);
    return stamp;
}

ALWAYS_INLINE int64_t in_utc(Stamp stamp) {
    return (int64_t)((uint64_t)stamp.seconds - (uint64_t)(60 * stamp.zone_minutes));
}

static void step_to(Years *years, int64_t position) {
    int64_t fall = years->position < 0 ? 0 : years->position - position;
    years->position = position;
    years->setbacks += fall > SETBACK_SECONDS && fall <= PASS_SECONDS;
    if (years->counts_passes)
        years->passes += (fall > PASS_SECONDS) - (-fall > PASS_SECONDS && years->passes > 0);
}

void give_years(Stamps stamps, Years *years, uint8_t *out) {
    const int64_t new_year = DAY_SECONDS * days_to(STAND_IN_YEAR, 1, 1);
    const int64_t march = DAY_SECONDS * days_to(STAND_IN_YEAR, 3, 1);
    int64_t known_year = -1, shift = 0;
    for (size_t i = 0; i < stamps.count; i++) {
        Stamp stamp = stamp_at(stamps, i);
        /* 24:00:00 and a leap second can reach a little past the year. */
        if (stamp.traits & YEARLESS && stamp.seconds >= new_year &&
            stamp.seconds <= new_year + YEAR_SECONDS + DAY_SECONDS) {
            bool is_year_before = stamp.seconds > years->anchor;
            step_to(years, stamp.seconds - years->anchor + (is_year_before ? 0 : YEAR_SECONDS));
            int64_t year = MIN(MAX(years->year + years->passes - is_year_before, 0), LAST_YEAR);
            if (year != known_year)
                known_year = year, shift = DAY_SECONDS * days_to((unsigned)year, 1, 1) - new_year;
            bool lacks_leap_day = stamp.seconds >= march && !is_leap_year((unsigned)year);
            stamp.seconds += shift - (lacks_leap_day ? DAY_SECONDS : 0);
        }
        memcpy(out + i * sizeof stamp, &stamp, sizeof stamp);
    }
}

Extent extent_of(Stamps stamps) {
    assert(stamps.count > 0);
    Extent extent = {INT64_MAX, INT64_MIN, 0, INT16_MAX, INT16_MIN};
    for (size_t i = 0; i < stamps.count; i++) {
        Stamp stamp = stamp_at(stamps, i);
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
        Stamp stamp = stamp_at(stamps, i);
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
