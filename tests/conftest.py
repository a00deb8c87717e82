import os
import subprocess
import sys
import textwrap

import pytest


@pytest.fixture
def python():
    """Runs a script in a fresh interpreter, and returns what it printed."""

    def run(script, **environment):
        done = subprocess.run(
            [sys.executable, "-c", "import numpy as np, strew\n" + textwrap.dedent(script)],
            env=os.environ | environment,
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.strip()

    return run
