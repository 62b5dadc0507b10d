"""Write one word in the paper's code, and read it back."""

from collections import Counter

from udooc_cli.code import Code

TEXT, UNIQUE_WORD = "banana", "00"

code = Code(UNIQUE_WORD)
counts = Counter(TEXT).most_common()
codewords = {letter: code.encode(rank) for rank, (letter, _) in enumerate(counts, 1)}
print("letter  count  codeword")
for letter, count in counts:
    print(f"{letter:6}  {count:5}  {codewords[letter] or '(empty)'}")

pieces = [UNIQUE_WORD, *(bits for letter in TEXT for bits in (codewords[letter], UNIQUE_WORD))]
stream = "".join(pieces)
print(f"{TEXT} is written as {' '.join(filter(None, pieces))}")

read = "".join(counts[code.decode(codeword) - 1][0] for codeword in code.split(stream))
print(f"{stream}, split at each {UNIQUE_WORD}, reads {read}")
