"""Names of the first release, as forwards onto the toolkit and the notebooks' tagged cells.

This folder is on the path of `delab.analysis`, so report.py here is `delab.analysis.report`.
"""

from delab.paths import PACKAGE

PAPERS = PACKAGE / "analysis" / "papers"  # where a user's checkout may declare a study's items


def is_declared(study: str) -> bool:
    return (PAPERS / f"{study}.py").exists() or (PAPERS / study / "__init__.py").exists()
