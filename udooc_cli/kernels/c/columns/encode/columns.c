/* Choosing the form of a column. Values that recur go into a dictionary, unless they are numbers
 * whose steps are cheaper. Distinct values that are not numbers are tried, on a sample, in each
 * form that might suit them. */
#include "columns/encode/interner.h"

#define LATER_PROBES 512u
/* Fewer values, or bytes, do not repay a trial. */
#define LEAST_TRIED_VALUES 32u
#define LEAST_TRIED_BYTES 1200u
#define LEAST_SAMPLE_BYTES 4000u
#define MAX_CANDIDATES 6u

Words resized_words(Words old, unsigned shift) {
    size_t mask = (size_t)(UINT64_MAX >> shift);
    Words words = {old.arena,
                   old.key,
                   TAKE_ZEROED(old.arena, uint32_t, mask + 1),
                   shift,
                   TAKE(old.arena, uint64_t, word_limit(shift)),
                   TAKE(old.arena, Cell, word_limit(shift)),
                   old.count};
    for (uint32_t id = 0; id < old.count; id++) {
        size_t slot = home_slot(&words, words.tags[id] = old.tags[id]);
        while (words.slots[slot])
            slot = (slot + 1) & mask;
        words.slots[slot] = id + 1;
        words.words[id] = old.words[id];
    }
    return words;
}

ALWAYS_INLINE void intern_range_loop(Words *shared, const Values *values, size_t start, size_t end,
                                     uint32_t *restrict ids) {
    Words words = *shared;
    const uint8_t *text = values->text;
    const Cell *cells = values->cells;
    for (size_t i = start; i < end; i++) {
        PREFETCH(text + cells[MIN(i + 16, end - 1)].at);
        ids[i] = intern(&words, text, cells[i]);
    }
    *shared = words;
}

FOR_EACH_CPU(intern_range,
             (Words * words, const Values *values, size_t start, size_t end, uint32_t *ids),
             (words, values, start, end, ids))

static size_t total_bytes(const Values *values) {
    size_t bytes = 0;
    for (size_t i = 0; i < values->count; i++)
        bytes += values->cells[i].size;
    return bytes;
}

static void write_as_strings(Encoder *encoder, const Values *values) {
    write_flag(encoder, STRINGS, 3);
    write_strings(encoder, values);
}

static void note_forms(Encoder *encoder, Form form, Form word_form, Guess guess, Origin origin) {
    if (encoder->depth == 1) {
        Note *note = &encoder->note;
        note->form = form, note->word_form = word_form, note->guess = guess, note->origin = origin;
    }
}

static void write_as_numbers(Encoder *encoder, Numbers *numbers, NumberPlan plan, Coded *column) {
    write_numbers(encoder, numbers, plan, column);
    column->known.distinct = 0;
    note_forms(encoder, NUMBERS, NUMBERS, GUESS_NONE, plan.origin);
}

/* False if they are not numbers after all. */
static bool write_distinct_numbers(Encoder *encoder, const Values *values, NumberStyle style,
                                   Coded *column) {
    Numbers numbers;
    if (!parse_numbers(encoder, values, style, &numbers))
        return false;
    column->known = (Parent){values->count, values->rows, NULL, numbers.numbers, 0};
    write_as_numbers(encoder, &numbers, plan_numbers(encoder, &numbers, NO_PRICE), column);
    return true;
}

static void write_as_parts(Encoder *encoder, const Values *values, Syntax syntax) {
    ArenaMark mark = encoder->kept.top;
    size_t bytes = total_bytes(values) + values->count;
    uint8_t *text = (uint8_t *)take_zeroed(&encoder->kept, bytes + 2 * TEXT_SLACK) + TEXT_SLACK;
    for (size_t i = 0, at = 0; i < values->count; at += values->cells[i++].size + 1)
        memcpy(text + at, values->text + values->cells[i].at, values->cells[i].size);
    write_flag(encoder, PARTS, 3);
    write_parts(encoder, &(Splitting){text, bytes, bytes + values->count, values->rows, syntax});
    release_to(&encoder->kept, mark);
}

