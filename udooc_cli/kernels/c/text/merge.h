/* Merging logs by time. An entry is a line that has a time, with the lines after it that have none.
 *
 * Each file must keep its own order, so an entry's key is the latest time in its file so far, and
 * then the file's rank. Keys never fall, so files may be merged in any grouping with one result. */
#ifndef UDZ_TEXT_MERGE_H
#define UDZ_TEXT_MERGE_H

#include "text/labels.h"
#include "text/timeline.h"

/* Python unpacks this as "QqII". Neighbours that have one key may be one Entry. */
typedef struct {
    uint64_t stop;   /* in its batch's text; it starts where the entry before stops */
    int64_t seconds; /* in UTC */
    uint32_t nanoseconds, rank;
} Entry;

/* Copies the runs of a text to `out`, with `label` before each line and a newline after the last,
 * and writes their entries: at most one for each stamp and each run. `*key` is the file's last, and
 * is brought up to date. A stamp with no zone is in local time. Returns the number of entries. */
size_t gather_entries(const uint8_t *text, Edges runs, Stamps stamps, Form label, Entry *key,
                      uint8_t *out, uint8_t *entries);

/* Text and its entries, of which those before `next` have been taken. */
typedef struct {
    const uint8_t *text, *entries;
    size_t bytes, count, next;
    Entry head; /* for merge_entries to use */
} Batch;

/* The size of the batch's next entry, which is cut to fit the text. */
size_t next_entry_bytes(const Batch *batch);

/* Moves entries to `out` in order, until a batch is used up, or one is not before `limit`, or the
 * room for text or entries is full. Each batch has an entry left. `heap` has room for a pointer to
 * each. Returns the number of entries. */
size_t merge_entries(Batch *batches, Batch **heap, size_t count, Entry limit, uint8_t *out,
                     size_t room, uint8_t *entries, size_t most_entries);

#endif
