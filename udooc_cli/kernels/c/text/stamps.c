/* A recursive-descent parser of timestamps. The first run of digits or letters decides the
 * notation, so nothing is tried twice, and a file may mix notations line by line at no cost.
 * This file knows the ways to write a date, and clock.h the ways to write a time of day. */
#include "text/stamps.h"
#include "text/clock.h"

typedef struct {
    int year, month, day;
} Date;

/* It must be told from other numbers, so only these centuries count. */
ALWAYS_INLINE int take_recent_year(Cursor *c) {
    Cursor after = *c;
    int year = count_digits(c) == 4 ? (int)take_digits(&after, 4) : NONE;
    if (year < 1900 || year > 2099 || is_letter(peek(&after, 0)))
        return NONE;
    *c = after;
    return year;
}

/* Which of `names` is here, counted from 1: whole or as its first three letters, in any case. */
static int take_name(Cursor *c, const char (*names)[10], int count) {
    unsigned first = peek(c, 0) | 32, second = peek(c, 1) | 32, third = peek(c, 2) | 32;
    for (int i = 0; i < count; i++) {
        const uint8_t *name = (const uint8_t *)names[i];
        if (name[0] != first || name[1] != second || name[2] != third)
            continue;
        size_t length = 3;
        while (name[length] && name[length] == (peek(c, length) | 32))
            length++;
        if (is_letter(peek(c, length)) || (length > 4 && name[length]))
            return NONE;
        c->at += length;
        return i + 1;
    }
    return NONE;
}

static int take_month(Cursor *c) {
    static const char months[12][10] = {"january",   "february", "march",    "april",
                                        "may",       "june",     "july",     "august",
                                        "september", "october",  "november", "december"};
    return take_name(c, months, 12);
}

static bool take_weekday(Cursor *c) {
    static const char days[7][10] = {"monday", "tuesday",  "wednesday", "thursday",
                                     "friday", "saturday", "sunday"};
    return take_name(c, days, 7) != NONE;
}

/* The clock after a date, or else the mark that there is none. In a table it may be the next cell.
 */
ALWAYS_INLINE void take_clock_after_date(Cursor *c, Reading reading, Stamp *stamp) {
    Cursor after = *c;
    unsigned joint = peek(c, 0);
    bool is_strict = joint != 'T' && joint != 't' && joint != '_' && joint != '-';
    if (!is_strict || (joint == ' ' && is_digit(peek(c, 1))))
        after.at++;
    else
        while (after.at - c->at < 4 && peek(&after, 0) && strchr(" ,;|\t\":-", *after.at))
            after.at++;
    /* After a loose joint, a number such as 120000 or 10.20.30 could be anything. */
    bool is_plausible = !is_strict || peek(&after, 2) == ':' || peek(&after, 1) == ':';
    if (after.at > c->at && is_plausible && take_clock(&after, reading, stamp))
        *c = after;
    else
        stamp->traits |= DATE_ONLY;
}

int64_t days_to(unsigned year, unsigned month, unsigned day) {
    /* Years that start in March have the leap day last. Adding 400 keeps year 0 positive. */
    unsigned years = year + 400 - (month < 3), months = month < 3 ? month + 9 : month - 3;
    unsigned leap_days = years / 4 - years / 100 + years / 400;
    return (int64_t)(365 * years + leap_days + (153 * months + 2) / 5 + day) - 865566;
}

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

ALWAYS_INLINE bool is_date_mark(unsigned byte) { return byte == '-' || byte == '/' || byte == '.'; }

/* Four digits are known to be there. */
ALWAYS_INLINE bool read_year_first(Cursor *c, Reading reading, Stamp *stamp) {
    Date date = {.year = (int)take_digits(c, 4)};
    unsigned mark = peek(c, 0);
    if (!is_date_mark(mark) && mark != ' ')
        return false;
    c->at++;
    date.month = is_digit(peek(c, 0)) && mark != ' ' ? take_one_or_two_digits(c) : take_month(c);
    if (!take(c, mark))
        return false;
    date.day = take_one_or_two_digits(c);
    if (is_digit(peek(c, 0)))
        return false;
    stamp->traits |= YEAR_FIRST;
    take_clock_after_date(c, reading, stamp);
    return add_date(date, stamp);
}

