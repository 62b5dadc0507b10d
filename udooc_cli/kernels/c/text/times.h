/* The time of each line of a text. Python says at which places in a line a stamp counts. */
#ifndef UDZ_TEXT_TIMES_H
#define UDZ_TEXT_TIMES_H

#include "text/stamps.h"

#define MOST_STAMP_PLACES 16u

typedef enum {
    /* After `count` words, of which the last ends in a colon exactly if `text` is not empty. What
     * is in square brackets is one word. An indented line has no such place. */
    IN_WORD,
    /* After `count` delimiters, not counting those in quoted cells. `text` is the delimiter. */
    IN_CELL,
    /* Right after any occurrence of `text` that is not the end of a longer name. */
    AFTER_TEXT,
    /* The value of the JSON key `text`, quotes included, inside `count` of the line's braces. */
    AT_KEY,
    /* The value that `text` leads to in a line of JSON: keys with dots between them. */
    AT_PATH,
    /* The first stamp of a line that is not indented. */
    ANYWHERE,
    PLACE_KINDS
} PlaceKind;

/* A stamp counts there if `notations` has its notation, and also DATE_ONLY if it has no clock.
 * With CLOCK_ONLY, only a clock counts. */
typedef struct {
    PlaceKind kind;
    unsigned notations;
    size_t count;
    const uint8_t *text;
    size_t text_bytes;
} StampPlace;

/* The first place that holds a stamp gives a line its time. */
typedef struct {
    StampPlace places[MOST_STAMP_PLACES];
    size_t count;
    /* If it has notations: where the clock is, for a stamp that has only a date. */
    StampPlace clock_place;
    Style style;
    bool is_utc; /* the log says so of its stamps that have no zone */
    /* That of a table whose quoted cells may hold newlines, or 0. A row then counts as a line. */
    uint8_t delimiter;
    /* A line that has a time, for others to be compared with. It may be empty. */
    const uint8_t *model;
    size_t model_bytes;
} Format;

/* A stray is a line that has no time, and yet is not indented and holds a stamp. Strays may be the
 * sign of another format. A row of them is all those between two lines that have times. */
typedef struct {
    size_t count, longest_row;
    size_t first_offset, longest_row_offset, last_row_offset;
} Strays;

typedef struct {
    size_t stamps, newlines;
    unsigned traits; /* of all the stamps together */
    Strays strays;
    /* Of the lines with no time: how many begin as the model does, and how many seem to have a time
     * that was not read, with where the first of those starts. */
    size_t lookalikes, unread, first_unread_offset;
    /* How many rows are several lines, and where a last row starts whose quote is still open. That
     * is the text's end if there is none. */
    size_t folded_rows, open_row_offset;
} Tally;

/* Where in its line a stamp is. Its clock is elsewhere if `clock_stop` is not 0. */
typedef struct {
    size_t start, stop, clock_start, clock_stop;
} StampSpan;

/* Every place must pass this. */
bool place_is_valid(const StampPlace *place);

/* How many stamps `line_times` could write. */
size_t most_line_times(const uint8_t *text, size_t bytes);

/* Writes a Stamp, with the offset of its line, for each line that has a time. */
Tally line_times(const uint8_t *text, size_t bytes, const Format *format, uint8_t *stamps);

/* For a text of one line or row. All zeros if it has no time. */
StampSpan locate_stamp(const uint8_t *text, size_t bytes, const Format *format);

/* Writes the first `most` stamps that are anywhere in the text, and returns how many. */
size_t find_stamps(const uint8_t *text, size_t bytes, Reading reading, size_t most,
                   uint8_t *stamps);

#endif
