/* Bindings for reading and selecting the times of lines. _native/times.pyi documents them. */
#include "bindings/binding.h"
#include "text/timeline.h"
#include "text/times.h"

/* Room for `count` items, to be shortened by `keep_first` once it is known how many there are. */
static PyObject *new_room(size_t count, size_t item_bytes, uint8_t **contents) {
    if (count > PY_SSIZE_T_MAX / item_bytes)
        return PyErr_NoMemory();
    PyObject *room = PyByteArray_FromStringAndSize(NULL, (Py_ssize_t)(count * item_bytes));
    *contents = room ? (uint8_t *)PyByteArray_AsString(room) : NULL;
    return room;
}

static PyObject *keep_first(PyObject *room, size_t count, size_t item_bytes) {
    if (PyByteArray_Resize(room, (Py_ssize_t)(count * item_bytes)) < 0)
        Py_CLEAR(room);
    return room;
}

/* The places borrow from bytes objects in tuples, none of which can change while it is in use. */
static int to_format(PyObject *places, void *address) {
    Format *format = address;
    if (!PyTuple_Check(places) || (size_t)PyTuple_Size(places) > MOST_STAMP_PLACES)
        return raise_bad_argument("the places must be a short tuple") != NULL;
    format->count = (size_t)PyTuple_Size(places);
    for (size_t i = 0; i < format->count; i++) {
        PyObject *fields = PyTuple_GetItem(places, (Py_ssize_t)i), *text;
        unsigned kind, notations, count;
        if (!PyTuple_Check(fields))
            return raise_bad_argument("a place must be a tuple") != NULL;
        if (!PyArg_ParseTuple(fields, "IISI", &kind, &count, &text, &notations))
            return 0;
        format->places[i] =
            (StampPlace){(PlaceKind)MIN(kind, PLACE_KINDS), notations, count,
                         (uint8_t *)PyBytes_AsString(text), (size_t)PyBytes_Size(text)};
        if (!place_is_valid(&format->places[i]))
            return raise_bad_argument("that is no place") != NULL;
    }
    return 1;
}

static int to_bound(PyObject *fields, void *address) {
    long long seconds, clock_seconds;
    unsigned nanoseconds;
    int is_instant;
    if (!PyTuple_Check(fields))
        return raise_bad_argument("a bound must be a tuple") != NULL;
    if (!PyArg_ParseTuple(fields, "LLIp", &seconds, &clock_seconds, &nanoseconds, &is_instant))
        return 0;
    *(Bound *)address = (Bound){seconds, clock_seconds, nanoseconds, is_instant};
    return 1;
}

static Stamps stamps_in(Buffer buffer) {
    return (Stamps){buffer.data, buffer.bytes / sizeof(Stamp)};
}

/* The text is a bytes object, so that its lines cannot multiply after they are counted. */
static PyObject *bind_line_times(PyObject *module, PyObject *args) {
    PyObject *whole;
    Py_ssize_t start, stop;
    Format format;
    int is_day_first;
    if (!PyArg_ParseTuple(args, "SnnO&p", &whole, &start, &stop, to_format, &format, &is_day_first))
        return NULL;
    if (start < 0 || start > stop || stop > PyBytes_Size(whole))
        return raise_bad_argument("the lines are not within the text");
    format.is_day_first = is_day_first;
    const uint8_t *text = (uint8_t *)PyBytes_AsString(whole) + start;
    size_t bytes = (size_t)(stop - start), most;
    WITHOUT_GIL(most = most_line_times(text, bytes));
    uint8_t *out = NULL;
    PyObject *room = new_room(most, sizeof(Stamp), &out);
    if (!room)
        return NULL;
    Tally tally;
    WITHOUT_GIL(tally = line_times(text, bytes, &format, out));
    Strays strays = tally.strays;
    return Py_BuildValue("NnI(nnnnn)", keep_first(room, tally.stamps, sizeof(Stamp)),
                         (Py_ssize_t)tally.newlines, tally.traits, (Py_ssize_t)strays.count,
                         (Py_ssize_t)strays.longest_row, (Py_ssize_t)strays.first_offset,
                         (Py_ssize_t)strays.longest_row_offset, (Py_ssize_t)strays.last_row_offset);
}

