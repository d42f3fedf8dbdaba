"""`Verdict`: the answer to a question that may be left undecided."""

from enum import Enum

from rdflib_granule.errors import InvalidArgument


class Verdict(Enum):
    """Yes, no or unknown. Testing the truth of `UNKNOWN` raises `InvalidArgument`."""

    YES = "yes"
    NO = "no"
    UNKNOWN = "unknown"

    def __bool__(self) -> bool:
        if self is Verdict.UNKNOWN:
            raise InvalidArgument("an unknown verdict is neither true nor false; compare with `is`")
        return self is Verdict.YES
