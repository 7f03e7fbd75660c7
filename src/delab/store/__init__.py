"""Runs on disk, and the tidy table that is made of them."""
