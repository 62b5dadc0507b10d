#include "text/calendar.h"

int64_t days_to(unsigned year, unsigned month, unsigned day) {
    /* Years that start in March have the leap day last. Adding 400 keeps year 0 positive. */
    unsigned years = year + 400 - (month < 3), months = month < 3 ? month + 9 : month - 3;
    unsigned leap_days = years / 4 - years / 100 + years / 400;
    return (int64_t)(365 * years + leap_days + (153 * months + 2) / 5 + day) - 865566;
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

/* German, French, Spanish, Italian, Portuguese, Dutch and the Scandinavian languages. Any start of
 * a name counts, from three bytes on, unless it is also the start of another month's. */
static int take_foreign_month(Cursor *c) {
    static const char *const months[12] = {
        " januari jänner janvier enero gennaio janeiro",
        " februari février fevrier febrero febbraio fevereiro",
        " märz maerz mrz mars marzo março maart mrt marts",
        " avril abril aprile",
        " maio mayo maggio mei maj",
        " juni juin junio giugno junho",
        " juli juillet julio luglio julho",
        " août aout agosto augustus augusti",
        " septembre septiembre settembre setembro",
        " oktober octobre octubre ottobre outubro",
        " novembre noviembre novembro",
        " dezember décembre decembre diciembre dicembre dezembro desember"};
    char word[16] = " ";
    size_t length = 0;
    for (unsigned byte; is_letter(byte = peek(c, length)) || byte == 0xC3 || byte >> 6 == 2;) {
        if (++length == sizeof word - 1)
            return NONE;
        word[length] = (char)(is_letter(byte) ? byte | 32 : byte);
    }
    /* Most words are followed by no number, and so need not be looked for. */
    bool has_number = is_digit(peek(c, length + 1)) || is_digit(peek(c, length + 2)) ||
                      (peek(c, length + 1) == 'd' && is_digit(peek(c, length + 4)));
    int found = NONE;
    for (int month = 1; month <= 12 && length >= 3 && has_number; month++)
        if (strstr(months[month - 1], word)) {
            if (found != NONE)
                return NONE;
            found = month;
        }
    c->at += found == NONE ? 0 : length;
    return found;
}

int take_month(Cursor *c) {
    static const char months[12][10] = {"january",   "february", "march",    "april",
                                        "may",       "june",     "july",     "august",
                                        "september", "october",  "november", "december"};
    Cursor after = *c;
    int month = take_name(&after, months, 12);
    if (month == NONE || peek(&after, 0) == 0xC3)
        return take_foreign_month(c);
    *c = after;
    return month;
}

int take_weekday(Cursor *c) {
    static const char days[7][10] = {"monday", "tuesday",  "wednesday", "thursday",
                                     "friday", "saturday", "sunday"};
    return take_name(c, days, 7);
}

bool add_day_of_year(int year, int day, Stamp *stamp) {
    if (year < 0 || day < 1 || day > 365 + is_leap_year((unsigned)year))
        return false;
    stamp->seconds += DAY_SECONDS * (days_to((unsigned)year, 1, 1) + day - 1);
    return true;
}

bool add_iso_week(int year, int week, int weekday, Stamp *stamp) {
    if (year < 0 || week < 1 || week > 53 || weekday < 1 || weekday > 7)
        return false;
    /* Week 1 is the one with 4 January, and 1970 began on a Thursday. */
    int64_t fourth = days_to((unsigned)year, 1, 4), monday = fourth - ((fourth % 7 + 10) % 7);
    stamp->seconds += DAY_SECONDS * (monday + 7 * (week - 1) + weekday - 1);
    return true;
}
