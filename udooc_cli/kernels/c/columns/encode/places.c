/* Which column each slot belongs to.
 *
 * A slot has three names, from the exact to the vague: say "the second value after `"sent":`", "a
 * value after the word `sent`", and "a number". It takes the first that enough values share to
 * repay a column. This runs once for each distinct template, and not for each record. */
#include "columns/encode/interner.h"
#include "columns/encode/syntax.h"

#define NAME_COUNT 3u
#define MOST_COLUMNS 2000u
/* So much of the fixed text before a value names its place. */
#define TELLING_BYTES 40u
/* Later values of a list share the name of this one. */
#define LAST_ORDINAL 24u
#define SEEN_SLOTS 512u

typedef struct {
    uint64_t names[NAME_COUNT];
} Place;

/* Places must be the same on every machine, so this hash has no key. */
static uint64_t combine(uint64_t hash, uint64_t more) {
    return stir(hash ^ stir(more + 1, 0xD6E8FEB86659FD93u), 0x9E3779B97F4A7C15u);
}

static uint64_t hash_text(const uint8_t *start, const uint8_t *end) {
    return tag_of(start, (uint32_t)(end - start), 0xD6E8FEB86659FD93u);
}

ALWAYS_INLINE bool is_mark(uint8_t byte) { return byte < ESCAPE_MARK; }

static size_t place_cells(const uint8_t *text, const uint8_t *end, Syntax syntax, Place *places) {
    const uint8_t *first = text;
    while (first < end && !is_mark(*first))
        first++;
    size_t width = count_bytes(first, (size_t)(end - first), OTHER_VALUE);
    uint64_t kind = hash_text(text, first), table = combine(kind, width);
    size_t shared_from = syntax.kind == TABLE && syntax.detail ? syntax.detail - 1 : SIZE_MAX;
    for (size_t i = 0; i < width; i++)
        places[i] = shared_from == 0 || i >= shared_from
                        ? (Place){{1, 1, 0}}
                        : (Place){{combine(table, i), combine(kind, i + 1), 0}};
    return width;
}

/* Where the last word of some fixed text starts, or NULL if there is none that says anything. An
 * absent value, such as a lone "-" or NULL, is counted in `absent` instead. */
static const uint8_t *last_word(const uint8_t *start, const uint8_t *end, unsigned *absent) {
    for (const uint8_t *at = end; at > start;) {
        if (!is_letter(*--at)) {
            *absent += *at == '-' && at > start && at + 1 < end && at[-1] == ' ' && at[1] == ' ';
            continue;
        }
        const uint8_t *stop = at + 1;
        while (at > start && (is_letter(at[-1]) || at[-1] == '_'))
            at--;
        if (stop - at == 4 && (!memcmp(at, "NULL", 4) || !memcmp(at, "null", 4)))
            ++*absent;
        else if (stop - at > 1 || *stop != '\'')
            return at;
    }
    return NULL;
}

/* How often a name has been met before in this template. The table is small, and forgets. */
typedef struct {
    uint64_t name;
    uint32_t template, count;
} Seen;

static size_t place_values(const uint8_t *text, const uint8_t *end, uint32_t template, Seen *seen,
                           bool is_root, Place *places) {
    uint64_t exact = 0, vague = 0;
    size_t count = 0;
    unsigned ordinal = 0;
    bool has_words = false;
    for (const uint8_t *fixed = text, *at = text; at < end; at++) {
        if (!is_mark(*at))
            continue;
        const uint8_t *start = at - MIN((size_t)(at - fixed), TELLING_BYTES);
        const uint8_t *word = last_word(start, at, &ordinal);
        if (word) {
            exact = hash_text(start, at);
            vague = hash_text(word, at);
            ordinal = 0;
            has_words = true;
            Seen *slot = &seen[combine(exact, 0) % SEEN_SLOTS];
            if (slot->name != exact || slot->template != template)
                *slot = (Seen){exact, template, 0};
            exact = combine(exact, MIN(slot->count, LAST_ORDINAL));
            slot->count++;
        }
        uint64_t position = MIN(ordinal, LAST_ORDINAL) * 4 + (has_words ? *at : 0);
        Place place = {{combine(exact, position), combine(vague, position + 128), *at}};
        /* An address, or a process's number, recurs whatever words stand before it. */
        if (is_root && has_words && *at == ADDRESS_VALUE)
            place = (Place){{ADDRESS_VALUE, ADDRESS_VALUE, ADDRESS_VALUE}};
        else if (is_root && has_words && *at == NUMBER_VALUE && at[-1] == '[' && at[1] == ']' &&
                 at + 2 < end && at[2] == ':')
            place.names[0] = place.names[1] = '[';
        places[count++] = place;
        ordinal++;
        fixed = at + 1;
    }
    /* With no words it is a tuple, and those of another width are from another table. */
    for (size_t i = 0; !has_words && i < count; i++)
        places[i].names[0] = combine(places[i].names[0], MIN(ordinal, LAST_ORDINAL));
    return count;
}

/* Numbers the slots' names, and returns how many there are. */
static uint32_t number_names(Encoder *encoder, const Place *places, size_t count, uint32_t *ids) {
    ArenaMark mark = encoder->scratch.top;
    Words names = new_words(encoder, count);
    for (size_t i = 0; i < count; i++)
        ids[i] = intern_tag(&names, places[i].names[0], NULL, (Cell){0, 0});
    release_to(&encoder->scratch, mark);
    return names.count;
}

uint32_t place_slots(Encoder *encoder, const Skeletons *skeletons, Syntax syntax, bool is_root,
                     uint32_t *columns) {
    ArenaMark mark = encoder->scratch.top;
    size_t count = skeletons->slot_count;
    Place *places = TAKE(&encoder->scratch, Place, count);
    uint32_t *uses = TAKE(&encoder->scratch, uint32_t, count);
    Seen *seen = TAKE_ZEROED(&encoder->scratch, Seen, SEEN_SLOTS);
    for (size_t i = 0, slot = 0; i < skeletons->count; i++) {
        const uint8_t *text = skeletons->text + skeletons->cells[i].at;
        const uint8_t *end = text + skeletons->cells[i].size;
        size_t found = syntax.kind == RUNNING_TEXT || syntax.kind == DIGIT_RUNS
                           ? place_values(text, end, (uint32_t)i + 1, seen, is_root, places + slot)
                           : place_cells(text, end, syntax, places + slot);
        while (found--)
            uses[slot++] = skeletons->uses[i];
    }
    /* A trial sees only a part of each column. */
    unsigned share = encoder->is_trial ? 4 : 1;
    uint32_t least[] = {encoder->effort.own_uses / share, encoder->effort.shared_uses / share};
    for (unsigned level = 1; level < NAME_COUNT; level++) {
        uint32_t name_count = number_names(encoder, places, count, columns),
                 enough = least[level - 1];
        uint32_t *totals = TAKE_ZEROED(&encoder->scratch, uint32_t, name_count);
        for (size_t i = 0; i < count; i++)
            totals[columns[i]] += uses[i];
        for (size_t kept = name_count; kept > MOST_COLUMNS;
             enough += kept > MOST_COLUMNS ? enough + 1 : 0) {
            kept = 0;
            for (size_t name = 0; name < name_count; name++)
                kept += totals[name] >= enough;
        }
        for (size_t i = 0; i < count; i++)
            if (totals[columns[i]] < enough)
                places[i].names[0] = places[i].names[level];
    }
    uint32_t column_count = number_names(encoder, places, count, columns);
    release_to(&encoder->scratch, mark);
    return column_count;
}
