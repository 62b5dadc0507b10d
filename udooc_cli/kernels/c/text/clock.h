/* Reading a time of day and its zone, which all notations write alike. It is part of the parser in
 * stamps.c, and is a header so that it is inlined there.
 *
 * Every function takes a cursor. Those named take_* move it past what they read, and leave it
 * where it was if that is not there. After a read_* fails, the cursor is of no further use. */
#ifndef UDZ_TEXT_CLOCK_H
#define UDZ_TEXT_CLOCK_H

#include "text/stamps.h"

#define NANOSECOND_DIGITS 9u
#define LAST_SECOND 60 /* a leap second */
#define NONE (-1)

typedef struct {
    const uint8_t *at, *end;
    /* Where the clock's seconds are, if the text before them settles the minute by itself. */
    const uint8_t *seconds_at;
} Cursor;

/* Past the end it gives NUL, which is no part of any stamp. All bytes are read through this. */
ALWAYS_INLINE unsigned peek(const Cursor *c, size_t ahead) {
    return (size_t)(c->end - c->at) > ahead ? c->at[ahead] : 0;
}

ALWAYS_INLINE bool take(Cursor *c, unsigned byte) {
    bool is_there = peek(c, 0) == byte;
    c->at += is_there;
    return is_there;
}

ALWAYS_INLINE unsigned count_digits(const Cursor *c) {
    unsigned count = 0;
    while (count <= 20 && is_digit(peek(c, count)))
        count++;
    return count;
}

/* So many digits are known to be there. */
ALWAYS_INLINE uint64_t take_digits(Cursor *c, unsigned count) {
    uint64_t value = 0;
    while (count--)
        value = value * 10 + (*c->at++ - '0');
    return value;
}

ALWAYS_INLINE int take_pair(Cursor *c) {
    return is_digit(peek(c, 0)) && is_digit(peek(c, 1)) ? (int)take_digits(c, 2) : NONE;
}

ALWAYS_INLINE int take_one_or_two_digits(Cursor *c) {
    return is_digit(peek(c, 0)) ? (int)take_digits(c, 1 + is_digit(peek(c, 1))) : NONE;
}

/* Digits past the ninth are dropped. */
ALWAYS_INLINE uint32_t take_fraction(Cursor *c) {
    static const uint32_t scales[] = {0,     100000000, 10000000, 1000000, 100000,
                                      10000, 1000,      100,      10,      1};
    uint32_t value = 0;
    unsigned count = 0;
    for (; is_digit(peek(c, 0)); c->at++)
        if (count < NANOSECOND_DIGITS)
            value = value * 10 + (*c->at - '0'), count++;
    return value * scales[count];
}

/* Only names that mean the same everywhere: CST, IST and BST do not. */
ALWAYS_INLINE bool take_zone_name(Cursor *c, int *minutes) {
    static const struct {
        char name[5];
        int8_t hours;
    } zones[] = {{"UTC", 0},   {"GMT", 0},   {"EST", -5},  {"EDT", -4}, {"CDT", -5},
                 {"MST", -7},  {"MDT", -6},  {"PST", -8},  {"PDT", -7}, {"CET", 1},
                 {"CEST", 2},  {"EET", 2},   {"EEST", 3},  {"JST", 9},  {"KST", 9},
                 {"AEST", 10}, {"AEDT", 11}, {"NZST", 12}, {"NZDT", 13}};
    if (peek(c, 1) != 'T' && peek(c, 2) != 'T' && peek(c, 3) != 'T')
        return false;
    for (size_t i = 0; i < sizeof zones / sizeof *zones; i++) {
        size_t length = 0;
        while (zones[i].name[length] && (unsigned)zones[i].name[length] == peek(c, length))
            length++;
        if (!zones[i].name[length] && !is_alphanumeric(peek(c, length))) {
            c->at += length;
            *minutes = 60 * zones[i].hours;
            return true;
        }
    }
    return false;
}

/* +01:00 or +0100. A mere +01 counts only right after the clock, as it could be any number. */
ALWAYS_INLINE bool take_offset(Cursor *c, bool is_attached, int *minutes) {
    unsigned sign = peek(c, 0);
    if (sign != '+' && sign != '-')
        return false;
    Cursor after = {c->at + 1, c->end, c->seconds_at};
    int hours = take_pair(&after);
    after.at += peek(&after, 0) == ':' && is_digit(peek(&after, 1));
    int rest = is_digit(peek(&after, 0)) || !is_attached ? take_pair(&after) : 0;
    if (hours == NONE || hours > 14 || rest % 15 || rest > 45 || is_alphanumeric(peek(&after, 0)))
        return false;
    *minutes = (sign == '-' ? -1 : 1) * (60 * hours + rest);
    *c = after;
    return true;
}

ALWAYS_INLINE void take_zone(Cursor *c, Stamp *stamp) {
    Cursor after = *c;
    int minutes = 0;
    bool is_attached = !take(&after, ' ');
    if (is_attached && (peek(&after, 0) | 32) == 'z' && !is_letter(peek(&after, 1)))
        after.at++;
    else if (take_zone_name(&after, &minutes))
        take_offset(&after, true, &minutes); /* GMT+0100 */
    else if (!take_offset(&after, is_attached, &minutes))
        return;
    stamp->zone_minutes = (int16_t)minutes;
    stamp->traits ^= HAS_ZONE | HAS_NO_ZONE;
    *c = after;
}

/* 'a' for AM or 'p' for PM; 0 if there is neither. */
ALWAYS_INLINE unsigned take_half_of_day(Cursor *c) {
    size_t at = peek(c, 0) == ' ';
    if ((peek(c, at + 1) | 32) != 'm')
        return 0;
    unsigned half = peek(c, at) | 32;
    if ((half != 'a' && half != 'p') || is_alphanumeric(peek(c, at + 2)))
        return 0;
    c->at += at + 2;
    return half;
}

ALWAYS_INLINE void take_marked_fraction(Cursor *c, Reading reading, Stamp *stamp) {
    unsigned mark = peek(c, 0);
    if ((mark == '.' || (mark == ',' && !reading.comma_ends_it)) && is_digit(peek(c, 1))) {
        c->at++;
        stamp->nanoseconds = take_fraction(c);
    }
}

/* A time of day and its zone, which it puts in `stamp`. Only with colons may seconds be missing. */
static bool take_clock(Cursor *c, Reading reading, Stamp *stamp) {
    Cursor after = *c;
    int hour = take_one_or_two_digits(&after), second = 0;
    unsigned mark = peek(&after, 0);
    bool is_marked = mark == ':' || mark == '-' || mark == '.';
    after.at += is_marked;
    int minute = take_pair(&after);
    bool has_seconds = mark != ':' || (peek(&after, 0) == ':' && is_digit(peek(&after, 1)));
    if (has_seconds)
        second = !is_marked || take(&after, mark) ? take_pair(&after) : NONE;
    if ((hour | minute | second) < 0 || hour > 24 || minute > 59 || second > LAST_SECOND ||
        is_digit(peek(&after, 0)))
        return false;
    after.seconds_at = has_seconds ? after.at - 2 : NULL;
    if (has_seconds)
        take_marked_fraction(&after, reading, stamp);
    unsigned half = take_half_of_day(&after);
    if (half && hour <= 12)
        hour = hour % 12 + 12 * (half == 'p');
    after.seconds_at = half ? NULL : after.seconds_at;
    stamp->seconds = 3600 * hour + 60 * minute + second;
    take_zone(&after, stamp);
    *c = after;
    return true;
}

#endif
