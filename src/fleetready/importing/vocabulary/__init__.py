"""Interpreting the headers, words, dates and numbers of uploads. Each language's words are in a TOML file."""
