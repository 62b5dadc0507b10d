/* Column blocks: what the encoder and the decoder agree on. docs/format.md is the specification.
 *
 * A block's text is a *column*, which is a list of values, and a value is a string of bytes. Each
 * column is written in one of a few *forms*, and some forms are made of other columns, so a block
 * is a small tree that describes itself. The usual root is PARTS: each line becomes a template,
 * which is its fixed text with slots, and the values of the slots are gathered into columns. The
 * format therefore knows nothing of CSV or JSON, and the encoder can learn new ways to split text
 * without a new format.
 *
 * In the end all is either a string or a sequence of integers. The strings of a block are packed
 * together, as plain text would be. Each sequence gets the paper's scheme by itself, with its own
 * group size, ranking and unique word. */
#ifndef UDZ_COLUMNS_FORMAT_H
#define UDZ_COLUMNS_FORMAT_H

#include "common/base.h"

/* Bytes with a meaning in the strings. A text that has any of them is escaped before it is split.
 */
enum { STRING_END, SLOT_MARK, DIGIT_MARK, SIX_MARK, ESCAPE_MARK, FIRST_ORDINARY_BYTE };

typedef enum { AS_IT_IS, ESCAPED_BYTES, ESCAPED_UTF16_LE, ESCAPED_UTF16_BE } Spelling;

typedef enum { STRINGS, DICTIONARY, NUMBERS, PARTS, PACKED, PREFIXED, FORM_COUNT } Form;

/* How a sequence of integers is written. */
typedef enum { CONSTANT, SHORT, RUNS, RANKED } SequenceMode;

/* Which id a value is expected to have. */
typedef enum { GUESS_NONE, GUESS_LAST, GUESS_ECHO, GUESS_BY_OWN, GUESS_BY_KEY, GUESS_COUNT } Guess;

/* How an id that was seen before is named, when the guess is wrong. */
typedef enum { FROM_OLDEST, FROM_NEWEST, BY_DISTANCE, NAMING_COUNT } Naming;

/* The codes of an id. Those from FIRST_OLD on name one that was seen before. */
enum { HIT, NEW_ID, FIRST_OLD };

/* What a number is a step from. The last three need a parent. */
typedef enum { FROM_BASE, FROM_EARLIER, FROM_KEY, FROM_PARENT, WITH_PARENT, ORIGIN_COUNT } Origin;

/* These limits bound the time and memory of a block by the size in its header. */
#define MAX_COLUMN_BLOCK_BYTES ((size_t)16 << 20)
#define MAX_DEPTH 6u
#define MAX_COLUMNS 16384u
#define MAX_VALUES ((size_t)1 << 23)
#define MAX_RUN_DEPTH 3u
#define MAX_SHAPES 4096u
#define MAX_SHAPE_BYTES 32u
#define MAX_MASK_DIGITS 16u
#define MAX_SCALE 23u
#define MAX_PATTERN_BYTES 64u
#define MAX_SIGN_BITS 6u
#define MAX_GROUP 8u
#define MAX_GROUP_KEYS ((uint32_t)1 << 18)
#define MAX_RANKING ((uint32_t)1 << 16)

ALWAYS_INLINE size_t value_limit(size_t text_bytes) {
    return MIN(2 * text_bytes + 256, MAX_VALUES);
}

/* The shape of a decimal has SLOT_MARK and then three numbers, each written as this plus it. */
#define DECIMAL_ZERO '0'
#define DECIMAL_MARK_BYTES 4u

/* A sequence's symbols are the size classes, and then the integers that may stand for themselves.
 */
#define CLASS_COUNT 256u
#define EXACT_LIMIT ((uint32_t)1 << 14)
#define SYMBOL_COUNT (CLASS_COUNT + EXACT_LIMIT)
#define LAST_CLASS 251u

/* For any 64-bit value, unlike bit_length. */
ALWAYS_INLINE unsigned width_of(uint64_t value) { return bit_length(value >> 1) + (value != 0); }

/* A size class fixes an integer's first three binary digits, and how many follow them. */
ALWAYS_INLINE unsigned size_class(uint64_t value) {
    unsigned low = bit_length(value >> 3);
    return 4 * low + (unsigned)(value >> low);
}

ALWAYS_INLINE unsigned low_bits_of(unsigned symbol) {
    return symbol < 8 || symbol >= CLASS_COUNT ? 0 : symbol / 4 - 1;
}

ALWAYS_INLINE uint64_t least_of(unsigned symbol) {
    return symbol >= CLASS_COUNT ? symbol - CLASS_COUNT
           : symbol < 8          ? symbol
                                 : (uint64_t)(4 + symbol % 4) << low_bits_of(symbol);
}

/* Numbers are signed, and all arithmetic on them wraps at 64 bits. */
ALWAYS_INLINE uint64_t zigzag(uint64_t value) { return value << 1 ^ (0 - (value >> 63)); }
ALWAYS_INLINE uint64_t unzigzag(uint64_t value) { return value >> 1 ^ (0 - (value & 1)); }
ALWAYS_INLINE uint64_t magnitude(uint64_t value) { return value >> 63 ? 0 - value : value; }

/* A search may rely on a run of these being whole in one string. */
ALWAYS_INLINE bool is_letter(uint8_t byte) {
    return (uint8_t)((byte | 32) - 'a') < 26 || byte > 127;
}
ALWAYS_INLINE bool is_digit(uint8_t byte) { return (uint8_t)(byte - '0') < 10; }

/* A stretch of some buffer of text. */
typedef struct {
    uint32_t at, size;
} Cell;

/* Every buffer of text can be read and written this far past its end. */
#define TEXT_SLACK 64u

ALWAYS_INLINE void copy_text(uint8_t *to, const uint8_t *from, size_t bytes) {
    copy_stride(to, from);
    for (size_t at = STRIDE_BYTES; UNLIKELY(at < bytes); at += STRIDE_BYTES)
        copy_stride(to + at, from + at);
}

#endif
