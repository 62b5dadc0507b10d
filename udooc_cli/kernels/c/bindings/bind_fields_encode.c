/* Bindings for making field blocks. _native/fields.pyi documents them. */
#include "bindings/learner.h"
#include "common/machine.h"
#include "fields/encode/encode.h"

static const char model_name[] = "udz fields";

static void free_model(Model *model) {
    model_free(model);
    free(model);
}

static void free_capsule(PyObject *capsule) {
    free_model(PyCapsule_GetPointer(capsule, model_name));
}

typedef enum { TOKENIZED, WITH_STATES, BROKEN } Stage;

/* The steps must be taken in order, and none after one that failed half done. */
static Model *model_at(PyObject *object, Stage stage) {
    Model *model = PyCapsule_GetPointer(object, model_name);
    if (model && (Stage)(intptr_t)PyCapsule_GetContext(object) != stage)
        return (Model *)raise_bad_argument("the fields are not ready for this step");
    return model;
}

static int to_model(PyObject *object, void *model) {
    return (*(Model **)model = model_at(object, WITH_STATES)) != NULL;
}

static int to_items(PyObject *object, void *items) {
    Model *model = model_at(object, TOKENIZED);
    return model && (*(Items **)items = &model->items);
}

static PyObject *finish_stage(PyObject *fields, Status status, Stage stage) {
    PyCapsule_SetContext(fields, (void *)(intptr_t)(status == DONE ? stage : BROKEN));
    return status == DONE ? Py_NewRef(Py_None) : raise_status(status);
}

static PyObject *tokenize(PyObject *module, PyObject *args) {
    Buffer data;
    Tuning tuning;
    unsigned long long hash_key;
    unsigned char syntax, newline, delimiter;
    int strips_quotes;
    unsigned int most_items;
    if (!PyArg_ParseTuple(args, "O&KO&(bbbp)I", to_buffer, &data, &hash_key, to_tuning, &tuning,
                          &syntax, &newline, &delimiter, &strips_quotes, &most_items))
        return NULL;
    /* The zeros after the block end every search for either byte. */
    bool valid = data.bytes - 1 < MAX_BLOCK_BYTES && syntax <= AS_TABLE && newline &&
                 (syntax != AS_TABLE || (delimiter && delimiter != newline));
    Model *model = valid ? calloc(1, sizeof *model) : NULL;
    Status status = NO_MEMORY;
    if (model) {
        model->items = (Items){.tuning = tuning, .most_items = MIN(most_items, 3 * data.bytes + 2)};
        Reading reading = {syntax, newline, delimiter, strips_quotes};
        WITHOUT_GIL(status =
                        tokenize_block(&model->items, data.data, data.bytes, reading, hash_key));
    }
    Py_DECREF(data.view);
    if (!valid)
        return raise_bad_argument("no such block or syntax");
    PyObject *capsule =
        status == DONE ? PyCapsule_New(model, model_name, free_capsule) : raise_status(status);
    if (!capsule && model)
        free_model(model);
    return capsule;
}

static PyObject *estimate(PyObject *module, PyObject *args) {
    Items *items;
    if (!PyArg_ParseTuple(args, "O&", to_items, &items))
        return NULL;
    Estimate bits;
    Status status;
    WITHOUT_GIL(status = estimate_bits(items, &bits));
    double counted = (double)BIT * (double)bits.bytes;
    return status != DONE ? raise_status(status)
                          : Py_BuildValue("ddddn", bits.choices / counted, bits.words / counted,
                                          bits.names / counted, bits.sentences / counted,
                                          (Py_ssize_t)items->count);
}

static PyObject *field_counts(PyObject *module, PyObject *args) {
    Items *items;
    if (!PyArg_ParseTuple(args, "O&", to_items, &items))
        return NULL;
    return Py_BuildValue("nI", (Py_ssize_t)items->count, items->strings.count);
}

static PyObject *rare_values(PyObject *module, PyObject *args) {
    Items *items;
    if (!PyArg_ParseTuple(args, "O&", to_items, &items))
        return NULL;
    size_t bytes = items->place_keys.count * sizeof(uint32_t);
    uint32_t *by_place = allocate_zeroed(bytes);
    if (!by_place)
        return PyErr_NoMemory();
    WITHOUT_GIL(measure_rare_values(items, by_place));
    PyObject *result = bytes_of(by_place, bytes);
    free(by_place);
    return result;
}

