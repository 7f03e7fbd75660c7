"""The modules from which released notebooks take `findings`, and those that users have added."""

import sys
from types import ModuleType
from typing import Any

from delab.reporting.sources import DECLARED

__path__.append(str(DECLARED))
PARTS = ["who_wins", "what_adds_up", "the_pick", "is_it_confirmed"]  # of the synthesis


def findings(report: Any, *parts: str) -> str:
    """The verdict of the study's notebook, or its findings of these names."""
    study = report.run_all(findings=bool(parts))
    found = [study.findings[part] for part in parts if part in study.findings]
    return "\n\n".join(found) or study.conclusion()


for _name in ["cpide", "cobide", "edev", "deep_findings", "acmde_findings", "synthesis"]:
    if not (DECLARED / f"{_name}.py").exists():
        _module = sys.modules[f"{__name__}.{_name}"] = ModuleType(f"{__name__}.{_name}")
        vars(_module).update({part: part for part in PARTS}, findings=findings)
        globals()[_name] = _module
