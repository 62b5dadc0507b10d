/* A libFuzzer target for cutting tables and JSON lines. Aborts on a disagreement.
 *
 * An input is a head of HEAD_BYTES, then a path, and then the text. */
#include "common.h"
#include "common/machine.h"
#include "text/cells.h"
#include "text/json_values.h"

#define HEAD_BYTES 4u

/* The rules, a byte at a time. */
static Quoting next_state(Quoting state, uint8_t byte, Dialect dialect) {
    if (state == IN_QUOTES)
        return byte == dialect.quote ? QUOTE_MAY_OPEN : IN_QUOTES;
    if (byte == dialect.quote && state != IN_PLAIN_TEXT)
        return IN_QUOTES;
    return byte == '\n' ? AT_ROW_START : byte == dialect.delimiter ? QUOTE_MAY_OPEN : IN_PLAIN_TEXT;
}

/* Returns the bytes in whole rows. */
static size_t check_scanning(const uint8_t *text, size_t bytes, Dialect dialect, Quoting entry) {
    CutText found = {0};
    require(find_separators(text, bytes, dialect, &found) == DONE);
    size_t first_end = 0, last_end = 0, separators = 0;
    Quoting state = entry;
    for (uint64_t at = 0; at < bytes; at++) {
        state = next_state(state, text[at], dialect);
        if (state == AT_ROW_START)
            last_end = at + 1, first_end = first_end ? first_end : at + 1;
        if (entry == AT_ROW_START && state != IN_QUOTES &&
            (text[at] == '\n' || text[at] == dialect.delimiter)) {
            require(separators < found.bytes && !memcmp(found.data + separators, &at, sizeof at));
            separators += sizeof at;
        }
    }
    require(entry != AT_ROW_START || separators == found.bytes);
    require(scan_rows(text, bytes, dialect, &entry, false) == first_end && entry == state);
    free(found.data);
    return last_end;
}

static void check_cells(const uint8_t *text, size_t bytes, Dialect dialect, const uint8_t *head) {
    size_t whole = check_scanning(text, bytes, dialect, AT_ROW_START);
    uint32_t indexes[] = {head[1] % 4, head[1] / 4, head[2] & 1 ? UINT32_MAX - 1 : 0};
    WantedCells wanted = {indexes, 1 + head[2] % 3, 3};
    CutText outs[2] = {{0}};
    for (unsigned i = 0; i < 2; i++) {
        CellsReport report;
        choose_cpu_level(i ? CPU_AVX2 : CPU_PORTABLE);
        require(cut_cells(text, bytes, dialect, wanted, &outs[i], &report) == DONE);
        require(report.used == whole && report.wide.first <= whole);
        check_scanning(text, bytes, dialect, head[2] % QUOTING_STATES);
    }
    require(outs[0].bytes == outs[1].bytes);
    require(!outs[0].bytes || !memcmp(outs[0].data, outs[1].data, outs[0].bytes));
    free(outs[0].data);
    free(outs[1].data);
}

/* No value may add a line or a column to the output. */
static void check_values(const uint8_t *text, size_t bytes, const uint8_t *path, size_t length) {
    JsonPath paths[] = {{.text = path, .bytes = length}, {.text = path, .bytes = length / 2}};
    CutText out = {0};
    size_t used;
    OddRows invalid;
    require(cut_json_values(text, bytes, paths, 2, &out, &used, &invalid) == DONE);
    size_t lines = count_newlines(out.data, out.bytes);
    require(lines + invalid.count <= count_newlines(text, used));
    require(count_bytes(out.data, out.bytes, '\t') == lines);
    require(!count_newlines(text + used, bytes - used));
    free(out.data);
}

int LLVMFuzzerTestOneInput(const uint8_t *head, size_t input_bytes) {
    if (input_bytes <= HEAD_BYTES || input_bytes - HEAD_BYTES <= head[3] % 16u)
        return 0;
    size_t path_bytes = head[3] % 16u, bytes = input_bytes - HEAD_BYTES - path_bytes;
    uint8_t *path = copy_of(head + HEAD_BYTES, path_bytes);
    uint8_t *text = copy_of(head + HEAD_BYTES + path_bytes, bytes);
    static const Dialect dialects[] = {{',', '"'}, {'\t', NO_QUOTE}, {0, '\''}, {0xFF, 0}};
    check_cells(text, bytes, dialects[head[0] % 4], head);
    check_values(text, bytes, path, path_bytes);
    free(text);
    free(path);
    return 0;
}
