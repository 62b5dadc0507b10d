/* A recursive-descent parser of timestamps. The first run of digits or letters decides the
 * notation, so little is tried twice, and a file may mix notations line by line at no cost.
 * This file knows the ways to write a date, and clock.h the ways to write a time of day. */
#include "text/stamps.h"
#include "text/calendar.h"

#define LONGEST_JOINT 6

ALWAYS_INLINE bool is_date_mark(unsigned byte) { return byte == '-' || byte == '/' || byte == '.'; }

/* Whether what was just read is the start of an IPv6 address, as 2001 is of 2001:db8::1. */
static bool continues_address(const Cursor *c) {
    size_t digits = 0;
    while (digits < 4 && is_one_of(peek(c, 1 + digits), "0123456789abcdefABCDEF"))
        digits++;
    return peek(c, 0) == ':' && peek(c, 1 + digits) == ':';
}

/* It must be told from other numbers, so only these centuries count. */
ALWAYS_INLINE int take_recent_year(Cursor *c) {
    Cursor after = *c;
    int year = count_digits(c) == 4 ? (int)take_digits(&after, 4) : NONE;
    if (year < 1900 || year > 2099 || (is_letter(peek(&after, 0)) && peek(&after, 0) != 'T'))
        return NONE;
    if (peek(&after, 1) - 'a' < 6 && continues_address(&after))
        return NONE;
    *c = after;
    return year;
}

ALWAYS_INLINE bool has_clock_colon(const Cursor *c) {
    return peek(c, 2) == ':' || peek(c, 1) == ':';
}

/* 14.30.07 or 14-30-07, but not the address 10.20.30.40; or 14h30. */
static bool is_marked_clock(const Cursor *c) {
    unsigned mark = peek(c, 2);
    bool is_address = peek(c, 8) == mark && is_digit(peek(c, 9)) && !is_digit(peek(c, 11));
    return mark == 'h' || mark > 127 || peek(c, 1) > 127 || peek(c, 0) > 127 ||
           (is_one_of(mark, ".-_") && peek(c, 5) == mark && !is_address);
}

/* What may stand between a date and its clock: punctuation, a weekday, and a word such as "at". */
static void take_joint(Cursor *c) {
    for (unsigned count = 0; count < LONGEST_JOINT && !is_digit(peek(c, 0)); count++)
        if (is_one_of(peek(c, 0), " ,;|\t\"':-[]@/()."))
            c->at++;
        else if (!take_space(c) && take_weekday(c) == NONE && !take_text(c, "at ") &&
                 !take_text(c, "um ") && !take_text(c, "à ") && !take_text(c, "T "))
            break;
}

/* The clock after a date, or else the mark that there is none. In a table it may be the next cell.
 * After a loose joint a number such as 120000 could be anything, unless the date `is_compact`. */
ALWAYS_INLINE void take_clock_after_date(Cursor *c, Reading reading, bool is_compact,
                                         Stamp *stamp) {
    Cursor after = *c;
    unsigned joint = peek(c, 0);
    bool is_tight = ((joint | 32) == 't' || joint == '_' || joint == '-') && is_digit(peek(c, 1));
    if (is_tight || (joint == ' ' && is_digit(peek(c, 1))))
        after.at++;
    else
        take_joint(&after);
    bool is_plausible = is_tight || has_clock_colon(&after) || is_marked_clock(&after) ||
                        (is_compact && after.at == c->at + 1 && count_digits(&after) == 6);
    /* After 日, which ends a date, a clock needs no joint. */
    bool is_apart = after.at > c->at || c->at[-1] > 127;
    if (is_apart && is_plausible && take_clock(&after, reading, joint == 'T', stamp))
        *c = after;
    else
        stamp->traits |= DATE_ONLY;
}

/* For the notations that would be mere numbers without their clock. */
static bool read_needed_clock(Cursor *c, Reading reading, bool is_compact, Stamp *stamp) {
    take_clock_after_date(c, reading, is_compact, stamp);
    return !(stamp->traits & DATE_ONLY);
}