static PyObject *rare_samples(PyObject *module, PyObject *args) {
    Items *items;
    Buffer shares;
    unsigned int room;
    if (!PyArg_ParseTuple(args, "O&O&I", to_items, &items, to_buffer, &shares, &room))
        return NULL;
    size_t places = items->place_keys.count;
    bool valid = shares.bytes == places * sizeof(uint32_t) && room <= MAX_BLOCK_BYTES;
    RareSample *samples = valid ? calloc(places, sizeof *samples) : NULL;
    PyObject *result = samples ? PyDict_New()
                       : valid ? PyErr_NoMemory()
                               : raise_bad_argument("one share is needed for each place");
    for (size_t i = 0; result && i < places; i++) {
        memcpy(&samples[i].share, shares.data + i * sizeof(uint32_t), sizeof(uint32_t));
        if (samples[i].share && !(samples[i].text = malloc(room + 1))) {
            Py_CLEAR(result);
            PyErr_NoMemory();
        }
    }
    Py_DECREF(shares.view);
    if (result)
        WITHOUT_GIL(sample_rare_values(items, samples, room));
    for (size_t i = 0; samples && i < places; i++) {
        PyObject *entry =
            result && samples[i].bytes
                ? Py_BuildValue("{nN}", (Py_ssize_t)i, bytes_of(samples[i].text, samples[i].bytes))
                : NULL;
        if (result && samples[i].bytes && (!entry || PyDict_Update(result, entry) < 0))
            Py_CLEAR(result);
        Py_XDECREF(entry);
        free(samples[i].text);
    }
    free(samples);
    return result;
}

static bool are_all_below(Buffer buffer, size_t count, unsigned limit) {
    for (size_t i = 0; i < buffer.bytes; i++)
        if (buffer.data[i] >= limit)
            return false;
    return buffer.bytes == count;
}

static PyObject *divide(PyObject *module, PyObject *args) {
    PyObject *fields;
    Items *items;
    Buffer syntaxes;
    if (!PyArg_ParseTuple(args, "OO&", &fields, to_buffer, &syntaxes))
        return NULL;
    bool valid =
        to_items(fields, &items) && are_all_below(syntaxes, items->place_keys.count, AS_TABLE);
    Status status = DONE;
    if (valid)
        WITHOUT_GIL(status = divide_rare_values(items, syntaxes.data));
    Py_DECREF(syntaxes.view);
    return valid ? finish_stage(fields, status, TOKENIZED)
                 : raise_bad_argument("one syntax is needed for each place");
}

static Status widen_and_assign(Model *model, Buffer data) {
    if (data.bytes != model->items.bytes)
        TRY(widen_items(&model->items, data.data));
    TRY(assign_states(&model->items));
    return model_init(model);
}

static PyObject *make_states(PyObject *module, PyObject *args) {
    PyObject *fields;
    Buffer data;
    if (!PyArg_ParseTuple(args, "OO&", &fields, to_buffer, &data))
        return NULL;
    Model *model = model_at(fields, TOKENIZED);
    bool valid = model && data.bytes <= MAX_BLOCK_BYTES &&
                 (data.bytes == model->items.bytes || data.bytes == 2 * model->items.bytes);
    Status status = DONE;
    if (valid)
        WITHOUT_GIL(status = widen_and_assign(model, data));
    Py_DECREF(data.view);
    return valid ? finish_stage(fields, status, WITH_STATES)
                 : raise_bad_argument("the fields are not of this block");
}

static PyObject *policy_prices(PyObject *module, PyObject *args) {
    Model *model;
    unsigned int sample_size;
    if (!PyArg_ParseTuple(args, "O&I", to_model, &model, &sample_size))
        return NULL;
    size_t bytes = model->items.state_count * PRICE_WORDS * sizeof(uint32_t);
    uint32_t *prices = malloc(bytes);
    Status status = NO_MEMORY;
    if (prices)
        WITHOUT_GIL(status = price_policies(model, MAX(MIN(sample_size, 1 << 16), 2), prices));
    PyObject *result = status == DONE ? bytes_of(prices, bytes) : raise_status(status);
    free(prices);
    return result;
}

