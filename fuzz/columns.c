/* A libFuzzer target for column blocks, in both directions. Aborts on a disagreement.
 *
 * An input is a head of HEAD_BYTES, then data. If the head's first byte is ENCODE or more, the data
 * is encoded as the head says, and every way of reading the block must agree with the text.
 * Otherwise it is a body and strings, which every instruction set must decode alike. */
#include "columns/codes.h"
#include "columns/encode/encode.h"
#include "columns/filter/letters.h"
#include "common.h"
#include "common/machine.h"
#include "text/cells.h"

#define HEAD_BYTES 8u
#define ENCODE 192u

static unsigned load_le16(const uint8_t *bytes) { return bytes[0] | (unsigned)bytes[1] << 8; }

static uint8_t delimiter_in(const uint8_t *head) { return (uint8_t)",\t;|"[head[1] % 4]; }

static uint8_t *provide(void *caller, size_t bytes) {
    CutText *out = caller;
    out->bytes = bytes;
    return out->data = malloc(bytes);
}

/* `text` is what the block holds, or NULL if its promises may be false. */
static void check_cells(const ColumnBlock *block, const uint8_t *head, const uint8_t *text) {
    uint32_t indexes[] = {head[6] % 16, head[6] / 16, head[7] % 4};
    WantedCells wanted = {indexes, 1 + head[7] / 4 % 3, 2 + head[7] / 16 * 3};
    uint8_t packed[sizeof indexes];
    for (unsigned i = 0; i < 3; i++)
        store_le32(packed + 4 * i, indexes[i]);
    CutText cells = {0}, cut = {0};
    Status status = decode_cells(block, &(CellRequest){delimiter_in(head), packed, wanted.count,
                                                       wanted.width, provide, &cells});
    if (text && status != OVER_LIMIT) {
        CellsReport report;
        Dialect dialect = {delimiter_in(head), '"'};
        require(status == DONE);
        require(cut_cells(text, block->data_bytes, dialect, wanted, &cut, &report) == DONE);
        require(report.used == block->data_bytes && !report.wide.count && !report.runaway.count &&
                !report.spaces.count);
        require(cut.bytes == cells.bytes && !memcmp(cut.data, cells.data, cut.bytes));
    }
    free(cells.data);
    free(cut.data);
}

/* Whether the filter passes each of a few needles from `text`. */
static bool passes_filter(const ColumnBlock *block, bool has_points, const uint8_t *head,
                          const uint8_t *text, size_t bytes) {
    bool passes = true;
    for (unsigned i = 0; i < 8; i++) {
        uint8_t places[3 * LONGEST_NEEDLE];
        Needles needles;
        bool may_hold;
        if (needle_from(text, bytes, load_le16(head + 6) + 1237 * i, places, &needles))
            passes &= filter_columns(block, has_points, &needles, &may_hold) == DONE && may_hold;
    }
    return passes;
}

static void decode(const uint8_t *head, const uint8_t *data, size_t bytes) {
    size_t body_bytes = MIN(load_le16(head + 2), bytes), size = load_le16(head + 4) + 1;
    uint8_t *body = copy_of(data, body_bytes), *outs[CPU_AVX512 + 1];
    ColumnBlock block = {body, data + body_bytes, body_bytes, bytes - body_bytes, size};
    Status outcomes[CPU_AVX512 + 1];
    for (CpuLevel level = CPU_PORTABLE; level <= CPU_AVX512; level++) {
        choose_cpu_level(level);
        outcomes[level] = decode_columns(&block, outs[level] = malloc(size));
        require(outcomes[level] == outcomes[0]);
        require(outcomes[0] != DONE || !memcmp(outs[level], outs[0], size));
    }
    check_cells(&block, head, NULL);
    passes_filter(&block, head[0] & 1, head, (const uint8_t *)"a bead 0fade", 12);
    for (CpuLevel level = CPU_PORTABLE; level <= CPU_AVX512; level++)
        free(outs[level]);
    free(body);
}

static Order order_in(const uint8_t *head) {
    SyntaxKind kind = head[2] % SYNTAX_COUNT;
    return (Order){.most_values = head[0] & 4 ? 1u + head[6] : MAX_VALUES,
                   .syntax = {kind, kind == TABLE ? delimiter_in(head) : 0,
                              head[3] % 12 + (kind >= WHOLE_LINES)},
                   .effort = {.parents = 1 + head[4] % 32,
                              .samples = 48u << head[4] / 64,
                              .finalists = 1 + head[4] % 3,
                              .nesting = head[5] % 4,
                              .trial_share = 1u << head[5] / 4 % 4,
                              .margin = head[5] / 4,
                              .priced = 64u << head[3] / 32,
                              .distinct = 100 - head[2] / 5,
                              .own_uses = 1u << head[1] / 4 % 8,
                              .shared_uses = 1u << head[1] / 32},
                   .hash_key = head[7]};
}

static void check_block(const ColumnBlock *block, const Encoded *encoded, const uint8_t *head,
                        const uint8_t *data) {
    size_t bytes = block->data_bytes;
    uint8_t *out = malloc(bytes);
    require(decode_columns(block, out) == DONE && !memcmp(out, data, bytes));
    free(out);
    if (encoded->keeps_letters)
        require(!needs_escapes(data, bytes) &&
                passes_filter(block, encoded->has_points, head, data, bytes));
    if (encoded->is_rfc_4180 && data[bytes - 1] == '\n')
        check_cells(block, head, data);
}

static void encode(const uint8_t *head, const uint8_t *data, size_t bytes) {
    Order order = order_in(head);
    uint8_t *escaped = malloc(2 * bytes);
    order.text = data, order.bytes = bytes;
    if (needs_escapes(data, bytes)) {
        order.spelling = ESCAPED_BYTES + (bytes % 2 ? 0 : head[0] % 3);
        order.text = escaped, order.bytes = escape_text(data, bytes, order.spelling, escaped);
    }
    order.is_trial = head[0] % 32 == 31;
    Encoded made;
    Status status = encode_columns(&order, &made);
    require(status == DONE || status == OVER_LIMIT);
    /* The size of the data is not known for part of an escaped text. */
    if (status == DONE && !order.is_trial && (!order.spelling || made.text_bytes == order.bytes))
        check_block(&(ColumnBlock){made.body.data, made.strings.data, made.body.bytes,
                                   made.strings.bytes, order.spelling ? bytes : made.text_bytes},
                    &made, head, data);
    encoded_free(&made);
    free(escaped);
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
    codes_init();
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *head, size_t input_bytes) {
    if (input_bytes <= HEAD_BYTES)
        return 0;
    choose_cpu_level(head[0] & 8 ? CPU_AVX512 : CPU_PORTABLE);
    (head[0] >= ENCODE ? encode : decode)(head, head + HEAD_BYTES, input_bytes - HEAD_BYTES);
    return 0;
}
