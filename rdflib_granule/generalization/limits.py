"""Checks of `block_size` and `max_size`, for the cursor and Spark engines."""

from rdflib_granule.errors import InvalidArgument, LimitExceeded


def check_block_size(block_size: int) -> None:
    if not isinstance(block_size, int) or not 0 < block_size < 1 << 31:
        raise InvalidArgument(f"block_size must be a positive number of triples: {block_size!r}")


def check_streamed_size(size: int, max_size: int | None) -> None:
    if max_size is not None and size > max_size:
        raise LimitExceeded(
            f"the cover graph has {size:,} triples, over the limit of {max_size:,}; "
            "compare smaller graphs, infer less, or raise max_size (--max-size)"
        )
