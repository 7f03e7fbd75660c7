"""Others' results in, and ours out."""