/* 20240305T143000. Without a clock it would be just a number. */
static bool read_compact(Cursor *c, Reading reading, Stamp *stamp) {
    Date date = {.year = (int)take_digits(c, 4)};
    date.month = (int)take_digits(c, 2);
    date.day = (int)take_digits(c, 2);
    stamp->traits |= YEAR_FIRST;
    take_clock_after_date(c, reading, stamp);
    return !(stamp->traits & DATE_ONLY) && date.year / 200 == 10 && add_date(date, stamp);
}

/* 5 Mar 2024, 05/Mar/2024, 05.03.2024 or 3/5/2024. */
static bool read_year_last(Cursor *c, Reading reading, Stamp *stamp) {
    Date date = {.day = take_one_or_two_digits(c)};
    unsigned mark = peek(c, 0);
    if (!is_date_mark(mark) && mark != ' ')
        return false;
    c->at++;
    if (mark == ' ' || !is_digit(peek(c, 0))) {
        date.month = take_month(c);
        stamp->traits |= NAMED_MONTH;
    } else {
        int first = date.day, second = take_one_or_two_digits(c);
        unsigned order = first > 12 ? DAY_FIRST : second > 12 ? MONTH_FIRST : EITHER_FIRST;
        bool is_day_first = order == EITHER_FIRST ? reading.is_day_first : order == DAY_FIRST;
        date.day = is_day_first ? first : second;
        date.month = is_day_first ? second : first;
        stamp->traits |= YEAR_LAST | (first == second ? 0 : order);
    }
    if (!take(c, mark) || count_digits(c) != 4)
        return false;
    date.year = (int)take_digits(c, 4);
    take_clock_after_date(c, reading, stamp);
    return add_date(date, stamp);
}

/* The year that ctime and date(1) write after the clock, perhaps after an unknown zone. In syslog
 * a host or a message comes there, which may start with a date of its own. */
ALWAYS_INLINE int take_trailing_year(Cursor *c) {
    Cursor after = *c;
    if (!take(&after, ' ') || peek(&after, 0) > 'Z')
        return NONE;
    size_t capitals = 0;
    while (capitals < 5 && peek(&after, capitals) - 'A' < 26)
        capitals++;
    after.at += capitals >= 3 && peek(&after, capitals) == ' ' ? capitals + 1 : 0;
    int year = take_recent_year(&after);
    if (year == NONE || (is_date_mark(peek(&after, 0)) && is_alphanumeric(peek(&after, 1))))
        return NONE;
    *c = (Cursor){after.at, after.end, NULL};
    return year;
}

/* What follows the month in "Mar  5 14:30:00", "Mar 5 14:30:00 2024" or "Mar 5, 2024 2:30 PM". */
static bool read_after_month(Cursor *c, int month, Reading reading, Stamp *stamp) {
    if (!take(c, ' '))
        return false;
    take(c, ' ');
    Date date = {.month = month, .day = take_one_or_two_digits(c)};
    take(c, ',');
    if (!take(c, ' '))
        return false;
    if (peek(c, 1) != ':' && peek(c, 2) != ':') {
        date.year = take_recent_year(c);
        take_clock_after_date(c, reading, stamp);
    } else if (!take_clock(c, reading, stamp)) {
        return false;
    } else if ((date.year = take_trailing_year(c)) == NONE) {
        date.year = STAND_IN_YEAR;
        stamp->traits |= YEARLESS;
    }
    stamp->traits |= stamp->traits & YEARLESS ? 0 : NAMED_MONTH;
    return add_date(date, stamp);
}

