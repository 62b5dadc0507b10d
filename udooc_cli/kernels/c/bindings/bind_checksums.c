/* Bindings for checksums and parity. _native/checks.pyi documents them. */
#include "bindings/binding.h"
#include "checks/crc.h"
#include "checks/parity.h"

/* Handing over the GIL costs more than checksumming less than this. */
#define QUICK_BYTES 65536u
/* More bursts than this that explain one syndrome are too many to choose among. */
#define MOST_BURSTS 8u
/* This is more than the largest stripe needs, and keeps every size within 32 bits. */
#define MOST_LANES (1u << 22)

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

static bool is_shape(size_t lanes, unsigned rows) {
    return lanes >= 1 && lanes <= MOST_LANES && rows >= 1 && rows <= MAX_PARITY_ROWS;
}

static PyObject *parity(PyObject *module, PyObject *args) {
    Buffer data;
    unsigned int lanes, rows;
    if (!PyArg_ParseTuple(args, "O&II", to_buffer, &data, &lanes, &rows))
        return NULL;
    PyObject *result = is_shape(lanes, rows)
                           ? PyBytes_FromStringAndSize(NULL, (Py_ssize_t)lanes * rows)
                           : raise_bad_argument("no such shape of parity");
    uint8_t *out = result ? (uint8_t *)PyBytes_AsString(result) : NULL;
    Status status = DONE;
    if (out && data.bytes < QUICK_BYTES)
        status = parity_encode(data.data, data.bytes, lanes, rows, out);
    else if (out)
        WITHOUT_GIL(status = parity_encode(data.data, data.bytes, lanes, rows, out));
    Py_DECREF(data.view);
    if (status == DONE)
        return result;
    Py_DECREF(result);
    return raise_status(status);
}

/* The arguments that both corrections take. The caller releases the two buffers. */
typedef struct {
    Buffer bytes, suspicion;
    ParityWord word;
    unsigned int erased;
    int bold;
} Correction;

static bool parse_correction(PyObject *args, Correction *call) {
    PyObject *bytes;
    unsigned int lanes, rows;
    if (!PyArg_ParseTuple(args, "O!IIO&|Ip", &PyByteArray_Type, &bytes, &lanes, &rows, to_buffer,
                          &call->suspicion, &call->erased, &call->bold))
        return false;
    if (to_buffer(bytes, &call->bytes)) {
        size_t size = call->bytes.bytes;
        const uint8_t *suspicion = call->suspicion.bytes ? call->suspicion.data : NULL;
        call->word =
            (ParityWord){(uint8_t *)PyByteArray_AsString(bytes), suspicion, size, lanes, rows};
        if (is_shape(lanes, rows) && size >= (size_t)lanes * rows &&
            size <= (size_t)lanes * GF_ORDER && (!suspicion || call->suspicion.bytes == size))
            return true;
        raise_bad_argument("no such shape of codeword");
        Py_DECREF(call->bytes.view);
    }
    Py_DECREF(call->suspicion.view);
    return false;
}

static PyObject *mend_lanes(PyObject *module, PyObject *args) {
    Correction call = {.bold = true};
    if (!parse_correction(args, &call))
        return NULL;
    PyObject *unsolved = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)call.word.lanes);
    uint8_t *flags = unsolved ? (uint8_t *)PyBytes_AsString(unsolved) : NULL;
    size_t corrected = 0;
    Status status = NO_MEMORY;
    if (flags)
        WITHOUT_GIL(status = correct_lanes(&call.word, call.erased, call.bold, flags, &corrected));
    Py_DECREF(call.bytes.view);
    Py_DECREF(call.suspicion.view);
    if (status == DONE)
        return Py_BuildValue("nN", (Py_ssize_t)corrected, unsolved);
    Py_XDECREF(unsolved);
    return raise_status(status);
}

static PyObject *mend_run(PyObject *module, PyObject *args) {
    Correction call = {0};
    if (!parse_correction(args, &call))
        return NULL;
    size_t stop = 0;
    Status status;
    WITHOUT_GIL(status = correct_run(&call.word, &stop));
    Py_DECREF(call.bytes.view);
    Py_DECREF(call.suspicion.view);
    return status == DONE ? PyLong_FromSize_t(stop) : raise_status(status);
}

PyMethodDef checksum_methods[] = {
    {"crc32c", crc32c, METH_VARARGS, NULL},
    {"crc32", crc32, METH_VARARGS, NULL},
    {"join_crc32", join_crc32, METH_VARARGS, NULL},
    {"span_crcs", span_crcs, METH_VARARGS, NULL},
    {"find_bursts", find_bursts, METH_VARARGS, NULL},
    {"parity", parity, METH_VARARGS, NULL},
    {"mend_lanes", mend_lanes, METH_VARARGS, NULL},
    {"mend_run", mend_run, METH_VARARGS, NULL},
    {0},
};
