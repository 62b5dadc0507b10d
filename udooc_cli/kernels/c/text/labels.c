#include "text/labels.h"

#define MAX_DIGITS 20u

size_t longest_label(Form label) {
    return label.bytes + MAX_DIGITS * count_bytes(label.text, label.bytes, 0);
}

static uint8_t *put_text(uint8_t *out, const uint8_t *text, size_t bytes) {
    memcpy(out, text, bytes);
    return out + bytes;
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

static uint8_t *put_label(uint8_t *out, Form label, uint64_t number, uint64_t offset) {
    for (size_t i = 0; i < label.bytes; i++) {
        uint8_t byte = label.text[i];
        uint8_t code = !byte && i + 1 < label.bytes ? label.text[++i] : 0;
        if (code == LABEL_NUMBER || code == LABEL_OFFSET)
            out = put_decimal(out, code == LABEL_NUMBER ? number : offset);
        else
            *out++ = byte;
    }
    return out;
}

static uint64_t first_number_of(const Gathered *lines, size_t run) {
    return lines->first_number + (run < lines->numbers.count ? edge_at(lines->numbers, run) : 0);
}

size_t label_lines(const Gathered *lines, Edges selected, Form label, Form context_label,
                   Form separator, uint8_t *out) {
    const uint8_t *text = lines->text, *first_out = out;
    for (size_t run = 0, next = 0; run < lines->runs.count / 2; run++) {
        size_t at = edge_at(lines->runs, 2 * run), stop = edge_at(lines->runs, 2 * run + 1);
        while (next < selected.count && edge_at(selected, next) < at)
            next += 2;
        bool is_selected = next < selected.count && edge_at(selected, next) == at;
        if (separator.bytes && run && edge_at(lines->runs, 2 * run - 1) != at)
            out = put_text(out, separator.text, separator.bytes);
        for (uint64_t number = first_number_of(lines, run); at < stop; number++) {
            size_t bytes = line_stop(text, stop - at, 0);
            out = put_label(out, is_selected ? label : context_label, number,
                            lines->first_offset + at);
            out = put_text(out, text, bytes);
            text += bytes;
            at += bytes;
        }
    }
    return (size_t)(out - first_out);
}

size_t label_matches(const Gathered *lines, Edges matches, Form label, Form end, uint8_t *out) {
    const uint8_t *first_out = out;
    /* The run starts at `base` in the gathered text. */
    for (size_t run = 0, base = 0, next = 0; run < lines->runs.count / 2; run++) {
        size_t place = edge_at(lines->runs, 2 * run), counted = base;
        size_t run_stop = base + edge_at(lines->runs, 2 * run + 1) - place;
        uint64_t number = first_number_of(lines, run);
        for (; next + 1 < matches.count && edge_at(matches, next) < run_stop; next += 2) {
            size_t start = edge_at(matches, next), stop = edge_at(matches, next + 1);
            if (lines->numbers.count)
                number += newlines_in(lines->text + counted, start - counted);
            counted = start;
            out = put_label(out, label, number, lines->first_offset + place + start - base);
            out = put_text(put_text(out, lines->text + start, stop - start), end.text, end.bytes);
        }
        base = run_stop;
    }
    return (size_t)(out - first_out);
}