static PyObject *bind_find_stamps(PyObject *module, PyObject *args) {
    Buffer text;
    unsigned most;
    if (!PyArg_ParseTuple(args, "O&I", to_buffer, &text, &most))
        return NULL;
    uint8_t *out = NULL;
    size_t count = MIN(most, text.bytes);
    PyObject *room = new_room(count, sizeof(Stamp), &out);
    if (room)
        WITHOUT_GIL(count = find_stamps(text.data, text.bytes, count, out));
    Py_DECREF(text.view);
    return room ? keep_first(room, count, sizeof(Stamp)) : NULL;
}

static PyObject *bind_give_years(PyObject *module, PyObject *args) {
    Buffer stamps;
    int year, anchor, counts_passes, position, passes;
    long long setbacks;
    if (!PyArg_ParseTuple(args, "O&iip(iiL)", to_buffer, &stamps, &year, &anchor, &counts_passes,
                          &position, &passes, &setbacks))
        return NULL;
    Years years = {year, anchor, counts_passes, position, passes, 0};
    uint8_t *out = NULL;
    PyObject *room = new_room(stamps_in(stamps).count, sizeof(Stamp), &out);
    if (room)
        WITHOUT_GIL(give_years(stamps_in(stamps), &years, out));
    Py_DECREF(stamps.view);
    return room ? Py_BuildValue("N(LLK)", room, (long long)years.position, (long long)years.passes,
                                (unsigned long long)setbacks + (unsigned long long)years.setbacks)
                : NULL;
}

static PyObject *bind_extent_of(PyObject *module, PyObject *args) {
    Buffer stamps;
    if (!PyArg_ParseTuple(args, "O&", to_buffer, &stamps))
        return NULL;
    bool is_empty = !stamps_in(stamps).count;
    Extent extent = {0};
    if (!is_empty)
        WITHOUT_GIL(extent = extent_of(stamps_in(stamps)));
    Py_DECREF(stamps.view);
    if (is_empty)
        return raise_bad_argument("there are no stamps");
    return Py_BuildValue("LLLii", (long long)extent.earliest, (long long)extent.latest,
                         (long long)extent.disorder, extent.least_zone, extent.greatest_zone);
}

static PyObject *bind_select_times(PyObject *module, PyObject *args) {
    Buffer stamps;
    unsigned long long bytes;
    Bound since, until;
    int was_kept;
    if (!PyArg_ParseTuple(args, "O&KO&O&p", to_buffer, &stamps, &bytes, to_bound, &since, to_bound,
                          &until, &was_kept))
        return NULL;
    bool is_kept = was_kept;
    size_t count = 0;
    uint8_t *edges = malloc((stamps_in(stamps).count + 2) * sizeof(uint64_t));
    if (edges)
        WITHOUT_GIL(count = select_times(stamps_in(stamps), bytes, since, until, &is_kept, edges));
    Py_DECREF(stamps.view);
    if (!edges)
        return PyErr_NoMemory();
    PyObject *result = Py_BuildValue(
        "NO", PyBytes_FromStringAndSize((char *)edges, (Py_ssize_t)(count * sizeof(uint64_t))),
        is_kept ? Py_True : Py_False);
    free(edges);
    return result;
}

PyMethodDef time_methods[] = {
    {"line_times", bind_line_times, METH_VARARGS, NULL},
    {"find_stamps", bind_find_stamps, METH_VARARGS, NULL},
    {"give_years", bind_give_years, METH_VARARGS, NULL},
    {"extent_of", bind_extent_of, METH_VARARGS, NULL},
    {"select_times", bind_select_times, METH_VARARGS, NULL},
    {0},
};
