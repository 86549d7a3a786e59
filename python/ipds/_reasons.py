"""Splits the scores of a pandas table among the features, as `Attribution` does in Java."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ipds._errors import Refusal

NEWEST_PROFILE = 1
MAX_REASONS = 1000
# An effect below this share of the size of the training means is rounding, and no reason.
ROUNDING = 1e-12


def require_count(reasons: Any) -> int:
    if isinstance(reasons, bool) or reasons not in range(MAX_REASONS + 1):
        raise Refusal(f"the number of reasons must be from 0 to {MAX_REASONS}, but is {reasons!r}")
    return int(reasons)


def _profile(content: Mapping[str, Any]) -> Any:
    if "training" not in content:
        raise Refusal(
            "reasons and effects are measured from the means in training, which the release that"
            " fitted this model did not store: fit it again"
        )
    if content["training"]["version"] > NEWEST_PROFILE:
        raise Refusal(
            "model.json describes its training rows as a newer IPDS does: upgrade to read that"
        )
    return content["training"]


def _sources(inputs: Mapping[str, Any], term: str) -> list[str]:
    """The one or two columns that a term is a function of."""
    if term in inputs.get("pairs", {}):
        return [_sources(inputs, axis["feature"])[0] for axis in inputs["pairs"][term]]
    if term in inputs.get("dateParts", {}):
        return [inputs["dateParts"][term]["feature"]]
    return [inputs.get("empty", {}).get(term, term)]


def spreads(inputs: Mapping[str, Any], parts: Mapping[str, Any]) -> dict[str, float]:
    """By column: the standard deviation of its effect, averaged over the scores. A pair's is shared."""
    effects: dict[str, Any] = {}
    for term, part in parts.items():
        for source in (shared := _sources(inputs, term)):
            effects[source] = effects.get(source, 0) + part / len(shared)
    deviations = {name: np.ma.masked_invalid(own).std(axis=0) for name, own in effects.items()}
    return {name: float(own.filled(0).mean()) for name, own in deviations.items()}


def columns(
    content: Mapping[str, Any], parts: Mapping[str, Any], scores: Any, reasons: int, effects: bool
) -> dict[str, Any]:
    """The columns to add. `parts` has what each term adds to `scores`, in the same shape."""
    profile, inputs = _profile(content), content["inputs"]
    term_means = profile["termMeans"]
    features = {own["name"]: j for j, own in enumerate(profile["features"])}
    # What is left names the sparse entries that count as one feature. It comes last.
    for term in term_means:
        for source in _sources(inputs, term):
            features.setdefault(source, len(features))

    def owners(term: str) -> list[int]:
        known = term in term_means
        return [features[name] for name in _sources(inputs, term)] if known else [-1]

    means = np.zeros((scores.shape[1], len(features)))
    for term, mean in term_means.items():
        for j in (shared := owners(term)):
            means[:, j] += np.array(mean) / len(shared)
    rows, chosen = np.arange(len(scores)), scores.argmax(axis=1)
    found = np.zeros((len(scores), len(features)))
    for term, part in parts.items():
        for j in (shared := owners(term)):
            found[:, j] += part[rows, chosen] / len(shared)
    found -= means[chosen]
    found[unscored := np.isnan(scores[:, 0])] = np.nan

    added = {}
    if effects:
        is_softmax = content["loss"] == "softmax"
        intercepts = (
            [content["intercepts"][name] for name in content["classes"]]
            if is_softmax
            else [content["intercept"]]
        )
        added["base_score"] = np.where(unscored, np.nan, (intercepts + means.sum(axis=1))[chosen])
        added |= {f"effect_{name}": found[:, j] for name, j in features.items()}
    if reasons:
        least = ROUNDING * np.abs(means).max(axis=1, initial=0)[chosen]
        pushes = found * _directions(content, scores, found)[:, None]
        added |= _hardest(list(features), np.where(pushes > least[:, None], pushes, 0), reasons)
    return added


def _directions(content: Mapping[str, Any], scores: Any, effects: Any) -> Any:
    """1 where a higher score leads toward the row's prediction, and else -1."""
    if content["loss"] == "softmax":
        return np.ones(len(scores))
    return np.where((scores[:, 0] if content.get("classes") else effects.sum(axis=1)) > 0, 1, -1)


def _hardest(features: list[str], pushes: Any, count: int) -> dict[str, Any]:
    order = np.argsort(-pushes, axis=1, kind="stable")[:, :count]
    ranked = np.full((len(pushes), count), None)
    order[np.take_along_axis(pushes, order, axis=1) <= 0] = -1
    ranked[:, : order.shape[1]] = np.array([*features, None], object)[order]
    return {f"reason_{rank + 1}": ranked[:, rank] for rank in range(count)}
