/* Filling templates with the values of their columns. This is where a block's text is made. */
#include "columns/decode/decoder.h"

/* Where a column's next value is. */
typedef struct {
    const uint32_t *id;
    const Cell *words;
    const uint8_t *text;
} Cursor;

uint64_t joined_size(Decoder *decoder, const Layout *layout) {
    uint64_t bytes = 0;
    for (size_t i = 0; i < layout->template_count; i++) {
        const Template *template = &layout->templates[i];
        uint64_t fixed = template->head.size;
        for (uint32_t slot = template->first_slot; slot < template[1].first_slot; slot++)
            fixed += layout->slots[slot].tail.size;
        bytes += fixed * template->uses;
    }
    for (size_t number = 0; number < layout->column_count; number++) {
        const Column *column = &layout->columns[number];
        for (size_t i = 0; i < column->known.count; i++)
            bytes += column->words[column->known.ids ? column->known.ids[i] : i].size;
    }
    return bytes;
}

/* A slot, ready to be filled. */
typedef struct {
    Cursor *cursor;
    const uint8_t *tail;
    size_t tail_bytes;
} Step;

/* The same, for a run of records that have one template. No cursor moves until the run ends. */
typedef struct {
    Cursor at;
    const uint8_t *tail;
    size_t tail_bytes;
} RunStep;

#define LEAST_RUN 6u
#define MOST_RUN_STEPS 512u

typedef struct {
    Decoder *decoder;
    const Layout *layout;
    const Step *steps;
    const bool *can_run; /* by template: no column has two of its slots */
    uint8_t *start, *end;
    Cell *words;
} Joining;

/* Copies with every check. Returns where the copy ends. */
ALWAYS_INLINE uint8_t *append(const Joining *joining, uint8_t *out, const uint8_t *text,
                              size_t bytes) {
    size_t room = (size_t)(joining->end - out);
    if (bytes + STRIDE_BYTES <= room)
        copy_text(out, text, bytes);
    else {
        require(joining->decoder, bytes <= room, BAD_TEXT_SIZE);
        memcpy(out, text, bytes);
    }
    return out + bytes;
}

ALWAYS_INLINE uint8_t *fill_slot(const Joining *joining, uint8_t *out, const uint8_t *safe_end,
                                 const uint8_t *text, size_t bytes, const uint8_t *tail,
                                 size_t tail_bytes) {
    if (UNLIKELY((bytes | tail_bytes) >= STRIDE_BYTES || out >= safe_end))
        return append(joining, append(joining, out, text, bytes), tail, tail_bytes);
    copy_stride(out, text);
    copy_stride(out += bytes, tail);
    return out + tail_bytes;
}

/* The rows of a table come this way. */
ALWAYS_INLINE uint8_t *fill_run(const Joining *joining, const Template *template, size_t count,
                                uint8_t *out, const uint8_t *safe_end) {
    RunStep steps[MOST_RUN_STEPS], *last = steps;
    for (uint32_t slot = template->first_slot; slot < template[1].first_slot; slot++) {
        Step step = joining->steps[slot];
        *last++ = (RunStep){*step.cursor, step.tail, step.tail_bytes};
        step.cursor->id += count;
    }
    const uint8_t *head = joining->layout->text + template->head.at;
    for (size_t row = 0, head_bytes = template->head.size; row < count; row++) {
        if (head_bytes)
            out = append(joining, out, head, head_bytes);
        for (const RunStep *step = steps; step < last; step++) {
            const Cell *word = &step->at.words[step->at.id[row]];
            out = fill_slot(joining, out, safe_end, step->at.text + word->at, word->size,
                            step->tail, step->tail_bytes);
        }
    }
    return out;
}

ALWAYS_INLINE void fill_templates_loop(const Joining *joining) {
    const Layout *layout = joining->layout;
    const uint32_t *order = layout->order.known.ids;
    const Template *templates = layout->templates;
    const Step *steps = joining->steps;
    uint8_t *out = joining->start;
    /* Two strides may be written from anywhere before this. */
    const uint8_t *safe_end = joining->end - MIN(joining->end - out, 2 * (ptrdiff_t)STRIDE_BYTES);
    Cell *words = joining->words;
    for (size_t i = 0, count = layout->order.known.count; i < count;) {
        uint32_t id = order[i];
        const Template *template = &templates[id];
        if (i + LEAST_RUN <= count && order[i + LEAST_RUN - 1] == id && joining->can_run[id]) {
            size_t run = 1;
            while (i + run < count && order[i + run] == id)
                run++;
            if (run >= LEAST_RUN) {
                out = fill_run(joining, template, run, out, safe_end);
                i += run;
                continue;
            }
        }
        uint8_t *from = out;
        out = append(joining, out, layout->text + template->head.at, template->head.size);
        for (const Step *step = steps + template->first_slot,
                        *last = steps + template[1].first_slot;
             step < last; step++) {
            Cursor *cursor = step->cursor;
            Cell word = cursor->words[*cursor->id++];
            out = fill_slot(joining, out, safe_end, cursor->text + word.at, word.size, step->tail,
                            step->tail_bytes);
        }
        if (words)
            words[i] = (Cell){(uint32_t)(from - joining->start), (uint32_t)(out - from)};
        i++;
    }
    require(joining->decoder, out == joining->end, BAD_TEXT_SIZE);
}

FOR_EACH_CPU(fill_templates, (const Joining *joining), (joining))

void join(Decoder *decoder, const Layout *layout, uint8_t *out, size_t bytes, Cell *words) {
    ArenaMark mark = decoder->scratch.top;
    const Column *columns = layout->columns;
    size_t longest = 0, slot_count = layout->templates[layout->template_count].first_slot;
    for (size_t i = 0; i < layout->column_count; i++)
        longest = MAX(longest, columns[i].known.ids ? 0 : columns[i].known.count);
    uint32_t *counting = TAKE(&decoder->scratch, uint32_t, longest);
    for (size_t i = 0; i < longest; i++)
        counting[i] = (uint32_t)i;
    Cursor *cursors = TAKE(&decoder->scratch, Cursor, layout->column_count);
    for (size_t i = 0; i < layout->column_count; i++)
        cursors[i] = (Cursor){columns[i].known.ids ? columns[i].known.ids : counting,
                              columns[i].words, columns[i].text};
    Step *steps = TAKE(&decoder->scratch, Step, slot_count);
    for (size_t i = 0; i < slot_count; i++) {
        Slot slot = layout->slots[i];
        steps[i] = (Step){&cursors[slot.column], layout->text + slot.tail.at, slot.tail.size};
    }
    bool *can_run = TAKE(&decoder->scratch, bool, layout->template_count);
    uint32_t *last_user = TAKE_ZEROED(&decoder->scratch, uint32_t, layout->column_count);
    for (uint32_t id = 0; id < layout->template_count; id++) {
        const Template *template = &layout->templates[id];
        can_run[id] = !words && template->uses >= LEAST_RUN &&
                      template[1].first_slot - template->first_slot <= MOST_RUN_STEPS;
        for (uint32_t slot = template->first_slot; can_run[id] && slot < template[1].first_slot;
             slot++) {
            can_run[id] = last_user[layout->slots[slot].column] != id + 1;
            last_user[layout->slots[slot].column] = id + 1;
        }
    }
    fill_templates(&(Joining){decoder, layout, steps, can_run, out, out + bytes, words});
    release_to(&decoder->scratch, mark);
}
