/* Bindings for column blocks, in both directions. _native/columns.pyi documents them. */
#include "bindings/binding.h"
#include "checks/crc.h"
#include "columns/codes.h"
#include "columns/encode/encode.h"
#include "columns/encode/survey.h"
#include "columns/filter/letters.h"

typedef struct {
    Buffer body, strings;
    ColumnBlock block;
} Opened;

static void close_block(Opened *opened) {
    Py_DECREF(opened->body.view);
    Py_DECREF(opened->strings.view);
}

/* An "O&" converter from (body, strings, data size). */
static int to_block(PyObject *object, void *address) {
    Opened *opened = address;
    Py_ssize_t bytes;
    if (!object) {
        close_block(opened);
        return 0;
    }
    if (!PyArg_ParseTuple(object, "O&O&n", to_buffer, &opened->body, to_buffer, &opened->strings,
                          &bytes))
        return 0;
    opened->block = (ColumnBlock){opened->body.data, opened->strings.data, opened->body.bytes,
                                  opened->strings.bytes, (size_t)bytes};
    if ((size_t)bytes > MAX_COLUMN_BLOCK_BYTES ||
        opened->strings.bytes > 8 * MAX_COLUMN_BLOCK_BYTES ||
        opened->body.bytes > MAX_BLOCK_BYTES) {
        close_block(opened);
        return raise_bad_argument("no column block has that size") != NULL;
    }
    codes_init();
    return Py_CLEANUP_SUPPORTED;
}

static Status decode_and_check(const ColumnBlock *block, uint8_t *out, uint32_t *crc) {
    TRY(decode_columns(block, out));
    *crc = crc_update(&data_crc, 0, out, block->data_bytes);
    return DONE;
}

static PyObject *decode_columns_into(PyObject *module, PyObject *args) {
    Opened opened;
    PyObject *out;
    Py_ssize_t offset;
    if (!PyArg_ParseTuple(args, "O&Sn", to_block, &opened, &out, &offset))
        return NULL;
    uint8_t *to = room_in(out, offset, opened.block.data_bytes);
    uint32_t crc = 0;
    Status status = DONE;
    if (to)
        WITHOUT_GIL(status = decode_and_check(&opened.block, to, &crc));
    close_block(&opened);
    return !to ? NULL : status == DONE ? PyLong_FromUnsignedLong(crc) : raise_status(status);
}

typedef struct {
    PyThreadState *thread;
    PyObject *bytes;
} Provider;

/* The kernel runs without the GIL, and takes it back for this one call. */
static uint8_t *provide_bytes(void *caller, size_t bytes) {
    Provider *provider = caller;
    uint8_t *contents = NULL;
    PyEval_RestoreThread(provider->thread);
    provider->bytes = new_bytes(bytes, &contents);
    provider->thread = PyEval_SaveThread();
    return provider->bytes ? contents : NULL;
}

static PyObject *column_cells(PyObject *module, PyObject *args) {
    Opened opened;
    Buffer indexes;
    unsigned char delimiter;
    Py_ssize_t width;
    if (!PyArg_ParseTuple(args, "O&bO&n", to_block, &opened, &delimiter, to_buffer, &indexes,
                          &width))
        return NULL;
    Provider provider = {PyEval_SaveThread(), NULL};
    Status status =
        decode_cells(&opened.block, &(CellRequest){delimiter, indexes.data, indexes.bytes / 4,
                                                   (size_t)width, provide_bytes, &provider});
    PyEval_RestoreThread(provider.thread);
    close_block(&opened);
    Py_DECREF(indexes.view);
    if (status == DONE)
        return provider.bytes;
    Py_XDECREF(provider.bytes);
    return status == OVER_LIMIT ? Py_NewRef(Py_None) : raise_status(status);
}

static PyObject *columns_may_hold(PyObject *module, PyObject *args) {
    Opened opened;
    Needles needles;
    int has_points;
    if (!PyArg_ParseTuple(args, "O&pO&", to_block, &opened, &has_points, to_needles, &needles))
        return NULL;
    bool may_hold;
    Status status;
    WITHOUT_GIL(status = filter_columns(&opened.block, has_points, &needles, &may_hold));
    close_block(&opened);
    return status == DONE ? PyBool_FromLong(may_hold) : raise_status(status);
}

static bool is_valid_order(const Order *order) {
    Syntax syntax = order->syntax;
    bool has_delimiter = syntax.delimiter >= FIRST_ORDINARY_BYTE && syntax.delimiter < 128 &&
                         !is_letter(syntax.delimiter) && !strchr("\"\r\n", syntax.delimiter);
    return order->bytes >= 1 && order->bytes <= 2 * MAX_COLUMN_BLOCK_BYTES && order->most_values &&
           order->spelling <= ESCAPED_UTF16_BE && syntax.kind < SYNTAX_COUNT &&
           (syntax.kind != TABLE || has_delimiter) && syntax.detail <= 64 &&
           (syntax.kind < WHOLE_LINES || syntax.detail) && order->effort.trial_share &&
           order->effort.finalists && order->effort.priced >= 64;
}

static PyObject *bytes_of(Made made) {
    return PyBytes_FromStringAndSize((const char *)made.data, (Py_ssize_t)made.bytes);
}

