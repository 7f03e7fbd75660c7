"""What no single paper could ask. docs/synthesis.md gives the methods."""
