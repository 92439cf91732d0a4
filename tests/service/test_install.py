"""Lotwise installed away from the checkout. Its dependencies come from this environment, so no network."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support.service import Client, Embedded

ROOT = Path(__file__).parents[2]
PACKAGES = ("lotwise", "solver_core", "service", "worker", "migrations")


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


def wheel(folder):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    for package in PACKAGES:
        shutil.copytree(ROOT / package, folder / package)
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.com"]
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--no-verify", "-m", "Test"]):
        run(*git, *command)
    return f"git+{folder.as_uri()}"


def reuse_compiled_kernels(installed):
    """Numba trusts its cache while a source file keeps its size and time. That spares a second compile."""
    for source in (ROOT / "solver_core").rglob("*.py"):
        copy = installed / source.relative_to(ROOT)
        os.utime(copy, ns=(source.stat().st_atime_ns, source.stat().st_mtime_ns))
        for compiled in source.parent.glob(f"__pycache__/{source.stem}.*.nb?"):
            (copy.parent / "__pycache__").mkdir(exist_ok=True)
            shutil.copy(compiled, copy.parent / "__pycache__")


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_lotwise_serves_the_example(service, tmp_path, source):
    venv.create(tmp_path / "venv", symlinks=True)
    python = tmp_path / "venv" / "bin" / "python"
    installed = Path(run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))"))
    (installed / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    offline = ("--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", "--no-compile")
    run(python, "-m", "pip", "install", *offline, source(tmp_path / "source"), cwd=tmp_path)
    assert run(python, "-c", "import worker; print(worker.__file__)", cwd=tmp_path).startswith(str(installed))
    reuse_compiled_kernels(installed)

    example = json.loads((ROOT / "examples" / "bearing.json").read_text())
    command = python.with_name("lotwise")
    with Embedded(tmp_path / "data", tmp_path / "serve.log", command) as served, Client(served.url) as client:
        path = client.submit("solve", {"instance": example, "criterion": "min_max"})
        assert client.result(path)["status"] == "optimal"
        assert "<svg" in client.get(f"{path}/report").text
        assert served.stop() == 0
