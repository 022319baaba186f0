"""Notes of the files received and the messages and calendar visits sent. Undo leaves these notes alone."""
