"""A record, which undo leaves alone, of the files received and the messages and calendar events sent."""
