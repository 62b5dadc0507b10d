"""Plain Python twins of the C decoding kernels: slow, written to be read, and refusing the same
input with the same words."""
