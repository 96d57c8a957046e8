"""A study and its scenarios as text for a link: "1." and then base64url of zlib-packed JSON.

zlib's checksum catches a link that was cut or altered. A published study goes by its key, with
figures that show whether it has changed since. Any other travels whole, unless it has tables.
"""

import base64
import hashlib
import json
import zlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .. import limits
from ..cache import remembered
from ..errors import InputError
from ..logit.evaluate import evaluate
from ..study.schema import Cover, Definition, Part, Scenario
from ..study.study import Study, build_study, check_scenario_names
from ..study.validation import check_scenario, read_definition, validated
from .library import open_published, study_paths
from .link_limits import check_scenarios, check_values

VERSION = 1
DAMAGED = "This link is damaged or cut short, so none of it was used. Ask for it again, and copy all of it."


class Link(Part):
    name: str
    published: str | None = None  # the study itself, or the one that `definition` is an edit of
    definition: dict[str, Any] | None = None
    held: str | None = None  # the key to a study that its owner shares from her workspace
    digest: str
    figures: tuple[float, ...]
    scenario: Scenario = Scenario()
    kept: dict[str, Scenario] | None = None  # None: the study's own
    cover: Cover | None = None  # None: the study's own

    @property
    def travels(self) -> bool:
        return (self.published, self.definition, self.held) != (None, None, None)

    @property
    def fits(self) -> bool:
        """Whether it is within every limit, so that it would open."""
        try:
            read_link(self.text())
        except InputError:
            return False
        return True

    def made_from(self, study: Study) -> bool:
        digest, figures = _marks(study)
        return (
            digest == self.digest
            and len(figures) == len(self.figures)
            and np.allclose(figures, self.figures, rtol=1e-5)
        )

    def text(self) -> str:
        return packed(self.plain())


def packed(raw: object) -> str:
    data = zlib.compress(json.dumps(raw, separators=(",", ":")).encode())
    return f"{VERSION}.{base64.urlsafe_b64encode(data).decode().rstrip('=')}"


def link_to(study: Study, scenario: Scenario, kept: Mapping[str, Scenario], folder: Path) -> Link:
    """A study that is too large for a link is left behind, like one with uploaded tables."""
    published, definition = _how_it_travels(study, folder)
    digest, figures = _marks(study)
    own = (
        published is not None
        and definition is None
        and list(kept.items())
        == list(open_published(published, folder).definition.scenarios.items())
    )
    link = Link(
        name=study.name,
        published=published,
        definition=definition,
        digest=digest,
        figures=figures,
        scenario=scenario,
        kept=None if own else dict(kept),
    )
    return link.but(published=None, definition=None) if definition and not link.fits else link


def unpacked(text: str) -> Any:
    version, _, body = text.strip().partition(".")
    if len(text) > limits.LINK_LENGTH:
        raise InputError(
            f"This link is over the limit of {limits.LINK_LENGTH:,} characters. Ask for the study "
            "file instead."
        )
    if body and version.isdecimal() and len(version) < 4 and int(version) > VERSION:
        raise InputError(
            "This link was made by a newer Modal Split than this one. Update Modal Split to open it."
        )
    try:
        unpacker = zlib.decompressobj()
        data = unpacker.decompress(base64.urlsafe_b64decode(body + "=="), limits.STUDY_BYTES)
        if version != "1" or not unpacker.eof:
            raise InputError(DAMAGED)
        return json.loads(data)
    except (ValueError, zlib.error, RecursionError):
        raise InputError(DAMAGED) from None


def read_link(text: str) -> Link:
    check_values(raw := unpacked(text))
    try:
        link = validated(Link, raw)
    except InputError:
        raise InputError(DAMAGED) from None
    if len(link.figures) > limits.MODES + 1:  # each mode's trips, and the revenue
        raise InputError(DAMAGED)
    check_scenarios(link.scenario, list((link.kept or {}).values()))
    return link


def study_in(link: Link, folder: Path) -> Study:
    """The link's study. It reaches what is published in `folder`, and no other file."""
    definition = None if link.definition is None else read_definition(link.definition)
    if definition and definition.scenarios:  # they travel as `kept`, where they are counted
        raise InputError(DAMAGED)
    if definition and not _tables(definition):
        study = replace(build_study(definition), published_as=link.published)
    else:
        if link.published is None:
            raise InputError(DAMAGED)
        study = open_published(link.published, folder)
        if definition:
            if _tables(definition) != _tables(study.definition):
                raise InputError(DAMAGED)
            study = study.revised(definition)
    return fit_for(link, study)


def fit_for(link: Link, study: Study) -> Study:
    """The study, once it is known to run and to have all that the link's scenarios name."""
    evaluate(study)
    for scenario in (link.scenario, *(link.kept or {}).values()):
        check_scenario(study.definition, scenario)
        check_scenario_names(study, scenario)
    return study


def _tables(definition: Definition) -> list[str]:
    names: list[str] = []

    def note(name: str) -> str:
        names.append(name)
        return name

    definition.with_files(note)
    return names


@remembered
def _how_it_travels(study: Study, folder: Path) -> tuple[str | None, dict[str, Any] | None]:
    whole = study.definition.but(scenarios={}).plain()
    if study.published_as and study.published_as in study_paths(folder):
        original = open_published(study.published_as, folder)
        if original.definition == study.definition.but(scenarios=original.definition.scenarios):
            return study.published_as, None
        if original.files == study.files:
            return study.published_as, whole
    return None, None if study.files else whole


@remembered
def _marks(study: Study) -> tuple[str, tuple[float, ...]]:
    """What would differ if the model or its data changed."""
    today, coefficients = (
        evaluate(study),
        json.dumps(sorted(study.definition.coefficients().items())),
    )
    figures = (float(f"{value:.7g}") for value in (*today.trips.values(), today.revenue))
    return hashlib.sha256(coefficients.encode()).hexdigest()[:8], tuple(figures)
