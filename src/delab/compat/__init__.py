"""Names of earlier releases, as forwards onto today's. Nothing else in delab imports them.

This folder is on the path of `delab.analysis`, so report.py here is `delab.analysis.report`.
"""
