/* What the Python bindings share. They check arguments, release the GIL and call one kernel. */
#ifndef UDZ_BINDINGS_BINDING_H
#define UDZ_BINDINGS_BINDING_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "codewords/codebook.h"

/* A contiguous buffer, pinned by `view` so that no other thread can resize it. */
typedef struct {
    PyObject *view;
    const uint8_t *data;
    size_t bytes;
} Buffer;

/* "O&" converters. The caller releases a Buffer with Py_DECREF(buffer.view). A UW is a string of
 * bits, or None for the cheapest. */
int to_buffer(PyObject *object, void *buffer);
int to_uw(PyObject *object, void *uw);
int to_needles(PyObject *object, void *needles);

/* A bytes object for the caller to fill through `contents`. */
PyObject *new_bytes(size_t bytes, uint8_t **contents);

/* The name of a capsule that holds a Table. */
#define TABLE_CAPSULE "udz table"

/* Sets the exception for a status other than DONE, and returns NULL. */
PyObject *raise_status(Status status);
PyObject *raise_bad_argument(const char *cause);

#define WITHOUT_GIL(statement)                                                                     \
    do {                                                                                           \
        PyThreadState *thread_ = PyEval_SaveThread();                                              \
        statement;                                                                                 \
        PyEval_RestoreThread(thread_);                                                             \
    } while (0)

extern PyMethodDef checksum_methods[], decode_methods[], encode_methods[], locale_methods[],
    search_methods[], automaton_methods[], filter_methods[], field_methods[], time_methods[],
    cut_methods[], column_methods[];

/* Where `bytes` go at `offset` of a blank; NULL, with an exception set, if they do not fit. */
uint8_t *room_in(PyObject *out, Py_ssize_t offset, size_t bytes);

/* An "O&" converter to a FieldTable *. */
int to_field_table(PyObject *object, void *table);

#endif
