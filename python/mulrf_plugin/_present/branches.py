"""What the parts of a record say of each branch, brought together: as a row, a label and annotations."""

from collections.abc import Iterator
from math import floor

from .._assess.assessment import Record
from .._assess.branch import Branch
from .._assess.quartets import SURE_POSTERIOR, Quartets
from .._assess.rows import tidy
from .._trees.flat import FlatTree
from .._trees.names import quoted
from .._trees.shape import smaller_side, subtree_ends

_DUPLICATIONS = ("duplications", "duplication_share")
_WITH_VOTES = (
    *("q1", "q2", "q3", "posterior", "length", "coalescent_length", *_DUPLICATIONS),
    *("q1_pairing", "q2_pairing", "q3_pairing", "f1", "f2", "f3", "attraction"),
    *("p_polytomy", "p_uneven"),
)
AGE_COLUMNS = ("age", "age_low", "age_high")


def columns(record: Record) -> list[str]:
    """The attributes of a branch that were asked for."""
    measured = _WITH_VOTES if record.votes else _DUPLICATIONS if record.duplications else ()
    names = ("node", "clade") if record.tree.rooted else ("node",)
    every = (*Branch._fields, *measured, *names, *(AGE_COLUMNS if record.ages else ()))
    return [name for name in every if f"branches.{name}" not in record.run.lacks]


def _add_votes(row: Branch, quartets: Quartets, names: list[str]) -> None:
    row.q1, row.q2, row.q3 = quartets.shares
    row.posterior, row.coalescent_length = quartets.posterior, quartets.coalescent_length
    row.f1, row.f2, row.f3 = quartets.frequencies or (None, None, None)
    row.attraction = quartets.attraction
    row.p_polytomy, row.p_uneven = quartets.p_polytomy, quartets.p_uneven
    a, b, c, d = (quoted(names[species], also="|") for species in quartets.species)
    row.q1_pairing = f"{a},{b}|{c},{d}"
    row.q2_pairing = f"{a},{c}|{b},{d}"
    row.q3_pairing = f"{a},{d}|{b},{c}"


def branch(record: Record, node: int) -> Branch | None:
    """The numbers of the internal branch above a node, without its species."""
    tree = record.tree
    if not (support := record.supports.by_node[node]):
        return None
    row = Branch(
        species=(),
        decisive=support.decisive,
        concordant=support.concordant,
        conflicting=support.conflicting,
        unresolved=support.unresolved,
        concordance=support.concordance,
        margin=support.margin,
        bootstrap=None if support.bootstrap is None else round(support.bootstrap, 2),
    )
    row.node = tree.node_names[node]
    if tree.lengths:
        row.length = tree.length(node)
    if record.duplications:
        edges = [record.duplications.by_node[edge] for edge in tree.edges_of(node)]
        row.duplications = tidy(sum(edge.duplications for edge in edges))
        row.duplication_share = max(edges, key=lambda edge: edge.share or 0).share
    if record.votes and (quartets := record.votes.by_node[node]):
        _add_votes(row, quartets, tree.species)
    if record.ages:
        row.age, row.age_low, row.age_high = record.ages.by_node[node]
    return row


def rows(record: Record) -> Iterator[Branch]:
    """Each internal branch once."""
    tree = record.tree
    shape, ends = tree.shape, subtree_ends(tree.parents)
    for node in tree.branch_nodes():
        if row := branch(record, node):
            if tree.rooted:
                row.clade = tree.clade(node, ends)
            side = smaller_side(shape, node, ends)
            yield row._replace(species=tuple(map(tree.species.__getitem__, side)))


def supports(record: Record) -> list[float | None]:
    """For each node, the number that labels its branch."""
    name = record.tree.labelled_with
    nodes = range(len(record.tree.parents))
    return [None if name == "node" else getattr(branch(record, n), name, None) for n in nodes]


def sure_support(label: str) -> float:
    return SURE_POSTERIOR if label == "posterior" else 95 if label == "bootstrap" else 50


def printed_support(value: float | None, label: str) -> str:
    """Rounded down, so that no branch looks surer than it is. Full support goes unwritten."""
    percent = (
        None if value is None else floor(round(value * (100 if label == "posterior" else 1), 6))
    )
    if percent is None or percent >= 100:
        return ""
    return f"{percent / 100:.2f}" if label == "posterior" else str(percent)


def flat_tree(record: Record) -> FlatTree:
    tree = record.tree
    names = [
        name if label >= 0 or tree.labelled_with == "node" else None
        for name, label in zip(tree.node_names, tree.labels, strict=True)
    ]
    return FlatTree(tree.parents, names, supports(record), lengths=tree.lengths, rooted=tree.rooted)


_HISTORY = ("gains", "history_duplications", "transfers", "losses", "missed", "genes")


def annotations(record: Record) -> list[dict[str, float]]:
    """Every number of each node."""
    found, names = [], columns(record)
    for node, support in enumerate(supports(record)):
        row = branch(record, node)
        values = {name: getattr(row, name, None) for name in names}
        values |= {"length": record.tree.length(node), "support": support}
        if record.duplications:
            edge = record.duplications.by_node[node]
            values |= {"duplications": edge.duplications, "duplication_share": edge.share}
        if record.ages and "age" in names:
            values |= zip(AGE_COLUMNS, record.ages.by_node[node], strict=True)
        if record.history:
            values |= zip(_HISTORY, record.history.by_node[node], strict=True)
        if record.root and node == 0:
            values["root_support"] = record.root.support
        found.append({k: v for k, v in values.items() if isinstance(v, int | float)})
    return found


def named_annotations(record: Record) -> list[dict[str, float | str]]:
    """With the inner nodes' names. treeio has a column `node` of its own."""
    tree, has_names = record.tree, "node" in columns(record)
    found: list[dict[str, float | str]] = [
        {**numbers, **({"node_name": name} if label < 0 and has_names else {})}
        for numbers, name, label in zip(
            annotations(record), tree.node_names, tree.labels, strict=True
        )
    ]
    of_node = dict(zip(tree.node_names, found, strict=True))
    for doubling in record.doublings.rows if record.doublings and has_names else ():
        values = of_node[doubling.node or ""]
        values["doublings"] = float(values.get("doublings", 0)) + 1
        values |= {"collinear_share": share} if (share := doubling.collinear_share) else {}
    for hybrid in record.hybrids.rows if record.hybrids else ():
        if hybrid.node and hybrid.parent_nodes:
            of_node[hybrid.node] |= {
                "second_parent": hybrid.parent_nodes[1],
                "second_share": hybrid.share,
            }
    return found
