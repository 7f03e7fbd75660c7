"""The papers' published numbers, and the rules by which our runs are held against them."""
