/* Packs a table in strips. phrases/decode/strips.c reads it. */
#include "common/channel_writer.h"
#include "common/machine.h"
#include "phrases/encode/encode.h"

typedef struct {
    uint8_t *values; /* with room to fill up the last streams */
    size_t count;
} Strip;

typedef struct {
    const Word *words;
    const uint8_t *texts;
} Words;

static const uint8_t *word_text(const void *words, uint32_t index, unsigned *length) {
    const Word *word = &((const Words *)words)->words[index];
    *length = word->length;
    return ((const Words *)words)->texts + word->text;
}

static Word word_of(const Grammar *grammar, uint32_t id, uint8_t *texts, uint32_t at) {
    const uint8_t *text = text_of(grammar, id);
    unsigned length = grammar->symbols[id].length, spaced = length > 1 && text[0] == ' ';
    unsigned capital = (uint8_t)(text[spaced] - 'A') < 26;
    for (unsigned copied = 0; copied < length - spaced; copied += TEXT_SLACK_BYTES)
        memcpy(texts + at + copied, text + spaced + copied, TEXT_SLACK_BYTES);
    texts[at] = (uint8_t)(text[spaced] | capital << 5);
    return (Word){id, at, (uint8_t)(length - spaced),
                  (uint8_t)(spaced * FORM_SPACED | capital * FORM_CAPITAL)};
}

/* The forms of one word come in a fixed order, which their code then learns. */
static void sort_words(Layout *layout, const Word *words, Keyed *items, uint32_t *ids) {
    uint32_t count = layout->literal_count;
    for (uint32_t i = 0; i < count; i++)
        items[i] = (Keyed){words[i].form ^ FORM_SPACED, i};
    sort_by_key(items, items + count, count);
    sort_by_text(items, items + count, count, word_text, &(Words){words, layout->word_texts});
    for (uint32_t i = 0; i < count; i++)
        ids[i] = (layout->words[i] = words[items[i].id]).id;
}

uint32_t *sort_into_words(Layout *layout, const uint32_t *references) {
    const Grammar *grammar = layout->grammar;
    size_t most = grammar->symbol_count;
    Word *words = allocate(most * sizeof *words);
    Keyed *items = allocate(2 * most * sizeof *items);
    layout->words = allocate(most * sizeof *words);
    layout->word_texts = allocate(grammar->texts_used + TEXT_SLACK_BYTES);
    uint32_t *ids =
        words && items && layout->words && layout->word_texts ? allocate(most * sizeof *ids) : NULL;
    for (uint32_t id = 0, used = 0; ids && id < most; id++)
        if (grammar->symbols[id].part_count == 0 && (grammar->uses[id] || references[id])) {
            words[layout->literal_count] = word_of(grammar, id, layout->word_texts, used);
            used += words[layout->literal_count++].length;
        }
    if (ids)
        sort_words(layout, words, items, ids);
    free(items);
    free(words);
    return ids;
}

ALWAYS_INLINE void put(Strip *strip, unsigned value) {
    strip->values[strip->count++] = (uint8_t)value;
}

/* The lowest byte that no word has; 256 if there is none. */
static unsigned unused_byte(const Layout *layout, size_t word_bytes) {
    bool used[257] = {false};
    for (size_t at = 0; at < word_bytes; at++)
        used[layout->word_texts[at]] = true;
    return (unsigned)((bool *)memchr(used, false, sizeof used) - used);
}

