"""The code of the dashboard's pages: a module named after each page, whose function `show` draws it."""
