"""One module per part. Only this package imports `machine`."""
