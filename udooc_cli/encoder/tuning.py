"""Every number that steers the encoder. None of them can make a file unreadable.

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
    prunes       How often symbols that do not pay are dissolved, in a field block.
    reparses     How often a phrase block is spelled anew by the shortest path.
    copies_tried The earlier places tried for each copy in a field table's strings.
    priced       The values of a state that each policy is priced on, at least.
    divides      The share of a block's estimated bits that dividing a place must save.
    retried      The costliest states, for which the block is coded again under another policy.
    frame_size   The bytes in a frame. Longer frames restart less often, and make a seek slower.
    """

    def __init__(
        self,
        samples: bool,
        fall: float,
        worthwhile: float,
        last_count: int,
        prunes: int,
        reparses: int,
        copies_tried: int,
        priced: int,
        divides: float,
        retried: int = 0,
        frame_size: int = 128 << 10,
    ) -> None:
        self.samples, self.fall, self.worthwhile = samples, fall, worthwhile
        self.last_count, self.prunes, self.reparses = last_count, prunes, reparses
        self.copies_tried, self.priced, self.divides = copies_tried, priced, divides
        self.retried, self.frame_size = retried, frame_size


# fmt: off
EFFORTS = {
    #         samples fall  worth last prunes reparses copies priced divides retried frame
    1: Effort(True,   4,    2.0,  4,   0,     0,       1,     24,    0.08),
    2: Effort(True,   4,    1.0,  4,   0,     0,       1,     24,    0.04),
    3: Effort(True,   4,    1.0,  3,   1,     0,       1,     32,    0.02),
    4: Effort(True,   3,    0.6,  2,   1,     0,       2,     32,    0.02),
    5: Effort(True,   3,    0.3,  2,   1,     0,       2,     48,    0.01),
    6: Effort(True,   3,    0.1,  2,   1,     0,       4,     48,    0.005),
    7: Effort(False,  3,    0.05, 2,   2,     1,       16,    384,   0.001,  0,      256 << 10),
    8: Effort(False,  2,    0.02, 2,   2,     2,       32,    384,   0.001,  4,      256 << 10),
    9: Effort(False,  1.6,  0.01, 2,   2,     3,       64,    384,   0.001,  12,     256 << 10),
}
# fmt: on

# --- Planning (plan.py, and estimate.c) ---

# Bytes in the sample that every reading is tried on. More is surer, and slows every block.
PLAN_SAMPLE_BYTES = 16384
# Fields and phrases within this factor are priced again on a larger sample. More is slower.
DOUBT_FACTOR = 1.12
# A block of fields is searched for changes of content if one part of its sample has so many times
# the digits of another. Lower is slower, and finds more.
MIXED_FACTOR = 8
# From level 7, readings within this factor of the cheapest are coded in full. More is slower.
CLOSE_FACTOR = 1.5
# New text costs this factor less each time that the text doubles, since more of it has been seen.
# Short words recur most. Sentences, which are over 80 bytes and have a space, only share parts.
# Names are all other strings. Lower favours the readings that have many such strings.
NEW_WORD_DECAY = 0.85
NEW_NAME_DECAY = 0.93
NEW_SENTENCE_DECAY = 0.98
# Bits for an item that merging would not join to the one before. More favours fewer, longer items.
UNJOINED_BITS = 2
# Bits charged for every item, which takes time to code and to decode. More gives faster files.
ITEM_BITS = 0.9
# A factor on the price of running text, beside a table, whose columns are steadier than they look.
RUNNING_TEXT_FACTOR = 1.08
# A factor on the price of phrases. It grows by the second number times the square of the share of
# digits, since phrases cannot step from one number to the next. More favours fields.
PHRASES_FACTOR = 0.95
PHRASES_DIGIT_FACTOR = 10
# Bits a byte above which fields whose places seldom recur count double. Lower is faster.
FORMLESS_BITS = 3.3
# The share of digits above which a text is not even tried as words. Lower plans faster.
WORDLESS_DIGIT_SHARE = 0.25
# Bytes of a place's rare values that are tried under each syntax.
RARE_SAMPLE_BYTES = 3072
# A factor on the price of dividing into fields. The sample cannot see that another place may
# recall a part, such as the id in an address. Lower divides more often.
INTO_FIELDS_FACTOR = 0.87

# --- Tokenizing (running_text.c, tokenize.c, divide.c, states.c) ---

# Bytes from which a fixed text names a place by itself. Fewer gives fewer, more mixed states.
TELLING_BYTES = 8
# Times that one text can occur in a record before its occurrences share a place.
LONGEST_RECORD = 16
# Rows that must agree on a new number of columns to start another table.
ROWS_TO_START_TABLE = 8
# Uses up to which a value is rare, and may be divided or put in a shape.
# More gives more items and a smaller table.
RARE_USES = 4
# Uses that a place must exceed to become a state. Fewer gives sharper rankings and a larger table.
STATE_USES = 15

# --- Writing a state's values (policies.py, pricing.c, spelling.c, strings_write.c) ---

# Bits of the table for a string or a word, apart from its bytes. More spells fewer of them.
STRING_ENTRY_BITS = 6
# Bits of the table for an operation that writes text, and for a step or recall, with the phrases
# that it rules out. More gives fewer operations, and more numbers in the payload.
KEEP_ENTRY_BITS = 15
STEP_ENTRY_BITS = 20
# Bits for a byte of an id in the table. It is set high, so that ids go into the payload, which is
# a little larger and much faster.
SPELLED_BYTE_BITS = 7.5
# Bits for a copy in the table's strings, apart from its distance.
COPY_BITS = 11
# Bits a value that plain text is let off, since phrases catch plain values that go together.
PLAIN_BONUS_BITS = 0.3
# Bits a value that a state's own register is let off. Another's is less steady than it looks.
OWN_BONUS_BITS = 0.1
# Bits a value that may be lost by making fixed text of a dull state. More is faster and larger.
DULL_LOSS_BITS = 0.5
# A text that is joined from dull values should occur about 2 to this power times.
JOINED_RARITY_BITS = 7

# --- Merging and pruning (rounds.py, merge.c, prune.c) ---

# The frequent phrases are learned on one part in so many, but on at least so many symbols. A larger
# sample leaves less to merge afterwards, but the longest match then spells prose a little worse.
PHRASE_SAMPLE_STRIDE = 32
FIELD_SAMPLE_STRIDE = 12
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
