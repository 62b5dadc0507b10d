/* Bindings for reading and selecting the times of lines. _native/times.pyi documents them. */
#include "bindings/binding.h"
#include "text/merge.h"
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

static bool is_tuple(PyObject *object, const char *cause) {
    return PyTuple_Check(object) || raise_bad_argument(cause);
}

/* These borrow from bytes objects in tuples, none of which can change while it is in use. */
static int to_place(PyObject *fields, void *address) {
    PyObject *text;
    unsigned kind, notations, count;
    if (!is_tuple(fields, "a place must be a tuple") ||
        !PyArg_ParseTuple(fields, "IISI", &kind, &count, &text, &notations))
        return 0;
    StampPlace *place = address;
    *place = (StampPlace){(PlaceKind)MIN(kind, PLACE_KINDS), notations, count,
                          (uint8_t *)PyBytes_AsString(text), (size_t)PyBytes_Size(text)};
    return place_is_valid(place) || raise_bad_argument("that is no place");
}

static int to_style(PyObject *fields, void *address) {
    Style *style = address;
    NamedZone *zones = style->local_zones;
    int is_day_first;
    unsigned short_order;
    if (!is_tuple(fields, "a style must be a tuple") ||
        !PyArg_ParseTuple(fields, "pIyyiyi", &is_day_first, &short_order, &style->pattern,
                          &zones[0].name, &zones[0].minutes, &zones[1].name, &zones[1].minutes))
        return 0;
    style->is_day_first = is_day_first;
    style->short_order = (ShortOrder)MIN(short_order, YEAR_MONTH_DAY);
    return 1;
}

static int to_format(PyObject *fields, void *address) {
    Format *format = address;
    PyObject *places, *model;
    int is_utc;
    if (!is_tuple(fields, "a format must be a tuple") ||
        !PyArg_ParseTuple(fields, "O!O&O&bSp", &PyTuple_Type, &places, to_place,
                          &format->clock_place, to_style, &format->style, &format->delimiter,
                          &model, &is_utc))
        return 0;
    format->is_utc = is_utc;
    format->model = (uint8_t *)PyBytes_AsString(model);
    format->model_bytes = (size_t)PyBytes_Size(model);
    if ((format->count = (size_t)PyTuple_Size(places)) > MOST_STAMP_PLACES)
        return raise_bad_argument("there are too many places") != NULL;
    for (size_t i = 0; i < format->count; i++)
        if (!to_place(PyTuple_GetItem(places, (Py_ssize_t)i), &format->places[i]))
            return 0;
    return 1;
}

static int to_bound(PyObject *fields, void *address) {
    long long seconds, clock_seconds;
    unsigned nanoseconds;
    int is_instant;
    if (!is_tuple(fields, "a bound must be a tuple") ||
        !PyArg_ParseTuple(fields, "LLIp", &seconds, &clock_seconds, &nanoseconds, &is_instant))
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
    if (!PyArg_ParseTuple(args, "SnnO&", &whole, &start, &stop, to_format, &format))
        return NULL;
    if (start < 0 || start > stop || stop > PyBytes_Size(whole))
        return raise_bad_argument("the lines are not within the text");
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
    return Py_BuildValue("NnI(nnnnn)(nnn)(nn)", keep_first(room, tally.stamps, sizeof(Stamp)),
                         (Py_ssize_t)tally.newlines, tally.traits, (Py_ssize_t)strays.count,
                         (Py_ssize_t)strays.longest_row, (Py_ssize_t)strays.first_offset,
                         (Py_ssize_t)strays.longest_row_offset, (Py_ssize_t)strays.last_row_offset,
                         (Py_ssize_t)tally.lookalikes, (Py_ssize_t)tally.unread,
                         (Py_ssize_t)tally.first_unread_offset, (Py_ssize_t)tally.folded_rows,
                         (Py_ssize_t)tally.open_row_offset);
}

