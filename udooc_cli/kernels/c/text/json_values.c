/* Each function that reads gets a position before `end`, or at it, and returns the position after
 * what it read, or NULL if that is not JSON. */
#include "text/json_values.h"

#include <stdio.h>

#define LONGEST_ESCAPE 6u /* for one byte of text, as in \u0041 */
#define REPLACEMENT_CHARACTER 0xFFFDu

typedef struct {
    const uint8_t *end;
    JsonPath *paths;
    size_t count;
    uint8_t key[LONGEST_ESCAPE * MOST_PATH_BYTES]; /* one that had to be spelled out */
} Line;

ALWAYS_INLINE bool is_space(uint8_t byte) { return byte == ' ' || byte == '\t' || byte == '\r'; }

ALWAYS_INLINE const uint8_t *skip_spaces(const uint8_t *at, const uint8_t *end) {
    while (at < end && *at <= ' ' && is_space(*at))
        at++;
    return at;
}

/* The lowest set bit is the top bit of the first byte that is `wanted`. */
ALWAYS_INLINE uint64_t first_match(uint64_t word, uint8_t wanted) {
    const uint64_t ones = 0x0101010101010101;
    word ^= wanted * ones;
    return (word - ones) & ~word & 0x80 * ones;
}

/* `at` is the opening quote. */
ALWAYS_INLINE const uint8_t *skip_string(const uint8_t *at, const uint8_t *end, bool *has_escapes) {
    for (at++; at < end;) {
        if (end - at >= 8) {
            uint64_t word = load_le64(at), marks = first_match(word, '"') | first_match(word, '\\');
            at += marks ? trailing_zeros(marks) / 8 : 8;
            if (!marks)
                continue;
        }
        uint8_t byte = *at++;
        if (byte == '"')
            return at;
        if (byte == '\\' && at < end)
            at++, *has_escapes = true;
    }
    return NULL;
}

static const uint8_t *skip_brackets(const uint8_t *at, const uint8_t *end) {
    bool has_escapes;
    for (size_t depth = 0; at && at < end;) {
        if (*at == '"') {
            at = skip_string(at, end, &has_escapes);
            continue;
        }
        uint8_t folded = *at++ | 0x20; /* which makes braces of square brackets */
        depth += folded == '{';
        if (folded == '}' && !--depth)
            return at;
    }
    return NULL;
}

ALWAYS_INLINE const uint8_t *skip_value(const uint8_t *at, const uint8_t *end) {
    bool has_escapes;
    if (*at == '"')
        return skip_string(at, end, &has_escapes);
    if (*at == '{' || *at == '[')
        return skip_brackets(at, end);
    const uint8_t *start = at;
    while (at < end && *at >= '+' && *at != ',' && (*at | 0x20) != '}')
        at++; /* a number or a word: of its characters, + comes first in ASCII */
    return at > start ? at : NULL;
}

/* The code unit of a \u escape at `at`, or -1 if there is none. */
static int32_t code_unit(const uint8_t *at, const uint8_t *end) {
    if (end - at < (ptrdiff_t)LONGEST_ESCAPE || at[0] != '\\' || at[1] != 'u')
        return -1;
    int32_t unit = 0;
    for (unsigned i = 2; i < LONGEST_ESCAPE; i++) {
        unsigned digit = at[i] - (unsigned)'0', letter = (at[i] | 0x20u) - 'a';
        if (digit > 9 && letter > 5)
            return -1;
        unit = unit << 4 | (int32_t)(digit <= 9 ? digit : letter + 10);
    }
    return unit;
}