/* What follows the year in 2024年3月5日 or 2024년 3월 5일. */
static bool read_east_asian(Cursor *c, Date date, Reading reading, Stamp *stamp) {
    if (!take_text(c, "年") && !take_text(c, "년"))
        return false;
    take(c, ' ');
    date.month = take_one_or_two_digits(c);
    if (!take_text(c, "月") && !take_text(c, "월"))
        return false;
    take(c, ' ');
    date.day = take_one_or_two_digits(c);
    if (!take_text(c, "日") && !take_text(c, "일"))
        return false;
    take_clock_after_date(c, reading, false, stamp);
    return add_date(date, stamp);
}

/* What follows the year and its hyphen in ISO 8601's 2024-W10-2, or in its 2024-065T14:30. */
static bool read_week_or_ordinal(Cursor *c, int year, Reading reading, Stamp *stamp) {
    if (!take(c, 'W')) {
        int day = (int)take_digits(c, 3);
        return read_needed_clock(c, reading, false, stamp) && add_day_of_year(year, day, stamp);
    }
    int week = take_pair(c);
    int weekday = take(c, '-') && count_digits(c) == 1 ? (int)take_digits(c, 1) : NONE;
    take_clock_after_date(c, reading, false, stamp);
    return add_iso_week(year, week, weekday, stamp);
}

/* Four digits are known to be there. */
ALWAYS_INLINE bool read_year_first(Cursor *c, Reading reading, Stamp *stamp) {
    Date date = {.year = (int)take_digits(c, 4)};
    unsigned mark = peek(c, 0);
    stamp->traits |= YEAR_FIRST;
    if (mark > 127)
        return read_east_asian(c, date, reading, stamp);
    if (!is_date_mark(mark) && mark != ' ' && mark != ':' && mark != '_')
        return false;
    c->at++;
    if (mark == '-' && (peek(c, 0) == 'W' || (is_digit(peek(c, 2)) && count_digits(c) == 3)))
        return read_week_or_ordinal(c, date.year, reading, stamp);
    bool is_spaced = mark == '.' && take(c, ' '), is_named = !is_digit(peek(c, 0));
    date.month = is_named ? take_month(c) : take_one_or_two_digits(c);
    if (date.month == NONE || !take(c, mark))
        return false;
    if (is_spaced || mark == ' ')
        take(c, ' ');
    date.day = take_one_or_two_digits(c);
    if (is_digit(peek(c, 0)))
        return false;
    take_clock_after_date(c, reading, false, stamp);
    /* Before syslog's "Mar  5", most numbers are no year. */
    if (mark == ' ' && (date.year < 1970 || date.year > 2099))
        return false;
    bool needs_clock = !is_named && (is_spaced || !is_date_mark(mark));
    return !(needs_clock && (stamp->traits & DATE_ONLY || date.year / 200 != 10)) &&
           add_date(date, stamp);
}

/* 20240305T143000, or with no joint 202403051430 and on to the milliseconds. */
static bool read_compact(Cursor *c, unsigned digits, Reading reading, Stamp *stamp) {
    Date date = {.year = (int)take_digits(c, 4)};
    date.month = (int)take_digits(c, 2);
    date.day = (int)take_digits(c, 2);
    stamp->traits |= YEAR_FIRST;
    if (date.year < 1970 || date.year > 2099)
        return false;
    if (digits == 8)
        return read_needed_clock(c, reading, true, stamp) && add_date(date, stamp);
    Cursor clock = {c->at, digits == 17 ? c->at + 6 : c->end, NULL};
    if (!take_clock(&clock, reading, true, stamp))
        return false;
    c->at = clock.at;
    if (digits == 17) {
        stamp->nanoseconds = take_fraction(c);
        take_zone(c, reading, stamp);
    }
    return add_date(date, stamp);
}