static PyObject *bind_locate_stamp(PyObject *module, PyObject *args) {
    PyObject *line;
    Format format;
    if (!PyArg_ParseTuple(args, "SO&", &line, to_format, &format))
        return NULL;
    StampSpan span =
        locate_stamp((uint8_t *)PyBytes_AsString(line), (size_t)PyBytes_Size(line), &format);
    return Py_BuildValue("nnnn", (Py_ssize_t)span.start, (Py_ssize_t)span.stop,
                         (Py_ssize_t)span.clock_start, (Py_ssize_t)span.clock_stop);
}

static PyObject *bind_find_stamps(PyObject *module, PyObject *args) {
    Buffer text;
    unsigned most;
    Style style;
    int is_clock_only;
    if (!PyArg_ParseTuple(args, "O&IO&p", to_buffer, &text, &most, to_style, &style,
                          &is_clock_only))
        return NULL;
    Reading reading = {.style = &style, .is_clock_only = is_clock_only};
    uint8_t *out = NULL;
    size_t count = MIN(most, text.bytes);
    PyObject *room = new_room(count, sizeof(Stamp), &out);
    if (room)
        WITHOUT_GIL(count = find_stamps(text.data, text.bytes, reading, count, out));
    Py_DECREF(text.view);
    return room ? keep_first(room, count, sizeof(Stamp)) : NULL;
}

