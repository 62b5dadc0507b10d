/* Bindings for cutting tables and JSON lines. _native/cut.pyi documents them. */
#include "bindings/binding.h"
#include "text/cells.h"
#include "text/json_values.h"

static bool is_line_end(char byte) { return byte == '\n' || byte == '\r'; }

static int to_dialect(PyObject *marks, void *address) {
    Py_ssize_t count = PyBytes_Check(marks) ? PyBytes_Size(marks) : 0;
    const char *text = count ? PyBytes_AsString(marks) : NULL;
    if (count < 1 || count > 2 || is_line_end(text[0]) || is_line_end(text[count - 1]) ||
        (count == 2 && text[0] == text[1]))
        return raise_bad_argument("that is no dialect") != NULL;
    *(Dialect *)address = (Dialect){(uint8_t)text[0], count == 2 ? (uint8_t)text[1] : NO_QUOTE};
    return 1;
}

/* It frees `out`. */
static PyObject *bytes_of(CutText out, Status status) {
    PyObject *bytes = status == DONE
                          ? PyBytes_FromStringAndSize((char *)out.data, (Py_ssize_t)out.bytes)
                          : raise_status(status);
    free(out.data);
    return bytes;
}

#define AS_PAIR(rows) (Py_ssize_t)(rows).count, (Py_ssize_t)(rows).first

static PyObject *bind_scan_rows(PyObject *module, PyObject *args) {
    Buffer text;
    Dialect dialect;
    unsigned number;
    int stops_there;
    if (!PyArg_ParseTuple(args, "O&O&Ip", to_buffer, &text, to_dialect, &dialect, &number,
                          &stops_there))
        return NULL;
    Quoting state = (Quoting)MIN(number, QUOTING_STATES);
    size_t end = 0;
    if (state < QUOTING_STATES)
        WITHOUT_GIL(end = scan_rows(text.data, text.bytes, dialect, &state, stops_there));
    Py_DECREF(text.view);
    if (state == QUOTING_STATES)
        return raise_bad_argument("that is no state");
    return Py_BuildValue("nI", (Py_ssize_t)end, (unsigned)state);
}

static PyObject *bind_find_separators(PyObject *module, PyObject *args) {
    Buffer text;
    Dialect dialect;
    if (!PyArg_ParseTuple(args, "O&O&", to_buffer, &text, to_dialect, &dialect))
        return NULL;
    CutText out = {0};
    Status status;
    WITHOUT_GIL(status = find_separators(text.data, text.bytes, dialect, &out));
    Py_DECREF(text.view);
    return bytes_of(out, status);
}

/* The length of a tuple that is not empty; else 0, with an exception set. */
static size_t count_fields(PyObject *fields) {
    Py_ssize_t count = PyTuple_Check(fields) ? PyTuple_Size(fields) : 0;
    if (!count)
        raise_bad_argument("the fields must be a tuple that is not empty");
    return (size_t)count;
}

/* The caller frees them. NULL, with an exception set, on failure. */
static uint32_t *indexes_in(PyObject *fields) {
    size_t count = count_fields(fields);
    uint32_t *indexes = count ? calloc(count, sizeof *indexes) : NULL;
    if (count && !indexes)
        PyErr_NoMemory();
    for (size_t i = 0; indexes && i < count; i++) {
        size_t index = PyLong_AsSize_t(PyTuple_GetItem(fields, (Py_ssize_t)i));
        indexes[i] = (uint32_t)index;
        if (index >= UINT32_MAX) {
            PyErr_Clear();
            raise_bad_argument("that is no cell's index");
            free(indexes);
            indexes = NULL;
        }
    }
    return indexes;
}

static PyObject *bind_cut_cells(PyObject *module, PyObject *args) {
    Buffer text;
    Dialect dialect;
    PyObject *fields, *cells = NULL;
    Py_ssize_t width;
    if (!PyArg_ParseTuple(args, "O&O&On", to_buffer, &text, to_dialect, &dialect, &fields, &width))
        return NULL;
    uint32_t *indexes = indexes_in(fields);
    CellsReport report = {0};
    if (indexes) {
        WantedCells wanted = {indexes, (size_t)PyTuple_Size(fields), (size_t)width};
        CutText out = {0};
        Status status;
        WITHOUT_GIL(status = cut_cells(text.data, text.bytes, dialect, wanted, &out, &report));
        cells = bytes_of(out, status);
    }
    free(indexes);
    Py_DECREF(text.view);
    return cells ? Py_BuildValue("Nn((nn)(nn)(nn))", cells, (Py_ssize_t)report.used,
                                 AS_PAIR(report.wide), AS_PAIR(report.runaway),
                                 AS_PAIR(report.spaces))
                 : NULL;
}

/* As `indexes_in`. The paths borrow from bytes objects in a tuple, which cannot change. */
static JsonPath *paths_in(PyObject *fields) {
    size_t count = count_fields(fields);
    JsonPath *paths = count ? calloc(count, sizeof *paths) : NULL;
    if (count && !paths)
        PyErr_NoMemory();
    for (size_t i = 0; paths && i < count; i++) {
        PyObject *path = PyTuple_GetItem(fields, (Py_ssize_t)i);
        if (PyBytes_Check(path) && (size_t)PyBytes_Size(path) <= MOST_PATH_BYTES) {
            paths[i].text = (uint8_t *)PyBytes_AsString(path);
            paths[i].bytes = (size_t)PyBytes_Size(path);
        } else {
            raise_bad_argument("a path must be bytes, and short");
            free(paths);
            paths = NULL;
        }
    }
    return paths;
}

static PyObject *bind_cut_json_values(PyObject *module, PyObject *args) {
    Buffer text;
    PyObject *fields, *values = NULL, *found = NULL;
    if (!PyArg_ParseTuple(args, "O&O", to_buffer, &text, &fields))
        return NULL;
    JsonPath *paths = paths_in(fields);
    size_t count = paths ? (size_t)PyTuple_Size(fields) : 0, used = 0;
    OddRows invalid = {0};
    uint8_t *flags;
    if (paths && (found = new_bytes(count, &flags))) {
        CutText out = {0};
        Status status;
        WITHOUT_GIL(
            status = cut_json_values(text.data, text.bytes, paths, count, &out, &used, &invalid));
        for (size_t i = 0; i < count; i++)
            flags[i] = paths[i].was_found;
        if (!(values = bytes_of(out, status)))
            Py_DECREF(found);
    }
    free(paths);
    Py_DECREF(text.view);
    return values ? Py_BuildValue("Nn(nn)N", values, (Py_ssize_t)used, AS_PAIR(invalid), found)
                  : NULL;
}

PyMethodDef cut_methods[] = {
    {"scan_rows", bind_scan_rows, METH_VARARGS, NULL},
    {"find_separators", bind_find_separators, METH_VARARGS, NULL},
    {"cut_cells", bind_cut_cells, METH_VARARGS, NULL},
    {"cut_json_values", bind_cut_json_values, METH_VARARGS, NULL},
    {0},
};
