"""Algorithms that the five papers only compare against, and two later yardsticks."""
