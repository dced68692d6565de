"""Forest alignment by its definition: every threading, every aligned forest, and their scores."""

from itertools import product

from knotalign.methods.msa.partial_order.forest_kernel import Kind

CLOSE = (Kind.CLOSE, -1, -1)


def nested_pairs(random, path):
    if len(path) < 2:
        return []
    if random.random() < 0.35:
        return nested_pairs(random, path[1:])
    k = random.integers(1, len(path))
    return [
        (path[0], path[k]),
        *nested_pairs(random, path[1:k]),
        *nested_pairs(random, path[k + 1 :]),
    ]


def paths(forest, local):
    """Those from end to end, or every stretch of them."""
    edges, n = forest.edges.tolist(), len(forest.single)

    def onward(x):
        if x == n:
            return [()]
        return [(y, *rest) for source, y in edges if source == x for rest in onward(y)]

    whole = {path[:-1] for path in onward(-1)}
    if not local:
        return whole
    return {path[i:j] for path in whole for j in range(len(path) + 1) for i in range(j + 1)}


def nestings(forest, path):
    """Each tuple of trees over the path. A tree is a node, or (pair, left, inside, right)."""
    if not path:
        yield ()
        return
    if forest.single[path[0]]:
        yield from ((path[0], *rest) for rest in nestings(forest, path[1:]))
    for pair, (left, right) in enumerate(forest.pairs.tolist()):
        if left == path[0] and right in path:
            k = path.index(right)
            for inside, rest in product(
                nestings(forest, path[1:k]), nestings(forest, path[k + 1 :])
            ):
                yield ((pair, left, inside, right), *rest)


def threadings(forest, local=False):
    return [trees for path in sorted(paths(forest, local)) for trees in nestings(forest, path)]


def aligned_forests(f, g, choose=list):
    """All of them, in preorder. ``choose`` may thin out those of each two runs of siblings."""
    known = {}

    def of(f, g):
        if (f, g) not in known:
            known[f, g] = choose(beginnings(f, g))
        return known[f, g]

    def nested(step, children, rest):
        return ((step, *x, CLOSE, *y) for x, y in product(of(*children), of(*rest)))

    def beginnings(f, g):
        if not f and not g:
            yield ()
        bases = [bool(run) and isinstance(run[0], int) for run in (f, g)]
        for i, k in [(1, 1), (1, 0), (0, 1)]:
            if i <= bases[0] and k <= bases[1]:
                step = (Kind.BASE, f[0] if i else -1, g[0] if k else -1)
                yield from ((step, *rest) for rest in of(f[i:], g[k:]))
        if f and g and not any(bases):
            yield from nested((Kind.PAIR, f[0][0], g[0][0]), (f[0][2], g[0][2]), (f[1:], g[1:]))
        for run, other, way in [(f, g, 1), (g, f, -1)]:
            if run and not isinstance(run[0], int):
                pair, left, inside, right = run[0]
                losses = [(Kind.PAIR_INDEL, inside), (Kind.BOND_INDEL, (left, *inside, right))]
                for (kind, children), k in product(losses, range(len(other) + 1)):
                    yield from nested(
                        (kind, *(pair, -1)[::way]),
                        (children, other[:k])[::way],
                        (run[1:], other[k:])[::way],
                    )

    return of(f, g)


def rescore(steps, a, b, base_scores, pair_scores, gap_open):
    total, run = 0.0, None
    for kind, i, k in steps:
        forest, index = (a, i) if k < 0 else (b, k)
        gapped = forest if kind == Kind.BASE and min(i, k) < 0 else None
        if gapped is not None:
            total += forest.gaps[index] + gap_open * (gapped is not run)
        elif kind == Kind.BASE:
            total += base_scores[i, k]
        elif kind == Kind.PAIR:
            total += pair_scores[i, k]
        elif kind != Kind.CLOSE:
            total += forest.losses[index, int(kind == Kind.BOND_INDEL)]
        run = gapped
    return total


def best_score(f, g, *scoring):
    """For runs too long to enumerate: of forests that begin with like steps, keep the best."""

    def best_by_first_step(forests):
        ranked = sorted(forests, key=lambda steps: rescore(steps, *scoring))
        return list({steps[:1]: steps for steps in ranked}.values())

    return max(rescore(steps, *scoring) for steps in aligned_forests(f, g, best_by_first_step))


def projection(steps, forest, side):
    """The trees of one graph that an aligned forest holds."""
    stack = [(None, -1, [])]
    for kind, *indices in steps:
        if kind == Kind.BASE:
            stack[-1][2].extend([indices[side]] * (indices[side] >= 0))
        elif kind != Kind.CLOSE:
            stack.append((kind, indices[side], []))
        else:
            opened, pair, children = stack.pop()
            if pair >= 0:
                left, right = forest.pairs[pair].tolist()
                if opened == Kind.BOND_INDEL:
                    assert (children.pop(0), children.pop()) == (left, right)
                children = [(pair, left, tuple(children), right)]
            stack[-1][2].extend(children)
    ((_, _, trees),) = stack
    return tuple(trees)
