"""Work as text for a link: "2." and then base64url of zlib-packed JSON.

zlib's checksum catches a link that was cut or altered. A published study goes by its key, with
figures that show whether it has changed since. Any other travels whole, unless it has tables. A
page's own tables travel as far as they fit.
"""

import base64
import hashlib
import json
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import numpy as np
from pydantic import Field

from .. import limits
from ..cache import remembered
from ..editing.revise import fitting
from ..errors import InputError
from ..logit.evaluate import evaluate
from ..study.schema import Cover, Part, Scenario
from ..study.study import Study, build_study, check_scenario_names
from ..study.validation import check_scenario, read_definition, validated
from ..work.settings import Settings
from ..work.work import Page, Work, fingerprint, model_of
from . import version_1
from .library import open_published, published_as
from .link_limits import check_scenarios, check_values

VERSION = 2
DAMAGED = "This link is damaged or cut short, so none of it was used. Ask for it again, and copy all of it."
_PACKABLE_BYTES = 300_000  # no larger table could pack small enough
Id: TypeAlias = Annotated[str, Field(pattern=r"^[^./\\:\x00][^/\\:\x00]{0,200}$")]  # names a folder


class Link(Part):
    page: Page = "study"
    id: Id | None = None  # of the work, where it is saved; it opens nothing for anyone else
    unsaved_over: str | None = None  # the version on disk, where saving over it failed
    settings: Settings = Field(default_factory=Settings)
    cover: Cover | None = None  # None: the study's own
    name: str = ""
    # Of a study.
    published: str | None = None  # the study itself, or the one that `definition` is an edit of
    definition: dict[str, Any] | None = None
    held: str | None = None  # the key to a study that its owner shares from her workspace
    digest: str = ""
    figures: tuple[float, ...] = ()
    challenge_to: str = ""  # the fingerprint of the model that its challenge was put to
    scenario: Scenario = Scenario()
    kept: dict[str, Scenario] | None = None  # None: the study's own
    # Of any other page.
    tables: tuple[str, ...] = ()
    contents: dict[str, str] = {}  # of the tables that fitted, a byte to a character

    @property
    def lacking(self) -> list[str]:
        """The names of the tables, or of the study, that it could not carry."""
        if self.page == "study":
            return [self.name] * ((self.published, self.definition, self.held) == (None,) * 3)
        return [path.partition("/")[2] for path in self.tables if path not in self.contents]

    @property
    def fits(self) -> bool:
        """Whether it is within every limit, so that it would open."""
        longest = limits.LINK_LENGTH if self.page == "study" else limits.PAGE_LINK_LENGTH
        try:
            read_link(text := self.text())
        except InputError:
            return False
        return len(text) <= longest

    def made_from(self, study: Study) -> bool:
        """Whether the study gives the figures that the link's study gave."""
        digest, figures = _marks(study)
        return (
            digest == self.digest
            and len(figures) == len(self.figures)
            and np.allclose(figures, self.figures, rtol=1e-5)
        )

    def text(self) -> str:
        return packed(self.plain())


def packed(raw: object, version: int = VERSION) -> str:
    data = zlib.compress(json.dumps(raw, separators=(",", ":")).encode())
    return f"{version}.{base64.urlsafe_b64encode(data).decode().rstrip('=')}"


def link_to(work: Work, folder: Path, **saved: str | None) -> Link | None:
    """The fullest link that fits, or None if not even the levers do.

    `saved` says where the work is saved: the link's `id`, `unsaved_over` and `held`.
    """
    links = _of_a_study(work, folder) if work.model else _of_a_page(work)
    return next((own for link in links if (own := link.but(**saved)).fits), None)


def _of_a_study(work: Work, folder: Path) -> Iterator[Link]:
    """The whole link, and then ever less of it."""
    published, definition = _how_it_travels(work.study, folder)
    digest, figures = _marks(work.study)
    own = open_published(published, folder).definition if published and not definition else None
    as_published = own and list(work.kept.items()) == list(own.schemes.items())
    link = Link(
        settings=work.settings,
        cover=None if work.cover == (own.brief if own else Cover()) else work.cover,
        name=work.name,
        published=published,
        definition=definition,
        digest=digest,
        figures=figures,
        challenge_to=fingerprint(work.study) if work.settings.challenge else "",
        scenario=work.scenario,
        kept=None if as_published else dict(work.kept),
    )
    if published or definition:  # or its trial would tell of a survey that stays behind
        yield link
    yield (link := link.but(settings=work.settings.but(trial=None)))
    if definition:
        yield link.but(published=None, definition=None)


