/* Bindings for the filters that skip pieces of a block. _native/searching.pyi documents them. */
#include "bindings/binding.h"
#include "phrases/filter/span_filter.h"

/* `list` is a block's extents, or its frame list. */
typedef struct {
    PyObject *table;
    Buffer payload, list;
    Needles needles;
    unsigned steps;
} Request;

static bool parse_request(PyObject *args, Request *request) {
    return PyArg_ParseTuple(args, "OO&O&O&I", &request->table, to_buffer, &request->payload,
                            to_buffer, &request->list, to_needles, &request->needles,
                            &request->steps);
}

static PyObject *finish(Request *request, PyObject *verdicts, Status status) {
    Py_DECREF(request->payload.view);
    Py_DECREF(request->list.view);
    if (status == DONE)
        return verdicts;
    Py_DECREF(verdicts);
    return raise_status(status);
}

static PyObject *bind_filter_spans(PyObject *module, PyObject *args) {
    Request request;
    if (!parse_request(args, &request))
        return NULL;
    const Table *table = PyCapsule_GetPointer(request.table, TABLE_CAPSULE);
    size_t count = request.list.bytes / EXTENT_BYTES;
    uint8_t *out;
    PyObject *verdicts = table ? new_bytes(count, &out) : NULL;
    Status status = DONE;
    if (verdicts)
        WITHOUT_GIL(status = filter_spans(table, request.payload.data, request.payload.bytes,
                                          request.list.data, count, &request.needles, request.steps,
                                          out));
    return finish(&request, verdicts, status);
}

PyMethodDef filter_methods[] = {
    {"filter_spans", bind_filter_spans, METH_VARARGS, NULL},
    {0},
};
