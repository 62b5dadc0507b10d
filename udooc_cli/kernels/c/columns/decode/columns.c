/* Reading the tree of columns: their forms, the layouts of templates, and who is whose parent. */
#include "columns/decode/decoder.h"

/* How deep reading a column out of turn may nest, before all the earlier ones are read instead. */
#define MAX_DETOURS 8u

void spend_values(Decoder *decoder, size_t count) {
    require(decoder, count <= decoder->values_left, BAD_COUNT);
    decoder->values_left -= count;
}

void spend_text(Decoder *decoder, size_t bytes) {
    size_t *made = &decoder->made_bytes[decoder->depth];
    require(decoder, bytes <= decoder->text_bytes - *made, BAD_TEXT_SIZE);
    *made += bytes;
}

uint8_t *take_text(Decoder *decoder, size_t bytes) {
    spend_text(decoder, bytes);
    return take_bytes(&decoder->kept, bytes + TEXT_SLACK);
}

static const uint32_t *rows_of(Decoder *decoder, Column *column);

/* One pass serves all the columns of a layout. */
static void find_slot_rows(Decoder *decoder, Layout *layout) {
    const uint32_t *own_rows = rows_of(decoder, layout->whole);
    ArenaMark mark = decoder->scratch.top;
    uint32_t *first_slots = TAKE(&decoder->scratch, uint32_t, layout->template_count + 1);
    uint32_t *counts = TAKE(&decoder->scratch, uint32_t, layout->column_count);
    for (size_t i = 0; i <= layout->template_count; i++)
        first_slots[i] = layout->templates[i].first_slot;
    for (size_t i = 0; i < layout->column_count; i++)
        counts[i] = (uint32_t)layout->columns[i].known.count;
    Dealing dealing = {layout->order.known.ids,
                       own_rows,
                       first_slots,
                       layout->slot_columns,
                       counts,
                       layout->order.known.count,
                       layout->template_count,
                       layout->column_count};
    const uint32_t **rows = find_rows(&dealing, &decoder->kept, &decoder->scratch);
    for (size_t i = 0; i < layout->column_count; i++)
        layout->columns[i].known.rows = rows[i];
    release_to(&decoder->scratch, mark);
}

static const uint32_t *rows_of(Decoder *decoder, Column *column) {
    Parent *known = &column->known;
    if (known->rows)
        return known->rows;
    if (column->layout && column == &column->layout->order)
        return known->rows = rows_of(decoder, column->layout->whole);
    if (column->layout) {
        find_slot_rows(decoder, column->layout);
        return known->rows;
    }
    uint32_t *rows = TAKE(&decoder->kept, uint32_t, known->count);
    if (column->dictionary) {
        const uint32_t *all = rows_of(decoder, column->dictionary);
        for (size_t i = column->dictionary->known.count; i--;)
            rows[column->dictionary->known.ids[i]] = all[i];
    } else
        for (size_t i = 0; i < known->count; i++)
            rows[i] = (uint32_t)i;
    return known->rows = rows;
}

/* The stack's first entry is the root's order of templates, and then come its columns. While one of
 * those is read out of turn, the entries from its own up to `stack_floor` are not its to see. */
const Parent *read_parent(Decoder *decoder, Column *child) {
    size_t visible = decoder->stack_size - decoder->hidden;
    require(decoder, child && visible, BAD_PARENT);
    size_t index = visible - 1 - read_at_most(decoder, visible - 1);
    Column *parent =
        decoder->stack[index + (index + decoder->hidden >= decoder->stack_floor) * decoder->hidden];
    if (!parent->is_decoded) {
        for (size_t i = 0; decoder->detours == MAX_DETOURS && i + 1 < index; i++)
            read_listed_column(decoder, i);
        read_listed_column(decoder, index - 1);
    }
    if (parent->known.count != child->known.count) {
        rows_of(decoder, parent);
        rows_of(decoder, child);
    }
    return &parent->known;
}

static void check_position(Decoder *decoder, const Position *stated) {
    require(decoder,
            decoder->at.bits.position == stated->bits.position &&
                decoder->at.string_at == stated->string_at && decoder->at.list == stated->list,
            BAD_DIRECTORY);
}

void read_listed_column(Decoder *decoder, size_t number) {
    Column *column = &decoder->root->columns[number];
    if (column->is_decoded)
        return;
    Position resume = decoder->at;
    size_t floor = decoder->stack_floor, hidden = decoder->hidden;
    unsigned depth = decoder->depth;
    decoder->at = decoder->directory[number];
    decoder->stack_floor = decoder->stack_size;
    decoder->hidden = decoder->stack_size - (number + 1);
    decoder->depth = 1;
    decoder->detours++;
    read_column(decoder, column);
    check_position(decoder, &decoder->directory[number + 1]);
    decoder->detours--;
    decoder->at = resume;
    decoder->stack_floor = floor;
    decoder->hidden = hidden;
    decoder->depth = depth;
}

static size_t count_marks(const uint8_t *text, Cell string) {
    return count_bytes(text + string.at, string.size, SLOT_MARK);
}

