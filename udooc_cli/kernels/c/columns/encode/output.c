/* The encoder's growing outputs, and trials that are written to them and taken back. */
#include "columns/encode/encoder.h"

static size_t whole_bytes(const Output *output) {
    return output->data ? (size_t)(output->writer.next - output->data) : 0;
}

void reserve(Encoder *encoder, Output *output, size_t bytes) {
    size_t used = whole_bytes(output), needed = used + bytes + TEXT_SLACK;
    if (needed <= output->capacity)
        return;
    size_t capacity = MAX(needed + needed / 2, 4096);
    uint8_t *data = realloc(output->data, capacity);
    if (!data)
        give_up(&encoder->escape, NO_MEMORY);
    output->data = data;
    output->capacity = capacity;
    output->writer.next = data + used;
}

uint64_t bits_in(const Output *output) {
    return 8 * (uint64_t)whole_bytes(output) + output->writer.pending_bits;
}

void write_bits(Encoder *encoder, Output *output, uint64_t value, unsigned width) {
    reserve(encoder, output, 8);
    put_bits(&output->writer, (uint32_t)value & low_mask(MIN(width, 32)), MIN(width, 32));
    if (width > 32)
        put_bits(&output->writer, value >> 32 & low_mask(width - 32), width - 32);
}

/* An exponential Golomb code: the width of what is above the low bits, in unary, and then all the
 * binary digits but the one that the width implies. */
void write_integer(Encoder *encoder, Output *output, uint64_t value, unsigned low_bits) {
    unsigned width = width_of(value >> low_bits);
    write_bits(encoder, output, 0, width);
    put_bits(&output->writer, 1, 1);
    write_bits(encoder, output, value, low_bits + width - (width > 0));
}

void write_bytes(Encoder *encoder, Output *output, const void *data, size_t bytes) {
    assert(output->writer.pending_bits == 0);
    reserve(encoder, output, bytes);
    if (bytes)
        memcpy(output->writer.next, data, bytes);
    output->writer.next += bytes;
}

void end_byte(Encoder *encoder, Output *output) {
    write_bits(encoder, output, 0, (8 - output->writer.pending_bits) % 8);
}

void rewind_to(Output *output, uint64_t bits) {
    uint8_t *next = output->data + bits / 8;
    unsigned used = bits % 8;
    output->writer = (BitWriter){next, used ? *next & low_mask(used) : 0, used};
}

Trial begin_trial(Encoder *encoder) {
    Trial trial = {.tally = encoder->tally,
                   .kept = encoder->kept.top,
                   .note = encoder->note,
                   .was_trial = encoder->is_trial};
    for (unsigned i = 0; i < OUTPUT_COUNT; i++) {
        reserve(encoder, &encoder->outputs[i], 0);
        trial.bits[i] = bits_in(&encoder->outputs[i]);
    }
    encoder->is_trial = true;
    return trial;
}

Price end_trial(Encoder *encoder, const Trial *trial) {
    Output *outputs = encoder->outputs;
    size_t text_start = trial->bits[TEXT] / 8;
    Price price = BITS(bits_in(&outputs[TREE]) - trial->bits[TREE]) +
                  BITS(bits_in(&outputs[LISTS]) - trial->bits[LISTS]) +
                  text_price(encoder, outputs[TEXT].data + text_start,
                             whole_bytes(&outputs[TEXT]) - text_start);
    for (unsigned i = 0; i < OUTPUT_COUNT; i++)
        rewind_to(&outputs[i], trial->bits[i]);
    encoder->tally = trial->tally;
    encoder->note = trial->note;
    encoder->is_trial = trial->was_trial;
    release_to(&encoder->kept, trial->kept);
    return price;
}
