"""The uploaded sheets as they are kept, with every cell."""
