/* A lazy DFA: the engine that runs regular expressions in linear time.
 *
 * Python compiles a pattern to a Program, which is a Thompson NFA. A thread is a position in that
 * program, and a state of the DFA is the set of threads that are alive between two characters. A
 * state and its transitions are worked out when the text first leads to them (the subset
 * construction, done on demand), so most characters cost one look-up in a table. The states have a
 * fixed budget of memory. When it is spent they are all forgotten and the scan goes on, so a
 * character never costs more than one pass over the program, and the engine never gives up.
 *
 * The program reads whole characters, not bytes, and a state remembers what kind of character came
 * last. That makes word boundaries exact in any script, and in text that is not valid UTF-8. */
#ifndef UDZ_DFA_H
#define UDZ_DFA_H

#include "common/base.h"

/* An instruction has its kind above these bits, and its argument in them. */
#define ARGUMENT_BITS 24u
#define MAX_INSTRUCTIONS ((size_t)1 << 26)

typedef enum {
    /* Reads one character of the set whose number is the argument. */
    STEP_READ,
    /* The same, as one of the adjacent copies that make up x{0,n}. They all fork to their end. */
    STEP_READ_OPTIONAL,
    /* The same, as one of the adjacent copies that begin x{n,}. Their forks are never taken, and
     * only tell where they end. */
    STEP_READ_REQUIRED,
    /* Goes on if the argument has bit number CONTEXTS * (context before) + (context after). */
    STEP_CHECK,
    /* Ends a match, on the same condition. */
    STEP_ACCEPT,
} StepKind;

/* A context is what an assertion can tell about a character. Context 0 is the edge of a line. */
#define CONTEXTS 4u
/* Characters that the program cannot tell apart form a class. The newline has this one alone. */
#define NEWLINE_CLASS 0u

typedef struct {
    const uint32_t *steps;
    /* A thread that reaches instruction i also starts one at i + forks[i], unless that is i. */
    const int32_t *forks;
    size_t length;
    /* The class of each character. Those past the end of the list have the class of its last. */
    const uint16_t *class_of;
    size_t characters;
    /* For each class: its context, and `set_bytes` with a bit for each set that holds it. */
    const uint8_t *contexts, *sets;
    size_t classes, set_bytes;
    bool is_utf8;
    /* Whether a match may start anywhere, and not only where the scan does. */
    bool is_floating;
} Program;

/* A transition is the next state's place in the arena, with these flags. */
#define MATCH_ENDED 0x80000000u /* A match ended just before the character that was read. */
#define NO_THREADS 0x40000000u  /* Nothing more can match in this line. */
#define NOT_BUILT 0xFFFFFFFFu
#define STATE_MASK (NO_THREADS - 1)

/* In the arena, a state's transitions are followed by these words, and then by its threads. */
enum { STATE_CHAIN, STATE_CONTEXT, STATE_COUNT, STATE_THREADS };

/* A floating program starts a new thread before every character. What becomes of that thread
 * depends only on the context and the class, but working it out means trying each pattern of a list
 * that may have thousands. So the outcome is kept, as `count` threads in `Dfa.opening_threads`. */
typedef struct {
    uint32_t first, count;
    bool is_known, has_matched;
} Opening;

/* Only one thread of the process may use a Dfa at a time. */
typedef struct {
    Program program;
    /* Where each byte's transition is in a state. In UTF-8, bytes beyond ASCII get a last column
     * that is never built, which sends a scan to the slow path that decodes them. */
    uint32_t column_of[256];
    size_t columns;
    uint32_t *arena, *buckets, starts[CONTEXTS];
    size_t used, room, budget;
    /* How often all states have been forgotten. */
    uint64_t flushes;
    /* One for each class and context. They outlast the states. */
    Opening *openings;
    uint32_t *opening_threads;
    size_t openings_used;
    /* Room to work out one transition. A visited instruction has the current stamp. */
    uint32_t *stamps, *waiting, *threads, stamp;
    /* Unless it is NULL, this is asked after every few milliseconds of building states. If it
     * returns true, the scan ends with OVER_LIMIT. The Dfa can still be used afterwards. */
    bool (*should_stop)(void *caller);
    void *caller;
    size_t work_since_asking;
} Dfa;

/* Whether every jump, set and class in it is in range. All below rely on that. */
bool program_is_valid(const Program *program);

/* It borrows the program's arrays. The caller frees the Dfa, whatever the outcome. */
Status dfa_init(Dfa *dfa, const Program *program, size_t budget_bytes);
void dfa_free(Dfa *dfa);

/* These two may move the arena, and may forget every state but the one that they give. */
Status dfa_start(Dfa *dfa, unsigned context, uint32_t *state);
Status dfa_build(Dfa *dfa, uint32_t state, unsigned class, uint32_t *transition);

/* A newline leads to the state that starts a line. */
ALWAYS_INLINE Status dfa_step(Dfa *dfa, uint32_t state, unsigned class, uint32_t *transition) {
    *transition = dfa->arena[state + class];
    return UNLIKELY(*transition == NOT_BUILT) ? dfa_build(dfa, state, class, transition) : DONE;
}

ALWAYS_INLINE const uint32_t *state_details(const Dfa *dfa, uint32_t state) {
    return dfa->arena + state + dfa->columns;
}

#endif
