"""The union of rejections: reject when any of several tests does, at the right overall level."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import choice, integer, number
from ...drawing import Axes, plots
from ...episodes import episode_table
from ...errors import InputError, warn
from ...results import TestResult
from ...simulation.nulls import Null, inference_fields
from ...simulation.seeds import Seed, seed_sequence
from .driver import Driver, simulation_settings
from .registry import available_tests, register

Test = Callable[..., TestResult]

SHARED_INFERENCES = ("monte-carlo", "wild", "sieve", "composite")
# Together with the series, these settings decide which paths a test draws.
_PATH_SETTINGS = ("inference", "reps", "seed", "drift", "eta", "multipliers", "sieve_order")
_LAG_SETTINGS = ("lags", "lag_rule", "max_lags")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class UnionResult(TestResult):
    """The result of `union_test`.

    Attributes
    ----------
    results : dict of str to TestResult
        Each test's own result.
    scaling : float
        The constant psi that multiplies every critical value; NaN under ``rule="min-p"``.
    members : pandas.DataFrame
        By test: its `statistic`, its own `pvalue` and `critical_value`, the stricter
        `union_value` that it must exceed inside the union, and whether it `exceeds` that.
    """

    results: dict[str, TestResult]
    scaling: float
    members: pd.DataFrame

    @property
    def needs(self) -> list[str]:
        """What any of its tests needs."""
        return list({name: 0 for result in self.results.values() for name in result.needs})

    def episodes(self, level: float | None = None, **options: Any) -> pd.DataFrame:
        """The episodes dated by the tests that exceed their `union_value`, named in `test`."""
        tables = [
            result.episodes(level or self.settings["level"], **options).assign(test=name)
            for name, result in self.results.items()
            if self.members.loc[name, "exceeds"] and hasattr(result, "episodes")
        ]
        if not tables:
            return episode_table(self.series, [], np.empty(0)).assign(test="")
        return pd.concat(tables, ignore_index=True)

    def to_frame(self) -> pd.DataFrame:
        """The series, and each test's statistic by date where it has one."""
        frame = super().to_frame()
        for name, result in self.results.items():
            if result.sequence is not None and result.sequence.index.equals(frame.index):
                frame[name] = result.sequence.to_numpy()
        return frame

    def _facts(self) -> dict[str, str]:
        scaling = {} if np.isnan(self.scaling) else {"Scaling constant": f"{self.scaling:.3f}"}
        return {**super()._facts(), **scaling}

    def _table(self) -> pd.DataFrame:
        return self.members.round(4).reset_index()

    def _draw(self, ax: Axes) -> None:
        if len(self.results) > 2:
            super()._draw(ax)
            return
        x, y = (result.null_statistics for result in self.results.values())
        assert x is not None and y is not None
        ax.scatter(x, y, s=5, color=plots.SKY, linewidths=0, label="Under the null")
        observed = self.members["statistic"].to_numpy()
        ax.scatter(observed[0], observed[1], color=plots.INK, marker="D", label="Observed")
        for column, colour, label in (
            ("critical_value", plots.GREY, "Own critical values"),
            ("union_value", plots.RED, f"Union, {self.settings['level'] * 100:g}% level"),
        ):
            right, top = self.members[column]
            corner = [x.min(), right, right], [top, top, y.min()]
            ax.plot(*corner, color=colour, linestyle="--", label=label)
        ax.set(xlabel=self.members.index[0], ylabel=self.members.index[1])
        plots.legend_above(ax)


