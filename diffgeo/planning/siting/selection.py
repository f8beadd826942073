"""The choice of a few candidates that together serve the most weight: the maximum coverage problem.

A greedy choice is improved by swaps. Then a few sites at a time are removed and chosen again, many times.
The random numbers have a fixed seed, and all sums are of whole numbers, so every machine chooses the same.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray
from ...progress import Progress, quiet

# The weights are rounded to this many steps of the largest one.
_WEIGHT_STEPS = 2**24
# The number of rounds is limited by the size of the problem, and not by the time, which is not reproducible.
_MOST_ROUNDS, _LEAST_ROUNDS, _WORK = 1500, 60, 1.5e9
_MOST_REMOVED = 4
# A round's result may be worse than the best by this fraction, and still be the start of the next round.
_ACCEPTED_LOSS = 0.015
# A site is drawn from those whose gain is within this fraction of the best gain.
_GREEDY_NOISE = 0.3
_CELLS_AT_ONCE = 4_000_000
_EMPTY = -1


@dataclass(frozen=True)
class Problem:
    """What each candidate serves. With `is_rooted`, every chosen site needs a chain of links to the root."""

    # By candidate and target.
    serves: BoolArray
    weights: FloatArray
    # Whether each candidate has a link to the root, and whether each pair of candidates has a link.
    is_rooted: BoolArray | None = None
    is_linked: BoolArray | None = None

    def parts(self, sites: list[int]) -> list[list[int]]:
        """Split the sites into connected parts. The first part has those with a chain to the root."""
        if self.is_rooted is None or self.is_linked is None:
            return [sites]
        left, parts = np.array(sites, int), list[list[int]]()
        reached = self.is_rooted[left]
        while len(left) or not parts:
            parts.append([])
            while reached.any():
                new, left = left[reached], left[~reached]
                parts[-1] += new.tolist()
                reached = self.is_linked[new][:, left].any(axis=0)
            reached = np.arange(len(left)) == 0
        return parts

    def joining(self, sites: list[int]) -> BoolArray:
        """Return the candidates that would have a chain to the root, and give one to all these sites."""
        if self.is_rooted is None or self.is_linked is None:
            return np.ones(len(self.serves), bool)
        rooted, *others = self.parts(sites)
        joins = self.is_rooted | self.is_linked[rooted].any(axis=0)
        for part in others:
            joins &= self.is_linked[part].any(axis=0)
        return np.asarray(joins)


def whole_weights(weights: FloatArray) -> FloatArray:
    """Return the weights, scaled to whole numbers. Sums of them do not depend on their order."""
    scale = 2.0 ** np.floor(np.log2(_WEIGHT_STEPS / (weights.max(initial=0) or 1)))
    return np.asarray(np.ceil(weights * scale))


class _Search:
    """The chosen sites, and what each candidate would add to them or take over from one of them."""

    def __init__(self, problem: Problem, count: int) -> None:
        self._problem, self._count = problem, count
        self._serves, self._weights = problem.serves, whole_weights(problem.weights)
        self._by_target = np.ascontiguousarray(problem.serves.T)
        self.slots = np.full(count, _EMPTY)
        # A target's owner is the slot of its only server, or one of these two values.
        self._unserved, self._shared = count, count + 1
        self._owners = np.full(len(self._weights), self._shared)
        # The weight that each candidate serves, by owner.
        self._totals = np.zeros((count + 2, len(self._serves)))
        self.set(self.slots)

    @property
    def sites(self) -> list[int]:
        return [each for each in self.slots.tolist() if each != _EMPTY]

    @property
    def served(self) -> float:
        return float(self._weights[self._owners != self._unserved].sum())

    def set(self, slots: IntArray) -> None:
        """Change the chosen sites. Only the targets whose owner changes are added up again."""
        self.slots, used = slots.copy(), np.flatnonzero(slots != _EMPTY)
        serves = self._serves[slots[used]]
        servers = serves.sum(axis=0)
        owners = np.where(servers, self._shared, self._unserved)
        if len(alone := np.flatnonzero(servers == 1)):
            owners[alone] = used[serves[:, alone].argmax(axis=0)]
        changed, at_once = np.flatnonzero(owners != self._owners), _CELLS_AT_ONCE // len(self._serves) + 1
        for start in range(0, len(changed), at_once):
            targets = changed[start : start + at_once]
            moves = np.zeros((len(self._totals), len(targets)))
            moves[owners[targets], np.arange(len(targets))] = self._weights[targets]
            moves[self._owners[targets], np.arange(len(targets))] = -self._weights[targets]
            rows = np.flatnonzero(moves[: self._shared].any(axis=1))
            self._totals[rows] += moves[rows] @ self._by_target[targets].astype(float)
        self._owners = owners

    def _chains(self, allowed: BoolArray, longest: int) -> tuple[FloatArray, IntArray, IntArray]:
        """Return the gain and the length of the shortest chain to each candidate, and its previous site.

        Of equally short chains, the one with the most gain is taken. A target may count more than once.
        """
        gains, is_linked = self._totals[self._unserved], self._problem.is_linked
        last = np.flatnonzero(allowed & self._problem.joining(self.sites))
        totals, lengths, previous = (
            np.zeros(len(gains)),
            np.zeros(len(gains), int),
            np.full(len(gains), _EMPTY),
        )
        totals[last], lengths[last] = gains[last], 1
        for length in range(2, longest + 1):
            left = np.flatnonzero(allowed & (lengths == 0))
            if is_linked is None or not len(last) or not len(left):
                break
            last = last[np.argsort(-totals[last], kind="stable")]
            links = is_linked[last]
            reached = left[np.asarray(links.any(axis=0))[left]]
            previous[reached] = last[links[:, reached].argmax(axis=0)]
            last = reached
            totals[last], lengths[last] = totals[previous[last]] + gains[last], length
        return totals * (gains > 0), lengths, previous

    def grow(self, allowed: BoolArray, rng: "np.random.RandomState | None" = None) -> None:
        """Fill the empty slots greedily, with single sites or with chains. `rng` varies the choice."""
        while len(empty := np.flatnonzero(self.slots == _EMPTY)):
            free = allowed.copy()
            free[self.sites] = False
            totals, lengths, previous = self._chains(free, len(empty))
            # A long chain may be the best use of the slots even if it gains less for each site.
            is_by_length = rng is None or rng.randint(2)
            scores = totals / np.maximum(lengths, 1) if is_by_length else totals
            if rng is not None:
                scores = scores * (1 - _GREEDY_NOISE * rng.random_sample(len(scores)))
            if scores[site := int(scores.argmax())] <= 0:
                return
            for slot in empty[: lengths[site]].tolist():
                self.slots[slot], site = site, previous[site]
            self.set(self.slots)

    def swap(self, allowed: BoolArray) -> bool:
        """Make the best swap of one site for another. Return whether any swap serves more."""
        used = np.flatnonzero(self.slots != _EMPTY)
        losses = self._totals[used, self.slots[used]]
        changes = (self._totals[used] + self._totals[self._unserved] - losses[:, None]) * allowed
        most, best = changes.max(axis=1, initial=0), (0.0, 0, 0)
        for at in np.argsort(-most, kind="stable").tolist():
            if most[at] <= best[0]:
                break
            others = [each for each in self.sites if each != self.slots[used[at]]]
            possible = changes[at] * self._problem.joining(others)
            best = max(best, (possible.max(), used[at], int(possible.argmax())), key=lambda each: each[0])
        if best[0] > 0:
            self.slots[best[1]] = best[2]
            self.set(self.slots)
        return bool(best[0] > 0)

    def drop_needless(self) -> None:
        """Remove each site that adds nothing and is not part of another site's chain."""
        for slot in np.flatnonzero(self.slots != _EMPTY)[::-1].tolist():
            if not self._totals[slot, self.slots[slot]]:
                others = [each for each in self.sites if each != self.slots[slot]]
                if len(self._problem.parts(others)) == 1:
                    self.slots[slot] = _EMPTY
                    self.set(self.slots)
                    return self.drop_needless()
        return None

    def improve(self, allowed: BoolArray) -> None:
        """Swap, drop and add sites until no such change serves more."""
        served = -1.0
        while served < (served := self.served):
            while self.swap(allowed):
                pass
            self.drop_needless()
            self.grow(allowed)

    def remove(self, sites: IntArray) -> None:
        """Remove some sites, and those whose chains they were part of."""
        kept = self._problem.parts([each for each in self.sites if each not in sites])[0]
        self.set(np.where(np.isin(self.slots, kept), self.slots, _EMPTY))


