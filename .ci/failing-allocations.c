/* Linked into the sanitized extension, so that test_allocations.py can make its allocations fail.
 *
 * The linker's --wrap sends the extension's calls of each function f to __wrap_f, and gives the
 * true one the name __real_f. Python's own allocations do not pass through here. */
#include <Python.h>
#include <execinfo.h>
#include <stdatomic.h>
#include <stdbool.h>

#define MOST_FRAMES 32

/* The linker puts these at the two ends of the extension's code. */
extern const char __ehdr_start[] __attribute__((visibility("hidden")));
extern const char __etext[] __attribute__((visibility("hidden")));

/* The test sets this. It is given the calls that led to an allocation, as offsets in the
 * extension, and says whether to fail it. It is not asked again once it has said yes. */
typedef bool ShouldFail(const size_t *calls, int count, bool is_growth);
ShouldFail *_Atomic should_fail;
/* The blocks that have been allocated and not yet freed. */
atomic_long live_blocks;

static bool fails(bool is_growth) {
    ShouldFail *ask = should_fail;
    if (!ask)
        return false;
    void *frames[MOST_FRAMES];
    size_t calls[MOST_FRAMES];
    int count = 0;
    for (int i = 0, depth = backtrace(frames, MOST_FRAMES); i < depth; i++) {
        /* A frame holds the address to return to, so the byte before it is part of the call. */
        uintptr_t call = (uintptr_t)frames[i] - 1;
        if (call >= (uintptr_t)__ehdr_start && call < (uintptr_t)__etext)
            calls[count++] = call - (uintptr_t)__ehdr_start;
    }
    if (!ask(calls, count, is_growth))
        return false;
    should_fail = NULL;
    return true;
}

static void *counted(void *block) {
    live_blocks += block != NULL;
    return block;
}

void *__real_malloc(size_t), *__real_calloc(size_t, size_t), *__real_realloc(void *, size_t);
void __real_free(void *);

void *__wrap_malloc(size_t bytes) { return fails(false) ? NULL : counted(__real_malloc(bytes)); }

void *__wrap_calloc(size_t count, size_t bytes) {
    return fails(false) ? NULL : counted(__real_calloc(count, bytes));
}

void *__wrap_realloc(void *block, size_t bytes) {
    if (fails(block != NULL))
        return NULL;
    return block ? __real_realloc(block, bytes) : counted(__real_realloc(NULL, bytes));
}

void __wrap_free(void *block) {
    live_blocks -= block != NULL;
    __real_free(block);
}

/* The bindings also make Python objects, often while they hold memory of their own. */
#define WRAP(name, parameters, arguments)                                                          \
    PyObject *__real_##name parameters;                                                            \
    PyObject *__wrap_##name parameters {                                                           \
        return fails(false) ? PyErr_NoMemory() : __real_##name arguments;                          \
    }

WRAP(PyBytes_FromStringAndSize, (const char *text, Py_ssize_t size), (text, size))
WRAP(PyCapsule_New, (void *held, const char *name, PyCapsule_Destructor end), (held, name, end))
WRAP(PyList_New, (Py_ssize_t size), (size))
WRAP(PyMemoryView_FromObject, (PyObject * object), (object))
