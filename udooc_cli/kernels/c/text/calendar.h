/* The calendar, and the names of its months and days: what both parsers of stamps share. */
#ifndef UDZ_TEXT_CALENDAR_H
#define UDZ_TEXT_CALENDAR_H

#include "text/clock.h"

typedef struct {
    int year, month, day;
} Date;

/* From 1, or NONE. A name is English, or one of some other European languages. */
int take_month(Cursor *c);
/* In English, from 1 for Monday, or NONE. */
int take_weekday(Cursor *c);

/* These add to the stamp's seconds, and are false if there is no such day. */
bool add_day_of_year(int year, int day, Stamp *stamp);
bool add_iso_week(int year, int week, int weekday, Stamp *stamp);

ALWAYS_INLINE bool add_date(Date date, Stamp *stamp) {
    static const uint8_t longest[12] = {31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    if (date.year < 0 || date.month < 1 || date.month > 12 || date.day < 1 ||
        date.day > longest[date.month - 1] ||
        (date.month == 2 && date.day == 29 && !is_leap_year((unsigned)date.year)))
        return false;
    stamp->seconds +=
        DAY_SECONDS * days_to((unsigned)date.year, (unsigned)date.month, (unsigned)date.day);
    return true;
}

/* As POSIX has it. */
ALWAYS_INLINE int full_year(int short_year) { return short_year + (short_year < 69 ? 2000 : 1900); }

/* The number of digits tells the unit: 9 or 10 are seconds, and each three more a thousandth. */
ALWAYS_INLINE bool read_unix(Cursor *c, unsigned digits, Stamp *stamp) {
    unsigned whole = digits % 3 == 0 ? 9 : 10;
    if (digits % 3 == 2 || digits > 19 || *c->at == '0')
        return false;
    stamp->seconds = (int64_t)take_digits(c, whole);
    stamp->nanoseconds = digits > whole || take(c, '.') ? take_fraction(c) : 0;
    stamp->traits = UNIX_TIME | HAS_ZONE;
    return !is_letter(peek(c, 0));
}

#endif
