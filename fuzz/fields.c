/* A libFuzzer target for field blocks. Aborts on a disagreement.
 *
 * An input is a head of HEAD_BYTES, then data. If the head's first byte is ENCODE or more, the data
 * is encoded under the policies that the head names, and must come back. Otherwise it is a symbol
 * table and the payload of one frame, which every instruction set must decode alike. */
#include "checks/crc.h"
#include "common.h"
#include "common/machine.h"
#include "fields/encode/encode.h"
#include "fields/filter/frame_filter.h"
#include "grammar/steps.h"

#define HEAD_BYTES 12u
#define ENCODE 224u
#define BLOCK_BYTES 70000u

static unsigned load_le16(const uint8_t *bytes) { return bytes[0] | (unsigned)bytes[1] << 8; }

/* `text` is what the frame decodes to, or NULL if it is invalid. */
static void filter_frame(const FieldTable *table, const uint8_t *entry, Stretch payload,
                         const uint8_t *text, unsigned choice) {
    uint8_t places[3 * LONGEST_NEEDLE], verdict;
    Needles needles;
    if (!needle_from(text ? text : (const uint8_t *)"10 x", text ? frame_at(entry).bytes : 4,
                     choice, places, &needles))
        return;
    for (unsigned steps = 1; steps <= (BY_TABLE | BY_RANKS); steps++) {
        Status status = filter_frames(table, entry, 1, payload, &needles, steps, &verdict);
        require(!text || (status == DONE && verdict & MAY_HOLD_NEEDLE));
    }
}

/* The frame's CRC is not known, so a frame that runs to its end fails only that. */
static void decode_frame(const FieldTable *table, const uint8_t *head, Stretch payload) {
    uint8_t entry[FRAME_ENTRY_BYTES + 4] = {head[8] >> 5};
    size_t bytes = load_le16(head + 4);
    store_le32(entry + 4, (uint32_t)bytes);
    memcpy(entry + 16, head + 6, 2);
    store_le32(entry + FRAME_ENTRY_BYTES,
               (uint32_t)(8 * payload.bytes - table->uw_bits - head[8] % 32));
    uint8_t *outs[2] = {malloc(bytes), malloc(bytes)};
    Status outcomes[2];
    for (unsigned i = 0; i < 2; i++) {
        uint32_t crc;
        choose_cpu_level(i ? CPU_AVX512 : CPU_PORTABLE);
        outcomes[i] = decode_frames(table, entry, 1, payload, outs[i], bytes, &crc);
    }
    require(outcomes[0] == outcomes[1]);
    require(outcomes[0] != BAD_FRAME_CRC || memcmp(outs[0], outs[1], bytes) == 0);
    filter_frame(table, entry, payload, outcomes[0] == BAD_FRAME_CRC ? outs[0] : NULL,
                 load_le16(head + 9));
    free(outs[0]);
    free(outs[1]);
}

static void decode(const uint8_t *head, const uint8_t *data, size_t bytes) {
    size_t table_bytes = MIN(load_le16(head + 2), bytes);
    uint8_t *packed = copy_of(data, table_bytes);
    FieldTable *table = malloc(sizeof *table);
    if (field_table_read(table, packed, table_bytes, MIN_FIELD_UW_BITS + head[1] % 4,
                         BLOCK_BYTES) == DONE)
        decode_frame(table, head, (Stretch){data + table_bytes, 0, bytes - table_bytes});
    field_table_free(table);
    free(table);
    free(packed);
}

static void require_round_trip(const FieldLayout *layout, const uint8_t *data, size_t bytes) {
    size_t frames = layout->spelling->frame_count, table_bytes, payload_bytes;
    uint8_t *packed = NULL, *payload = NULL, *out = malloc(bytes);
    uint8_t *entries = malloc(frames * FRAME_ENTRY_BYTES + 4);
    if (field_table_write(layout, 4, &packed, &table_bytes) == DONE) {
        FieldTable *table = malloc(sizeof *table);
        uint32_t crc;
        require(pack_frames(layout, entries, &payload, &payload_bytes) == DONE);
        require(field_table_read(table, packed, table_bytes, layout->uw_bits, bytes) == DONE);
        Status status = decode_frames(table, entries, frames, (Stretch){payload, 0, payload_bytes},
                                      out, bytes, &crc);
        /* A frame may take more bits than the format allows; the encoder then falls back. */
        require(status == BAD_FRAME || (status == DONE && memcmp(out, data, bytes) == 0));
        field_table_free(table);
        free(table);
    }
    free(packed);
    free(payload);
    free(entries);
    free(out);
}

