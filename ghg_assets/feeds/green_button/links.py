"""Follow a feed's links: from a block of readings to its meter and type, and from a meter to its clock."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ghg_assets.feeds.green_button.document import Entry


class Links:
    """Where a link is missing, the only entry of a kind is taken. Among several, none is guessed at."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self._by_href: dict[str, dict[str, Entry]] = {}
        self._by_related: dict[str, dict[str, list[Entry]]] = {}
        for entry in entries:
            self._by_href.setdefault(entry.kind, {}).setdefault(entry.href or str(id(entry)), entry)
            for href in entry.related:
                self._by_related.setdefault(entry.kind, {}).setdefault(href, []).append(entry)
        self._uses = Counter(href.rpartition("/")[2] for href in self._by_href.get("UsagePoint", {}))

    def has(self, kind: str) -> bool:
        return kind in self._by_href

    def find(self, entry: Entry | None, kind: str) -> Entry | None:
        """The entry of a kind that `entry` belongs to or points at."""
        known = self._by_href.get(kind, {})
        if entry is not None:
            for href in (*_ancestors(entry.href), *_ancestors(entry.up), *entry.related):
                if href in known:
                    return known[href]
            for href in filter(None, (entry.href, entry.up)):
                owners = self._by_related.get(kind, {}).get(href, [])
                if len({owner.href for owner in owners}) == 1:
                    return owners[0]
        return next(iter(known.values())) if len(known) == 1 else None

    def account_id(self, point: Entry | None) -> str | None:
        """The usage point's id, after its customer's where several in the file share one."""
        if point is None or not point.href:
            return None
        parts = point.href.split("/")
        return parts[-1] if self._uses[parts[-1]] == 1 else "-".join(parts[-3::2])


def _ancestors(href: str) -> Iterator[str]:
    while href:
        yield href
        href = href.rpartition("/")[0]
