"""Runs clang-tidy over every C++ source of a build.

Most of clang-tidy's time goes on the standard headers, so the sources of one folder are joined and
checked together. A kernel file is compiled for several instruction sets, and is checked for one.
"""

import json
import os
import shlex
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def units(build: Path) -> dict[Path, list[str]]:
    """The files to check, each with its compiler flags."""
    groups: dict[tuple[Path, bool], list[Path]] = defaultdict(list)
    flags = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        source, words = Path(entry["file"]), shlex.split(entry["command"])
        kernel = source.stem.endswith("_kernels")
        if source.suffix != ".cpp" or (kernel and "-DSTREW_ISA=baseline" not in words):
            continue
        # Kernel files reuse short names, so each stands alone.
        key = (source if kernel else source.parent, kernel)
        groups[key].append(source)
        flags[key] = words[1 : words.index("-o")]
    joined = {}
    for number, (key, sources) in enumerate(groups.items()):
        unit = build / f"tidy_{number}.cpp"
        unit.write_text("".join(f'#include "{source}"  // NOLINT\n' for source in sources))
        joined[unit] = flags[key]
    return joined


def passes(unit: Path, flags: list[str]) -> bool:
    # clang-tidy ships no omp.h, and GCC's needs one attribute hidden.
    gcc = subprocess.check_output(["c++", "-print-file-name=include"], text=True).strip()
    # GCC's own headers use what they deprecate.
    openmp = ["-Wno-deprecated-declarations", f"-idirafter{gcc}", "-D__malloc__(...)=__malloc__"]
    command = ["clang-tidy", "--quiet", "--config-file=.clang-tidy", unit, "--", *flags, *openmp]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode != 0:
        print(done.stdout, done.stderr)
    return done.returncode == 0


if __name__ == "__main__":
    work = units(Path(sys.argv[1]).resolve())
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(passes, work, work.values()))
    print(f"clang-tidy: {sum(results)} of {len(results)} units are clean")
    sys.exit(0 if results and all(results) else 1)
