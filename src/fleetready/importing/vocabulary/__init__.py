"""What a header, a word, a date or a number means. The words of each language are in the TOML files."""
