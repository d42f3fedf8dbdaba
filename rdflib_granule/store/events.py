"""The events that rdflib's stores send to their subscribers."""

from __future__ import annotations

from rdflib.store import Store, TripleAddedEvent, TripleRemovedEvent

from rdflib_granule.entailment.snapshot import Snapshot
from rdflib_granule.storage.ids import KIND, QUOTED, G, S
from rdflib_granule.store.store_reader import StoreReader


def has_subscribers(store: Store, event: type) -> bool:
    """Tell whether anyone listens. Sending an event that nobody listens to can raise an error."""
    subscribers = store.dispatcher.get_map()
    return subscribers is not None and event in subscribers


def announce_changes(store: StoreReader, before: Snapshot, after: Snapshot) -> None:
    """Send an event for each triple that a change removed, and then for each that it added."""
    for event, is_added in (TripleRemovedEvent, False), (TripleAddedEvent, True):
        if has_subscribers(store, event):
            quads = after.contents.quads
            rows = quads.flips_since(before.contents.quads)
            for row in rows[(rows[:, G] & KIND != QUOTED) & (quads.test(rows) == is_added)]:
                triple = tuple(after.terms.decode_all(row[S:]))
                graph = store.graph_of(after, row[G])
                store.dispatcher.dispatch(event(triple=triple, context=graph))
