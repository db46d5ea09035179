"""The tree and its data sets for iTOL, each to be dropped on the tree's page."""

from collections.abc import Iterable, Iterator

from .._assess.assessment import Record
from .._assess.places import Places
from .._trees.names import plain_names
from .._trees.shape import to_newick
from .appearance import appearance, shared_values
from .figure.looks import CHART_COLOURS, GAINED, LOST, SECOND_PARENT, STAR

_Rows = Iterable[Iterable[object]]
_STAR_SYMBOL = 3
# iTOL reads HTML in its labels, and has no escapes.
_AS_TEXT = str.maketrans({"<": "\u2039", ">": "\u203a", "\t": " ", "\n": " ", "\r": " "})


def _file(kind: str, settings: _Rows, rows: _Rows) -> str:
    """Empty if there are no rows."""
    head, data = (
        ["\t".join(str(cell).translate(_AS_TEXT) for cell in row) for row in part]
        for part in (settings, rows)
    )
    return "\n".join([kind, "SEPARATOR TAB", *head, "DATA", *data, ""]) if data else ""


def _data_set(kind: str, label: str, colour: str, rows: _Rows, *settings: Iterable[object]) -> str:
    return _file(f"DATASET_{kind}", [("DATASET_LABEL", label), ("COLOR", colour), *settings], rows)


def _hex(colour: str | None) -> str | None:
    """iTOL takes no names of colours."""
    if colour is None or (colour[0] == "#" and len(colour) == 7):
        return colour
    from .figure import require_matplotlib

    require_matplotlib()
    from matplotlib.colors import is_color_like, to_hex

    return to_hex(colour) if is_color_like(colour) else None


def _of_samples(record: Record, ids: list[str]) -> Iterator[tuple[str, str]]:
    tree, looks = record.tree, appearance(record)
    tips = [(ids[node], label) for node, label in enumerate(tree.labels) if label >= 0]
    own_colours = list(map(_hex, looks.colours))
    yield "names.txt", _file("LABELS", (), ((tip, looks.names[label]) for tip, label in tips))
    colours = shared_values(tree, own_colours)
    coloured = (
        (ids[node], "branch", colour, "normal", 1) for node, colour in enumerate(colours) if colour
    )
    yield "colours.txt", _file("TREE_COLORS", (), coloured)
    strips = (
        (tip, own_colours[label] or "#999999", looks.groups[label])
        for tip, label in tips
        if looks.groups[label]
    )
    yield "groups.txt", _data_set("COLORSTRIP", looks.heading or "", CHART_COLOURS[0], strips)


def _of_branches(record: Record, ids: list[str]) -> Iterator[tuple[str, str]]:
    votes = enumerate(record.votes.by_node if record.votes else ())
    pies = ((ids[node], 1, 10, *(round(share, 4) for share in q.shares)) for node, q in votes if q)
    fields = ("FIELD_LABELS", "q1", "q2", "q3"), ("FIELD_COLORS", *CHART_COLOURS)
    yield "pies.txt", _data_set("PIECHART", "quartet votes", CHART_COLOURS[0], pies, *fields)
    history = list(enumerate(record.history.by_node))[1:] if record.history else []
    gained = (
        (ids[node], f"+{sum(row[:3])}", 0.2, GAINED, "normal", 0.7, 0) for node, row in history
    )
    lost = ((ids[node], f"-{row[3]}", 0.7, LOST, "normal", 0.7, 0) for node, row in history)
    yield "gains.txt", _data_set("TEXT", "genes gained", GAINED, gained)
    yield "losses.txt", _data_set("TEXT", "genes lost", LOST, lost)


def _of_events(record: Record, ids: list[str]) -> Iterator[tuple[str, str]]:
    places, hybrids = Places(record.tree.shape, record.tree.species), record.hybrids
    links: list[tuple[object, ...]] = []
    for hybrid in hybrids.rows if hybrids else ():
        node, donor, further = places.reticulation(hybrid)
        links += [
            (ids[parent], ids[node], 2, SECOND_PARENT, "normal", hybrid.kind)
            for parent in (donor, *further)
        ]
    for first, second in map(places.exchange, (hybrids and hybrids.gene_flow) or ()):
        links.append((ids[first], ids[second], 2, SECOND_PARENT, "dashed", "gene flow"))
    settings = ("DRAW_ARROWS", 1), ("ALIGN_TO_LABELS", 0), ("MAXIMUM_LINE_WIDTH", 2)
    yield (
        "second_parents.txt",
        _data_set("CONNECTION", "second parents", SECOND_PARENT, links, *settings),
    )
    doubled = (
        places.branch(row.species) for row in (record.doublings.rows if record.doublings else ())
    )
    stars = ((ids[node], _STAR_SYMBOL, 10, STAR["color"], 1, 0.5) for node in doubled)
    yield (
        "doublings.txt",
        _data_set("SYMBOL", "genome duplications", STAR["color"], stars, ("MAXIMUM_SIZE", 20)),
    )


def files(record: Record) -> dict[str, str]:
    """By their names. The data sets find the nodes by name, where a bar would mean a common ancestor."""
    tree = record.tree
    ids = plain_names(
        [name.translate(str.maketrans("|<>", ":::")) for name in tree.node_names],
        beside_a_table=True,
    )
    lengths = tree.lengths or [None] * len(ids)
    texts = [
        name + ("" if length is None else f":{length:.7g}")
        for name, length in zip(ids, lengths, strict=True)
    ]
    made = [*_of_samples(record, ids), *_of_branches(record, ids), *_of_events(record, ids)]
    return {"tree.nwk": to_newick(tree.parents, texts) + "\n"} | {
        name: text for name, text in made if text
    }