def _of_a_page(work: Work) -> Iterator[Link]:
    """With all its small tables, and then with ever fewer."""
    # A file that has become a table of the page's own is no longer needed to show it.
    needed = [path for path in work.tables if path.partition("/")[0] not in work.settings.taken]
    # A survey that is still being imported is nothing to send, so it stays out of the address.
    small = [p for p in needed if len(work.tables[p]) < _PACKABLE_BYTES and work.page != "import"]
    small.sort(key=lambda path: len(work.tables[path]))
    link = Link(
        page=work.page,
        settings=work.settings,
        cover=work.cover,
        name=work.title,
        tables=tuple(needed),
    )
    for count in range(len(small), -1, -1):
        yield link.but(contents={p: work.tables[p].decode("latin-1") for p in small[:count]})


def _unpacked(text: str) -> Any:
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
        if version not in ("1", "2") or not unpacker.eof:
            raise InputError(DAMAGED)
        return json.loads(data)
    except (ValueError, zlib.error, RecursionError):
        raise InputError(DAMAGED) from None


def read_link(text: str) -> Link:
    """A link of either version, checked against the limits."""
    raw = version_1.page_from(_unpacked(text))
    # A table's cells are bounded by the link's own length.
    check_values(raw | {"contents": {}} if isinstance(raw, dict) else raw)
    try:
        link = validated(Link, raw)
    except InputError:
        raise InputError(DAMAGED) from None
    if len(link.figures) > limits.MODES + 1:  # each mode's trips, and the revenue
        raise InputError(DAMAGED)
    check_scenarios(link.scenario, list((link.kept or {}).values()))
    return link


def work_in(link: Link, folder: Path, source: Work | None = None) -> Work:
    """The link's work. It reaches what is published in `folder`, and no other file.

    `source` gives the study or the tables that the link could not carry.
    """
    if link.page != "study":
        tables = {path: text.encode("latin-1", "replace") for path, text in link.contents.items()}
        work = Work(
            link.page, tables={**(source.tables if source else {}), **tables}, title=link.name
        )
    else:
        study = source.study if source and not (link.published or link.definition) else None
        study = study or _study_in(link, folder)
        evaluate(study)
        work = Work.on(study, published_as(study, folder))
        if link.kept is not None:
            work = replace(work, kept=link.kept)
        for scenario in (link.scenario, *(link.kept or {}).values()):
            check_scenario(study.definition, scenario)
            check_scenario_names(study, scenario)
    return with_levers_of(link, replace(work, cover=link.cover or work.cover))


def with_levers_of(link: Link, work: Work) -> Work:
    """The work with the link's settings, and with its levers if they fit the study."""
    work = replace(work, settings=link.settings)
    # A factor that has since been adopted would count twice.
    if work.model and link.challenge_to not in ("", fingerprint(work.study)):
        work = work.with_settings(challenge={})
    if work.model and fitting(work.study, {"": link.scenario}):
        return work.on_levers(link.scenario)
    return work


def _study_in(link: Link, folder: Path) -> Study:
    definition = None if link.definition is None else read_definition(link.definition)
    if definition and definition.schemes:  # they travel as `kept`, where they are counted
        raise InputError(DAMAGED)
    if definition:
        check_scenarios(Scenario(), list(definition.committed.values()))
    if definition and not definition.file_names:
        return replace(build_study(definition), published_as=link.published)
    if link.published is None:
        raise InputError(DAMAGED)
    study = open_published(link.published, folder)
    if definition and definition.file_names != study.definition.file_names:
        raise InputError(DAMAGED)
    return study.revised(definition) if definition else study


@remembered
def _how_it_travels(study: Study, folder: Path) -> tuple[str | None, dict[str, Any] | None]:
    """The published study that it is or rests on, and its definition if that must travel."""
    model = model_of(study.definition)
    if (original := published_as(study, folder)) and original.files == study.files:
        return study.published_as, None if model_of(original.definition) == model else model.plain()
    return None, None if study.files else model.plain()


@remembered
def _marks(study: Study) -> tuple[str, tuple[float, ...]]:
    """What would differ if the model or its data changed."""
    today, coefficients = (
        evaluate(study),
        json.dumps(sorted(study.definition.coefficients().items())),
    )
    figures = (float(f"{value:.7g}") for value in (*today.trips.values(), today.revenue))
    return hashlib.sha256(coefficients.encode()).hexdigest()[:8], tuple(figures)
