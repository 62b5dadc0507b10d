/* Finding the stamp at a place in a line. It is part of times.c, and is a header so that it is
 * inlined there. Most of a line's bytes are passed over by memchr. */
#ifndef UDZ_TEXT_STAMP_PLACES_H
#define UDZ_TEXT_STAMP_PLACES_H

#include "text/times.h"

#define NOTATIONS                                                                                  \
    (YEAR_FIRST | NAMED_MONTH | YEARLESS | YEAR_LAST | UNIX_TIME | DATE_ONLY | SHORT_YEAR)
/* A number that may be anything is taken for a Unix time only from 2001 to 2039. */
#define EARLIEST_LIKELY_UNIX 1000000000
#define LATEST_LIKELY_UNIX 2200000000

typedef struct {
    LastMinute last;
    /* Where a stamp was last looked for, and where it ends if one was read. */
    const uint8_t *tried, *stop;
} Seen;

typedef struct {
    const uint8_t *start, *end; /* without the newline */
    Seen *seen;
} Line;

ALWAYS_INLINE const uint8_t *find_byte(const uint8_t *from, const uint8_t *end, int byte) {
    const uint8_t *found = memchr(from, byte, (size_t)(end - from));
    return found ? found : end;
}

ALWAYS_INLINE bool is_blank(unsigned byte) { return byte == ' ' || byte == '\t'; }

/* Passes what may stand before a stamp and is no word of its own: brackets and quotes, a byte
 * order mark, the NULs of a truncated log, a colour, and syslog's "<34>" or "<34>1 ". */
ALWAYS_INLINE const uint8_t *after_openers(const uint8_t *at, const uint8_t *end) {
    while (at < end && !is_alphanumeric(*at)) {
        const uint8_t *next = at + 1;
        if (*at == '<') {
            while (next < end && is_digit(*next))
                next++;
            next = next < end && *next == '>' ? next + 1 : at + 1;
            next += next > at + 1 && end - next > 1 && next[0] == '1' && next[1] == ' ' ? 2 : 0;
        } else if (*at == '\33') {
            next = find_byte(at, end, 'm');
            next += next < end;
        } else if (!memchr("[(\"'*\0\xEF\xBB\xBF", *at, 9)) {
            break;
        }
        at = next;
    }
    return at;
}

/* A pattern may itself start with some of what is passed. */
NEVER_INLINE const uint8_t *start_of_pattern(const uint8_t *at, const uint8_t *latest,
                                             const Style *style) {
    return is_alphanumeric((uint8_t)*style->pattern) ? latest
                                                     : find_byte(at, latest, *style->pattern);
}

ALWAYS_INLINE bool stamp_at(const uint8_t *at, Line line, const StampPlace *place, Reading reading,
                            Stamp *stamp) {
    const uint8_t *start = after_openers(at, line.end);
    if (start > at && UNLIKELY(*reading.style->pattern))
        start = start_of_pattern(at, start, reading.style);
    size_t length = read_stamp(start, line.end, reading, &line.seen->last, stamp);
    line.seen->tried = start, line.seen->stop = start + length;
    return length && !(stamp->traits & NOTATIONS & ~place->notations);
}

ALWAYS_INLINE const uint8_t *after_blanks(const uint8_t *at, const uint8_t *end) {
    while (at < end && is_blank(*at))
        at++;
    return at;
}

ALWAYS_INLINE bool stamp_in_word(Line line, const StampPlace *place, Reading reading,
                                 Stamp *stamp) {
    const uint8_t *at = line.start;
    bool follows_colon = false;
    if (at == line.end)
        return false;
    /* A space that pads a day or a month to two digits is no indentation. */
    if (is_blank(*at) && (line.end - at < 3 || *at++ != ' ' || !is_digit(*at) || is_digit(at[1])))
        return false;
    for (size_t word = 0; word < place->count; word++) {
        if (at == line.end)
            return false;
        at = *at == '[' ? find_byte(at, line.end, ']') : at;
        while (at < line.end && !is_blank(*at))
            at++;
        follows_colon = at[-1] == ':';
        at = after_blanks(at, line.end);
    }
    return follows_colon == (place->text_bytes > 0) && stamp_at(at, line, place, reading, stamp);
}

/* The quote that ends the cell which the one at `at` starts, or `at` if it starts no quoted cell.
 * A quote inside a cell is doubled, or has a backslash before it. */
