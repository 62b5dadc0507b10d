/* Decodes the frames of a field block. table.c has by then compiled each symbol to a list of
 * operations, and frame_ranks.c turns a frame's codewords into ranks.
 *
 * A frame is then run by two loops that take turns. One follows the states, and appends each
 * symbol's operations to a queue. The other carries them out. A single loop would branch on the
 * length of each symbol, which the processor cannot predict; apart, neither does. Most
 * operations come to two copies of a fixed size, one for the value and one for the tail. Those
 * write past their end, so the last operations of a frame are run by a slow and exact path. */
#include "fields/decode/frames.h"
#include "checks/crc.h"
#include "common/machine.h"
#include "fields/values.h"

/* A longer queue makes the loops take fewer turns, but these 4 KiB must share the nearest cache. */
#define QUEUE_ENTRIES 1024u
/* The length of a register that is not set. It is longer than any value, so only the rare path
 * for long values needs to test for it. */
#define UNSET (4 * MAX_FRAME_BYTES)
/* What an operation may write beyond two of the table's strings: a stepped value, and strides. */
#define OVERRUN_BYTES (MAX_STEPPED_BYTES + MOST_GROWTH_BYTES + 2 * STRIDE_BYTES)

/* A register is a place in the output, so a recall is one wide copy. */
typedef struct {
    const uint8_t *text;
    size_t length;
} Register;

typedef struct {
    const FieldTable *table;
    Register *registers;
    uint8_t *out, *out_end;
    size_t margin;             /* no operation writes further than this */
    const uint64_t *next_rank; /* the first that the operations so far have not used */
} Runner;

/* The two may be close, but `from + length` is at most `to`, or they are far apart. */
ALWAYS_INLINE void copy_text(uint8_t *to, const uint8_t *from, size_t length) {
    copy_stride(to, from);
    for (size_t at = STRIDE_BYTES; at < length; at += STRIDE_BYTES)
        copy_stride(to + at, from + at);
}

ALWAYS_INLINE Status fill_shape(const Operation *operation, unsigned kind, uint8_t *value,
                                const uint64_t **next_rank) {
    const uint64_t *numbers = *next_rank;
    *next_rank += holes_of(kind, operation->places);
    return operation->is_dense
               ? fill_places(value, NULL, operation->length, operation->places, kind, numbers)
               : fill_places(value, operation->string, operation->length, operation->places, kind,
                             numbers);
}

/* A copy for each radix, which makes its divisions multiplications. It is kept out of the loop of
 * operations, which then has the processor's registers to itself. */
NEVER_INLINE Status fill_any_shape(const Operation *operation, uint8_t *value,
                                   const uint64_t **next_rank) {
#define AS_CASE(kind, ...)                                                                         \
    case kind:                                                                                     \
        return has_shape(kind) ? fill_shape(operation, kind, value, next_rank) : BAD_OPERATION;
    switch (operation->kind) { FOR_EACH_KIND(AS_CASE) }
    return BAD_OPERATION;
}

ALWAYS_INLINE Status change_value(const Operation *operation, uint8_t *value, size_t *length,
                                  const uint64_t **next_rank) {
    unsigned traits = operation->traits;
    if (traits & FILLS_SHAPE)
        return fill_any_shape(operation, value, next_rank);
    assert(traits & STEPS);
    uint64_t amount = traits & STEPS_BY_HOLE ? *(*next_rank)++ : operation->amount;
    return traits & STEPS_DOWN ? step(value, length, amount, true)
                               : step(value, length, amount, false);
}

/* For the end of a frame, where nothing may be written past the output. */
static Status run_carefully(Runner *runner, uint32_t entry) {
    assert(entry / 2 < runner->table->counts.operations);
    const Operation *operation = &runner->table->operations[entry / 2];
    Register from = operation->source ? runner->registers[operation->source]
                                      : (Register){operation->string, operation->length};
    uint8_t value[MAX_STRING_BYTES + MOST_GROWTH_BYTES];
    runner->next_rank += entry & OPENS_SYMBOL;
    if (from.length == UNSET)
        return BAD_REGISTER;
    assert(from.length <= MAX_STRING_BYTES);
    memcpy(value, from.text, from.length);
    if (operation->traits & CHANGES_VALUE)
        TRY(change_value(operation, value, &from.length, &runner->next_rank));
    if (from.length + operation->tail_length > (size_t)(runner->out_end - runner->out))
        return BAD_FRAME_LENGTH;
    runner->registers[operation->target] =
        (Register){memcpy(runner->out, value, from.length), from.length};
    memcpy(runner->out + from.length, runner->table->text + operation->tail,
           operation->tail_length);
    runner->out += from.length + operation->tail_length;
    return DONE;
}

