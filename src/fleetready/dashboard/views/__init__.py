"""One view for each page, under the page's name. Each has a function `show`."""
