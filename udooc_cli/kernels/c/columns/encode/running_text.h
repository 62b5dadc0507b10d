/* The syntax for logs, JSON, XML and SQL. A value is a word with a digit, a dot or a slash in it, a
 * quoted string, or whatever follows a key. It is inlined into the loop of syntax.c. */
#ifndef UDZ_COLUMNS_ENCODE_RUNNING_TEXT_H
#define UDZ_COLUMNS_ENCODE_RUNNING_TEXT_H

#include "columns/encode/scanning.h"

/* A longer line is cut into records, at the ends of its bracketed parts. */
#define LONG_LINE_BYTES 16384u
#define TEXT_RECORD_VALUES 2048u

/* Where the run of set bits that ends before `at` starts, if it is shorter than 56. */
ALWAYS_INLINE uint32_t run_start(const uint8_t *bitmap, uint32_t at) {
    return at - leading_zeros(~load_le64(bitmap + at / 8 - 7) << (8 - at % 8) | 128);
}

ALWAYS_INLINE bool are_two_digits(const uint8_t *text) {
    return is_digit(text[0]) && is_digit(text[1]) && !is_digit(text[2]);
}

/* Takes in a name such as "Jul" that stands before `start`, and then one such as "Sun". */
ALWAYS_INLINE uint32_t with_date_names(const Record *record, uint32_t start) {
    for (unsigned names = 0; names < 2; names++) {
        const uint8_t *space = record->text + start - 1;
        space -= space[0] == ' ' && space[-1] == ' ';
        const uint8_t *name = space - 3;
        if (*space != ' ' || name < record->text + record->fixed || (uint8_t)(name[0] - 'A') > 25 ||
            (uint8_t)(name[1] - 'a') > 25 || (uint8_t)(name[2] - 'a') > 25 || is_letter(name[-1]))
            break;
        start = (uint32_t)(name - record->text);
    }
    return start;
}

/* A word with a digit, a dot or a slash in it. A date and its time of day are one value. */
ALWAYS_INLINE uint32_t scan_word(const Scanner *scanner, Record *record, uint32_t at) {
    const uint8_t *text = record->text, *words = scanner->words;
    uint32_t start = MAX(run_start(words, at), record->fixed),
             end = next_bit(words, at, UINT64_MAX);
    if (UNLIKELY(text[end] == ' ' && is_digit(text[end - 1]) && text[end + 3] == ':' &&
                 are_two_digits(text + end + 1) && are_two_digits(text + end + 4))) {
        start = with_date_names(record, start);
        end += 3;
    }
    bool has_clock = false;
    while (text[end] == ':' && is_digit(text[end - 1]) && are_two_digits(text + end + 1) &&
           (has_clock || text[end + 3] == ':' || end - start < 3 || text[end - 3] == ' ' ||
            text[end - 3] == 'T')) {
        end = next_bit(words, end + 1, UINT64_MAX);
        has_clock = true;
    }
    if (has_clock && text[end] == ',' && is_digit(text[end + 1]) && are_two_digits(text + end + 2))
        end += 4;
    uint32_t resume = end;
    while (end > start && (text[end - 1] == '.' || text[end - 1] == '-'))
        end--;
    if (end <= at + !is_digit(text[at]) || (text[end] == '=' && !is_digit(text[end - 1])))
        return resume;
    bool is_number = is_digit(text[start + (text[start] == '-')]);
    bool is_address = is_number && !has_clock && end - start >= 7 && end - start <= 15 &&
                      count_bytes(text + start, end - start, '.') == 3;
    add_value(record, start, end,
              is_address               ? ADDRESS_VALUE
              : is_number || has_clock ? NUMBER_VALUE
                                       : OTHER_VALUE);
    return resume;
}

/* What follows a key is a value even if it has no digit, such as `true` or a user's name. */
ALWAYS_INLINE uint32_t scan_keyed(const Scanner *scanner, Record *record, uint32_t at) {
    uint32_t end = next_bit(scanner->words, at, UINT64_MAX);
    if (end == at || record->text[end] == '=' || record->text[end] == ':')
        return at;
    add_value(record, at, end, OTHER_VALUE);
    return end;
}

