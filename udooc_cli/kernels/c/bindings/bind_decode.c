/* Bindings for decoding. _native/decoding.pyi documents them. */
#include "bindings/binding.h"
#include "checks/crc.h"
#include "common/machine.h"
#include "phrases/decode/spans.h"

static void free_table(Table *table) {
    table_free(table);
    free(table);
}

static void free_capsule(PyObject *capsule) {
    free_table(PyCapsule_GetPointer(capsule, TABLE_CAPSULE));
}

static int to_table(PyObject *object, void *table) {
    return (*(Table **)table = PyCapsule_GetPointer(object, TABLE_CAPSULE)) != NULL;
}

static PyObject *unpack_table(const Buffer *packed, UniqueWord uw, Py_ssize_t data_bytes,
                              bool in_strips) {
    if (uw.length == 0 || (size_t)data_bytes > MAX_BLOCK_BYTES)
        return raise_bad_argument("a table needs a unique word and the size of its block");
    Table *table = malloc(sizeof *table);
    if (!table)
        return PyErr_NoMemory();
    Status status;
    WITHOUT_GIL(
        status = table_read(table, packed->data, packed->bytes, uw, (size_t)data_bytes, in_strips));
    PyObject *capsule =
        status == DONE ? PyCapsule_New(table, TABLE_CAPSULE, free_capsule) : raise_status(status);
    if (!capsule)
        free_table(table);
    return capsule;
}

static PyObject *read_table(PyObject *module, PyObject *args) {
    Buffer packed;
    UniqueWord uw;
    Py_ssize_t data_bytes;
    int in_strips = 0;
    if (!PyArg_ParseTuple(args, "O&O&n|p", to_buffer, &packed, to_uw, &uw, &data_bytes, &in_strips))
        return NULL;
    PyObject *capsule = unpack_table(&packed, uw, data_bytes, in_strips);
    Py_DECREF(packed.view);
    return capsule;
}

static PyObject *symbol_count(PyObject *module, PyObject *args) {
    Table *table;
    if (!PyArg_ParseTuple(args, "O&", to_table, &table))
        return NULL;
    return PyLong_FromUnsignedLong(table->ranker.book.size);
}

static PyObject *symbol(PyObject *module, PyObject *args) {
    Table *table;
    Py_ssize_t rank;
    if (!PyArg_ParseTuple(args, "O&n", to_table, &table, &rank))
        return NULL;
    if ((size_t)rank >= table->ranker.book.size)
        return raise_bad_argument("no such rank");
    const Entry *entry = &table->entries[rank];
    return PyBytes_FromStringAndSize((const char *)symbol_text(table, entry), entry->length);
}

static PyObject *blank(PyObject *module, PyObject *args) {
    Py_ssize_t bytes;
    if (!PyArg_ParseTuple(args, "n", &bytes))
        return NULL;
    PyObject *result = PyBytes_FromStringAndSize(NULL, bytes);
    if (result)
        advise_large(PyBytes_AsString(result), (size_t)bytes);
    return result;
}

uint8_t *room_in(PyObject *out, Py_ssize_t offset, size_t bytes) {
    size_t size = (size_t)PyBytes_Size(out);
    if ((size_t)offset <= size && bytes <= size - (size_t)offset)
        return (uint8_t *)PyBytes_AsString(out) + offset;
    raise_bad_argument("the output is too small");
    return NULL;
}

static PyObject *decode_into(PyObject *module, PyObject *args) {
    Table *table;
    Buffer payload, extents;
    PyObject *out;
    Py_ssize_t offset, bytes;
    if (!PyArg_ParseTuple(args, "O&O&O&Snn", to_table, &table, to_buffer, &payload, to_buffer,
                          &extents, &out, &offset, &bytes))
        return NULL;
    uint8_t *to = room_in(out, offset, (size_t)bytes);
    uint32_t crc = 0;
    Status status = DONE;
    if (to)
        WITHOUT_GIL(status = decode_spans(table, payload.data, payload.bytes, extents.data,
                                          extents.bytes / EXTENT_BYTES, to, (size_t)bytes, &crc));
    Py_DECREF(payload.view);
    Py_DECREF(extents.view);
    return !to ? NULL : status == DONE ? PyLong_FromUnsignedLong(crc) : raise_status(status);
}

static uint32_t unmask(const uint8_t *restrict from, size_t bytes, uint8_t mask,
                       uint8_t *restrict to) {
    for (size_t i = 0; i < bytes; i++)
        to[i] = from[i] ^ mask;
    return crc_update(&data_crc, 0, to, bytes);
}

static PyObject *unmask_into(PyObject *module, PyObject *args) {
    Buffer payload;
    unsigned char mask;
    PyObject *out;
    Py_ssize_t offset;
    if (!PyArg_ParseTuple(args, "O&bSn", to_buffer, &payload, &mask, &out, &offset))
        return NULL;
    uint8_t *to = room_in(out, offset, payload.bytes);
    uint32_t crc = 0;
    if (to)
        WITHOUT_GIL(crc = unmask(payload.data, payload.bytes, mask, to));
    Py_DECREF(payload.view);
    return to ? PyLong_FromUnsignedLong(crc) : NULL;
}

static PyObject *salvage(PyObject *module, PyObject *args) {
    Table *table;
    Buffer payload;
    unsigned char phase;
    if (!PyArg_ParseTuple(args, "O&O&b", to_table, &table, to_buffer, &payload, &phase))
        return NULL;
    Salvage found;
    Status status;
    WITHOUT_GIL(status = salvage_span(table, payload.data, payload.bytes, phase, &found));
    Py_DECREF(payload.view);
    if (status != DONE)
        return raise_status(status);
    PyObject *result = Py_BuildValue(
        "Nnn", PyBytes_FromStringAndSize((const char *)found.text, (Py_ssize_t)found.text_bytes),
        (Py_ssize_t)found.faults, (Py_ssize_t)found.suspect_offset);
    free(found.text);
    return result;
}

PyMethodDef decode_methods[] = {
    {"read_table", read_table, METH_VARARGS, NULL},
    {"symbol_count", symbol_count, METH_VARARGS, NULL},
    {"symbol", symbol, METH_VARARGS, NULL},
    {"blank", blank, METH_VARARGS, NULL},
    {"decode_into", decode_into, METH_VARARGS, NULL},
    {"unmask_into", unmask_into, METH_VARARGS, NULL},
    {"salvage", salvage, METH_VARARGS, NULL},
    {0},
};
