"""The natural readings of a formula: for all values, at each kind of equilibrium, on a nullcline.

Each has points that meet it. They are found by Gauss-Newton steps of least norm in the logarithms of states
and parameters together, so that no equilibrium needs a closed form, or a guess at where it exists.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from symfish.algebra.matrices import diagonal_blocks
from symfish.analysis.thresholds import infection_of, shares
from symfish.effort_limits import MAX_ENUMERATED_STATES, MAX_FACES, MAX_SAMPLING_STEPS, READING_SAMPLES
from symfish.errors import SymfishError
from symfish.language import tree
from symfish.language.printing import plain, to_tree
from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import Array, Defined, Floats, Points, Truths
from symfish.manuscript.recognition.systems import System

Residuals = Callable[[Points], Sequence[Array]]
FEWEST_POINTS = 4
TOTALS = ("N", "N_0", "N_h", "N_H")
_MOST_BLOCKS = 10
_REACH = 7.0
"""In logarithms. A point that drifts further is on its way to a face, or to infinity."""


@dataclass(frozen=True, eq=False)
class Reading:
    phrase: str
    given: tuple[Node, ...]
    points: Points
    zeros: frozenset[str] = frozenset()
    resting: tuple[str, ...] = ()
    """The states whose rates are 0."""
    is_equilibrium: bool = False
    constraints: tuple[Callable[[Points], Sequence[Array]], ...] = ()
    """What else is 0 at its points."""
    fixed: frozenset[str] = frozenset()
    """The names that have one value at all of them."""

    @property
    def is_general(self) -> bool:
        return not self.resting and not self.given


def solved(
    residuals: Residuals,
    start: Points,
    positive: Sequence[str],
    real: Sequence[str] = (),
    reach: float = _REACH,
) -> tuple[Points, Truths]:
    """The points moved until the residuals vanish, and whether each got there. Other names stay fixed."""
    free, size = [*positive, *real], start.size
    logs = np.array([np.log(start[name]) for name in positive] + [start[name] for name in real]).reshape(
        len(free), size
    )
    nudges = np.concatenate([np.zeros((1, len(free))), 1e-6 * np.eye(len(free))])[:, :, None]

    def placed(values: Array) -> Points:
        return start.moved(
            {
                x: np.exp(values[..., i, :]) if i < len(positive) else values[..., i, :]
                for i, x in enumerate(free)
            }
        )

    for step in range(MAX_SAMPLING_STEPS + 1):
        found = np.stack(
            [np.broadcast_to(r, (len(free) + 1, size)) for r in residuals(placed(logs + nudges))], axis=-1
        )
        errors, slopes = found[0], np.moveaxis((found[1:] - found[0]) / 1e-6, 0, -1)
        scales = np.maximum(np.linalg.norm(np.nan_to_num(slopes, posinf=0, neginf=0), axis=-1), 1e-6)
        is_alive = np.isfinite(found).all(axis=(0, 2)) & (np.abs(logs) < reach).all(axis=0)
        is_done = is_alive & (np.abs(errors / scales) < 1e-13).all(axis=-1)
        if (
            step == MAX_SAMPLING_STEPS
            or not free
            or (is_done | ~is_alive).mean() > (0.7 if step > 10 else 0.99)
        ):
            break
        scaled = np.where(is_alive[:, None, None], slopes / scales[..., None], 0)
        change = (
            np.linalg.pinv(scaled, rcond=1e-5) @ np.where(is_alive[:, None], errors / scales, 0)[..., None]
        )
        logs = logs - (change[..., 0] / np.maximum(np.abs(change).max(axis=1), 1)).T
    return placed(logs), is_alive & (np.abs(errors / scales) < 1e-11).all(axis=-1)


class Readings:
    """Those of one system."""

    def __init__(self, system: System) -> None:
        self.system, self.model, self.states = system, system.model, system.states
        self.parameters = system.stated.parameters
        self.definitions = {
            name: Defined(tuple(a.name for a in d.arguments), d.written or to_tree(d.body))
            for name, d in self.model.definitions.items()
        }
        self.shares = [to_tree(share) for share in shares(self.model)]
        self.bounds = [trees.related(share, "<", trees.ONE) for share in self.shares]
        self._families: dict[tuple[frozenset[str], int], Reading | None] = {}

    def floats(self, points: Points, definitions: Mapping[str, Defined] | None = None) -> Floats:
        return Floats(self.model, points, {**self.definitions, **(definitions or {})})

    def scattered(self, size: int, zeros: Collection[str] = (), spread: float = 0.7, seed: int = 0) -> Points:
        draw = np.random.default_rng(seed)
        columns = {name: np.exp(draw.normal(0, spread, size)) for name in (*self.states, *self.parameters)}
        for share in self.shares:
            columns |= {
                name: draw.uniform(0.1, 0.9, size) / len(trees.names(share))
                for name in sorted(trees.names(share))
            }
        return Points(columns | {name: np.zeros(size) for name in zeros}, size)

    @cached_property
    def general(self) -> Reading:
        return Reading("for all values", (), self.scattered(READING_SAMPLES))

    @cached_property
    def infected(self) -> frozenset[str]:
        try:
            return frozenset(x.name for x in infection_of(self.model).infected)
        except SymfishError:
            return frozenset()

    @cached_property
    def is_epidemic(self) -> bool:
        return bool(self.infected) and (len(self.infected) > 1 or any(x[0] in "ISis" for x in self.states))

    @cached_property
    def equilibria(self) -> list[Reading]:
        """One for each set of states that are 0 together; those with the fewest first."""
        found = (self.family(zeros) for zeros in self._faces()) if self.model.time is None else ()
        return [
            each
            for reading in found
            if reading and self._persists(reading)
            for each in (reading, *self._whole_population(reading))
        ]

    def _persists(self, reading: Reading) -> bool:
        """A state whose rate holds a term such as N - S may be 0 at some special parameter values only."""
        rates = self.floats(self.scattered(FEWEST_POINTS, reading.zeros)).rates()
        if not any(rates[x].any() for x in reading.zeros):
            return True
        nudged = {
            name: reading.points[name] * (0.9 + 0.01 * index) for index, name in enumerate(self.parameters)
        }
        return bool(self.followed(reading, nudged)[1].mean() > 0.5)

    def _whole_population(self, reading: Reading) -> Iterator[Reading]:
        """Where the one state that is left may have any value, as with no births, it is N or 1."""
        left = [x for x in self.states if x not in reading.zeros]
        if (
            len(left) != 1
            or not reading.zeros
            or any(
                r.any()
                for r in self.floats(reading.points.moved({left[0]: 2 * reading.points[left[0]]}))
                .rates()
                .values()
            )
        ):
            return
        for total in (*(Name(name) for name in self.parameters if name in TOTALS), trees.ONE):
            there = trees.equal(Name(left[0]), total)
            if found := self.sampled(reading, vanishing(tree.Binary("-", *there.operands))):
                yield replace(
                    found, given=(*reading.given, there), phrase=f"{reading.phrase} with `{plain(there)}`"
                )

    @cached_property
    def nullclines(self) -> list[Reading]:
        found = (
            Reading(
                f"on the nullcline of `{x}`",
                (trees.equal(trees.rate(x), trees.ZERO), *self.signs(())),
                self.general.points,
                resting=(x,),
            )
            for x in self.states
        )
        return list(filter(None, map(self.sampled, found))) if 1 < len(self.states) < 4 else []

    def signs(self, zeros: Collection[str], suffix: str = "") -> list[Node]:
        return [trees.related(Name(x + suffix), "=" if x in zeros else ">", trees.ZERO) for x in self.states]

    def family(self, zeros: frozenset[str], size: int = READING_SAMPLES) -> Reading | None:
        """The equilibria at which just these states are 0, if any are found."""
        if (zeros, size) not in self._families:
            given = (Name("equilibrium"), *self.signs(zeros)) if zeros else (Name("interior"),)
            start = self.scattered(size + size // 2, zeros, 0.7 if size == READING_SAMPLES else 1.5)
            reading = Reading(self.phrase(zeros), given, start, zeros, tuple(self.states), True)
            self._families[zeros, size] = self.sampled(reading)
        return self._families[zeros, size]

    def phrase(self, zeros: frozenset[str]) -> str:
        if not zeros:
            return f"at the {'endemic' if self.is_epidemic else 'interior'} equilibrium"
        if len(zeros) == len(self.states):
            return "at the origin"
        if self.is_epidemic and self.infected <= zeros:
            return "at the disease-free equilibrium"
        return f"at the equilibrium with `{' = '.join(x for x in self.states if x in zeros)} = 0`"

    def sampled(
        self,
        reading: Reading,
        more: Callable[[Floats], Sequence[Array]] = lambda _: (),
        definitions: Mapping[str, Defined] | None = None,
        fixed: Mapping[str, float] | None = None,
        others: Sequence[str] = (),
    ) -> Reading | None:
        """With its points moved to where it holds and the `more` vanish. `others` are further real names."""
        values = dict.fromkeys(reading.zeros, 0.0) | dict(fixed or {})
        start = reading.points.moved(
            {name: np.full(reading.points.size, value) for name, value in values.items()}
        )
        held = reading.fixed | set(values)

        def further(points: Points) -> Sequence[Array]:
            return more(self.floats(points, definitions))

        constraints = (*reading.constraints, further)

        def residuals(points: Points) -> list[Array]:
            unrest = self.unrest(self.floats(points), reading.resting, held)
            return [
                *unrest,
                *(value for constraint in constraints for value in constraint(points)),
                np.zeros(1),
            ]

        points, is_met = solved(
            residuals, start, [x for x in (*self.states, *self.parameters) if x not in held], others
        )
        for share in self.shares:
            is_met &= (self.floats(points).number(share) < 0.999) | (not trees.names(share).isdisjoint(held))
        found = replace(reading, points=points.at(is_met), constraints=constraints, fixed=held)
        return found if is_met.sum() >= FEWEST_POINTS else None

    def at_parameters(self, reading: Reading, values: Mapping[str, Array]) -> Points | None:
        """Its points, each followed to these values of some parameters."""
        points, is_met = self.followed(reading, values)
        return points if is_met.all() else None

    def followed(self, reading: Reading, values: Mapping[str, Array]) -> tuple[Points, Truths]:
        """Its points with these values, and then with their states moved to rest."""
        free, start = [x for x in self.states if x not in reading.zeros], reading.points.moved(values)
        return solved(
            lambda at: self.unrest(self.floats(at), reading.resting, reading.zeros), start, free, reach=40
        )

    @cached_property
    def blocks(self) -> list[tuple[int, ...]]:
        """Diagonal blocks of the Jacobian at the equilibria, and what single states leave of it."""
        found: dict[tuple[int, ...], None] = {}
        for reading in self.equilibria:
            sizes = np.nan_to_num(np.abs(self.floats(reading.points).jacobian())).max(axis=0)
            blocks = diagonal_blocks((sizes > 1e-12).astype(int).tolist())
            singles = [block[0] for block in blocks if not block[1:]]
            found |= dict.fromkeys(tuple(sorted(block)) for block in blocks)
            for left_out in (singles, *([single] for single in singles[:3])):
                found[tuple(i for i in range(len(sizes)) if i not in left_out)] = None
        return [indices for indices in found if 1 < len(indices) < len(self.states)][:_MOST_BLOCKS]

    def unrest(self, floats: Floats, resting: Sequence[str], zeros: Collection[str]) -> list[Array]:
        """Rates per head, which do not vanish as a state does."""
        rates = floats.rates() if resting else {}
        return [rates[x] if x in zeros else rates[x] / floats.points[x] for x in resting]

    def apart(self, reading: Reading) -> Reading:
        """The states are free, and their starred names are the equilibrium."""
        stars, free = (
            {f"{x}_star": reading.points[x] for x in self.states},
            self.scattered(reading.points.size, seed=1),
        )
        at_rest = trees.call("equilibrium", *map(Name, stars))
        given = (at_rest, *self.signs(reading.zeros, "_star"), *self.signs(()))
        points = reading.points.moved(stars | {x: free[x] for x in self.states})
        return Reading(f"with the starred states {reading.phrase}", given, points, resting=reading.resting)

    def _faces(self) -> list[frozenset[str]]:
        """The sets of states that stay 0 together, but for one, while no other only rises or falls."""
        count = len(self.states)
        if count > MAX_ENUMERATED_STATES:
            return [frozenset(), self.infected]
        masks = (np.arange(2**count)[:, None] >> np.arange(count)) % 2 == 1
        masks = masks[((self._rates_on(masks, 1)[:, 0] != 0) & masks).sum(axis=1) <= (count < 7)]
        rates = self._rates_on(masks, 60)
        masks = masks[np.all(np.any(rates >= 0, axis=1) & np.any(rates <= 0, axis=1), axis=1)]
        faces = sorted((frozenset(np.array(self.states)[mask].tolist()) for mask in masks), key=len)
        return faces if len(faces) <= MAX_FACES else faces[: MAX_FACES // 2] + faces[-MAX_FACES // 2 :]

    def _rates_on(self, masks: Truths, size: int) -> Array:
        points = self.scattered(size, spread=2.0)
        columns = {x: np.where(masks[:, [i]], 0, points[x]) for i, x in enumerate(self.states)}
        return np.stack(list(self.floats(points.moved(columns)).rates().values()), axis=-1)


def vanishing(node: Node) -> Callable[[Floats], list[Array]]:
    """The residual of node = 0."""
    return lambda floats: [floats.number(node)]
