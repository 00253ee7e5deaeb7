"""Recorded traces: replaying them, and making curves and cell models from them."""
