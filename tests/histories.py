"""Gene families with a known story, as nested tuples."""

from random import Random

from cases import leaves


def species_tree(n_species, rng):
    nodes = [f"s{n}" for n in range(n_species)]
    while len(nodes) > 1:
        nodes.append((nodes.pop(rng.randrange(len(nodes))), nodes.pop(rng.randrange(len(nodes)))))
    return nodes[0]


def clades(tree):
    return [tree] if isinstance(tree, str) else [tree, *clades(tree[0]), *clades(tree[1])]


def _joined(parts):
    kept = tuple(filter(None, parts))
    return kept if len(kept) == 2 else kept[0] if kept else None


def after_doubling(tree, doubled, loss, rng):
    """The genome doubles on the branch to `doubled`. Each later branch may lose one of two copies."""

    def descend(node, alive):
        if all(alive) and node != doubled and rng.random() < loss:
            alive = rng.choice([(True, False), (False, True)])
        if isinstance(node, str):
            return [node if lives else None for lives in alive]
        return list(map(_joined, zip(*(descend(child, alive) for child in node), strict=True)))

    if tree == doubled:
        return _joined(descend(tree, (True, True)))
    if isinstance(tree, str):
        return tree
    return tuple(after_doubling(child, doubled, loss, rng) for child in tree)


def with_errors(tree, share, rng):
    """That share of the internal edges is interchanged."""
    if isinstance(tree, str):
        return tree
    inner, other = rng.sample([with_errors(child, share, rng) for child in tree], 2)
    if isinstance(inner, tuple) and rng.random() < 2 * share:
        return (inner[0], other), inner[1]
    return inner, other


def with_stray(tree, species, rng):
    """`species` joins the tree on a random edge."""
    target = rng.choice(clades(tree))

    def rebuilt(node):
        if node is target:
            return node, species
        return node if isinstance(node, str) else tuple(map(rebuilt, node))

    return rebuilt(tree)


def with_duplications(tree, rate, rng):
    """Each branch has a duplication with this chance, and a loss with the same."""

    def evolve(node):
        if rng.random() < rate:
            return _joined([evolve(node), evolve(node)])
        if rng.random() < rate:
            return None
        return node if isinstance(node, str) else _joined(map(evolve, node))

    while not (family := evolve(tree)) or len(leaves(family)) < 4:
        pass
    return family


def coalesced(species_tree, rng):
    """A gene tree's lineages at the top of a branch, given as (coalescent units, name or branches)."""
    left, below = species_tree
    lineages = [below] if isinstance(below, str) else [x for b in below for x in coalesced(b, rng)]
    while (n := len(lineages)) > 1 and (left := left - rng.expovariate(n * (n - 1) / 2)) > 0:
        rng.shuffle(lineages)
        lineages.append((lineages.pop(), lineages.pop()))
    return lineages


def uneven_tree(rng, n_species):
    """A species tree with polytomies and many very short branches, and families that follow it."""

    def length():
        return rng.choice([0, 1e-6, 1e-3, 0.01, 0.03, 0.1, 1])

    clades = [(f"Genus_{'species' * rng.randint(1, 2)}_{n}", length()) for n in range(n_species)]
    while len(clades) > 1:
        if rng.random() < 0.7:
            rng.shuffle(clades)
        n_children = 3 if len(clades) > 4 and rng.random() < 0.1 else 2
        clades[:n_children] = [(clades[:n_children], length())]

    def newick(clade, chance_of_duplication):
        below, own_length = clade
        text = below
        if not isinstance(below, str):
            text = f"({','.join(newick(child, chance_of_duplication) for child in below)})"
        if text.count(",") < 8 and rng.random() < chance_of_duplication:
            text = f"({text}:0,{text}:0)"
        return f"{text}:{own_length}"

    return newick(clades[0], 0) + ";", [newick(clades[0], 0.15) + ";" for _ in range(20)]


# Each node is its age in coalescent units, and then its two children.
YOUNG_GROUP = (
    3,
    (1.5, (1, "ash", "birch"), "cedar"),
    (2, (0.8, "elm", "fir"), (1.2, "oak", "yew")),
)


def sampled_gene(tree, labels_of, rng, stretch=1):
    """A true gene tree, as Newick with lengths. `labels_of` gives the samples at a tip of `tree`."""

    def lineages(node, until):
        if isinstance(node, str):
            now, found = 0, [(label, 0) for label in labels_of(node)]
        else:
            now = stretch * node[0]
            found = [lineage for child in node[1:] for lineage in lineages(child, now)]
        while (n := len(found)) > 1 and (now := now + rng.expovariate(n * (n - 1) / 2)) < until:
            rng.shuffle(found)
            pair = (f"{text}:{now - age:.6f}" for text, age in (found.pop(), found.pop()))
            found.append((f"({','.join(pair)})", now))
        return found

    return lineages(tree, float("inf"))[0][0] + ";"


def undated(tree):
    return tree if isinstance(tree, str) else tuple(map(undated, tree[1:]))


DISTANT_TREES = (30, (15, "fir", (6, "hazel", "larch")), (12, "maple", "pine"))


def tree_around(inner):
    return (60, "oak", (40, (25, inner, "elm"), DISTANT_TREES))


def families_with_gene_flow(seed, share, count=800, into="birch"):
    """That share of birch's genes comes from cedar, across one node, or of cedar's from birch."""
    rng = Random(seed)
    sisters = rng.uniform(8, 11)
    usual = tree_around((14, (sisters, "ash", "birch"), "cedar"))
    top = 14 if into == "birch" else sisters
    crossed = tree_around((top, "ash", (rng.uniform(1, 6), "birch", "cedar")))
    trees = (crossed if rng.random() < share else usual for _ in range(count))
    return [sampled_gene(tree, lambda name: [name], rng) for tree in trees]
