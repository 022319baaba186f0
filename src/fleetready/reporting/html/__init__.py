"""HTML from the Jinja templates in this folder. Every value is escaped, so users' text cannot be markup."""

import re

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from fleetready.domain.text.messages import words
from fleetready.domain.text.phrases import number_with_unit

_templates = Environment(
    loader=PackageLoader(__name__, "."),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    finalize=lambda value: value if isinstance(value, Markup) else words(value),
)


def _unbroken(text: object) -> Markup:
    """Return a text as escaped HTML in which no line can break between a number and its unit."""
    return Markup(
        re.sub(number_with_unit(), r'<span class="fr-unbroken">\g<0></span>', str(escape(words(text))))
    )


_templates.filters["unbroken"] = _unbroken


def document(name: str, /, **values: object) -> str:
    return _templates.get_template(f"{name}.html.jinja").render(**values)


def fragment(name: str, /, *values: object) -> str:
    """Return the HTML made by calling the macro `name` of `fragments.html.jinja` with `values`."""
    return str(getattr(_templates.get_template("fragments.html.jinja").module, name)(*values))
