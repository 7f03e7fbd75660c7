"""Run the whole pipeline at a tiny scale in build/smoke, starting from no stored runs."""

import shutil
import subprocess
import sys
from pathlib import Path

from ruamel.yaml import YAML

ROOT = Path(__file__).resolve().parents[1]
SMOKE = ROOT / "build" / "smoke"
LIMIT = {"runs": 2, "functions": 4, "grid": 3, "budget": 0.02}


def main() -> None:
    shutil.rmtree(SMOKE, ignore_errors=True)
    SMOKE.mkdir(parents=True)
    yaml = YAML(typ="safe")
    yaml.sort_base_mapping_type_on_output = False
    params = yaml.load(ROOT / "params.yaml")
    for study in params["studies"].values():
        study["limit"] = dict(LIMIT)
    params["plugins"] = [str(ROOT / plugin) for plugin in params.get("plugins") or []]
    yaml.dump(params, SMOKE / "params.yaml")

    for folder in ("src", "notebooks", "data/published"):
        shutil.copytree(ROOT / folder, SMOKE / folder)
    for file in ("dvc.yaml", ".dvcignore", ".dvc/config"):
        (SMOKE / file).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / file, SMOKE / file)

    subprocess.run(["dvc", "config", "--local", "core.no_scm", "true"], cwd=SMOKE, check=True)
    subprocess.run([sys.executable, ROOT / "scripts/repro.py"], cwd=SMOKE, check=True)
    print(f"The smoke reports are in {SMOKE / 'reports'}")


if __name__ == "__main__":
    main()
