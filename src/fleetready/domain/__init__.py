"""Types and helpers that every layer uses: records, file kinds, names, access rights, messages, errors."""
