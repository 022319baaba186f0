"""HTML from the Jinja templates in this folder. Every value is escaped, so users' text stays text."""

from jinja2 import Environment, PackageLoader, StrictUndefined

_templates = Environment(
    loader=PackageLoader(__name__, "."),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def document(name: str, /, **values: object) -> str:
    return _templates.get_template(f"{name}.html.jinja").render(**values)


def fragment(name: str, /, *values: object) -> str:
    """Return what the macro of this name in `fragments.html.jinja` writes."""
    return str(getattr(_templates.get_template("fragments.html.jinja").module, name)(*values))
