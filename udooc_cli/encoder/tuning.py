"""The main numbers that steer the encoder. None of them can make a file unreadable.

The first part of a comment says what a number is, and the second what it trades. The C gets this
module as an argument, and reads the names that kernels/c/grammar/tuning.h lists. To see what each
number does on real files, run `make bench ONLY=tuning`. After a change, run `make sizes`.
"""

from __future__ import annotations


class Effort:
    """How hard a level works. rounds.py has the merging that most of these steer.

    samples      Whether the frequent phrases are learned on a sample.
    fall         What a round's threshold is divided by for the next. Lower is slower and smaller.
    worthwhile   The bits per symbol that a round at the lowest threshold must save to be followed.
    last_count   That lowest threshold, or 0 for no round at all after the sample's.
    reparses     How often a phrase block is spelled anew by the shortest path.
    """

    def __init__(
        self, samples: bool, fall: float, worthwhile: float, last_count: int, reparses: int
    ) -> None:
        self.samples, self.fall, self.worthwhile = samples, fall, worthwhile
        self.last_count, self.reparses = last_count, reparses


# fmt: off
EFFORTS = {
    #         samples fall  worth last reparses
    1: Effort(True,   4,    2.0,  4,   0),
    3: Effort(True,   4,    1.0,  3,   0),
    4: Effort(True,   3,    0.6,  2,   0),
    6: Effort(True,   3,    0.1,  2,   0),
    7: Effort(False,  3,    0.05, 2,   1),
    9: Effort(False,  1.6,  0.01, 2,   3),
}
# fmt: on
# The other levels would hardly differ from these, and would sometimes do worse than the one below.
_LIKE = {2: 1, 5: 6, 8: 7}
EFFORTS |= {level: EFFORTS[like] for level, like in _LIKE.items()}

# --- Column blocks (syntaxes.py, columns.py, and kernels/c/columns/encode) ---

# Values that a slot's exact name must have to get a column, and that its vaguer name must. Fewer
# gives more columns, which are sharper but each cost a description and time.
OWN_COLUMN_USES = 48
SHARED_COLUMN_USES = 16
# The fewest bytes, and lines, that the syntaxes are tried on. More is surer, and slower.
PLAN_SAMPLE_BYTES = 16384
PLAN_SAMPLE_LINES = 24
# The share of digits, with twice that of quotes and the like, below which text has no values.
LEAST_VALUE_SIGNS = 0.02
# The share of digits above which the only plausible syntax is used with no trial.
SURE_DIGIT_SHARE = 0.12
# A factor on the price of tables and whole lines, which are quicker than running text.
TABLE_FACTOR = 0.92
# Columns are tried first, or at all, if their price on the sample is below these shares of plain
# text's. In a piece of a block of phrases there is no second try, so they must be below the third.
COLUMNS_FIRST_FACTOR = 0.95
COLUMNS_TRIED_FACTOR = 1.3
SURE_COLUMNS_FACTOR = 0.7
# Columns are given up if more than this share of the text is left in their strings.
MOST_STRING_SHARE = 0.9
# Phrases gain little on strings that are shorter than this, unless there are very many.
PHRASE_STRING_BYTES = 32
# Strings that zstd shrinks below this share are mostly long copies, which phrases do not find.
PHRASE_STRINGS_RATIO = 0.15
# Bytes of strings that zstd must get between two changes of its prefix codes.
LEAST_BREAK_BYTES = 2000


class ColumnEffort:
    """How hard a level works on a column block, and on choosing a block's kind.

    parents      The earlier columns that are sampled as a column's parent.
    samples      The most values that a parent is judged on.
    finalists    The best-sampled parents that are then priced on the whole column.
    nesting      How many times over a column's distinct values may be split into columns again.
    trial_share  That is tried on one value in so many.
    slack        The percentage within which a way that sampled worse is still priced in full.
    priced       The most integers of a sequence that its price is worked out from.
    distinct     The percentage of distinct numbers from which no dictionary is tried.
    plan_share   The syntaxes are tried on one byte in so many.
    close        A syntax within this factor of the cheapest there is coded in full as well.
    contest      The second coder is tried if the first comes to more than this share of zstd -3.
                 Over 1, the level is *hasty*, and also skips some trials and yardsticks.
    zstd_level   For a block that is left to zstd. A column block's strings get the level below.
    least_phrase_strings  Bytes of strings from which they are tried as phrases.
    """

    def __init__(self, for_c: tuple[int, ...], *for_python: float) -> None:
        self.for_c = (*for_c, OWN_COLUMN_USES, SHARED_COLUMN_USES)
        plan_share, self.close, self.contest, zstd_level, least_strings = for_python
        self.plan_share, self.zstd_level = int(plan_share), int(zstd_level)
        self.is_hasty = self.contest > 1
        self.string_level, self.least_phrase_strings = self.zstd_level - 1, least_strings


