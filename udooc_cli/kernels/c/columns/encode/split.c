/* The form PARTS: records become templates and columns.
 *
 * One pass finds each record's values and skeleton. The distinct skeletons then get columns for
 * their slots, and a second pass deals the values out. What all of a column's values share, whether
 * their quotes or all their text, is moved into the templates. */
#include "columns/encode/interner.h"
#include "columns/encode/syntax.h"

#define LABEL_BYTES 48u
#define FOLLOWERS 512u

typedef struct {
    Skeletons skeletons;
    const Cell *values; /* in the order of the text */
    uint32_t *order;    /* the skeleton of each record */
    uint32_t *first_slots, *slot_columns;
    uint32_t *counts, column_count; /* of values in each column */
    size_t value_count;
} Scanned;

static Split scan_all(Encoder *encoder, const Splitting *splitting, Scanned *scanned) {
    Arena *scratch = &encoder->scratch;
    size_t most_records = MIN(splitting->bytes, splitting->most_values);
    /* The last record may pass the limit, and a line of up to 16 kB is never cut. */
    size_t room = MIN(splitting->bytes + 1, splitting->most_values + RECORD_VALUES + 1);
    Scanner scanner = {.text = splitting->text,
                       .bytes = (uint32_t)splitting->bytes,
                       .syntax = splitting->syntax,
                       .is_root = !splitting->rows};
    start_scanner(encoder, &scanner);
    const Cell *values = scanner.values = TAKE(scratch, Cell, room);
    uint8_t *text = take_bytes(scratch, splitting->bytes + room + TEXT_SLACK);
    Words skeletons = new_words(encoder, 64);
    uint32_t *order = TAKE(scratch, uint32_t, most_records), at = 0, used = 0, id = 0;
    uint32_t followers[FOLLOWERS] = {0};
    size_t count = 0;
    while (at < splitting->bytes &&
           count + (size_t)(scanner.values - values) < splitting->most_values) {
        bool is_as_before;
        scanner.skeleton = text + used;
        at = scan_record(&scanner, at, &is_as_before);
        Cell skeleton = {used, (uint32_t)(scanner.skeleton - text) - used};
        if (!is_as_before) {
            /* The skeleton that followed the last one before is tried first, which needs no hash.
             */
            uint32_t *follower = &followers[id % FOLLOWERS], known = skeletons.count;
            id = *follower;
            if (id >= known || skeletons.words[id].size != skeleton.size ||
                !same_text(text + skeletons.words[id].at, text + used, skeleton.size))
                *follower = id = intern(&skeletons, text, skeleton);
            used += id == known ? skeleton.size : 0;
        }
        order[count++] = id;
    }
    encoder->tally.divides_letters |= scanner.divides_letters;
    uint32_t *uses = TAKE_ZEROED(scratch, uint32_t, skeletons.count);
    uint32_t *first_slots = TAKE(scratch, uint32_t, skeletons.count + 1);
    scanned->order = TAKE(&encoder->kept, uint32_t, count);
    for (size_t i = 0; i < count; i++)
        uses[scanned->order[i] = order[i]]++;
    first_slots[0] = 0;
    for (size_t i = 0; i < skeletons.count; i++) {
        uint32_t slots = first_slots[i];
        for (uint32_t j = skeletons.words[i].at, end = j + skeletons.words[i].size; j < end; j++)
            slots += text[j] < ESCAPE_MARK;
        first_slots[i + 1] = slots;
    }
    scanned->skeletons =
        (Skeletons){text, skeletons.words, uses, skeletons.count, first_slots[skeletons.count]};
    scanned->first_slots = first_slots;
    scanned->values = values;
    scanned->value_count = (size_t)(scanner.values - values);
    return (Split){at, count, scanner.is_rfc_4180};
}

/* Returns the length of the longest column. */
static size_t place_all(Encoder *encoder, const Splitting *splitting, Scanned *scanned) {
    const Skeletons *skeletons = &scanned->skeletons;
    scanned->slot_columns = TAKE(&encoder->scratch, uint32_t, skeletons->slot_count);
    scanned->column_count =
        place_slots(encoder, skeletons, splitting->syntax, !splitting->rows, scanned->slot_columns);
    scanned->counts = TAKE_ZEROED(&encoder->scratch, uint32_t, scanned->column_count);
    size_t longest = 0;
    for (size_t i = 0; i < skeletons->count; i++)
        for (uint32_t slot = scanned->first_slots[i]; slot < scanned->first_slots[i + 1]; slot++) {
            uint32_t *count = &scanned->counts[scanned->slot_columns[slot]];
            *count += skeletons->uses[i];
            longest = MAX(longest, *count);
        }
    return longest;
}

/* Coding a column takes several times the memory that holding it does. So where one column, or the
 * slots, would be too long, the root is scanned again to a lower limit. */