/* Three parts, of which any could be a year of two digits. A month by name is in the middle. */
static bool add_short_date(const int parts[3], Reading reading, Stamp *stamp) {
    const Date dates[] = {[DAY_MONTH_YEAR] = {full_year(parts[2]), parts[1], parts[0]},
                          [MONTH_DAY_YEAR] = {full_year(parts[2]), parts[0], parts[1]},
                          [YEAR_MONTH_DAY] = {full_year(parts[0]), parts[1], parts[2]}};
    stamp->traits |= SHORT_YEAR;
    for (ShortOrder order = DAY_MONTH_YEAR; order <= YEAR_MONTH_DAY; order++)
        if ((!reading.style->short_order || order == reading.style->short_order) &&
            !(order == MONTH_DAY_YEAR && stamp->traits & NAMED_MONTH) &&
            add_date(dates[order], stamp))
            return true;
    return false;
}

/* 240305 143000 or 240305 14:30:00. */
static bool read_short_compact(Cursor *c, Reading reading, Stamp *stamp) {
    int parts[3];
    for (size_t i = 0; i < 3; i++)
        parts[i] = take_pair(c);
    return is_one_of(peek(c, 0), " T_-") && read_needed_clock(c, reading, true, stamp) &&
           add_short_date(parts, reading, stamp);
}

/* Gives `date` its day and month from two numbers, and notes which of them can be the day. */
static void settle_order(int first, int second, Reading reading, Date *date, Stamp *stamp) {
    unsigned order = first > 12 ? DAY_FIRST : second > 12 ? MONTH_FIRST : EITHER_FIRST;
    bool is_day_first = order == EITHER_FIRST ? reading.style->is_day_first : order == DAY_FIRST;
    date->day = is_day_first ? first : second;
    date->month = is_day_first ? second : first;
    stamp->traits |= YEAR_LAST | (first == second ? 0 : order);
}

static void take_ordinal_suffix(Cursor *c) {
    if (is_letter(peek(c, 0)) && !is_letter(peek(c, 2)))
        (void)(take_text(c, "th") || take_text(c, "st") || take_text(c, "nd") ||
               take_text(c, "rd"));
}

/* The year that ctime and date(1) write after the clock, perhaps after an unknown zone. In syslog
 * a host or a message comes there, which may be an address or start with a date of its own. */
ALWAYS_INLINE int take_trailing_year(Cursor *c) {
    Cursor after = *c;
    if (!take(&after, ' ') || peek(&after, 0) > 'Z')
        return NONE;
    size_t capitals = 0;
    while (capitals < 5 && peek(&after, capitals) - 'A' < 26)
        capitals++;
    after.at += capitals >= 3 && peek(&after, capitals) == ' ' ? capitals + 1 : 0;
    int year = take_recent_year(&after);
    if (year == NONE)
        return NONE;
    if (continues_address(&after) || !ends_word(&after) ||
        (peek(&after, 0) == '-' && is_digit(peek(&after, 1))))
        return NONE;
    *c = (Cursor){after.at, after.end, NULL};
    return year;
}

/* The clock after a day and a named month, and the year if that follows it. */
static bool read_clock_then_year(Cursor *c, Date date, Reading reading, Stamp *stamp) {
    if (!take_clock(c, reading, false, stamp))
        return false;
    date.year = take_trailing_year(c);
    stamp->traits |= date.year == NONE ? YEARLESS : NAMED_MONTH;
    if (date.year == NONE)
        date.year = STAND_IN_YEAR;
    else if (stamp->traits & HAS_NO_ZONE)
        take_zone(c, reading, stamp);
    return add_date(date, stamp);
}

/* What follows the day in 5 Mar 2024, 05/Mar/2024, 5. März 2024, 05Mar2024, 05-Mar-24 or
 * 5 Mar 14:30:00. */