def union_statistics(statistics: Any, null_statistics: Any, level: float = 0.05) -> Any:
    """The union statistic U of section 3 of Skrobotov's (2022) review, for simulations.

    U is the largest of the tests' statistics, once each is rescaled so that its critical value
    equals that of the first. Its own critical value is the quantile of
    ``union_statistics(null_statistics, null_statistics)``.

    Parameters
    ----------
    statistics : array
        One statistic for each test, in the last axis.
    null_statistics : array
        A row for each null path and a column for each test.
    level : float
        The level of the critical values, which must all be positive.

    Examples
    --------
    >>> draws = np.column_stack([np.linspace(0, 1, 101), np.linspace(0, 10, 101)])
    >>> union_statistics([0.2, 5.0], draws).round(6).item()
    0.5
    """
    statistics, draws = np.asarray(statistics, float), np.asarray(null_statistics, float)
    if draws.ndim != 2 or statistics.shape[-1:] != draws.shape[1:]:
        raise InputError("statistics and null_statistics need one column for each test.")
    cutoffs = np.quantile(draws, 1 - number("level", level, 0, 1), axis=0)
    if not (cutoffs > 0).all():
        raise InputError(
            f"Only positive critical values can be scaled, but they are {cutoffs.round(3)}. "
            'Use union_test with rule="min-p".'
        )
    return np.max(statistics * (cutoffs[0] / cutoffs), axis=-1)


def union_test(
    y: Any,
    tests: Iterable[str | Test] | Mapping[str, str | Test] = ("sadf", "sup-chow"),
    inference: str = "monte-carlo",
    reps: int = 2000,
    seed: Seed = 0,
    *,
    level: float = 0.05,
    rule: str = "scaled",
    **options: Any,
) -> UnionResult:
    """Reject if any of several tests does, with critical values raised to keep the level.

    This is the strategy of Harvey, Leybourne and Sollis (2015), in sections 2.4 and 3 of
    Skrobotov's (2022) review. Every test runs on the same null paths, which gives the joint
    distribution of their statistics. Tests whose settings show different paths are refused.

    Parameters
    ----------
    y : list, array, or pandas or polars Series
    tests : sequence or dict
        Two or more right-tailed tests: names from `available_tests`, or functions called as
        ``test(y, inference=, reps=, seed=)``. Use ``functools.partial`` to give one its own
        options, and a dict to name them.
    inference : {"monte-carlo", "wild", "sieve", "composite"}
    reps, seed
        As for `gsadf`.
    level : float
        The level at which the critical values are matched and the scaling constant is found. The
        p-value is valid at any level.
    rule : {"scaled", "min-p"}
        "scaled" multiplies all critical values by one constant, as published. "min-p" lowers all
        significance levels to one value instead, and its statistic is one minus the smallest
        p-value. It takes over, with a warning, if a critical value is not positive.
    **options
        Passed to every test, such as `lags`, `min_window` or `multipliers`.

    Returns
    -------
    UnionResult
        Its `statistic` is U of `union_statistics`.

    Examples
    --------
    >>> import bubblekit as bk
    >>> result = bk.union_test(bk.datasets.load("nasdaq"), ["sadf", "gsadf"], reps=500)
    >>> result.rejects(), result.scaling > 1
    (True, True)
    """
    choice("inference", inference, SHARED_INFERENCES)
    choice("rule", rule, ("scaled", "min-p"))
    level, reps = number("level", level, 0, 1), integer("reps", reps, 1)
    shared_seed = seed
    if seed is None or isinstance(seed, np.random.Generator):
        shared_seed = int(seed_sequence(seed).generate_state(1, np.uint64)[0])
    shared = {"inference": inference, "reps": reps, "seed": shared_seed, **options}
    fitted = inference in ("sieve", "composite") and not options.get("per_window")
    if fitted and isinstance(options.get("lags"), str):
        # The order shapes the null paths, so the rule chooses it once for all the tests.
        limits = {key: shared.pop(key) for key in ("max_lags", "lag_level") if key in shared}
        shared["lags"] = Driver(y, options["lags"], options.get("min_window"), **limits).lags
    results = _run(y, tests, shared)
    draws = _joint_draws(results, reps)
    observed = np.array([result.statistic for result in results.values()])
    cutoffs = np.quantile(draws, 1 - level, axis=0)
    if rule == "scaled" and cutoffs.min() <= 0:
        warn(
            f"The critical value of {list(results)[cutoffs.argmin()]} is not positive, so it "
            'cannot be scaled up. The union uses rule="min-p" instead.'
        )
        rule = "min-p"
    pooled = np.vstack([observed, draws])
    union = union_statistics(pooled, draws, level) if rule == "scaled" else _largest_rank(pooled)
    bar = float(np.quantile(union[1:], 1 - level))
    scaling = bar / cutoffs[0] if rule == "scaled" else np.nan
    raised = scaling * cutoffs if rule == "scaled" else np.quantile(draws, bar, axis=0)
    members = {
        "statistic": observed,
        "pvalue": [result.pvalue for result in results.values()],
        "critical_value": cutoffs,
        "union_value": raised,
        "exceeds": observed > raised,
    }
    settings = {**options, "rule": rule, "level": level, "inference": inference}
    return UnionResult(
        method="Union of rejections",
        series=next(iter(results.values())).series,
        settings=settings | simulation_settings(reps, seed),
        results=results,
        scaling=float(scaling),
        members=pd.DataFrame(members, index=pd.Index(list(results), name="test")),
        **inference_fields(Null(union[1:]), float(union[0])),
    )