static void merge_and_prune(Grammar *grammar, const uint8_t *head) {
    uint64_t saved_bits;
    if (head[0] & 2) {
        require(start_sample(grammar, 2) == DONE);
        for (unsigned round = 0; round < 3; round++)
            require(merge_pairs(grammar, 3, 0, &saved_bits) == DONE);
        require(parse_whole(grammar) == DONE);
    }
    for (unsigned round = 0; round < head[3] / 32u; round++)
        require(merge_pairs(grammar, 2, 0, &saved_bits) == DONE);
    require(!(head[0] & 1) || prune_symbols(grammar, zeros_then_one(3), false) == DONE);
}

static void spell_and_pack(Model *model, const uint8_t *head, const uint8_t *data, size_t bytes) {
    uint32_t states = model->items.state_count,
             *prices = malloc(states * PRICE_WORDS * sizeof *prices);
    uint8_t *policies = malloc(states);
    Joining *joinings = malloc(states * sizeof *joinings);
    require(model_init(model) == DONE && price_policies(model, 2 + head[2], prices) == DONE);
    for (uint32_t state = 0; state < states; state++) {
        policies[state] = head[4 + state % 8] % POLICY_COUNT;
        joinings[state] = (Joining){head[4 + state % 7], head[4 + state % 5] / 2};
    }
    require(!(head[0] & 4) || join_items(&model->items, joinings) == DONE);
    Spelling spelling;
    Grammar grammar;
    if (spell_fields(model, policies, 256 << head[3] % 8, &spelling, &grammar) == DONE) {
        FieldLayout layout;
        merge_and_prune(&grammar, head);
        require(field_layout_init(&layout, &grammar, &spelling, &model->items) == DONE);
        require_round_trip(&layout, data, bytes);
        field_layout_free(&layout);
    }
    spelling_free(&spelling);
    grammar_free(&grammar);
    free(joinings);
    free(policies);
    free(prices);
}

/* Each place gets the syntax that the head names for it. */
static Status divide(Items *items, const uint8_t *head) {
    uint32_t places = items->place_keys.count, *rare_bytes = calloc(places, sizeof *rare_bytes);
    uint8_t *syntaxes = malloc(places), sampled[100];
    RareSample *samples = calloc(places, sizeof *samples);
    samples[head[2] % places] = (RareSample){.share = UINT32_MAX >> head[3] % 3, .text = sampled};
    measure_rare_values(items, rare_bytes);
    sample_rare_values(items, samples, sizeof sampled);
    for (uint32_t place = 0; place < places; place++)
        syntaxes[place] = head[4 + place % 8] / 16 % AS_TABLE;
    Status status = divide_rare_values(items, syntaxes);
    free(samples);
    free(syntaxes);
    free(rare_bytes);
    return status;
}

static void encode(const uint8_t *head, const uint8_t *data, size_t bytes) {
    Reading reading = {head[1] % 4, head[1] & 4 ? '\r' : '\n', "\t,;|"[head[1] >> 3 & 3],
                       head[1] & 32};
    size_t unit = head[1] >= 192 && bytes % 2 == 0 ? 2 : 1;
    uint8_t *text = malloc(bytes / unit);
    for (size_t at = 0; at < bytes / unit; at++)
        text[at] = data[at * unit];
    Model model = {
        .items = {.tuning = any_tuning(load_le32(head + 8)), .most_items = 3 * bytes + 2}};
    Estimate estimate;
    require(tokenize_block(&model.items, text, bytes / unit, reading, 0) == DONE);
    require(estimate_bits(&model.items, &estimate) == DONE);
    if (!(head[0] & 16) || divide(&model.items, head) == DONE) {
        require(unit == 1 || widen_items(&model.items, data) == DONE);
        require(assign_states(&model.items) == DONE);
        spell_and_pack(&model, head, data, bytes);
    }
    model_free(&model);
    free(text);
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
