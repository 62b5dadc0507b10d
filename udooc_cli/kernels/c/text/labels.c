#include "text/labels.h"

#define MAX_DIGITS 20u

size_t longest_label(const Label *label) {
    size_t bytes = label->form_bytes;
    for (size_t i = 0; i < label->form_bytes; i++)
        bytes += label->form[i] ? 0 : MAX_DIGITS;
    return bytes;
}

static uint8_t *put_decimal(uint8_t *out, uint64_t value) {
    uint8_t digits[MAX_DIGITS], *first = digits + MAX_DIGITS;
    do
        *--first = (uint8_t)('0' + value % 10);
    while (value /= 10);
    while (first < digits + MAX_DIGITS)
        *out++ = *first++;
    return out;
}

static uint8_t *put_label(uint8_t *out, const Label *label, uint64_t number, uint64_t offset) {
    for (size_t i = 0; i < label->form_bytes; i++) {
        uint8_t byte = label->form[i];
        uint8_t field = !byte && i + 1 < label->form_bytes ? label->form[++i] : 0;
        if (field == LABEL_NUMBER || field == LABEL_OFFSET)
            out = put_decimal(out, field == LABEL_NUMBER ? number : offset);
        else
            *out++ = byte;
    }
    return out;
}

size_t label_lines(const uint8_t *text, Edges runs, Edges numbers, const Label *label,
                   uint8_t *out) {
    uint8_t *start = out;
    for (size_t run = 0; run < runs.count / 2; run++) {
        uint64_t number = label->first_number + (run < numbers.count ? edge_at(numbers, run) : 0);
        for (size_t at = edge_at(runs, 2 * run), stop = edge_at(runs, 2 * run + 1); at < stop;) {
            const uint8_t *newline = memchr(text, '\n', stop - at);
            size_t bytes = newline ? (size_t)(newline - text) + 1 : stop - at;
            out = put_label(out, label, number++, label->first_offset + at);
            memcpy(out, text, bytes);
            out += bytes;
            text += bytes;
            at += bytes;
        }
    }
    return (size_t)(out - start);
}
