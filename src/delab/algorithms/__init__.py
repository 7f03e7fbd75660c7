"""The optimisers. docs/architecture.md explains how loop, variants and frameworks fit."""
