/* Reading only some cells of a table. Each template is a row, so the cells are cut from the
 * templates instead of from the text, and then only the columns that are left are decoded. */
#include "columns/decode/decoder.h"

/* A cell of a template: its text, and the first of the slots in that. */
typedef struct {
    Cell text;
    uint32_t first_slot;
} TemplateCell;

/* Divides a template by RFC 4180. A slot is a whole cell or the inside of a quoted one, so it
 * changes nothing. Returns the number of cells, which is 0 in a blank row. */
static size_t divide_row(const Layout *root, const Template *template, uint8_t delimiter,
                         TemplateCell *cells, size_t most, Cell *ending) {
    const uint8_t *text = root->text;
    uint32_t at = template->head.at, end = at + (uint32_t)strlen((const char *)text + at);
    uint32_t stop = end - (end > at && text[end - 1] == '\n'), slot = template->first_slot;
    stop -= stop < end && stop > at && text[stop - 1] == '\r';
    *ending = (Cell){stop, end - stop};
    size_t count = 0;
    for (bool is_blank = at == stop; !is_blank && at <= stop && count < most; at++) {
        TemplateCell cell = {{at, 0}, slot};
        bool has_opened = text[at] == '"', is_inside = false;
        for (; at < stop && (is_inside || text[at] != delimiter); at++) {
            has_opened &= is_inside || text[at] == '"';
            is_inside ^= has_opened && text[at] == '"';
            slot += text[at] == SLOT_MARK;
        }
        cell.text.size = at - cell.text.at;
        cells[count++] = cell;
    }
    return count;
}

#define MAX_COPIES 4u

typedef struct {
    uint32_t count, positions[MAX_COPIES], columns[MAX_COPIES];
} Copies;

/* The layout of the rows that are wanted, as it grows. A first pass has no arrays, and measures. */
typedef struct {
    Decoder *decoder;
    Layout layout;
    uint8_t *text;
    uint64_t bytes, slot_count;
    Cell *open; /* the fixed text that is growing */
    /* Each of its columns is one of the root's, read for one position of the request. */
    uint32_t *sources;
    Copies *copies;
} Projection;

static void add_byte(Projection *projection, uint8_t byte) {
    if (projection->text) {
        projection->text[projection->bytes] = byte;
        projection->open->size++;
    }
    projection->bytes++;
}

/* A cell may be asked for twice, and then each copy needs a cursor of its own. */
static uint32_t column_for(Projection *projection, uint32_t source, uint32_t position) {
    Copies *copies = &projection->copies[source];
    for (uint32_t i = 0; i < copies->count; i++)
        if (copies->positions[i] == position)
            return copies->columns[i];
    require(projection->decoder, copies->count < MAX_COPIES, OVER_LIMIT);
    copies->positions[copies->count] = position;
    projection->sources[projection->layout.column_count] = source;
    return copies->columns[copies->count++] = projection->layout.column_count++;
}

static void add_cell(Projection *projection, const Layout *root, TemplateCell cell,
                     uint32_t position) {
    for (uint32_t at = cell.text.at; at < cell.text.at + cell.text.size; at++)
        if (root->text[at] != SLOT_MARK)
            add_byte(projection, root->text[at]);
        else if (!projection->text)
            projection->slot_count++;
        else {
            uint32_t source = root->slots[cell.first_slot++].column;
            Slot *slot = &projection->layout.slots[projection->slot_count++];
            *slot =
                (Slot){column_for(projection, source, position), {(uint32_t)projection->bytes, 0}};
            projection->open = &slot->tail;
        }
}

static void project(Decoder *decoder, const Layout *root, const CellRequest *request,
                    TemplateCell *cells, size_t most, Projection *projection) {
    for (size_t i = 0; i < root->template_count; i++) {
        Cell ending;
        size_t count =
            divide_row(root, &root->templates[i], request->delimiter, cells, most, &ending);
        require(decoder, count != 1 && count <= request->width, OVER_LIMIT);
        if (projection->text) {
            Template *template = &projection->layout.templates[i];
            *template = (Template){{(uint32_t)projection->bytes, 0},
                                   (uint32_t)projection->slot_count,
                                   root->templates[i].uses};
            projection->open = &template->head;
        }
        for (uint32_t position = 0; count && position < request->index_count; position++) {
            if (position)
                add_byte(projection, request->delimiter);
            uint32_t index = load_le32(request->indexes + 4 * position);
            if (index < count)
                add_cell(projection, root, cells[index], position);
        }
        add_cell(projection, root, (TemplateCell){ending, 0}, 0);
        require(decoder, projection->bytes + projection->slot_count <= 4 * decoder->text_bytes,
                OVER_LIMIT);
    }
}

static void decode_some(Decoder *decoder, void *argument) {
    const CellRequest *request = argument;
    require(decoder, decoder->directory && decoder->spelling == AS_IT_IS, OVER_LIMIT);
    Layout *root = read_root(decoder);
    size_t most = MIN(request->width, decoder->string_bytes) + 1;
    TemplateCell *cells = TAKE(&decoder->kept, TemplateCell, most);
    Projection measured = {0};
    project(decoder, root, request, cells, most, &measured);

    Projection projection = {
        decoder, .layout = {.order = root->order, .template_count = root->template_count}};
    Layout *layout = &projection.layout;
    layout->text = projection.text = take_bytes(&decoder->kept, measured.bytes + TEXT_SLACK);
    layout->templates = TAKE(&decoder->kept, Template, root->template_count + 1);
    layout->templates[root->template_count].first_slot = (uint32_t)measured.slot_count;
    layout->slots = TAKE(&decoder->kept, Slot, measured.slot_count);
    projection.sources = TAKE(&decoder->kept, uint32_t, measured.slot_count);
    projection.copies = TAKE_ZEROED(&decoder->kept, Copies, root->column_count);
    project(decoder, root, request, cells, most, &projection);

    /* Cells at several positions may share a column, and then cannot be read apart. */
    size_t *uses = TAKE_ZEROED(&decoder->kept, size_t, layout->column_count);
    for (const Template *each = layout->templates; each < layout->templates + root->template_count;
         each++)
        for (uint32_t slot = each->first_slot; slot < each[1].first_slot; slot++)
            uses[layout->slots[slot].column] += each->uses;
    for (size_t i = 0; i < layout->column_count; i++)
        require(decoder, uses[i] == root->columns[projection.sources[i]].known.count, OVER_LIMIT);

    decoder->stack[decoder->stack_size++] = &root->order;
    for (size_t i = 0; i < root->column_count; i++)
        decoder->stack[decoder->stack_size++] = &root->columns[i];
    layout->columns = TAKE(&decoder->kept, Column, layout->column_count);
    for (size_t i = 0; i < layout->column_count; i++) {
        read_listed_column(decoder, projection.sources[i]);
        layout->columns[i] = root->columns[projection.sources[i]];
    }
    uint64_t bytes = joined_size(decoder, layout);
    require(decoder, bytes <= 4 * decoder->text_bytes, OVER_LIMIT);
    uint8_t *out = request->provide(request->caller, bytes);
    require(decoder, out, NO_MEMORY);
    join(decoder, layout, out, bytes, NULL);
}

Status decode_cells(const ColumnBlock *block, CellRequest *request) {
    return with_decoder(block, true, decode_some, request);
}
