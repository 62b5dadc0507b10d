/* Unpacks the strings of a field block. They are sorted and front-coded: each starts with some
 * bytes of the one before. The rest is new bytes and, as in LZ77, copies of earlier text, since
 * strings such as paths also share their middles and ends. Every number is untrusted. */
#include "common/machine.h"
#include "fields/decode/table.h"

/* The string being spelled lies from `start` to `end`, and may grow to `limit`. */
typedef struct {
    uint8_t *text;
    size_t previous, start, end, limit;
} Speller;

ALWAYS_INLINE Status copy_earlier(Speller *speller, uint64_t distance, uint64_t length) {
    assert(speller->end <= speller->limit);
    if (UNLIKELY(distance > speller->end || length > speller->limit - speller->end))
        return BAD_STRING;
    uint8_t *to = speller->text + speller->end;
    /* A stride is right where it takes no byte that it has yet to write. */
    if (distance >= MIN(length, STRIDE_BYTES))
        for (size_t at = 0; at < length; at += STRIDE_BYTES)
            copy_stride(to + at, to + at - distance);
    else
        for (size_t at = 0; at < length; at++)
            to[at] = (to - distance)[at];
    speller->end += length;
    return DONE;
}

ALWAYS_INLINE Status read_bytes(Speller *speller, const ChannelCodes *codes, BitReader *reader) {
    unsigned byte = take_channel(codes, reader, STRING_BYTE, speller->text[speller->end - 1]);
    do {
        if (UNLIKELY(byte > 255 || speller->end == speller->limit))
            return BAD_STRING;
        speller->text[speller->end++] = (uint8_t)byte;
        refill(reader);
        byte = take_channel(codes, reader, STRING_BYTE, byte);
    } while (byte != ESCAPE);
    return DONE;
}

/* What it shares with the string before, and the byte that follows. */
ALWAYS_INLINE Status read_opening(Speller *speller, const ChannelCodes *codes, BitReader *reader) {
    size_t previous_length = speller->start - speller->previous;
    uint64_t shared = read_wide_number(codes, reader, STRING_SHARED, MIN(previous_length, 32));
    if (UNLIKELY(shared > previous_length || shared >= speller->limit - speller->end))
        return BAD_STRING;
    TRY(copy_earlier(speller, previous_length, shared));
    bool replaces = shared < previous_length;
    unsigned context = replaces ? speller->text[speller->previous + shared]
                       : shared ? speller->text[speller->end - 1]
                                : 0;
    unsigned byte = take_channel(codes, reader, replaces ? STRING_STEP : STRING_BYTE, context);
    byte += replaces ? context + 1 : 0;
    speller->text[speller->end++] = (uint8_t)byte;
    return byte > 255 ? BAD_STRING : DONE;
}

ALWAYS_INLINE Status read_string(Speller *speller, const ChannelCodes *codes, BitReader *reader) {
    size_t previous_length = speller->start - speller->previous;
    TRY(read_opening(speller, codes, reader));
    for (unsigned move = MOVE_END;;) {
        refill(reader);
        move = take_channel(codes, reader, STRING_MOVE,
                            move_context(move, speller->end - speller->start, previous_length));
        if (move == MOVE_END)
            return DONE;
        if (move == MOVE_BYTES) {
            TRY(read_bytes(speller, codes, reader));
            continue;
        }
        if (UNLIKELY(move > MOVE_ENDING))
            return BAD_STRING;
        uint64_t length = read_wide_number(codes, reader, STRING_LENGTH, move) + 1;
        if (move == MOVE_ENDING)
            return copy_earlier(speller, speller->end - speller->start + length, length);
        TRY(copy_earlier(speller, read_wide_number(codes, reader, STRING_DISTANCE, 0) + 1, length));
    }
}

ALWAYS_INLINE Status read_strings(FieldTable *table, const ChannelCodes *codes, BitReader *shared) {
    BitReader reader = *shared;
    Speller speller = {.text = table->text};
    table->string_starts[0] = table->string_starts[1] = 0;
    for (uint32_t i = 1; i <= table->counts.strings; i++) {
        speller.previous = speller.start;
        speller.start = speller.end;
        speller.limit = MIN(speller.start + MAX_STRING_BYTES, table->counts.string_bytes);
        TRY(read_string(&speller, codes, &reader));
        table->string_starts[i + 1] = (uint32_t)speller.end;
        table->longest_string = MAX(table->longest_string, speller.end - speller.start);
    }
    *shared = reader;
    return speller.end == table->counts.string_bytes ? DONE : BAD_STRING;
}

TARGET_AVX2 static Status read_strings_avx2(FieldTable *table, const ChannelCodes *codes,
                                            BitReader *reader) {
    return read_strings(table, codes, reader);
}

Status strings_read(FieldTable *table, const ChannelCodes *codes, BitReader *reader) {
    table->text = malloc(table->counts.string_bytes + 2 * STRIDE_BYTES);
    table->string_starts = malloc((table->counts.strings + 2) * sizeof(uint32_t));
    if (!table->text || !table->string_starts)
        return NO_MEMORY;
    return cpu_level >= CPU_AVX2 ? read_strings_avx2(table, codes, reader)
                                 : read_strings(table, codes, reader);
}