static const uint8_t *closing_quote(const uint8_t *at, const uint8_t *end, unsigned delimiter) {
    for (const uint8_t *quote = at; (quote = find_byte(quote + 1, end, '"')) < end;) {
        if (quote + 1 == end || quote[1] == delimiter)
            return quote;
        if (quote[1] == '"' && !(quote[-1] == '\\' && end - quote > 2 && quote[2] == delimiter))
            quote++;
        else if (quote[-1] != '\\')
            break;
    }
    return at;
}

#define EACH_BYTE (UINT64_MAX / 255)

/* 1 in each byte of `word` that is `byte`, and 0 in the others. */
ALWAYS_INLINE uint64_t bytes_equal_to(uint64_t word, unsigned byte) {
    const uint64_t low = EACH_BYTE * 0x7F;
    word ^= EACH_BYTE * byte;
    return ~(((word & low) + low) | word | low) >> 7;
}

/* The place after `count` delimiters, or NULL. Up to the first quote it goes eight bytes at once.
 */
ALWAYS_INLINE const uint8_t *after_cells(Line line, unsigned delimiter, size_t count) {
    const uint8_t *at = line.start;
    for (; line.end - at >= 8; at += 8) {
        uint64_t word = load_le64(at);
        size_t found = bytes_equal_to(word, delimiter) * EACH_BYTE >> 56;
        if (found >= count || bytes_equal_to(word, '"'))
            break;
        count -= found;
    }
    for (; count; at++) {
        if (at == line.end)
            return NULL;
        if (*at == '"' && (at == line.start || at[-1] == delimiter || at[-1] == ' '))
            at = closing_quote(at, line.end, delimiter);
        count -= *at == delimiter;
    }
    return at;
}

ALWAYS_INLINE bool stamp_in_cell(Line line, const StampPlace *place, Reading reading,
                                 Stamp *stamp) {
    unsigned delimiter = place->text[0];
    const uint8_t *at = after_cells(line, delimiter, place->count);
    if (!at)
        return false;
    while (at < line.end && *at == ' ')
        at++;
    reading.comma_ends_it = delimiter == ',' && !(at < line.end && *at == '"');
    return stamp_at(at, line, place, reading, stamp);
}

/* The next occurrence of the place's text. memchr looks for its last byte but one, since the last
 * is a quote or a sign that lines are full of. */
static const uint8_t *find_text(const uint8_t *from, const uint8_t *end, const StampPlace *place) {
    size_t bytes = place->text_bytes, pivot = bytes > 1 ? bytes - 2 : 0;
    for (; (size_t)(end - from) >= bytes; from++) {
        const uint8_t *found =
            memchr(from + pivot, place->text[pivot], (size_t)(end - from) - bytes + 1);
        if (!found)
            break;
        from = found - pivot;
        if (*from == *place->text && memcmp(from, place->text, bytes) == 0)
            return from;
    }
    return NULL;
}

static bool stamp_after_text(Line line, const StampPlace *place, Reading reading, Stamp *stamp) {
    bool is_name = is_alphanumeric(*place->text);
    for (const uint8_t *at = line.start; (at = find_text(at, line.end, place)); at++) {
        bool ends_name = at > line.start && (is_alphanumeric(at[-1]) || memchr("_-.", at[-1], 3));
        if (!(is_name && ends_name) &&
            stamp_at(at + place->text_bytes, line, place, reading, stamp))
            return true;
    }
    return false;
}

/* The quote that ends the JSON string which the one at `at` starts, or `end`. */
static const uint8_t *string_end(const uint8_t *at, const uint8_t *end) {
    for (at++; at < end && *at != '"'; at++)
        at += *at == '\\' && at + 1 < end;
    return at;
}

/* How far a line of JSON has been parsed, and how many braces are open there. */
typedef struct {
    const uint8_t *at;
    ptrdiff_t depth;
} Nesting;

/* Goes on to `stop`, or past it if that is inside a string. */
static void nest_up_to(Nesting *nesting, const uint8_t *stop, const uint8_t *end) {
    const uint8_t *at = nesting->at;
    for (; at < stop; at += at < end) {
        nesting->depth += (*at == '{') - (*at == '}');
        if (*at == '"')
            at = string_end(at, end);
    }
    nesting->at = at;
}

