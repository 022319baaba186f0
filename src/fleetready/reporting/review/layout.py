"""Choosing the page breaks and font sizes of the season review's PDF, so that no page is nearly empty."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from fleetready.reporting.review.outline import Review

_BRIEF_SIZES, _APPENDIX_SIZES = (1, 0.94, 0.88, 0.82), (1, 0.94, 0.88, 1.08, 1.16)
_BRIEF_PAGES = 2
_NEARLY_EMPTY = 0.3  # of a page


@dataclass(frozen=True)
class PageFit:
    """The font scales and page breaks of the season review's PDF.

    `brief_size` scales the opening pages. `new_pages` has the indices of the sections that start a new page.
    """

    brief_size: float = 1
    appendix_size: float = 1
    new_pages: tuple[int, ...] = ()


def lay_out(review: Review, ends: Callable[[PageFit], list[dict[str, float]]]) -> PageFit:
    """Return font scales and page breaks for the season review's PDF, found by trying several.

    The aim is to fit the opening sections on two pages, and to leave no page nearly empty. `ends` typesets a
    layout, and returns the `page` on which each section ends, and the share of that page that is `filled`.
    """
    if not review.opening:
        return PageFit()
    last = len(review.opening) - 1

    def is_brief(marks: list[dict[str, float]]) -> bool:
        end = marks[last]
        return end["page"] == 1 or (end["page"] <= _BRIEF_PAGES and end["filled"] >= _NEARLY_EMPTY)

    # What happened is on the first page, and what to do on the second, unless it all fits on one.
    to_do = next(place for place, section in enumerate(review.opening) if section.cards)
    for size in _BRIEF_SIZES:
        marks = ends(layout := PageFit(size))
        if marks[last]["page"] > 1 and to_do and marks[to_do - 1]["page"] == 1:
            marks = ends(layout := PageFit(size, new_pages=(to_do,)))
        if is_brief(marks):
            break
    if not review.details:
        return layout
    is_whole_page = marks[last]["filled"] >= _NEARLY_EMPTY
    for new_pages in ([(*layout.new_pages, last + 1)] if is_whole_page else []) + [layout.new_pages]:
        for size in _APPENDIX_SIZES:
            end = ends(tried := replace(layout, appendix_size=size, new_pages=new_pages))[-1]
            if end["filled"] >= _NEARLY_EMPTY or end["page"] == 1:
                return tried
            if end["page"] == marks[last]["page"] + 1 and last + 1 in new_pages:
                break  # so short an appendix gets no page of its own
    return layout
