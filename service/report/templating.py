"""The Jinja environment of every report. It escapes all text, and does not load matplotlib."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from service.report import CONTENT_SECURITY_POLICY, words

TEMPLATES = Environment(
    loader=PackageLoader("service.report"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.filters.update(
    money=words.money,
    price=words.price,
    units=words.units,
    estimate=words.estimate,
    chance=words.chance,
    counted=words.counted,
)
TEMPLATES.globals.update(words=words, policy=CONTENT_SECURITY_POLICY)
