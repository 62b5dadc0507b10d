/* What the scanners of all syntaxes do: jump through a bitmap, and add values to a record. */
#ifndef UDZ_COLUMNS_ENCODE_SCANNING_H
#define UDZ_COLUMNS_ENCODE_SCANNING_H

#include "columns/encode/syntax.h"

/* The first bit from `at` on that is set, or with `flip` all ones, that is clear. There is one. */
ALWAYS_INLINE uint32_t next_bit(const uint8_t *bitmap, uint32_t at, uint64_t flip) {
    for (;; at += 56) {
        uint64_t bits = (load_le64(bitmap + at / 8) ^ flip) >> at % 8;
        if (bits)
            return at + trailing_zeros(bits);
    }
}

/* The state of one record's scan, kept apart from the Scanner so that it stays in registers. */
typedef struct {
    const uint8_t *text;
    Cell *values;
    uint8_t *skeleton;
    uint32_t fixed; /* where the text that is not yet in the skeleton starts */
    bool divides_letters;
} Record;

ALWAYS_INLINE void add_fixed(Record *record, uint32_t end) {
    copy_text(record->skeleton, record->text + record->fixed, end - record->fixed);
    record->skeleton += end - record->fixed;
}

ALWAYS_INLINE bool joins_letters(const uint8_t *edge) {
    return is_letter(edge[0]) && is_letter(edge[-1]);
}

ALWAYS_INLINE void add_value(Record *record, uint32_t start, uint32_t end, uint8_t sort) {
    assert(record->fixed <= start && start <= end);
    add_fixed(record, start);
    *record->skeleton++ = sort;
    *record->values++ = (Cell){start, end - start};
    record->fixed = end;
    if (UNLIKELY(joins_letters(record->text + end) ||
                 (is_letter((record->text + start)[-1]) && is_letter(record->text[start]))))
        record->divides_letters = true;
}

ALWAYS_INLINE bool ends_record(const Scanner *scanner, uint8_t byte) {
    return byte == STRING_END || (byte == '\n' && scanner->is_root);
}

/* A newline is part of its record. */
ALWAYS_INLINE uint32_t past_end(const uint8_t *text, uint32_t at) {
    return at + (text[at] == '\n');
}

#endif