/* The syntaxes that the bytes of a sample make plausible. */
static size_t plausible_syntaxes(const Values *sample, unsigned noisy_from, Syntax *syntaxes) {
    uint32_t counts[256] = {0}, having[256] = {0}, last_in[256] = {0};
    size_t count = 0, bytes = 0, digits = 0, tried = 0;
    while (tried < sample->count && bytes < LEAST_SAMPLE_BYTES) {
        Cell cell = sample->cells[tried++];
        for (uint32_t at = 0; at < cell.size; at++) {
            uint8_t byte = sample->text[cell.at + at];
            counts[byte]++;
            having[byte] += last_in[byte] != tried;
            last_in[byte] = (uint32_t)tried;
        }
        bytes += cell.size;
    }
    for (unsigned digit = '0'; digit <= '9'; digit++)
        digits += counts[digit];
    if (12 * digits > bytes)
        syntaxes[count++] = (Syntax){DIGIT_RUNS, 0, noisy_from ? noisy_from : 9};
    if (30 * digits > bytes && counts['='] + counts['"'] + counts[' '] > tried / 2)
        syntaxes[count++] = (Syntax){RUNNING_TEXT, 0, 0};
    for (const char *each = "|;@,"; *each && count + 2 <= MAX_CANDIDATES; each++) {
        uint8_t delimiter = (uint8_t)*each;
        /* A comma that spaces follow is more likely to be in a sentence than in a list. */
        if (2 * having[delimiter] < tried || (delimiter == ',' && counts[' '] > 2 * counts[',']))
            continue;
        bool is_regular = 10 * having[delimiter] > 9 * tried;
        if (is_regular)
            syntaxes[count++] = (Syntax){TABLE, delimiter, 0};
        if (counts[delimiter] % having[delimiter] || !is_regular)
            syntaxes[count++] = (Syntax){TABLE, delimiter, 1};
    }
    return count;
}

typedef struct {
    Form form;
    Syntax syntax;
    Packing packing;
    NumberStyle style;
    bool divides_anywhere;
} WordForm;

static void write_in_form(Encoder *encoder, const Values *values, const WordForm *chosen) {
    if (chosen->form == PARTS)
        write_as_parts(encoder, values, chosen->syntax);
    else if (chosen->form == PACKED)
        write_packed(encoder, values, &chosen->packing);
    else if (chosen->form == PREFIXED)
        write_prefixed(encoder, values, chosen->divides_anywhere);
    else if (chosen->form != NUMBERS ||
             !write_distinct_numbers(encoder, values, chosen->style, &(Coded){0}))
        write_as_strings(encoder, values);
}

static Price form_price(Encoder *encoder, const Values *sample, const WordForm *form) {
    Trial trial = begin_trial(encoder);
    write_in_form(encoder, sample, form);
    return end_trial(encoder, &trial);
}

