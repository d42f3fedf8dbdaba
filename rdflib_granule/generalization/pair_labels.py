"""The label of the blank node that generalizes two terms, which all engines share."""


def pair_label(left: str, right: str) -> str:
    """Name a pair of terms, given in N-Triples. No two pairs get one label.

    It is "b", the UTF-8 of `left` in upper-case hexadecimal, "_", and that of `right`.
    In Spark SQL: `concat('b', hex(left), '_', hex(right))`.

    >>> pair_label("<a>", '"b"')
    'b3C613E_226222'
    """
    return f"b{label_half(left)}_{label_half(right)}"


def label_half(spelling: str) -> str:
    return spelling.encode().hex().upper()