static bool stamp_at_key(Line line, const StampPlace *place, Reading reading, Stamp *stamp) {
    Nesting nesting = {line.start, 0};
    for (const uint8_t *key = line.start; (key = find_text(key, line.end, place)); key++) {
        const uint8_t *colon = after_blanks(key + place->text_bytes, line.end);
        if (colon == line.end || *colon != ':')
            continue;
        /* Most lines are flat objects, and need no parsing. */
        bool is_flat = *line.start == '{' && find_byte(line.start + 1, key, '{') == key;
        if (!is_flat)
            nest_up_to(&nesting, key, line.end);
        bool is_it = is_flat
                         ? place->count == 1
                         : nesting.at == key && MAX(nesting.depth, 0) == (ptrdiff_t)place->count;
        if (is_it)
            return stamp_at(after_blanks(colon + 1, line.end), line, place, reading, stamp);
    }
    return false;
}

/* A key may itself hold dots, so each key is compared with all that is left of the path. */
static bool stamp_at_path(Line line, const StampPlace *place, Reading reading, Stamp *stamp) {
    const uint8_t *path = place->text, *path_end = path + place->text_bytes;
    ptrdiff_t depth = 0, wanted_depth = 1;
    for (const uint8_t *at = line.start; at < line.end; at += at < line.end) {
        depth += (*at == '{') - (*at == '}');
        if (*at == '}' && depth < wanted_depth && wanted_depth > 1)
            path = place->text, wanted_depth = 1;
        if (*at != '"')
            continue;
        const uint8_t *key = at + 1;
        at = string_end(at, line.end);
        const uint8_t *colon = after_blanks(at + (at < line.end), line.end);
        if (depth != wanted_depth || colon == line.end || *colon != ':' ||
            at - key > path_end - path || memcmp(key, path, (size_t)(at - key)))
            continue;
        const uint8_t *value = after_blanks(colon + 1, line.end), *rest = path + (at - key);
        if (rest == path_end)
            return stamp_at(value, line, place, reading, stamp);
        if (*rest == '.' && value < line.end && *value == '{')
            path = rest + 1, wanted_depth++;
    }
    return false;
}

/* The next stamp that starts a word, from `*at` on. It moves past it. Words in small letters are
 * too many to try, unless they start the text. */
static bool next_stamp(const uint8_t *text, size_t bytes, Reading reading, size_t *at,
                       Stamp *stamp) {
    bool tries_all = *reading.style->pattern || reading.is_clock_only;
    while (*at < bytes) {
        size_t start = *at, length = 0;
        if (is_digit(text[start]) || text[start] - (unsigned)'A' < 26 || tries_all || !start)
            length = read_stamp(text + start, text + bytes, reading, &(LastMinute){0}, stamp);
        bool is_found =
            length && (!(stamp->traits & UNIX_TIME) || (stamp->seconds >= EARLIEST_LIKELY_UNIX &&
                                                        stamp->seconds < LATEST_LIKELY_UNIX));
        if (is_found) {
            stamp->offset = start;
            *at += length;
            return true;
        }
        while (*at < bytes && is_alphanumeric(text[*at]))
            ++*at;
        *at += *at == start;
    }
    return false;
}

static bool stamp_anywhere(Line line, Reading reading, Stamp *stamp) {
    size_t at = 0, bytes = (size_t)(line.end - line.start);
    if (!bytes || is_blank(*line.start) || !next_stamp(line.start, bytes, reading, &at, stamp))
        return false;
    line.seen->tried = line.start + stamp->offset, line.seen->stop = line.start + at;
    return true;
}

ALWAYS_INLINE bool stamp_in_place(Line line, const StampPlace *place, const Style *style,
                                  Stamp *stamp) {
    Reading reading = {.style = style, .is_clock_only = place->notations == CLOCK_ONLY};
    return place->kind == IN_WORD      ? stamp_in_word(line, place, reading, stamp)
           : place->kind == IN_CELL    ? stamp_in_cell(line, place, reading, stamp)
           : place->kind == AFTER_TEXT ? stamp_after_text(line, place, reading, stamp)
           : place->kind == AT_KEY     ? stamp_at_key(line, place, reading, stamp)
           : place->kind == AT_PATH    ? stamp_at_path(line, place, reading, stamp)
                                       : stamp_anywhere(line, reading, stamp);
}

#endif
