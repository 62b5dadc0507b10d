/* A whole block: its head, its root, and undoing the escapes of a text that needed them. */
#include "columns/decode/decoder.h"

/* The directory gives each column's bits, bytes of strings and packed lists, after the same for the
 * layout before them. */
static void read_directory(Decoder *decoder) {
    size_t size = decoder->directory_size = read_at_most(decoder, MAX_COLUMNS + 1);
    if (size == 0)
        return;
    const uint64_t *bits = read_scratch_sequence(decoder, size);
    const uint64_t *bytes = read_scratch_sequence(decoder, size);
    const uint64_t *lists = read_scratch_sequence(decoder, size);
    Position at = {0};
    decoder->directory = TAKE(&decoder->kept, Position, size);
    for (size_t i = 0; i < size; i++) {
        require(decoder, (bits[i] | bytes[i] | lists[i]) <= UINT32_MAX, BAD_DIRECTORY);
        at.bits.position += bits[i];
        at.string_at += bytes[i];
        at.list += lists[i];
        require(decoder, at.string_at <= decoder->string_bytes && at.list <= decoder->list_count,
                BAD_DIRECTORY);
        decoder->directory[i] = at;
    }
}

/* The body is the head, the packed lists and the tree of columns, each from the start of a byte. */
static void read_head(Decoder *decoder, const ColumnBlock *block) {
    decoder->at.bits = (BitReader){.data = block->body, .bytes = block->body_bytes};
    decoder->spelling = (Spelling)read_bits(decoder, 2);
    decoder->text_bytes = decoder->spelling == AS_IT_IS
                              ? block->data_bytes
                              : read_at_most(decoder, 2 * block->data_bytes);
    decoder->values_left = value_limit(decoder->text_bytes);
    decoder->columns_left = MAX_COLUMNS;
    decoder->record_count = read_at_most(decoder, decoder->values_left - 1) + 1;
    decoder->values_left -= decoder->record_count;
    decoder->list_count = read_at_most(decoder, MAX_COLUMNS);
    const uint64_t *list_bytes = read_scratch_sequence(decoder, decoder->list_count);
    read_directory(decoder);
    require(decoder, !overran(&decoder->at.bits), BAD_SEQUENCE);
    size_t at = (size_t)(decoder->at.bits.position + 7) / 8;
    decoder->lists = TAKE(&decoder->kept, BitReader, decoder->list_count);
    for (size_t i = 0; i < decoder->list_count; at += list_bytes[i++]) {
        require(decoder, list_bytes[i] <= block->body_bytes - at, BAD_STRINGS);
        decoder->lists[i] = (BitReader){.data = block->body + at, .bytes = list_bytes[i]};
    }
    BitReader tree = decoder->at.bits =
        (BitReader){.data = block->body + at, .bytes = block->body_bytes - at};
    for (size_t i = 0; i < decoder->directory_size; i++) {
        tree.position = decoder->directory[i].bits.position;
        decoder->directory[i].bits = tree;
    }
}

static void copy_strings(Decoder *decoder, const ColumnBlock *block) {
    size_t bytes = block->string_bytes;
    require(decoder, bytes && block->strings[bytes - 1] == STRING_END, BAD_STRINGS);
    uint8_t *strings = take_bytes(&decoder->kept, bytes + TEXT_SLACK);
    memcpy(strings, block->strings, bytes);
    memset(strings + bytes, 0, TEXT_SLACK);
    decoder->strings = strings;
}

Status with_decoder(const ColumnBlock *block, bool needs_strings,
                    void (*work)(Decoder *decoder, void *argument), void *argument) {
    /* On the heap, because a local that changes is undefined after the jump. */
    Decoder *const decoder = calloc(1, sizeof *decoder);
    if (!decoder)
        return NO_MEMORY;
    decoder->kept.escape = decoder->scratch.escape = &decoder->escape;
    decoder->string_bytes = block->string_bytes;
    if (!setjmp(decoder->escape.entry)) {
        read_head(decoder, block);
        if (needs_strings)
            copy_strings(decoder, block);
        work(decoder, argument);
    }
    Status status = decoder->escape.status;
    arena_free(&decoder->kept);
    arena_free(&decoder->scratch);
    free(decoder);
    return status;
}

Layout *read_root(Decoder *decoder) {
    /* Each entry is a column, or the order of templates of the root or of a column. */
    decoder->stack = TAKE(&decoder->kept, Column *, 2 * MAX_COLUMNS + 1);
    Column *records = TAKE(&decoder->kept, Column, 1);
    *records = (Column){.known = {.count = decoder->record_count}};
    Layout *root = decoder->root = TAKE(&decoder->kept, Layout, 1);
    read_layout(decoder, records, root);
    require(decoder, !decoder->directory || decoder->directory_size == root->column_count + 1,
            BAD_DIRECTORY);
    return root;
}

/* An escape is ESCAPE_MARK and then the unit, six bits to a byte with the lowest first. */
static void unescape(Decoder *decoder, const uint8_t *text, uint8_t *out, size_t bytes) {
    size_t unit_bytes = decoder->spelling == ESCAPED_BYTES ? 1 : 2, made = 0, at = 0;
    size_t low = decoder->spelling == ESCAPED_UTF16_BE, digits = 2 * unit_bytes - 1;
    for (; at < decoder->text_bytes && unit_bytes <= bytes - made; made += unit_bytes) {
        /* Bytes are copied up to the next escape, or to the last one, which is left to the rest. */
        if (unit_bytes == 1 && text[at] != ESCAPE_MARK) {
            size_t run = MIN(decoder->text_bytes - at, bytes - made) - 1;
            const uint8_t *mark = memchr(text + at, ESCAPE_MARK, run);
            run = mark ? (size_t)(mark - text) - at : run;
            memcpy(out + made, text + at, run);
            at += run, made += run;
        }
        uint32_t unit = text[at++];
        if (UNLIKELY(unit == ESCAPE_MARK)) {
            unit = 0;
            for (size_t i = 0; i < digits; i++)
                unit |= (uint32_t)(text[at++] & 63) << 6 * i;
        }
        out[made + unit_bytes - 1 - low] = (uint8_t)(unit >> 8);
        out[made + low] = (uint8_t)unit;
    }
    require(decoder, at == decoder->text_bytes && made == bytes, BAD_TEXT_SIZE);
}

typedef struct {
    uint8_t *out;
    size_t bytes;
} Output;

static void decode_whole(Decoder *decoder, void *argument) {
    const Output *output = argument;
    Layout *root = read_root(decoder);
    read_layout_columns(decoder, root);
    require(decoder,
            (decoder->at.bits.position + 7) / 8 == decoder->at.bits.bytes &&
                decoder->at.string_at == decoder->string_bytes &&
                decoder->at.list == decoder->list_count,
            BAD_BODY_END);
    if (decoder->spelling == AS_IT_IS) {
        join(decoder, root, output->out, output->bytes, NULL);
        return;
    }
    uint8_t *text = take_bytes(&decoder->kept, decoder->text_bytes + TEXT_SLACK);
    join(decoder, root, text, decoder->text_bytes, NULL);
    memset(text + decoder->text_bytes, 0, TEXT_SLACK);
    unescape(decoder, text, output->out, output->bytes);
}

Status decode_columns(const ColumnBlock *block, uint8_t *out) {
    return with_decoder(block, true, decode_whole, &(Output){out, block->data_bytes});
}
