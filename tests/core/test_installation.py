"""An installed copy works away from the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

from refimpl.running import registry
from support import ROOT, cli


def call(*command, **settings):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, **settings)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.skipif(not (ROOT / ".git").exists() or not shutil.which("git"), reason="needs git")
def test_a_wheel_built_from_the_git_url_runs_every_problem(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    pip, offline = [sys.executable, "-m", "pip"], ["--no-deps", "--no-index"]
    call(*pip, "wheel", *offline, "--no-build-isolation", f"git+{ROOT.as_uri()}", cwd=tmp_path)
    call(*pip, "install", *offline, "--target", tmp_path / "site", *tmp_path.glob("*.whl"))
    shutil.copy(ROOT / "examples/ten-gene-trees.nwk", tmp_path / "genes.nwk")
    script = (
        "import refimpl_supertree as plugin; "
        "print(plugin.__file__, plugin.supertree('genes.nwk', dup_cost=3, loss_cost=2).cost)"
    )
    env = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    shown = call(sys.executable, "-c", script, cwd=tmp_path, env=env)
    assert shown.startswith(str(tmp_path / "site")) and shown.split()[-1] == "128"
    for module in (ROOT / "plugins").glob("refimpl_*/**/__init__.py"):
        assert (tmp_path / "site" / module.relative_to(ROOT / "plugins")).exists()
    assert (tmp_path / "site/refimpl_conformance/supertree/papers.json").exists()
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for name in registry.names(registry.PROBLEMS):
        words = registry.problem(name).example.split()[1:]
        shown = call(sys.executable, "-m", "refimpl", *words, cwd=tmp_path, env=env)
        assert shown == cli(*words).out
