"""The PC side of cellbench."""

import sys

from cellbench import moved, sources

sys.meta_path.insert(0, moved.Finder())
sources.expose_firmware()