/* Text gains more from its length than any other form does, so the others must win by a margin. */
static WordForm choose_word_form(Encoder *encoder, const Values *words, const NumberStyle *style) {
    WordForm best = {.form = STRINGS}, rival = best,
             numbers = {NUMBERS, .style = style ? *style : (NumberStyle){0}};
    size_t bytes = total_bytes(words), count = words->count;
    if (count < LEAST_TRIED_VALUES || bytes < LEAST_TRIED_BYTES / (encoder->is_trial ? 2 : 1))
        return style ? numbers : best;
    size_t wanted = MAX(count / encoder->effort.trial_share, LEAST_SAMPLE_BYTES * count / bytes);
    wanted = MIN(MAX(wanted, LEAST_TRIED_VALUES), count);
    size_t first = (count - wanted) / 2;
    Values sample = {words->text, words->cells + first, words->rows + first, wanted};
    Syntax syntaxes[MAX_CANDIDATES];
    /* Trials within trials multiply. */
    unsigned nesting = MIN(encoder->effort.nesting,
                           encoder->is_trial && !is_thorough(encoder) ? 1 : MAX_DEPTH - 1);
    size_t syntax_count = encoder->depth <= nesting
                              ? plausible_syntaxes(&sample, numbers.style.noisy_from, syntaxes)
                              : 0;
    bool may_pack = bytes >= 6 * count && find_packing(&sample, &rival.packing);
    bool may_prefix = are_sorted(&sample);
    if (!syntax_count && !may_pack && !may_prefix)
        return style ? numbers : best;
    Price plain = form_price(encoder, &sample, &best), least = plain - plain / 10;
    if (style) {
        Price price = form_price(encoder, &sample, &numbers);
        if (price < plain)
            best = numbers, plain = least = price - price / 20;
    }
    if (may_pack) {
        rival.form = PACKED;
        /* The list's head is paid for once, however long the list is. */
        Price price = form_price(encoder, &sample, &rival) -
                      BITS((8u << rival.packing.sign_bits) * (count - wanted) / count);
        if (price < plain + plain / 50)
            best = rival, least = MIN(least, price - price / 20);
        /* Only numbers that were mistaken for hashes would gain from being split. */
        if (best.form == PACKED && rival.packing.sign_bits > 4)
            return best;
    }
    if (may_prefix) {
        /* Dividing letters stops a search from skipping the block, so it must gain much. */
        rival = (WordForm){PREFIXED, .divides_anywhere = 2 * bytes > encoder->text_bytes};
        Price price = form_price(encoder, &sample, &rival);
        if (price < least)
            best = rival, least = price;
    }
    for (size_t i = 0; i < (encoder->is_trial ? MIN(syntax_count, 2) : syntax_count); i++) {
        rival = (WordForm){PARTS, .syntax = syntaxes[i]};
        Price price = form_price(encoder, &sample, &rival);
        /* Its templates are much of a small sample's price, and will mostly serve the rest too. */
        price -= syntaxes[i].kind == RUNNING_TEXT && 4 * wanted < count ? price / 6 : 0;
        if (price < least)
            best = rival, least = price;
    }
    return best;
}

static void write_dictionary_head(Encoder *encoder, Coded *column, IdPlan plan) {
    write_flag(encoder, DICTIONARY, 3);
    write_count(encoder, column->known.distinct - 1);
    encoder->tally.values += column->known.distinct;
    write_ids(encoder, column, plan);
}

/* The numbers of all the values, from those of the distinct ones. */
static Numbers spread(Encoder *encoder, const Numbers *listed, const Parent *known) {
    uint64_t *numbers = TAKE(&encoder->scratch, uint64_t, known->count);
    uint32_t *shapes = TAKE(&encoder->scratch, uint32_t, known->count);
    for (size_t i = 0; i < known->count; i++) {
        numbers[i] = listed->numbers[known->ids[i]];
        shapes[i] = listed->shaped.known.ids[known->ids[i]];
    }
    return (Numbers){
        {.known = {known->count, known->rows, shapes, NULL, listed->shaped.known.distinct}},
        listed->shapes,
        listed->has_number,
        numbers};
}

/* Numbers that recur can be a dictionary of numbers, or simply numbers. */
static void write_recurring_numbers(Encoder *encoder, Numbers *listed, Coded *column) {
    size_t count = column->known.count;
    column->known.numbers = listed->numbers;
    /* Where few numbers recur, their list would cost nearly what they all do. */
    bool may_list = 8 * (size_t)column->known.distinct < 7 * count || is_thorough(encoder);
    IdPlan ids = may_list ? plan_ids(encoder, column) : (IdPlan){.price = NO_PRICE};
    ArenaMark mark = encoder->kept.top;
    Numbers all = {0};
    NumberPlan direct = {.price = NO_PRICE}, list = direct;
    bool is_list_short = 16 * (size_t)column->known.distinct < count;
    if (!is_list_short || ids.price > BITS(count) / 16) {
        all = spread(encoder, listed, &column->known);
        direct = plan_numbers(encoder, &all, NO_PRICE);
        direct.price += BITS(count) / 32;
    }
    if (direct.price >= ids.price + BITS(column->known.distinct) / 4)
        list = plan_numbers(encoder, listed, direct.price);
    if (direct.price < ids.price + list.price) {
        write_as_numbers(encoder, &all, direct, column);
        release_to(&encoder->kept, mark);
        return;
    }
    write_dictionary_head(encoder, column, ids);
    write_numbers(encoder, listed, list, column);
    note_forms(encoder, DICTIONARY, NUMBERS, ids.guess, list.origin);
    release_to(&encoder->kept, mark);
}

