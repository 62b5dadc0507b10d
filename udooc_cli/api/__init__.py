"""The library's public functions and classes. Import them from `udooc_cli`."""
