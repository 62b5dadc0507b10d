/* Bindings for the lazy DFA. _native/searching.pyi documents them. */
#include "bindings/searching.h"
#include "text/matches.h"

#define DFA_CAPSULE "udz dfa"
enum { STEPS, FORKS, CLASS_OF, CLASS_CONTEXTS, SETS, ARRAYS };

typedef struct {
    Dfa dfa;
    /* Copies of the program's arrays, which also makes them aligned. */
    void *arrays[ARRAYS];
    /* It is read and written only with the GIL. */
    bool is_busy;
} HeldDfa;

static void free_held(HeldDfa *held) {
    dfa_free(&held->dfa);
    for (size_t i = 0; i < ARRAYS; i++)
        free(held->arrays[i]);
    free(held);
}

static void destroy_capsule(PyObject *capsule) {
    free_held(PyCapsule_GetPointer(capsule, DFA_CAPSULE));
}

static PyObject *fill_held(HeldDfa *held, const Form given[ARRAYS], bool is_utf8, bool is_floating,
                           size_t budget) {
    for (size_t i = 0; i < ARRAYS; i++) {
        if (!(held->arrays[i] = malloc(given[i].bytes + 1)))
            return PyErr_NoMemory();
        memcpy(held->arrays[i], given[i].text, given[i].bytes);
    }
    size_t classes = given[CLASS_CONTEXTS].bytes;
    Program program = {.steps = held->arrays[STEPS],
                       .forks = held->arrays[FORKS],
                       .length = given[STEPS].bytes / sizeof *program.steps,
                       .class_of = held->arrays[CLASS_OF],
                       .characters = given[CLASS_OF].bytes / sizeof *program.class_of,
                       .contexts = held->arrays[CLASS_CONTEXTS],
                       .sets = held->arrays[SETS],
                       .classes = classes,
                       .set_bytes = classes ? given[SETS].bytes / classes : 0,
                       .is_utf8 = is_utf8,
                       .is_floating = is_floating};
    if (given[FORKS].bytes != given[STEPS].bytes || !program_is_valid(&program))
        return raise_bad_argument("this is not a valid program");
    Status status = dfa_init(&held->dfa, &program, budget);
    return status == DONE ? PyCapsule_New(held, DFA_CAPSULE, destroy_capsule)
                          : raise_status(status);
}

static PyObject *bind_new_dfa(PyObject *module, PyObject *args) {
    Form given[ARRAYS];
    int is_utf8, is_floating;
    Py_ssize_t budget;
    if (!PyArg_ParseTuple(args, "O&O&O&O&O&ppn", to_form, &given[STEPS], to_form, &given[FORKS],
                          to_form, &given[CLASS_OF], to_form, &given[CLASS_CONTEXTS], to_form,
                          &given[SETS], &is_utf8, &is_floating, &budget))
        return NULL;
    HeldDfa *held = calloc(1, sizeof *held);
    PyObject *capsule =
        held ? fill_held(held, given, is_utf8, is_floating, (size_t)budget) : PyErr_NoMemory();
    if (held && !capsule)
        free_held(held);
    return capsule;
}

static int to_held(PyObject *object, void *address) {
    return (*(HeldDfa **)address = PyCapsule_GetPointer(object, DFA_CAPSULE)) != NULL;
}

/* Runs Python's signal handlers, so that Ctrl-C ends a slow scan. `caller` points to the thread's
 * saved state, which is NULL if the scan has kept the GIL. */
static bool signal_has_raised(void *caller) {
    PyThreadState **saved = caller;
    if (*saved)
        PyEval_RestoreThread(*saved);
    bool has_raised = PyErr_CheckSignals() < 0;
    if (*saved)
        *saved = PyEval_SaveThread();
    return has_raised;
}

/* Selects lines with `first` if it is also `second`, and else finds matches. Releases the text. */
static PyObject *scan(HeldDfa *first, HeldDfa *second, Buffer text) {
    bool is_ended = !text.bytes || text.data[text.bytes - 1] == '\n';
    if (!is_ended || first->is_busy || second->is_busy) {
        Py_DECREF(text.view);
        return raise_bad_argument(is_ended ? "the DFA is in use" : "the text is not whole lines");
    }
    Runs runs = {0};
    first->is_busy = second->is_busy = true;
    /* A DFA is many times slower for each byte than a search for needles. */
    PyThreadState *saved = text.bytes < BRIEF_BYTES / 8 ? NULL : PyEval_SaveThread();
    first->dfa.should_stop = second->dfa.should_stop = signal_has_raised;
    first->dfa.caller = second->dfa.caller = &saved;
    Status status = first == second
                        ? select_lines(&first->dfa, text.data, text.bytes, &runs)
                        : find_matches(&first->dfa, &second->dfa, text.data, text.bytes, &runs);
    if (saved)
        PyEval_RestoreThread(saved);
    first->dfa.caller = second->dfa.caller = NULL;
    first->is_busy = second->is_busy = false;
    Py_DECREF(text.view);
    if (status != OVER_LIMIT)
        return take_runs(status, &runs);
    /* A signal's handler has set the exception. */
    free(runs.edges);
    return NULL;
}

static PyObject *bind_select_lines(PyObject *module, PyObject *args) {
    HeldDfa *held;
    Buffer text;
    if (!PyArg_ParseTuple(args, "O&O&", to_held, &held, to_buffer, &text))
        return NULL;
    return scan(held, held, text);
}

static PyObject *bind_find_matches(PyObject *module, PyObject *args) {
    HeldDfa *backward, *forward;
    Buffer text;
    if (!PyArg_ParseTuple(args, "O&O&O&", to_held, &backward, to_held, &forward, to_buffer, &text))
        return NULL;
    if (backward != forward)
        return scan(backward, forward, text);
    Py_DECREF(text.view);
    return raise_bad_argument("each direction needs a DFA of its own");
}

PyMethodDef automaton_methods[] = {
    {"new_dfa", bind_new_dfa, METH_VARARGS, NULL},
    {"select_lines", bind_select_lines, METH_VARARGS, NULL},
    {"find_matches", bind_find_matches, METH_VARARGS, NULL},
    {0},
};
