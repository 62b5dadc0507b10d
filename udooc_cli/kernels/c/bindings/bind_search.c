/* Bindings for finding and labelling lines. _native/searching.pyi documents them. */
#include "bindings/searching.h"
#include "text/needles.h"

int to_form(PyObject *object, void *form) {
    char *text;
    Py_ssize_t bytes;
    if (PyBytes_AsStringAndSize(object, &text, &bytes) < 0)
        return 0;
    *(Form *)form = (Form){(const uint8_t *)text, (size_t)bytes};
    return 1;
}

static int to_edges(PyObject *object, void *address) {
    Form given;
    if (!to_form(object, &given))
        return 0;
    Edges *edges = address;
    *edges = (Edges){given.text, given.bytes / sizeof(uint64_t)};
    return edges_fit(*edges, SIZE_MAX) || raise_bad_argument("edges must not fall");
}

int to_needles(PyObject *object, void *needles) {
    Form given;
    return to_form(object, &given) && (unpack_needles(needles, given.text, given.bytes) ||
                                       raise_bad_argument("these are not packed needles"));
}

static bool edges_are_within(Edges edges, size_t bytes) {
    return !edges.count || edge_at(edges, edges.count - 1) <= bytes ||
           raise_bad_argument("an edge is past the text");
}

/* Parses a text and edges within it. On success the caller releases the text. */
static bool parse_text_and_edges(PyObject *args, Buffer *text, Edges *edges) {
    if (!PyArg_ParseTuple(args, "O&O&", to_buffer, text, to_edges, edges))
        return false;
    if (edges_are_within(*edges, text->bytes))
        return true;
    Py_DECREF(text->view);
    return false;
}

PyObject *take_runs(Status status, Runs *runs) {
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

static PyObject *bind_add_context(PyObject *module, PyObject *args) {
    Buffer text;
    Edges selected;
    Py_ssize_t before, after;
    if (!PyArg_ParseTuple(args, "O&O&nn", to_buffer, &text, to_edges, &selected, &before, &after))
        return NULL;
    Runs runs = {0};
    Status status = DONE;
    bool is_within = edges_are_within(selected, text.bytes);
    if (is_within)
        FOR_BYTES(selected.count * 64, status = add_context(text.data, text.bytes, selected,
                                                            (size_t)before, (size_t)after, &runs));
    Py_DECREF(text.view);
    return is_within ? take_runs(status, &runs) : NULL;
}

/* Takes the tuple of a text, its runs, their numbers, a first number and a first offset. */
static int to_gathered(PyObject *object, void *address) {
    Gathered *lines = address;
    Form text;
    unsigned long long number, offset;
    if (!PyTuple_Check(object))
        return raise_bad_argument("the lines must be a tuple") != NULL;
    if (!PyArg_ParseTuple(object, "O&O&O&KK", to_form, &text, to_edges, &lines->runs, to_edges,
                          &lines->numbers, &number, &offset))
        return 0;
    lines->text = text.text;
    lines->first_number = number;
    lines->first_offset = offset;
    return bytes_in_runs(lines->runs) == text.bytes ||
           raise_bad_argument("the text is not that of the runs");
}

/* Room for `bytes` of text and for `count` labels of `each` bytes. NULL if there is none. */
static uint8_t *room_for_labels(size_t bytes, size_t count, size_t each) {
    bool is_countable = !each || count <= (PY_SSIZE_T_MAX - bytes) / each;
    return is_countable ? malloc(bytes + count * each + 1) : NULL;
}

static PyObject *take_output(uint8_t *out, size_t written) {
    PyObject *result = PyBytes_FromStringAndSize((char *)out, (Py_ssize_t)written);
    free(out);
    return result;
}

static PyObject *bind_label_lines(PyObject *module, PyObject *args) {
    Gathered lines;
    Edges selected;
    Form label, context_label, separator;
    if (!PyArg_ParseTuple(args, "O&O&O&O&O&", to_gathered, &lines, to_edges, &selected, to_form,
                          &label, to_form, &context_label, to_form, &separator))
        return NULL;
    size_t bytes = bytes_in_runs(lines.runs), written;
    size_t each = MAX(longest_label(label), longest_label(context_label)) + separator.bytes;
    uint8_t *out =
        room_for_labels(bytes, newlines_in(lines.text, bytes) + lines.runs.count / 2, each);
    if (!out)
        return PyErr_NoMemory();
    FOR_BYTES(bytes, written = label_lines(&lines, selected, label, context_label, separator, out));
    return take_output(out, written);
}

static PyObject *bind_label_matches(PyObject *module, PyObject *args) {
    Gathered lines;
    Edges matches;
    Form label, end;
    if (!PyArg_ParseTuple(args, "O&O&O&O&", to_gathered, &lines, to_edges, &matches, to_form,
                          &label, to_form, &end))
        return NULL;
    size_t bytes = bytes_in_runs(lines.runs), written;
    if (!edges_are_within(matches, bytes))
        return NULL;
    uint8_t *out = room_for_labels(bytes, matches.count / 2, longest_label(label) + end.bytes);
    if (!out)
        return PyErr_NoMemory();
    FOR_BYTES(bytes, written = label_matches(&lines, matches, label, end, out));
    return take_output(out, written);
}

PyMethodDef search_methods[] = {
    {"find_lines", bind_find_lines, METH_VARARGS, NULL},
    {"lines_at", bind_lines_at, METH_VARARGS, NULL},
    {"gather_runs", bind_gather_runs, METH_VARARGS, NULL},
    {"scatter_runs", bind_scatter_runs, METH_VARARGS, NULL},
    {"number_runs", bind_number_runs, METH_VARARGS, NULL},
    {"newlines_in", bind_newlines_in, METH_VARARGS, NULL},
    {"after_newlines", bind_after_newlines, METH_VARARGS, NULL},
    {"add_context", bind_add_context, METH_VARARGS, NULL},
    {"label_matches", bind_label_matches, METH_VARARGS, NULL},
    {"label_lines", bind_label_lines, METH_VARARGS, NULL},
    {0},
};
