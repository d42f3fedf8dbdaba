from collections.abc import Callable
from typing import final

class Function: ...

@final
class Cast(Function):
    def __init__(self, row: int) -> None: ...

@final
class Custom(Function):
    def __init__(self, function: Callable[..., object]) -> None: ...
