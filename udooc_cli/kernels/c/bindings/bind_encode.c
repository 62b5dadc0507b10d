/* Bindings for learning and encoding. _native/encoding.pyi documents them. */
#include "bindings/binding.h"
#include "grammar/steps.h"
#include "phrases/encode/encode.h"
#include "phrases/encode/seeds.h"

/* A grammar as Python holds it. */
typedef struct {
    Grammar grammar;
    Buffer data;
    bool broken; /* a step failed half done */
} Learner;

static const char learner_name[] = "udz grammar";

static void free_learner(Learner *learner) {
    grammar_free(&learner->grammar);
    Py_DECREF(learner->data.view);
    free(learner);
}

static void free_capsule(PyObject *capsule) {
    free_learner(PyCapsule_GetPointer(capsule, learner_name));
}

/* Takes over `learner`, which may be NULL if `status` is not DONE. */
static PyObject *wrap_learner(Learner *learner, Status status) {
    PyObject *capsule =
        status == DONE ? PyCapsule_New(learner, learner_name, free_capsule) : raise_status(status);
    if (!capsule && learner)
        free_learner(learner);
    return capsule;
}

/* The grammar may be at work on a sample. */
static int to_any_learner(PyObject *object, void *address) {
    Learner *learner = *(Learner **)address = PyCapsule_GetPointer(object, learner_name);
    if (learner && learner->broken)
        return raise_bad_argument("the grammar is unusable after a failed step") != NULL;
    return learner != NULL;
}

static int to_learner(PyObject *object, void *address) {
    if (!to_any_learner(object, address))
        return 0;
    return !(*(Learner **)address)->grammar.whole.sequence ||
           raise_bad_argument("the grammar holds only a sample");
}

static bool read_number(PyObject *object, const char *name, int unit, int most, int32_t *number) {
    PyObject *attribute = PyObject_GetAttrString(object, name);
    double value = attribute ? PyFloat_AsDouble(attribute) : -1;
    Py_XDECREF(attribute);
    if (value >= 0 && value <= most) {
        *number = (int32_t)(value * unit + 0.5);
        return true;
    }
    if (!PyErr_Occurred())
        PyErr_Format(PyExc_ValueError, "%s must be 0 to %d", name, most);
    return false;
}

