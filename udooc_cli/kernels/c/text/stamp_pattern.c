/* Reading a stamp by a pattern of strptime's codes, which the user gave.
 *
 * The C library's strptime needs a NUL after the text, follows the locale, and has no fractions.
 * Python has checked the pattern, and spelled out codes such as %T that stand for several. */
#include "text/calendar.h"

/* The number that each code read, by its letter, or NONE. */
typedef struct {
    int16_t of['z' - 'A' + 1];
    unsigned half;
} Parts;

#define PART(letter) (parts->of[(letter) - 'A'])

static int take_number(Cursor *c, unsigned least_digits, unsigned most_digits) {
    unsigned digits = MIN(count_digits(c), most_digits);
    return digits < least_digits ? NONE : (int)take_digits(c, digits);
}

static bool take_word(Cursor *c) {
    const uint8_t *start = c->at;
    while (is_letter(peek(c, 0)) || peek(c, 0) > 127)
        c->at++;
    return c->at > start;
}

static bool take_any_zone(Cursor *c, Reading reading, Stamp *stamp) {
    int minutes = 0;
    bool is_named = take_zone_name(c, reading.style, &minutes);
    if (!take_offset(c, AFTER_NAME, &minutes) && !is_named && !take(c, 'Z'))
        return false;
    set_zone(stamp, minutes);
    return true;
}

static bool read_code(Cursor *c, unsigned code, Reading reading, Parts *parts, Stamp *stamp) {
    switch (code) {
    case 'Y':
    case 'G':
        return (PART(code) = (int16_t)take_number(c, 4, 4)) != NONE;
    case 'y':
        return (PART(code) = (int16_t)take_number(c, 2, 2)) != NONE;
    case 'j':
        return (PART(code) = (int16_t)take_number(c, 1, 3)) != NONE;
    case 'u':
    case 'w':
        return (PART('u') = (int16_t)take_number(c, 1, 1)) != NONE;
    case 'b':
        return (PART('m') = (int16_t)take_month(c)) != NONE;
    case 'a':
        return (PART('u') = (int16_t)take_weekday(c)) != NONE || take_word(c);
    case 'p':
        return (parts->half = take_half_of_day(c)) || (parts->half = take_leading_half(c));
    case 'f':
        return is_digit(peek(c, 0)) && (stamp->nanoseconds = take_fraction(c), true);
    case 's':
        return count_digits(c) > 8 && read_unix(c, count_digits(c), stamp);
    case 'z':
        return take_any_zone(c, reading, stamp);
    case 'Z':
        return take_any_zone(c, reading, stamp) || take_word(c);
    case '%':
        return take(c, '%');
    default:
        take(c, ' ');
        return is_one_of(code, "mdHIMSVUW") && (PART(code) = (int16_t)take_number(c, 1, 2)) != NONE;
    }
}

/* Weeks as %U and %W count them: the first starts on the year's first Sunday or Monday. */
static bool add_plain_week(int year, const Parts *parts, Stamp *stamp) {
    int shift = PART('W') != NONE ? 3 : 4, week = MAX(PART('W'), PART('U'));
    int new_year = (int)((days_to((unsigned)year, 1, 1) % 7 + 7 + shift) % 7);
    int day = (7 - new_year) % 7 + 7 * (week - 1) + (PART('u') + 3 + shift) % 7 + 1;
    return PART('u') != NONE && add_day_of_year(year, day, stamp);
}

static bool add_parts(const Parts *parts, Stamp *stamp) {
    int hour = MAX(MAX(PART('H'), PART('I')), 0), year = MAX(PART('Y'), PART('G'));
    if (hour > 24 || PART('I') > 12 || PART('M') > 59 || PART('S') > LAST_SECOND)
        return false;
    stamp->seconds =
        3600 * hour_in_half(hour, parts->half) + 60 * MAX(PART('M'), 0) + MAX(PART('S'), 0);
    year = PART('y') == NONE ? year : full_year(PART('y'));
    stamp->traits |= year == NONE ? YEARLESS : YEAR_FIRST;
    year = year == NONE ? STAND_IN_YEAR : year;
    if (PART('j') != NONE)
        return add_day_of_year(year, PART('j'), stamp);
    if (PART('m') != NONE)
        return add_date((Date){year, PART('m'), PART('d') == NONE ? 1 : PART('d')}, stamp);
    if (PART('V') != NONE)
        return add_iso_week(year, PART('V'), PART('u') ? PART('u') : 7, stamp);
    if (PART('U') != NONE || PART('W') != NONE)
        return add_plain_week(year, parts, stamp);
    return add_day_of_year(year, 1, stamp);
}

size_t read_by_pattern(const uint8_t *text, const uint8_t *end, Reading reading, Stamp *stamp) {
    Cursor c = {text, end, NULL};
    Parts parts = {.half = 0};
    memset(parts.of, 0xFF, sizeof parts.of);
    *stamp = (Stamp){.traits = HAS_NO_ZONE};
    unsigned code = 0;
    for (const uint8_t *at = (const uint8_t *)reading.style->pattern; *at; at++) {
        code = *at == '%' && at[1] ? *++at : 0;
        const uint8_t *before = c.at;
        while (!code && *at == ' ' && (take_space(&c) || take(&c, '\t')))
            ;
        if (code ? !read_code(&c, code, reading, &parts, stamp) : c.at == before && !take(&c, *at))
            return 0;
    }
    if (code == 'S' && peek(&c, 0) == '.')
        take_marked_fraction(&c, reading, stamp);
    if (code && is_digit(peek(&c, 0)))
        return 0;
    if (stamp->traits & UNIX_TIME)
        stamp->traits = YEAR_FIRST | HAS_ZONE; /* the user has vouched for the number */
    else if (!add_parts(&parts, stamp))
        return 0;
    return (size_t)(c.at - text);
}
