#include "text/cells.h"

#include "common/machine.h"

#if HAVE_X86_PATHS
#include <emmintrin.h>
#endif

#define CHUNK_BYTES 64u

/* A bit for each byte of the chunk that is `wanted`. */
ALWAYS_INLINE uint64_t mask_of(const uint8_t *chunk, uint8_t wanted, bool has_vectors) {
    uint64_t mask = 0;
#if HAVE_X86_PATHS
    if (has_vectors) {
        UNROLLED
        for (unsigned at = 0; at < CHUNK_BYTES; at += 16) {
            __m128i lanes = _mm_loadu_si128((const __m128i *)(chunk + at));
            lanes = _mm_cmpeq_epi8(lanes, _mm_set1_epi8((char)wanted));
            mask |= (uint64_t)(unsigned)_mm_movemask_epi8(lanes) << at;
        }
        return mask;
    }
#endif
    const uint64_t ones = 0x0101010101010101, lows = 0x7F * ones;
    UNROLLED
    for (unsigned at = 0; at < CHUNK_BYTES; at += 8) {
        uint64_t differences = load_le64(chunk + at) ^ wanted * ones;
        uint64_t tops = ~(((differences & lows) + lows) | differences | lows);
        mask |= (tops * 0x0002040810204081 >> 56) << at; /* the product gathers the top bits */
    }
    return mask;
}

/* The masks of one chunk. */
typedef struct {
    uint64_t separators, row_ends; /* outside quotes; the first includes the second */
    uint64_t quoted_newlines;
    uint64_t after_quotes; /* text right after a closing quote, which RFC 4180 forbids */
} Chunk;

typedef struct {
    Quoting state;
    bool has_just_closed;
} Scanner;

/* The bytes that are inside quotes, counting the quote that opens but not the one that closes. */
ALWAYS_INLINE uint64_t quoted_bytes(uint64_t quotes, uint64_t cell_starts, bool starts_inside,
                                    uint64_t *closers) {
    uint64_t inside = starts_inside ? ~(uint64_t)0 : 0;
    for (*closers = 0; quotes; quotes &= quotes - 1) {
        uint64_t quote = quotes & -quotes;
        *closers |= inside & quote;
        inside ^= -((inside | cell_starts | *closers << 1) & quote);
    }
    return inside;
}

/* Reads the first 64 of `bytes`, or all if there are fewer. */
ALWAYS_INLINE Chunk next_chunk(Scanner *scanner, const uint8_t *text, size_t bytes, Dialect dialect,
                               bool has_vectors) {
    uint8_t padded[CHUNK_BYTES];
    uint64_t last = (uint64_t)1 << (MIN(bytes, CHUNK_BYTES) - 1), present = last | (last - 1);
    if (UNLIKELY(bytes < CHUNK_BYTES))
        text = memcpy(memset(padded, 0, sizeof padded), text, bytes);
    uint64_t newlines = mask_of(text, '\n', has_vectors) & present;
    uint64_t marks = newlines | (mask_of(text, dialect.delimiter, has_vectors) & present);
    uint64_t quotes = 0, closers, after_quotes = 0;
    if (dialect.quote != NO_QUOTE)
        quotes = mask_of(text, (uint8_t)dialect.quote, has_vectors) & present;
    uint64_t cell_starts = marks << 1 | (scanner->state <= QUOTE_MAY_OPEN);
    uint64_t inside = quoted_bytes(quotes, cell_starts, scanner->state == IN_QUOTES, &closers);
    if ((after_quotes = (closers << 1 | scanner->has_just_closed) & ~(marks | quotes) & present))
        after_quotes &= ~mask_of(text, '\r', has_vectors);
    scanner->has_just_closed = closers & last;
    scanner->state = inside & last              ? IN_QUOTES
                     : newlines & last          ? AT_ROW_START
                     : (marks | closers) & last ? QUOTE_MAY_OPEN
                                                : IN_PLAIN_TEXT;
    return (Chunk){marks & ~inside, newlines & ~inside, newlines & inside, after_quotes};
}

size_t scan_rows(const uint8_t *text, size_t bytes, Dialect dialect, Quoting *state,
                 bool stops_there) {
    Scanner scanner = {*state, false};
    size_t first_end = 0;
    for (size_t at = 0; at < bytes && !(first_end && stops_there); at += CHUNK_BYTES) {
        Chunk chunk = next_chunk(&scanner, text + at, bytes - at, dialect, cpu_level >= CPU_AVX2);
        if (chunk.row_ends && !first_end)
            first_end = at + trailing_zeros(chunk.row_ends) + 1;
    }
    *state = first_end && stops_there ? AT_ROW_START : scanner.state;
    return first_end;
}

Status find_separators(const uint8_t *text, size_t bytes, Dialect dialect, CutText *out) {
    Scanner scanner = {AT_ROW_START, false};
    for (size_t at = 0; at < bytes; at += CHUNK_BYTES) {
        Chunk chunk = next_chunk(&scanner, text + at, bytes - at, dialect, false);
        TRY(reserve_cut(out, CHUNK_BYTES * sizeof(uint64_t)));
        for (; chunk.separators; chunk.separators &= chunk.separators - 1) {
            uint64_t offset = at + trailing_zeros(chunk.separators);
            memcpy(out->data + out->bytes, &offset, sizeof offset);
            out->bytes += sizeof offset;
        }
    }
    return DONE;
}

