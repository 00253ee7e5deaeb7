"""The PC side of cellbench."""

import sys

from cellbench import moved

sys.meta_path.insert(0, moved.Finder())
