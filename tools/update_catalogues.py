"""Bring the catalogues of messages up to date with the source: add the new messages, and drop the unused."""

from pathlib import Path

from babel.messages import Catalog, Message
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po, write_po

SOURCE = Path(__file__).parents[1] / "src" / "fleetready"
KEYWORDS = {"Message": None, "Plural": (1, 2), "tr": None}


def source_messages() -> Catalog:
    template = Catalog()
    found = extract_from_dir(
        SOURCE, keywords=KEYWORDS, comment_tags=["Translators:"], strip_comment_tags=True
    )
    for file, _, message, comments, _ in found:
        template.add(message, locations=[(file, None)], auto_comments=comments)
    return template


def read_catalogue(path: Path) -> Catalog:
    with path.open("rb") as file:
        return read_po(file)


def write_catalogue(path: Path, catalogue: Catalog) -> None:
    for message in catalogue:
        message.flags.discard("python-format")  # a percent sign is only a percent sign here
    with path.open("wb") as file:
        write_po(file, catalogue, width=0, ignore_obsolete=True, include_lineno=False)


def untranslated(catalogue: Catalog) -> list[Message]:
    return [
        message
        for message in catalogue
        if message.id
        and (message.fuzzy or not (all(message.string) if message.pluralizable else message.string))
    ]


if __name__ == "__main__":
    template = source_messages()
    for path in sorted((SOURCE / "locale").glob("*.po")):
        catalogue = read_catalogue(path)
        catalogue.update(template, no_fuzzy_matching=True, update_creation_date=False)
        write_catalogue(path, catalogue)
        print(path.name, "lacks", len(untranslated(catalogue)), "messages")