/* I0305 14:30:00.123456, as glog and Kubernetes write it. The letter is the severity. */
static bool read_glog(Cursor *c, Reading reading, Stamp *stamp) {
    unsigned letter = *c->at++;
    Date date = {.year = STAND_IN_YEAR, .month = take_pair(c)};
    date.day = take_pair(c);
    stamp->traits |= YEARLESS;
    return memchr("IWEF", (int)letter, 4) && take(c, ' ') && peek(c, 2) == ':' &&
           take_clock(c, reading, stamp) && add_date(date, stamp);
}

static bool read_from_letter(Cursor *c, Reading reading, Stamp *stamp) {
    if (is_digit(peek(c, 1)))
        return read_glog(c, reading, stamp);
    int month = take_month(c);
    if (month == NONE) {
        if (!take_weekday(c))
            return false;
        take(c, ',');
        if (!take(c, ' '))
            return false;
        if ((month = take_month(c)) == NONE)
            return read_year_last(c, reading, stamp);
    }
    return read_after_month(c, month, reading, stamp);
}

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

/* 1.7096490002e+09, as some JSON encoders write Unix seconds. */
static bool read_unix_with_exponent(Cursor *c, Stamp *stamp) {
    stamp->seconds = (int64_t)take_digits(c, 1);
    c->at++;
    for (unsigned place = 0; place < 9; place++)
        stamp->seconds = 10 * stamp->seconds + (is_digit(peek(c, 0)) ? *c->at++ - '0' : 0);
    stamp->nanoseconds = take_fraction(c);
    stamp->traits = UNIX_TIME | HAS_ZONE;
    if (!take(c, 'e') && !take(c, 'E'))
        return false;
    take(c, '+');
    return take_one_or_two_digits(c) == 9;
}

NEVER_INLINE size_t read_anew(const uint8_t *text, const uint8_t *end, Reading reading,
                              LastMinute *last, Stamp *stamp) {
    Cursor c = {text, end, NULL};
    *stamp = (Stamp){.traits = HAS_NO_ZONE};
    unsigned digits = count_digits(&c);
    bool is_read;
    if (digits == 4)
        is_read = read_year_first(&c, reading, stamp);
    else if (digits == 0)
        is_read = is_letter(peek(&c, 0)) && read_from_letter(&c, reading, stamp);
    else if (digits > 8)
        is_read = read_unix(&c, digits, stamp);
    else if (digits == 8)
        is_read = read_compact(&c, reading, stamp);
    else if (digits == 1 && peek(&c, 1) == '.' && peek(&c, 3) != '.' && peek(&c, 4) != '.')
        is_read = read_unix_with_exponent(&c, stamp);
    else
        is_read = digits <= 2 && read_year_last(&c, reading, stamp);
    assert(c.at <= end);
    if (is_read && c.seconds_at && c.seconds_at[-1] == ':') {
        Cursor seconds = {c.seconds_at, end, NULL};
        *last =
            (LastMinute){text, (size_t)(c.seconds_at - text), stamp->seconds - take_pair(&seconds),
                         (stamp->traits & ~HAS_ZONE) | HAS_NO_ZONE};
    }
    return is_read ? (size_t)(c.at - text) : 0;
}

size_t read_stamp(const uint8_t *text, const uint8_t *end, Reading reading, LastMinute *last,
                  Stamp *stamp) {
    assert(text <= end);
    if (last->bytes && (size_t)(end - text) > last->bytes &&
        !memcmp(text, last->text, last->bytes)) {
        Cursor c = {text + last->bytes, end, NULL};
        int second = take_pair(&c);
        if (second != NONE && second <= LAST_SECOND && !is_digit(peek(&c, 0))) {
            *stamp = (Stamp){.seconds = last->seconds + second, .traits = last->traits};
            take_marked_fraction(&c, reading, stamp);
            bool is_same_kind = !take_half_of_day(&c);
            take_zone(&c, stamp);
            if (is_same_kind && !(stamp->traits & YEARLESS && take_trailing_year(&c) != NONE))
                return (size_t)(c.at - text);
        }
    }
    return read_anew(text, end, reading, last, stamp);
}
