"""Frameworks: ideas that are written once and apply to any variant."""
