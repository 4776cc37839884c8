"""Fuzz one parser with Atheris: python tests/fuzz/run.py TARGET [SECONDS]. With no target, list them."""

import sys
import tempfile
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parents[1]))
with atheris.instrument_imports(include=["deltat_schemas", "deltat_io"]):
    from targets import TARGETS

if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
    sys.exit(f"{__doc__}\nTargets: {', '.join(TARGETS)}")
name, seconds = sys.argv[1], sys.argv[2] if len(sys.argv) > 2 else "300"
check, seeds = TARGETS[name]
with tempfile.TemporaryDirectory() as corpus:
    for number, seed in enumerate(seeds):
        (Path(corpus) / str(number)).write_bytes(seed)
    limits = [f"-max_total_time={seconds}", "-timeout=10", "-rss_limit_mb=1024", f"-artifact_prefix=crash-{name}-"]
    atheris.Setup([sys.argv[0], corpus, *limits], check)
    atheris.Fuzz()