static Split scan_and_place(Encoder *encoder, Splitting splitting, Scanned *scanned) {
    ArenaMark kept = encoder->kept.top, scratch = encoder->scratch.top;
    size_t most = splitting.rows ? SIZE_MAX : MAX(splitting.most_values / 4, 4 * RECORD_VALUES);
    for (;;) {
        Split split = scan_all(encoder, &splitting, scanned);
        size_t longest = MAX(2 * scanned->skeletons.slot_count, split.records);
        if (longest <= most) {
            size_t longest_column = place_all(encoder, &splitting, scanned);
            longest = MAX(longest, longest_column);
        }
        if (longest <= most)
            return split;
        splitting.most_values = (scanned->value_count + split.records) / (longest / most + 1) + 1;
        release_to(&encoder->kept, kept);
        release_to(&encoder->scratch, scratch);
    }
}

/* In kept memory. */
static Values *deal_values(Encoder *encoder, const Scanned *scanned, const Values *records) {
    uint32_t column_count = scanned->column_count;
    const uint32_t *first_slots = scanned->first_slots, *slot_columns = scanned->slot_columns;
    Values *columns = TAKE(&encoder->kept, Values, column_count);
    Cell *cells = TAKE(&encoder->kept, Cell, scanned->value_count);
    Dealing dealing = {scanned->order,
                       records->rows,
                       first_slots,
                       slot_columns,
                       scanned->counts,
                       records->count,
                       scanned->skeletons.count,
                       column_count};
    const uint32_t **rows = find_rows(&dealing, &encoder->kept, &encoder->scratch);
    Cell **next = TAKE(&encoder->scratch, Cell *, column_count);
    for (size_t i = 0, at = 0; i < column_count; at += columns[i++].count)
        columns[i] = (Values){records->text, next[i] = cells + at, rows[i], scanned->counts[i]};
    const Cell *value = scanned->values;
    for (size_t i = 0; i < records->count; i++) {
        const uint32_t *slots = first_slots + scanned->order[i];
        for (const uint32_t *column = slot_columns + slots[0], *end = slot_columns + slots[1];
             column < end;)
            *next[*column++]++ = *value++;
    }
    return columns;
}

typedef enum { UNCHANGED, UNQUOTED, FOLDED } Trimming;

static Trimming trim_column(Values *column) {
    const uint8_t *text = column->text;
    Cell *cells = column->cells, first = cells[0];
    size_t same = 1, quoted = 0;
    while (same < column->count && cells[same].size == first.size &&
           same_text(text + cells[same].at, text + first.at, first.size))
        same++;
    if (same == column->count)
        return FOLDED;
    while (quoted < column->count && cells[quoted].size >= 2 && text[cells[quoted].at] == '"' &&
           text[cells[quoted].at + cells[quoted].size - 1] == '"')
        quoted++;
    if (quoted < column->count)
        return UNCHANGED;
    for (size_t i = 0; i < column->count; i++)
        cells[i] = (Cell){cells[i].at + 1, cells[i].size - 2};
    return UNQUOTED;
}

static Cell add_label(Encoder *encoder, const uint8_t *text, size_t bytes) {
    Cell label = {(uint32_t)(bits_in(&encoder->labels) / 8), (uint32_t)bytes};
    write_bytes(encoder, &encoder->labels, text, bytes);
    return label;
}

/* Where a column first occurs, for its note. */
static void label_column(Encoder *encoder, Note *note, uint32_t position, const uint8_t *start,
                         const uint8_t *mark) {
    const uint8_t *label = mark;
    while (label > start && label[-1] >= FIRST_ORDINARY_BYTE &&
           mark - label < (ptrdiff_t)LABEL_BYTES)
        label--;
    note->position = position;
    note->label = add_label(encoder, label, (size_t)(mark - label));
}

/* Writes the templates and the columns of their slots. The columns that are left get new numbers,
 * and move down to them. Returns how many there are. */
