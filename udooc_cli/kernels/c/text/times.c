/* Each line is looked at only where the format says that its time is, so that a date in a message
 * is not taken for one. A line that gives no time is examined for signs that it has one after all.
 * No line depends on another, so any number of threads can share a file. What does depend on the
 * lines before is in timeline.c. */
#include "text/times.h"
#include "text/runs.h"
#include "text/stamp_places.h"

/* A shorter line is not examined. */
#define SHORTEST_STAMP 4
#define UNIX_DIGITS 10u
/* So many tokens are compared of a line's beginning, and of a stamp, which is as far as its minute.
 * A token is a run of digits, of letters or of blanks, or any other byte. */
#define BEGINNING_TOKENS 6u
#define STAMP_TOKENS 9u
#define FEWEST_STAMP_TOKENS 5u
/* A clock this near to a place is taken for the end of a stamp there. */
#define CLOCK_REACH 40
/* A quote that stays open for longer is taken for a mere character. */
#define LONGEST_ROW_BYTES (4 << 20)

NEVER_INLINE bool add_clock(Line line, const Format *format, Stamp *stamp) {
    Stamp clock;
    if (!stamp_in_place(line, &format->clock_place, &format->style, &clock))
        return false;
    clock.seconds += stamp->seconds;
    clock.traits = (clock.traits & (HAS_ZONE | HAS_NO_ZONE)) |
                   (stamp->traits & ~(HAS_ZONE | HAS_NO_ZONE | DATE_ONLY));
    *stamp = clock;
    return true;
}

