"""What belongs to one installation: its folders, its settings file, and who may do what."""
