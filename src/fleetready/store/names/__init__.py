"""Which machine, farm or row a name stands for."""
