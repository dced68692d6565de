"""The rounds of a search: each reads the database once, for all queries that still grow."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from typing import Any

from knotalign.methods.iterate.family import family_of, with_structure
from knotalign.methods.iterate.members import Members
from knotalign.methods.iterate.options import IterateOption
from knotalign.methods.iterate.spool import Spool, given_name
from knotalign.methods.search.api import Query, scored, search_once
from knotalign.methods.search.options import SearchOption
from knotalign.methods.search.result import Hit, Round, SearchResult
from knotalign.profile.model import COVARIANCE_SCORING, Model, as_model
from knotalign.profile.trained import default_scoring
from knotalign.rna.alignment import Alignment
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure
from knotalign.support.errors import InputError, phrase


def search_in_rounds(
    queries: list[Query], database: Iterator[Sequence], arguments: Mapping[str, Any]
) -> list[SearchResult]:
    """``arguments`` are those of ``search``."""
    _check(arguments)
    on_round: Callable[[str, Round], None] | None = arguments["on_round"]
    growing = everyone = [_Growth(query, arguments) for query in queries]
    with closing(Spool(database, arguments["iterate"])) as spool:
        for _ in range(arguments["iterate"]):
            results = search_once([each.next_model() for each in growing], spool, arguments)
            for each, result in zip(growing, results, strict=True):
                each.take(result)
                if on_round:
                    on_round(result.query.name, each.rounds[-1])
            if not (growing := [each for each in growing if each.rounds[-1].new]):
                break
    return [each.result for each in everyone]


def _check(arguments: Mapping[str, Any]) -> None:
    iterate = IterateOption.iterate
    if arguments["journal"] is not None:
        raise InputError(phrase("a search with {} keeps no journal, and cannot resume", iterate))
    for option in (SearchOption.cut_ga, SearchOption.cut_tc, SearchOption.cut_nc):
        if arguments[option.name]:
            cause = "give {} or {}, but not both: a cut-off holds only for the family as it was"
            raise InputError(phrase(cause, option, iterate))


class _Growth:
    """One query, and what has become of it."""

    result: SearchResult

    def __init__(self, query: Query, arguments: Mapping[str, Any]) -> None:
        self._arguments = arguments
        self._is_given = True
        if isinstance(query, Sequence | Alignment) and query.structure is None:
            query, self._is_given = with_structure(query, arguments["max_memory"]), False
        self._query = _checked(as_model(query, knots=arguments["knots"]), arguments)
        self._members: Members | None = None
        self.rounds: list[Round] = []

    def next_model(self) -> Model:
        if not self.rounds:
            return self._query
        assert self.result.family is not None
        grown = as_model(self.result.family, use_rf=True)
        model = replace(
            self._query,
            seed=grown.seed,
            structure=grown.structure,
            _columns=grown._columns,
            gathering_bits=None,
            trusted_bits=None,
            noise_bits=None,
            _covariance=None,
        )
        return (self._arguments["scoring"] or default_scoring())._scored(model)

    def take(self, result: SearchResult) -> None:
        number = len(self.rounds) + 1
        hits = (replace(hit, round=number) for hit in result.hits)
        members = Members(hits, self._query.seed, self._is_significant, self._members)
        options = {name: self._arguments[name] for name in ("knots", "threads", "max_memory")}
        family = family_of(
            self._query, result.query, members.rows, is_given=self._is_given, **options
        )
        structure = family.structure or Structure(0)
        counts = len(family.rows), len(structure.pairs), len(structure.knot_pairs)
        self.rounds.append(Round(number, members.significant, members.new, *counts))
        self._members = members
        named = tuple(replace(hit, target=given_name(hit.target)) for hit in members.hits)
        self.result = replace(result, hits=named, rounds=tuple(self.rounds), family=family)

    def _is_significant(self, hit: Hit) -> bool:
        if (bits := self._arguments["include_score"]) is not None:
            return bool(hit.score >= bits)
        return bool(hit.evalue <= self._arguments["include_evalue"])


def _checked(model: Model, arguments: Mapping[str, Any]) -> Model:
    iterate, scoring = IterateOption.iterate, IterateOption.scoring
    if model.breaks:
        raise InputError(phrase("{} has several strands, and {} needs one", model.name, iterate))
    if model._scoring_id == COVARIANCE_SCORING:
        cause = "{} is a covariance model, and {} needs its rows; give its seed alignment"
        raise InputError(phrase(cause, model.name, iterate))
    if not arguments["scoring"] and model._scores and model._scoring_id != default_scoring()._id:
        cause = "{} was built with other parameters than the shipped ones; {} needs them as {}"
        raise InputError(phrase(cause, model.name, iterate, scoring))
    return scored(model, arguments["scoring"])
