"""The text of docs/paper.md, and of the longer tables in TABLES.md."""

from benchmarks.paper import recomputed, tables
from udooc_cli.code import Code
from udooc_cli.paper import lempel_ziv
from udooc_cli.paper.sources import disjoint_groups, fold_letters


def document(alice29: bytes) -> str:
    alice = recomputed.Book(fold_letters(alice29))
    return "\n".join([_INTRODUCTION, _combinatorics(), _rates(alice), _errata(alice)])


def _sources(alice: recomputed.Book) -> dict[str, recomputed.Letters]:
    return {"uniform": recomputed.UNIFORM, "English": recomputed.ENGLISH, "Alice": alice}


_INTRODUCTION = f"""\
# The paper, recomputed

Liu, Lu and Chen define the code that udz uses in "Analysis and Practice of Uniquely Decodable
One-to-One Code". This page is for a reader of that paper. It sets the paper's figures beside those
that `udooc_cli.code` computes from the paper's Definition 1.

A cell such as 4.768 / 4.769 gives the paper's figure first, and then ours. It is in bold where the
two differ by more than {tables.NOTABLE_GAP}, and the [errata](#errata) explain those cells.

| term | meaning |
| --- | --- |
| UW | the unique word: the string of bits that separates codewords |
| L | the length of the UW, in bits |
| c(n) | the number of codewords of n bits |
| t | the size of a group: the number of letters that one codeword stands for |
| rate | the average number of bits for each letter |

[analysis.md](analysis.md) introduces the code, and has the commands that compute single figures.
[The longer tables](../benchmarks/paper/TABLES.md) have the growth rates, Theorem 1, the upper
bounds, and the comparison with Lempel–Ziv.

`make paper` writes this page, so do not edit it by hand. That command needs alice29.txt of the
Canterbury corpus, in the folder that `UDZ_CORPUS` names.
"""


def _combinatorics() -> str:
    return f"""\
## Worked examples

{tables.examples()}

## Overlap vectors

The overlap vector of a UW says at which shifts the UW agrees with itself. The table gives N_L, the
number of different overlap vectors among the UWs of L bits.

{tables.overlap_vectors()}
"""


def _rates(alice: recomputed.Book) -> str:
    disjoint = disjoint_groups(alice.letters, 3).average_length(Code("0001")) / 3
    return f"""\
## Average codeword lengths

These rates include the UW. They leave out the ranking, which is the list of groups that a decoder
needs. There are three sources of letters:

- **uniform** has 26 equally likely letters.
- **English** has independent letters with the frequencies of the Concise Oxford Dictionary. We use
  the exact probability of each group, where the paper drew a million letters at random.
- **Alice** is alice29.txt in lower case, without CR and LF, and with a space for every other
  non-letter. That leaves {len(alice.letters):,} symbols. As in the paper, a group is counted
  at every position, so the groups overlap. A real encoder's groups do not overlap, and they give
  {disjoint:.3f} for UW 0001 at t = 3.

{tables.average_lengths(_sources(alice))}
"""


def longer_tables(alice29: bytes) -> str:
    sources = _sources(alice := recomputed.Book(fold_letters(alice29)))
    return f"""\
# More of the paper's tables

`make paper` writes this page. Each cell gives the paper's figure first, and then ours.
[docs/paper.md](../../docs/paper.md) defines the terms and sources, and explains the cells in bold.

## Growth rates

The growth rate of a UW is the limit of c(n + 1) / c(n). The nearer it is to 2, the more codewords
each further bit gives. The paper's Theorem 3 bounds it from above and below.

{tables.growth()}

## The determinant of Theorem 1

The paper counts codewords as walks in a directed graph, whose adjacency matrix is A. Theorem 1 says
that det(I − Az) equals the polynomial h(z). We computed that determinant for every UW of 2 to 6
bits, in integers and from the full matrix.

{tables.determinants()}

## Upper bounds

The paper proves three upper bounds on the rate. In computing them, we take the alphabet size M to
be the number of different groups that occur. p1 is the probability of the likeliest group.

### English

{tables.bounds("English", sources["English"])}

### Alice

{tables.bounds("Alice", alice)}

## Lempel–Ziv baselines

The paper compares its code with LZ77 and LZ78. It does not say how it wrote their tokens, so these
figures are not expected to agree. We give them one byte for each letter. For the uniform and
English sources we draw {recomputed.SAMPLED_LETTERS:,} random letters, from a fixed seed.

- LZ77 tokens: {lempel_ziv.LZ77_FORMAT}.
- LZ78 tokens: {lempel_ziv.LZ78_FORMAT}.

{tables.lempel_ziv(sources)}
"""


def _errata(alice: recomputed.Book) -> str:
    short, headline = (recomputed.average_length(alice, uw, 3) for uw in ("001", "0001"))
    return f"""\
## Errata

Where the paper contradicts its Definition 1, udz follows the definition.

1. **Algorithms 3 and 4, for the UW 1…10.** They let a 0 follow any prefix. But after L − 1 ones, a
   0 would spell the UW. From there on every bit must be a 1, and adds nothing to the rank. With the
   algorithms as printed, rank 14 of UW 110 comes out as 110 instead of {Code("110").encode(14)}.
2. **Corollary 1 at n = L.** The recurrence needs the c(0) of the matrix formula. That is 0 for a
   UW such as 00, which occurs in the middle of two copies of itself. The definition sets c(0) = 1,
   and with that the recurrence gives c(2) = 2 for UW 00 instead of {Code("00").count(2)}.
   From n = L + 1 on, it holds for every UW.
3. **Error propagation.** The paper says that an error harms at most two codewords. That is true
   only of a UW that does not overlap itself. With 00, 0000 or 0101, one flipped bit can shift a
   whole run of empty codewords.
4. **Complemented UWs.** Flipping every bit of a UW keeps c(n), but it reverses the order of the
   codewords within each length. So the codeword of a rank under 0001 is in general not the
   complement of its codeword under 1110.
5. **The second bound.** The paper's tables print the value of its formula plus (1 − p1)/t, where
   p1 is the probability of the likeliest group. udz reports the formula itself.
6. **The table of bounds for Alice.** The rate of UW 000000 at t = 1 is printed 1 too low. The
   second bound at t = 3 mostly repeats the first. The third bound at t = 2 is wrong for L = 5: the
   figure printed there is the right one for L = 6.
7. **The best choice for Alice.** The paper's text names UW 0001, whose rate at t = 3 is
   {headline:.3f}. UW 001 does better, at {short:.3f}, as the paper's own table of bounds shows too.
8. **Huffman on the uniform source.** The printed rates at t = 2 and 3 are slightly below those
   of an optimal prefix code.
9. **UW 01 on English at t = 3.** This is not a misprint. The codewords of this UW are long, which
   makes it the cell most sensitive to the paper's random sample.
10. **The stored ranking.** None of the paper's rates counts it. `udz analyze` adds it in the
    column `+ranking`.
"""
