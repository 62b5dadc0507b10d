/* Each line is looked at only where the format says that its time is, so that a date in a message
 * is not taken for one, and most of the line's bytes are passed over by memchr. No line depends on
 * another, so any number of threads can share a file. What does depend on the lines before is in
 * timeline.c. */
#include "text/times.h"
#include "text/runs.h"

#define NOTATIONS (YEAR_FIRST | NAMED_MONTH | YEARLESS | YEAR_LAST | UNIX_TIME | DATE_ONLY)
/* No stamp is shorter than "2.e9". */
#define SHORTEST_STAMP 4u
#define UNIX_DIGITS 10u
/* A number that may be anything is taken for a Unix time only from 2001 to 2039. */
#define EARLIEST_LIKELY_UNIX 1000000000
#define LATEST_LIKELY_UNIX 2200000000

typedef struct {
    const uint8_t *start, *end; /* without the newline */
    LastMinute *last;           /* of the lines before */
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
        } else if (!memchr("[(\"'\0\xEF\xBB\xBF", *at, 8)) {
            break;
        }
        at = next;
    }
    return at;
}

ALWAYS_INLINE bool stamp_at(const uint8_t *at, Line line, const StampPlace *place, Reading reading,
                            Stamp *stamp) {
    return read_stamp(after_openers(at, line.end), line.end, reading, line.last, stamp) &&
           !(stamp->traits & NOTATIONS & ~place->notations);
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
    if (at == line.end || is_blank(*at))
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
            for (at++; at < end && *at != '"'; at++)
                at += *at == '\\' && at + 1 < end;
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

ALWAYS_INLINE bool time_of_line(Line line, const Format *format, Stamp *stamp) {
    Reading reading = {.is_day_first = format->is_day_first};
    for (const StampPlace *place = format->places; place < format->places + format->count; place++)
        if (place->kind == IN_WORD      ? stamp_in_word(line, place, reading, stamp)
            : place->kind == IN_CELL    ? stamp_in_cell(line, place, reading, stamp)
            : place->kind == AFTER_TEXT ? stamp_after_text(line, place, reading, stamp)
                                        : stamp_at_key(line, place, reading, stamp))
            return true;
    return false;
}

/* The next stamp that starts a word with a digit or a capital, from `*at` on. It moves past it. */
static bool next_stamp(const uint8_t *text, size_t bytes, size_t *at, Stamp *stamp) {
    while (*at < bytes) {
        size_t start = *at, length = 0;
        if (is_digit(text[start]) || text[start] - (unsigned)'A' < 26)
            length = read_stamp(text + start, text + bytes, (Reading){0}, &(LastMinute){0}, stamp);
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

/* Whether a line has a colon between digits, or enough digits in a row. Most text has neither, and
 * this finds that out without looking at each byte. */
static bool may_hold_clock(Line line) {
    for (const uint8_t *at = line.start + 1; (at = find_byte(at, line.end, ':')) < line.end - 1;
         at++)
        if (is_digit(at[-1]) && is_digit(at[1]))
            return true;
    size_t bytes = (size_t)(line.end - line.start);
    for (size_t last = UNIX_DIGITS - 1; last < bytes;) {
        size_t digits = 0;
        while (digits < UNIX_DIGITS && is_digit(line.start[last - digits]))
            digits++;
        if (digits == UNIX_DIGITS)
            return true;
        last += UNIX_DIGITS - digits;
    }
    return false;
}

static bool is_stray(Line line) {
    size_t bytes = (size_t)(line.end - line.start), at = 0;
    if (bytes < SHORTEST_STAMP || is_blank(*line.start) || !may_hold_clock(line))
        return false;
    for (Stamp stamp; next_stamp(line.start, bytes, &at, &stamp);)
        if (!(stamp.traits & DATE_ONLY))
            return true;
    return false;
}

bool place_is_valid(const StampPlace *place) {
    if (place->kind == IN_WORD)
        return true;
    if (place->kind == AT_KEY)
        return place->text_bytes > 0 && place->text[0] == '"';
    return place->kind < PLACE_KINDS && place->text_bytes > 0;
}

size_t most_line_times(const uint8_t *text, size_t bytes) {
    size_t lines = newlines_in(text, bytes) + 1;
    return MIN(lines, bytes / SHORTEST_STAMP);
}

Tally line_times(const uint8_t *text, size_t bytes, const Format *format, uint8_t *stamps) {
    Tally tally = {0};
    Strays *strays = &tally.strays;
    LastMinute last = {0};
    size_t row = 0;
    for (size_t offset = 0; offset < bytes;) {
        Line line = {text + offset, find_byte(text + offset, text + bytes, '\n'), &last};
        Stamp stamp;
        if (time_of_line(line, format, &stamp)) {
            stamp.offset = offset;
            memcpy(stamps + tally.stamps++ * sizeof stamp, &stamp, sizeof stamp);
            tally.traits |= stamp.traits;
            row = 0;
        } else if (is_stray(line)) {
            strays->first_offset = strays->count++ ? strays->first_offset : offset;
            strays->last_row_offset = row++ ? strays->last_row_offset : offset;
            if (row > strays->longest_row)
                strays->longest_row = row, strays->longest_row_offset = strays->last_row_offset;
        }
        tally.newlines += line.end < text + bytes;
        offset = (size_t)(line.end - text) + 1;
    }
    assert(tally.stamps <= most_line_times(text, bytes));
    return tally;
}

size_t find_stamps(const uint8_t *text, size_t bytes, size_t most, uint8_t *stamps) {
    size_t count = 0, at = 0;
    for (Stamp stamp; count < most && next_stamp(text, bytes, &at, &stamp);)
        memcpy(stamps + count++ * sizeof stamp, &stamp, sizeof stamp);
    return count;
}
