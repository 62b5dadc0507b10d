/* Bindings for checksums and parity. _native.pyi documents them. */
#include "bindings/binding.h"
#include "checks/crc.h"
#include "checks/parity.h"

/* Handing over the GIL costs more than checksumming less than this. */
#define QUICK_BYTES 65536u
#define MOST_BURSTS 8u

static PyObject *checksum_with(const Crc *crc, PyObject *args) {
    Buffer data;
    unsigned int value = 0;
    if (!PyArg_ParseTuple(args, "O&|I", to_buffer, &data, &value))
        return NULL;
    if (data.bytes < QUICK_BYTES)
        value = crc_update(crc, value, data.data, data.bytes);
    else
        WITHOUT_GIL(value = crc_update(crc, value, data.data, data.bytes));
    Py_DECREF(data.view);
    return PyLong_FromUnsignedLong(value);
}

static PyObject *crc32c(PyObject *module, PyObject *args) {
    return checksum_with(&storage_crc, args);
}

static PyObject *crc32(PyObject *module, PyObject *args) { return checksum_with(&data_crc, args); }

static PyObject *join_crc32(PyObject *module, PyObject *args) {
    unsigned int first, second;
    unsigned long long second_bytes;
    if (!PyArg_ParseTuple(args, "IIK", &first, &second, &second_bytes))
        return NULL;
    return PyLong_FromUnsignedLong(crc_join(&data_crc, first, second, second_bytes));
}

static void checksum_spans(const Buffer *payload, uint8_t *crcs) {
    for (size_t at = 0; at < payload->bytes; at += SPAN_BYTES, crcs += 4)
        store_le32(crcs, crc_update(&storage_crc, 0, payload->data + at,
                                    MIN(SPAN_BYTES, payload->bytes - at)));
}

static PyObject *span_crcs(PyObject *module, PyObject *args) {
    Buffer payload;
    if (!PyArg_ParseTuple(args, "O&", to_buffer, &payload))
        return NULL;
    PyObject *result = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)(4 * span_count(payload.bytes)));
    uint8_t *crcs = result ? (uint8_t *)PyBytes_AsString(result) : NULL;
    if (crcs && payload.bytes < QUICK_BYTES)
        checksum_spans(&payload, crcs);
    else if (crcs)
        WITHOUT_GIL(checksum_spans(&payload, crcs));
    Py_DECREF(payload.view);
    return result;
}

static PyObject *find_bursts(PyObject *module, PyObject *args) {
    unsigned int syndrome, message_bits, max_bits;
    if (!PyArg_ParseTuple(args, "III", &syndrome, &message_bits, &max_bits))
        return NULL;
    if (max_bits < 1 || max_bits > 31)
        return raise_bad_argument("a burst is 1 to 31 bits");
    Burst bursts[MOST_BURSTS];
    size_t count = crc_bursts(&storage_crc, syndrome, message_bits, max_bits, bursts, MOST_BURSTS);
    PyObject *result = PyList_New((Py_ssize_t)count);
    for (size_t i = 0; result && i < count; i++) {
        PyObject *burst = Py_BuildValue("II", bursts[i].first_bit, bursts[i].pattern);
        if (!burst || PyList_SetItem(result, (Py_ssize_t)i, burst) < 0)
            Py_CLEAR(result);
    }
    return result;
}

static PyObject *parity(PyObject *module, PyObject *args) {
    Buffer data;
    unsigned int lanes, rows;
    if (!PyArg_ParseTuple(args, "O&II", to_buffer, &data, &lanes, &rows))
        return NULL;
    bool valid = lanes >= 1 && lanes <= MAX_BLOCK_BYTES && rows >= 1 && rows <= MAX_PARITY_ROWS;
    PyObject *result = valid ? PyBytes_FromStringAndSize(NULL, (Py_ssize_t)lanes * rows)
                             : raise_bad_argument("no such shape of parity");
    Status status = DONE;
    if (result)
        status =
            parity_encode(data.data, data.bytes, lanes, rows, (uint8_t *)PyBytes_AsString(result));
    Py_DECREF(data.view);
    if (status == DONE)
        return result;
    Py_DECREF(result);
    return raise_status(status);
}

PyMethodDef checksum_methods[] = {
    {"crc32c", crc32c, METH_VARARGS, NULL},
    {"crc32", crc32, METH_VARARGS, NULL},
    {"join_crc32", join_crc32, METH_VARARGS, NULL},
    {"span_crcs", span_crcs, METH_VARARGS, NULL},
    {"find_bursts", find_bursts, METH_VARARGS, NULL},
    {"parity", parity, METH_VARARGS, NULL},
    {0},
};