/* A string keeps its quotes. A key is fixed text, unless it is a number. */
ALWAYS_INLINE uint32_t scan_string(const Scanner *scanner, Record *record, uint32_t at) {
    const uint8_t *text = record->text;
    uint32_t end = next_bit(scanner->quotes, at + 1, 0);
    while (UNLIKELY(text[end] == '\\'))
        end = next_bit(scanner->quotes, end + 1 + !ends_record(scanner, text[end + 1]), 0);
    /* A string that is a whole value is being split so as to look inside it. */
    if (text[end++] != '"' || (!scanner->is_root && !text[end] && !(text + at)[-1]))
        return at + 1;
    uint32_t colon = end + (text[end] == ' ');
    if (text[colon] != ':' || (is_digit(text[at + 1]) && is_digit(text[end - 2]) && end - at > 5)) {
        add_value(record, at, end, OTHER_VALUE);
        return end;
    }
    return scan_keyed(scanner, record, colon + 1 + (text[colon + 1] == ' '));
}

/* As in SQL: it opens after a bracket, a comma or an equals sign, perhaps with a prefix of N. */
static uint32_t single_quoted_end(const Scanner *scanner, uint32_t at) {
    const uint8_t *text = scanner->text, *before = text + at - 1;
    before -= *before == 'N';
    before -= *before == ' ';
    if (*before != '(' && *before != ',' && *before != '=' && *before != '[')
        return 0;
    for (at++; !ends_record(scanner, text[at]); at++)
        if ((text[at] == '\\' || text[at] == '\'') && text[at + 1] == '\'')
            at++;
        else if (text[at] == '\'')
            return at + 1;
    return 0;
}

/* The end of the text that an XML element holds, if that is all that it holds. */
static uint32_t element_text_end(const Scanner *scanner, uint32_t at) {
    const uint8_t *text = scanner->text;
    uint32_t end = at;
    while (text[end] != '<' && text[end] != '>' && !ends_record(scanner, text[end]))
        end++;
    return end > at && text[end] == '<' && text[end + 1] == '/' ? end : 0;
}

/* Where a long line may be cut, if a bracketed part ends between `from` and `at`. */
ALWAYS_INLINE uint32_t bracket_end(const uint8_t *text, uint32_t from, uint32_t at) {
    for (; from + 1 < at; from++)
        if ((text[from + 1] == ',' &&
             (text[from] == '}' || text[from] == ']' || text[from] == ')')) ||
            (text[from] == '>' && text[from + 1] == '<'))
            return from + 1 + (text[from] != '>');
    return 0;
}

ALWAYS_INLINE uint32_t scan_text(Scanner *scanner, Record *record, uint32_t at) {
    const uint8_t *text = record->text;
    const Cell *first = record->values;
    if (scanner->is_root && at >= scanner->line_end) {
        const uint8_t *newline = memchr(text + at, '\n', scanner->bytes - at);
        scanner->line_end = newline ? (uint32_t)(newline - text) + 1 : scanner->bytes;
        scanner->is_long_line = scanner->line_end - at > LONG_LINE_BYTES;
    }
    for (bool is_long = scanner->is_long_line;;) {
        uint32_t from = at, end;
        at = next_bit(scanner->stops, at, 0);
        if (UNLIKELY(is_long) && record->values > first) {
            if ((end = bracket_end(text, MAX(from - 1, record->fixed), at + 1)))
                return end;
            if (record->values - first >= TEXT_RECORD_VALUES)
                return record->fixed;
        }
        if (text[at] == '"')
            at = scan_string(scanner, record, at);
        else if (text[at] >= '.' && text[at] <= '9')
            at = scan_word(scanner, record, at);
        else if (text[at] == '=')
            at = scan_keyed(scanner, record, at + 1);
        else if (text[at] == '\'') {
            if ((end = single_quoted_end(scanner, at)))
                add_value(record, at + 1, end - 1, OTHER_VALUE);
            at = MAX(end, at + 1);
        } else if (text[at] == '>') {
            if ((end = element_text_end(scanner, at + 1)))
                add_value(record, at + 1, end, OTHER_VALUE);
            at = MAX(end, at + 1);
        } else
            return past_end(text, at);
    }
}

#endif
