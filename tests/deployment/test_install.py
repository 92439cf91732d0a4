"""Lotwise installed away from the checkout. Its dependencies come from this environment, so no network."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from lotwise import warm_up
from tests.support.processes import installed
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
        shutil.copytree(ROOT / package, folder / package, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.com"]
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--no-verify", "-m", "Test"]):
        run(*git, *command)
    return f"git+{folder.as_uri()}"


def reuse_compiled_kernels(packages):
    """Numba trusts its cache while a source file keeps its size and time. That spares a second compile."""
    warm_up()
    for source in (ROOT / "solver_core").rglob("*.py"):
        copy = packages / source.relative_to(ROOT)
        os.utime(copy, ns=(source.stat().st_atime_ns, source.stat().st_mtime_ns))
        for compiled in source.parent.glob(f"__pycache__/{source.stem}.*.nb?"):
            (copy.parent / "__pycache__").mkdir(exist_ok=True)
            shutil.copy(compiled, copy.parent / "__pycache__")


def install(source, folder):
    """Into a new virtual environment. Returns its Python, and the folder of its packages."""
    venv.create(folder / "venv", symlinks=True)
    python = folder / "venv" / "bin" / "python"
    packages = Path(run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))"))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    offline = ("--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", "--no-compile")
    run(python, "-m", "pip", "install", *offline, source(folder / "source"), cwd=folder)
    assert run(python, "-B", "-c", "import worker; print(worker.__file__)", cwd=folder).startswith(
        str(packages)
    )
    return python, packages


def as_a_stranger(packages):
    """The start of a command whose user has no home and no Redis, and cannot write to the install."""
    homeless = ["env", "-i", "HOME=/dev/null", "PATH=/dev/null"]
    if os.geteuid() != 0:
        run("chmod", "-R", "a-w", packages)
        return homeless
    # A user with no name, as in the image. It may read all, since Python itself may be in root's home.
    user = ["--reuid=10001", "--regid=10001", "--clear-groups"]
    reading = ["--inh-caps=+dac_read_search", "--ambient-caps=+dac_read_search"]
    return [installed("setpriv"), *user, *reading, *homeless]


@pytest.fixture
def open_folder():
    """Unlike `tmp_path`, any user may use it."""
    with TemporaryDirectory() as name:
        Path(name).chmod(0o777)
        yield Path(name)


def test_a_wheel_serves_the_example_as_any_user_on_a_read_only_install(open_folder):
    python, packages = install(wheel, open_folder)
    reuse_compiled_kernels(packages)
    command = [*as_a_stranger(packages), python.with_name("lotwise")]
    example = json.loads((ROOT / "examples" / "bearing.json").read_text())
    with Embedded(open_folder / "data", open_folder / "log", command) as served, Client(served.url) as client:
        path = client.submit("solve", {"instance": example, "criterion": "min_max"})
        assert client.result(path)["status"] == "optimal"
        assert "<svg" in client.get(f"{path}/report").text
        assert client.get(f"{path}/result?format=xlsx").content.startswith(b"PK")
        assert client.get("/", follow_redirects=True).is_success
        assert served.stop() == 0
    assert not any((packages / "worker").rglob("*.pyc")), "the install was writable"


def test_a_git_url_installs_every_file(tmp_path):
    _, packages = install(git_url, tmp_path)
    files = (path.relative_to(ROOT) for package in PACKAGES for path in (ROOT / package).rglob("*.*"))
    assert [
        file for file in files if "__pycache__" not in file.parts and not (packages / file).exists()
    ] == []