static uint32_t read_templates(Decoder *decoder, Layout *layout) {
    const uint8_t *text = layout->text = decoder->strings;
    Template *templates = layout->templates;
    size_t slot_count = 0;
    for (size_t i = 0; i < layout->template_count; i++) {
        templates[i].head = read_string(decoder);
        templates[i].first_slot = (uint32_t)slot_count;
        slot_count += count_marks(text, templates[i].head);
    }
    spend_values(decoder, slot_count);
    templates[layout->template_count].first_slot = (uint32_t)slot_count;
    Slot *slot = layout->slots = TAKE(&decoder->kept, Slot, slot_count);
    for (Template *template = templates; template < templates + layout->template_count; template++)
        for (Cell *rest = &template->head; slot < layout->slots + template[1].first_slot; slot++) {
            const uint8_t *mark = memchr(text + rest->at, SLOT_MARK, rest->size);
            uint32_t size = (uint32_t)(mark - text) - rest->at;
            slot->tail = (Cell){rest->at + size + 1, rest->size - size - 1};
            rest->size = size;
            rest = &slot->tail;
        }
    return (uint32_t)slot_count;
}

void read_layout(Decoder *decoder, Column *whole, Layout *layout) {
    size_t count = whole->known.count;
    uint32_t template_count = read_at_most(decoder, count - 1) + 1;
    *layout = (Layout){.whole = whole, .template_count = template_count};
    layout->order = (Column){.known = {.count = count}, .layout = layout, .is_decoded = true};
    const uint32_t *order = read_ids(decoder, &layout->order, count, template_count);
    layout->order.known.ids = order;
    layout->order.known.distinct = template_count;
    Template *templates = layout->templates =
        TAKE_ZEROED(&decoder->kept, Template, template_count + 1);
    uint32_t slot_count = read_templates(decoder, layout);
    /* By runs, since adding to one counter again and again is slow. */
    for (size_t i = 0, start = 0; i < count; start = i) {
        while (++i < count && order[i] == order[start])
            ;
        templates[order[start]].uses += (uint32_t)(i - start);
    }
    if (slot_count == 0)
        return;
    layout->column_count = read_at_most(decoder, slot_count - 1) + 1;
    require(decoder, layout->column_count <= decoder->columns_left, BAD_COUNT);
    decoder->columns_left -= layout->column_count;
    const uint32_t *columns = layout->slot_columns =
        read_ids(decoder, NULL, slot_count, layout->column_count);
    layout->columns = TAKE_ZEROED(&decoder->kept, Column, layout->column_count);
    for (const Template *template = templates; template < templates + template_count; template++)
        for (uint32_t i = template->first_slot; i < template[1].first_slot; i++) {
            Column *column = &layout->columns[layout->slots[i].column = columns[i]];
            spend_values(decoder, template->uses);
            column->known.count += template->uses;
            column->layout = layout;
        }
}

void read_layout_columns(Decoder *decoder, Layout *layout) {
    size_t stack_size = decoder->stack_size;
    const Position *directory = layout == decoder->root ? decoder->directory : NULL;
    decoder->stack[decoder->stack_size++] = &layout->order;
    decoder->depth++;
    for (size_t i = 0; i < layout->column_count; i++) {
        if (directory)
            check_position(decoder, &directory[i]);
        read_column(decoder, &layout->columns[i]);
        decoder->stack[decoder->stack_size++] = &layout->columns[i];
    }
    if (directory)
        check_position(decoder, &directory[layout->column_count]);
    decoder->depth--;
    decoder->stack_size = stack_size;
}

static void read_parts(Decoder *decoder, Column *column) {
    Layout *layout = TAKE(&decoder->kept, Layout, 1);
    read_layout(decoder, column, layout);
    read_layout_columns(decoder, layout);
    uint64_t bytes = joined_size(decoder, layout);
    require(decoder, bytes <= decoder->text_bytes, BAD_TEXT_SIZE);
    uint8_t *text = take_text(decoder, bytes);
    Cell *words = TAKE(&decoder->kept, Cell, column->known.count);
    join(decoder, layout, text, bytes, words);
    column->text = text;
    column->words = words;
}

static void read_form(Decoder *decoder, Column *column, bool may_be_dictionary);

static void read_dictionary(Decoder *decoder, Column *column) {
    Parent *known = &column->known;
    uint32_t distinct = read_at_most(decoder, known->count - 1) + 1;
    spend_values(decoder, distinct);
    known->ids = read_ids(decoder, column, known->count, distinct);
    known->distinct = distinct;
    Column *list = TAKE(&decoder->kept, Column, 1);
    *list = (Column){.known = {.count = distinct}, .dictionary = column};
    read_form(decoder, list, false);
    column->text = list->text;
    column->words = list->words;
    known->numbers = list->known.numbers;
    if (!list->known.ids)
        return;
    Cell *words = TAKE(&decoder->kept, Cell, distinct);
    uint64_t *numbers = TAKE(&decoder->kept, uint64_t, distinct);
    for (size_t i = 0; i < distinct; i++) {
        words[i] = list->words[list->known.ids[i]];
        numbers[i] = number_at(&list->known, i);
    }
    column->words = words;
    known->numbers = numbers;
}

static void read_form(Decoder *decoder, Column *column, bool may_be_dictionary) {
    static void (*const readers[FORM_COUNT])(Decoder *, Column *) = {
        [STRINGS] = read_strings, [DICTIONARY] = read_dictionary, [NUMBERS] = read_numbers,
        [PARTS] = read_parts,     [PACKED] = read_packed,         [PREFIXED] = read_prefixed};
    Form form = (Form)read_bits(decoder, 3);
    require(decoder,
            form < FORM_COUNT && (form != DICTIONARY || may_be_dictionary) &&
                (form != PARTS || decoder->depth < MAX_DEPTH),
            BAD_FORM);
    readers[form](decoder, column);
    column->is_decoded = true;
}

void read_column(Decoder *decoder, Column *column) { read_form(decoder, column, true); }
