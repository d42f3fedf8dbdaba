from collections.abc import Callable

def rewrite(
    text: bytes, base: str, has_graphs: bool, write: Callable[[bytes], object]
) -> dict[str, str]: ...