/* `*first_tried` is where the first place is in the line, if it has that place. */
ALWAYS_INLINE bool time_of_line(Line line, const Format *format, const uint8_t **first_tried,
                                Stamp *stamp) {
    line.seen->tried = NULL;
    for (const StampPlace *place = format->places; place < format->places + format->count;
         place++) {
        if (stamp_in_place(line, place, &format->style, stamp)) {
            if (UNLIKELY(stamp->traits & DATE_ONLY && format->clock_place.notations)) {
                *first_tried = line.seen->tried;
                if (!add_clock(line, format, stamp))
                    return false;
            }
            const uint8_t *stop = line.seen->stop;
            if (stop < line.end &&
                (is_letter(*stop) || *stop > 127 || *stop == '+' || *stop == '-'))
                stamp->traits |= TOUCHED;
            return true;
        }
        if (place == format->places)
            *first_tried = line.seen->tried;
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

/* Where the line's first stamp with a clock starts, or NULL. */
static const uint8_t *stray_in(Line line, const Style *style) {
    size_t bytes = (size_t)(line.end - line.start), at = 0;
    for (Stamp stamp; next_stamp(line.start, bytes, (Reading){.style = style}, &at, &stamp);)
        if (!(stamp.traits & DATE_ONLY))
            return line.start + stamp.offset;
    return NULL;
}

ALWAYS_INLINE unsigned class_of(unsigned byte) {
    return is_digit(byte) ? '0' : is_letter(byte) || byte > 127 ? 'a' : is_blank(byte) ? ' ' : byte;
}

static const uint8_t *after_token(const uint8_t *at, const uint8_t *end) {
    unsigned kind = class_of(*at++);
    while (at < end && (kind == '0' || kind == 'a' || kind == ' ') && class_of(*at) == kind)
        at++;
    return at;
}

/* The classes of a text's first tokens. */
typedef struct {
    uint8_t classes[STAMP_TOKENS];
    size_t count;
} Shape;

static Shape shape_of(const uint8_t *at, const uint8_t *end, size_t most) {
    Shape shape = {0};
    for (; at < end && shape.count < most; at = after_token(at, end))
        shape.classes[shape.count++] = (uint8_t)class_of(*at);
    return shape;
}

static bool has_shape(const uint8_t *at, const uint8_t *end, const Shape *shape) {
    for (size_t i = 0; i < shape->count; i++, at = after_token(at, end))
        if (at == end || class_of(*at) != shape->classes[i])
            return false;
    return shape->count > 0;
}

typedef struct {
    Shape beginning, stamp;
} Model;

static Model model_of(const Format *format) {
    Model model = {0};
    StampSpan span = locate_stamp(format->model, format->model_bytes, format);
    if (span.stop) {
        model.beginning = shape_of(format->model, format->model + span.stop, BEGINNING_TOKENS);
        model.stamp = shape_of(format->model + span.start, format->model + span.stop, STAMP_TOKENS);
        model.beginning.count *= model.beginning.count > 3;
        model.stamp.count *= model.stamp.count >= FEWEST_STAMP_TOKENS;
    }
    return model;
}

/* Whether h:mm:ss comes soon, with nothing before it but what could be a date in any language: some
 * numbers, few words, and no label's colon. The line's `stray` is no such thing, unless it is all.
 */
static bool leads_to_clock(const uint8_t *start, const uint8_t *end, const uint8_t *stray) {
    size_t numbers = 0, words = 0;
    for (const uint8_t *at = start; at < end && at - start < CLOCK_REACH;) {
        const uint8_t *next = after_token(at, end);
        if (at == stray)
            return at == start && is_digit(*at) && next - at < (ptrdiff_t)UNIX_DIGITS;
        if (is_digit(*at) && next - at <= 2 && end - next >= 6 && next[0] == ':' &&
            next[3] == ':' && is_digit(next[1]) && is_digit(next[5]))
            return words <= 2 * numbers && words <= 4;
        if (*at == '=' || (*at == ':' && (at == start || !is_digit(at[-1]))))
            return false;
        numbers += is_digit(*at), words += class_of(*at) == 'a';
        at = next;
    }
    return false;
}

/* Whether a cell or a key's value is more than a blank, a word such as NULL, or zeros. */
static bool has_number(const uint8_t *at, const uint8_t *end, unsigned delimiter) {
    for (; at < end && *at != delimiter && !memchr("\"}<", *at, 3); at++)
        if (*at - (unsigned)'1' < 9)
            return true;
    return false;
}

/* Tallies a line that has no time. Returns whether it is a stray. */
NEVER_INLINE bool examine(Line line, const Format *format, const Model *model, const uint8_t *tried,
                          size_t offset, bool is_ended, Tally *tally) {
    bool has_clock = may_hold_clock(line) || *format->style.pattern;
    const uint8_t *stray = has_clock ? stray_in(line, &format->style) : NULL;
    /* A last line with no newline may have been cut short. */
    if (*line.start == '#' || !format->model_bytes || !(is_ended || has_clock))
        return stray;
    const StampPlace *place = format->places;
    bool is_alike = has_shape(line.start, line.end, &model->beginning);
    bool is_cell = place->kind == IN_CELL && place->text[0] == format->delimiter;
    bool is_key = place->kind == AT_KEY || place->kind == AT_PATH;
    bool is_named = place->kind == AFTER_TEXT && is_letter(*place->text);
    bool is_unread = is_alike && stray && !is_cell;
    if (tried && (is_cell || is_key || (is_named && is_alike)))
        is_unread |= has_number(tried, line.end, is_cell ? format->delimiter : is_key ? ',' : ' ');
    else if (tried)
        is_unread |= has_shape(tried, line.end, &model->stamp) ||
                     (has_clock && leads_to_clock(tried, line.end, stray));
    if (has_clock && !is_cell && !is_unread)
        is_unread = leads_to_clock(after_openers(line.start, line.end), line.end, stray);
    tally->lookalikes += is_alike;
    if (is_unread && !tally->unread++)
        tally->first_unread_offset = offset;
    return stray;
}

/* The end of the row that starts with `line`, or NULL if a quoted cell is open at `end`. */
NEVER_INLINE const uint8_t *row_end(Line line, const uint8_t *end, unsigned delimiter) {
    const uint8_t *stop = line.end;
    for (const uint8_t *at = line.start; (at = find_byte(at, stop, '"')) < stop; at++) {
        if (at > line.start && at[-1] != delimiter)
            continue;
        const uint8_t *reach = end - at > LONGEST_ROW_BYTES ? at + LONGEST_ROW_BYTES : end;
        const uint8_t *quote = find_byte(at + 1, reach, '"');
        while (reach - quote > 1 && quote[1] == '"')
            quote = find_byte(quote + 2, reach, '"');
        if (quote == reach)
            return reach == end ? NULL : stop;
        if (quote + 1 < end && quote[1] != delimiter && quote[1] != '\n' && quote[1] != '\r')
            return stop;
        at = quote;
        stop = at < stop ? stop : find_byte(at, end, '\n');
    }
    return stop;
}

bool place_is_valid(const StampPlace *place) {
    if (place->kind == IN_WORD || place->kind == ANYWHERE)
        return true;
    if (place->kind == AT_KEY)
        return place->text_bytes > 0 && place->text[0] == '"';
    return place->kind < PLACE_KINDS && place->text_bytes > 0;
}

size_t most_line_times(const uint8_t *text, size_t bytes) { return newlines_in(text, bytes) + 1; }

static void put_in_utc(uint8_t *stamps, Tally *tally) {
    for (size_t i = 0; i < tally->stamps; i++) {
        Stamp stamp;
        memcpy(&stamp, stamps + i * sizeof stamp, sizeof stamp);
        stamp.traits = (uint16_t)((stamp.traits & ~HAS_NO_ZONE) | HAS_ZONE);
        memcpy(stamps + i * sizeof stamp, &stamp, sizeof stamp);
    }
    tally->traits = (tally->traits & ~(unsigned)HAS_NO_ZONE) | HAS_ZONE;
}

Tally line_times(const uint8_t *text, size_t bytes, const Format *format, uint8_t *stamps) {
    Tally tally = {.open_row_offset = bytes};
    Strays *strays = &tally.strays;
    Seen seen = {0};
    Model model = model_of(format);
    const uint8_t *end = text + bytes;
    const uint8_t *quote = format->delimiter ? find_byte(text, end, '"') : end;
    size_t row = 0;
    for (size_t offset = 0; offset < bytes;) {
        Line line = {text + offset, find_byte(text + offset, end, '\n'), &seen};
        if (quote < line.end) {
            if (count_bytes(quote, (size_t)(line.end - quote), '"') % 2) {
                const uint8_t *stop = row_end(line, end, format->delimiter);
                tally.open_row_offset = stop ? tally.open_row_offset : offset;
                stop = stop ? stop : line.end;
                tally.newlines += count_newlines(line.end, (size_t)(stop - line.end));
                tally.folded_rows += stop > line.end;
                line.end = stop;
            }
            quote = end - line.end > 1 && line.end[1] == '"' ? line.end + 1
                                                             : find_byte(line.end, end, '"');
        }
        Stamp stamp;
        const uint8_t *tried = NULL;
        if (time_of_line(line, format, &tried, &stamp)) {
            stamp.offset = offset;
            memcpy(stamps + tally.stamps++ * sizeof stamp, &stamp, sizeof stamp);
            tally.traits |= stamp.traits;
            row = 0;
        } else if (line.end - line.start >= SHORTEST_STAMP && !is_blank(*line.start) &&
                   examine(line, format, &model, tried, offset, line.end < end, &tally)) {
            strays->first_offset = strays->count++ ? strays->first_offset : offset;
            strays->last_row_offset = row++ ? strays->last_row_offset : offset;
            if (row > strays->longest_row)
                strays->longest_row = row, strays->longest_row_offset = strays->last_row_offset;
        }
        tally.newlines += line.end < end;
        offset = (size_t)(line.end - text) + 1;
    }
    if (format->is_utc && tally.traits & HAS_NO_ZONE)
        put_in_utc(stamps, &tally);
    assert(tally.stamps <= most_line_times(text, bytes));
    return tally;
}

StampSpan locate_stamp(const uint8_t *text, size_t bytes, const Format *format) {
    Seen seen = {0};
    Stamp stamp;
    const uint8_t *date = NULL;
    if (!bytes || !time_of_line((Line){text, text + bytes, &seen}, format, &date, &stamp))
        return (StampSpan){0};
    StampSpan span = {(size_t)(seen.tried - text), (size_t)(seen.stop - text), 0, 0};
    if (!date || !format->clock_place.notations)
        return span;
    size_t start = (size_t)(date - text);
    Reading reading = {.style = &format->style};
    size_t length = read_stamp(date, text + bytes, reading, &(LastMinute){0}, &stamp);
    return length && stamp.traits & DATE_ONLY
               ? (StampSpan){start, start + length, span.start, span.stop}
               : span;
}

size_t find_stamps(const uint8_t *text, size_t bytes, Reading reading, size_t most,
                   uint8_t *stamps) {
    size_t count = 0, at = 0;
    for (Stamp stamp; count < most && next_stamp(text, bytes, reading, &at, &stamp);)
        memcpy(stamps + count++ * sizeof stamp, &stamp, sizeof stamp);
    return count;
}
