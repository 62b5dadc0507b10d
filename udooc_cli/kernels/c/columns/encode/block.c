/* A whole block: the escapes before it is split, and the head that goes before its columns. */
#include "columns/encode/encoder.h"

static uint8_t least_byte(const uint8_t *data, size_t bytes) {
    uint8_t least = 255;
    for (size_t start = 0; start < bytes && least > 0; start += 4096)
        for (size_t at = start, end = MIN(start + 4096, bytes); at < end; at++)
            least = MIN(least, data[at]);
    return least;
}

bool needs_escapes(const uint8_t *data, size_t bytes) {
    return least_byte(data, bytes) < FIRST_ORDINARY_BYTE;
}

size_t escape_text(const uint8_t *data, size_t bytes, Spelling spelling, uint8_t *out) {
    size_t unit_bytes = spelling == ESCAPED_BYTES ? 1 : 2, low = spelling == ESCAPED_UTF16_BE;
    size_t made = 0;
    for (size_t at = 0; at + unit_bytes <= bytes; at += unit_bytes) {
        for (; unit_bytes == 1 && at % 64 == 0 && at + 64 < bytes &&
               least_byte(data + at, 64) >= FIRST_ORDINARY_BYTE;
             at += 64, made += 64)
            memcpy(out + made, data + at, 64);
        unsigned unit = data[at + low] | (unit_bytes == 2 ? data[at + 1 - low] << 8 : 0);
        bool is_ordinary = unit >= FIRST_ORDINARY_BYTE && unit < 256;
        out[made++] = is_ordinary ? (uint8_t)unit : ESCAPE_MARK;
        /* Bytes above 127 count as letters, so no syntax divides an escape's digits. */
        for (size_t i = 0; !is_ordinary && i < 2 * unit_bytes - 1; i++)
            out[made++] = (uint8_t)(128 | (unit >> 6 * i & 63));
    }
    return made;
}

static Made take_made(Output *output) {
    Made made = {output->data, (size_t)(bits_in(output) / 8)};
    *output = (Output){0};
    return made;
}

static void write_directory(Encoder *encoder) {
    const Note *notes = (const Note *)encoder->notes.data;
    size_t count = (size_t)(bits_in(&encoder->notes) / 8 / sizeof *notes);
    uint64_t *sizes = TAKE(&encoder->scratch, uint64_t, 3 * count);
    for (size_t i = 0; i < count; i++) {
        Note before = i ? notes[i - 1] : (Note){0};
        sizes[i] = notes[i].tree_end - before.tree_end;
        sizes[count + i] = notes[i].string_end - before.string_end;
        sizes[2 * count + i] = notes[i].list_count - before.list_count;
    }
    write_integer(encoder, &encoder->head, count, 0);
    for (size_t i = 0; i < 3; i++)
        write_sequence(encoder, &encoder->head, sizes + i * count, count);
}

static void write_body(Encoder *encoder, Spelling spelling, Split split) {
    Output *head = &encoder->head, *outputs = encoder->outputs;
    size_t list_count = (size_t)(bits_in(&outputs[LIST_SIZES]) / 64);
    write_bits(encoder, head, spelling, 2);
    if (spelling != AS_IT_IS)
        write_integer(encoder, head, split.bytes, 0);
    write_integer(encoder, head, split.records - 1, 0);
    write_integer(encoder, head, list_count, 0);
    write_sequence(encoder, head, (const uint64_t *)outputs[LIST_SIZES].data, list_count);
    if (split.is_rfc_4180)
        write_directory(encoder);
    else
        write_integer(encoder, head, 0, 0);
    end_byte(encoder, head);
    end_byte(encoder, &outputs[TREE]);
    write_bytes(encoder, head, outputs[LISTS].data, bits_in(&outputs[LISTS]) / 8);
    write_bytes(encoder, head, outputs[TREE].data, bits_in(&outputs[TREE]) / 8);
}