/* Reads a Tuning from the attributes of an object, such as the module encoder/tuning.py. */
static int to_tuning(PyObject *object, void *address) {
    Tuning *tuning = address;
#define AS_READING(member, name, unit, most)                                                       \
    read_number(object, #name, unit, most, &tuning->member) &&
    return FOR_EACH_TUNING(AS_READING) true;
}

static PyObject *bytes_of(const void *data, size_t bytes) {
    return PyBytes_FromStringAndSize(data, (Py_ssize_t)bytes);
}

/* Takes over `data`. With no group size, tokenizes words by `rules`. */
static PyObject *seed(Buffer data, uint64_t hash_key, Tuning tuning, unsigned group_bytes,
                      WordRules rules) {
    bool valid = data.bytes >= 1 && data.bytes <= MAX_BLOCK_BYTES && group_bytes <= 8 &&
                 (group_bytes || (rules.unit_bytes - 1 < 2 && rules.high_byte_index < 2 &&
                                  rules.most_digits - 1 < 32));
    Learner *learner = valid ? malloc(sizeof *learner) : NULL;
    if (!learner) {
        Py_DECREF(data.view);
        return valid ? PyErr_NoMemory() : raise_bad_argument("no such block or seeding");
    }
    *learner = (Learner){.data = data};
    Grammar *grammar = &learner->grammar;
    Status status = grammar_init(grammar, data.bytes, hash_key);
    grammar->tuning = tuning;
    if (status == DONE)
        WITHOUT_GIL(status = group_bytes ? seed_groups(grammar, data.data, group_bytes)
                                         : seed_words(grammar, data.data, rules));
    return wrap_learner(learner, status);
}

static PyObject *groups(PyObject *module, PyObject *args) {
    Buffer data;
    unsigned long long hash_key;
    Tuning tuning;
    unsigned int group_bytes;
    if (!PyArg_ParseTuple(args, "O&KO&I", to_buffer, &data, &hash_key, to_tuning, &tuning,
                          &group_bytes))
        return NULL;
    return seed(data, hash_key, tuning, group_bytes, (WordRules){0, 0, false, 0});
}

static PyObject *words(PyObject *module, PyObject *args) {
    Buffer data;
    unsigned long long hash_key;
    Tuning tuning;
    WordRules rules;
    int wide_letters;
    if (!PyArg_ParseTuple(args, "O&KO&IIpI", to_buffer, &data, &hash_key, to_tuning, &tuning,
                          &rules.unit_bytes, &rules.high_byte_index, &wide_letters,
                          &rules.most_digits))
        return NULL;
    rules.wide_letters = wide_letters;
    return seed(data, hash_key, tuning, 0, rules);
}

static PyObject *finish_step(Learner *learner, Status status, uint64_t result) {
    learner->broken = status != DONE;
    return learner->broken ? raise_status(status) : PyLong_FromUnsignedLongLong(result);
}

static PyObject *merge(PyObject *module, PyObject *args) {
    Learner *learner;
    unsigned int min_count, first_new = 0;
    if (!PyArg_ParseTuple(args, "O&I|I", to_any_learner, &learner, &min_count, &first_new))
        return NULL;
    uint64_t saved_bits;
    Status status;
    WITHOUT_GIL(status = merge_pairs(&learner->grammar, MAX(min_count, 2),
                                     MIN(first_new, MAX_SYMBOLS), &saved_bits));
    return finish_step(learner, status, saved_bits);
}

static PyObject *bind_start_sample(PyObject *module, PyObject *args) {
    Learner *learner;
    unsigned int stride;
    if (!PyArg_ParseTuple(args, "O&I", to_learner, &learner, &stride))
        return NULL;
    Status status;
    WITHOUT_GIL(status = start_sample(&learner->grammar, MAX(stride, 1)));
    return finish_step(learner, status, learner->grammar.sequence_length);
}

static PyObject *bind_parse_whole(PyObject *module, PyObject *args) {
    Learner *learner;
    if (!PyArg_ParseTuple(args, "O&", to_any_learner, &learner))
        return NULL;
    if (!learner->grammar.whole.sequence)
        return raise_bad_argument("the grammar has no sample");
    Status status;
    WITHOUT_GIL(status = parse_whole(&learner->grammar));
    return finish_step(learner, status, learner->grammar.sequence_length);
}

static PyObject *prune(PyObject *module, PyObject *args) {
    Learner *learner;
    UniqueWord uw;
    int respell;
    if (!PyArg_ParseTuple(args, "O&O&p", to_learner, &learner, to_uw, &uw, &respell))
        return NULL;
    Status status;
    WITHOUT_GIL(status = prune_symbols(&learner->grammar, uw, respell));
    return finish_step(learner, status, learner->grammar.sequence_length);
}

static PyObject *reparse_block(PyObject *module, PyObject *args) {
    Learner *learner;
    UniqueWord uw;
    if (!PyArg_ParseTuple(args, "O&O&", to_learner, &learner, to_uw, &uw))
        return NULL;
    Status status;
    WITHOUT_GIL(status = reparse(&learner->grammar, learner->data.data, uw));
    return finish_step(learner, status, learner->grammar.sequence_length);
}

static PyObject *sequence_length(PyObject *module, PyObject *args) {
    Learner *learner;
    if (!PyArg_ParseTuple(args, "O&", to_any_learner, &learner))
        return NULL;
    return PyLong_FromSize_t(learner->grammar.sequence_length);
}

static PyObject *alphabet_size(PyObject *module, PyObject *args) {
    Learner *learner;
    if (!PyArg_ParseTuple(args, "O&", to_any_learner, &learner))
        return NULL;
    return PyLong_FromUnsignedLong(learner->grammar.symbol_count);
}

static PyObject *lone_bytes(PyObject *module, PyObject *args) {
    Learner *learner;
    if (!PyArg_ParseTuple(args, "O&", to_learner, &learner))
        return NULL;
    const Grammar *grammar = &learner->grammar;
    size_t bytes = 0;
    for (uint32_t id = BYTE_SYMBOLS; id < grammar->symbol_count; id++)
        bytes += grammar->uses[id] == 1 ? grammar->symbols[id].length : 0;
    return PyLong_FromSize_t(bytes);
}

static PyObject *split_points(PyObject *module, PyObject *args) {
    Learner *learner;
    if (!PyArg_ParseTuple(args, "O&", to_learner, &learner))
        return NULL;
    Splits splits;
    Status status;
    WITHOUT_GIL(status = find_splits(&learner->grammar, &splits));
    PyObject *result = status == DONE ? PyList_New((Py_ssize_t)splits.count) : raise_status(status);
    for (size_t i = 0; result && i < splits.count; i++) {
        PyObject *offset =
            Py_BuildValue("nn", (Py_ssize_t)splits.offsets[i], (Py_ssize_t)splits.places[i]);
        if (!offset || PyList_SetItem(result, (Py_ssize_t)i, offset) < 0)
            Py_CLEAR(result);
    }
    return result;
}

static PyObject *piece_of(PyObject *module, PyObject *args) {
    Learner *whole;
    Buffer data;
    Py_ssize_t first, end;
    if (!PyArg_ParseTuple(args, "O&O&nn", to_learner, &whole, to_buffer, &data, &first, &end))
        return NULL;
    bool valid = 0 <= first && first < end && (size_t)end <= whole->grammar.sequence_length &&
                 data.bytes <= MAX_BLOCK_BYTES;
    Learner *piece = valid ? malloc(sizeof *piece) : NULL;
    if (!piece) {
        Py_DECREF(data.view);
        return valid ? PyErr_NoMemory() : raise_bad_argument("no such piece");
    }
    *piece = (Learner){.data = data};
    Status status = grammar_init(&piece->grammar, data.bytes, whole->grammar.hash_key);
    piece->grammar.tuning = whole->grammar.tuning;
    if (status == DONE)
        WITHOUT_GIL(status =
                        copy_piece(&piece->grammar, &whole->grammar, (size_t)first, (size_t)end));
    return wrap_learner(piece, status);
}

typedef struct {
    bool in_strips;
    Ranking ranking;
    uint8_t *table, *payload, *extents;
    size_t table_bytes, payload_bytes;
} Sections;

static Status write_sections(const Grammar *grammar, UniqueWord uw, size_t most_bytes, bool pack,
                             Sections *out) {
    TRY(rank_symbols(&out->ranking, grammar, uw));
    if ((out->ranking.payload_bits + 7) / 8 > most_bytes)
        return OVER_LIMIT;
    out->payload_bytes = (size_t)((out->ranking.payload_bits + 7) / 8);
    Layout layout;
    Status status = layout_init(&layout, grammar, &out->ranking, out->in_strips);
    if (status == DONE)
        status =
            (out->in_strips ? strips_write : table_write)(&layout, &out->table, &out->table_bytes);
    if (status == DONE && out->table_bytes > most_bytes - out->payload_bytes)
        status = OVER_LIMIT;
    if (status == DONE && pack) {
        out->payload = malloc(out->payload_bytes + WRITER_SLACK_BYTES);
        out->extents = malloc(span_count(out->payload_bytes) * EXTENT_BYTES);
        status = out->payload && out->extents
                     ? pack_payload(&layout, out->payload, out->payload_bytes, out->extents)
                     : NO_MEMORY;
    }
    layout_free(&layout);
    return status;
}

static PyObject *sections_tuple(const Sections *sections) {
    UniqueWord uw = sections->ranking.book.uw;
    char bits[MAX_UW_BITS + 1] = {0};
    for (unsigned i = 0; i < uw.length; i++)
        bits[i] = uw.bits >> i & 1 ? '1' : '0';
    return Py_BuildValue(
        "sNNN", bits, bytes_of(sections->table, sections->table_bytes),
        bytes_of(sections->extents, span_count(sections->payload_bytes) * EXTENT_BYTES),
        bytes_of(sections->payload, sections->payload_bytes));
}

static PyObject *encode_or_measure(PyObject *args, bool pack) {
    Learner *learner;
    UniqueWord uw;
    Py_ssize_t most_bytes = PY_SSIZE_T_MAX;
    int in_strips = 0;
    if (!PyArg_ParseTuple(args, "O&O&|np", to_learner, &learner, to_uw, &uw, &most_bytes,
                          &in_strips))
        return NULL;
    Sections sections = {.in_strips = in_strips};
    Status status;
    WITHOUT_GIL(status = write_sections(&learner->grammar, uw, (size_t)MAX(most_bytes, 0), pack,
                                        &sections));
    PyObject *result = status != DONE ? raise_status(status)
                       : pack         ? sections_tuple(&sections)
                                      : Py_BuildValue("nn", (Py_ssize_t)sections.table_bytes,
                                                      (Py_ssize_t)sections.payload_bytes);
    free(sections.ranking.order);
    free(sections.table);
    free(sections.payload);
    free(sections.extents);
    return result;
}

static PyObject *encode(PyObject *module, PyObject *args) { return encode_or_measure(args, true); }

static PyObject *measure(PyObject *module, PyObject *args) {
    return encode_or_measure(args, false);
}

static PyObject *noise_marks(PyObject *module, PyObject *args) {
    Buffer data;
    unsigned int segment_bytes;
    if (!PyArg_ParseTuple(args, "O&I", to_buffer, &data, &segment_bytes))
        return NULL;
    size_t segments = segment_bytes ? (data.bytes + segment_bytes - 1) / segment_bytes : 0;
    PyObject *result = segment_bytes ? PyBytes_FromStringAndSize(NULL, (Py_ssize_t)segments)
                                     : raise_bad_argument("a segment is one byte or more");
    uint8_t *marks = result ? (uint8_t *)PyBytes_AsString(result) : NULL;
    Status status = DONE;
    if (marks)
        WITHOUT_GIL(status = find_noise(data.data, data.bytes, segment_bytes, marks));
    Py_DECREF(data.view);
    if (status == DONE)
        return result;
    Py_DECREF(result);
    return raise_status(status);
}

static PyObject *line_counts(PyObject *module, PyObject *args) {
    Buffer data, extents;
    if (!PyArg_ParseTuple(args, "O&O&", to_buffer, &data, to_buffer, &extents))
        return NULL;
    size_t spans = extents.bytes / EXTENT_BYTES, total = 0;
    PyObject *counts = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)(4 * spans));
    uint8_t *to = counts ? (uint8_t *)PyBytes_AsString(counts) : NULL;
    if (to)
        WITHOUT_GIL(total = count_span_lines(data.data, data.bytes, extents.data, spans, to));
    Py_DECREF(data.view);
    Py_DECREF(extents.view);
    return to ? Py_BuildValue("Nn", counts, (Py_ssize_t)total) : NULL;
}

PyMethodDef encode_methods[] = {
    {"line_counts", line_counts, METH_VARARGS, NULL},
    {"groups", groups, METH_VARARGS, NULL},
    {"words", words, METH_VARARGS, NULL},
    {"merge", merge, METH_VARARGS, NULL},
    {"start_sample", bind_start_sample, METH_VARARGS, NULL},
    {"parse_whole", bind_parse_whole, METH_VARARGS, NULL},
    {"prune", prune, METH_VARARGS, NULL},
    {"reparse", reparse_block, METH_VARARGS, NULL},
    {"sequence_length", sequence_length, METH_VARARGS, NULL},
    {"alphabet_size", alphabet_size, METH_VARARGS, NULL},
    {"lone_bytes", lone_bytes, METH_VARARGS, NULL},
    {"split_points", split_points, METH_VARARGS, NULL},
    {"piece_of", piece_of, METH_VARARGS, NULL},
    {"encode", encode, METH_VARARGS, NULL},
    {"measure", measure, METH_VARARGS, NULL},
    {"noise_marks", noise_marks, METH_VARARGS, NULL},
    {0},
};
