/* A libFuzzer target for the kernels, which sit behind the checksums. Aborts on a disagreement.
 *
 * An input is a head of HEAD_BYTES, then data. If the head's first byte is ENCODE or more, the data
 * is encoded by the steps that the head names, and must come back. Otherwise it is a table and a
 * payload, which every instruction set must decode alike. */
#include "checks/crc.h"
#include "common.h"
#include "common/machine.h"
#include "grammar/steps.h"
#include "phrases/decode/spans.h"
#include "phrases/encode/encode.h"
#include "phrases/encode/seeds.h"
#include "phrases/filter/span_filter.h"

#define HEAD_BYTES 8u
/* Encoding is slow and its input is trusted, so it gets few of the mutations. */
#define ENCODE 240u
#define IN_STRIPS 1u
#define BLOCK_BYTES 100000u

static UniqueWord uw_in(const uint8_t *head) {
    unsigned length = MIN_UW_BITS + head[1] % (MAX_UW_BITS - 1);
    UniqueWord named = {(head[2] | head[3] << 8) & (uint32_t)low_mask(length), length};
    return head[0] & 2 ? named : zeros_then_one(length);
}

/* A strict decode agrees with the salvage, and fails only for a fault or a wrong length. The filter
 * passes a span that decodes. */
static uint32_t digest_of_span(const Table *table, const uint8_t *payload, size_t bytes,
                               uint8_t phase, size_t shortfall) {
    Salvage salvage;
    require(salvage_span(table, payload, bytes, phase, &salvage) == DONE);
    size_t length = salvage.text_bytes - MIN(shortfall, salvage.text_bytes);
    uint8_t extent[EXTENT_BYTES], *out = malloc(length);
    store_le32(extent, (uint32_t)(length | (size_t)phase << 24));
    uint32_t crc, digest = crc_update(&data_crc, 0, salvage.text, salvage.text_bytes);
    bool decodes = decode_spans(table, payload, bytes, extent, 1, out, length, &crc) == DONE;
    require(decodes ? length == salvage.text_bytes && crc == digest
                    : length < salvage.text_bytes || salvage.faults || bytes == 0);
    uint8_t places[3 * LONGEST_NEEDLE], verdict;
    Needles needles;
    if (needle_from(salvage.text, length, digest, places, &needles)) {
        Status status =
            filter_spans(table, payload, bytes, extent, 1, &needles, 1 + digest % 3, &verdict);
        require(!decodes || (status == DONE && verdict & MAY_HOLD_NEEDLE));
    }
    free(out);
    free(salvage.text);
    return digest;
}

static void decode(const uint8_t *head, const uint8_t *data, size_t bytes) {
    size_t table_bytes = MIN((size_t)(head[4] | head[5] << 8), bytes);
    uint8_t *packed = copy_of(data, table_bytes);
    Table *table = malloc(sizeof *table);
    Status status =
        table_read(table, packed, table_bytes, uw_in(head), BLOCK_BYTES, head[0] & IN_STRIPS);
    for (size_t at = table_bytes; status == DONE && at <= bytes; at += SPAN_BYTES) {
        uint32_t digests[CPU_AVX512 + 1];
        for (CpuLevel level = CPU_PORTABLE; level <= CPU_AVX512; level++) {
            choose_cpu_level(level);
            digests[level] = digest_of_span(table, data + at, bytes - at, head[6], head[7]);
            require(digests[level] == digests[CPU_PORTABLE]);
        }
    }
    table_free(table);
    free(table);
    free(packed);
}

static void learn(Grammar *grammar, const uint8_t *head, const uint8_t *data) {
    WordRules rules = {1 + (head[4] & 1), head[4] >> 1 & 1, head[4] >> 2 & 1, 1 + head[5] % 4};
    require((head[0] & 4 ? seed_groups(grammar, data, 1 + head[4] % 8)
                         : seed_words(grammar, data, rules)) == DONE);
    Splits splits;
    require(find_splits(grammar, &splits) == DONE);
    uint64_t saved_bits;
    if (head[5] & 4) {
        require(start_sample(grammar, 1 + head[5] / 32) == DONE);
        for (uint32_t count = 12; count >= 2; count /= 2)
            require(merge_pairs(grammar, count, 0, &saved_bits) == DONE);
        require(parse_whole(grammar) == DONE);
    }
    for (unsigned steps = head[6] | head[7] << 8; steps; steps >>= 2) {
        unsigned step = steps & 3;
        require((step == 0   ? reparse(grammar, data, uw_in(head))
                 : step == 1 ? merge_pairs(grammar, 2, head[5] & 8 ? grammar->symbol_count / 2 : 0,
                                           &saved_bits)
                             : prune_symbols(grammar, uw_in(head), step == 3)) == DONE);
    }
}

static void require_round_trip(const Layout *layout, size_t payload_bytes, const uint8_t *data) {
    size_t table_bytes, bytes = layout->grammar->data_bytes, spans = span_count(payload_bytes);
    uint8_t *packed = NULL, *payload = malloc(payload_bytes + WRITER_SLACK_BYTES);
    uint8_t *extents = malloc(spans * EXTENT_BYTES), *out = malloc(bytes);
    bool in_strips = layout->words != NULL;
    if ((in_strips ? strips_write : table_write)(layout, &packed, &table_bytes) == DONE) {
        Table *table = malloc(sizeof *table);
        uint32_t crc;
        require(pack_payload(layout, payload, payload_bytes, extents) == DONE);
        require(table_read(table, packed, table_bytes, layout->book->uw, bytes, in_strips) == DONE);
        require(decode_spans(table, payload, payload_bytes, extents, spans, out, bytes, &crc) ==
                DONE);
        require(memcmp(out, data, bytes) == 0);
        table_free(table);
        free(table);
    }
    free(packed);
    free(payload);
    free(extents);
    free(out);
}

static void encode(const uint8_t *head, const uint8_t *data, size_t bytes) {
    Grammar grammar;
    Ranking ranking;
    require(grammar_init(&grammar, bytes, 0) == DONE);
    grammar.tuning = any_tuning(load_le32(head + 4));
    learn(&grammar, head, data);
    if (rank_symbols(&ranking, &grammar, uw_in(head)) == DONE) {
        Layout layout;
        require(layout_init(&layout, &grammar, &ranking, head[0] & IN_STRIPS) == DONE);
        require_round_trip(&layout, (size_t)(ranking.payload_bits + 7) / 8, data);
        layout_free(&layout);
    }
    free(ranking.order);
    grammar_free(&grammar);
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
    crc_init();
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *head, size_t input_bytes) {
    if (input_bytes <= HEAD_BYTES)
        return 0;
    choose_cpu_level(head[0] & 8 ? CPU_AVX512 : CPU_PORTABLE);
    (head[0] >= ENCODE ? encode : decode)(head, head + HEAD_BYTES, input_bytes - HEAD_BYTES);
    return 0;
}
