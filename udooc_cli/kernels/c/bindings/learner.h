/* A grammar as Python holds it, for text and for fields alike. */
#ifndef UDZ_BINDINGS_LEARNER_H
#define UDZ_BINDINGS_LEARNER_H

#include "bindings/binding.h"
#include "grammar/grammar.h"

typedef struct {
    Grammar grammar;
    Buffer data; /* for a field block only `view` is set, to the fields that it was spelled from */
    bool broken; /* a step failed half done */
} Learner;

/* Takes over `learner`, which may be NULL if `status` is not DONE. */
PyObject *wrap_learner(Learner *learner, Status status);
int to_learner(PyObject *object, void *learner);
/* Reads a Tuning from the attributes of an object, such as the module encoder/tuning.py. */
int to_tuning(PyObject *object, void *tuning);

ALWAYS_INLINE PyObject *bytes_of(const void *data, size_t bytes) {
    return PyBytes_FromStringAndSize(data, (Py_ssize_t)bytes);
}

#endif