static bool read_after_day(Cursor *c, int day, Reading reading, Stamp *stamp) {
    take_ordinal_suffix(c);
    c->at += is_date_mark(peek(c, 0));
    (void)(take_text(c, " de ") || take(c, ' '));
    Date date = {.month = take_month(c), .day = day};
    if (date.month == NONE)
        return false;
    (void)(take(c, '.') || take(c, ','));
    bool is_spaced = take_text(c, " de ") || take(c, ' ');
    c->at += !is_spaced && is_date_mark(peek(c, 0));
    if (is_spaced && has_clock_colon(c))
        return read_clock_then_year(c, date, reading, stamp);
    unsigned digits = count_digits(c);
    if (digits != 2 && digits != 4)
        return false;
    date.year = (int)take_digits(c, digits);
    if (peek(c, 1) - 'a' < 6 && continues_address(c))
        return false;
    stamp->traits |= NAMED_MONTH;
    take_clock_after_date(c, reading, false, stamp);
    if (digits == 4)
        return add_date(date, stamp);
    return !(is_spaced && stamp->traits & DATE_ONLY) &&
           add_short_date((int[]){day, date.month, date.year}, reading, stamp);
}

/* It starts with one or two digits: 05.03.2024, 3/5/2024, 24/03/05, 03-05 14:30:00, or a day before
 * a named month. */
static bool read_from_small_number(Cursor *c, Reading reading, Stamp *stamp) {
    int parts[3] = {take_one_or_two_digits(c)};
    unsigned mark = peek(c, 0);
    bool is_spaced = mark == '.' && peek(c, 1) == ' ';
    if (!is_date_mark(mark) || !is_digit(peek(c, 1 + is_spaced)))
        return (is_date_mark(mark) || mark == ' ' || is_letter(mark)) &&
               read_after_day(c, parts[0], reading, stamp);
    const uint8_t *middle = c->at += 1 + is_spaced;
    parts[1] = take_one_or_two_digits(c);
    Date date = {.year = STAND_IN_YEAR};
    bool is_yearless = peek(c, 0) != mark || (mark == '-' && peek(c, 3) == ':');
    if (is_yearless) {
        /* A decimal before a clock is far commoner than a date with no zeros or seconds. */
        bool is_padded = c->at - middle == 2 || mark == '/';
        if (!is_padded || !is_one_of(peek(c, 0), " -T") || peek(c, 3) != ':' || peek(c, 6) != ':' ||
            !read_needed_clock(c, reading, false, stamp))
            return false;
        stamp->traits |= YEARLESS;
    } else {
        c->at += 1 + (is_spaced && peek(c, 1) == ' ');
        unsigned digits = count_digits(c);
        if (digits != 2 && digits != 4)
            return false;
        date.year = parts[2] = (int)take_digits(c, digits);
        take_clock_after_date(c, reading, false, stamp);
        /* With no clock, 1.2.33 is a version and 14-30-07 a time of day. */
        if (digits == 2)
            return (mark == '/' || !(stamp->traits & DATE_ONLY)) &&
                   add_short_date(parts, reading, stamp);
    }
    settle_order(parts[0], parts[1], reading, &date, stamp);
    return add_date(date, stamp);
}

/* What follows the month in "Mar  5 14:30:00", "Mar 5 14:30:00 2024", "Mar 5th, 2024 2:30 PM" or
 * "Mar/05/2024 14:30". */
static bool read_after_month(Cursor *c, int month, Reading reading, Stamp *stamp) {
    take(c, '.');
    unsigned mark = peek(c, 0);
    if (mark != ' ' && !is_date_mark(mark))
        return false;
    c->at++;
    take(c, ' ');
    Date date = {.month = month, .day = take_one_or_two_digits(c)};
    take_ordinal_suffix(c);
    bool has_comma = take(c, ',');
    if (date.day == NONE || !(take(c, ' ') || take(c, mark) || has_comma))
        return false;
    take(c, ' ');
    if (has_clock_colon(c))
        return read_clock_then_year(c, date, reading, stamp);
    if ((date.year = take_recent_year(c)) == NONE)
        return false;
    stamp->traits |= NAMED_MONTH;
    take_clock_after_date(c, reading, false, stamp);
    return add_date(date, stamp);
}

/* I0305 14:30:00.123456 or I20240305 14:30:00, as glog writes it. The letter is the severity. */
static bool read_glog(Cursor *c, Reading reading, Stamp *stamp) {
    if (!is_one_of(*c->at++, "IWEF"))
        return false;
    if (count_digits(c) == 8)
        return peek(c, 8) == ' ' && read_compact(c, 8, reading, stamp);
    Date date = {.year = STAND_IN_YEAR, .month = take_pair(c)};
    date.day = take_pair(c);
    stamp->traits |= YEARLESS;
    return take(c, ' ') && peek(c, 2) == ':' && take_clock(c, reading, false, stamp) &&
           add_date(date, stamp);
}

