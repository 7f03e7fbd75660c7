"""Users' own algorithms and problems: loading their files, and checking what they do."""
