/* Bindings for finding and labelling lines. _native/searching.pyi documents them. */
#include "bindings/binding.h"
#include "text/labels.h"
#include "text/needles.h"

/* Giving up the GIL costs more than going through less text than this. */
#define BRIEF_BYTES 16384u

#define FOR_BYTES(bytes, statement)                                                                \
    do {                                                                                           \
        if ((bytes) < BRIEF_BYTES)                                                                 \
            statement;                                                                             \
        else                                                                                       \
            WITHOUT_GIL(statement);                                                                \
    } while (0)

/* These two borrow from a bytes object, which cannot change while it is an argument. */
static int to_edges(PyObject *object, void *address) {
    char *bytes;
    Py_ssize_t size;
    if (PyBytes_AsStringAndSize(object, &bytes, &size) < 0)
        return 0;
    Edges *edges = address;
    *edges = (Edges){(const uint8_t *)bytes, (size_t)size / sizeof(uint64_t)};
    return edges_fit(*edges, SIZE_MAX) || raise_bad_argument("edges must not fall");
}

int to_needles(PyObject *object, void *needles) {
    char *bytes;
    Py_ssize_t size;
    if (PyBytes_AsStringAndSize(object, &bytes, &size) < 0)
        return 0;
    return unpack_needles(needles, (const uint8_t *)bytes, (size_t)size) ||
           raise_bad_argument("these are not packed needles");
}

/* Parses a text and edges within it. On success the caller releases the text. */
static bool parse_text_and_edges(PyObject *args, Buffer *text, Edges *edges) {
    if (!PyArg_ParseTuple(args, "O&O&", to_buffer, text, to_edges, edges))
        return false;
    if (!edges->count || edge_at(*edges, edges->count - 1) <= text->bytes)
        return true;
    Py_DECREF(text->view);
    return raise_bad_argument("an edge is past the text") != NULL;
}

static PyObject *take_runs(Status status, Runs *runs) {
    Py_ssize_t bytes = (Py_ssize_t)(runs->count * sizeof *runs->edges);
    PyObject *result = status == DONE ? PyBytes_FromStringAndSize((char *)runs->edges, bytes)
                                      : raise_status(status);
    free(runs->edges);
    return result;
}

PyObject *new_bytes(size_t bytes, uint8_t **contents) {
    PyObject *result = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)bytes);
    *contents = result ? (uint8_t *)PyBytes_AsString(result) : NULL;
    return result;
}

static PyObject *bind_find_lines(PyObject *module, PyObject *args) {
    Buffer text;
    Needles needles;
    if (!PyArg_ParseTuple(args, "O&O&", to_buffer, &text, to_needles, &needles))
        return NULL;
    Runs runs = {0};
    Status status;
    FOR_BYTES(text.bytes, status = find_lines(text.data, text.bytes, &needles, &runs));
    Py_DECREF(text.view);
    return take_runs(status, &runs);
}

static PyObject *bind_lines_at(PyObject *module, PyObject *args) {
    Buffer text;
    Edges ends;
    if (!parse_text_and_edges(args, &text, &ends))
        return NULL;
    Runs runs = {0};
    Status status;
    FOR_BYTES(ends.count * 64, status = lines_at(text.data, text.bytes, ends, &runs));
    Py_DECREF(text.view);
    return take_runs(status, &runs);
}

static PyObject *bind_gather_runs(PyObject *module, PyObject *args) {
    Buffer text;
    Edges runs;
    if (!parse_text_and_edges(args, &text, &runs))
        return NULL;
    uint8_t *out;
    size_t bytes = bytes_in_runs(runs);
    PyObject *result = new_bytes(bytes, &out);
    if (result)
        FOR_BYTES(bytes / 16, gather_runs(text.data, runs, out));
    Py_DECREF(text.view);
    return result;
}

static PyObject *bind_scatter_runs(PyObject *module, PyObject *args) {
    Edges outer, inner;
    if (!PyArg_ParseTuple(args, "O&O&", to_edges, &outer, to_edges, &inner))
        return NULL;
    Runs runs = {0};
    return take_runs(scatter_runs(outer, inner, &runs), &runs);
}

static PyObject *bind_number_runs(PyObject *module, PyObject *args) {
    Buffer text;
    Edges runs;
    if (!parse_text_and_edges(args, &text, &runs))
        return NULL;
    uint8_t *out;
    PyObject *result = new_bytes((runs.count / 2 + 1) * sizeof(uint64_t), &out);
    if (result)
        FOR_BYTES(text.bytes / 4, number_runs(text.data, text.bytes, runs, out));
    Py_DECREF(text.view);
    return result;
}

static PyObject *bind_newlines_in(PyObject *module, PyObject *args) {
    Buffer text;
    if (!PyArg_ParseTuple(args, "O&", to_buffer, &text))
        return NULL;
    size_t count;
    FOR_BYTES(text.bytes / 4, count = newlines_in(text.data, text.bytes));
    Py_DECREF(text.view);
    return PyLong_FromSize_t(count);
}

static PyObject *bind_after_newlines(PyObject *module, PyObject *args) {
    Buffer text;
    Py_ssize_t count;
    if (!PyArg_ParseTuple(args, "O&n", to_buffer, &text, &count))
        return NULL;
    size_t place;
    FOR_BYTES(text.bytes / 4, place = after_newlines(text.data, text.bytes, (size_t)count));
    Py_DECREF(text.view);
    return PyLong_FromSize_t(place);
}

static PyObject *labelled(const uint8_t *text, size_t bytes, Edges runs, Edges numbers,
                          const Label *label) {
    if (bytes_in_runs(runs) != bytes)
        return raise_bad_argument("the text is not that of the runs");
    size_t lines = newlines_in(text, bytes) + runs.count / 2, longest = longest_label(label);
    uint8_t *out = NULL;
    if (!longest || lines <= (PY_SSIZE_T_MAX - bytes) / longest)
        out = malloc(bytes + lines * longest + 1);
    if (!out)
        return PyErr_NoMemory();
    size_t written;
    FOR_BYTES(bytes, written = label_lines(text, runs, numbers, label, out));
    PyObject *result = PyBytes_FromStringAndSize((char *)out, (Py_ssize_t)written);
    free(out);
    return result;
}

static PyObject *bind_label_lines(PyObject *module, PyObject *args) {
    PyObject *text, *form;
    Edges runs, numbers;
    unsigned long long number, offset;
    if (!PyArg_ParseTuple(args, "SO&O&SKK", &text, to_edges, &runs, to_edges, &numbers, &form,
                          &number, &offset))
        return NULL;
    Label label = {(uint8_t *)PyBytes_AsString(form), (size_t)PyBytes_Size(form), number, offset};
    return labelled((uint8_t *)PyBytes_AsString(text), (size_t)PyBytes_Size(text), runs, numbers,
                    &label);
}

PyMethodDef search_methods[] = {
    {"find_lines", bind_find_lines, METH_VARARGS, NULL},
    {"lines_at", bind_lines_at, METH_VARARGS, NULL},
    {"gather_runs", bind_gather_runs, METH_VARARGS, NULL},
    {"scatter_runs", bind_scatter_runs, METH_VARARGS, NULL},
    {"number_runs", bind_number_runs, METH_VARARGS, NULL},
    {"newlines_in", bind_newlines_in, METH_VARARGS, NULL},
    {"after_newlines", bind_after_newlines, METH_VARARGS, NULL},
    {"label_lines", bind_label_lines, METH_VARARGS, NULL},
    {0},
};