/* Runs operations while the output has room for any. `*shared` is the next, before and after. */
ALWAYS_INLINE Status run_queue(Runner *runner, const uint32_t **shared, const uint32_t *end) {
    const uint32_t *entry = *shared;
    const Operation *operations = runner->table->operations;
    const uint8_t *tails = runner->table->text;
    Register *registers = runner->registers;
    uint8_t *out = runner->out;
    const uint8_t *limit = runner->out_end - MIN(runner->margin, (size_t)(runner->out_end - out));
    for (; entry < end && out < limit; entry++) {
        const Operation *operation = &operations[*entry / 2];
        runner->next_rank += *entry & OPENS_SYMBOL;
        /* Register 0 stands in for the operation's own string, so no branch tells them apart. */
        registers[0] = (Register){operation->string, operation->length};
        const uint8_t *from = registers[operation->source].text;
        size_t length = registers[operation->source].length;
        copy_stride(out, from);
        if (UNLIKELY(length > STRIDE_BYTES)) {
            if (length == UNSET)
                return BAD_REGISTER;
            copy_text(out + STRIDE_BYTES, from + STRIDE_BYTES, length - STRIDE_BYTES);
        }
        if (operation->traits & CHANGES_VALUE)
            TRY(change_value(operation, out, &length, &runner->next_rank));
        registers[operation->target] = (Register){out, length};
        out += length;
        /* Tails are longer than values, and a second stride costs less than a branch. */
        const uint8_t *tail = tails + operation->tail;
        length = operation->tail_length;
        copy_stride(out, tail);
        copy_stride(out + STRIDE_BYTES, tail + STRIDE_BYTES);
        if (UNLIKELY(length > 2 * STRIDE_BYTES))
            copy_text(out + 2 * STRIDE_BYTES, tail + 2 * STRIDE_BYTES, length - 2 * STRIDE_BYTES);
        out += length;
    }
    assert(out <= runner->out_end);
    runner->out = out, *shared = entry;
    return DONE;
}

typedef Status QueueRunner(Runner *runner, const uint32_t **entry, const uint32_t *end);

NEVER_INLINE Status run_queue_plainly(Runner *runner, const uint32_t **entry, const uint32_t *end) {
    return run_queue(runner, entry, end);
}

TARGET_AVX2 NEVER_INLINE Status run_queue_avx2(Runner *runner, const uint32_t **entry,
                                               const uint32_t *end) {
    return run_queue(runner, entry, end);
}

ALWAYS_INLINE Status run_frame(Runner *runner, Frame frame, const FrameRanks *found,
                               QueueRunner *run) {
    const FieldTable *table = runner->table;
    uint32_t queue[QUEUE_ENTRIES + MAX_SYMBOL_OPERATIONS + PROGRAM_STRIDE];
    uint32_t first = table->states[frame.state].first, coded = table->states[frame.state].coded;
    /* Operations may write nothing, so their number needs a bound of its own. */
    size_t allowed = 2 * frame.bytes + 2;
    for (size_t at = 0; at < found->count;) {
        size_t queued = 0;
        for (; queued < QUEUE_ENTRIES && at < found->count;) {
            if (UNLIKELY(found->ranks[at] >= coded))
                return BAD_CODEWORD;
            FieldSymbol symbol = table->symbols[first + found->ranks[at]];
            copy_text((uint8_t *)(queue + queued),
                      (const uint8_t *)(table->programs + symbol.program),
                      symbol.operation_count * sizeof *queue);
            assert(symbol.operation_count > 0);
            queued += symbol.operation_count;
            at += 1 + (size_t)symbol.holes;
            first = symbol.next_first, coded = symbol.next_coded;
        }
        if (at > found->count)
            return BAD_HOLE;
        if (queued > allowed)
            return BAD_FRAME_LENGTH;
        allowed -= queued;
        const uint32_t *entry = queue;
        TRY(run(runner, &entry, queue + queued));
        while (entry < queue + queued)
            TRY(run_carefully(runner, *entry++));
    }
    assert(runner->next_rank == found->ranks + found->count);
    return runner->out == runner->out_end ? DONE : BAD_FRAME_LENGTH;
}

TARGET_AVX2 static Status run_frame_avx2(Runner *runner, Frame frame, const FrameRanks *found) {
    return run_frame(runner, frame, found, run_queue_avx2);
}

static Status decode_frame(Runner *runner, Frame frame, Stretch payload, FrameRanks *found) {
    const uint8_t *text = runner->out;
    TRY(rank_frame(runner->table, frame, payload, found));
    for (uint32_t i = 1; i <= runner->table->counts.states; i++)
        runner->registers[i] = (Register){runner->table->text, UNSET};
    runner->out_end = runner->out + frame.bytes;
    runner->next_rank = found->ranks;
    TRY(cpu_level >= CPU_AVX2 ? run_frame_avx2(runner, frame, found)
                              : run_frame(runner, frame, found, run_queue_plainly));
    return crc_update(&data_crc, 0, text, frame.bytes) == frame.crc ? DONE : BAD_FRAME_CRC;
}

Status decode_frames(const FieldTable *table, const uint8_t *entries, size_t count, Stretch payload,
                     uint8_t *out, size_t out_bytes, uint32_t *crc) {
    Runner runner = {.table = table,
                     .registers = malloc((table->counts.states + 1) * sizeof(Register)),
                     .out = out,
                     .margin = 2 * table->longest_string + OVERRUN_BYTES};
    FrameRanks found = {NULL, 0, 0};
    Status status = runner.registers ? DONE : NO_MEMORY;
    *crc = 0;
    for (size_t i = 0; i < count && status == DONE; i++) {
        Frame frame = frame_at(entries + i * FRAME_ENTRY_BYTES);
        bool fits = frame.bytes <= out_bytes - (size_t)(runner.out - out);
        status = fits ? decode_frame(&runner, frame, payload, &found) : BAD_FRAME_LENGTH;
        *crc = crc_join(&data_crc, *crc, frame.crc, frame.bytes);
    }
    free(runner.registers);
    free(found.ranks);
    return status == DONE && runner.out != out + out_bytes ? BAD_FRAME_LENGTH : status;
}