static uint32_t write_templates(Encoder *encoder, const Scanned *scanned, Values *columns,
                                uint32_t column_count, Note *notes) {
    const Skeletons *skeletons = &scanned->skeletons;
    Arena *scratch = &encoder->scratch;
    uint8_t *trimmings = TAKE(scratch, uint8_t, column_count);
    uint32_t *numbers = TAKE(scratch, uint32_t, column_count), kept = 0, labelled = 0;
    for (size_t i = 0; i < column_count; i++) {
        trimmings[i] = (uint8_t)trim_column(&columns[i]);
        numbers[i] = kept;
        kept += trimmings[i] != FOLDED;
    }
    Cell last = skeletons->cells[skeletons->count - 1];
    size_t room = last.at + last.size + TEXT_SLACK, slot_count = 0;
    for (size_t slot = 0; slot < skeletons->slot_count; slot++) {
        uint32_t column = scanned->slot_columns[slot];
        room += trimmings[column] == FOLDED ? columns[column].cells[0].size : 2;
    }
    uint8_t *text = take_bytes(scratch, room), *out = text;
    Values templates = {text, TAKE(scratch, Cell, skeletons->count), NULL, skeletons->count};
    uint32_t *slot_ids = TAKE(scratch, uint32_t, skeletons->slot_count);
    for (size_t i = 0, slot = 0; i < skeletons->count; i++) {
        const uint8_t *start = skeletons->text + skeletons->cells[i].at;
        uint32_t from = (uint32_t)(out - text);
        for (const uint8_t *at = start, *end = at + skeletons->cells[i].size; at < end; at++) {
            if (*at >= ESCAPE_MARK) {
                *out++ = *at;
                continue;
            }
            uint32_t column = scanned->slot_columns[slot++];
            if (trimmings[column] == FOLDED) {
                Cell cell = columns[column].cells[0];
                copy_text(out, columns[column].text + cell.at, cell.size);
                out += cell.size;
                continue;
            }
            size_t quotes = trimmings[column] == UNQUOTED;
            out[0] = out[2] = '"';
            out[quotes] = SLOT_MARK;
            out += 1 + 2 * quotes;
            slot_ids[slot_count++] = numbers[column];
            if (notes && numbers[column] == labelled)
                label_column(encoder, &notes[labelled++],
                             (uint32_t)slot - 1 - scanned->first_slots[i], start, at);
        }
        templates.cells[i] = (Cell){from, (uint32_t)(out - text) - from};
    }
    write_strings(encoder, &templates);
    encoder->tally.values += slot_count;
    if (slot_count) {
        Coded slots = {.known = {slot_count, NULL, slot_ids, NULL, kept}};
        write_count(encoder, kept - 1);
        link_ids(encoder, &slots);
        write_ids(encoder, &slots, plan_ids(encoder, &slots));
    }
    for (size_t i = 0; i < column_count; i++)
        if (trimmings[i] != FOLDED)
            columns[numbers[i]] = columns[i];
    return kept;
}

/* The root's first note is of its templates. Each has the totals so far, which the directory and
 * the costs are worked out from. */
static void end_note(Encoder *encoder, const Coded *column) {
    Note *note = &encoder->note;
    note->count = (uint32_t)column->known.count;
    note->distinct = column->key_count;
    note->tree_end = (uint32_t)bits_in(&encoder->outputs[TREE]);
    note->string_end = (uint32_t)(bits_in(&encoder->outputs[TEXT]) / 8);
    note->list_count = (uint32_t)(bits_in(&encoder->outputs[LIST_SIZES]) / 64);
    note->list_end = (uint32_t)(bits_in(&encoder->outputs[LISTS]) / 8);
    write_bytes(encoder, &encoder->notes, note, sizeof *note);
}

Split write_parts(Encoder *encoder, const Splitting *splitting) {
    ArenaMark mark = encoder->scratch.top;
    bool is_root = !splitting->rows;
    Scanned scanned;
    Split split = scan_and_place(encoder, *splitting, &scanned);
    Values records = {splitting->text, NULL, splitting->rows, split.records};
    if (is_root) {
        uint32_t *rows = TAKE(&encoder->kept, uint32_t, split.records);
        for (size_t i = 0; i < split.records; i++)
            rows[i] = (uint32_t)i;
        records.rows = rows;
    }
    uint32_t template_count = (uint32_t)scanned.skeletons.count;
    uint32_t count = scanned.column_count;
    Values *columns = deal_values(encoder, &scanned, &records);
    Note *notes = is_root ? TAKE_ZEROED(&encoder->kept, Note, count) : NULL;
    Coded *coded = TAKE(&encoder->kept, Coded, count + 1);
    coded[0] = (Coded){.known = {split.records, records.rows, scanned.order, NULL, template_count}};
    coded[0].has_every_row = is_root;
    link_ids(encoder, coded);
    IdPlan plan = plan_ids(encoder, coded);
    write_count(encoder, template_count - 1);
    write_ids(encoder, coded, plan);
    count = write_templates(encoder, &scanned, columns, count, notes);
    release_to(&encoder->scratch, mark);
    if ((encoder->tally.columns += count) > MAX_COLUMNS)
        give_up(&encoder->escape, OVER_LIMIT);
    if (is_root) {
        encoder->note = (Note){.form = DICTIONARY, .guess = plan.guess};
        end_note(encoder, coded);
    }

    size_t stack_size = encoder->stack_size;
    encoder->depth++;
    for (size_t i = 0; i < count; i++) {
        encoder->stack[encoder->stack_size++] = &coded[i];
        encoder->tally.values += columns[i].count;
        if (is_root) {
            Cell cell = columns[i].cells[columns[i].count / 2];
            encoder->note = notes[i];
            encoder->note.example =
                add_label(encoder, columns[i].text + cell.at, MIN(cell.size, LABEL_BYTES));
        }
        write_column(encoder, &columns[i], &coded[i + 1]);
        if (is_root)
            end_note(encoder, &coded[i + 1]);
    }
    encoder->depth--;
    encoder->stack_size = stack_size;
    return split;
}
