"""The mathematics of uniquely decodable one-to-one codes (UDOOCs).

>>> code = Code("00")
>>> [code.encode(rank) for rank in range(1, 6)]
['', '1', '11', '101', '111']
>>> code.decode("101")
4
"""

from udooc_cli.code.classes import asymptotic_classes, exact_classes, overlap_vector_count
from udooc_cli.code.closed_forms import closed_form_decode, closed_form_encode
from udooc_cli.code.codebook import Code
from udooc_cli.code.graphs import digraph_dot, tree_dot
from udooc_cli.code.rates import Source

__all__ = [
    "Code",
    "Source",
    "asymptotic_classes",
    "closed_form_decode",
    "closed_form_encode",
    "digraph_dot",
    "exact_classes",
    "overlap_vector_count",
    "tree_dot",
]