/* The character of the escape at `*at`, which moves past it. -1 if JSON has no such escape. */
static int32_t read_escape(const uint8_t **at, const uint8_t *end) {
    static const char letters[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
    int32_t unit = code_unit(*at, end);
    if (unit < 0) {
        const char *letter = end - *at < 2 ? NULL : memchr(letters, (*at)[1], sizeof letters - 1);
        *at += letter ? 2 : 0;
        return letter ? meanings[letter - letters] : -1;
    }
    *at += LONGEST_ESCAPE;
    if (unit < 0xD800 || unit > 0xDFFF)
        return unit;
    int32_t low = code_unit(*at, end);
    if (unit > 0xDBFF || low < 0xDC00 || low > 0xDFFF)
        return REPLACEMENT_CHARACTER;
    *at += LONGEST_ESCAPE;
    return 0x10000 + ((unit - 0xD800) << 10) + (low - 0xDC00);
}

static uint8_t *write_utf8(uint8_t *out, uint32_t character) {
    static const uint8_t leads[] = {0, 0xC0, 0xE0, 0xF0};
    unsigned more = (character > 0x7F) + (character > 0x7FF) + (character > 0xFFFF);
    *out++ = (uint8_t)(leads[more] | character >> 6 * more);
    while (more--)
        *out++ = 0x80 | (character >> 6 * more & 0x3F);
    return out;
}

/* The inside of a string as text, which is no longer, or if `for_tsv` at most twice as long. */
static uint8_t *write_string(uint8_t *out, const uint8_t *at, const uint8_t *end, bool for_tsv) {
    while (at < end) {
        int32_t escaped = *at == '\\' ? read_escape(&at, end) : -1;
        int32_t character = escaped < 0 ? *at++ : escaped;
        bool is_special =
            character == '\\' || character == '\t' || character == '\n' || character == '\r';
        if (for_tsv && is_special) {
            *out++ = '\\';
            *out++ = character == '\t'   ? 't'
                     : character == '\n' ? 'n'
                     : character == '\r' ? 'r'
                                         : '\\';
        } else if (escaped < 0) {
            *out++ = (uint8_t)character;
        } else {
            out = write_utf8(out, (uint32_t)character);
        }
    }
    return out;
}

static const uint8_t *read_members(Line *line, const uint8_t *at, const uint8_t *prefix,
                                   size_t prefix_bytes);

/* The value of `key`, in an object or array that the first bytes of some path lead to. */
ALWAYS_INLINE const uint8_t *read_value(Line *line, const uint8_t *at, const uint8_t *prefix,
                                        size_t prefix_bytes, const uint8_t *key, size_t key_bytes) {
    const uint8_t *stop = skip_value(at, line->end), *deeper = NULL;
    size_t bytes = prefix_bytes + key_bytes;
    for (JsonPath *path = line->paths; stop && path < line->paths + line->count; path++) {
        if (path->bytes < bytes || (path->bytes > bytes && path->text[bytes] != '.') ||
            (key_bytes && path->text[prefix_bytes] != *key) ||
            memcmp(path->text + prefix_bytes, key, key_bytes) ||
            memcmp(path->text, prefix, prefix_bytes))
            continue;
        if (path->bytes == bytes)
            path->value = at, path->stop = stop;
        else
            deeper = path->text;
    }
    if (deeper && (*at == '{' || *at == '[') && read_members(line, at, deeper, bytes + 1) != stop)
        return NULL;
    return stop;
}

/* A key, and the colon after it. */
ALWAYS_INLINE const uint8_t *read_key(Line *line, const uint8_t *at, const uint8_t **key,
                                      size_t *key_bytes) {
    bool has_escapes = false;
    const uint8_t *stop = *at == '"' ? skip_string(at, line->end, &has_escapes) : NULL;
    if (!stop)
        return NULL;
    *key = at + 1, *key_bytes = (size_t)(stop - at) - 2;
    if (has_escapes && *key_bytes <= sizeof line->key) { /* a longer one is in no path */
        *key_bytes = (size_t)(write_string(line->key, *key, stop - 1, false) - line->key);
        *key = line->key;
    }
    at = skip_spaces(stop, line->end);
    return at < line->end && *at == ':' ? skip_spaces(at + 1, line->end) : NULL;
}

/* `at` is an opening brace or square bracket. */
static const uint8_t *read_members(Line *line, const uint8_t *at, const uint8_t *prefix,
                                   size_t prefix_bytes) {
    const uint8_t *end = line->end;
    uint8_t closer = *at == '{' ? '}' : ']';
    at = skip_spaces(at + 1, end);
    if (at < end && *at == closer)
        return at + 1;
    for (size_t place = 0; at < end; place++) {
        const uint8_t *key = line->key;
        size_t key_bytes = 0;
        if (closer == ']')
            key_bytes = (size_t)snprintf((char *)line->key, sizeof line->key, "%zu", place);
        else if (!(at = read_key(line, at, &key, &key_bytes)) || at == end)
            return NULL;
        if (!(at = read_value(line, at, prefix, prefix_bytes, key, key_bytes)))
            return NULL;
        if ((at = skip_spaces(at, end)) == end || *at != ',')
            return at < end && *at == closer ? at + 1 : NULL;
        at = skip_spaces(at + 1, end);
    }
    return NULL;
}

static Status write_values(const Line *line, CutText *out) {
    for (JsonPath *path = line->paths; path < line->paths + line->count; path++) {
        const uint8_t *at = path->value;
        size_t bytes = at ? (size_t)(path->stop - at) : 0;
        TRY(reserve_cut(out, 2 * bytes + 1));
        uint8_t *to = out->data + out->bytes;
        if (bytes > 1 && *at == '"')
            to = write_string(to, at + 1, path->stop - 1, true);
        else if (bytes != 4 || memcmp(at, "null", 4))
            for (size_t i = 0; i < bytes; i++)
                *to++ = is_space(at[i]) ? ' ' : at[i];
        *to++ = path + 1 < line->paths + line->count ? '\t' : '\n';
        out->bytes = (size_t)(to - out->data);
        path->was_found |= at != NULL;
    }
    return DONE;
}

Status cut_json_values(const uint8_t *text, size_t bytes, JsonPath *paths, size_t count,
                       CutText *out, size_t *used, OddRows *invalid) {
    Line line = {.paths = paths, .count = count};
    *invalid = (OddRows){0};
    for (*used = 0; *used < bytes && (line.end = memchr(text + *used, '\n', bytes - *used));
         *used = (size_t)(line.end - text) + 1) {
        const uint8_t *at = skip_spaces(text + *used, line.end);
        if (at == line.end)
            continue;
        for (size_t i = 0; i < count; i++)
            paths[i].value = NULL;
        at = *at == '{' ? read_members(&line, at, text, 0) : NULL;
        if (at && skip_spaces(at, line.end) == line.end)
            TRY(write_values(&line, out));
        else
            note_odd_row(invalid, *used);
    }
    return DONE;
}
