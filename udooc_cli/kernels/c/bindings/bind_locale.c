/* What grep takes from the C library: the classes and cases of characters, and globs. */
#include "bindings/binding.h"

#include <fnmatch.h>
#include <locale.h>
#include <wchar.h>
#include <wctype.h>
#ifdef __APPLE__
#include <xlocale.h>
#endif

#define FIRST_WIDE 0x80u
#define WIDE_END ((uint32_t)MIN(WCHAR_MAX, 0x10FFFF) + 1)
/* No later plane has letters with cases. */
#define CASED_END MIN(WIDE_END, 0x20000u)

static bool append(PyObject *list, uint32_t value) {
    PyObject *number = PyLong_FromUnsignedLong(value);
    bool done = number && PyList_Append(list, number) == 0;
    Py_XDECREF(number);
    return done;
}

static bool list_class(PyObject *list, const char *name) {
    wctype_t class = wctype(name);
    bool inside = false;
    for (uint32_t at = FIRST_WIDE; class && at <= WIDE_END; at++) {
        bool member = at < WIDE_END && iswctype((wint_t)at, class);
        if (member != inside && !append(list, at - inside))
            return false;
        inside = member;
    }
    return true;
}

static bool list_upper_cases(PyObject *list, const char *unused) {
    for (uint32_t at = FIRST_WIDE; at < CASED_END; at++) {
        uint32_t upper = (uint32_t)towupper((wint_t)at);
        if (upper != at && !(append(list, at) && append(list, upper)))
            return false;
    }
    return true;
}

/* The process's own locale may know nothing beyond ASCII. Only this thread leaves it, briefly. */
static PyObject *listed_in_utf8(bool (*fill)(PyObject *, const char *), const char *name) {
    PyObject *list = PyList_New(0);
#ifdef LC_CTYPE_MASK
    locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    utf8 = utf8 ? utf8 : newlocale(LC_CTYPE_MASK, "en_US.UTF-8", (locale_t)0);
    locale_t before = uselocale(utf8);
#endif
    if (list && !fill(list, name))
        Py_CLEAR(list);
#ifdef LC_CTYPE_MASK
    uselocale(before);
    if (utf8)
        freelocale(utf8);
#endif
    return list;
}

static PyObject *wide_class(PyObject *module, PyObject *args) {
    const char *name;
    return PyArg_ParseTuple(args, "s", &name) ? listed_in_utf8(list_class, name) : NULL;
}

static PyObject *wide_upper_cases(PyObject *module, PyObject *unused) {
    return listed_in_utf8(list_upper_cases, NULL);
}

static PyObject *glob_matches(PyObject *module, PyObject *args) {
    const char *glob, *name;
    if (!PyArg_ParseTuple(args, "yy", &glob, &name))
        return NULL;
    return PyBool_FromLong(fnmatch(glob, name, 0) == 0);
}

PyMethodDef locale_methods[] = {
    {"glob_matches", glob_matches, METH_VARARGS, NULL},
    {"wide_class", wide_class, METH_VARARGS, NULL},
    {"wide_upper_cases", wide_upper_cases, METH_NOARGS, NULL},
    {0},
};
