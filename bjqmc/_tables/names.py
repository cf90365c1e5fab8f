"""Arguments that refer to the columns of the samples by name."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any, NoReturn

import numpy as np

from .._core.arguments import check_axis_weights
from .._core.types import Floats
from .._core.warnings import warn
from .adapters import adapt
from .adapters.base import Adapter
from .misreadings import listed
from .table import Tables


def _refuse(argument: str, name: Any, known: Sequence[Any]) -> NoReturn:
    if not known:
        raise ValueError(
            f"`{argument}` names {name!r}, but the columns of `samples` have no names. "
            "Pass the values, not their name."
        )
    texts = {str(other).lower(): other for other in known}
    near = get_close_matches(str(name).lower(), texts, 1)
    raise ValueError(
        f"`{argument}` names {name!r}, which is not among the columns of `samples`: "
        f"{listed(known)}." + "".join(f" Is it {texts[text]!r}?" for text in near)
    )


def _is_name(value: Any) -> bool:
    # A tuple names a column of a pandas frame whose columns have several tiers.
    return all(
        isinstance(tier, str | int | np.integer) and not isinstance(tier, bool)
        for tier in (value if isinstance(value, tuple) else [value])
    )


def find_names(adapter: Adapter, samples: Adapter, n_rows: int) -> list[Any]:
    """Return the names of the columns of `samples` that an argument stands for.

    A list with an entry for each of the `n_rows` rows is taken as values.
    """
    given, argument = adapter.data, adapter.name
    is_list = adapter.may_list_names(n_rows)
    if not (is_list or _is_name(given)):
        return []
    known = samples.names()
    if not is_list or (type(given) is tuple and _is_name(given) and given in known):
        if given not in known and isinstance(given, str):
            _refuse(argument, given, known)
        return [given] if given in known else []
    is_short = len(given) <= 2 * len(known)
    if not (is_short and all(map(_is_name, given)) and len({*given}) == len(given)):
        return []
    is_text = all(isinstance(name, str) for name in given)
    if unknown := [name for name in given if name not in known]:
        if is_text and len(given) != n_rows:
            _refuse(argument, unknown[0], known)
        return []
    if len(given) != n_rows or (is_text and argument in ("balance", "sample_weight")):
        return [*given]
    if is_text and n_rows:
        warn(
            f"`{argument}` is taken as a label for each row, though its entries are "
            "also the names of columns. For those, pass the columns themselves."
        )
    return []


def _match(labels: list[Any], values: Any, names: list[Any], has_names: bool) -> Any:
    """Return labelled weights as a mapping, unless they must go by position."""
    known, is_positions = {*names}, labels == [*range(len(names))]
    unknown = [label for label in labels if label not in known]
    pairs = {k: v for k, v in zip(labels, values.tolist(), strict=True) if k in known}
    fits, is_unique = len(labels) == len(names), len({*labels}) == len(labels)
    if labels == names or (is_positions and unknown):
        return values
    if is_positions:
        problem = "may be positions or names"
    elif is_unique and not unknown:
        return pairs
    elif not pairs and not (fits and has_names):
        return values
    elif unknown:
        problem = f"include {listed(unknown)}, which are not columns"
    else:
        problem = "repeat"
    by_name = is_unique and not fits
    if by_name or fits:
        outcome = "Those are ignored" if by_name else "The weights go by position"
        warn(
            f"The labels of `axis_weights` {problem}, and the columns of `samples` are "
            f"{listed(names)}. {outcome}. Pass a dict to match by name, or an array to "
            "match by position."
        )
    return pairs if by_name else values


def column_weights(given: Any, tables: Tables) -> tuple[Floats, Floats]:
    """Return a weight for each column of `tables`: as given, and scaled to 1."""
    names = [name for t in tables for name in t.names or range(t.shape[1])]
    is_data = ~np.concatenate([table.is_index for table in tables])
    # The entries of a vector, or of a posterior's variable, may share one weight.
    sources = np.array(tables[0].sources)
    if len(tables) > 1:
        sources = np.repeat(np.arange(len(tables)), [t.shape[1] for t in tables])

    if not isinstance(given, Mapping):
        loaded = adapt(given, "axis_weights").load()
        given, is_vector = loaded.data, getattr(loaded.data, "ndim", 0) == 1
        if is_vector and (index := loaded.indexes().get("axis_weights")):
            labels, firsts = [*index.labels], np.unique(sources, return_index=True)[1]
            is_each = len(labels) != is_data[firsts].sum()
            units = range(len(names)) if is_each else firsts
            shown = [names[j] for j in units if is_data[j] or names[j] in labels]
            has_names = any(table.names for table in tables)
            given = _match(labels, np.asarray(given), shown, has_names)
    if given is None or isinstance(given, Mapping):
        known, given = dict.fromkeys(names), {} if given is None else given
        for name in given:
            if name not in known:
                _refuse("axis_weights", name, names)
        given = [*map(given.get, names, is_data.astype(np.float64))]
    else:
        given = _by_position(given, sources, is_data)
    scaled = check_axis_weights(given, len(names))
    return np.asarray(given, np.float64), scaled


def _by_position(given: Any, sources: Any, is_data: Any) -> Any:
    """Spread weights that leave out a stored index, or have one entry for a vector."""
    try:
        shape = np.shape(given)
    except ValueError:
        return given
    every = np.ones(len(sources), bool)
    for units in (np.arange(len(sources)), sources):
        for kept in (every, is_data):
            distinct, entries = np.unique(units[kept], return_inverse=True)
            if shape == distinct.shape:
                check_axis_weights(given, len(distinct))
                weights = np.zeros(len(sources))
                weights[kept] = np.asarray(given)[entries]
                return weights
    return check_axis_weights(given, int(is_data.sum()))  # which says what is wrong
