/* Reading a time of day and its zone, which all notations write alike. It is part of the parsers in
 * stamps.c and stamp_pattern.c, and is a header so that it is inlined there.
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

static inline bool take_text(Cursor *c, const char *text) {
    size_t length = 0;
    while (text[length] && (uint8_t)text[length] == peek(c, length))
        length++;
    c->at += text[length] ? 0 : length;
    return !text[length];
}

/* One space, which may be one of the two no-break spaces of UTF-8. */
ALWAYS_INLINE bool take_space(Cursor *c) {
    unsigned byte = peek(c, 0);
    size_t length = byte == ' ';
    if (UNLIKELY(byte > 127))
        length = byte == 0xC2 && peek(c, 1) == 0xA0                         ? 2
                 : byte == 0xE2 && peek(c, 1) == 0x80 && peek(c, 2) == 0xAF ? 3
                                                                            : 0;
    c->at += length;
    return length;
}

ALWAYS_INLINE bool is_one_of(unsigned byte, const char *bytes) {
    return byte && strchr(bytes, (int)byte);
}

/* Whether a word of a stamp can end here, and is not the start of a host such as pm-db1. */
static inline bool ends_word(const Cursor *c) {
    unsigned byte = peek(c, 0), next = peek(c, 1);
    bool is_offset = byte == '-' && is_digit(next) && is_digit(peek(c, 2));
    return !is_alphanumeric(byte) &&
           !(is_one_of(byte, "-_./") && is_alphanumeric(next) && !is_offset);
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

/* Only names that have one meaning in practice: CST, IST and BST have several. */
static inline bool take_zone_name(Cursor *c, const Style *style, int *minutes) {
    static const NamedZone zones[] = {
        {"UTC", 0},    {"GMT", 0},     {"EST", -300},  {"EDT", -240}, {"CDT", -300}, {"MST", -420},
        {"MDT", -360}, {"PST", -480},  {"PDT", -420},  {"CET", 60},   {"CEST", 120}, {"EET", 120},
        {"EEST", 180}, {"JST", 540},   {"KST", 540},   {"AEST", 600}, {"AEDT", 660}, {"NZST", 720},
        {"NZDT", 780}, {"AKST", -540}, {"AKDT", -480}, {"HST", -600}, {"MSK", 180},  {"HKT", 480},
        {"SGT", 480},  {"SAST", 120},  {"AWST", 480},  {"ACST", 570}, {"ACDT", 630}, {"WIB", 420},
        {"PKT", 300},  {"MEZ", 60},    {"MESZ", 120},  {"BRT", -180}, {"NDT", -150}, {"IDT", 180}};
    size_t length = 2;
    while (length < 6 && is_letter(peek(c, length)))
        length++;
    /* Most words in capitals that follow a clock are levels, such as INFO. */
    bool is_likely = length > 2 && length < 5 && is_one_of(peek(c, length - 1), "TCKBZ");
    for (size_t i = 0; i < (is_likely ? 2 + sizeof zones / sizeof *zones : 2); i++) {
        const NamedZone *zone = i < 2 ? &style->local_zones[i] : &zones[i - 2];
        Cursor after = *c;
        if ((uint8_t)*zone->name == peek(c, 0) && take_text(&after, zone->name) &&
            (ends_word(&after) || (peek(&after, 0) == '-' && is_digit(peek(&after, 1))))) {
            *minutes = zone->minutes;
            *c = after;
            return true;
        }
    }
    return false;
}

typedef enum { AFTER_CLOCK, AFTER_SPACE, AFTER_NAME } OffsetSetting;

/* +01:00, +0100 or +01, and after a name also +1 and +5:30. In " -10 items" it is a number. */
static inline bool take_offset(Cursor *c, OffsetSetting setting, int *minutes) {
    unsigned sign = peek(c, 0);
    if (sign != '+' && sign != '-')
        return false;
    Cursor after = {c->at + 1, c->end, c->seconds_at};
    int hours = setting == AFTER_NAME ? take_one_or_two_digits(&after) : take_pair(&after);
    after.at += peek(&after, 0) == ':' && is_digit(peek(&after, 1));
    bool has_minutes = is_digit(peek(&after, 0));
    int rest = has_minutes ? take_pair(&after) : 0;
    if (hours == NONE || hours > 14 || rest % 15 || rest > 45 || !ends_word(&after))
        return false;
    if (setting == AFTER_SPACE && !has_minutes && hours > 9 && peek(&after, 0) == ' ' &&
        peek(&after, 1) - 'a' < 26)
        return false;
    *minutes = (sign == '-' ? -1 : 1) * (60 * hours + rest);
    *c = after;
    return true;
}

ALWAYS_INLINE void set_zone(Stamp *stamp, int minutes) {
    stamp->zone_minutes = (int16_t)minutes;
    stamp->traits = (uint16_t)((stamp->traits & ~HAS_NO_ZONE) | HAS_ZONE);
}

ALWAYS_INLINE void take_zone(Cursor *c, Reading reading, Stamp *stamp) {
    Cursor after = *c;
    int minutes = 0;
    bool is_attached = !take(&after, ' ');
    unsigned first = peek(&after, 0);
    if (is_attached && (first | 32) == 'z' && !is_letter(peek(&after, 1)))
        after.at++;
    else if (first - 'A' < 26 && peek(&after, 2) - 'A' < 26 &&
             take_zone_name(&after, reading.style, &minutes))
        take_offset(&after, AFTER_NAME, &minutes); /* GMT+0100 */
    else if ((first != '+' && first != '-') ||
             !take_offset(&after, is_attached ? AFTER_CLOCK : AFTER_SPACE, &minutes))
        return;
    set_zone(stamp, minutes);
    *c = after;
}

/* 'a' for AM or a.m., or 'p' for PM or p.m.; 0 if there is neither. */
ALWAYS_INLINE unsigned take_half_of_day(Cursor *c) {
    Cursor after = *c;
    take_space(&after);
    unsigned half = peek(&after, 0) | 32;
    if (half != 'a' && half != 'p')
        return 0;
    after.at++;
    bool is_dotted = take(&after, '.');
    if (is_dotted)
        take_space(&after);
    if (!(take(&after, 'm') || take(&after, 'M')) || (is_dotted && !take(&after, '.')) ||
        !ends_word(&after))
        return 0;
    *c = after;
    return half;
}

/* Chinese, Japanese and Korean name the half of the day before the clock. */
static inline unsigned take_leading_half(Cursor *c) {
    static const char *const names[] = {"上午", "下午", "午前", "午後", "오전", "오후"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (take_text(c, names[i])) {
            take_space(c);
            return i % 2 ? 'p' : 'a';
        }
    return 0;
}

ALWAYS_INLINE int hour_in_half(int hour, unsigned half) {
    return half && hour <= 12 ? hour % 12 + 12 * (half == 'p') : hour;
}

/* After a colon, up to three digits count milliseconds, since some programs do not pad them. */
ALWAYS_INLINE void take_marked_fraction(Cursor *c, Reading reading, Stamp *stamp) {
    unsigned mark = peek(c, 0);
    if ((mark == '.' || mark == ':' || (mark == ',' && !reading.comma_ends_it)) &&
        is_digit(peek(c, 1))) {
        const uint8_t *first = ++c->at;
        stamp->nanoseconds = take_fraction(c);
        if (UNLIKELY(mark == ':' && c->at - first < 3))
            stamp->nanoseconds /= c->at - first == 1 ? 100 : 10;
    }
}

/* The minute and second after an hour, unless the hour has a colon after it: 143007, 14.30.07,
 * 14-30-07, 14h30m07s or 14時30分07秒. The second is 0 if it `may_lack` and does. */
static inline void take_without_colons(Cursor *c, bool may_lack, int *minute, int *second) {
    unsigned mark = peek(c, 0);
    if (take(c, 'h') || take_text(c, "時") || take_text(c, "时") || take_text(c, "시 ")) {
        *minute = take_one_or_two_digits(c);
        bool is_marked = take(c, 'm') || take_text(c, "分") || take_text(c, "분 ") || take(c, ':');
        *second = is_marked && is_digit(peek(c, 0)) ? take_one_or_two_digits(c) : 0;
        (void)(take(c, 's') || take_text(c, "秒") || take_text(c, "초"));
        return;
    }
    bool is_marked = is_one_of(mark, "-._");
    c->at += is_marked;
    *minute = take_pair(c);
    bool has_second = is_marked ? peek(c, 0) == mark && is_digit(peek(c, 1)) : is_digit(peek(c, 0));
    c->at += is_marked && has_second;
    *second = has_second ? take_pair(c) : may_lack ? 0 : NONE;
}

/* A time of day and its zone, which it puts in `stamp`. It `is_certain` after ISO 8601's T. */
static inline bool take_clock(Cursor *c, Reading reading, bool is_certain, Stamp *stamp) {
    Cursor after = *c;
    unsigned half = UNLIKELY(peek(c, 0) > 127) ? take_leading_half(&after) : 0;
    int hour = take_one_or_two_digits(&after), minute, second = 0;
    bool has_seconds = true;
    after.seconds_at = NULL;
    if (take(&after, ':')) {
        bool is_padded = is_digit(peek(&after, 1));
        minute = take_one_or_two_digits(&after);
        has_seconds = peek(&after, 0) == ':' && is_digit(peek(&after, 1));
        after.at += has_seconds;
        after.seconds_at = has_seconds && is_digit(peek(&after, 1)) ? after.at : NULL;
        second = has_seconds ? take_one_or_two_digits(&after) : is_padded ? 0 : NONE;
    } else {
        take_without_colons(&after, is_certain, &minute, &second);
    }
    if ((hour | minute | second) < 0 || hour > 24 || minute > 59 || second > LAST_SECOND ||
        is_digit(peek(&after, 0)))
        return false;
    if (has_seconds)
        take_marked_fraction(&after, reading, stamp);
    if (!half && (half = take_half_of_day(&after)))
        after.seconds_at = NULL;
    stamp->seconds = 3600 * hour_in_half(hour, half) + 60 * minute + second;
    take_zone(&after, reading, stamp);
    *c = after;
    return true;
}

#endif