static PyObject *sections_of(const Encoded *encoded) {
    const Made made[] = {encoded->body, encoded->strings, encoded->breaks, encoded->notes,
                         encoded->labels};
    PyObject *parts[5] = {0}, *result = NULL;
    size_t count = 0;
    while (count < 5 && (parts[count] = bytes_of(made[count])))
        count++;
    if (count == 5)
        result = Py_BuildValue(
            "nOOOOOOOO", (Py_ssize_t)encoded->text_bytes, parts[0], parts[1], parts[2], parts[3],
            parts[4], encoded->keeps_letters ? Py_True : Py_False,
            encoded->has_points ? Py_True : Py_False, encoded->is_rfc_4180 ? Py_True : Py_False);
    while (count)
        Py_DECREF(parts[--count]);
    return result;
}

static PyObject *run_encoder(PyObject *args, bool is_trial) {
    Buffer text;
    Order order = {.is_trial = is_trial};
    Effort *effort = &order.effort;
    unsigned spelling, kind;
    unsigned long long key;
    Py_ssize_t most_values;
    if (!PyArg_ParseTuple(args, "O&I(IbI)(IIIIIIIIII)nK", to_buffer, &text, &spelling, &kind,
                          &order.syntax.delimiter, &order.syntax.detail, &effort->parents,
                          &effort->samples, &effort->finalists, &effort->nesting,
                          &effort->trial_share, &effort->margin, &effort->priced, &effort->distinct,
                          &effort->own_uses, &effort->shared_uses, &most_values, &key))
        return NULL;
    order.text = text.data;
    order.bytes = text.bytes;
    order.most_values = MIN((size_t)most_values, MAX_VALUES);
    order.spelling = (Spelling)spelling;
    order.syntax.kind = (SyntaxKind)kind;
    order.hash_key = key;
    PyObject *result = NULL;
    if (is_valid_order(&order)) {
        Encoded encoded;
        Status status;
        codes_init();
        WITHOUT_GIL(status = encode_columns(&order, &encoded));
        result = status != DONE ? raise_status(status)
                 : is_trial     ? PyLong_FromLongLong(encoded.price)
                                : sections_of(&encoded);
        encoded_free(&encoded);
    } else
        raise_bad_argument("no column block can be made to that order");
    Py_DECREF(text.view);
    return result;
}

static PyObject *bind_encode_columns(PyObject *module, PyObject *args) {
    return run_encoder(args, false);
}

static PyObject *price_columns(PyObject *module, PyObject *args) { return run_encoder(args, true); }

static PyObject *price_text(PyObject *module, PyObject *args) {
    Buffer text;
    if (!PyArg_ParseTuple(args, "O&", to_buffer, &text))
        return NULL;
    int64_t bits = 0;
    Status status = OVER_LIMIT;
    if (text.bytes <= MAX_BLOCK_BYTES)
        WITHOUT_GIL(status = estimate_text(text.data, text.bytes, &bits));
    Py_DECREF(text.view);
    return status == DONE ? PyLong_FromLongLong(bits) : raise_status(status);
}

static PyObject *bind_needs_escapes(PyObject *module, PyObject *args) {
    Buffer data;
    if (!PyArg_ParseTuple(args, "O&", to_buffer, &data))
        return NULL;
    bool is_needed;
    WITHOUT_GIL(is_needed = needs_escapes(data.data, data.bytes));
    Py_DECREF(data.view);
    return PyBool_FromLong(is_needed);
}

static PyObject *escape_into(PyObject *module, PyObject *args) {
    Buffer data;
    unsigned spelling;
    PyObject *out;
    if (!PyArg_ParseTuple(args, "O&IS", to_buffer, &data, &spelling, &out))
        return NULL;
    uint8_t *to = room_in(out, 0, 2 * data.bytes);
    size_t bytes = 0;
    if (to)
        WITHOUT_GIL(bytes = escape_text(data.data, data.bytes, (Spelling)spelling, to));
    Py_DECREF(data.view);
    return to ? PyLong_FromSize_t(bytes) : NULL;
}

static PyObject *bind_block_end(PyObject *module, PyObject *args) {
    Buffer data;
    if (!PyArg_ParseTuple(args, "O&", to_buffer, &data))
        return NULL;
    size_t end = block_end(data.data, data.bytes);
    Py_DECREF(data.view);
    return PyLong_FromSize_t(end);
}

static PyObject *bind_far_repeats(PyObject *module, PyObject *args) {
    Buffer data;
    Py_ssize_t near;
    if (!PyArg_ParseTuple(args, "O&n", to_buffer, &data, &near))
        return NULL;
    unsigned count;
    WITHOUT_GIL(count = far_repeats(data.data, data.bytes, (size_t)near));
    Py_DECREF(data.view);
    return PyFloat_FromDouble((double)count / REPEAT_SITES);
}

PyMethodDef column_methods[] = {
    {"block_end", bind_block_end, METH_VARARGS, NULL},
    {"far_repeats", bind_far_repeats, METH_VARARGS, NULL},
    {"decode_columns_into", decode_columns_into, METH_VARARGS, NULL},
    {"column_cells", column_cells, METH_VARARGS, NULL},
    {"columns_may_hold", columns_may_hold, METH_VARARGS, NULL},
    {"encode_columns", bind_encode_columns, METH_VARARGS, NULL},
    {"price_columns", price_columns, METH_VARARGS, NULL},
    {"price_text", price_text, METH_VARARGS, NULL},
    {"needs_escapes", bind_needs_escapes, METH_VARARGS, NULL},
    {"escape_into", escape_into, METH_VARARGS, NULL},
    {0},
};