/* Whether at least `percent` of the values are distinct, to judge by the first ones. Those may
 * recur much later, so a few later ones are looked up too. */
static bool are_distinct(const Values *values, size_t probed, const Words *first,
                         unsigned percent) {
    if (100 * first->count < percent * probed)
        return false;
    size_t found = 0, rest = values->count - probed;
    for (size_t i = 0; i < LATER_PROBES; i++)
        found += has_word(first, values->text, values->cells[probed + i * rest / LATER_PROBES]);
    return percent < 100 ? 2 * found * rest < LATER_PROBES * probed * (percent < 90 ? 4 : 1)
                         : !found;
}

static void write_without_dictionary(Encoder *encoder, const Values *values, const WordForm *form) {
    write_in_form(encoder, values, form);
    note_forms(encoder, form->form, form->form, GUESS_NONE, FROM_BASE);
}

static void choose_and_write(Encoder *encoder, const Values *values, Coded *column) {
    size_t count = values->count, probed = MIN(encoder->effort.priced / 2, count);
    probed = count < 2 * probed ? count : probed;
    NumberStyle style = {0};
    uint32_t *ids = TAKE(&encoder->kept, uint32_t, count);
    Words distinct = new_words(encoder, count);
    intern_range(&distinct, values, 0, probed, ids);
    if (probed < count && are_distinct(values, probed, &distinct, encoder->effort.distinct)) {
        bool is_numeric = look_like_numbers(values, &style);
        if (is_numeric && !style.is_doubtful &&
            write_distinct_numbers(encoder, values, style, column))
            return;
        if (!is_numeric && are_distinct(values, probed, &distinct, 100)) {
            WordForm form = choose_word_form(encoder, values, NULL);
            write_without_dictionary(encoder, values, &form);
            return;
        }
    }
    intern_range(&distinct, values, probed, count, ids);
    column->known.distinct = column->key_count = distinct.count;
    column->known.ids = ids;
    uint32_t *rows = TAKE(&encoder->scratch, uint32_t, distinct.count);
    for (size_t i = count; i--;)
        rows[ids[i]] = values->rows[i];
    Values words = {values->text, distinct.words, rows, distinct.count};
    bool is_numeric = distinct.count > 2 && look_like_numbers(&words, &style);
    WordForm form = {NUMBERS, .style = style};
    if (!is_numeric || style.is_doubtful)
        form = choose_word_form(encoder, &words, is_numeric ? &style : NULL);
    if (distinct.count == count) {
        if (form.form == NUMBERS && write_distinct_numbers(encoder, values, style, column))
            return;
        column->known.distinct = 0;
    } else {
        link_ids(encoder, column);
        Numbers listed;
        if (form.form == NUMBERS && parse_numbers(encoder, &words, style, &listed)) {
            write_recurring_numbers(encoder, &listed, column);
            return;
        }
    }
    if (form.form == NUMBERS)
        form = choose_word_form(encoder, &words, NULL);
    if (!column->known.distinct) {
        write_without_dictionary(encoder, values, &form);
        return;
    }
    IdPlan plan = plan_ids(encoder, column);
    write_dictionary_head(encoder, column, plan);
    write_in_form(encoder, &words, &form);
    note_forms(encoder, DICTIONARY, form.form, plan.guess, FROM_BASE);
}

void write_column(Encoder *encoder, const Values *values, Coded *column) {
    ArenaMark mark = encoder->scratch.top;
    *column = (Coded){.known = {.count = values->count, .rows = values->rows}};
    choose_and_write(encoder, values, column);
    release_to(&encoder->scratch, mark);
}
