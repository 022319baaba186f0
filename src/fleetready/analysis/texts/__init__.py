"""Finding components, their positions ("tower 3") and kinds of work in the free text of a log's records."""
