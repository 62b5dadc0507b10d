#include "grammar/grammar.h"
#include "common/machine.h"
#include "common/sort.h"

/* Offsets into the pools are 32 bits. */
#define MAX_POOL_ITEMS ((size_t)1 << 30)

Status grammar_init(Grammar *grammar, size_t data_bytes, uint64_t hash_key) {
    *grammar = (Grammar){.data_bytes = data_bytes, .hash_key = hash_key};
    grammar->sequence = allocate((data_bytes + 1) * sizeof(uint32_t));
    grammar->parts = malloc(sizeof(uint32_t));
    if (!grammar->sequence || !grammar->parts)
        return NO_MEMORY;
    for (unsigned byte = 0; byte < BYTE_SYMBOLS; byte++)
        TRY(grammar_add_literal(grammar, &(uint8_t){(uint8_t)byte}, 1));
    return DONE;
}

void grammar_free(Grammar *grammar) {
    free(grammar->sequence);
    free(grammar->whole.sequence);
    free(grammar->symbols);
    free(grammar->uses);
    free(grammar->texts);
    free(grammar->parts);
}

static Status grow_symbols(Grammar *grammar) {
    if (grammar->symbol_capacity == MAX_SYMBOLS)
        return OVER_LIMIT;
    uint32_t capacity = MAX(2 * grammar->symbol_capacity, 1024);
    Symbol *symbols = realloc(grammar->symbols, capacity * sizeof *symbols);
    if (symbols)
        grammar->symbols = symbols;
    uint32_t *uses = realloc(grammar->uses, capacity * sizeof *uses);
    if (uses)
        grammar->uses = uses;
    if (!symbols || !uses)
        return NO_MEMORY;
    grammar->symbol_capacity = capacity;
    return DONE;
}

static Status grammar_add_symbol(Grammar *grammar, Symbol symbol) {
    if (grammar->symbol_count == grammar->symbol_capacity)
        TRY(grow_symbols(grammar));
    grammar->uses[grammar->symbol_count] = 0;
    grammar->symbols[grammar->symbol_count++] = symbol;
    return DONE;
}

static Status make_room_for_text(Grammar *grammar, unsigned length) {
    if (grammar->texts_used + length + TEXT_SLACK_BYTES <= grammar->texts_capacity)
        return DONE;
    size_t capacity = 2 * grammar->texts_capacity + 4096;
    uint8_t *texts = capacity > MAX_POOL_ITEMS ? NULL : realloc(grammar->texts, capacity);
    if (!texts)
        return capacity > MAX_POOL_ITEMS ? OVER_LIMIT : NO_MEMORY;
    grammar->texts = texts;
    grammar->texts_capacity = capacity;
    return DONE;
}

Status grammar_add_literal(Grammar *grammar, const uint8_t *text, unsigned length) {
    TRY(make_room_for_text(grammar, length));
    TRY(grammar_add_symbol(
        grammar, (Symbol){.text = (uint32_t)grammar->texts_used, .length = (uint8_t)length}));
    memcpy(grammar->texts + grammar->texts_used, text, length);
    grammar->texts_used += length;
    return DONE;
}

Status grammar_add_pair(Grammar *grammar, uint32_t left, uint32_t right) {
    Symbol first = grammar->symbols[left], second = grammar->symbols[right];
    Symbol pair = {.text = NO_TEXT, .length = (uint8_t)(first.length + second.length)};
    TRY(grammar_add_symbol(grammar, pair));
    return grammar_set_parts(grammar, grammar->symbol_count - 1, (uint32_t[]){left, right}, 2);
}

static Status write_out(Grammar *grammar, uint32_t id) {
    Symbol *symbol = &grammar->symbols[id];
    TRY(make_room_for_text(grammar, symbol->length));
    symbol->text = (uint32_t)grammar->texts_used;
    for (unsigned i = 0; i < symbol->part_count; i++) {
        uint32_t part = parts_of(grammar, id)[i];
        memcpy(grammar->texts + grammar->texts_used, text_of(grammar, part),
               grammar->symbols[part].length);
        grammar->texts_used += grammar->symbols[part].length;
    }
    return DONE;
}

