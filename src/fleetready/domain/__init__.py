"""What every layer shares: records, kinds of file, the selection, names, rights, messages and errors."""
