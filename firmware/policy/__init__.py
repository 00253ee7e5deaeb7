"""Decisions about a cell. Nothing here touches hardware: it takes samples and time."""
