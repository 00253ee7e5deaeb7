"""The steps that programs are made of. Each takes one sample at a time and keeps its own state."""
