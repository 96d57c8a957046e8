from pytest import approx

from core import evaluate
from core.logit.elasticities import elasticities
from core.storage.library import open_published

LECTURE = open_published("two_wheeler_and_bus")


def test_elasticities_match_the_logits_closed_form():
    bus = evaluate(LECTURE).shares["bus"]
    assert elasticities(LECTURE, "bus", "ride") == approx(
        {"bus": -0.6 * (1 - bus), "two_wheeler": 0.6 * bus}
    )
