/* What the bindings that search text share. */
#ifndef UDZ_SEARCHING_H
#define UDZ_SEARCHING_H

#include "bindings/binding.h"
#include "text/labels.h"

/* Giving up the GIL costs more than going through less text than this. */
#define BRIEF_BYTES 16384u

#define FOR_BYTES(bytes, statement)                                                                \
    do {                                                                                           \
        if ((bytes) < BRIEF_BYTES)                                                                 \
            statement;                                                                             \
        else                                                                                       \
            WITHOUT_GIL(statement);                                                                \
    } while (0)

/* An "O&" converter that borrows from a bytes object, which cannot change while it is in use. */
int to_form(PyObject *object, void *form);

/* Frees the runs, and returns their edges as bytes, or NULL with the exception for `status`. */
PyObject *take_runs(Status status, Runs *runs);

#endif
