/* Reading one timestamp, in any of the notations that logs use. */
#ifndef UDZ_TEXT_STAMPS_H
#define UDZ_TEXT_STAMPS_H

#include "common/base.h"

#define DAY_SECONDS 86400
/* A stamp with no year is read as of this one, in which every day exists. */
#define STAND_IN_YEAR 2000

/* What is known of how a stamp is written: its notation, and more. */
enum {
    YEAR_FIRST = 1 << 0,  /* 2024-03-05T14:30:00, 2024/03/05 14:30, 20240305T143000 */
    NAMED_MONTH = 1 << 1, /* 05/Mar/2024:14:30:00, Tue Mar  5 14:30:00 2024 */
    YEARLESS = 1 << 2,    /* Mar  5 14:30:00, I0305 14:30:00 */
    YEAR_LAST = 1 << 3,   /* 05/03/2024 14:30, 3/5/2024 2:30 PM; with YEARLESS, 03-05 14:30:00 */
    UNIX_TIME = 1 << 4,   /* 1709649000.25, 1709649000250 */
    DATE_ONLY = 1 << 5,
    HAS_ZONE = 1 << 6,
    HAS_NO_ZONE = 1 << 7,
    /* Only with YEAR_LAST: which of its first two numbers can be the day. */
    DAY_FIRST = 1 << 8,
    MONTH_FIRST = 1 << 9,
    EITHER_FIRST = 1 << 10,
    SHORT_YEAR = 1 << 11, /* a notation: 24/03/05 14:30, 240305 143000, 05-Mar-24 */
    CLOCK_ONLY = 1 << 12, /* a notation: 14:30:00 */
    TOUCHED = 1 << 13,    /* the text right after it may be a part that was not read */
};

/* Of the three parts of a date whose year has two digits. */
typedef enum { ANY_ORDER, DAY_MONTH_YEAR, MONTH_DAY_YEAR, YEAR_MONTH_DAY } ShortOrder;

/* Python unpacks this as "QqIhH". */
typedef struct {
    uint64_t offset; /* in the text: of the stamp, or of its line */
    int64_t seconds; /* since 1970 began, by the clock as written */
    uint32_t nanoseconds;
    int16_t zone_minutes; /* east of UTC */
    uint16_t traits;
} Stamp;

typedef struct {
    const char *name;
    int minutes;
} NamedZone;

/* What the text of a stamp cannot settle, and is the same in all of a log. */
typedef struct {
    bool is_day_first;
    ShortOrder short_order;
    NamedZone local_zones[2]; /* these names mean what they do here, whatever they do elsewhere */
    const char *pattern;      /* unless it is empty, the only notation: see stamp_pattern.c */
} Style;

typedef struct {
    const Style *style;
    bool comma_ends_it; /* as in a cell of a table; elsewhere a comma can start the fraction */
    bool is_clock_only;
} Reading;

/* The last stamp that was read, up to its seconds. Most lines of a large log are in the same minute
 * as the one before, and then only the rest need be parsed. It starts as all zeros, and holds for
 * one text and one style. */
typedef struct {
    const uint8_t *text;
    size_t bytes;
    int64_t seconds;
    uint16_t traits;
} LastMinute;

/* Reads the stamp that starts at `text`, and sets all of `stamp` but its offset. Returns its
 * length, or 0 if there is none. A stamp holds no newline. */
size_t read_stamp(const uint8_t *text, const uint8_t *end, Reading reading, LastMinute *last,
                  Stamp *stamp);

/* The same, by the style's pattern. */
size_t read_by_pattern(const uint8_t *text, const uint8_t *end, Reading reading, Stamp *stamp);

/* The days from the start of 1970 to a date of year 0 or later. */
int64_t days_to(unsigned year, unsigned month, unsigned day);

ALWAYS_INLINE bool is_digit(unsigned byte) { return byte - '0' < 10; }
ALWAYS_INLINE bool is_letter(unsigned byte) { return (byte | 32) - 'a' < 26; }
ALWAYS_INLINE bool is_alphanumeric(unsigned byte) { return is_digit(byte) || is_letter(byte); }

ALWAYS_INLINE bool is_leap_year(unsigned year) {
    return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

#endif
