/* The extension module: its start-up, argument converters and errors.
 *
 * This folder is the only C that knows of Python. Each binding checks its arguments, pins their
 * buffers, releases the GIL and calls one kernel on a whole buffer, so the cost of the call is
 * small beside the work. It uses only the stable ABI, so one build serves every Python from 3.10
 * on. Unpacked tables are passed to Python as capsules. The stubs in _native/ document each
 * function. */
#include "bindings/binding.h"
#include "checks/crc.h"
#include "common/machine.h"

/* Py_buffer joined the stable ABI only in 3.11. This older call is in it for good, though newer
 * headers no longer declare it. */
#if PY_VERSION_HEX >= 0x030D0000
PyAPI_FUNC(int) PyObject_AsReadBuffer(PyObject *, const void **, Py_ssize_t *);
#elif defined(__GNUC__)
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#endif

int to_buffer(PyObject *object, void *address) {
    Buffer *buffer = address;
    const void *data;
    Py_ssize_t bytes;
    if (object) {
        buffer->view = PyMemoryView_FromObject(object);
        if (buffer->view && PyObject_AsReadBuffer(buffer->view, &data, &bytes) == 0) {
            buffer->data = bytes ? data : "";
            buffer->bytes = (size_t)bytes;
            return Py_CLEANUP_SUPPORTED;
        }
    }
    Py_CLEAR(buffer->view);
    return 0;
}

int to_uw(PyObject *object, void *address) {
    UniqueWord *uw = address;
    *uw = (UniqueWord){0, 0};
    if (object == Py_None)
        return 1;
    Py_ssize_t length;
    const char *bits = PyUnicode_AsUTF8AndSize(object, &length);
    if (!bits)
        return 0;
    if ((size_t)length < MIN_UW_BITS || (size_t)length > MAX_UW_BITS ||
        strspn(bits, "01") != (size_t)length)
        return raise_bad_argument("a unique word is 2 to 16 bits") != NULL;
    for (; bits[uw->length]; uw->length++)
        uw->bits |= (uint32_t)(bits[uw->length] - '0') << uw->length;
    return 1;
}

static const char *const causes[] = {
    [BAD_TABLE_END] = "the table does not end with its last symbol",
    [BAD_TABLE_COUNTS] = "the table's counts are past the limits",
    [BAD_PREFIX_CODE] = "the table has an invalid prefix code",
    [BAD_LITERAL] = "the table has an invalid literal",
    [BAD_TIER] = "the table has too many codewords of one length",
    [BAD_PART] = "a phrase refers to a symbol that is not yet defined",
    [BAD_SYMBOL_SIZE] = "the table's symbols are not of the sizes allowed",
    [BAD_CODEWORD] = "a codeword is not in the table",
    [BAD_SPAN_LENGTH] = "a span does not decode to its stated length",
    [BAD_STRIP] = "a strip of the table does not fill its streams",
    [BAD_STRING] = "the table has an invalid string",
    [BAD_OPERATION] = "the table has an invalid operation",
    [BAD_FRAME] = "a frame does not lie where its entry says",
    [BAD_REGISTER] = "an operation reads a register that is not set",
    [BAD_STEP] = "a step does not fit its register",
    [BAD_HOLE] = "a hole has no codeword",
    [BAD_NUMBER] = "a number does not fit its hole",
    [BAD_FRAME_LENGTH] = "a frame does not decode to its stated length",
    [BAD_FRAME_CRC] = "a frame does not decode to its stated checksum",
    [BAD_COUNT] = "a count is past the limits",
    [BAD_SEQUENCE] = "a sequence of integers is invalid",
    [BAD_FORM] = "a column has an unknown form, or lies too deep",
    [BAD_GUESS] = "a column's values cannot be worked out from their codes",
    [BAD_PARENT] = "a column names a parent that cannot serve",
    [BAD_SHAPE] = "a number has an invalid shape, or does not fit it",
    [BAD_STRINGS] = "the strings do not fit their columns",
    [BAD_DIRECTORY] = "a column does not lie where the directory says",
    [BAD_TEXT_SIZE] = "the columns do not decode to the stated length",
    [BAD_BODY_END] = "something follows the last column",
};

PyObject *raise_status(Status status) {
    if (status == NO_MEMORY)
        return PyErr_NoMemory();
    assert(status == OVER_LIMIT || (status < sizeof causes / sizeof *causes && causes[status]));
    if (status == OVER_LIMIT)
        PyErr_SetString(PyExc_OverflowError, "the block does not fit the format's limits");
    else
        PyErr_SetString(PyExc_ValueError, causes[status]);
    return NULL;
}

/* Not ValueError, which callers take for bad data. */
PyObject *raise_bad_argument(const char *cause) {
    PyErr_SetString(PyExc_TypeError, cause);
    return NULL;
}

static bool limit_cpu_to(const char *name) {
    for (CpuLevel level = CPU_PORTABLE; level <= CPU_AVX512; level++)
        if (strcmp(name, cpu_level_names[level]) == 0) {
            choose_cpu_level(level);
            return true;
        }
    return false;
}

static PyObject *limit_cpu(PyObject *module, PyObject *args) {
    const char *name = NULL;
    if (!PyArg_ParseTuple(args, "|s", &name))
        return NULL;
    if (name && !limit_cpu_to(name))
        return raise_bad_argument("no such instruction set");
    return PyUnicode_FromString(cpu_level_names[cpu_level]);
}

static PyObject *bind_return_buffers_from(PyObject *module, PyObject *args) {
    int bytes;
    if (!PyArg_ParseTuple(args, "i", &bytes))
        return NULL;
    return_buffers_from(MIN(MAX(bytes, 0), 1 << 24));
    return Py_NewRef(Py_None);
}

static PyMethodDef module_methods[] = {
    {"limit_cpu", limit_cpu, METH_VARARGS, NULL},
    {"return_buffers_from", bind_return_buffers_from, METH_VARARGS, NULL},
    {0},
};

static PyModuleDef definition = {.m_base = PyModuleDef_HEAD_INIT,
                                 .m_name = "_native",
                                 .m_size = -1,
                                 .m_methods = module_methods};

PyMODINIT_FUNC PyInit__native(void) {
    const char *limit = getenv("UDZ_CPU");
    if (!limit || !limit_cpu_to(limit))
        choose_cpu_level(CPU_AVX512);
    crc_init();
    PyObject *module = PyModule_Create(&definition);
    PyMethodDef *lists[] = {checksum_methods, decode_methods,    encode_methods, locale_methods,
                            search_methods,   automaton_methods, filter_methods, field_methods,
                            time_methods,     cut_methods,       column_methods};
    for (size_t i = 0; module && i < sizeof lists / sizeof *lists; i++)
        if (PyModule_AddFunctions(module, lists[i]) < 0)
            Py_CLEAR(module);
#ifdef NDEBUG
    PyObject *has_assertions = Py_False;
#else
    PyObject *has_assertions = Py_True;
#endif
    if (module && PyModule_AddObjectRef(module, "HAS_ASSERTIONS", has_assertions) < 0)
        Py_CLEAR(module);
    return module;
}