static PyObject *bind_give_years(PyObject *module, PyObject *args) {
    Buffer stamps;
    int year, anchor, counts_passes;
    PyObject *state;
    if (!PyArg_ParseTuple(args, "O&iipS", to_buffer, &stamps, &year, &anchor, &counts_passes,
                          &state))
        return NULL;
    Years years = {.year = year, .anchor = anchor, .counts_passes = counts_passes};
    memcpy(&years.state, PyBytes_AsString(state),
           MIN((size_t)PyBytes_Size(state), sizeof years.state));
    uint8_t *out = NULL;
    PyObject *room = new_room(stamps_in(stamps).count, sizeof(Stamp), &out);
    if (room)
        WITHOUT_GIL(give_years(stamps_in(stamps), &years, out));
    Py_DECREF(stamps.view);
    if (!room)
        return NULL;
    return Py_BuildValue("NN", room,
                         PyBytes_FromStringAndSize((char *)&years.state, sizeof years.state));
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

static int to_key(PyObject *fields, void *address) {
    long long seconds;
    unsigned nanoseconds, rank;
    if (!is_tuple(fields, "a key must be a tuple") ||
        !PyArg_ParseTuple(fields, "LII", &seconds, &nanoseconds, &rank))
        return 0;
    *(Entry *)address = (Entry){0, seconds, nanoseconds, rank};
    return 1;
}

/* Shortens both to what `count` entries take, and gives them as a pair. Either may be NULL. */
static PyObject *batch_of(PyObject *text, PyObject *entries, size_t count) {
    if (!text || !entries) {
        Py_XDECREF(text);
        Py_XDECREF(entries);
        return NULL;
    }
    Entry last = {0};
    if (count)
        memcpy(&last, PyByteArray_AsString(entries) + (count - 1) * sizeof last, sizeof last);
    text = keep_first(text, (size_t)last.stop, 1);
    return Py_BuildValue("NN", text, keep_first(entries, count, sizeof last));
}

static PyObject *bind_gather_entries(PyObject *module, PyObject *args) {
    PyObject *whole, *edges, *name;
    Py_ssize_t start;
    Buffer stamps;
    Entry key;
    if (!PyArg_ParseTuple(args, "SnSSO&O&", &whole, &start, &edges, &name, to_key, &key, to_buffer,
                          &stamps))
        return NULL;
    Edges runs = {(uint8_t *)PyBytes_AsString(edges), (size_t)PyBytes_Size(edges) / 16 * 2};
    Form label = {(uint8_t *)PyBytes_AsString(name), (size_t)PyBytes_Size(name)};
    if (start < 0 || start > PyBytes_Size(whole) ||
        !edges_fit(runs, (size_t)(PyBytes_Size(whole) - start))) {
        Py_DECREF(stamps.view);
        return raise_bad_argument("the runs are not within the text");
    }
    const uint8_t *text = (uint8_t *)PyBytes_AsString(whole) + start;
    size_t most = stamps_in(stamps).count + runs.count / 2, count = 0;
    size_t lines = label.bytes && runs.count ? newlines_in(text, edge_at(runs, runs.count - 1)) : 0;
    uint8_t *out = NULL, *entries = NULL;
    PyObject *room = new_room(bytes_in_runs(runs) + (lines + most) * label.bytes + 1, 1, &out);
    PyObject *list = room ? new_room(most, sizeof key, &entries) : NULL;
    if (list)
        WITHOUT_GIL(count =
                        gather_entries(text, runs, stamps_in(stamps), label, &key, out, entries));
    Py_DECREF(stamps.view);
    return batch_of(room, list, count);
}

/* Holding the GIL keeps the bytearrays as they are, and the work is little more than a copy. */
static PyObject *merged(PyObject *given, Batch *batches, Batch **heap, Entry limit, size_t room) {
    size_t count = (size_t)PyTuple_Size(given);
    for (size_t i = 0; i < count; i++) {
        PyObject *fields = PyTuple_GetItem(given, (Py_ssize_t)i), *text, *entries;
        if (!is_tuple(fields, "a batch must be a tuple") || PyTuple_Size(fields) != 3 ||
            !PyByteArray_Check(text = PyTuple_GetItem(fields, 0)) ||
            !PyByteArray_Check(entries = PyTuple_GetItem(fields, 1)) ||
            !PyLong_Check(PyTuple_GetItem(fields, 2)))
            return raise_bad_argument("that is no batch");
        batches[i] = (Batch){.text = (uint8_t *)PyByteArray_AsString(text),
                             .entries = (uint8_t *)PyByteArray_AsString(entries),
                             .bytes = (size_t)PyByteArray_Size(text),
                             .count = (size_t)PyByteArray_Size(entries) / sizeof(Entry),
                             .next = PyLong_AsSize_t(PyTuple_GetItem(fields, 2))};
        if (batches[i].next >= batches[i].count)
            return raise_bad_argument("a batch has no entry left");
        room = MAX(room, next_entry_bytes(&batches[i]));
    }
    size_t most = room / sizeof(Entry) + 1, taken = 0;
    uint8_t *out = NULL, *entries = NULL;
    PyObject *text = new_room(room, 1, &out);
    PyObject *list = text ? new_room(most, sizeof(Entry), &entries) : NULL;
    if (list)
        taken = merge_entries(batches, heap, count, limit, out, room, entries, most);
    PyObject *batch = batch_of(text, list, taken);
    PyObject *nexts = batch ? PyList_New((Py_ssize_t)count) : NULL;
    for (size_t i = 0; nexts && i < count; i++) {
        PyObject *next = PyLong_FromSize_t(batches[i].next);
        if (!next || PyList_SetItem(nexts, (Py_ssize_t)i, next) < 0)
            Py_CLEAR(nexts);
    }
    return Py_BuildValue("NN", batch, nexts);
}

static PyObject *bind_merge_entries(PyObject *module, PyObject *args) {
    PyObject *given;
    Entry limit;
    unsigned room;
    if (!PyArg_ParseTuple(args, "O!O&I", &PyTuple_Type, &given, to_key, &limit, &room))
        return NULL;
    Batch *batches = calloc((size_t)PyTuple_Size(given) + 1, sizeof *batches);
    Batch **heap = calloc((size_t)PyTuple_Size(given) + 1, sizeof *heap);
    PyObject *result =
        batches && heap ? merged(given, batches, heap, limit, room) : PyErr_NoMemory();
    free(batches);
    free(heap);
    return result;
}

PyMethodDef time_methods[] = {
    {"line_times", bind_line_times, METH_VARARGS, NULL},
    {"locate_stamp", bind_locate_stamp, METH_VARARGS, NULL},
    {"gather_entries", bind_gather_entries, METH_VARARGS, NULL},
    {"merge_entries", bind_merge_entries, METH_VARARGS, NULL},
    {"find_stamps", bind_find_stamps, METH_VARARGS, NULL},
    {"give_years", bind_give_years, METH_VARARGS, NULL},
    {"extent_of", bind_extent_of, METH_VARARGS, NULL},
    {"select_times", bind_select_times, METH_VARARGS, NULL},
    {0},
};
