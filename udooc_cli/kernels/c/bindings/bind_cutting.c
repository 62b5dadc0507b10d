/* Bindings for making field blocks. _native/fields.pyi documents them. */
#include "bindings/learner.h"
#include "fields/encode/encode.h"

static const char model_name[] = "udz fields";

static void free_model(Model *model) {
    model_free(model);
    free(model);
}

static void free_capsule(PyObject *capsule) {
    free_model(PyCapsule_GetPointer(capsule, model_name));
}

static int to_model(PyObject *object, void *model) {
    return (*(Model **)model = PyCapsule_GetPointer(object, model_name)) != NULL;
}

static Status cut_and_model(Model *model, Buffer data, uint64_t hash_key, uint32_t least_uses,
                            size_t most_wordy) {
    TRY(cut_block(&model->cut, data.data, data.bytes, hash_key));
    if (wordy_bytes(&model->cut) > most_wordy)
        return OVER_LIMIT;
    TRY(settle_slots(&model->cut, least_uses));
    return model_init(model);
}

static PyObject *cut_fields(PyObject *module, PyObject *args) {
    Buffer data;
    unsigned long long hash_key;
    unsigned int least_uses, most_wordy = UINT_MAX;
    if (!PyArg_ParseTuple(args, "O&KI|I", to_buffer, &data, &hash_key, &least_uses, &most_wordy))
        return NULL;
    bool valid = data.bytes - 1 < MAX_BLOCK_BYTES && least_uses > 0;
    Model *model = valid ? calloc(1, sizeof *model) : NULL;
    Status status = NO_MEMORY;
    if (model)
        WITHOUT_GIL(status = cut_and_model(model, data, hash_key, least_uses, most_wordy));
    Py_DECREF(data.view);
    if (!valid)
        return raise_bad_argument("no such block or number of uses");
    PyObject *capsule =
        status == DONE ? PyCapsule_New(model, model_name, free_capsule) : raise_status(status);
    if (!capsule && model)
        free_model(model);
    return capsule;
}

static PyObject *policy_prices(PyObject *module, PyObject *args) {
    Model *model;
    unsigned int sample_size;
    if (!PyArg_ParseTuple(args, "O&I", to_model, &model, &sample_size))
        return NULL;
    size_t bytes = model->cut.state_count * PRICE_WORDS * sizeof(uint32_t);
    uint32_t *prices = malloc(bytes);
    Status status = NO_MEMORY;
    if (prices)
        WITHOUT_GIL(status = price_policies(model, MAX(MIN(sample_size, 1 << 16), 2), prices));
    PyObject *result = status == DONE ? bytes_of(prices, bytes) : raise_status(status);
    free(prices);
    return result;
}

static PyObject *join_dull(PyObject *module, PyObject *args) {
    Model *model;
    Buffer joinings;
    if (!PyArg_ParseTuple(args, "O&O&", to_model, &model, to_buffer, &joinings))
        return NULL;
    bool valid = joinings.bytes == model->cut.state_count * sizeof(Joining);
    Status status = DONE;
    if (valid)
        WITHOUT_GIL(status = join_items(&model->cut, (const Joining *)joinings.data));
    Py_DECREF(joinings.view);
    return !valid           ? raise_bad_argument("one joining is needed for each state")
           : status == DONE ? PyLong_FromSize_t(model->cut.item_count)
                            : raise_status(status);
}

static bool are_policies(const Model *model, Buffer policies) {
    for (size_t i = 0; i < policies.bytes; i++)
        if (policies.data[i] >= POLICY_COUNT)
            return false;
    return policies.bytes == model->cut.state_count;
}

static PyObject *spell(PyObject *module, PyObject *args) {
    PyObject *fields;
    Model *model;
    Buffer policies;
    unsigned int frame_bytes, most_texts = UINT_MAX;
    if (!PyArg_ParseTuple(args, "OO&I|I", &fields, to_buffer, &policies, &frame_bytes, &most_texts))
        return NULL;
    Learner *learner = NULL;
    Status status = NO_MEMORY;
    bool valid = to_model(fields, &model) && are_policies(model, policies) && frame_bytes >= 256 &&
                 frame_bytes <= MAX_FRAME_BYTES * 15 / 32;
    if (valid && (learner = calloc(1, sizeof *learner))) {
        learner->data.view = Py_NewRef(fields);
        WITHOUT_GIL(status = spell_fields(model, policies.data, frame_bytes, most_texts,
                                          &learner->spelling, &learner->grammar));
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

static Status write_sections(const Learner *learner, const Model *model, Sections *out) {
    FieldLayout layout;
    out->frames_bytes = learner->spelling.frame_count * FRAME_ENTRY_BYTES + 4;
    out->frames = malloc(out->frames_bytes);
    Status status = field_layout_init(&layout, &learner->grammar, &learner->spelling, &model->cut);
    if (status == DONE)
        status =
            out->frames ? field_table_write(&layout, &out->table, &out->table_bytes) : NO_MEMORY;
    if (status == DONE)
        status = pack_frames(&layout, out->frames, &out->payload, &out->payload_bytes);
    out->uw_bits = layout.uw_bits;
    field_layout_free(&layout);
    return status;
}

static PyObject *encode_fields(PyObject *module, PyObject *args) {
    Learner *learner;
    Model *model;
    if (!PyArg_ParseTuple(args, "O&", to_learner, &learner))
        return NULL;
    if (!learner->grammar.state_count || !to_model(learner->data.view, &model))
        return raise_bad_argument("the grammar is not of fields");
    Sections out = {.frames = NULL};
    Status status;
    WITHOUT_GIL(status = write_sections(learner, model, &out));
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

PyMethodDef cutting_methods[] = {
    {"cut_fields", cut_fields, METH_VARARGS, NULL},
    {"policy_prices", policy_prices, METH_VARARGS, NULL},
    {"join_dull", join_dull, METH_VARARGS, NULL},
    {"spell", spell, METH_VARARGS, NULL},
    {"encode_fields", encode_fields, METH_VARARGS, NULL},
    {0},
};