def best_sites(problem: Problem, count: int, start: list[int], progress: Progress = quiet) -> list[int]:
    """Return up to `count` candidates, in the order of `ranked`. They serve at least as much as `start`."""
    reachable = problem.serves.any(axis=0) & (problem.weights > 0)
    if not reachable.any():
        return []
    own = Problem(
        problem.serves[:, reachable], problem.weights[reachable], problem.is_rooted, problem.is_linked
    )
    search, rng, everywhere = _Search(own, count), np.random.RandomState(0), np.ones(len(own.serves), bool)
    search.set(np.array([*start, *[_EMPTY] * (count - len(start))]))
    search.grow(everywhere)
    search.improve(everywhere)
    best = current = search.slots.copy()
    most = search.served, -len(search.sites)
    size = own.serves.size + (0 if own.is_linked is None else own.is_linked.size)
    rounds = int(np.clip(_WORK / size, _LEAST_ROUNDS, min(_MOST_ROUNDS, 150 * count)))
    for done in range(rounds if search.sites else 0):
        progress(done / rounds)
        removed = rng.permutation(search.sites)[: rng.randint(_MOST_REMOVED) + 1]
        search.remove(removed)
        allowed = everywhere.copy()
        allowed[removed] = False
        search.grow(allowed, rng)
        search.improve(everywhere)
        if (reached := (search.served, -len(search.sites))) > most:
            best, most = search.slots.copy(), reached
        if search.served >= most[0] * (1 - _ACCEPTED_LOSS):
            current = search.slots.copy()
        search.set(current)
    return ranked(own, best[best != _EMPTY].tolist())


def ranked(problem: Problem, sites: list[int]) -> list[int]:
    """Put the sites in the order in which to build them: the most gain first, and each after its chain."""
    order, left, weights = list[int](), sorted(sites), whole_weights(problem.weights)
    while left:
        gains = np.where(problem.joining(order)[left], problem.serves[left] @ weights, -1)
        order.append(left.pop(int(gains.argmax())))
        weights = weights * ~problem.serves[order[-1]]
    return order
