"""The text of docs/paper.md."""

from benchmarks.paper import recomputed, tables
from udooc_cli.analysis import lempel_ziv
from udooc_cli.analysis.sources import disjoint_groups, fold_letters
from udooc_cli.code import Code


def document(alice29: bytes) -> str:
    alice = recomputed.Book(fold_letters(alice29))
    sources: dict[str, recomputed.Letters] = {
        "uniform": recomputed.UNIFORM,
        "English": recomputed.ENGLISH,
        "Alice": alice,
    }
    return "\n".join([_INTRODUCTION, _combinatorics(), _rates(sources, alice), _errata(alice)])


_INTRODUCTION = f"""\
# The paper, recomputed

Liu, Lu and Chen define the code in "Analysis and Practice of Uniquely Decodable One-to-One Code".
This page sets their figures beside what `udooc_cli.code` computes from their Definition 1. A cell
reads **paper / ours**, in bold where the two differ by more than {tables.NOTABLE_GAP}; the
[errata](#errata) explain those. UW is the unique word, L its length, and t the group size.

`make paper` writes this page, so do not edit it. It needs alice29.txt of the Canterbury corpus in
the folder that `UDZ_CORPUS` names. [analysis.md](analysis.md) has the commands for single figures.
"""


def _combinatorics() -> str:
    return f"""\
## Worked examples

{tables.examples()}

## Growth rates

The limit of c(n + 1) / c(n), between the bounds of Theorem 3.

{tables.growth()}

## Overlap vectors

N_L, the number of different overlap vectors among the words of L bits.

{tables.overlap_vectors()}

## The determinant of Theorem 1

Computed in integers from the full adjacency matrix of each digraph.

{tables.determinants()}
"""


def _rates(sources: dict[str, recomputed.Letters], alice: recomputed.Book) -> str:
    disjoint = disjoint_groups(alice.letters, 3).average_length(Code("0001")) / 3
    return f"""\
## Average codeword lengths

In bits per letter, with the UW and without the stored ranking.

- **uniform**: 26 equally likely letters.
- **English**: independent letters with the frequencies of the Concise Oxford Dictionary. We use
  the exact probabilities of the groups, where the paper drew a million letters.
- **Alice**: alice29.txt without CR and LF, in lower case, with a space for every other
  non-letter: {len(alice.letters):,} symbols. Groups are counted at every position. The disjoint
  groups of a real encoder give {disjoint:.3f} for UW 0001 at t = 3.

{tables.average_lengths(sources)}

## Upper bounds

The alphabet size M is the number of groups that occur, and p1 the probability of the likeliest.

### English

{tables.bounds("English", sources["English"])}

### Alice

{tables.bounds("Alice", alice)}

## Lempel–Ziv baselines

The paper gives no token formats, so these figures are not expected to agree. Ours code one byte a
letter, and {recomputed.SAMPLED_LETTERS:,} seeded random letters for the independent sources.

- LZ77 tokens: {lempel_ziv.LZ77_FORMAT}.
- LZ78 tokens: {lempel_ziv.LZ78_FORMAT}.

{tables.lempel_ziv(sources)}
"""


def _errata(alice: recomputed.Book) -> str:
    short, headline = (recomputed.average_length(alice, uw, 3) for uw in ("001", "0001"))
    return f"""\
## Errata

Where the paper contradicts its Definition 1, udz follows the definition.

1. **Algorithms 3 and 4 (UW 1…10).** They let a 0 follow any prefix, but after L − 1 ones it
   would spell the UW: from there on every bit is a 1 that adds nothing to the rank. As printed,
   rank 14 of UW 110 comes out as 110 instead of {Code("110").encode(14)}.
2. **Corollary 1 at n = L.** The recurrence needs the matrix formula's c(0), which is 0 for a UW
   such as 00 that occurs inside its own square, while the definition sets c(0) = 1. With that it
   gives c(2) = 2 for UW 00 instead of {Code("00").count(2)}. It holds for every UW from n = L + 1.
3. **Error propagation.** The limit of two codewords needs a UW that does not overlap itself.
   With 00, 0000 or 0101, one flipped bit can shift a whole run of null codewords.
4. **Complemented UWs.** Complementing keeps c(n) but reverses the order within each length, so a
   rank's codeword for 0001 is in general not the complement of its codeword for 1110.
5. **The second bound.** The tables print the stated formula plus (1 − p1)/t. udz reports the
   formula; the rows above show both.
6. **The Alice bounds table.** The rate of UW 000000 at t = 1 is printed 1 too low. The second
   bound at t = 3 mostly repeats the first. The third bound at t = 2 is wrong for L = 5, and its
   right value for L = 6 is printed under L = 5.
7. **The best choice for Alice.** UW 001 at t = 3 ({short:.3f}) beats the UW 0001 that the text
   names ({headline:.3f}), in the paper's own bounds table too.
8. **Huffman on the uniform source.** The printed rates at t = 2 and 3 are slightly below those
   of an optimal prefix code.
9. **UW 01 on English at t = 3** is not a misprint. Its long codewords make it the cell most
   sensitive to the paper's sampling.
10. **The stored ranking** is in none of the paper's rates. `udz analyze` adds it as `+ranking`.
"""