def union_options(
    *,
    lags: int | str = 0,
    min_window: int | None = None,
    max_lags: int | None = None,
    lag_level: float = 0.10,
    multipliers: str = "normal",
    sieve_order: int | str | None = None,
    level: float = 0.05,
    rule: str = "scaled",
) -> None:
    """The options that a named union passes to `union_test`, for its entry in the registry."""


# `register`, for a function that runs `union_test` on tests of its own choice.
register_union = partial(register, inferences=SHARED_INFERENCES, forwards=union_options)


def _run(y: Any, tests: Any, arguments: dict[str, Any]) -> dict[str, TestResult]:
    """Each test's result, under its given name or else its method's."""
    if isinstance(tests, Mapping):
        pairs = list(tests.items())
    elif isinstance(tests, Iterable) and not isinstance(tests, str):
        pairs = [(test if isinstance(test, str) else None, test) for test in tests]
    else:
        pairs = []
    if len(pairs) < 2:
        raise InputError('A union needs two or more tests, such as tests=["sadf", "gsadf"].')
    known, results = available_tests(), {}
    for position, (name, test) in enumerate(pairs, 1):
        function = test if callable(test) else known[choice("Each test", test, known)]
        try:
            inspect.signature(function).bind(y, **arguments)
        except TypeError as error:
            raise InputError(
                f"Test {name or position} of the union cannot be called with "
                f"{', '.join(arguments)}: {error}. Leave it out, or give each test its own "
                "options with functools.partial."
            ) from error
        result = function(y, **arguments)
        if not isinstance(result, TestResult):
            raise InputError(f"Test {name or position} of the union must return a TestResult.")
        name = name or result.method.removesuffix(" test")
        results[f"{name} ({position})" if name in results else name] = result
    return results


def _joint_draws(results: dict[str, TestResult], reps: int) -> np.ndarray:
    """The null statistics side by side, if row i of each comes from the same path."""
    first_name, first = next(iter(results.items()))
    fitted = first.settings.get("inference") in ("sieve", "composite")
    columns = []
    for name, result in results.items():
        if result.null_statistics is None or len(result.null_statistics) != reps:
            raise InputError(
                f"{name} does not have a null statistic for each of the {reps} paths, so it cannot "
                "be paired with the other tests. Leave it out of the union."
            )
        if not np.array_equal(result.series, first.series):
            raise InputError(f"{name} and {first_name} ran on different data. Pass both the same.")
        for key in _PATH_SETTINGS + (_LAG_SETTINGS if fitted else ()):
            # A test without lags draws the same paths as one with none.
            own, other = (
                r.settings.get(key, 0 if key == "lags" else None) for r in (result, first)
            )
            if own != other:
                raise InputError(
                    f"{name} has {key}={own} but {first_name} has {key}={other}, so they draw "
                    f"different null paths. Give every test of the union the same {key}."
                )
        columns.append(result.null_statistics)
    return np.column_stack(columns)


def _largest_rank(pooled: np.ndarray) -> np.ndarray:
    """One minus each row's smallest p-value. Ranking the data with the draws keeps it exact."""
    below = [np.searchsorted(np.sort(column), column) for column in pooled.T]
    return np.max(below, axis=0) / len(pooled)