static void list_literals(const Layout *layout, uint8_t end_byte, Strip *strips) {
    Word last = {0, 0, 0, 0};
    Strip *bytes = &strips[STRIP_BYTES];
    for (const Word *word = layout->words; word < layout->words + layout->literal_count;
         last = *word++) {
        const uint8_t *text = layout->word_texts + word->text;
        unsigned shared =
            common_bytes(text, layout->word_texts + last.text, MIN(last.length, word->length));
        bool same = shared == word->length;
        put(&strips[STRIP_FORMS], layout->tiers[word->id] | word->form | same * FORM_SAME_WORD);
        if (same)
            continue;
        put(&strips[STRIP_SHARED], shared);
        for (unsigned at = shared; at < word->length; at += TEXT_SLACK_BYTES)
            memcpy(bytes->values + bytes->count + at - shared, text + at, TEXT_SLACK_BYTES);
        bytes->count += word->length - shared;
        put(bytes, end_byte);
    }
}

ALWAYS_INLINE void put_bucket(Strip *strip, unsigned kind, uint32_t number, BitWriter *low_bits) {
    put(strip, kind | bucket_of_number(number));
    put_bits(low_bits, number & low_mask(low_bits_of_number(number)), low_bits_of_number(number));
}

static void list_phrases(const Layout *layout, Strip *strips, BitWriter *low_bits) {
    const uint32_t *ranks = layout->ranks, *phrases = layout->defined + layout->literal_count;
    uint32_t count = layout->count - layout->literal_count;
    /* A phrase keeps the last one's first part only if its second is no lower. */
    for (unsigned strip = STRIP_GAPS; strip <= STRIP_PARTS; strip++)
        for (uint32_t i = 0, last_first = 0, last_second = 0; i < count; i++) {
            const uint32_t *parts = parts_of(layout->grammar, phrases[i]);
            uint32_t first = ranks[parts[0]], second = ranks[parts[1]];
            bool same = first == last_first && second >= last_second;
            if (strip == STRIP_GAPS && !same)
                put_bucket(&strips[strip], 0,
                           first - last_first - 1 + (first > last_first ? 0 : layout->count),
                           low_bits);
            if (strip == STRIP_PARTS) {
                put_bucket(&strips[strip], same ? PART_AFTER_SAME_FIRST : PART_AFTER_NEW_FIRST,
                           second - same * last_second, low_bits);
                for (unsigned part = 2; part < layout->grammar->symbols[phrases[i]].part_count;
                     part++)
                    put_bucket(&strips[strip], PART_FURTHER, ranks[parts[part]], low_bits);
                put(&strips[STRIP_TIERS], layout->tiers[phrases[i]]);
            }
            last_first = first, last_second = second;
        }
}

ALWAYS_INLINE size_t stream_values(Strip strip) {
    return (strip.count + STRIP_STREAMS - 1) / STRIP_STREAMS;
}

static void count_strip(Packer *packer, unsigned name, Strip strip) {
    size_t each = stream_values(strip);
    for (size_t at = strip.count; at < each * STRIP_STREAMS; at++)
        strip.values[at] = strip.values[at - 1];
    for (const uint8_t *values = strip.values; values < strip.values + each * STRIP_STREAMS;
         values += each)
        for (size_t at = 0, last = 0; at < each; last = values[at++])
            put_channel(packer, name, (unsigned)last, values[at]);
}

/* Returns the end of the stream. */
static uint8_t *write_stream(const PrefixCode *const *codes, const uint8_t *values, size_t count,
                             uint8_t *to) {
    BitWriter writer = {to, 0, 0};
    for (size_t at = 0, last = 0; at < count; last = values[at++])
        put_bits(&writer, codes[last]->bits[values[at]], codes[last]->lengths[values[at]]);
    return writer.next + (writer.pending_bits > 0);
}

/* The streams are written past the room for their sizes, and then moved up to them. */
#define MOST_SIZES_BYTES (STRIP_COUNT * STRIP_STREAMS * 8u + WRITER_SLACK_BYTES)

