"""Says which fingerprints differ between thread counts, and between platforms."""

import json
import sys
from pathlib import Path

REFERENCE = "git"
# These can turn on the last bit of the system's exp, pow or erf.
MAY_DIFFER = ("free design", "score", "region", "selection")


def main(folder: Path) -> bool:
    found = {path.stem: json.loads(path.read_text()) for path in sorted(folder.glob("*.json"))}
    if REFERENCE not in found or len(found) < 2:
        print(f"run {REFERENCE!r} and another platform on this commit first")
        return False
    good = True
    for platform, cases in found.items():
        by_threads = [name for name, digests in cases.items() if len(set(digests)) > 1]
        others = [name for name in cases if cases[name][0] != found[REFERENCE][name][0]]
        print(f"{platform}: {len(cases) - len(others)} of {len(cases)} as on {REFERENCE!r}")
        for name in by_threads:
            print(f"  DEPENDS ON THE THREADS  {name}")
        for name in others:
            print(f"  {'differs' if name.startswith(MAY_DIFFER) else 'MUST NOT DIFFER'}  {name}")
        good &= not by_threads and all(name.startswith(MAY_DIFFER) for name in others)
    return good


if __name__ == "__main__":
    sys.exit(0 if main(Path(sys.argv[1])) else 1)
