"""The elements of which every table is made: integers, counts, values and numbers."""

from .basics import Reader, bit_string, require


class Elements(Reader):
    """A bit stream. `codes` holds each field's prefix code for each context."""

    def __init__(self, data, name, codes=None, b_limit=44):
        super().__init__(bit_string(data), name)
        self.codes, self.b_limit = codes, b_limit

    def integer(self, n):
        return int("0" + self.take(n)[::-1], 2)

    def count(self):
        w = 0
        while self.take(1) == "0":
            w += 1
            require(w <= 27, "count too wide")
        return 2**w + self.integer(w) - 1

    def value(self, field, context):
        code, bits = self.codes[field][context], ""
        require(code, "read with an empty prefix code")
        while bits not in code:  # ends within 11 bits, since the code is complete
            bits += self.take(1)
        return code[bits]

    def number(self, field, context):
        return self.number_from(self.value(field, context))

    def number_from(self, b):
        require(b < self.b_limit, "number too wide")
        w = max(b // 2 - 1, 0)
        return (b - 2 * w) * 2**w + self.integer(w)

    def finish(self):
        require(self.left() < 8, f"{self.name} has unused bytes")

    def read_prefix_codes(self, fields):
        self.codes = {field: self.read_contexts() for field in fields.split()}

    def read_contexts(self):
        codes, context = [self.read_prefix_code()] * 256, -1
        for _ in range(self.count()):
            context += 1 + self.count()
            require(context <= 255, "context too large")
            codes[context] = self.read_prefix_code()
        return codes

    def read_prefix_code(self):
        entries, value, length = [], -1, 0
        for _ in range(self.count()):
            g, d = self.count(), self.count()
            value += 1 + g
            length += (d + 1) // 2 if d % 2 else -(d // 2)
            require(value <= 256, "prefix code value too large")
            require(0 <= length <= 11, "prefix code length out of range")
            entries.append((length, value))
        code, used = {}, 0  # the sum of 2^-length so far, whose binary digits are the next bits
        for length, value in sorted(entries):
            code[f"{used:011b}"[:length]] = value
            used += 2 ** (11 - length)
        require(not entries or used == 2**11, "prefix code does not sum to 1")
        return code

    def byte_after(self, previous, shared):
        """The first byte in which a literal or a string differs from the one before."""
        if shared < len(previous):
            byte = previous[shared] + 1 + self.value("STEP", previous[shared])
        else:
            byte = self.value("BYTE", previous[-1] if previous else 0)
        require(byte < 256, "byte after the shared bytes too large")
        return byte
