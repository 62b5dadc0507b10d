/* Running a lazy DFA over text: which lines match, and where the matches are.
 *
 * The text is whole lines, so it is empty or ends with a newline. In UTF-8, a byte that is part of
 * no character is read as the character STRAY_BASE + byte, as Python's surrogateescape has it. */
#ifndef UDZ_MATCHES_H
#define UDZ_MATCHES_H

#include "text/dfa.h"
#include "text/runs.h"

#define STRAY_BASE 0xDC00u

/* The lines in which the DFA's program accepts anywhere. */
Status select_lines(Dfa *dfa, const uint8_t *text, size_t bytes, Runs *lines);

/* The start and stop of each match that is not empty, by POSIX's rule: the leftmost, of those the
 * longest, and then the same from where that stops.
 *
 * `backward` runs the pattern reversed, from anywhere, so one pass from right to left marks every
 * start of a match. `forward` runs it from one such start, to find the last stop. */
Status find_matches(Dfa *backward, Dfa *forward, const uint8_t *text, size_t bytes, Runs *matches);

#endif