static PyObject *join_dull(PyObject *module, PyObject *args) {
    PyObject *fields;
    Model *model;
    Buffer joinings;
    if (!PyArg_ParseTuple(args, "OO&", &fields, to_buffer, &joinings))
        return NULL;
    bool valid =
        to_model(fields, &model) && joinings.bytes == model->items.state_count * sizeof(Joining);
    Status status = DONE;
    if (valid)
        WITHOUT_GIL(status = join_items(&model->items, (const Joining *)joinings.data));
    Py_DECREF(joinings.view);
    return valid ? finish_stage(fields, status, WITH_STATES)
                 : raise_bad_argument("one joining is needed for each state");
}

static PyObject *spell(PyObject *module, PyObject *args) {
    PyObject *fields;
    Model *model;
    Buffer policies;
    unsigned int frame_bytes;
    if (!PyArg_ParseTuple(args, "OO&I", &fields, to_buffer, &policies, &frame_bytes))
        return NULL;
    Learner *learner = NULL;
    Status status = NO_MEMORY;
    bool valid = to_model(fields, &model) &&
                 are_all_below(policies, model->items.state_count, POLICY_COUNT) &&
                 frame_bytes >= 256 && frame_bytes <= MAX_FRAME_BYTES * 15 / 32;
    if (valid && (learner = calloc(1, sizeof *learner))) {
        learner->data.view = Py_NewRef(fields);
        WITHOUT_GIL(status = spell_fields(model, policies.data, frame_bytes, &learner->spelling,
                                          &learner->grammar));
    }
    Py_DECREF(policies.view);
    return valid ? wrap_learner(learner, status)
                 : raise_bad_argument("no such fields, policies or frames");
}

typedef struct {
    unsigned uw_bits;
    uint8_t *frames, *table, *payload;
    size_t frames_bytes, table_bytes, payload_bytes;
} Sections;

static Status write_sections(const Learner *learner, const Model *model, unsigned copies_tried,
                             Sections *out) {
    FieldLayout layout;
    out->frames_bytes = learner->spelling.frame_count * FRAME_ENTRY_BYTES + 4;
    out->frames = malloc(out->frames_bytes);
    Status status =
        field_layout_init(&layout, &learner->grammar, &learner->spelling, &model->items);
    if (status == DONE)
        status = out->frames
                     ? field_table_write(&layout, copies_tried, &out->table, &out->table_bytes)
                     : NO_MEMORY;
    if (status == DONE)
        status = pack_frames(&layout, out->frames, &out->payload, &out->payload_bytes);
    out->uw_bits = layout.uw_bits;
    field_layout_free(&layout);
    return status;
}

static PyObject *encode_fields(PyObject *module, PyObject *args) {
    Learner *learner;
    Model *model;
    unsigned int copies_tried;
    if (!PyArg_ParseTuple(args, "O&I", to_learner, &learner, &copies_tried))
        return NULL;
    if (!learner->grammar.state_count || !to_model(learner->data.view, &model))
        return raise_bad_argument("the grammar is not of fields");
    Sections out = {.frames = NULL};
    Status status;
    WITHOUT_GIL(status = write_sections(learner, model, copies_tried, &out));
    PyObject *result =
        status != DONE ? raise_status(status)
                       : Py_BuildValue("INNN", out.uw_bits, bytes_of(out.frames, out.frames_bytes),
                                       bytes_of(out.table, out.table_bytes),
                                       bytes_of(out.payload, out.payload_bytes));
    free(out.frames);
    free(out.table);
    free(out.payload);
    return result;
}

PyMethodDef field_encode_methods[] = {
    {"tokenize", tokenize, METH_VARARGS, NULL},
    {"estimate", estimate, METH_VARARGS, NULL},
    {"field_counts", field_counts, METH_VARARGS, NULL},
    {"rare_values", rare_values, METH_VARARGS, NULL},
    {"rare_samples", rare_samples, METH_VARARGS, NULL},
    {"divide", divide, METH_VARARGS, NULL},
    {"make_states", make_states, METH_VARARGS, NULL},
    {"policy_prices", policy_prices, METH_VARARGS, NULL},
    {"join_dull", join_dull, METH_VARARGS, NULL},
    {"spell", spell, METH_VARARGS, NULL},
    {"encode_fields", encode_fields, METH_VARARGS, NULL},
    {0},
};