/* The row that is being read. Cell i lies from starts[i] to just before starts[i + 1]. */
typedef struct {
    size_t *starts; /* only those of the first `needed` cells, and one more, are kept */
    size_t needed, cells;
    bool has_quoted_newline, has_text_after_quote;
} Row;

/* Takes in the row's share of a chunk: the bits in `share`. */
ALWAYS_INLINE void extend_row(Row *row, const Chunk *chunk, uint64_t share, size_t at) {
    uint64_t separators = chunk->separators & share;
    for (; separators && row->cells < row->needed; separators &= separators - 1)
        row->starts[++row->cells] = at + trailing_zeros(separators) + 1;
    row->cells += count_ones(separators);
    row->has_quoted_newline |= (chunk->quoted_newlines & share) != 0;
    row->has_text_after_quote |= (chunk->after_quotes & share) != 0;
}

static bool is_all_spaces(const uint8_t *text, size_t bytes) {
    return bytes && count_bytes(text, bytes, ' ') + count_bytes(text, bytes, '\t') == bytes;
}

/* `stop` is where the row's ending starts, and `end` where it ends. */
ALWAYS_INLINE Status write_row(const uint8_t *text, size_t bytes, const Row *row, size_t stop,
                               size_t end, uint8_t delimiter, WantedCells wanted, CutText *out) {
    for (size_t i = 0; i < wanted.count && stop > row->starts[0]; i++) {
        size_t index = wanted.indexes[i], start = 0, length = 0;
        if (index < row->cells) {
            start = row->starts[index];
            length = MAX(start, MIN(row->starts[index + 1] - 1, stop)) - start;
        }
        TRY(reserve_cut(out, length + 1));
        if (length <= STRIDE_BYTES && bytes - start >= STRIDE_BYTES)
            copy_stride(out->data + out->bytes, text + start);
        else
            memcpy(out->data + out->bytes, text + start, length);
        out->data[out->bytes + length] = delimiter;
        out->bytes += length + (i + 1 < wanted.count);
    }
    TRY(reserve_cut(out, 2));
    out->data[out->bytes] = '\r';
    out->bytes += end - stop;
    out->data[out->bytes - 1] = '\n';
    return DONE;
}

ALWAYS_INLINE Status cut_rows(const uint8_t *text, size_t bytes, Dialect dialect,
                              WantedCells wanted, Row row, CutText *out, CellsReport *report,
                              bool has_vectors) {
    Scanner scanner = {AT_ROW_START, false};
    for (size_t at = 0; at < bytes; at += CHUNK_BYTES) {
        Chunk chunk = next_chunk(&scanner, text + at, bytes - at, dialect, has_vectors);
        uint64_t unread = ~(uint64_t)0;
        for (uint64_t ends = chunk.row_ends; ends; ends &= ends - 1) {
            uint64_t through_end = ends ^ (ends - 1);
            extend_row(&row, &chunk, unread & through_end, at);
            unread = ~through_end;
            size_t start = row.starts[0], end = at + trailing_zeros(ends) + 1;
            size_t stop = end - 1 - (end - 1 > start && text[end - 2] == '\r');
            TRY(write_row(text, bytes, &row, stop, end, dialect.delimiter, wanted, out));
            if (UNLIKELY(row.cells > wanted.width))
                note_odd_row(&report->wide, start);
            if (UNLIKELY(row.has_quoted_newline & row.has_text_after_quote))
                note_odd_row(&report->runaway, start);
            if (UNLIKELY(row.cells == 1 && is_all_spaces(text + start, stop - start)))
                note_odd_row(&report->spaces, start);
            row = (Row){row.starts, row.needed, 0, false, false};
            row.starts[0] = end;
        }
        extend_row(&row, &chunk, unread, at);
    }
    report->used = row.starts[0];
    return DONE;
}

TARGET_AVX2 static Status cut_rows_avx2(const uint8_t *text, size_t bytes, Dialect dialect,
                                        WantedCells wanted, Row row, CutText *out,
                                        CellsReport *report) {
    return cut_rows(text, bytes, dialect, wanted, row, out, report, true);
}

Status cut_cells(const uint8_t *text, size_t bytes, Dialect dialect, WantedCells wanted,
                 CutText *out, CellsReport *report) {
    Row row = {0};
    for (size_t i = 0; i < wanted.count; i++)
        row.needed = MAX(row.needed, (size_t)wanted.indexes[i] + 1);
    row.needed = MIN(row.needed, bytes); /* no row has more cells than that */
    if (!(row.starts = calloc(row.needed + 1, sizeof *row.starts)))
        return NO_MEMORY;
    *report = (CellsReport){0};
    Status status = cpu_level >= CPU_AVX2
                        ? cut_rows_avx2(text, bytes, dialect, wanted, row, out, report)
                        : cut_rows(text, bytes, dialect, wanted, row, out, report, false);
    free(row.starts);
    return status;
}