NO, ALL = float("inf"), 1 << 30
# fmt: off
COLUMN_EFFORTS = {
    #                parents    finalists  slack     distinct   close     zstd_level
    #                     samples  nesting     priced     plan_share  contest  least_phrase_strings
    #                                 trial_share
    1: ColumnEffort((2,   24,   1, 1, 64,  0,  1024, 60),  256, 1,    1.5, 3,  NO),
    3: ColumnEffort((8,   64,   1, 1, 32,  5,  2048, 90),  128, 1,    1.0, 5,  NO),
    4: ColumnEffort((12,  96,   1, 1, 32,  5,  2048, 90),  128, 1,    1.0, 6,  NO),
    6: ColumnEffort((16,  128,  1, 2, 16,  10, 4096, 94),  64,  1,    0.9, 7,  400_000),
    7: ColumnEffort((64,  384,  3, 3, 4,   30, ALL,  100), 16,  1.1,  0.6, 16, 50_000),
    9: ColumnEffort((256, 768,  6, 3, 1,   60, ALL,  100), 4,   1.5,  0.3, 19, 10_000),
}
# fmt: on
COLUMN_EFFORTS |= {level: COLUMN_EFFORTS[like] for level, like in _LIKE.items()}

# --- The yardstick and the last resort (last_resort.py, blocks.py) ---

# A hasty level takes no yardstick to a block that it shrinks below this share, which bounds
# what zstd could have saved.
HASTY_SHARE = 0.05
# zstd's size is estimated from one byte in so many, but from at least so many bytes.
YARDSTICK_SHARE = 48
YARDSTICK_BYTES = 1 << 16
# udz's own coders usually come below this share of that estimate. If they do not, zstd -3 is run
# on the whole block. Lower is safer, and slower.
USUAL_MARGIN = 0.8
# In very repetitive text, most of a compressed sample is the first copy of each passage. The whole
# block pays for that only once, so the estimate is far too high. The margin is therefore at most
# this multiple of the sample's ratio: if zstd leaves 3% of the sample, the margin is 0.36.
MARGIN_PER_RATIO = 12
# A level's own level of zstd is not run if they come below the first share of that estimate, or
# below the second share of an estimate at that level.
WIDE_MARGIN = 0.55
NARROW_MARGIN = 0.93
# udz's own coders are kept unless zstd is smaller by this factor, and by so many bytes besides.
ZSTD_FACTOR = 1.03
ZSTD_HANDICAP_BYTES = 16
# If zstd -3 leaves more than this share of the data, no slower level is tried.
NOISE_RATIO = 0.97

# --- Merging and pruning (rounds.py, merge.c, prune.c) ---

# The frequent phrases are learned on one part in so many, but on at least so many symbols. A larger
# sample leaves less to merge afterwards, but the longest match then spells prose a little worse.
PHRASE_SAMPLE_STRIDE = 32
LEAST_SAMPLED_SYMBOLS = 8192
# The first round takes the pairs that are one in so many of all. More is faster and larger.
FIRST_RARITY = 200
# The count from which pairs are taken in the first round after the sample.
COUNT_AFTER_SAMPLE = 5
# A threshold stays while its round shortens the sequence by this share, so that frequent phrases
# are built whole before rare pairs break into them. Less is slower and smaller.
HOLD_SHARE = 0.3
# Prose saves fewer than so many bits a word by merging. Its pairs that occur fewer than so many
# times gain little and make the table slow to read, so large blocks leave them out.
PROSE_SAVING_BITS = 3.5
PROSE_LAST_COUNT = 4
# Bits of the table for a pair, as merging sees it. Fewer makes more pairs for pruning to judge.
PAIR_ENTRY_BITS = 11
# The fewest bits that a symbol costs, however common it is: about the length of the unique word.
LEAST_SYMBOL_BITS = 4
# What pruning takes the table to spend, in bits. More for any of these keeps fewer symbols.
PHRASE_ENTRY_BITS = 4  # a phrase's tier and first part
LITERAL_ENTRY_BITS = 6  # a word, apart from its bytes
LITERAL_BYTE_BITS = 4  # each byte that a word shares with no neighbour
CROWDING_BITS = 0.5  # for each use of a symbol, what it adds to the codewords of rarer ones

# --- Phrase blocks (phrases.py, seeding.py, splits.c) ---

# Bits that a symbol costs in a second table, when a block is split. Fewer splits more often.
SHARED_SYMBOL_BITS = 36
# Bits for a block's headers and prefix codes.
BLOCK_BITS = 6000
# The share of a block's bits that a split must save besides, since the estimate is rough.
LEAST_SPLIT_GAIN = 0.02
# The share of a block on which the ways to find words are tried, if there is doubt.
SEEDING_SAMPLE_SHARE = 1 / 96
# Bytes up to which a block's table is so much of it that spelling its phrases anew pays.
SMALL_BLOCK_BYTES = 1 << 20
# Symbols from which a table is packed in strips, which unpack faster but cost more to describe.
LEAST_STRIP_SYMBOLS = 20_000