static size_t write_streams(Packer *packer, const Strip *strips, const uint8_t *low_bits,
                            size_t low_bytes, uint8_t *table) {
    uint8_t *first = packer->writer.next + MOST_SIZES_BYTES, *next = first;
    for (unsigned name = 0; name < STRIP_COUNT; name++)
        for (size_t s = 0, each = stream_values(strips[name]); s < STRIP_STREAMS; s++) {
            uint8_t *start = next;
            next = write_stream(packer->codes[name], strips[name].values + s * each, each, start);
            put_count(&packer->writer, (uint32_t)(next - start));
        }
    size_t bytes = packed_bytes(packer, table);
    memmove(table + bytes, first, (size_t)(next - first));
    bytes += (size_t)(next - first);
    memcpy(table + bytes, low_bits, low_bytes);
    return bytes + low_bytes;
}

typedef struct {
    size_t word_bytes, symbol_bytes, parts;
} Totals;

static Status pack(Packer *packer, const Layout *layout, Totals totals, uint8_t *scratch,
                   uint8_t **table, size_t *table_bytes) {
    unsigned end_byte = unused_byte(layout, totals.word_bytes);
    if (end_byte > 255)
        return OVER_LIMIT;
    Strip strips[STRIP_COUNT];
    for (unsigned name = 0; name < STRIP_COUNT; name++) {
        strips[name] = (Strip){scratch, 0};
        scratch += layout->count + 32 +
                   (name == STRIP_BYTES   ? totals.word_bytes
                    : name == STRIP_PARTS ? totals.parts
                                          : 0);
    }
    BitWriter low_bits = {scratch, 0, 0};
    list_literals(layout, (uint8_t)end_byte, strips);
    list_phrases(layout, strips, &low_bits);
    size_t low_bytes = (size_t)(low_bits.next - scratch) + (low_bits.pending_bits > 0);
    packer->most_bits = 8 * (low_bytes + 2 * MOST_SIZES_BYTES);
    for (unsigned name = 0; name < STRIP_COUNT; name++)
        count_strip(packer, name, strips[name]);
    uint32_t counts[9] = {layout->book->size, layout->count - layout->book->size,
                          layout->literal_count, end_byte, (uint32_t)totals.symbol_bytes};
    for (unsigned name = STRIP_SHARED; name <= STRIP_PARTS; name++)
        counts[5 + name - STRIP_SHARED] = (uint32_t)strips[name].count;
    TRY(packer_start(packer, counts, sizeof counts / sizeof *counts, STRIP_COUNT, table));
    *table_bytes = write_streams(packer, strips, scratch, low_bytes, *table);
    bool fits =
        table_within_limits(layout->count, totals.symbol_bytes, *table_bytes,
                            layout->grammar->data_bytes) &&
        MAX(strips[STRIP_BYTES].count, strips[STRIP_PARTS].count) <= 32 * (uint64_t)*table_bytes;
    return fits ? DONE : OVER_LIMIT;
}

Status strips_write(const Layout *layout, uint8_t **table, size_t *table_bytes) {
    Totals totals = {0, 0, 0};
    for (uint32_t i = 0; i < layout->count; i++) {
        totals.word_bytes += i < layout->literal_count ? layout->words[i].length : 0;
        totals.symbol_bytes += layout->grammar->symbols[layout->defined[i]].length;
        totals.parts += layout->grammar->symbols[layout->defined[i]].part_count;
    }
    if (layout->book->longest + 1 >= FORM_TIERS || totals.parts > 2 * MAX_SYMBOLS ||
        !table_within_limits(layout->count, totals.symbol_bytes, MAX_SYMBOLS,
                             layout->grammar->data_bytes))
        return OVER_LIMIT;
    Packer *packer = packer_new();
    /* The strips, then up to three bytes of low bits for each part. */
    uint8_t *scratch = allocate(STRIP_COUNT * ((size_t)layout->count + 32) + totals.word_bytes +
                                4 * totals.parts + WRITER_SLACK_BYTES);
    Status status =
        packer && scratch ? pack(packer, layout, totals, scratch, table, table_bytes) : NO_MEMORY;
    free(scratch);
    free(packer);
    return status;
}
