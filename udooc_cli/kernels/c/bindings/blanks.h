/* What the bindings that decode, or search, share. */
#ifndef UDZ_BINDINGS_BLANKS_H
#define UDZ_BINDINGS_BLANKS_H

#include "bindings/binding.h"

/* Where `bytes` go at `offset` of a blank; NULL, with an exception set, if they do not fit. */
uint8_t *room_in(PyObject *out, Py_ssize_t offset, size_t bytes);

/* An "O&" converter to a FieldTable *. */
int to_field_table(PyObject *object, void *table);

#endif
