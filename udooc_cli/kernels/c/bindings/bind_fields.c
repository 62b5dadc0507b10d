/* Bindings for decoding field blocks. _native/fields.pyi documents them. */
#include "bindings/binding.h"
#include "fields/decode/frames.h"

static const char table_name[] = "udz field table";

static void free_table(FieldTable *table) {
    field_table_free(table);
    free(table);
}

static void free_capsule(PyObject *capsule) {
    free_table(PyCapsule_GetPointer(capsule, table_name));
}

int to_field_table(PyObject *object, void *table) {
    return (*(FieldTable **)table = PyCapsule_GetPointer(object, table_name)) != NULL;
}

static PyObject *unpack_table(const Buffer *packed, unsigned uw_bits, size_t data_bytes) {
    if (uw_bits < MIN_FIELD_UW_BITS || uw_bits > MAX_FIELD_UW_BITS || data_bytes > MAX_BLOCK_BYTES)
        return raise_bad_argument("no field block has that unique word or size");
    FieldTable *table = malloc(sizeof *table);
    if (!table)
        return PyErr_NoMemory();
    Status status;
    WITHOUT_GIL(status = field_table_read(table, packed->data, packed->bytes, uw_bits, data_bytes));
    PyObject *capsule =
        status == DONE ? PyCapsule_New(table, table_name, free_capsule) : raise_status(status);
    if (!capsule)
        free_table(table);
    return capsule;
}

static PyObject *read_field_table(PyObject *module, PyObject *args) {
    Buffer packed;
    unsigned int uw_bits;
    Py_ssize_t data_bytes;
    if (!PyArg_ParseTuple(args, "O&In", to_buffer, &packed, &uw_bits, &data_bytes))
        return NULL;
    PyObject *capsule = unpack_table(&packed, uw_bits, (size_t)data_bytes);
    Py_DECREF(packed.view);
    return capsule;
}

static PyObject *state_sizes(PyObject *module, PyObject *args) {
    FieldTable *table;
    if (!PyArg_ParseTuple(args, "O&", to_field_table, &table))
        return NULL;
    PyObject *sizes = PyList_New(table->counts.states);
    for (uint32_t i = 0; sizes && i < table->counts.states; i++) {
        PyObject *size = PyLong_FromUnsignedLong(table->states[i].coded);
        if (!size || PyList_SetItem(sizes, i, size) < 0)
            Py_CLEAR(sizes);
    }
    return sizes;
}

static PyObject *describe(const FieldTable *table, const Operation *operation) {
    return Py_BuildValue(
        "iiiKNN", operation->kind, operation->source, operation->target,
        (unsigned long long)(has_amount(operation->kind) ? operation->amount : 0),
        PyBytes_FromStringAndSize((const char *)operation->string, operation->length),
        PyBytes_FromStringAndSize((const char *)table->text + operation->tail,
                                  operation->tail_length));
}

static PyObject *operations(PyObject *module, PyObject *args) {
    FieldTable *table;
    Py_ssize_t state, rank;
    if (!PyArg_ParseTuple(args, "O&nn", to_field_table, &table, &state, &rank))
        return NULL;
    if ((size_t)state >= table->counts.states || (size_t)rank >= table->states[state].coded)
        return raise_bad_argument("no such state or rank");
    FieldSymbol symbol = table->symbols[table->states[state].first + rank];
    PyObject *list = PyList_New(symbol.operation_count);
    for (unsigned i = 0; list && i < symbol.operation_count; i++) {
        PyObject *operation =
            describe(table, &table->operations[table->programs[symbol.program + i] / 2]);
        if (!operation || PyList_SetItem(list, i, operation) < 0)
            Py_CLEAR(list);
    }
    return list;
}

static PyObject *decode_frames_into(PyObject *module, PyObject *args) {
    FieldTable *table;
    Buffer entries, payload;
    PyObject *out;
    Py_ssize_t first_byte, offset, bytes;
    if (!PyArg_ParseTuple(args, "O&O&O&nSnn", to_field_table, &table, to_buffer, &entries,
                          to_buffer, &payload, &first_byte, &out, &offset, &bytes))
        return NULL;
    uint8_t *to = room_in(out, offset, (size_t)bytes);
    size_t count = (MAX(entries.bytes, 4) - 4) / FRAME_ENTRY_BYTES;
    Stretch stretch = {payload.data, (size_t)first_byte, payload.bytes};
    uint32_t crc = 0;
    Status status = DONE;
    if (to)
        WITHOUT_GIL(
            status = decode_frames(table, entries.data, count, stretch, to, (size_t)bytes, &crc));
    Py_DECREF(entries.view);
    Py_DECREF(payload.view);
    return !to ? NULL : status == DONE ? PyLong_FromUnsignedLong(crc) : raise_status(status);
}

PyMethodDef field_methods[] = {
    {"read_field_table", read_field_table, METH_VARARGS, NULL},
    {"state_sizes", state_sizes, METH_VARARGS, NULL},
    {"operations", operations, METH_VARARGS, NULL},
    {"decode_frames_into", decode_frames_into, METH_VARARGS, NULL},
    {0},
};