/* A copy with zeros on both sides, so that no scanner needs to watch for an edge. */
static const uint8_t *padded(Encoder *encoder, const uint8_t *text, size_t bytes) {
    uint8_t *copy = take_bytes(&encoder->kept, bytes + 3 * TEXT_SLACK);
    memset(copy, 0, TEXT_SLACK);
    memcpy(copy + TEXT_SLACK, text, bytes);
    memset(copy + TEXT_SLACK + bytes, 0, 2 * TEXT_SLACK);
    return copy + TEXT_SLACK;
}

static void encode_ordered(Encoder *encoder, const Order *order, Encoded *encoded) {
    encoder->effort = order->effort;
    encoder->hash_key = order->hash_key;
    encoder->text_bytes = order->bytes;
    encoder->is_trial = order->is_trial;
    /* Each entry is a column, or the order of templates of the root or of a column. */
    encoder->stack = TAKE(&encoder->kept, const Coded *, MAX_COLUMNS + MAX_DEPTH + 1);
    encoder->by_symbol = TAKE_ZEROED(&encoder->kept, uint32_t, SYMBOL_COUNT);
    const uint8_t *text = padded(encoder, order->text, order->bytes);
    if (least_byte(text, order->bytes) < FIRST_ORDINARY_BYTE - (order->spelling != AS_IT_IS))
        give_up(&encoder->escape, OVER_LIMIT);
    Split split = write_parts(
        encoder, &(Splitting){text, order->bytes, order->most_values, NULL, order->syntax});
    if (encoder->tally.values + split.records > value_limit(split.bytes))
        give_up(&encoder->escape, OVER_LIMIT);
    split.is_rfc_4180 &= order->spelling == AS_IT_IS;
    write_body(encoder, order->spelling, split);
    Output *strings = &encoder->outputs[TEXT];
    if (order->is_trial)
        encoded->price = (int64_t)bits_in(&encoder->head) +
                         text_price(encoder, strings->data, bits_in(strings) / 8) / LOG_ONE;
    encoded->text_bytes = split.bytes;
    encoded->keeps_letters = !encoder->tally.divides_letters && order->spelling == AS_IT_IS;
    encoded->has_points = encoder->tally.has_points;
    encoded->is_rfc_4180 = split.is_rfc_4180;
    encoded->body = take_made(&encoder->head);
    encoded->strings = take_made(strings);
    encoded->breaks = take_made(&encoder->outputs[BREAKS]);
    encoded->notes = take_made(&encoder->notes);
    encoded->labels = take_made(&encoder->labels);
}

/* On the heap, because a local that changes is undefined after a jump. */
static Encoder *new_encoder(void) {
    Encoder *encoder = calloc(1, sizeof *encoder);
    if (encoder) {
        encoder->kept.escape = encoder->scratch.escape = &encoder->escape;
        logs_init(&encoder->logs);
    }
    return encoder;
}

static Status finish(Encoder *encoder) {
    Status status = encoder->escape.status;
    for (unsigned i = 0; i < OUTPUT_COUNT; i++)
        free(encoder->outputs[i].data);
    free(encoder->notes.data);
    free(encoder->labels.data);
    free(encoder->head.data);
    arena_free(&encoder->kept);
    arena_free(&encoder->scratch);
    free(encoder);
    return status;
}

Status encode_columns(const Order *order, Encoded *encoded) {
    *encoded = (Encoded){0};
    Encoder *const encoder = new_encoder();
    if (!encoder)
        return NO_MEMORY;
    if (!setjmp(encoder->escape.entry))
        encode_ordered(encoder, order, encoded);
    return finish(encoder);
}

void encoded_free(Encoded *encoded) {
    free(encoded->body.data);
    free(encoded->strings.data);
    free(encoded->breaks.data);
    free(encoded->notes.data);
    free(encoded->labels.data);
}

Status estimate_text(const uint8_t *text, size_t bytes, int64_t *bits) {
    Encoder *const encoder = new_encoder();
    if (!encoder)
        return NO_MEMORY;
    if (!setjmp(encoder->escape.entry))
        *bits = text_price(encoder, padded(encoder, text, bytes), bytes) / LOG_ONE;
    return finish(encoder);
}