Status grammar_write_out_phrases(Grammar *grammar) {
    uint32_t *ids = grammar_ids_by_length(grammar);
    Status status = ids ? DONE : NO_MEMORY;
    for (uint32_t i = 0; status == DONE && i < grammar->symbol_count; i++)
        if (grammar->symbols[ids[i]].text == NO_TEXT)
            status = write_out(grammar, ids[i]);
    free(ids);
    return status;
}

Status grammar_set_parts(Grammar *grammar, uint32_t id, const uint32_t *parts, unsigned count) {
    Symbol *symbol = &grammar->symbols[id];
    if (count > symbol->part_count) {
        if (grammar->parts_used + count > grammar->parts_capacity) {
            size_t capacity = 2 * grammar->parts_capacity + 4096;
            uint32_t *pool =
                capacity > MAX_POOL_ITEMS ? NULL : realloc(grammar->parts, capacity * sizeof *pool);
            if (!pool)
                return capacity > MAX_POOL_ITEMS ? OVER_LIMIT : NO_MEMORY;
            grammar->parts = pool;
            grammar->parts_capacity = capacity;
        }
        symbol->parts = (uint32_t)grammar->parts_used;
        grammar->parts_used += count;
    }
    memcpy(grammar->parts + symbol->parts, parts, count * sizeof *parts);
    symbol->part_count = (uint8_t)count;
    return DONE;
}

void grammar_count_uses(Grammar *grammar) {
    uint32_t *uses = memset(grammar->uses, 0, grammar->symbol_count * sizeof *uses);
    for (size_t i = 0; i < grammar->sequence_length; i++)
        uses[grammar->sequence[i]]++;
}

uint32_t *grammar_ids_by_length(const Grammar *grammar) {
    uint32_t next[MAX_SYMBOL_BYTES + 2] = {0};
    uint32_t *ids = allocate(grammar->symbol_count * sizeof *ids);
    if (!ids)
        return NULL;
    for (uint32_t id = 0; id < grammar->symbol_count; id++)
        next[grammar->symbols[id].length + 1]++;
    for (unsigned length = 1; length <= MAX_SYMBOL_BYTES; length++)
        next[length] += next[length - 1];
    for (uint32_t id = 0; id < grammar->symbol_count; id++)
        ids[next[grammar->symbols[id].length]++] = id;
    return ids;
}

uint32_t *grammar_count_references(const Grammar *grammar) {
    uint32_t *ids = grammar_ids_by_length(grammar);
    uint32_t *references = ids ? allocate_zeroed(grammar->symbol_count * sizeof *ids) : NULL;
    for (uint32_t i = grammar->symbol_count; references && i-- > 0;) {
        uint32_t id = ids[i];
        if (grammar->uses[id] || references[id])
            for (unsigned part = 0; part < grammar->symbols[id].part_count; part++)
                references[parts_of(grammar, id)[part]]++;
    }
    free(ids);
    return references;
}

static const uint8_t *literal_text(const void *grammar, uint32_t id, unsigned *length) {
    *length = ((const Grammar *)grammar)->symbols[id].length;
    return text_of(grammar, id);
}

uint32_t *grammar_sorted_literals(const Grammar *grammar, const uint32_t *references,
                                  uint32_t *count) {
    Keyed *items = allocate(2 * grammar->symbol_count * sizeof *items);
    if (!items)
        return NULL;
    *count = 0;
    for (uint32_t id = 0; id < grammar->symbol_count; id++)
        if (grammar->symbols[id].part_count == 0 && (grammar->uses[id] || references[id]))
            items[(*count)++].id = id;
    sort_by_text(items, items + *count, *count, literal_text, grammar);
    uint32_t *ids = allocate(*count * sizeof *ids);
    for (uint32_t i = 0; ids && i < *count; i++)
        ids[i] = items[i].id;
    free(items);
    return ids;
}
