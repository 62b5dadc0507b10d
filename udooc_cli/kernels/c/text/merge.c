#define _POSIX_C_SOURCE 200809L /* for localtime_r */
#include "text/merge.h"

#include <time.h>

/* No stamp that was read is further from 1970. */
#define MOST_SECONDS ((int64_t)1 << 40)
/* A log whose clock goes back by more than this in a repeated hour has begun the second pass. */
#define JITTER_SECONDS 300

/* The local zone's offsets a day before and after the day that was last asked about. */
typedef struct {
    int64_t day, before, after;
} LocalZone;

static int64_t offset_at(int64_t instant) {
    time_t time = (time_t)instant;
    struct tm clock;
    if (!localtime_r(&time, &clock) || clock.tm_year < -1900)
        return 0;
    int64_t day = days_to((unsigned)(clock.tm_year + 1900), (unsigned)clock.tm_mon + 1,
                          (unsigned)clock.tm_mday);
    return DAY_SECONDS * day + 3600 * clock.tm_hour + 60 * clock.tm_min + clock.tm_sec - instant;
}

static int64_t local_to_utc(int64_t clock, int64_t latest, LocalZone *zone) {
    if (clock / DAY_SECONDS != zone->day) {
        zone->day = clock / DAY_SECONDS;
        zone->before = offset_at((zone->day - 1) * DAY_SECONDS);
        zone->after = offset_at((zone->day + 2) * DAY_SECONDS);
    }
    int64_t early = clock - zone->before, late = clock - zone->after;
    if (early == late || offset_at(late) != zone->after)
        return early;
    return offset_at(early) == zone->before && early + JITTER_SECONDS >= latest ? early : late;
}

ALWAYS_INLINE bool is_earlier(const Entry *one, const Entry *other) {
    if (one->seconds != other->seconds)
        return one->seconds < other->seconds;
    return one->nanoseconds != other->nanoseconds ? one->nanoseconds < other->nanoseconds
                                                  : one->rank < other->rank;
}

ALWAYS_INLINE Entry key_of(Stamp stamp, const Entry *last, LocalZone *zone) {
    stamp.seconds = MAX(MIN(stamp.seconds, MOST_SECONDS), -MOST_SECONDS);
    /* One that is a day behind is earlier in any zone, so its zone need not be looked up. */
    bool is_local = !(stamp.traits & HAS_ZONE) && stamp.seconds + DAY_SECONDS > last->seconds;
    int64_t seconds = is_local ? local_to_utc(stamp.seconds, last->seconds, zone) : in_utc(stamp);
    return (Entry){last->stop, seconds, stamp.nanoseconds, last->rank};
}

/* Copies the lines from `start` to `stop` as an entry with this key. */
ALWAYS_INLINE void put_entry(const uint8_t *text, size_t start, size_t stop, Form label, Entry *key,
                             uint8_t *out, uint8_t *entry) {
    uint8_t *to = out + key->stop;
    for (size_t next; start < stop; to += next - start, start = next) {
        next = label.bytes ? line_stop(text, stop, start) : stop;
        memcpy(to, label.text, label.bytes);
        memcpy(to += label.bytes, text + start, next - start);
    }
    key->stop = (uint64_t)(to - out);
    memcpy(entry, key, sizeof *key);
}

size_t gather_entries(const uint8_t *text, Edges runs, Stamps stamps, Form label, Entry *key,
                      uint8_t *out, uint8_t *entries) {
    LocalZone zone = {.day = INT64_MIN};
    size_t count = 0, next = 0;
    key->stop = 0;
    for (size_t run = 0; run + 1 < runs.count; run += 2) {
        size_t start = edge_at(runs, run), stop = edge_at(runs, run + 1);
        for (; next < stamps.count && stamp_number(stamps, next).offset < stop; next++) {
            Stamp stamp = stamp_number(stamps, next);
            Entry own = key_of(stamp, key, &zone);
            if (stamp.offset < start || !is_earlier(key, &own))
                continue;
            if (stamp.offset > start)
                put_entry(text, start, stamp.offset, label, key, out,
                          entries + count++ * sizeof own);
            start = stamp.offset, key->seconds = own.seconds, key->nanoseconds = own.nanoseconds;
        }
        if (start < stop)
            put_entry(text, start, stop, label, key, out, entries + count++ * sizeof *key);
    }
    if (count && out[key->stop - 1] != '\n') {
        out[key->stop++] = '\n';
        memcpy(entries + (count - 1) * sizeof *key, key, sizeof *key);
    }
    return count;
}

ALWAYS_INLINE Entry entry_number(const Batch *batch, size_t index) {
    Entry entry;
    memcpy(&entry, batch->entries + index * sizeof entry, sizeof entry);
    entry.stop = MIN(entry.stop, batch->bytes);
    return entry;
}

size_t next_entry_bytes(const Batch *batch) {
    size_t start = batch->next ? entry_number(batch, batch->next - 1).stop : 0;
    return MAX(entry_number(batch, batch->next).stop, start) - start;
}

static void sift_down(Batch **heap, size_t count, size_t at) {
    Batch *moved = heap[at];
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && is_earlier(&heap[child + 1]->head, &heap[child]->head);
        if (!is_earlier(&heap[child]->head, &moved->head))
            break;
        heap[at] = heap[child];
    }
    heap[at] = moved;
}

size_t merge_entries(Batch *batches, Batch **heap, size_t count, Entry limit, uint8_t *out,
                     size_t room, uint8_t *entries, size_t most_entries) {
    for (size_t i = 0; i < count; i++) {
        heap[i] = &batches[i];
        batches[i].head = entry_number(&batches[i], batches[i].next);
    }
    for (size_t i = count / 2; i--;)
        sift_down(heap, count, i);
    size_t written = 0, taken = 0;
    while (count && taken < most_entries && is_earlier(&heap[0]->head, &limit)) {
        Batch *batch = heap[0];
        Entry entry = batch->head;
        size_t bytes = next_entry_bytes(batch);
        if (bytes > room - written)
            break;
        memcpy(out + written, batch->text + entry.stop - bytes, bytes);
        entry.stop = written += bytes;
        memcpy(entries + taken++ * sizeof entry, &entry, sizeof entry);
        if (++batch->next == batch->count)
            break;
        batch->head = entry_number(batch, batch->next);
        sift_down(heap, count, 0);
    }
    return taken;
}