static bool read_from_letter(Cursor *c, Reading reading, Stamp *stamp) {
    if (is_digit(peek(c, 1)))
        return read_glog(c, reading, stamp);
    int month = take_month(c);
    if (month == NONE) {
        if (take_weekday(c) == NONE)
            return false;
        take(c, ',');
        if (!take(c, ' '))
            return false;
        take(c, ' ');
        unsigned digits = count_digits(c);
        if (digits)
            return digits == 4 ? read_year_first(c, reading, stamp)
                               : read_from_small_number(c, reading, stamp);
        if ((month = take_month(c)) == NONE)
            return false;
    }
    return read_after_month(c, month, reading, stamp);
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
    if (*reading.style->pattern)
        return read_by_pattern(text, end, reading, stamp);
    Cursor c = {text, end, NULL};
    *stamp = (Stamp){.traits = HAS_NO_ZONE};
    unsigned digits = count_digits(&c);
    bool is_read;
    if (digits == 4)
        is_read = read_year_first(&c, reading, stamp);
    else if (digits == 0)
        is_read = (is_letter(peek(&c, 0)) && read_from_letter(&c, reading, stamp));
    else if (digits == 8 || digits == 14 || digits == 17 || (digits == 12 && *text == '2'))
        is_read = read_compact(&c, digits, reading, stamp);
    else if (digits > 8)
        is_read = read_unix(&c, digits, stamp);
    else if (digits == 6)
        is_read = read_short_compact(&c, reading, stamp);
    else if (digits == 1 && peek(&c, 1) == '.' && is_digit(peek(&c, 2)) && peek(&c, 3) != '.' &&
             peek(&c, 4) != '.')
        is_read = read_unix_with_exponent(&c, stamp);
    else
        is_read = digits <= 2 && read_from_small_number(&c, reading, stamp);
    assert(c.at <= end);
    if (is_read && c.seconds_at) {
        Cursor seconds = {c.seconds_at, end, NULL};
        *last =
            (LastMinute){text, (size_t)(c.seconds_at - text), stamp->seconds - take_pair(&seconds),
                         (stamp->traits & ~HAS_ZONE) | HAS_NO_ZONE};
    }
    return is_read ? (size_t)(c.at - text) : 0;
}

NEVER_INLINE size_t read_lone_clock(const uint8_t *text, const uint8_t *end, Reading reading,
                                    Stamp *stamp) {
    Cursor c = {text, end, NULL};
    *stamp = (Stamp){.traits = CLOCK_ONLY | HAS_NO_ZONE};
    bool is_read = (has_clock_colon(&c) || peek(&c, 0) > 127) && take_clock(&c, reading, 0, stamp);
    return is_read ? (size_t)(c.at - text) : 0;
}

size_t read_stamp(const uint8_t *text, const uint8_t *end, Reading reading, LastMinute *last,
                  Stamp *stamp) {
    assert(text <= end);
    if (UNLIKELY(reading.is_clock_only))
        return read_lone_clock(text, end, reading, stamp);
    if (last->bytes && (size_t)(end - text) > last->bytes &&
        !memcmp(text, last->text, last->bytes)) {
        Cursor c = {text + last->bytes, end, NULL};
        int second = take_pair(&c);
        if (second != NONE && second <= LAST_SECOND && !is_digit(peek(&c, 0))) {
            *stamp = (Stamp){.seconds = last->seconds + second, .traits = last->traits};
            take_marked_fraction(&c, reading, stamp);
            bool is_same_kind = !take_half_of_day(&c);
            take_zone(&c, reading, stamp);
            if (is_same_kind && !(stamp->traits & YEARLESS && take_trailing_year(&c) != NONE))
                return (size_t)(c.at - text);
        }
    }
    return read_anew(text, end, reading, last, stamp);
}
