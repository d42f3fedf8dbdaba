"""The errors and warnings of a report. Their terms and proofs are worked out when read."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, Final, Literal, NamedTuple, overload

import numpy as np
from rdflib.term import Identifier

from rdflib_granule.lazy import lazy
from rdflib_granule.proofs.case import Case
from rdflib_granule.proofs.claims import Claim
from rdflib_granule.proofs.proof import IN_FULL, Proof, Triple
from rdflib_granule.storage.ids import Ids

ERROR: Final = "error"
WARNING: Final = "warning"


class Evidence(NamedTuple):
    #: Has a `{}` for each of the ids that it names.
    template: str
    named: Sequence[int]
    claims: Sequence[Claim]


@dataclass(frozen=True)
class Fault:
    """What findings of one sort share. `evidence` takes the ids of a finding."""

    case: Case
    severity: Literal["error", "warning"]
    kind: str
    evidence: Callable[..., Evidence]
    is_root: bool = True


class Batch(NamedTuple):
    """Findings of one fault, with a row of ids for each."""

    fault: Fault
    rows: Ids

    @classmethod
    def of(cls, fault: Fault, *columns: Ids) -> Batch:
        return cls(fault, np.column_stack(columns))


class Finding:
    """One error or warning: its kind, the terms that it is about, and a proof."""

    def __init__(self, fault: Fault, *ids: int) -> None:
        self._fault, self._ids = fault, ids

    @property
    def severity(self) -> Literal["error", "warning"]:
        return self._fault.severity

    @property
    def kind(self) -> str:
        return self._fault.kind

    @property
    def is_root(self) -> bool:
        """False for a granule that is unsatisfiable because one above it is."""
        return self._fault.is_root

    @property
    def terms(self) -> tuple[Identifier, ...]:
        return tuple(map(self._fault.case.terms.decode, self._ids))

    @lazy
    def _evidence(self) -> Evidence:
        return self._fault.evidence(*self._ids)

    @property
    def message(self) -> str:
        case, (template, named, _) = self._fault.case, self._evidence
        return template.format(*case.names.terms(map(case.terms.decode, named)))

    @lazy
    def proof(self) -> Proof:
        return self._fault.case.proof(self._evidence.claims)

    @property
    def triples(self) -> tuple[Triple, ...]:
        """The stated triples that cause it."""
        return self.proof.premises

    def as_json(self) -> dict[str, Any]:
        """Give the finding and the triples that cause it as plain data, with IRIs in full."""
        return {
            "severity": self.severity,
            "kind": self.kind,
            "root": self.is_root,
            "message": self.message,
            "terms": IN_FULL.terms(self.terms),
            "triples": list(map(IN_FULL.terms, self.triples)),
        }

    def __str__(self) -> str:
        triples = (f"  {self._fault.case.names.triple(triple)}" for triple in self.triples)
        return "\n".join([f"{self.severity}: {self.message} [{self.kind}]", *triples])

    def __repr__(self) -> str:
        return f"<Finding {self.kind}: {self.message}>"


class Findings(Sequence[Finding]):
    """Makes each finding as it is read, since one bad axiom can cause millions."""

    def __init__(self, batches: Iterable[Batch]) -> None:
        self._batches = [batch for batch in batches if len(batch.rows)]
        self._starts = [0, *accumulate(len(batch.rows) for batch in self._batches)]

    def __len__(self) -> int:
        return self._starts[-1]

    @overload
    def __getitem__(self, at: int) -> Finding: ...
    @overload
    def __getitem__(self, at: slice) -> list[Finding]: ...
    def __getitem__(self, at: int | slice) -> Finding | list[Finding]:
        if isinstance(at, slice):
            return [self[each] for each in range(len(self))[at]]
        at = range(len(self))[at]
        number = bisect_right(self._starts, at) - 1
        fault, rows = self._batches[number]
        return Finding(fault, *rows[at - self._starts[number]].tolist())

    def __iter__(self) -> Iterator[Finding]:
        return (Finding(fault, *row.tolist()) for fault, rows in self._batches for row in rows)

    def of_severity(self, severity: str) -> Findings:
        return Findings(batch for batch in self._batches if batch.fault.severity == severity)

    def first_of_each_kind(self, limit: int | None) -> Findings:
        if limit is None:
            return self
        room, kept = {batch.fault.kind: max(limit, 0) for batch in self._batches}, []
        for fault, rows in self._batches:
            kept.append(Batch(fault, rows[: room[fault.kind]]))
            room[fault.kind] -= len(kept[-1].rows)
        return Findings(kept)

    def __repr__(self) -> str:
        return f"<{len(self):,} findings>"
