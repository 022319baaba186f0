"""The first stage of an import: opening a file of any format as sheets of text cells."""
