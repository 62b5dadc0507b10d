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

typedef struct {
    Decoder *decoder;
    uint8_t *end, *safe_end; /* a stride may be written from before `safe_end` */
} Bounds;

ALWAYS_INLINE uint8_t *append(uint8_t *out, const uint8_t *text, Cell cell, Bounds bounds) {
    if (UNLIKELY(cell.size > STRIDE_BYTES || out >= bounds.safe_end)) {
        size_t room = (size_t)(bounds.end - out);
        if ((size_t)cell.size + STRIDE_BYTES <= room)
            copy_text(out, text + cell.at, cell.size);
        else {
            require(bounds.decoder, cell.size <= room, BAD_TEXT_SIZE);
            memcpy(out, text + cell.at, cell.size);
        }
    } else
        copy_stride(out, text + cell.at);
    return out + cell.size;
}

ALWAYS_INLINE uint8_t *fill_templates(const Layout *layout, Cursor *restrict cursors,
                                      uint8_t *start, Bounds bounds, Cell *restrict words) {
    const uint32_t *order = layout->order.known.ids;
    const Template *templates = layout->templates;
    const Slot *slots = layout->slots;
    const uint8_t *text = layout->text;
    uint8_t *out = start;
    for (size_t i = 0, count = layout->order.known.count; i < count; i++) {
        const Template *template = &templates[order[i]];
        const Slot *slot = slots + template->first_slot, *end = slots + template[1].first_slot;
        uint8_t *from = out;
        out = append(out, text, template->head, bounds);
        for (; slot < end; slot++) {
            Cursor *cursor = &cursors[slot->column];
            Cell tail = slot->tail;
            out = append(out, cursor->text, cursor->words[*cursor->id++], bounds);
            out = append(out, text, tail, bounds);
        }
        if (words)
            words[i] = (Cell){(uint32_t)(from - start), (uint32_t)(out - from)};
    }
    return out;
}

TARGET_AVX2 static uint8_t *fill_templates_avx2(const Layout *layout, Cursor *cursors,
                                                uint8_t *start, Bounds bounds, Cell *words) {
    return fill_templates(layout, cursors, start, bounds, words);
}

void join(Decoder *decoder, const Layout *layout, uint8_t *out, size_t bytes, Cell *words) {
    ArenaMark mark = decoder->scratch.top;
    const Column *columns = layout->columns;
    size_t longest = 0;
    for (size_t i = 0; i < layout->column_count; i++)
        longest = MAX(longest, columns[i].known.ids ? 0 : columns[i].known.count);
    uint32_t *counting = TAKE(&decoder->scratch, uint32_t, longest);
    for (size_t i = 0; i < longest; i++)
        counting[i] = (uint32_t)i;
    Cursor *cursors = TAKE(&decoder->scratch, Cursor, layout->column_count);
    for (size_t i = 0; i < layout->column_count; i++)
        cursors[i] = (Cursor){columns[i].known.ids ? columns[i].known.ids : counting,
                              columns[i].words, columns[i].text};
    Bounds bounds = {decoder, out + bytes, out + bytes - MIN(bytes, STRIDE_BYTES)};
    uint8_t *end = cpu_level >= CPU_AVX2 ? fill_templates_avx2(layout, cursors, out, bounds, words)
                                         : fill_templates(layout, cursors, out, bounds, words);
    require(decoder, end == bounds.end, BAD_TEXT_SIZE);
    release_to(&decoder->scratch, mark);
}
